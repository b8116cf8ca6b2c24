"""Weighted tardiness on `machine-shop`, beside each of retakt's dispatching policies in a run with no disruption.

We have no CP-SAT model with handovers between shifts. In the full form, a value is the median of three seeds.
"""

from collections.abc import Iterator
from statistics import median

from retakt.controller import Settings
from retakt.controller.online.policies import POLICIES
from retakt.models import Scenario
from retakt.scenarios import open_plant, simulate

from ..report import Target
from .checked import require_valid, solved
from .figures import share_of, with_time
from .inputs import Inputs

SHARE = 0.8


def measure(inputs: Inputs) -> Iterator[Target]:
    calm, values = Scenario(plant=open_plant("machine-shop")), {}
    for name in (name for name, policy in POLICIES.items() if policy.rule):
        require_valid(calm.plant, run := simulate(calm, Settings(policy=name)), name)
        values[f"`{name}`"] = run.tardiness
        yield Target(f"`{name}`", "", f"{run.tardiness:,.0f}")
    first = solved(open_plant("machine-shop"), time=0)
    yield Target("`--time 0`, the best of the planner's own rules", "", with_time(first))
    value = median(solved(open_plant("machine-shop"), time=1, seed=seed).value for seed in inputs.seeds)
    best = min(values, key=values.__getitem__)
    yield share_of("1 s", value, SHARE, best, values[best])
    yield share_of("1 s", value, SHARE, "`--time 0`", first.value)
