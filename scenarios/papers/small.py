"""The papers' worked examples."""

from functools import partial

from .tables import Data, Family, machines, route, shop

_XIONG_LOTS = ((5, 5, 2, 2), (8, 8, 4, 4), (10, 10, 6, 6))


def _two_by_two() -> Data:
    """Baruwa 2015, section 2.5."""
    return shop(machines(2), [route("M1:6 M2:7"), route("M1:5 M2:10")])


def _two_robots() -> Data:
    """Huang and Zhou 2022, as in Table IV of He et al. 2025, whose choice r1(4) is read as r3(4)."""
    routes = [route("M1:3 M3:4|M4:2 M1:4 M5:3 M2:5"), route("M2:2 M6:4 M1:4 M4:3 M1:5")]
    return shop(machines(6, output_buffer=0), routes)


def _hybrid() -> Data:
    """One reading of Table 1 of Cherif et al. 2021, which is partly unreadable."""
    both = {"any_order": [{"sequence": route("r5:2 r6:4")}, {"sequence": route("r2+r7:5 r3+r8:5")}]}
    resources = {f"r{number}": {} for number in range(1, 10)}
    return shop(resources, [route("r1+r7:5 r2:4 r3:2 r4+r9:5"), [both, *route("r9:2")]])


def _xiong(lots: tuple[int, ...]) -> Data:
    """The shop of Xiong and Zhou 1998, with the lots of Huang et al. 2009."""
    jobs = ("M1:2 M2:3 M3:4", "M3:4 M1:2 M2:2", "M1:3 M3:5 M2:3", "M2:3 M3:4 M1:3")
    return shop(machines(3), [route(job) for job in jobs], lots)


FAMILY = Family(
    "small",
    "Worked examples, with alternatives, free order and shared tools.",
    "Baruwa 2015 (two-by-two), Huang and Zhou 2022 (two-robots), Cherif et al. 2021 (hybrid),"
    " Xiong and Zhou 1998 (xiong)",
    {"two-by-two": _two_by_two, "two-robots": _two_robots, "hybrid": _hybrid}
    | {"xiong-{}-{}-{}-{}".format(*lots): partial(_xiong, lots) for lots in _XIONG_LOTS},
)
