"""Work in progress: where the orders that give `done`, `at` or `running` stand at time zero."""

import math
from itertools import chain
from typing import Literal, NamedTuple

from ..times import ticks
from .base import Fault, KeyPath, suggestion
from .plant_data import Order, PlantData
from .progress import done_steps, operation_number, steps_before
from .routes import Task
from .rules.cells import check_not_in_cell


class Begun(NamedTuple):
    """An operation that is under way on these `resources`, with so many ticks `left`.

    `leader` is the first job of its batch, or else its own.
    """

    task: Task
    resources: tuple[str, ...]
    left: int
    leader: str


class Start(NamedTuple):
    """`done` are steps of the job's own route, in order: a cell visit is there once, as its first operation's number.

    The part is in the `output` or `input` buffer of `at`, on it as the `host` of its last step, `delivered` on it for
    its next step, or `new`: at the depot, or anywhere in a plant without transport, where it takes up no room.
    It is on its `host` too if it is `running` there.
    """

    done: tuple[int, ...]
    place: Literal["new", "input", "delivered", "host", "output"]
    at: str | None
    running: Begun | None = None

    @property
    def steps(self) -> tuple[int, ...]:
        """Those that are done or running."""
        return (*self.done, self.running.task.step) if self.running else self.done


def starts(plant: PlantData) -> dict[str, Start]:
    """By job id. Raises a Fault for work in progress that cannot be as the orders say."""
    paths: dict[str, KeyPath] = {}
    wanted: dict[str, Start] = {}
    may_block: set[str] = set()
    floor = _Floor(plant)
    running: dict[str, tuple[Order, KeyPath]] = {}
    for index, order in enumerate(plant.orders):
        if not order.is_underway:
            continue
        if order.job_count > 1:
            cause = f"work in progress is one job, but the order '{order.id}' makes {order.job_count}; split it"
            raise Fault(cause, "orders", index, order.progress_key)
        job = order.job_ids()[0]
        if order.running:
            running[job] = order, ("orders", index)
            continue
        paths[job] = ("orders", index, "done" if order.at is None else "at")
        start = wanted[job] = _wanted_start(plant, order, ("orders", index))
        if start.done and start.at in _hosts_of(plant, plant.routes[order.part].tasks[start.done[-1]]):
            may_block.add(job)
    # Those with the least choice of members come first.
    by_choice = sorted(running, key=lambda job: _choices(plant, *running[job]))
    begun = {job: floor.begin(job, *running[job]) for job in by_choice}
    # Jobs that can stay on their host come last, so that they leave the buffer to those that cannot.
    for job in sorted(wanted, key=may_block.__contains__):
        wanted[job] = floor.put(job, wanted[job], job in may_block, paths[job])
    return wanted | {job: floor.with_its_batch(begun[job]) for job in running}


def _hosts_of(plant: PlantData, task: Task) -> tuple[str, ...]:
    return plant.members(task.pool or task.host)


def _running_task(plant: PlantData, order: Order, path: KeyPath) -> Task:
    assert order.running is not None
    route = plant.routes[order.part]
    return route.operations[operation_number(route, order.part, order.running.step, (*path, "running", "step"))]


def _choices(plant: PlantData, order: Order, path: KeyPath) -> int:
    task = _running_task(plant, order, path)
    is_named = order.running and order.running.use
    return 0 if is_named else math.prod(len(plant.members(name)) for name in (task.pool or task.host, *task.use[1:]))


def _wanted_start(plant: PlantData, order: Order, path: KeyPath) -> Start:
    """Where the job would be if it were the only one."""
    route, transport = plant.routes[order.part], plant.transport
    done = done_steps(route, order.part, order.done or [], (*path, "done"))
    stage = route.stage(done)
    depot = transport and transport.depot
    last_hosts = _hosts_of(plant, route.tasks[done[-1]]) if done else ()
    if transport and len(last_hosts) > 1 and order.at is None:
        raise Fault(f"its last step was on one of {', '.join(last_hosts)}; say where it is with 'at'", *path, "done")
    last_host = order.at if order.at in last_hosts else next(iter(last_hosts), None)
    at = order.at or last_host or depot
    if not route.edges[stage] and plant.next_stations(route, stage) in ([], [at]):
        raise Fault(f"the order '{order.id}' has nothing left to do; leave it out", *path, "done")
    if at is None or at == depot:
        return Start(done, "new", at)
    _check_station(plant, at, (*path, "at"))
    if at == last_host or at not in route.hosts(stage):
        return Start(done, "output", at)
    if transport is None:
        return Start(done, "new", None)
    return Start(done, "delivered" if plant.hosts[at].input_buffer == 0 else "input", at)


def _check_station(plant: PlantData, at: str, path: KeyPath) -> None:
    transport = plant.transport
    check_not_in_cell(plant, at, *path)
    if at in plant.hosts:
        return
    if transport and at in (transport.exit, *transport.travel, *transport.stations):
        raise Fault(f"no job can wait at '{at}', which is not the depot, a resource or a cell", *path)
    known = [*([transport.depot] if transport else []), *(name for name in plant.hosts if name not in plant.cell_of)]
    raise Fault(f"unknown station '{at}'{suggestion(at, known)}", *path)


class _Floor:
    """The hosts and their buffers, as they fill up."""

    def __init__(self, plant: PlantData) -> None:
        self._plant, self._hosts = plant, plant.hosts
        self._jobs: dict[tuple[str, str], list[str]] = {}
        # Each is its first operation with the most that any has left, and its size.
        self._batches: list[tuple[Begun, int]] = []

    def begin(self, job: str, order: Order, path: KeyPath) -> Start:
        assert order.running is not None
        plant, route, task = self._plant, self._plant.routes[order.part], _running_task(self._plant, order, path)
        done, left = steps_before(route, order.part, order.done or [], task.step, path), ticks(order.running.left)
        seats = self._seats(order, task, path)
        for index, (first, size) in enumerate(self._batches):
            host = first.resources[0]
            is_alike = first.task.batch_key == route.task_on(task.step, host).batch_key
            if is_alike and size < self._hosts[host].batch and all(map(tuple.__contains__, seats, first.resources)):
                self._batches[index] = first._replace(left=max(left, first.left)), size + 1
                return Start(
                    done, "host", host, Begun(route.task_on(task.step, host), first.resources, left, first.leader)
                )
        work = task.duration(min(order.quantity, order.lot_size))
        # A batch may yet turn out to have more left.
        if task.attended is not None and max(0, work - left) >= task.attended and self._hosts[task.host].batch == 1:
            # They have gone, whoever they were.
            free = plant.hours.assign(seats[:1], self._taken())
            resources = free and (*free, *(seat[0] for seat in seats[1:]))
        else:
            free = resources = plant.hours.assign(seats, self._taken())
        if not resources or not free:
            rivals = dict.fromkeys(chain(*(self._jobs.get((name, "host"), ()) for seat in seats for name in seat)))
            cause = (
                f"{job} cannot be running step {order.running.step}: {', '.join(list(rivals)[:5])} has what it needs"
            )
            raise Fault(cause, *path, "running")
        for name in free:
            self._jobs.setdefault((name, "host"), []).append(job)
        begun = Begun(route.task_on(task.step, resources[0]), resources, left, job)
        self._batches += [(begun, 1)] * (self._hosts[resources[0]].batch > 1)
        return Start(done, "host", resources[0], begun)

    def with_its_batch(self, start: Start) -> Start:
        """All in a batch have the longest time left."""
        assert start.running is not None
        own = (first for first, _ in self._batches if first.leader == start.running.leader)
        first = next(own, start.running)
        return start._replace(running=start.running._replace(left=first.left))

    def _seats(self, order: Order, task: Task, path: KeyPath) -> list[tuple[str, ...]]:
        """Who may have each place in the operation."""
        assert order.running is not None
        names, use = (task.pool or task.host, *task.use[1:]), order.running.use
        seats = [self._plant.members(name) for name in names]
        if use and (len(use) != len(seats) or not all(map(tuple.__contains__, seats, use))):
            raise Fault(f"step {order.running.step} uses {', '.join(names)}, in that order", *path, "running", "use")
        seats = [(name,) for name in use] if use else seats
        if order.at and order.at not in seats[0]:
            raise Fault(f"step {order.running.step} runs on {' or '.join(seats[0])}, not at '{order.at}'", *path, "at")
        return [(order.at,), *seats[1:]] if order.at else seats

    def _taken(self) -> dict[str, int]:
        return {name: len(jobs) for (name, spot), jobs in self._jobs.items() if spot == "host"}

    def put(self, job: str, start: Start, may_block: bool, path: KeyPath) -> Start:
        if start.place == "new" or start.at is None:
            return start
        host = self._hosts[start.at]
        rooms = {"input": host.input_buffer, "output": host.output_buffer, "host": host.capacity}
        reasons = []
        for place in (start.place, "host") if may_block else (start.place,):
            spot = "host" if place == "delivered" else place
            room, there = rooms[spot], self._jobs.setdefault((start.at, spot), [])
            if room is None or len(there) < room:
                there.append(job)
                return start._replace(place=place)
            holder = "it" if spot == "host" else f"its {spot} buffer"
            listed = ", ".join(there[:5]) + (", ..." if len(there) > 5 else "")
            reasons.append(f"{holder} is full with {listed}" if there else f"it has no {spot} buffer")
        raise Fault(f"no room for {job} at '{start.at}': {', and '.join(reasons)}", *path)
