"""Marks a plant's net with the state that a timeline leads to."""

from collections import Counter
from collections.abc import Collection
from copy import copy

import numpy as np

from ...models.nets.costs import CostScale, job_terms
from ...models.plans.action import JobOrPiece
from ...models.plans.impasses import station_openings, trapped_vehicles
from ...models.plans.rules import SOME_DAY, Room, room_size
from ...models.plans.states import JobState, PieceState
from ...models.plans.timeline import Dependency, Timeline
from ...models.plans.waits import waits_since
from ...models.schema.plant import Objective
from ...models.schema.routes import Route
from ...models.times import ticks
from ..compiled.tables import Table, table
from . import marking as at
from .marking import FIELDS, ROOM, SITE, TAKEN, TOKEN, Marking
from .model import NONE
from .order_tables import OrderTables, fixed_tables
from .plant_model import ANYWHERE, PlantModel
from .routes import least_work

_WHERE = {
    "new": at.OUTPUT,
    "output": at.OUTPUT,
    "host": at.ON_HOST,
    "input": at.INPUT,
    "delivered": at.DELIVERED,
    "cell": at.IN_CELL,
    "vehicle": at.ON_VEHICLE,
    "bucket": at.IN_BUCKET,
    "gripper": at.IN_GRIPPER,
    "back": at.BACK,
}
# A tick by which a fixed step is late costs as much as so many for all jobs, or for the makespan the square of this.
_PENALTY = 3000


class MarkedNet:
    """What is left to do after the `frozen` actions. The jobs that are set `aside` count in no cost.

    `tokens` numbers the jobs, and after them all their pieces. `causes` are the frozen actions that the first state's
    stamps come from, as a log has them, and `floors` say when each node can first be entered. Where drives exclude one
    another, they go on with when the last drive along each way ends. No way is entered before its `way_openings`.
    """

    def __init__(self, model: PlantModel, frozen: Timeline, objective: Objective, aside: Collection[str] = ()) -> None:
        self.model, self.frozen = model, frozen
        self.objective: Objective = objective
        self.jobs = list(frozen.state.jobs.values())
        self.tokens: dict[JobOrPiece, int] = {(state.job.id, None): number for number, state in enumerate(self.jobs)}
        self._numbers = {action.id: number for number, action in enumerate(frozen.actions)}
        self._start: list[int] = []
        self._causes: dict[int, Dependency] = {}
        self._barred: list[Table] = [np.zeros(0, dtype=np.bool_)]
        tokens = self._add_tokens(aside)
        rooms, sites = self._add_rooms(), self._add_fixtures()
        fleet, trapped = self._add_vehicles(), trapped_vehicles(frozen)
        freed = np.array([SOME_DAY * (name in trapped) for name in model.vehicles], dtype=np.int64)
        batteries = self._add_batteries()
        scale = CostScale(frozen.state, objective, model.late_fee if objective == "late_orders" else 1)
        cost = float(scale.cost(frozen.state.totals.value(objective)) - scale.cost(0))
        ties = OrderTables(frozen, self.jobs, objective == "late_orders")
        tokens["order"][: len(self.jobs)] = ties.numbers
        fixed = fixed_tables(model, frozen, self.jobs, tokens)
        accounts, rests = self._add_fields(ties.fields), self._add_fields(self._rests())
        crew, missed = (
            self._add_fields([0] * (2 * model.most_seats + 1) * model.has_crews),
            self._add_fields([0] * bool(len(fixed[0]))),
        )
        start, barred = np.array(self._start, dtype=np.int64), np.concatenate(self._barred)
        start[at.READY : FIELDS * len(self.jobs) : FIELDS] += at.PENDING * ties.pending
        stages = model.arrays.stages.take(start[at.STAGE : FIELDS * len(self.jobs) : FIELDS])
        # The least that each job has left to do.
        self.work = least_work(stages, tokens["amount"][: len(self.jobs)])
        penalty = (
            _PENALTY * (max(1, tokens["weight"].sum()) if objective != "makespan" else _PENALTY) * bool(len(fixed[0]))
        )
        self.marking = Marking(
            *(tokens, rooms, sites, barred, freed, ties.orders(tokens, self.work), ties.followers, *fixed, start),
            *(fleet, batteries, accounts, rests, crew, missed, cost),
            float(model.late_fee * (objective == "late_orders")),
            float(penalty),
            objective != "makespan",
        )
        self.way_openings = self._list_way_openings()
        self.floors = self._list_floors()
        self.causes = np.full(len(start) + len(self.floors), NONE, dtype=np.int32)
        for field, cause in self._causes.items():
            if cause.action:
                self.causes[field] = 2 * self._numbers[cause.action] + cause.at_start

    def narrowed(self) -> "MarkedNet":
        """The same, as if the jobs that are set aside were gone. They must hold no room."""
        twin, start = copy(self), self.marking.start.copy()
        start[FIELDS * np.flatnonzero(self.marking.tokens["is_aside"]) + at.WHERE] = at.DONE
        twin.marking = self.marking._replace(start=start)
        return twin

    @property
    def open_jobs(self) -> Table:
        return np.flatnonzero(self.field(at.WHERE)[: len(self.jobs)] != at.DONE)

    def field(self, which: int) -> Table:
        """Of each token, in the first state."""
        return self.marking.start[which : FIELDS * len(self.tokens) : FIELDS]

    def _add_tokens(self, aside: Collection[str]) -> Table:
        model, frozen, routes = self.model, self.frozen, self.frozen.plant.routes
        jobs, pieces, sorts, anchors, barred = [], [], {}, 0, {}
        for number, state in enumerate(self.jobs):
            job, route = state.job, routes[state.job.part]
            self._add_position(state, state, route)
            # Only jobs that have the same left to do, and hold nothing, can trade places.
            sort = (job.part, state.done, state.at) if state.place in ("new", "output") else job.id
            links = number, len(self.tokens) - 1, len(route.pieces), sorts.setdefault(sort, len(sorts)), 0
            pins = (0, False)
            if state.say.pins:
                key = job.part, state.done, state.say.pins, tuple(each.done for each in state.pieces), state.visit
                pins = barred[key] = barred.get(key) or (self._bar_edges(state), True)
            first = model.operations[job.part] + 1
            terms = ticks(job.items), *job_terms(job, self.objective), *links, anchors - first, *pins
            jobs.append((*terms, job.id in aside, bool(route.waits), NONE, 0, 0))
            anchors += model.sizes[job.part].operations
            for piece in route.pieces:
                self.tokens[job.id, piece] = len(self.tokens)
                pieces.append((state, piece, jobs[-1]))
        for state, number, _ in pieces:
            if piece := next((each for each in state.pieces if each.number == number), None):
                self._add_position(state, piece, state.route(frozen.plant, number))
            else:
                self._start += (0, 0, at.DONE, 0)
        self.anchor_count = anchors
        tokens = table([*jobs, *(row for *_, row in pieces)], TOKEN)
        tokens["has_waits"][len(jobs) :] = False
        tokens["first_stage"][len(jobs) :] = [model.stages[state.route(frozen.plant, at)] for state, at, _ in pieces]
        return tokens

    def _add_position(self, state: JobState, part: JobState | PieceState, route: Route) -> None:
        model, number = self.model, part.number if isinstance(part, PieceState) else None
        stage, place = route.stage(part.done), part.at or state.at or ANYWHERE
        if part.place == "cell":
            stage = route.after(stage, state.visit or 0)
        if cause := self.frozen.last_of_job(state.job.id, number):
            self._causes[len(self._start)] = cause
        place = model.vehicles[place] if part.place == "vehicle" else model.hosts[place]
        ready = self.frozen.job_ready(state.job.id, number)
        self._start += (ready, model.stages[route] + stage, _WHERE[part.place], place)

    def _bar_edges(self, state: JobState) -> int:
        """Rules out the edges after which a pinned operation could no longer be done. Returns `first_barred`."""
        model, route = self.model, state.route(self.frozen.plant)
        stages, size = model.arrays.stages, model.sizes[state.job.part]
        first, barred = int(stages["first_edge"][model.stages[route]]), np.zeros(size.edges, dtype=np.bool_)
        begun = {piece.number: piece.done for piece in state.pieces}
        starts = [(route, (*state.done, state.visit) if state.visit else state.done)]
        starts += [(piece.route, begun.get(number, ())) for number, piece in route.pieces.items()]
        for own, done in starts:
            pins = frozenset(pin for pin in state.say.pins if pin in own.operations and own.task_with(pin) not in done)
            todo = [(own.stage(done), pins)] if pins else []
            seen = set(todo)
            for stage, left in todo:
                ways, edges = own.ways(stage, left), own.edges[stage]
                edge = int(stages["first_edge"][model.stages[own] + stage]) - first
                barred[edge : edge + len(edges)] = [each not in ways for each in edges]
                after = {(to, frozenset(pin for pin in left if own.task_with(pin) != task.step)) for task, to in ways}
                todo += [each for each in after - seen if each[1]]
                seen |= after
        self._barred.append(barred)
        return sum(map(len, self._barred[:-1])) - first

    def _add_rooms(self) -> Table:
        """More free units or slots than the parts can take at once would only make every state longer."""
        plant, rooms = self.frozen.plant, []
        needed, start = len(self.tokens) * self.model.most_uses, self._start
        held = Counter(part.at for state in self.jobs for part in (state, *state.pieces))
        for host in self.model.hosts:
            for kind in ("unit", "input", "output"):
                room: Room = kind, host
                size, first = room_size(plant, room), len(start)
                if size and (kind != "input" or plant.transport):
                    free = self.frozen.free_slots(room)[:needed]
                    self._causes.update((first + slot, cause) for slot, cause in enumerate(free) if cause.action)
                    start += [cause.time for cause in free] + [TAKEN] * min(size - len(free), held[host])
                rooms.append((first, len(start), size is not None))
        return table(rooms, ROOM)

    def _add_fixtures(self) -> Table:
        model, frozen, state = self.model, self.frozen, self.frozen.state
        sites = np.zeros(len(model.hosts), dtype=SITE)
        for name in {down.device for down in state.downtimes}.intersection(model.hosts):
            sites["opens"][model.hosts[name]] = frozen.availability.opens(("unit", name))
        for down in frozen.broken_units:  # with no unit to give up, the whole resource has to wait
            site = sites[model.hosts[down.device]]
            site["opens"] = max(site["opens"], frozen.owed_until(("unit", down.device)))
        sites["batch"] = NONE
        for host in np.flatnonzero(model.arrays.hosts["batch"] > 1).tolist():
            sites["batch"][host] = self._add_fields([0, 0, 0, 0, NONE])
        for station, time in station_openings(frozen).items():
            sites["reached"][model.hosts[station]] = time
        for host, setup in state.setups.items():
            families = (model.families.get((host, each or ""), NONE) for each in (setup.last, setup.prepared))
            sites["fixture"][model.hosts[host]] = self._add_device(host, *families)
            sites["has_setups"][model.hosts[host]] = True
        for cell, crane in state.cranes.items():
            fields = model.positions[crane.at], frozen.free_grippers(cell)
            sites["fixture"][model.hosts[cell]] = self._add_device(cell, *fields)
        return sites

    def _add_vehicles(self) -> int:
        model, state, first = self.model, self.frozen.state, len(self._start)
        for name in model.vehicles:
            vehicle, load = state.vehicles[name], (NONE, NONE)
            if vehicle.cargo:
                load = self.tokens[vehicle.cargo, None], model.hosts[state.jobs[vehicle.cargo].bound_for or ""]
            self._add_device(name, model.stands[vehicle.at], *load)
        return first

    def _add_batteries(self) -> int:
        """A vehicle that cannot get to a charger above its reserve may use that, until it has charged."""
        model, state, transport = self.model, self.frozen.state, self.frozen.plant.transport
        if not state.batteries or transport is None:
            return 0
        stages = model.arrays.stages.take(self._start[at.STAGE : FIELDS * len(self.jobs) : FIELDS])
        fields = [int(stages["steps"].sum()) + len(self.jobs) * (model.arrays.last_stop != NONE), 0]
        for name, own in zip(model.vehicles, model.arrays.fleet, strict=True):
            vehicle, level, need = state.vehicles[name], ticks(state.batteries.get(name, 0)), 0
            stand = transport.stand(state.jobs[vehicle.cargo].bound_for or "") if vehicle.cargo else vehicle.at
            if vehicle.cargo and own["full"]:
                need = transport.trip_ticks(vehicle.at, stand, name) + model.arrays.handling
            chargers = [each for each in transport.chargers if own["full"] and transport.reaches(name, each)]
            way = min((transport.trip_ticks(stand, each, name) for each in chargers), default=0)
            # In a run, what is under way may have used up the margin.
            margin = (need + way) // 4 + model.arrays.haul if state.now and model.road_map else 0
            is_short = level - need - way - margin < own["least"]
            fields += level, (-TAKEN if level < need else 0) if is_short else int(own["least"])
        return self._add_fields(fields)

    def _rests(self) -> list[int]:
        plant, rests = self.frozen.plant, []
        for state in self.jobs if plant.longest_wait else ():
            route, last = state.route(plant), state.visit or (state.done[-1] if state.done else None)
            stage = route.stage((*state.done, state.visit) if state.visit else state.done)
            wait = route.waits_between(last, next((task.step for task, _ in route.edges[stage]), None))[0]
            rests.append(wait + (0 if state.visit else waits_since(self.frozen.state, state)))
        return rests

    def _add_fields(self, fields: list[int]) -> int:
        self._start += fields
        return len(self._start) - len(fields)

    def _add_device(self, name: str, *fields: int) -> int:
        first = len(self._start)
        if cause := self.frozen.last_of_device(name):
            self._causes[first] = cause
        self._start += (self.frozen.device_ready(name), *fields)
        return first

    def _list_floors(self) -> Table:
        floors, frozen = [], self.frozen
        for node in self.model.road_map.nodes if self.model.road_map else ():
            for cause in (free := frozen.free_slots(("node", node))):
                self._causes[len(self._start) + len(floors)] = cause
            floors.append(free[0].time if free else frozen.availability.repaired(node))
        road_map = self.model.road_map
        for way in road_map.ways if road_map and len(road_map.roads.rivals) else ():
            if last := frozen.last_of_way(*way):
                self._causes[len(self._start) + len(floors)] = last
            floors.append(last.time if last else 0)
        return np.array(floors, dtype=np.int64)

    def _list_way_openings(self) -> Table:
        road_map, transport = self.model.road_map, self.frozen.plant.transport
        openings = np.zeros(len(road_map.ways) if road_map else 0, dtype=np.int64)
        for down in self.frozen.state.downtimes:
            for way in transport.segments_named.get(down.device, ()) if transport else ():
                if road_map and way in road_map.ways:
                    openings[road_map.ways[way]] = self.frozen.availability.repaired(down.device)
        return openings
