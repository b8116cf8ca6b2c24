"""Vehicles that are not where the floor's state has them, or that have given up their drives."""

from collections import Counter
from dataclasses import replace

from ...models.plans.action import Action
from ...models.plans.snapshot import Snapshot
from ...models.times import ticks, units
from ...models.wire.skips import SkipError
from .corrections import Correction
from .floor_state import FloorState, vehicle_range

# A node or a station, or the segment on which a vehicle has stopped, from its origin to its target.
Spot = str | tuple[str, str]


def is_known_at(floor: FloorState, vehicle: str, spot: Spot) -> bool:
    """Whether the floor's state has it there, or setting out from there."""
    drive = floor.drive_of(vehicle)
    if drive is None:
        return spot == floor.snapshot.vehicles[vehicle].at
    return spot in (drive.origin, (drive.origin, drive.target))


def moved_vehicles(floor: FloorState, spots: dict[str, Spot], now: float) -> Correction:
    """They drop what they were told, so no route of the plan holds. One on a segment is to drive to its end."""
    snapshot = floor.snapshot.copy()
    for vehicle, spot in spots.items():
        _move(floor, snapshot, vehicle, spot, now)
    if floor.plant.has_guide_paths:
        taken = Counter(each.at for each in snapshot.vehicles.values())
        for vehicle in snapshot.released.keys() - spots.keys():
            taken.update(drive.target or "" for drive in floor.released(vehicle))
        for vehicle in spots:
            if taken[node := snapshot.vehicles[vehicle].at] > 1:
                raise SkipError("unfit", f"{vehicle} cannot be at {node}, which another vehicle holds")
    # A cancelled job goes with the end of its last action.
    for job in [job for job, state in snapshot.jobs.items() if state.say.cancelled]:
        snapshot.cancel(job)
    places = (f"at {spot}" if isinstance(spot, str) else "between {} and {}".format(*spot) for spot in spots.values())
    return Correction([], snapshot, [], ", ".join(map("{} is {}".format, spots, places)))


def _move(floor: FloorState, snapshot: Snapshot, vehicle: str, spot: Spot, now: float) -> None:
    transport, action = floor.plant.transport, floor.action_of(vehicle)
    assert transport is not None
    origin, target = (None, spot) if isinstance(spot, str) else spot
    if target not in (vehicle_range(transport, vehicle) if transport.layout else transport.travel):
        raise SkipError("unfit", f"'{target}' is no place from which {vehicle} could serve the plant")
    if vehicle in snapshot.released:
        snapshot.released[vehicle] = ()
    if action and action.kind == "drive" and (action.origin, action.target) == spot:
        return
    if action:
        snapshot.stop(action.id)
    if action and action.kind == "drop":
        job = action.job or ""
        snapshot.jobs[job] = snapshot.jobs[job].moved("vehicle", vehicle, action.target)
        snapshot.vehicles[vehicle] = replace(snapshot.vehicles[vehicle], cargo=job)
    state = snapshot.vehicles[vehicle] = replace(snapshot.vehicles[vehicle], at=target)
    if origin:
        drive = Action(
            f"drive:{vehicle}:{state.drives + 1}", "drive", vehicle, state.cargo, origin=origin, target=target
        )
        snapshot.start(
            floor.plant, drive.timed(now, units(ticks(now) + transport.drive_ticks(drive.device, origin, target)))
        )
