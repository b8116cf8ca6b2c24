"""Where every part, vehicle and crane is, and how long things take.

This states the rules a second time and shares nothing with the planner, so that each run tests the plans.
"""

from collections import Counter
from dataclasses import dataclass, field

from ..models.errors import RetaktError
from ..models.plans.action import Action, JobOrPiece
from ..models.schema.plant import Plant
from ..models.schema.routes import Route, Task
from ..models.times import ticks

# ("on", "in" or "out", station), ("vehicle", name), ("hand", cell) or ("node", name)
Spot = tuple[str, str]

_STARTING_SPOTS = {"input": "in", "output": "out", "host": "on", "delivered": "on"}


class PhysicsError(RetaktError):
    """A plan asks for something that cannot be done."""


@dataclass
class _Part:
    """A job, or one of its pieces. A piece that is in its bucket has no spot, and is `fresh` until it is picked."""

    route: Route
    items: float
    release: int = 0
    spot: Spot | None = None
    station: str | None = None
    stage: int = 0
    pieces: list[int] = field(default_factory=list)
    fresh: bool = True
    busy: bool = False
    just_worked: bool = False
    cancelled: bool = False
    tools: tuple[str, ...] = ()


@dataclass
class _Tooling:
    """What a host made last, and what it has been set up for since."""

    last: str | None = None
    prepared: str | None = None


class Physics:
    """`taken_out` has the tick at which each cancelled part went."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._transport = plant, plant.transport
        self._layout = plant.transport.layout if plant.transport else None
        self.taken_out: dict[JobOrPiece, int] = {}
        self._parts: dict[JobOrPiece, _Part] = {}
        self._used: Counter[Spot] = Counter(("node", node) for node in plant.vehicles.values())
        self._stands = plant.vehicles | {name: cell.position("in") for name, cell in plant.cells.items()}
        self._occupied: set[str] = set()  # vehicles and cranes in an action, and hosts in a setup
        self._tooling = {name: _Tooling(each.set_up_for) for name, each in plant.resources.items()}
        self._batches: dict[str, tuple[Task, int]] = {}  # the first operation of each, and how many it has
        self._driving: dict[str, tuple[str, str]] = {}
        fleet = plant.transport.fleet if plant.transport else {}
        batteries = {name: battery for name in fleet if plant.transport and (battery := plant.transport.battery(name))}
        self._levels = {name: battery.level(fleet[name].charged) for name, battery in batteries.items()}

    def add(self, job: str, part_name: str, items: float, release: float) -> None:
        route, depot = self._plant.routes[part_name], self._transport.depot if self._transport else None
        part = self._parts[job, None] = _Part(route, items, ticks(release), station=depot)
        if start := self._plant.starts.get(job):
            part.stage, part.station, part.just_worked = route.stage(start.steps), start.at, start.place == "host"
            if start.at and part.just_worked:
                self._tooling[start.at] = _Tooling(route.tasks[start.steps[-1]].family)
            if begun := start.running:
                part.busy, part.just_worked = True, False
                if begun.leader != job:
                    return
                is_attended = (
                    begun.task.attended is None or max(0, begun.task.duration(items) - begun.left) < begun.task.attended
                )
                part.tools = begun.resources[1:] if is_attended else ()
                self._used.update(("on", tool) for tool in part.tools)
            if start.at and start.place in _STARTING_SPOTS:
                part.spot = _STARTING_SPOTS[start.place], start.at
                self._used[part.spot] += 1

    def change_crew(self, action: Action, before: tuple[str, ...], after: tuple[str, ...]) -> None:
        part = self._parts[action.thread]
        self._used.subtract(("on", tool) for tool in before[1:])
        for tool in after[1:]:
            self._take(("on", tool), action)
        part.tools = after[1:]
        self._move(part, ("on", after[0]), action)

    def cancel(self, job: str, now: int) -> None:
        for thread in [(job, None), *((job, piece) for piece in self._parts[job, None].pieces)]:
            self._parts[thread].cancelled = True
            if not self._parts[thread].busy:
                self._take_out(thread, now)

    def needs(self, action: Action) -> tuple[str, ...]:
        """The devices that must be in order for the action to start. Nothing is put on a broken machine or node."""
        target = action.target or ""
        if action.kind == "drop":
            is_entered = target in self._plant.resources and self._drop_spot(action)[0] == "on"
        elif action.kind == "drive" and self._transport and self._layout:
            return action.device, target, self._transport.segment_name(action.origin or "", target)
        else:
            is_entered = action.kind == "place"
        return (action.device, target) if is_entered and (action.kind, target) != ("place", "out") else action.devices

    def begin(self, action: Action, now: int) -> int:
        """Returns the ticks of work that the action should take."""
        if action.kind not in ("process", "store", "enter", "exit"):
            known = self._tooling if action.kind == "setup" else self._stands
            _require(action.device in known and action.device not in self._occupied, action, "its device is not free")
            self._occupied.add(action.device)
        if action.job is not None:
            _require(action.thread in self._parts, action, "there is no such part")
            part = self._parts[action.thread]
            _require(not part.busy, action, "the part is busy")
            _require(now >= part.release, action, "the job is not released")
            part.busy = True
        return getattr(self, f"_begin_{action.kind}")(action)

    def end(self, action: Action, now: int) -> bool:
        """Returns whether this completes the job."""
        if action.kind not in ("process", "store", "enter", "exit"):
            self._occupied.remove(action.device)
        if action.kind == "setup":
            self._tooling[action.device].prepared = action.family
            self._used.subtract(("on", setter) for setter in action.resources[1:])
        elif action.kind == "drive":
            del self._driving[action.device]
        if action.job is None:
            return False
        part, has_worked = self._parts[action.thread], action.kind in ("process", "exit")
        part.busy, part.just_worked = False, part.just_worked or has_worked
        if action.kind == "pickup":
            self._move(part, ("vehicle", action.device), action)
        elif action.kind == "process":
            self._used.subtract(("on", tool) for tool in part.tools)
            self._batches.pop(action.id, None)
            part.tools = ()
        if part.cancelled:
            self._take_out(action.thread, now)
            return False
        last_stop = self._transport and self._transport.last_stop
        has_arrived = action.kind == "drop" and action.target == last_stop if last_stop else has_worked
        if action.piece is None and has_arrived and not part.route.edges[part.stage]:
            self._move(self._parts.pop(action.thread), None, action)
            return True
        if has_worked and not action.stays:
            self._move(part, ("out", action.device), action)
        return False

    def _begin_process(self, action: Action) -> int:
        part = self._parts[action.thread]
        task = self._next_task(action, part)
        _require(not task.pieces, action, "the step is a visit to a cell")
        if action.leader != action.id:
            first, size = self._batches.get(action.leader, (None, 0))
            fits = first and first.batch_key == task.batch_key and size < self._plant.resources[task.host].batch
            _require(fits, action, "it does not fit into its batch")
            self._batches[action.leader] = task, size + 1
            self._move(part, None, action)  # the first has the unit for all
            return task.duration(part.items)
        if not (part.spot == ("on", task.host) and part.just_worked):
            is_set_up = task.host not in self._occupied and not self._setup_ticks(task.host, task.family)
            _require(is_set_up, action, "the host is not set up")
        self._tooling[task.host], part.tools = _Tooling(task.family), action.resources[1:]
        self._batches.update({action.id: (task, 1)} if action.batch else {})
        self._move(part, ("on", task.host), action)
        for tool in part.tools:
            self._take(("on", tool), action)
        return task.duration(part.items)

    def _begin_enter(self, action: Action) -> int:
        part = self._parts[action.thread]
        for piece in self._next_task(action, part).pieces:
            self._parts[action.job or "", piece.number] = _Part(piece.route, part.items)
            part.pieces.append(piece.number)
        self._move(part, ("on", action.device), action)
        return 0

    def _begin_exit(self, action: Action) -> int:
        part = self._parts[action.thread]
        pieces = [self._parts.pop((action.job or "", number)) for number in part.pieces]
        are_back = all(not piece.fresh and not piece.busy and piece.spot is None for piece in pieces)
        _require(pieces and are_back, action, "the pieces are not all back")
        part.pieces = []
        return 0

    def _next_task(self, action: Action, part: _Part) -> Task:
        options = {(task.step, task.host): (task, stage) for task, stage in part.route.edges[part.stage]}
        _require(
            any(step == action.step for step, _ in options) and not part.pieces, action, "the step cannot come next"
        )
        _require((action.step, action.device) in options, action, "the step uses other resources")
        task, part.stage = options[action.step or 0, action.device]
        seats = [self._plant.members(name) for name in task.use]
        are_its_own = len(seats) == len(action.resources) and all(map(tuple.__contains__, seats, action.resources))
        _require(are_its_own, action, "the step uses other resources")
        is_brought = self._transport or action.piece is not None
        _require(not is_brought or part.station == task.host, action, "the part is not there")
        return task

    def _begin_store(self, action: Action) -> int:
        part = self._parts[action.thread]
        _require(part.spot == ("on", action.device) and part.just_worked, action, "no finished part is there")
        self._move(part, ("out", action.device), action)
        return 0

    def _begin_setup(self, action: Action) -> int:
        is_blocked = any(part.spot == ("on", action.device) and (part.just_worked) for part in self._parts.values())
        _require(not is_blocked, action, "the last part has not left")
        if setter := self._plant.resources[action.device].setup_by:
            _require(
                action.resources[1:] and action.resources[1] in self._plant.members(setter), action, "it has no setter"
            )
            self._take(("on", action.resources[1]), action)
        return self._setup_ticks(action.device, action.family or "")

    def _setup_ticks(self, host: str, family: str) -> int:
        tooling = self._tooling[host]
        if tooling.prepared == family:
            return 0
        befores = filter(None, (tooling.last, tooling.prepared))
        return max((ticks(self._plant.resources[host].setup_time(before, family)) for before in befores), default=0)

    def _begin_drive(self, action: Action) -> int:
        assert self._transport is not None
        origin, target = self._stands[action.device], action.target or ""
        _require(action.origin == origin, action, f"the vehicle is at {origin}")
        ways = self._transport.lanes_of(action.device).segments if self._layout else self._transport.travel
        _require(target in ways.get(origin, ()), action, "there is no such way")
        if self._layout:
            self._take(("node", target), action)
            self._used["node", origin] -= 1
        if conflict := self._transport.conflicts.get((origin, target)):
            is_clear = not any(self._used["node", node] for node in conflict.nodes)
            _require(
                is_clear and set(conflict.ways).isdisjoint(self._driving.values()),
                action,
                "another vehicle is too near",
            )
        self._stands[action.device], self._driving[action.device] = target, (origin, target)
        return self._drain(action, self._transport.drive_ticks(action.device, origin, target))

    def _begin_charge(self, action: Action) -> int:
        assert self._transport is not None
        vehicle, battery, time = action.device, self._transport.battery(action.device), ticks(action.time or 0)
        _require(self._stands[vehicle] in self._transport.chargers, action, "the vehicle is at no charger")
        _require(not self._used["vehicle", vehicle], action, "the vehicle is loaded")
        if battery:
            self._levels[vehicle] = battery.after_charging(self._levels[vehicle], time)
        return time

    def _drain(self, action: Action, time: int) -> int:
        if action.device in self._levels:
            self._levels[action.device] -= time
            _require(self._levels[action.device] >= 0, action, "the battery is flat")
        return time

    def _begin_pickup(self, action: Action) -> int:
        part = self._parts[action.thread]
        _require(action.origin == part.station and not part.pieces, action, "the part is not ready there")
        _require(not self._used["vehicle", action.device], action, "the vehicle is loaded")
        return self._handling_at(action.origin, action)

    def _begin_drop(self, action: Action) -> int:
        part = self._parts[action.thread]
        _require(part.spot == ("vehicle", action.device), action, "the part is not on the vehicle")
        self._move(part, self._drop_spot(action), action)
        return self._handling_at(action.target, action)

    def _handling_at(self, station: str | None, action: Action) -> int:
        assert self._transport is not None
        stand = self._stands[action.device]
        _require(self._transport.stations.get(station or "", station) == stand, action, f"the vehicle is at {stand}")
        return self._drain(action, ticks(self._transport.handling))

    def _drop_spot(self, action: Action) -> Spot:
        host = self._plant.hosts.get(action.target or "")
        return "on" if host and host.input_buffer == 0 else "in", action.target or ""

    def _begin_swing(self, action: Action) -> int:
        self._stands[action.device] = action.target or ""
        return ticks(self._plant.cells[action.device].move)

    def _begin_pick(self, action: Action) -> int:
        piece = self._parts[action.thread]
        is_there = piece.fresh if action.origin == "in" else piece.spot == ("on", action.origin) and piece.just_worked
        _require(is_there, action, "the piece is not ready there")
        piece.fresh = False
        self._move(piece, ("hand", action.device), action)
        return self._crane_at(action.origin, action)

    def _begin_place(self, action: Action) -> int:
        piece, is_out = self._parts[action.thread], action.target == "out"
        _require(piece.spot == ("hand", action.device), action, "the crane does not hold the piece")
        _require(not is_out or not piece.route.edges[piece.stage], action, "the piece is not finished")
        self._move(piece, None if is_out else ("on", action.target or ""), action)
        return self._crane_at(action.target, action)

    def _crane_at(self, at: str | None, action: Action) -> int:
        cell, position = self._plant.cells[action.device], self._stands[action.device]
        _require(cell.position(at or "") == position, action, f"the crane is at {position}")
        return ticks(cell.handle)

    def _take_out(self, thread: JobOrPiece, now: int) -> None:
        part = self._parts.pop(thread)
        self.taken_out[thread] = now
        if part.spot:
            self._used[part.spot] -= 1

    def _move(self, part: _Part, spot: Spot | None, action: Action) -> None:
        """The new spot is taken before the old one is free, so that two parts cannot swap."""
        if spot != part.spot:
            if spot:
                self._take(spot, action)
            if part.spot:
                self._used[part.spot] -= 1
        part.spot, part.just_worked = spot, False
        part.station = spot[1] if spot and spot[0] in ("on", "in", "out") else None

    def _take(self, spot: Spot, action: Action) -> None:
        kind, name = spot
        size = self._plant.cells[name].grippers if kind == "hand" else 1
        if kind in ("on", "in", "out"):
            host = self._plant.hosts.get(name)
            size = host and {"on": host.capacity, "in": host.input_buffer, "out": host.output_buffer}[kind]
        _require(size is None or self._used[spot] < size, action, f"there is no room {kind} {name}")
        self._used[spot] += 1


def _require(condition: object, action: Action, cause: str) -> None:
    if not condition:
        raise PhysicsError(f"the plan cannot be carried out at {action.id}: {cause}")
