"""The few rules that every plan starts from. Between them, they are good on most plants."""

import math
import sys
from collections.abc import Callable

import numpy as np

from ...models.schema.plant_data import DATED
from ..compiled.tables import Table
from ..core.marked_net import MarkedNet
from ..core.solution import Solution
from .dispatcher import Dispatcher, can_block, has_limited_room
from .rule import Rule

_FOR_A_SUM = (
    Rule(),
    Rule(horizon=2, stretch=1.5, greed=12, ahead=0.5),
    Rule(horizon=4, stretch=1, greed=30, ahead=0.3, tail=0.1),
    Rule(horizon=0.3, stretch=1, greed=3),
    Rule(horizon=3, stretch=1, allowance=0.5, greed=6, ahead=0.5, next_queue=0.05, lead=3),
    Rule(horizon=30, stretch=0, greed=12, tail=0.3, lead=3),
)
_FOR_THE_MAKESPAN = (
    Rule(tail=0.1, greed=2, lead=1),
    Rule(tail=0.3, duration=0.6, greed=6, lead=3, ahead=0.3),
    Rule(tail=0.02, greed=3, lead=2, next_queue=0.3),
)
# Where parts block one another, a job must not wait long for its best branch, nor take up room before it is urgent.
_FOR_A_SUM_WITH_BLOCKING = (
    Rule(horizon=0.3, stretch=1.6, allowance=1.5, greed=2, patience=0.2, lead=3, next_queue=0.04),
    Rule(horizon=1, stretch=1.5, allowance=1, greed=2, patience=0.3, lead=3, next_queue=0.04),
    Rule(horizon=1, stretch=1.5, greed=2, patience=0.5, caution=0),
)
_FOR_THE_MAKESPAN_WITH_BLOCKING = (
    Rule(tail=0.05, greed=2, patience=0.2, lead=3, next_queue=0.04),
    Rule(tail=0.3, duration=0.6, greed=2, patience=0.5, lead=3, caution=0),
)
# With these, devices wait for an urgent job, and so keep the floor from filling up. They need only a wide limit.
_LOOKING_AHEAD = (
    Rule(horizon=0.6, stretch=1.4, allowance=1, greed=2, patience=0.05, tail=0.1, ahead=0.55, idling=7),
    Rule(foresight=0.08, privilege=0.3, stretch=1.2, greed=2, patience=0.025, lead=0.35),
)
# Above so many jobs, a serial rule takes too long.
_MOST_SERIAL_JOBS = 200
PADDING = 1.5
# The weights of the current order that are tried on a plant with people.
_LEANINGS = 0.3, 1, 4
# A floor that fills up comes nearly to a standstill. So rules are tried that fill only these shares of its places.
_FILLS = (0.62, 0.4)
# No more places than this count for one room.
_LARGEST_ROOM = 8
# Once there is a plan, a pass is given up after so many times the work of the best, and at least after so much.
_PATIENCE, _LEAST_PATIENCE = 3, 1_000_000
# After so much work in all, only those rules are tried that must be.
_MOST_WORK = 8_000_000


def crowds(net: MarkedNet) -> list[float]:
    """The limits to try on the number of jobs under way. The last is none."""
    rooms = net.marking.rooms
    places = np.minimum(rooms["end_slot"] - rooms["first_slot"], _LARGEST_ROOM).sum()
    limits = {max(2, round(fill * places)) for fill in _FILLS} if has_limited_room(net) else set[int]()
    return [*sorted((each for each in limits if each < len(net.open_jobs)), reverse=True), math.inf]


def first_rules(net: MarkedNet) -> list[Rule]:
    rules = _FOR_A_SUM if net.marking.sums else _FOR_THE_MAKESPAN
    blocking = _FOR_A_SUM_WITH_BLOCKING if net.marking.sums else _FOR_THE_MAKESPAN_WITH_BLOCKING
    if has_limited_room(net):
        rules = *blocking, *rules[:2]
    elif can_block(net):
        rules = rules[-2], blocking[0], *rules[:-2], rules[-1]
    return [rule._replace(padding=PADDING if net.model.road_map else 1) for rule in rules]


def loyal_rules(net: MarkedNet) -> list[Rule]:
    """They keep close to the current plan."""
    if net.model.has_crews and not has_limited_room(net):
        # Where people change shifts, a strict order loses a night for each small delay. So these keep only the hosts.
        rules = _FOR_A_SUM[:3] if net.marking.sums else _FOR_THE_MAKESPAN
        return [rule._replace(same_branch=1000, same_order=each, ahead=0) for rule in rules for each in _LEANINGS]
    if can_block(net):
        return [Rule(same_branch=100, same_order=100, on_time=1, lead=0, caution=caution) for caution in (0, 1)]
    return [first_rules(net)[1]._replace(same_branch=100, same_order=3, ahead=1, padding=1)]


class FirstPasses:
    """`plans` are those that got through, each with its rule, the cheapest first. They set out from the `state`."""

    def __init__(
        self,
        net: MarkedNet,
        dispatcher: Dispatcher,
        state: Table | None = None,
        check_in: Callable[[], None] = lambda: None,
    ) -> None:
        self._dispatcher, self._state, self._check_in = dispatcher, state, check_in
        self._costs_are_true = net.model.road_map is None
        self.plans: list[tuple[Solution, Rule]] = []
        self._patience, before = sys.maxsize // 2, dispatcher.generated
        first, *others = first_rules(net)
        for crowd in crowds(net):
            self.play(first._replace(crowd=crowd))
        best = self.plans[0][1].crowd if self.plans else math.inf
        for number, rule in enumerate(others):
            if not (number and self.plans and dispatcher.generated - before > _MOST_WORK):
                self.play(rule._replace(crowd=best))
        for rule in _LOOKING_AHEAD if net.objective in DATED and has_limited_room(net) else ():
            is_quick = not rule.foresight or len(net.open_jobs) <= _MOST_SERIAL_JOBS
            if is_quick and dispatcher.generated - before <= _MOST_WORK:
                self.play(rule._replace(crowd=crowds(net)[0], padding=1 if rule.foresight else first.padding))

    def play(self, rule: Rule) -> None:
        dispatcher, before = self._dispatcher, self._dispatcher.generated
        self._check_in()
        dispatcher.begin(rule, self._state, self.plans[0][0].cost if self.plans and self._costs_are_true else math.inf)
        if dispatcher.advance(self._patience) and (plan := dispatcher.result()):
            self.plans.append((plan, rule))
            self.plans.sort(key=lambda each: each[0][:2])
            if self.plans[0][0] is plan:
                self._patience = max(_LEAST_PATIENCE, _PATIENCE * (dispatcher.generated - before))
