"""Work in progress: where the orders that give `done` or `at` stand at time zero."""

from typing import Literal, NamedTuple

from .base import Fault, KeyPath, suggestion
from .plant_data import Order, PlantData
from .progress import done_steps
from .rules.cells import check_not_in_cell


class Start(NamedTuple):
    """`done` are steps of the job's own route, in order: a cell visit is there once, as its first operation's number.

    The part is in the `output` or `input` buffer of `at`, on it as the `host` of its last step, `delivered` on it for
    its next step, or `new`: at the depot, or anywhere in a plant without transport, where it takes up no room.
    """

    done: tuple[int, ...]
    place: Literal["new", "input", "delivered", "host", "output"]
    at: str | None


def starts(plant: PlantData) -> dict[str, Start]:
    """By job id. Raises a Fault for work in progress that cannot be as the orders say."""
    paths: dict[str, KeyPath] = {}
    wanted: dict[str, Start] = {}
    may_block: set[str] = set()
    for index, order in enumerate(plant.orders):
        if not order.is_underway:
            continue
        if order.job_count > 1:
            cause = f"work in progress is one job, but the order '{order.id}' makes {order.job_count}; split it"
            raise Fault(cause, "orders", index, "at" if order.done is None else "done")
        job = order.jobs()[0].id
        paths[job] = ("orders", index, "done" if order.at is None else "at")
        start = wanted[job] = _wanted_start(plant, order, ("orders", index))
        if start.done and start.at == plant.routes[order.part].tasks[start.done[-1]].host:
            may_block.add(job)
    floor = _Floor(plant)
    # Jobs that can stay on their host come last, so that they leave the buffer to those that cannot.
    for job in sorted(wanted, key=may_block.__contains__):
        wanted[job] = floor.put(job, wanted[job], job in may_block, paths[job])
    return wanted


def _wanted_start(plant: PlantData, order: Order, path: KeyPath) -> Start:
    """Where the job would be if it were the only one."""
    route, transport = plant.routes[order.part], plant.transport
    done = done_steps(route, order.part, order.done or [], (*path, "done"))
    stage = route.stage(done)
    depot = transport and transport.depot
    last_host = route.tasks[done[-1]].host if done else None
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
        self._hosts = plant.hosts
        self._jobs: dict[tuple[str, str], list[str]] = {}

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
