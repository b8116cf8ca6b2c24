"""Shops without buffers, which can deadlock.

The `fms` shops are those of L. Han, K. Xing, X. Chen and F. Xiong (2015), with the times in Table I of Z. He, N. Li,
N. Ran and L. Li, arXiv:2505.12862, 2025. The `robotic` cell is that of B. Huang, M. Zhou, A. Abusorrah and
K. Sedraoui (2022).
"""

from functools import partial
from itertools import product

from .tables import Data, Family, machines, route, shop

_CAPACITIES_AND_LOTS = product((1, 2, 3, 4), (5, 10, 20, 30, 50))


def _fms(capacity: int, lot: int) -> Data:
    routes = [route("M1:25 M2:23|M3:20 M4:27"), route("M4:26 M3:21 M1:24")]
    return shop(machines(4, capacity=capacity, output_buffer=0), routes, [lot] * 2)


def _robotic(lot: int) -> Data:
    # The first three are robots, which hold one part.
    resources = machines(7, capacity=2, output_buffer=0) | machines(3, output_buffer=0)
    either = {"one_of": [{"sequence": route("M4:2 M2:6 M5:2")}, {"sequence": route("M6:1 M2:3 M7:4")}]}
    routes = [route("M2:2 M5:4 M2:5"), [*route("M1:3"), either, *route("M3:4")], route("M3:6 M7:3 M2:4 M6:6 M1:2")]
    return shop(resources, routes, [lot] * 3)


FAMILY = Family(
    "blocking",
    "Shops without buffers, which can deadlock: 3 to 100 jobs.",
    "Han et al. 2015 (fms) and Huang et al. 2022 (robotic), as in He et al. 2025",
    {f"fms{number:02}": partial(_fms, *each) for number, each in enumerate(_CAPACITIES_AND_LOTS, 1)}
    | {f"robotic-{lot}": partial(_robotic, lot) for lot in range(1, 9)},
)
