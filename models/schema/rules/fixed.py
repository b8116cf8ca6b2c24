"""Fixed steps can start when they say, as far as can be told without planning."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ...times import plain, ticks, units
from ..base import Fault, KeyPath
from ..plant_data import Order, PlantData
from ..routes import Task
from ..underway import Start
from ..working_time import stretches

_START = attrgetter("start", "end")


class _Booking(NamedTuple):
    """It lasts until `end` at the least, and has the resources after its host until `attended`."""

    start: int
    end: int
    attended: int
    task: Task
    label: str
    path: KeyPath


def check_fixed(plant: PlantData, starts: Mapping[str, Start]) -> None:
    if not any(order.fixed for order in plant.orders):
        return
    bookings = []
    for index, order in enumerate(plant.orders):
        start, own = starts.get(f"{order.id}#1"), list[_Booking]()
        if start and (begun := start.running):
            label = f"the running step {begun.task.step} of '{order.id}'"
            worked = begun.task.duration(min(order.quantity, order.lot_size)) - begun.left
            task = begun.task._replace(
                attended=None if begun.task.attended is None else max(0, begun.task.attended - worked), pool=None
            )
            own.append(_booking(plant, task, 0, begun.left, label, ("orders", index, "running")))
        own += _fixed_steps(plant, order, start.steps if start else (), ("orders", index, "fixed"))
        _check_turns(plant, order, sorted(own, key=_START))
        bookings += own
    _check_room(plant, sorted(bookings, key=_START))


def _booking(plant: PlantData, task: Task, start: int, work: int, label: str, path: KeyPath) -> _Booking:
    known = task.use[1:] if task.pool else task.use
    hours = plant.hours.calendar(() if task.when_closed == "run" else known)
    attended = work if task.attended is None else min(work, task.attended)
    leaves = hours.finish(start, attended)
    alone = plant.hours.calendar(() if task.when_closed == "run" or task.pool else task.use[:1])
    return _Booking(start, alone.finish(leaves, work - attended), leaves, task, label, path)


def _fixed_steps(plant: PlantData, order: Order, done: tuple[int, ...], path: KeyPath) -> list[_Booking]:
    route, bookings = plant.routes[order.part], []
    for index, fixed in enumerate(order.fixed or ()):
        task, start, at = route.operations[route.number(fixed.step) or 0], ticks(fixed.start), (*path, index)
        label, work = f"step {fixed.step} of '{order.id}'", task.duration(min(order.quantity, order.lot_size))
        if task.step in done or not route.ways(route.stage(done), [task.step]):
            raise Fault(f"{label} is fixed, but the job is past it", *at, "step")
        if fixed.start < order.release:
            raise Fault(f"{label} is fixed before the order's release", *at, "start")
        own, shared = stretches(task, work)
        for name, stretch in ((task.pool or task.host, own), *((name, shared) for name in task.use[1:])):
            if not any(plant.hours.calendar([each]).opening(start, stretch) == start for each in plant.members(name)):
                cause = "is closed" if stretch == 1 else f"is not open for the next {plain(units(stretch))}"
                raise Fault(f"{label} is fixed at {_shown(plant, start)}, when '{name}' {cause}", *at, "start")
        bookings.append(_booking(plant, task, start, work, label, at))
    return bookings


def _check_turns(plant: PlantData, order: Order, bookings: list[_Booking]) -> None:
    route = plant.routes[order.part]
    for earlier, later in pairwise(bookings):
        stages = (after for edges in route.edges for task, after in edges if task.step == earlier.task.step)
        if later.start < earlier.end or not any(route.ways(stage, [later.task.step]) for stage in stages):
            cause = f"{later.label} is fixed at {_shown(plant, later.start)}, and so clashes with {earlier.label}"
            raise Fault(cause, *later.path)


def _check_room(plant: PlantData, bookings: list[_Booking]) -> None:
    holders: dict[str, list[tuple[int, _Booking]]] = defaultdict(list)
    batches: dict[tuple[object, ...], int] = defaultdict(int)
    for booking in bookings:
        task, key = booking.task, (booking.start, booking.task.batch_key)
        batches[key] += 1
        if (batches[key] - 1) % plant.resources[task.host].batch:
            continue
        for index, name in enumerate((task.pool or task.host, *task.use[1:])):
            holders[name] = others = [each for each in holders[name] if each[0] > booking.start]
            if len(others) >= sum(plant.resources[each].capacity for each in plant.members(name)):
                end, rival = min(others, key=lambda each: each[0])
                cause = f"{booking.label} is fixed at {_shown(plant, booking.start)}, and so clashes with {rival.label}"
                raise Fault(f"{cause}, which has '{name}' until {_shown(plant, end)}", *booking.path)
            others.append((booking.attended if index else booking.end, booking))


def _shown(plant: PlantData, time: int) -> str:
    return plant.zero.date_at(units(time)).isoformat(" ", "minutes") if plant.zero else str(plain(units(time)))
