"""The way back from a net's firings, whose tokens have no names, to actions."""

import math
from collections import defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from ..plans import moves
from ..plans.timeline import Timeline
from .net import NOWHERE, Firing
from .plant_net import PlantNet
from .situations import Situation


class Move(NamedTuple):
    """A firing with names. `vehicle` is the one that fetches."""

    transition: int
    job: str
    piece: int | None = None
    vehicle: str | None = None


def name_firings(plant_net: PlantNet, firings: Iterable[Firing]) -> list[Move]:
    """Follow the tokens. Of like jobs that are ready together, the one that is due first goes first."""
    net, timeline, fleet = plant_net.net, plant_net.timeline, plant_net.fleet
    jobs = timeline.state.jobs
    urgency = {
        job: (math.inf if state.job.due is None else state.job.due, at) for at, (job, state) in enumerate(jobs.items())
    }
    waiting: dict[int, list[tuple[int, tuple[float, int], str, int | None]]] = defaultdict(list)
    for (job, piece), (place, stamp) in plant_net.tokens.items():
        waiting[place].append((stamp, urgency[job], job, piece))
    for queue in waiting.values():
        heapify(queue)
    standing: dict[int, list[tuple[int, str]]] = defaultdict(list)
    if fleet:
        for vehicle, stand in fleet.empty.items():
            standing[fleet.places[stand]].append((fleet.ready(vehicle), vehicle))
    carriers = {job: state.at or "" for job, state in jobs.items() if state.place == "vehicle"}
    named = []
    for firing in firings:
        transition, decision = net.transitions[firing.transition], plant_net.decisions[firing.transition]
        _, _, job, piece = heappop(waiting[transition.source])
        end, vehicle = net.finish(transition, firing.time), None
        heappush(waiting[transition.target], (end, urgency[job], job, piece))
        if decision.move in ("fetch", "transfer"):
            standing[firing.place].sort()
            vehicle = carriers[job] = standing[firing.place].pop(firing.rank)[1]
        if fleet and decision.move in ("deliver", "transfer"):
            standing[fleet.places[fleet.stand(decision.target)]].append((end, carriers.pop(job)))
        after = net.places[transition.target].name
        if decision.move == "operate" and isinstance(after, Situation) and after.visit and transition.target != NOWHERE:
            pieces = jobs[job].route(timeline.plant).tasks[after.visit].pieces
            for each, (place, _) in zip(pieces, transition.outputs[-len(pieces) :], strict=True):
                heappush(waiting[place], (firing.time, urgency[job], job, each.number))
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
        moves.drive(timeline, move.vehicle, decision.origin)
        moves.load(timeline, job, move.vehicle, decision.target)
        moves.drive(timeline, move.vehicle, decision.target)
    if decision.move in ("deliver", "transfer"):
        moves.unload(timeline, job)
