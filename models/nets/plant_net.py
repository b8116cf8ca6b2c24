"""The net of a plant, marked with the state that a timeline leads to, and the way back from firings to actions."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from ..plans import moves
from ..plans.rules import Place as JobPlace
from ..plans.rules import drop_place, is_last, room_held, room_size, stays_on_host
from ..plans.snapshot import JobState
from ..plans.timeline import Timeline
from ..schema.plant import Objective
from ..schema.routes import Task
from .costs import CostScale, job_terms
from .equipment import Equipment
from .net import NOWHERE, Firing, Load, Net, Place, Transition
from .pools import resource_pools


class Kind(NamedTuple):
    """Jobs of one kind share their places, which removes their symmetry. They get their names back by replay."""

    part: str
    items: int
    due: int
    weight: int


class Situation(NamedTuple):
    """What a job's place stands for. In a vehicle, `at` is where it is bound. `family` is that of a kept setup."""

    kind: Kind
    stage: int
    place: JobPlace
    at: str | None
    family: str | None = None


class Decision(NamedTuple):
    """What a transition stands for. A `transfer` is a `fetch` and its `deliver` in one, where no room is needed."""

    move: Literal["operate", "store", "fetch", "deliver", "transfer"]
    task: Task | None = None
    target: str = ""


class PlantNet:
    def __init__(self, timeline: Timeline, objective: Objective) -> None:
        """The timeline's loaded vehicles must have been sent on their way."""
        self._timeline, self._plant = timeline, timeline.plant
        self._objective: Objective = objective
        self.scale = CostScale(timeline.state, objective)
        self.net = Net(sums=objective != "makespan")
        so_far = self.scale.cost(timeline.state.totals.value(objective))
        self.net.cost = so_far - self.scale.cost(0)
        self._equipment = Equipment(self.net, timeline)
        self._decisions: list[Decision] = []
        self._places: dict[Situation, int] = {}
        self._situations: list[Situation] = []
        self._starts = {job: self._place(self._situation(state)) for job, state in timeline.state.jobs.items()}
        self.net.marking += [(place, _ready(timeline, job)) for job, place in self._starts.items()]
        for situation in self._situations:  # grows as transitions lead to new ones
            self._add_transitions(situation)
        self.net.pools = resource_pools(self._plant, {kind.part for kind, *_ in self._situations})

    def replay(self, firings: Iterable[Firing], timeline: Timeline) -> None:
        """Add the firings' actions to a timeline like the one that the net was made from."""
        waiting: dict[int, list[str]] = defaultdict(list)
        for job, place in self._starts.items():
            waiting[place].append(job)
        loaded = {state.at for state in timeline.state.jobs.values() if state.place == "vehicle"}
        for firing in firings:
            transition, (move, task, target) = (
                self.net.transitions[firing.transition],
                self._decisions[firing.transition],
            )
            job = _first_ready(timeline, waiting[transition.source])
            waiting[transition.source].remove(job)
            waiting[transition.target].append(job)
            if task:
                moves.operate(timeline, job, task)
            elif move == "store":
                moves.store(timeline, job)
            if move in ("fetch", "transfer"):
                station = self.net.places[firing.place].name[1]
                there = [name for name, each in timeline.state.vehicles.items() if each.at == station]
                vehicle = sorted((name for name in there if name not in loaded), key=timeline.device_ready)[firing.rank]
                loaded.add(vehicle)
                moves.fetch(timeline, job, vehicle, target)
            if move in ("deliver", "transfer"):
                loaded.remove(timeline.state.jobs[job].at)
                moves.deliver(timeline, job)

    def _situation(self, state: JobState) -> Situation:
        route = self._plant.routes[state.job.part]
        items = state.job.items if any(task.time_each for task in route.tasks.values()) else 1
        kind = Kind(state.job.part, items, *job_terms(state.job, self._objective))
        stage = route.stage(state.done)
        if state.place == "host":
            return self._on_host(kind, stage, route.tasks[state.done[-1]])
        if state.place in ("new", "output"):
            return self._in_output(kind, stage, state.at)
        return Situation(kind, stage, state.place, state.bound_for or state.at)

    def _on_host(self, kind: Kind, stage: int, task: Task) -> Situation:
        return Situation(
            kind, stage, "host", task.host, task.family if self._plant.resources[task.host].setup else None
        )

    def _in_output(self, kind: Kind, stage: int, at: str | None) -> Situation:
        matters = self._plant.transport or room_held(self._plant, "output", at)
        return Situation(kind, stage, "output", at if matters else None)

    def _place(self, situation: Situation | None) -> int:
        if situation is None:
            return NOWHERE
        if situation not in self._places:
            self._places[situation] = len(self.net.places)
            self._situations.append(situation)
            resource = self._equipment.fleet if situation.place == "vehicle" else NOWHERE
            if situation.place in ("host", "delivered"):
                resource = self._equipment.resources[situation.at or ""]
            self.net.places.append(Place(situation, resource, 0, situation.kind.due, situation.kind.weight))
        return self._places[situation]

    def _add(self, decision: Decision, transition: Transition) -> None:
        self._decisions.append(decision)
        self.net.transitions.append(transition)

    def _add_transitions(self, now: Situation) -> None:
        plant, route = self._plant, self._plant.routes[now.kind.part]
        if now.place == "vehicle":
            self._add_delivery(now)
            return
        for task, stage in route.edges[now.stage]:
            if not plant.transport or task.host == now.at:
                self._add_operation(now, task, stage)
        if now.place == "host" and room_size(plant, ("output", now.at or "")) != 0:
            target = self._place(self._in_output(now.kind, now.stage, now.at))
            inputs, outputs = self._rooms("output", now.at), self._leaving(now, 0)
            self._add(Decision("store"), Transition(self._places[now], target, 0, inputs, outputs))
        if plant.transport and now.place in ("host", "output"):
            for station in plant.next_stations(route, now.stage):
                if station != now.at:
                    self._add_pickup(now, station)

    def _rooms(self, place: JobPlace, at: str | None) -> tuple[int, ...]:
        room = room_held(self._plant, place, at)
        return (self._equipment.rooms[room],) if room else ()

    def _leaving(self, now: Situation, delay: int) -> tuple[tuple[int, int], ...]:
        """The tokens that a part gives back when it leaves its place."""
        kept_setup = (self._equipment.setups[now.at or "", now.family],) if now.family else ()
        return tuple((place, delay) for place in (*self._rooms(now.place, now.at), *kept_setup))

    def _add_operation(self, now: Situation, task: Task, stage: int) -> None:
        equipment, route = self._equipment, self._plant.routes[now.kind.part]
        duration, stays = task.duration(now.kind.items), stays_on_host(self._plant, route, task, stage)
        units = [equipment.rooms["unit", name] for name in task.use]
        inputs, outputs = list(units), []
        stayed = (now.place, now.at) == ("host", task.host)
        for place, delay in self._leaving(now._replace(family=None) if stayed else now, 0):
            if place in inputs:
                inputs.remove(place)
            else:
                outputs.append((place, delay))
        outputs += [(place, duration) for place in units[stays:]]
        if not stays and (task.host, task.family) in equipment.setups:
            outputs.append((equipment.setups[task.host, task.family], duration))
        target = self._on_host(now.kind, stage, task) if stays else self._in_output(now.kind, stage, task.host)
        transition = Transition(
            self._places[now],
            NOWHERE if is_last(self._plant, route, stage) else self._place(target),
            duration,
            tuple(inputs),
            tuple(outputs),
            lead=NOWHERE if stayed else equipment.setup_leads.get((task.host, task.family), NOWHERE),
            calendar=equipment.calendar(task.use),
            earliest=self._timeline.repaired(*task.use),
            loads=tuple(Load(equipment.resources[name], duration * count) for name, count in Counter(task.use).items()),
        )
        self._add(Decision("operate", task), transition)

    def _add_pickup(self, now: Situation, station: str) -> None:
        equipment, transport, origin = self._equipment, self._plant.transport, now.at or ""
        assert transport is not None
        duration = equipment.handling + transport.drive_ticks(origin, station)
        outputs = self._leaving(now, equipment.handling)
        if self._rooms(drop_place(self._plant, station), station):
            decision, target = Decision("fetch", target=station), Situation(now.kind, now.stage, "vehicle", station)
        else:
            decision, target = Decision("transfer", target=station), self._dropped(now, station)
            duration += equipment.handling
            outputs += ((equipment.stations[station], duration),)
        approach = equipment.shortest_approach[origin]
        transition = Transition(
            self._places[now],
            self._place(target),
            duration,
            outputs=outputs,
            lead=equipment.pickup_leads[origin],
            loads=(Load(equipment.fleet, approach + duration, approach),),
        )
        self._add(decision, transition)

    def _add_delivery(self, now: Situation) -> None:
        equipment, station = self._equipment, now.at or ""
        place = drop_place(self._plant, station)
        transition = Transition(
            self._places[now],
            self._place(self._dropped(now, station)),
            equipment.handling,
            self._rooms(place, station),
            ((equipment.stations[station], equipment.handling),),
            earliest=self._timeline.repaired(station) if place == "delivered" else 0,
            loads=(Load(equipment.fleet, equipment.handling),),
        )
        self._add(Decision("deliver"), transition)

    def _dropped(self, now: Situation, station: str) -> Situation | None:
        if station not in self._plant.resources:
            return None
        return Situation(now.kind, now.stage, drop_place(self._plant, station), station)


def _ready(timeline: Timeline, job: str) -> int:
    state = timeline.state.jobs[job]
    return max(timeline.job_ready(job), timeline.device_ready(state.at or "") if state.place == "vehicle" else 0)


def _first_ready(timeline: Timeline, jobs: list[str]) -> str:
    """The job that the place's earliest token stands for. Of several, the one that is due first."""

    def urgency(job: str) -> tuple[int, float]:
        due = timeline.state.jobs[job].job.due
        return _ready(timeline, job), float("inf") if due is None else due

    return min(jobs, key=urgency) if len(jobs) > 1 else jobs[0]
