"""Weighted tardiness for each job, when the orders of `factory` come again every 5,000 s.

The budget is 1 s. In the full form, the figure is the median of three seeds.
"""

from collections.abc import Iterator
from statistics import median

from retakt.models import Plant
from retakt.scenarios import open_plant

from ..report import Target
from .checked import solved
from .inputs import Inputs

REPEATS, INTERVAL, MOST_LATENESS = (5, 15), 5000, 300


def repeated_factory(times: int) -> Plant:
    data = open_plant("factory").model_dump(by_alias=True, exclude_unset=True)
    orders = [
        order
        | {"id": f"{order['id']}-{turn + 1}"}
        | {key: order.get(key, 0) + turn * INTERVAL for key in ("release", "due")}
        for turn in range(times)
        for order in data["orders"]
    ]
    return Plant.model_validate(data | {"name": f"factory-x{times}", "objective": "tardiness", "orders": orders})


def measure(inputs: Inputs) -> Iterator[Target]:
    for times in REPEATS:
        jobs = len(repeated_factory(times).jobs())
        first = solved(repeated_factory(times), time=0).value / jobs
        late = median(solved(repeated_factory(times), time=1, seed=seed).value for seed in inputs.seeds) / jobs
        work, peer = f"{times} times ({jobs} jobs)", f"`--time 0`: {first:,.0f} s"
        yield Target(work, f"at most {MOST_LATENESS} s", f"{late:,.0f} s", late <= MOST_LATENESS, peer=peer)
