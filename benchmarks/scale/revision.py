"""From the controller's hearing of an event to its first revision, and where a budget of 1 s goes.

Breakdowns, repairs, orders and cancellations take turns. The times are from a paced run over MQTT, with an event every
2 s and the plant in the same process. The share of compiled code is from a run in lockstep, in one thread. The aims are
for the medians.
"""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

from retakt.controller import Settings
from retakt.controller.compiled.jit import kernel_seconds
from retakt.models import Plant, RetaktError, Scenario
from retakt.models.wire.messages import (
    BrokeDown,
    ControllerMessage,
    JobChanged,
    OrderPlaced,
    Plan,
    PlantMessage,
    Repaired,
)
from retakt.scenarios import open_plant, run, simulate

from ..report import Target
from .checked import require_valid, solved
from .disruptions import TRIGGERS, disrupted
from .figures import times_as_long
from .inputs import Inputs
from .yardstick import Shop

# It has 7,000 open operations on average while the events come.
SHOP = Shop(1, 1050, 30, 3)
ROUNDS, QUICK_ROUNDS = 6, 2
# Longer than the budget, so that each event finds the controller idle.
WALL_SECONDS_APART = 2
LEAST_SHARE = 0.8


def measure(inputs: Inputs) -> Iterator[Target]:
    rounds = QUICK_ROUNDS if inputs.quick else ROUNDS
    yield from _measure("`factory`", partial(open_plant, "factory"), rounds, gap=60, unit=1, most=0.02)
    load, rule = partial(inputs.rules.plant, SHOP), inputs.rules.seconds_of_a_pass(SHOP)
    yield from _measure("7,000 open operations", load, rounds, gap=30, unit=60, most=0.2, rule=rule)


def _measure(
    name: str, load: Callable[[], Plant], rounds: int, *, gap: float, unit: float, most: float, rule: float = 0
) -> Iterator[Target]:
    """The `gap` between events is in the plant's unit, which has `unit` seconds. A rule's pass takes `rule`."""
    first = solved(load(), time=0).search.seconds
    scenario, end = disrupted(load(), rounds, gap)
    paced = run(scenario, Settings(), speed=gap * unit / WALL_SECONDS_APART)
    require_valid(scenario.plant, paced, "the paced run", may_end_early=True)
    seconds = [each.seconds for each in paced.revisions if each.trigger in TRIGGERS and each.at < end]
    shares = _compiled_shares(*disrupted(load(), rounds, gap))
    if not seconds or not shares:
        raise RetaktError(f"{name}: no event was answered")
    peers = {"`--time 0`": first, "one pass of a rule": rule}
    yield Target(
        f"{name}: first revision, {len(seconds)} events",
        f"{most * 1000:g} ms",
        f"{median(seconds) * 1000:,.0f} ms; at worst {max(seconds) * 1000:,.0f} ms",
        median(seconds) <= most,
        peer="; ".join(times_as_long(median(seconds), peer, theirs) for peer, theirs in peers.items() if theirs),
    )
    reached = f"{median(shares):.0%}; at worst {min(shares):.0%}"
    yield Target(f"{name}: compiled search", f"at least {LEAST_SHARE:.0%}", reached, median(shares) >= LEAST_SHARE)


def _compiled_shares(scenario: Scenario, end: float) -> list[float]:
    shares: list[float] = []
    before: float | None = None

    def watch(message: PlantMessage | ControllerMessage) -> None:
        nonlocal before
        if isinstance(message, BrokeDown | Repaired | OrderPlaced | JobChanged) and before is None:
            before = kernel_seconds()
        elif isinstance(message, Plan) and before is not None:
            if message.trigger in TRIGGERS and message.at < end:
                shares.append((kernel_seconds() - before) / message.seconds)
            before = None

    result = simulate(scenario, Settings(threads=1), observer=watch)
    require_valid(scenario.plant, result, "the run in lockstep", may_end_early=True)
    return shares
