"""Four machines served by AGVs: ten job sets on four layouts, and their variants.

From U. Bilge and G. Ulusoy, "A time window approach to simultaneous scheduling of machines and material handling system
in an FMS", Operations Research 43(6), 1995. The name `ex53` is job set 5 on layout 3.
"""

from functools import partial
from itertools import pairwise, product

from .tables import Data, Family, machines, route, shop

_JOB_SETS = {
    1: "M1:8 M2:16 M4:12, M1:20 M3:10 M2:18, M3:12 M4:8 M1:15, M4:14 M2:18, M3:10 M1:15",
    2: "M1:10 M4:18, M2:10 M4:18, M1:10 M3:20, M2:10 M3:15 M4:12, M1:10 M2:15 M4:12, M1:10 M2:15 M3:12",
    3: "M1:16 M3:15, M2:18 M4:15, M1:20 M2:10, M3:15 M4:10, M1:8 M2:10 M3:15 M4:17, M2:10 M3:15 M4:8 M1:15",
    4: "M4:11 M1:10 M2:7, M3:12 M2:10 M4:8, M2:7 M3:10 M1:9 M3:8, M2:7 M4:8 M1:12 M2:6, M1:9 M2:7 M4:8 M2:10 M3:8",
    5: "M1:6 M2:12 M4:9, M1:18 M3:6 M2:15, M3:9 M4:3 M1:12, M4:6 M2:15, M3:3 M1:9",
    6: "M1:9 M2:11 M4:7, M1:19 M2:20 M4:13, M2:14 M3:20 M4:9, M2:14 M3:20 M4:9, M1:11 M3:16 M4:8, M1:10 M3:12 M4:10",
    7: "M1:6 M4:6, M2:11 M4:9, M2:9 M4:7, M3:16 M4:7, M1:9 M3:18, M2:13 M3:19 M4:6, M1:10 M2:9 M3:13, M1:11 M2:9 M4:8",
    8: "M2:12 M3:21 M4:11, M2:12 M3:21 M4:11, M2:12 M3:21 M4:11, M2:12 M3:21 M4:11, M1:10 M2:14 M3:18 M4:9,"
    " M1:10 M2:14 M3:18 M4:9",
    9: "M3:9 M1:12 M2:9 M4:6, M3:16 M2:11 M4:9, M1:21 M2:18 M4:7, M2:20 M3:22 M4:11, M3:14 M1:16 M2:13 M4:9",
    10: "M1:11 M3:19 M2:16 M4:13, M2:21 M3:16 M4:14, M3:8 M2:10 M1:14 M4:9, M2:13 M3:20 M4:10, M1:9 M3:16 M4:18,"
    " M2:19 M1:21 M3:11 M4:15",
}

_STATIONS = ("LU", "M1", "M2", "M3", "M4")
# Travel times: a row for each station of departure.
_LAYOUTS = {
    1: ((0, 6, 8, 10, 12), (12, 0, 6, 8, 10), (10, 6, 0, 6, 8), (8, 8, 6, 0, 6), (6, 10, 8, 6, 0)),
    2: ((0, 4, 6, 8, 6), (6, 0, 2, 4, 2), (8, 12, 0, 2, 4), (6, 10, 12, 0, 2), (4, 8, 10, 12, 0)),
    3: ((0, 2, 4, 10, 12), (12, 0, 2, 8, 10), (10, 12, 0, 6, 8), (4, 6, 8, 0, 2), (2, 4, 6, 12, 0)),
    4: ((0, 4, 8, 10, 14), (18, 0, 4, 6, 10), (20, 14, 0, 8, 6), (12, 8, 6, 0, 6), (14, 14, 12, 6, 0)),
}
_PAIRS = list(product(_JOB_SETS, _LAYOUTS))

# With short trips, a last digit 0 doubles the processing times, and a 1 triples them.
_DOUBLED = [(jobs, layout, 0) for jobs, layout in _PAIRS if (jobs, layout) not in ((2, 4), (4, 4), (5, 4))]
_TRIPLED = [(jobs, 4, 1) for jobs in (2, 3, 4, 5, 7)]

# Guide paths whose shortest ways are the times of layout 1. Each machine's node lies between the two one-way lanes.
_ONE_WAY_LANES = ((0, 5, 6, 7, 8, 9, 10, 0), (14, 13, 12, 11))
_TWO_WAY_SEGMENTS = ((1, 6), (1, 11), (2, 7), (2, 12), (3, 8), (3, 13), (4, 9), (4, 14))
_VEHICLE_NODES = (0, 10, 8, 4)


def _shop(job_set: int, scale: int = 1) -> Data:
    return shop(machines(4), [route(job, scale) for job in _JOB_SETS[job_set].split(",")])


def _direct_trips(layout: int, speed: int = 1, return_to_depot: bool = False) -> Data:
    travel = {
        origin: {target: time // speed for target, time in zip(_STATIONS, row, strict=True) if target != origin}
        for origin, row in zip(_STATIONS, _LAYOUTS[layout], strict=True)
    }
    return {"depot": "LU", "return_to_depot": return_to_depot, "vehicles": {"V1": "LU", "V2": "LU"}, "travel": travel}


def _with_long_trips(job_set: int, layout: int, return_to_depot: bool) -> Data:
    return _shop(job_set) | {"transport": _direct_trips(layout, return_to_depot=return_to_depot)}


def _with_short_trips(job_set: int, layout: int, digit: int) -> Data:
    return _shop(job_set, scale=2 + digit) | {"transport": _direct_trips(layout, speed=2)}


def _with_zones(job_set: int, fleet: int) -> Data:
    paths = [{"from": f"n{a}", "to": f"n{b}", "time": 2} for lane in _ONE_WAY_LANES for a, b in pairwise(lane)]
    paths += [{"from": f"n{a}", "to": f"n{b}", "time": 2, "two_way": True} for a, b in _TWO_WAY_SEGMENTS]
    transport = {
        "depot": "LU",
        "vehicles": {f"V{number}": f"n{node}" for number, node in enumerate(_VEHICLE_NODES[:fleet], 1)},
        "stations": {station: f"n{node}" for node, station in enumerate(_STATIONS)},
        "paths": paths,
    }
    return _shop(job_set) | {"transport": transport}


FAMILIES = (
    Family(
        "agv",
        "Four machines and two AGVs: ten job sets on four layouts.",
        "Bilge and Ulusoy 1995",
        {f"ex{jobs}{layout}": partial(_with_long_trips, jobs, layout, False) for jobs, layout in _PAIRS},
    ),
    Family(
        "agv-exit",
        "The AGV instances, with finished jobs taken back to the depot.",
        "Bilge and Ulusoy 1995, with the objective of Baruwa 2015, Table 7.4",
        {f"ex{jobs}{layout}-exit": partial(_with_long_trips, jobs, layout, True) for jobs, layout in _PAIRS},
    ),
    Family(
        "agv-short-trips",
        "The AGV instances, with trips halved and processing times doubled or tripled.",
        "Bilge and Ulusoy 1995",
        {"ex{}{}{}".format(*each): partial(_with_short_trips, *each) for each in sorted(_DOUBLED + _TRIPLED)},
    ),
    Family(
        "zones",
        "The ten job sets with two to four AGVs on 15 zones, rebuilt from layout 1, and a free choice of route.",
        "Baruwa 2015, chapter 8, on the job sets of Bilge and Ulusoy 1995",
        {f"ex{jobs}1-v{fleet}": partial(_with_zones, jobs, fleet) for jobs, fleet in product(_JOB_SETS, (2, 3, 4))},
    ),
)
