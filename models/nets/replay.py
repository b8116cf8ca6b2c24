"""The way back from a net's firings, whose tokens have no names, to actions."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from ..plans import moves
from ..plans.action import JobOrPiece
from ..plans.timeline import Timeline
from .net import NOWHERE, Firing, Net
from .plant_net import PlantNet, Token
from .situations import JobPosition


class Move(NamedTuple):
    """A firing with names. `vehicle` is the one that fetches."""

    transition: int
    job: str
    piece: int | None = None
    vehicle: str | None = None


class JobTokens:
    """Follows jobs and pieces through the plant's net, or one made from it. They start with those `tokens`.

    Of like jobs that are ready together, the one that is due first goes first.
    """

    def __init__(self, plant_net: PlantNet, net: Net, tokens: Mapping[JobOrPiece, Token]) -> None:
        self._net, self._plant, self._jobs = net, plant_net.timeline.plant, plant_net.timeline.state.jobs
        self._urgency = {
            job: (math.inf if state.job.due is None else state.job.due, at)
            for at, (job, state) in enumerate(self._jobs.items())
        }
        self._waiting: dict[int, list[tuple[int, tuple[float, int], str, int | None]]] = defaultdict(list)
        for (job, piece), (place, stamp) in tokens.items():
            heappush(self._waiting[place], (stamp, self._urgency[job], job, piece))

    def has(self, place: int) -> bool:
        return bool(self._waiting[place])

    def follow(self, firing: Firing) -> JobOrPiece:
        """Returns what the firing moves."""
        net, waiting, transition = self._net, self._waiting, self._net.transitions[firing.transition]
        _, urgency, job, piece = heappop(waiting[transition.source])
        heappush(waiting[transition.target], (net.finish(transition, firing.time), urgency, job, piece))
        after = net.places[transition.target].name
        if isinstance(after, JobPosition) and after.visit and transition.target != NOWHERE:
            pieces = self._jobs[job].route(self._plant).tasks[after.visit].pieces
            for each, (place, _) in zip(pieces, transition.outputs[-len(pieces) :], strict=True):
                heappush(waiting[place], (firing.time, urgency, job, each.number))
        return job, piece


def name_firings(plant_net: PlantNet, firings: Iterable[Firing]) -> list[Move]:
    net, fleet = plant_net.net, plant_net.fleet
    tokens, standing = JobTokens(plant_net, net, plant_net.tokens), defaultdict[int, list[tuple[int, str]]](list)
    if fleet:
        for vehicle, stand in fleet.empty.items():
            standing[fleet.places[stand]].append((fleet.ready(vehicle), vehicle))
    jobs = plant_net.timeline.state.jobs
    carriers = {job: state.at or "" for job, state in jobs.items() if state.place == "vehicle"}
    named = []
    for firing in firings:
        decision, (job, piece), vehicle = plant_net.decisions[firing.transition], tokens.follow(firing), None
        if decision.move in ("fetch", "transfer"):
            standing[firing.place].sort()
            vehicle = carriers[job] = standing[firing.place].pop(firing.rank)[1]
        if fleet and decision.move in ("deliver", "transfer"):
            end = net.finish(net.transitions[firing.transition], firing.time)
            standing[fleet.places[fleet.stand(decision.target)]].append((end, carriers.pop(job)))
        named.append(Move(firing.transition, job, piece, vehicle))
    return named


def enact(plant_net: PlantNet, timeline: Timeline, move: Move) -> None:
    """Add a move's actions to a timeline like the net's own. Vehicles drive direct, as with a travel matrix."""
    job, piece, decision = move.job, move.piece, plant_net.decisions[move.transition]
    match decision.move:
        case "operate":
            state = timeline.state.jobs[job]
            edges = state.route(timeline.plant, piece).edges[state.stage(timeline.plant, piece)]
            moves.operate(timeline, job, edges[decision.edge][0], piece)
        case "store":
            moves.store(timeline, job)
        case "exit":
            moves.leave_cell(timeline, job)
        case "pick":
            moves.pick(timeline, job, piece or 0)
        case "place":
            moves.place(timeline, job, piece or 0, decision.target)
    if move.vehicle:
        moves.drive(timeline, move.vehicle, decision.origin, job if plant_net.is_on_call else None)
        moves.load(timeline, job, move.vehicle, decision.target)
        moves.drive(timeline, move.vehicle, decision.target)
    if decision.move in ("deliver", "transfer"):
        moves.unload(timeline, job)
