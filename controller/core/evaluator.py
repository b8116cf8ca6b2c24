"""Gives a list of entries its times and its cost, by the firing rule."""

import math
from functools import cached_property

import numpy as np

from ...models.plans.rules import SOME_DAY
from ..compiled.jit import kernel
from ..compiled.tables import Table
from ..traffic.driving import new_router
from ..traffic.reservations import MOVE
from ..traffic.roads import no_roads
from ..traffic.shuffling import MOST_CONFIGURATIONS
from .cost import ChangeCostTables, cost_of
from .decoding import Checkpoints, decode, new_checkpoints, plan_whole_trial
from .log import ACTION, LINK, TALLY, Log
from .marked_net import MarkedNet
from .marking import Marking
from .model import NONE, Model
from .replay import REPLAY, ReplaySpace, replay
from .solution import DRIVE, FETCH, SETUP, Solution, in_time_order, joined, new_entries, take


class Evaluator:
    """Has scratch room of its own, so each thread needs one. `change` shares its terms and anchors with the others.

    Plans without traffic are timed on the model `relaxed`, whose trips may be padded.
    """

    def __init__(self, net: MarkedNet, change: ChangeCostTables) -> None:
        self.net, self.model, self.marking = net, net.model.arrays, net.marking
        self.relaxed = self.model
        self.change = change._replace(runs=change.runs.copy(), lanes=change.lanes.copy())
        self._points = new_checkpoints(net.marking, 0, 2**62)

    @cached_property
    def space(self) -> ReplaySpace:
        """With a log that keeps nothing."""
        net, road_map, vehicles = self.net, self.net.model.road_map, len(self.marking.freed)
        router = new_router(road_map.roads, vehicles) if road_map else new_router(no_roads(), 0)
        router.shuffles.broken_nodes[:] = net.floors >= SOME_DAY
        log = Log(np.zeros(1, dtype=TALLY), np.zeros(1, dtype=ACTION), np.zeros(0, dtype=LINK), net.causes.copy())
        log.tally["frozen"] = len(net.frozen.actions)
        terms = np.array([(math.inf, MOST_CONFIGURATIONS, 0, 0, road_map is not None, False)], dtype=REPLAY)
        owes = np.zeros(vehicles, dtype=np.bool_)
        return ReplaySpace(terms, net.marking.start.copy(), net.causes, net.floors, owes, new_entries(1), log, router)

    def twin(self) -> "Evaluator":
        twin = Evaluator(self.net, self.change)
        twin.relaxed = self.relaxed
        return twin

    @property
    def routed(self) -> int:
        """The work that it has put into replaying."""
        return int(self.space.router.traffic.tally[0]["work"])

    def time(self, entries: Table) -> Solution | None:
        """As if vehicles never met. Entries may wait for later ones, and change vehicles. None if they deadlock."""
        points = self._points._replace(timed=np.empty_like(entries))
        cost, trial = _time(self.relaxed, self.marking, self.change, points, entries), points.trial[0]
        return None if cost == math.inf else Solution(cost, float(trial["ends"]), float(trial["value"]), points.timed)

    def settle(self, entries: Table) -> Solution | None:
        """The same, and then in the order of time."""
        timed = self.time(entries)
        return timed and self.time(in_time_order(timed.entries))

    def replay(self, entries: Table, space: ReplaySpace | None = None) -> Solution | None:
        """In just this order, and with traffic. They need not complete the jobs, and leave `space.state`."""
        space, entries = space or self.space, joined(entries)
        terms = space.terms[0]
        terms["most"], terms["patience"] = math.inf, MOST_CONFIGURATIONS
        cost = _replay(self.model, self.marking, self.change, space, entries)
        return None if cost == math.inf else Solution(cost, float(terms["ends"]), float(terms["value"]), entries)

    def log(self, entries: Table, spreads: bool) -> tuple[Table, Table, Table]:
        """The actions of entries that work, their links, and the moves that the router adds."""
        space, sizes = self.space, (2 * len(entries), 4 * len(entries), 8 * len(entries) * bool(len(self.net.floors)))
        tally, traffic = space.log.tally.copy(), space.router.traffic
        tally["spreads"] = spreads
        while True:
            actions, links, moves = (
                np.empty(size + 1, kind) for size, kind in zip(sizes, (ACTION, LINK, MOVE), strict=True)
            )
            router = space.router._replace(traffic=traffic._replace(log=moves))
            if not self.replay(
                entries, space._replace(log=Log(tally, actions, links, space.log.causes), router=router)
            ):
                raise AssertionError("a plan that has worked does not replay")
            counts = int(tally[0]["actions"]), int(tally[0]["links"]), int(traffic.tally[0]["moves"])
            if all(count <= size for count, size in zip(counts, sizes, strict=True)):
                return actions[: counts[0]], links[: counts[1]], moves[: counts[2]]
            sizes = counts

    def spell_out(self, entries: Table) -> Table:
        """The same plan in the order of time, with an entry for each drop and each drive.

        Routes are laid into gaps, so they can be driven in the order of time, but not in that in which they were found.
        """
        actions, _, moves = self.log(entries, spreads=False)
        actions = take(actions, actions["kind"] < SETUP)
        kinds, tokens = actions["kind"], np.where(actions["kind"] == DRIVE, actions["caller"], actions["token"])
        own = new_entries(len(actions), time=actions["start"], kind=kinds, token=tokens, target=actions["target"])
        own["job"] = self.marking.tokens["job"].take(tokens) if len(own) else 0
        own["vehicle"] = np.where((kinds == FETCH) | (kinds == DRIVE), actions["device"], NONE)
        if not len(self.net.floors):
            return in_time_order(own)
        drives = new_entries(len(moves), kind=DRIVE, token=NONE, target=moves["node"], vehicle=moves["vehicle"])
        drives["time"] = moves["time"]
        whole = joined(own, drives)
        return whole.take((2 * whole["time"] + (whole["kind"] == DRIVE)).argsort(kind="stable"))


@kernel
def _time(model: Model, marking: Marking, change: ChangeCostTables, points: Checkpoints, entries: Table) -> float:
    trial = points.trial[0]
    plan_whole_trial(trial, len(entries))
    decode(model, marking, points, entries)
    return cost_of(marking, change, points.timed, trial.value, trial.ends)


@kernel
def _replay(model: Model, marking: Marking, change: ChangeCostTables, space: ReplaySpace, entries: Table) -> float:
    replay(model, marking, space, entries)
    return cost_of(marking, change, entries, space.terms[0].value, space.terms[0].ends)
