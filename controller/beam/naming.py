"""From the firings of a plant's nameless net to entries, whose jobs and vehicles have names."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heappop, heappush

import numpy as np

from ...models.nets.net import NOWHERE, Firing, Net
from ...models.nets.plant_net import PlantNet, Token
from ...models.nets.situations import JobPosition
from ...models.plans.action import JobOrPiece
from ..compiled.tables import Table
from ..core.marked_net import MarkedNet
from ..core.model import NONE
from ..core.solution import ANY, DELIVER, EXIT, FETCH, OPERATE, PICK, PLACE, STORE, TRANSFER, new_entries

_KINDS = {"store": STORE, "fetch": FETCH, "transfer": TRANSFER, "deliver": DELIVER, "exit": EXIT, "pick": PICK}
# The time, kind, token, target and vehicle of an entry.
Row = tuple[int, int, int, int, int]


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


def name_firings(marked: MarkedNet, plant_net: PlantNet, firings: Iterable[Firing]) -> Table:
    net, fleet = plant_net.net, plant_net.fleet
    tokens, standing = JobTokens(plant_net, net, plant_net.tokens), defaultdict[int, list[tuple[int, str]]](list)
    if fleet:
        for vehicle, stand in fleet.empty.items():
            standing[fleet.places[stand]].append((fleet.ready(vehicle), vehicle))
    jobs = plant_net.timeline.state.jobs
    carriers = {job: state.at or "" for job, state in jobs.items() if state.place == "vehicle"}
    rows = []
    for firing in firings:
        decision, (job, piece), vehicle = plant_net.decisions[firing.transition], tokens.follow(firing), ""
        if decision.move in ("fetch", "transfer"):
            standing[firing.place].sort()
            vehicle = carriers[job] = standing[firing.place].pop(firing.rank)[1]
        if fleet and decision.move in ("deliver", "transfer"):
            end = net.finish(net.transitions[firing.transition], firing.time)
            standing[fleet.places[fleet.stand(decision.target)]].append((end, carriers.pop(job)))
        kind, target = kind_and_target(marked, plant_net, firing.transition, (job, piece))
        rows.append((firing.time, kind, marked.tokens[job, piece], target, marked.model.vehicles.get(vehicle, ANY)))
    return entries_of(marked, rows)


def kind_and_target(marked: MarkedNet, plant_net: PlantNet, transition: int, mover: JobOrPiece) -> tuple[int, int]:
    """Like pieces share their transitions, so an operation is found on the route of the piece that does it."""
    (move, edge, _, target), model = plant_net.decisions[transition], marked.model
    if move == "operate":
        now, state = (
            plant_net.net.places[plant_net.net.transitions[transition].source].name,
            marked.frozen.state.jobs[mover[0]],
        )
        assert isinstance(now, JobPosition)
        return OPERATE, model.operation(state.job.part, state.route(model.plant, mover[1]).edges[now.stage][edge][0])
    if move == "place":
        return PLACE, NONE if target == "out" else model.hosts[target]
    return _KINDS[move], model.hosts[target] if target else NONE


def entries_of(marked: MarkedNet, rows: list[Row]) -> Table:
    columns = np.array(rows, dtype=np.int64).reshape(-1, 5).T
    entries = new_entries(len(rows), **dict(zip(("time", "kind", "token", "target", "vehicle"), columns, strict=True)))
    entries["job"] = marked.marking.tokens["job"].take(entries["token"])
    return entries
