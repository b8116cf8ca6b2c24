"""What the places and transitions of jobs stand for, and what jobs and their pieces do alike."""

from collections import Counter
from typing import Literal, NamedTuple

from ..memory import reserve
from ..plans.rules import JobPlace, PiecePlace, room_held
from ..plans.timeline import Timeline
from ..schema.routes import Route, Task
from .equipment import Equipment
from .net import NOWHERE, Load, Net, Place, Transition

_PER_TRANSITION = 2500  # bytes, with its places and its rows in a search's tables
_BATCH = 100


class JobClass(NamedTuple):
    """Jobs of one kind share their places, which removes their symmetry. They get their names back afterwards."""

    part: str
    items: float
    due: int
    weight: int
    pins: frozenset[int] = frozenset()

    def having_done(self, *steps: int) -> "JobClass":
        return self._replace(pins=self.pins.difference(steps)) if self.pins else self


class JobPosition(NamedTuple):
    """What a place stands for. In a vehicle, `at` is where the job is bound. `family` is that of a kept setup.

    In a cell, a job is the `copy`-th of its kind on the step `visit`, and `stage` is the one after. The places of a
    `piece` belong to the place of that `bucket`.
    """

    kind: JobClass
    stage: int
    place: JobPlace | PiecePlace
    at: str | None
    family: str | None = None
    visit: int | None = None
    copy: int = 0
    bucket: int = NOWHERE
    piece: int | None = None


class Decision(NamedTuple):
    """What a transition stands for. `edge` is which of the route's edges it takes.

    A `transfer` is a `fetch` and its `deliver` in one, where no room is needed.
    """

    move: Literal["operate", "store", "fetch", "deliver", "transfer", "exit", "pick", "place"]
    edge: int = 0
    origin: str = ""
    target: str = ""


class Builder:
    """Grows a net from the situations that its jobs can get into."""

    def __init__(self, net: Net, timeline: Timeline) -> None:
        self.net, self.timeline, self.plant = net, timeline, timeline.plant
        self.equipment = Equipment(net, timeline)
        self.fleet_resource = len(self.equipment.resources) + len(self.equipment.cranes)
        self.decisions: list[Decision] = []
        self.situations: list[JobPosition] = []
        self._places: dict[JobPosition, int] = {}

    def place(self, situation: JobPosition | None) -> int:
        if situation is None:
            return NOWHERE
        if situation not in self._places:
            resource = self.fleet_resource if situation.place == "vehicle" else NOWHERE
            if situation.place in ("host", "delivered", "cell"):
                resource = self.equipment.resources[situation.at or ""]
            weight = situation.kind.weight if situation.bucket == NOWHERE else 0
            holds = situation.place in ("vehicle", "gripper") or bool(self.rooms(situation.place, situation.at))
            place = Place(situation, resource, 0, situation.kind.due, weight, situation.bucket, holds)
            self._places[situation] = self.net.add_place(place)
            self.situations.append(situation)
        return self._places[situation]

    def add(self, decision: Decision, transition: Transition) -> None:
        if len(self.decisions) % _BATCH == 0:
            reserve(_BATCH * _PER_TRANSITION, f"more than {len(self.decisions):,} transitions")
        self.decisions.append(decision)
        self.net.transitions.append(transition)

    def route(self, now: JobPosition) -> Route:
        route = self.plant.routes[now.kind.part]
        return route if now.piece is None else route.pieces[now.piece].route

    def ways(self, now: JobPosition) -> list[tuple[int, Task, int]]:
        """The edges that the pins allow, as (index, task, next stage)."""
        route = self.route(now)
        allowed = route.ways(now.stage, now.kind.pins)
        return [
            (index, *edge) for index, edge in enumerate(route.edges[now.stage]) if not now.kind.pins or edge in allowed
        ]

    def rooms(self, place: JobPlace | PiecePlace, at: str | None) -> tuple[int, ...]:
        room = room_held(self.plant, place, at)
        return (self.equipment.rooms[room],) if room else ()

    def leaving(self, now: JobPosition, delay: int) -> tuple[tuple[int, int], ...]:
        """The tokens that a part gives back when it leaves its place."""
        kept_setup = (self.equipment.setups[now.at or "", now.family],) if now.family else ()
        return tuple((place, delay) for place in (*self.rooms(now.place, now.at), *kept_setup))

    def on_host(self, now: JobPosition, task: Task, stage: int) -> JobPosition:
        family = task.family if self.plant.hosts[task.host].setup else None
        return JobPosition(
            now.kind.having_done(task.step), stage, "host", task.host, family, None, 0, now.bucket, now.piece
        )

    def in_output(self, kind: JobClass, stage: int, at: str | None) -> JobPosition:
        matters = self.plant.transport or room_held(self.plant, "output", at)
        return JobPosition(kind, stage, "output", at if matters else None)

    def taking(self, now: JobPosition, task: Task) -> tuple[list[int], list[tuple[int, int]]]:
        """The inputs and outputs with which a part gets from its place onto the task's resources."""
        inputs, outputs = [self.equipment.rooms["unit", name] for name in task.use], []
        stayed = (now.place, now.at) == ("host", task.host)
        for place, delay in self.leaving(now._replace(family=None) if stayed else now, 0):
            if place in inputs:
                inputs.remove(place)
            else:
                outputs.append((place, delay))
        return inputs, outputs

    def add_operation(self, now: JobPosition, edge: int, task: Task, after: JobPosition | None) -> None:
        equipment, duration = self.equipment, task.duration(now.kind.items)
        stays, stayed = after is not None and after.place == "host", (now.place, now.at) == ("host", task.host)
        inputs, outputs = self.taking(now, task)
        outputs += [(equipment.rooms["unit", name], duration) for name in task.use[stays:]]
        if not stays and (task.host, task.family) in equipment.setups:
            outputs.append((equipment.setups[task.host, task.family], duration))
        transition = Transition(
            self.place(now),
            self.place(after),
            duration,
            tuple(inputs),
            tuple(outputs),
            lead=NOWHERE if stayed else equipment.setup_leads.get((task.host, task.family), NOWHERE),
            calendar=equipment.calendar(task.use),
            earliest=self.timeline.availability.repaired(*task.use),
            loads=tuple(Load(equipment.resources[name], duration * count) for name, count in Counter(task.use).items()),
        )
        self.add(Decision("operate", edge), transition)
