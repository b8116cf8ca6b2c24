"""The tokens of the net at one moment, and all else that holds for one search only: dates, pins and outages.

What firings change is one flat row of integers, the state, so that it is quick to save and to compare. It has four
fields for each job and piece, a stamp for each unit and buffer slot, three fields for each crane and each host with
setups, and four for each vehicle. A stamp is the time from which a token is free.
"""

from typing import NamedTuple

import numpy as np

from ..compiled.tables import LAST_STAMP, Index, Table, record

# The stamp of a unit or slot that a part holds, and the time of a firing that has to wait for one.
TAKEN = LAST_STAMP

# The fields of a job or piece. It is `AT` a host or, on a vehicle, at that vehicle.
READY, STAGE, WHERE, AT, FIELDS = range(5)
# Where it can be. A job that has not begun is in the `OUTPUT` of the depot. A piece is `DONE` outside its visit.
OUTPUT, ON_HOST, INPUT, DELIVERED, IN_CELL, ON_VEHICLE, IN_BUCKET, IN_GRIPPER, BACK, DONE = range(10)
# The fields of a vehicle, whose `CARGO` is bound for the host `GOAL`. It has as many as a job.
FREE, STAND, CARGO, GOAL = range(4)
# The other fields of a crane, and those of a host with setups.
POSITION, HANDS = 1, 2
LAST, PREPARED = 1, 2

# The host h has the rooms `ROOMS * h` + each of these.
UNITS, INPUT_BUFFER, OUTPUT_BUFFER, ROOMS = range(4)
ROOM = record(first_slot=Index, end_slot=Index, is_limited=np.bool_)
# Nothing is put on the host before it `opens`. No vehicle is there before it is `reached`, as far as a search without
# traffic can tell. `fixture` is where the fields of its setups or its crane begin.
SITE = record(opens=np.int64, reached=np.int64, fixture=Index, has_setups=np.bool_)
# A job or piece. The job's piece number n is the token `pieces + n`. Jobs of one `sort` can trade places in a plan.
# If it `has_pins`, the edge e is ruled out by `barred[first_barred + e]`. Its operation o has the anchor `anchors + o`.
# A job that `is_aside` counts in no cost. A piece sets out from the stage `first_stage`.
TOKEN = record(
    items=np.int64,
    due=np.int64,
    weight=np.float64,
    job=Index,
    pieces=Index,
    piece_count=Index,
    sort=Index,
    first_stage=Index,
    anchors=np.int64,
    first_barred=np.int64,
    has_pins=np.bool_,
    is_aside=np.bool_,
)


class Marking(NamedTuple):
    """`start` is the first state. In it, the vehicles' fields begin at `fleet`.

    A search without traffic uses no vehicle before its time in `freed`. If the objective `sums`, each job adds its
    weighted lateness to `cost`. If not, the cost is the latest end, and at least `cost`.
    """

    tokens: Table
    rooms: Table
    sites: Table
    barred: Table
    freed: Table
    start: Table
    fleet: int
    cost: float
    sums: bool
