"""Who has an operation when: members of a pool take over from one another, and attendance ends. Times are ticks."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..calendars import MOST_PAUSES, NEVER
from ..schema.plant import Plant
from ..schema.routes import Task
from ..times import ticks, units
from .action import Action, Handover
from .availability import Availability
from .demands import task_of, work_ticks
from .snapshot import Snapshot
from .states import Crew, Estimate


class Forecast(NamedTuple):
    """The `holders` are those that have the operation at its end."""

    end: int
    holders: tuple[str, ...]
    handovers: tuple[Handover, ...]


class Units(NamedTuple):
    """When a resource has a unit free, or NEVER. How to take that, and how to give one back at some time."""

    free_from: Callable[[str], int]
    take: Callable[[str], object]
    give: Callable[[str, int], object]


def reliefs(plant: Plant, task: Task, seat: int) -> tuple[str, ...]:
    """Those that can take over that place in its `use`."""
    if task.when_closed != "pause":
        return ()
    return (
        plant.pools.get(task.use[seat], ())
        if seat
        else plant.pools[task.pool or ""]
        if plant.hands_over(task.pool)
        else ()
    )


def is_staffed(plant: Plant, task: Task) -> bool:
    """Whether those that have it may change while it runs."""
    return task.attended is not None or bool(
        plant.pools and any(reliefs(plant, task, seat) for seat in range(len(task.use)))
    )


def forecast(
    plant: Plant, availability: Availability, snapshot: Snapshot, action: Action, task: Task, rooms: Units
) -> Forecast:
    """Of a running operation. Whoever can first go on with it does so, and of equals the one that its plan names."""
    holders, (time, work) = list(snapshot.holders(action)), availability.work_left(action, snapshot)
    attended, crew = availability.attendance_left(action, snapshot, time), snapshot.crews.get(action.leader)
    handovers, idle = list(crew.handovers if crew else ()), 0
    while work and time < NEVER:
        if attended == 0:
            for name in holders[1:]:
                rooms.give(name, time)
            holders, attended = holders[:1], None
        pause = availability.calendar_of(action, snapshot, tuple(holders)).next_pause(time)
        if pause is None or pause[0] > time:
            done = min(work, pause[0] - time if pause else work, attended or work)
            time, work, attended, idle = time + done, work - done, attended and attended - done, 0
            continue
        hours = (availability.calendar_of(action, snapshot, (name,)) for name in holders)
        seat = next((at for at, own in enumerate(hours) if not own.is_open(time)), 0)
        planned = [each.target for each in action.handovers[len(handovers) :] if each.origin == holders[seat]][:1]
        others = sorted(
            (name for name in reliefs(plant, task, seat) if name != holders[seat]), key=lambda name: name not in planned
        )
        resumes = {
            name: availability.calendar_of(action, snapshot, (name, *holders[: min(seat, 1)])).opening(since)
            for name, since in ((holders[seat], time), *((name, max(time, rooms.free_from(name))) for name in others))
        }
        relief, idle = min(resumes, key=resumes.__getitem__), idle + 1
        time = NEVER if idle > MOST_PAUSES else resumes[relief]
        if relief != holders[seat]:
            rooms.take(relief)
            rooms.give(holders[seat], time)
            handovers.append(Handover(units(time), holders[seat], relief))
            holders[seat] = relief
    return Forecast(max(time, availability.resumption(action, tuple(holders))), tuple(holders), tuple(handovers))


def hand_over(plant: Plant, snapshot: Snapshot, action: Action, origin: str | None, target: str | None) -> None:
    """As of now. Without names, all but the host leave the running operation."""
    availability, now, holders = Availability(plant, snapshot), snapshot.now, snapshot.holders(action)
    crew, calendar = snapshot.crews.get(action.id), availability.calendar_of(action, snapshot)
    worked, handovers = availability.worked(action, snapshot, ticks(now)), crew.handovers if crew else ()
    for name in action.batch or (action.id,):
        if estimate := snapshot.estimates.get(name):
            left = ticks(estimate.left) - calendar.working_time(ticks(estimate.at), ticks(now))
            snapshot.estimates[name] = Estimate(now, units(max(0, left)))
    if origin and target:
        seat = seat_of(plant, snapshot, action, origin, target)
        holders, handovers = (
            (*holders[:seat], target, *holders[seat + 1 :]),
            (*handovers, Handover(now, origin, target)),
        )
        if seat == 0:
            snapshot.jobs[action.job or ""] = replace(snapshot.jobs[action.job or ""], at=target)
    snapshot.crews[action.id] = Crew(holders if target else holders[:1], now, units(worked), handovers)


def redo(plant: Plant, snapshot: Snapshot, action: Action) -> None:
    """The running operation starts again as of now. Its attendance does not."""
    availability, now = Availability(plant, snapshot), snapshot.now
    is_attended = availability.attendance_left(action, snapshot, ticks(now)) is not None
    worked, crew = availability.worked(action, snapshot, ticks(now)), snapshot.crews.get(action.id)
    snapshot.redo(action.id, now)
    if is_attended:
        snapshot.crews[action.id] = Crew(snapshot.holders(action), now, units(worked), crew.handovers if crew else ())
        snapshot.estimates[action.id] = Estimate(now, units(work_ticks(plant, snapshot, action)))


def seat_of(plant: Plant, snapshot: Snapshot, action: Action, origin: str, target: str) -> int:
    """The place in which the one can take over from the other. Raises a ValueError if there is none."""
    task = task_of(plant, snapshot, action)
    for seat, name in enumerate(snapshot.holders(action)):
        if task and name == origin and target in reliefs(plant, task, seat):
            return seat
    raise ValueError(f"{target} cannot take {action.id} over from {origin}")
