"""What a planner is asked, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...models.plans.action import Action
from ...models.plans.snapshot import Snapshot
from ...models.plans.totals import Totals
from ...models.schema.plant import Objective, Plant
from ..dispatch.priority_rules import Rule


@dataclass(frozen=True)
class Problem:
    """`waiting` is what has not started of the current plan. A new one can take effect `delay` ticks from now.

    With `keep`, the current plan stays as it is, and only new work is planned. `check_in` is called often by the
    thread that plans, and may raise to give up. A `rule` takes the place of the search. `price` is that of a change to
    the current plan, and `algorithm` the text that picks a search, as in `Settings`. `on_bound` hears the seconds and
    each better lower bound.
    """

    plant: Plant
    objective: Objective
    snapshot: Snapshot
    waiting: Sequence[Action] = ()
    delay: int = 0
    keep: bool = False
    seed: int = 0
    threads: int | None = None
    algorithm: str = "auto"
    rule: Rule | None = None
    price: float = 0
    check_in: Callable[[], None] = lambda: None
    on_bound: Callable[[float, float], object] = lambda seconds, bound: None


class Incumbent(NamedTuple):
    """A plan that was the best so far. `held` are the jobs that it puts off until some day, with the reason.

    `totals` and `value` leave those out, and count the jobs that were complete before. `cost` is that of the search's
    net. Plans are compared by `merit`: the cost with the price of change, and then the flow time.
    """

    actions: list[Action]
    totals: Totals
    value: float
    held: dict[str, str]
    cost: float
    merit: tuple[float, float]


class Outcome(NamedTuple):
    """`values` has (seconds, value) for each incumbent. If there is a current plan, `first` is that, with new work.

    `account` is what one of the papers' searches adds to the report.
    """

    first: Incumbent
    best: Incumbent
    lower_bound: float
    optimal: bool
    frozen: list[str]
    values: list[tuple[float, float]]
    generated: int
    account: dict[str, Any]
