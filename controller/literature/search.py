"""One of the papers' searches on one net, in slices of work."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from ...models.nets.net import NOWHERE, Firing, Net
from ...models.petri.lowering import Lowered
from ..beam.arrays import STAMP_BITS, NetArrays, pack_marking, pack_net
from ..compiled.tables import LAST_STAMP, Table
from .basis import implicit_transitions, pack_basis, places_with_diaries, without_arcs_of
from .kernels import codes
from .kernels.heuristics import assess_alone
from .kernels.state import NONE, SETTINGS
from .kernels.stepping import advance
from .methods import SPACES, Method, read_method
from .terrain import survey
from .workspace import new_state, with_more_room

_UNLIMITED = 2**40
# With long markings, a slice has fewer successors.
_TOKENS_A_SLICE = 4_000_000
# What SLDD learns its layers from, and for how many successors.
_PROBE, _PROBING = "gfbs:width=3:local=3:heuristic=stamps", 100_000
# The thesis's cutoff is so many times the beam's width.
_CUTOFF = 15
# These cannot go back to what they have dropped. On a plant's net, they shun firings that close a circle of waiting.
_NARROW = codes.GFBS, codes.IHFBS, codes.BEAM, codes.BAS, codes.DWS
# These keep a successor whatever its rank, unless it is dominated.
_KEEP_ALL = codes.ASTAR, codes.ASTAR_BT, codes.BF_BT, codes.BT_BF


class SearchInput(NamedTuple):
    """A net to search. A user's has its `flows`, and the `order` in which its transitions were given."""

    net: Net
    flows: Sequence[Mapping[int, int]] | None = None
    order: list[int] | None = None

    @classmethod
    def of(cls, lowered: Lowered) -> Self:
        return cls(lowered.net, lowered.flows, lowered.order)


class Search:
    """It has so many bytes of `memory`. `floor` is a bound from the first marking alone.

    What is given as `overruling` takes the place of the settings that the method has.
    """

    def __init__(self, subject: SearchInput, method: Method, memory: int, seed: int = 0, **overruling: Any) -> None:
        net, space, self._memory = subject.net, SPACES[method.space], memory
        arrays, root = _with_every_firing(net, space.is_ordered), pack_marking(net)
        terrain, depth = survey(net, arrays, subject.flows)
        settings = _settings(net, method, depth)
        for name, value in overruling.items():
            settings[name] = value
        on_basis = bool(settings[0]["on_basis"])
        settings["rates_last"] = settings[0]["search"] in _KEEP_ALL and settings[0]["duplicates"] == codes.UNDOMINATED
        booked = places_with_diaries(net) if on_basis and not space.is_ordered else []
        arrays = _with_every_firing(without_arcs_of(net, booked), False) if booked else arrays
        whole = net if on_basis else replace(net, places=[], transitions=[])
        self._basis = pack_basis(whole, implicit_transitions(net, subject.order) if on_basis else [], booked)
        self._is_exact = space.is_exact and settings[0]["duplicates"] == codes.UNDOMINATED and not on_basis
        self._state = new_state(arrays, terrain, settings, root, memory)
        self._progress, self._traced = self._state.progress[0], math.inf
        self._begin(root, net.cost, seed)
        self.floor = self.estimate(heuristic=codes.STAMPS, from_latest=False)
        settings["floor"] = overruling.get("floor", self.floor)
        learns = settings[0]["search"] == codes.BFIDA_SLDD and not self.is_over
        self._probe = Search(subject, read_method(_PROBE), memory, floor=-math.inf) if learns else None

    @property
    def found(self) -> float:
        """The cost of its best firings."""
        return float(self._progress["goal_cost"])

    @property
    def is_over(self) -> bool:
        return self._progress["status"] != codes.RUNNING

    @property
    def quick_bound(self) -> float:
        """At most the `lower_bound`."""
        return max(self.floor, float(self._progress["floor"]) if self._is_exact else 0)

    def account(self) -> dict[str, Any]:
        """As a search's report has it."""
        ended = {codes.FINISHED: "finished", codes.FULL: "memory"}.get(self.count("status"), "budget")
        counts = {"generated": "generated", "expanded": "expanded", "stored": "peak"}
        return {name: self.count(field) for name, field in counts.items()} | {"ended": ended}

    def goal_costs(self) -> list[float]:
        """Of the goals that it has stored."""
        nodes = self._state.nodes[1 : self.count("nodes")]
        return sorted(nodes["cost"][nodes["is_goal"]].tolist())

    def count(self, what: str) -> int:
        """Such as the successors `generated`, the nodes `expanded`, and the `peak` of those stored."""
        return int(self._progress[what])

    def estimate(self, **overruling: Any) -> float:
        """The rank of the first marking."""
        state = self._state
        settings, nodes = state.settings.copy(), state.nodes[:1].copy()
        for name, value in overruling.items():
            settings[name] = value
        assess_alone(state.terrain, settings, state.tokens, nodes)
        return float(nodes[0]["rank"])

    def lower_bound(self) -> float:
        """Infinite if it is proven that the goal cannot be reached."""
        progress = self._progress
        if not self._is_exact or not progress["passes"]:
            return self.floor
        nodes = self._state.nodes[1 : progress["nodes"] if progress["open"] else 1]
        waiting = nodes["bound"].min(where=nodes["state"] == codes.OPEN, initial=math.inf)
        return float(max(self.quick_bound, min(waiting, progress["dropped"], self.found)))

    def advance(self, work: int) -> list[Firing] | None:
        """Make about so many successors. Returns the firings to any better goal."""
        if self._probe:
            self._learn_the_layers(self._probe, work)
            return None
        work = min(work, 1 + _TOKENS_A_SLICE // self._state.tokens.shape[1])
        progress, target = self._progress, self.count("generated") + work
        while not self.is_over:
            if self._basis.tokens.shape[1] != self._state.tokens.shape[1]:
                self._basis = self._basis._replace(tokens=np.empty((2, self._state.tokens.shape[1]), dtype=np.int64))
            advance(self._state, self._basis, max(1, target - self.count("generated")))
            if progress["status"] not in (codes.SMALL, codes.NARROW):
                break
            roomier = with_more_room(self._state, self._memory)
            self._state, progress["status"] = roomier or self._state, codes.RUNNING if roomier else codes.FULL
        if self.found == self._traced:
            return None
        self._traced = self.found
        return self._trace()

    def _trace(self) -> list[Firing]:
        trail, steps, step = self._state.trail, [], self.count("goal_step")
        parent_of = trail["parent"].item
        while step != NONE:
            steps.append(step)
            step = parent_of(step)
        firings = [Firing(*each[1:]) for each in trail.take(steps[::-1]).tolist()]
        if len(self._basis.diaries.bookings):  # a firing may have taken a gap before those that came first
            firings.sort(key=lambda firing: firing.time)
        return firings

    def _learn_the_layers(self, probe: "Search", work: int) -> None:
        probe.advance(work)
        self._progress["generated"], self._progress["peak"] = probe.count("generated"), probe.count("peak")
        if probe.is_over or probe.count("generated") >= _PROBING:
            self._state.settings["depth"], self._state.settings["size"] = probe.count("gap"), 2 * probe.count("deepest")
            self._probe = None

    def _begin(self, root: Table, cost: int, seed: int) -> None:
        state, progress = self._state, self._progress
        node, settings = state.nodes[NONE], state.settings[0]
        node["key"], node["cost"] = state.net.places["key"][root >> STAMP_BITS].sum(dtype=np.uint64), cost
        assess_alone(state.terrain, state.settings, state.tokens, state.nodes)
        for name in ("goal_cost", "last_cost", "threshold"):
            progress[name] = math.inf
        if settings["search"] in (codes.BFIDA, codes.BFIDA_SLDD):
            progress["threshold"] = node["rank"]
        progress["limit"] = math.inf if settings["search"] == codes.CENSUS else sys.float_info.max
        progress["width"], progress["random"] = settings["width"], seed % 2**64
        if node["is_goal"] and settings["search"] != codes.CENSUS:
            progress["goal_cost"], progress["status"] = cost, codes.FINISHED


def first_bound(subject: SearchInput) -> float:
    return Search(subject, read_method("astar"), memory=0).floor


def _with_every_firing(net: Net, is_ordered: bool) -> NetArrays:
    """The papers put off no firing for a harmless one. Without a clock, a firing raises no stamps."""
    arrays = pack_net(net)
    arrays.transitions["harmless"] = False
    called = [each.source for each in net.transitions if each.lead != NOWHERE and net.leads[each.lead].on_call]
    arrays.places["slack"][called if is_ordered else slice(None)] = LAST_STAMP
    return arrays


def _settings(net: Net, method: Method, depth: int) -> Table:
    recipe, heuristic, parameter = method.recipe, method.heuristic, method.parameter
    on_basis, width = method.name == "brg-gfbs", parameter("width", 1)
    gains = (len(each.given) - len(each.taken) - (each.lead != NOWHERE) for each in net.transitions)
    sizes = {"astar-bt": parameter("max_open"), "bas": parameter("cutoff", _CUTOFF * width)}
    sizes |= {"dws": parameter("max_top", width), "acas": parameter("max_width")}
    first_stamp = min((stamp for _, stamp in net.marking), default=0)
    values = {
        "search": recipe.code,
        "heuristic": heuristic.code,
        "duplicates": SPACES[method.space].duplicates if recipe.duplicates is None else recipe.duplicates,
        "width": width,
        "local": parameter("local", _UNLIMITED),
        "size": sizes.get(method.name, 0),
        "depth": parameter("window") or parameter("depth", depth // 2),
        "increment": parameter("increment"),
        "patience": parameter("patience"),
        "growth": max([1, *gains]),
        "factor": parameter("factor"),
        "grain": net.cost_grain(),
        "origin": net.cost if net.sums else first_stamp,
        "first_stamp": first_stamp,
        "is_admissible": heuristic.is_admissible and not on_basis,
        "is_reduced": method.space == "reduced",
        "on_basis": on_basis,
        "looks_ahead": recipe.code in _NARROW and net.goal is None,
        "from_latest": on_basis and heuristic.is_plain,
        "prunes": recipe.prunes,
        "sums": net.sums,
    }
    settings = np.zeros(1, dtype=SETTINGS)
    for name, value in values.items():
        settings[name] = value
    return settings
