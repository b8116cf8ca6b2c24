"""The search for the rule that suits a plant: each is bred from the best so far."""

import math
import random
import threading

from ...models.schema.plant_data import DATED
from ..compiled.tables import Table
from ..core.engine import Engine, SolutionPool
from ..core.slices import Slices
from ..core.solution import Solution, in_time_order, joined, new_entries
from .dispatcher import Dispatcher, can_block
from .rule import Rule

# The span of each weight. Those that begin above 0 are drawn on a logarithmic scale.
_SPANS = {
    "horizon": (0.2, 30),
    "stretch": (0, 3),
    "allowance": (0, 2),
    "tail": (0.003, 1),
    "duration": (0, 2),
    "lead": (0.1, 30),
    "next_queue": (0.002, 1),
    "ahead": (0, 1.5),
    "idling": (0.5, 10),
    "greed": (0.5, 100),
    "patience": (0.01, 100),
    "same_branch": (0.03, 100),
    "same_order": (0.01, 10),
    "crowd": (2, 500),
    "padding": (1, 2.2),
    "foresight": (0.02, 1),
    "privilege": (0, 1),
}
_SERIAL_WEIGHTS = ["foresight", "privilege", "stretch", "greed", "patience", "lead", "padding", "same_branch"]
# So many rules are drawn afresh, before any is bred. It gives up after so many in a row with no gain: one for
# every few entries of a plan, within these limits.
_FRESH, _ENTRIES_A_FAILURE, _FAILURES = 6, 4, (4, 400)


class RuleEngine(Engine):
    """It sets out from the rule `best` and its `plan`, and has its share of the budget to itself.

    What suits one stretch of a long plan may not suit the next. So in the end it keeps ever more of its best plan, and
    tries rules on the rest. On guide paths, these also make up for the traffic so far.
    """

    def __init__(self, pool: SolutionPool, dispatcher: Dispatcher, best: Rule, plan: Solution | None) -> None:
        self._pool, self._best, self._plan, self.cost = pool, best, plan, plan.cost if plan else math.inf
        self._dispatchers, self._passes = {0: dispatcher}, dict[int, tuple[Rule, Table]]()
        self._slices, self._before = [Slices(pool.by_clock) for _ in pool.seeds], dispatcher.generated
        self._random, self._lock = random.Random(pool.seeds[0]), threading.Lock()
        self._drawn = self._failures = 0
        self._names, self._can_block = self._weights_that_matter(), can_block(pool.net)
        entries = len(pool.best.entries) if pool.best else math.inf
        self._most_failures = min(max(entries / _ENTRIES_A_FAILURE, _FAILURES[0]), _FAILURES[1])
        least, most = pool.params.rules_share_on_paths if pool.has_paths else pool.params.rules_share
        self._from = pool.progress() + pool.params.mending_share * (pool.is_priced and pool.net.marking.sums)
        self._until = self._from + (1 - self._from) * (most + (least - most) * pool.ease**0.5)

    @property
    def generated(self) -> int:
        return sum(each.generated for each in list(self._dispatchers.values())) - self._before

    @property
    def is_idle(self) -> bool:
        pool = self._pool
        is_due = self._from <= pool.progress() < self._until or pool.best is None
        return not is_due or self._failures >= self._most_failures or pool.is_solved

    def advance(self, thread: int, most: float) -> None:
        if thread not in self._dispatchers:
            self._dispatchers[thread] = Dispatcher(self._pool.evaluators[thread])
        if thread not in self._passes:
            self._begin_pass(thread)
        with self._slices[thread].next(most) as work:
            if not self._dispatchers[thread].advance(work):
                return
        rule, kept = self._passes.pop(thread)
        plan = self._finish_pass(thread, kept)
        with self._lock:
            self._failures = 0 if plan and plan.cost < self.cost else self._failures + 1
            if plan and plan.cost <= self.cost:
                self._best, self._plan, self.cost = rule, plan, plan.cost

    def _begin_pass(self, thread: int) -> None:
        pool, rule, kept = self._pool, self._draw(), new_entries()
        left = (self._until - pool.progress()) / max(1e-9, (self._until - self._from) * pool.params.tail_share)
        if self._plan and 0 < left < 1:
            kept = self._plan.entries[: int((1 - left) * len(self._plan.entries))]
        kept = kept if len(kept) and pool.evaluators[thread].replay(kept) else new_entries()
        self._passes[thread], most = (rule, kept), math.inf if pool.has_paths else self.cost
        self._dispatchers[thread].begin(rule, pool.evaluators[thread].space.state.copy() if len(kept) else None, most)

    def _finish_pass(self, thread: int, kept: Table) -> Solution | None:
        pool, dispatcher, evaluator = self._pool, self._dispatchers[thread], self._pool.evaluators[thread]
        is_whole = not len(kept) and not pool.has_paths
        if (is_whole and dispatcher.cost > self.cost) or not (plan := dispatcher.result()):
            return None
        if is_whole:
            return pool.submit(thread, plan)
        plan = evaluator.replay(joined(kept, in_time_order(plan.entries) if pool.has_paths else plan.entries))
        if plan and plan.cost < self.cost:
            pool.submit_routed(thread, plan)
        return plan

    def _draw(self) -> Rule:
        dice, changes = self._random, {}
        with self._lock:
            self._drawn += 1
            is_fresh = (self._drawn <= _FRESH and not self._best.foresight) or self.cost == math.inf
            names = _SERIAL_WEIGHTS if self._best.foresight else self._names
            step = 0.4 * 0.1 ** dice.random()
            for name in names if is_fresh else dice.sample(names, dice.randint(1, 4)):
                at = dice.random() if is_fresh else _share_of(name, getattr(self._best, name)) + dice.gauss(0, step)
                changes[name] = _weight_at(name, min(1, max(0, at)))
            if self._can_block and not self._best.foresight and dice.random() < (0.5 if is_fresh else 0.1):
                changes["caution"] = 1 - self._best.caution
            return self._best._replace(**changes)

    def _weights_that_matter(self) -> list[str]:
        net = self._pool.net
        names = ["tail", "next_queue", "ahead", "idling", "allowance"]
        names += ["horizon", "stretch"] * (net.objective in DATED) + ["duration"] * (not net.marking.sums)
        names += ["greed", "patience"] * any(net.model.sizes[state.job.part].widest > 1 for state in net.jobs)
        names += ["lead", "crowd"] * (can_block(net) or net.model.arrays.has_transport)
        names += ["padding"] * self._pool.has_paths
        return names + ["same_branch", "same_order"] * self._pool.is_priced


def _weight_at(name: str, share: float) -> float:
    low, high = _SPANS[name]
    if share == 1 and name in ("patience", "crowd"):
        return math.inf
    return low * (high / low) ** share if low else high * share


def _share_of(name: str, weight: float) -> float:
    low, high = _SPANS[name]
    weight = min(high, max(low, weight))
    return math.log(weight / low) / math.log(high / low) if low else weight / high
