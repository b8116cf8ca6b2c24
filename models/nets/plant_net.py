"""The net of a plant, marked with the state that a timeline leads to."""

from collections.abc import Callable
from typing import NamedTuple

from ..memory import reserve
from ..plans.action import JobOrPiece
from ..plans.states import JobState
from ..plans.timeline import Timeline
from ..schema.plant import Objective
from . import job_flow
from .cell_flow import CellFlow
from .costs import CostScale, job_terms
from .fleet import Fleet
from .net import Net
from .pools import resource_pools
from .situations import Builder, JobClass, JobPosition

_PER_NEED = 40  # bytes: what a search's bound keeps for each pool, of each place and transition


class Token(NamedTuple):
    place: int
    stamp: int


class PlantNet:
    """`decisions` says what each transition stands for, and `tokens` where each job and piece starts."""

    def __init__(self, timeline: Timeline, objective: Objective, check_time: Callable[[], None] = lambda: None) -> None:
        """With a travel matrix, the timeline's loaded vehicles must have been sent on their way.

        `check_time` is called often, and may raise to give up.
        """
        plant, jobs = timeline.plant, timeline.state.jobs
        self.timeline, self.scale = timeline, CostScale(timeline.state, objective)
        self.objective: Objective = objective
        self.net = net = Net(sums=objective != "makespan")
        net.cost = self.scale.cost(timeline.state.totals.value(objective)) - self.scale.cost(0)
        self._builder = builder = Builder(net, timeline)
        self.decisions = builder.decisions
        self.fleet = plant.transport and Fleet(net, timeline, plant.transport, builder.fleet_resource)
        kinds = [(self._kind(state, objective), state) for state in jobs.values()]
        self._cells = CellFlow(builder, kinds)
        self.tokens: dict[JobOrPiece, Token] = {}
        for kind, state in kinds:
            self._add_tokens(kind, state)
        net.marking += self.tokens.values()
        for situation in builder.situations:  # grows as transitions lead to new ones
            self._add_transitions(situation)
            check_time()
        net.pools = resource_pools(plant, {kind.part for kind, _ in kinds}, builder.equipment.resources)
        net.pools += [(crane.resource,) for crane in builder.equipment.cranes.values()]
        net.pools += [(self.fleet.resource,)] if self.fleet else []
        nodes = len(net.places) + len(net.transitions)
        reserve(_PER_NEED * nodes * len(net.pools), f"{nodes:,} places and transitions on {len(net.pools):,} resources")
        # A part that holds a room, a setup or a vehicle holds its token too. Pieces have tokens of their own.
        most_pieces = max((len(plant.routes[kind.part].pieces) for kind, _ in kinds), default=0)
        holders = sum(part.place != "new" for state in jobs.values() for part in (state, *state.pieces))
        net.spare_tokens = 2 * holders + most_pieces * min(len(jobs), sum(cell.slots for cell in plant.cells.values()))

    def put_vehicles_on_call(self) -> None:
        """Machine-controlled assignment: a vehicle sets out for a job only once that is ready."""
        for lead in self.fleet.leads.values() if self.fleet else ():
            self.net.leads[lead] = self.net.leads[lead]._replace(on_call=True)

    def _kind(self, state: JobState, objective: Objective) -> JobClass:
        route = state.route(self.timeline.plant)
        items = (
            state.job.items if state.job.items != 1 and any(task.time_each for task in route.operations.values()) else 1
        )
        return JobClass(state.job.part, items, *job_terms(state.job, objective), frozenset(state.say.pins))

    def _add_tokens(self, kind: JobClass, state: JobState) -> None:
        job, builder, timeline = state.job.id, self._builder, self.timeline
        stage, ready = state.stage(timeline.plant), timeline.job_ready(job)
        if state.place == "cell":
            situation = self._cells.bucket_at(kind, state)
        elif state.place in ("new", "output"):
            situation = builder.in_output(kind, stage, state.at)
        else:
            situation = JobPosition(kind, stage, state.place, state.bound_for or state.at)
        if state.place == "host":
            situation = builder.on_host(situation, state.route(timeline.plant).tasks[state.done[-1]], stage)
        elif state.place == "vehicle" and self.fleet:
            ready = max(ready, self.fleet.arrival(state.at or "", state.bound_for or ""))
        self.tokens[job, None] = Token(builder.place(situation), ready)
        for piece in state.pieces:
            place = self._cells.piece_at(kind, state, piece)
            self.tokens[job, piece.number] = Token(place, timeline.job_ready(job, piece.number))

    def _add_transitions(self, now: JobPosition) -> None:
        builder, fleet = self._builder, self.fleet
        if now.piece is not None:
            self._cells.add_piece_moves(now)
        elif now.place == "cell":
            self._cells.add_exit(now)
        elif now.place == "vehicle" and fleet:
            job_flow.add_delivery(builder, fleet, now)
        else:
            for edge, task, stage in builder.ways(now):
                if fleet and task.host != now.at:
                    continue
                if task.pieces:
                    self._cells.add_entries(now, edge, task, stage)
                else:
                    builder.add_operation(now, edge, task, job_flow.after_task(builder, now, task, stage))
            job_flow.add_storing(builder, now)
            if fleet:
                job_flow.add_pickups(builder, fleet, now)
