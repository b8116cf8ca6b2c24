"""Where every part and vehicle is, and how long things take.

This states the rules a second time and shares nothing with the planner, so that each run tests the plans.
"""

from collections import Counter
from dataclasses import dataclass

from ..models.errors import RetaktError
from ..models.plans.action import Action
from ..models.schema.plant import Job, Plant
from ..models.times import ticks

# ("on", "in" or "out", station), or ("vehicle", name)
Spot = tuple[str, str]


class PhysicsError(RetaktError):
    """A plan asks for something that cannot be done."""


@dataclass
class _Part:
    job: Job
    spot: Spot | None = None
    station: str | None = None
    stage: int = 0
    busy: bool = False
    just_worked: bool = False


@dataclass
class _Tooling:
    """What a host made last, and what it has been set up for since."""

    last: str | None = None
    prepared: str | None = None


class Physics:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._parts: dict[str, _Part] = {}
        self._used: Counter[Spot] = Counter()
        self._stands = dict(plant.vehicles)
        self._occupied: set[str] = set()  # vehicles in an action, and hosts in a setup
        self._tooling = {name: _Tooling() for name in plant.resources}

    def add(self, job: Job) -> None:
        self._parts[job.id] = _Part(job, station=self._plant.transport.depot if self._plant.transport else None)

    def needs(self, action: Action) -> tuple[str, ...]:
        """The devices that must be in order for the action to start. No part is put on a broken machine."""
        if action.kind == "drop" and self._drop_spot(action)[0] == "on":
            return action.device, action.target or ""
        return action.devices

    def begin(self, action: Action, now: int) -> int:
        """Returns the ticks of work that the action takes."""
        if action.kind == "setup":
            return self._begin_setup(action)
        if action.kind in ("drive", "pickup", "drop"):
            _require(action.device in self._stands, action, "there is no such vehicle")
            self._occupy(action)
        if action.kind == "drive":
            return self._begin_drive(action)
        _require(action.job in self._parts, action, "there is no such job")
        part = self._parts[action.job or ""]
        _require(not part.busy, action, "the part is busy")
        _require(now >= ticks(part.job.release), action, "the job is not released")
        part.busy = True
        if action.kind == "process":
            return self._begin_process(action, part)
        if action.kind == "store":
            _require(part.spot == ("on", action.device) and part.just_worked, action, "no finished part is there")
            self._move(part, ("out", action.device), action)
            return 0
        return self._begin_handling(action, part)

    def end(self, action: Action) -> Job | None:
        """Returns the job, if this completes it."""
        if action.kind not in ("process", "store"):
            self._occupied.remove(action.device)
        if action.kind == "setup":
            self._tooling[action.device].prepared = action.family
        if action.kind in ("setup", "drive"):
            return None
        part, transport = self._parts[action.job or ""], self._plant.transport
        part.busy = False
        last_stop = transport and transport.last_stop
        if action.kind == "pickup":
            self._move(part, ("vehicle", action.device), action)
        elif action.kind == "process":
            self._used.subtract(("on", tool) for tool in action.resources[1:])
            part.just_worked = True
        is_made = not self._plant.routes[part.job.part].edges[part.stage]
        if is_made and (not last_stop or (action.kind == "drop" and action.target == last_stop)):
            self._move(part, None, action)
            return self._parts.pop(part.job.id).job
        if action.kind == "process" and not action.stays:
            self._move(part, ("out", action.device), action)
        return None

    def _begin_process(self, action: Action, part: _Part) -> int:
        options = {task.step: (task, stage) for task, stage in self._plant.routes[part.job.part].edges[part.stage]}
        _require(action.step in options, action, "the step cannot come next")
        task, part.stage = options[action.step or 0]
        _require((action.device, action.resources) == (task.host, task.use), action, "the step uses other resources")
        _require(not self._plant.transport or part.station == task.host, action, "the part is not there")
        if not (part.spot == ("on", task.host) and part.just_worked):
            is_set_up = task.host not in self._occupied and not self._setup_ticks(task.host, task.family)
            _require(is_set_up, action, "the host is not set up")
        self._tooling[task.host] = _Tooling(task.family)
        self._move(part, ("on", task.host), action)
        for tool in task.use[1:]:
            self._take(("on", tool), action)
        return task.time + task.time_each * part.job.items

    def _begin_setup(self, action: Action) -> int:
        _require(action.device in self._tooling, action, "there is no such resource")
        blocked = any(part.spot == ("on", action.device) and (part.just_worked) for part in self._parts.values())
        _require(not blocked, action, "the last part has not left")
        self._occupy(action)
        return self._setup_ticks(action.device, action.family or "")

    def _setup_ticks(self, host: str, family: str) -> int:
        tooling = self._tooling[host]
        if tooling.prepared == family:
            return 0
        befores = filter(None, (tooling.last, tooling.prepared))
        return max((ticks(self._plant.resources[host].setup_time(before, family)) for before in befores), default=0)

    def _begin_drive(self, action: Action) -> int:
        transport, origin = self._plant.transport, self._stands[action.device]
        assert transport is not None
        _require(action.origin == origin, action, f"the vehicle is at {origin}")
        _require(action.target in transport.travel.get(origin, ()), action, "there is no such way")
        self._stands[action.device] = action.target or ""
        return ticks(transport.travel[origin][action.target or ""])

    def _begin_handling(self, action: Action, part: _Part) -> int:
        assert self._plant.transport is not None
        station = self._stands[action.device]
        if action.kind == "pickup":
            _require(action.origin == station == part.station, action, "vehicle and part are not both there")
            _require(not self._used["vehicle", action.device], action, "the vehicle is loaded")
        else:
            _require(action.target == station, action, f"the vehicle is at {station}")
            _require(part.spot == ("vehicle", action.device), action, "the part is not on the vehicle")
            self._move(part, self._drop_spot(action), action)
        return ticks(self._plant.transport.handling)

    def _drop_spot(self, action: Action) -> Spot:
        resource = self._plant.resources.get(action.target or "")
        return "on" if resource and resource.input_buffer == 0 else "in", action.target or ""

    def _occupy(self, action: Action) -> None:
        _require(action.device not in self._occupied, action, f"{action.device} is busy")
        self._occupied.add(action.device)

    def _move(self, part: _Part, spot: Spot | None, action: Action) -> None:
        """The new spot is taken before the old one is free, so that two parts cannot swap."""
        if spot != part.spot:
            if spot:
                self._take(spot, action)
            if part.spot:
                self._used[part.spot] -= 1
        part.spot, part.just_worked = spot, False
        part.station = spot[1] if spot and spot[0] != "vehicle" else None

    def _take(self, spot: Spot, action: Action) -> None:
        kind, name = spot
        size = 1 if kind == "vehicle" else None
        if kind != "vehicle" and (resource := self._plant.resources.get(name)):
            size = {"on": resource.capacity, "in": resource.input_buffer, "out": resource.output_buffer}[kind]
        _require(size is None or self._used[spot] < size, action, f"there is no room {kind} {name}")
        self._used[spot] += 1


def _require(condition: object, action: Action, cause: str) -> None:
    if not condition:
        raise PhysicsError(f"the plan cannot be carried out at {action.id}: {cause}")
