"""The tokens of the net at one moment, and all else that holds for one search only: dates, pins and outages.

What firings change is one flat row of integers, the state, so that it is quick to save and to compare. It has four
fields for each job and piece, a stamp for each unit and buffer slot, three fields for each crane and each host with
setups, and four for each vehicle. A stamp is the time from which a token is free. Batches, orders, waits, crews and
batteries have fields only where there are any.
"""

from typing import NamedTuple

import numpy as np

from ..compiled.tables import LAST_STAMP, Index, Table, record

# The stamp of a unit or slot that a part holds, and the time of a firing that has to wait for one.
TAKEN = LAST_STAMP
# For the time of a firing that its job or piece cannot make from where it is.
IMPOSSIBLE = TAKEN + 1
# A job that is loaded into a batch is ready at LOADED + its operation. Each order that it waits for adds PENDING.
LOADED, PENDING = TAKEN + 1, 2 * (TAKEN + 1)

# The fields of a job or piece. It is `AT` a host or, on a vehicle, at that vehicle.
READY, STAGE, WHERE, AT, FIELDS = range(5)
# Where it can be. A job that has not begun is in the `OUTPUT` of the depot. A piece is `DONE` outside its visit.
OUTPUT, ON_HOST, INPUT, DELIVERED, IN_CELL, ON_VEHICLE, IN_BUCKET, IN_GRIPPER, BACK, DONE = range(10)
# The fields of a vehicle, whose `CARGO` is bound for the host `GOAL`. It has as many as a job.
FREE, STAND, CARGO, GOAL = range(4)
# The other fields of a crane, and those of a host with setups.
POSITION, HANDS = 1, 2
LAST, PREPARED = 1, 2
# Those of a host's next batch. Its end is NONE until it is closed.
BATCH_KEY, BATCH_SIZE, BATCH_START, BATCH_WORK, BATCH_END = range(5)
# Those of an order: its open jobs, the last completion, and the weight that is counted for its being late.
ORDER_LEFT, ORDER_END, ORDER_COUNTED, ORDER_FIELDS = range(4)
# Those of a battery, and before the first of them those of all: whether one has gone below its `LOWEST` level.
LEVEL, LOWEST, BATTERY_FIELDS = range(3)
TRIPS_LEFT, OVERDRAWN = range(2)

# The host h has the rooms `ROOMS * h` + each of these.
UNITS, INPUT_BUFFER, OUTPUT_BUFFER, ROOMS = range(4)
ROOM = record(first_slot=Index, end_slot=Index, is_limited=np.bool_)
# Nothing is put on the host before it `opens`. No vehicle is there before it is `reached`, as far as a search without
# traffic can tell. `fixture` is where the fields of its setups or its crane begin, and `batch` those of its next batch.
SITE = record(opens=np.int64, reached=np.int64, fixture=Index, batch=np.int32, has_setups=np.bool_)
# A job or piece. The job's piece number n is the token `pieces + n`. Jobs of one `sort` can trade places in a plan.
# If it `has_pins`, the edge e is ruled out by `barred[first_barred + e]`. Its operation o has the anchor `anchors + o`.
# A job that `is_aside` counts in no cost. A piece sets out from the stage `first_stage`. Its `amount` is in
# thousandths of an item, and its `order` is NONE unless that has a row.
TOKEN = record(
    amount=np.int64,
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
    has_waits=np.bool_,
    order=np.int32,
    first_fixed=Index,
    end_fixed=Index,
)
# Its followers are the jobs that come after it. They have at least a `tail` of work, and so much `weight` in all. The
# most urgent is `due` then, after so much `work`. If it `is_pressed`, one of them has a fixed step.
ORDER = record(
    first_follower=Index,
    end_follower=Index,
    tail=np.int64,
    due=np.int64,
    work=np.int64,
    weight=np.float64,
    is_pressed=np.bool_,
)
FIXED = record(step=np.int64, start=np.int64)
# The fixed `operation` of that job needs one of these `candidates` at its `start`.
NEED = record(start=np.int64, token=np.int64, operation=np.int64, first_candidate=np.int64, end_candidate=np.int64)


class Marking(NamedTuple):
    """`start` is the first state. In it, the vehicles' fields begin at `fleet`, and the orders' at `accounts`.

    From `rests` on, it has for each job when its waits are over, as far as they do not depend on its next operation.

    A search without traffic uses no vehicle before its time in `freed`. If the objective `sums`, each job adds its
    weighted lateness to `cost`. If not, the cost is the latest end, and at least `cost`. With a `fee`, each late
    order adds that for each of its weight, in place of lateness. Each tick by which a fixed step is late adds the
    `penalty`, and is counted in the field `missed`.
    """

    tokens: Table
    rooms: Table
    sites: Table
    barred: Table
    freed: Table
    orders: Table
    followers: Table
    fixed: Table
    needs: Table
    candidates: Table
    start: Table
    fleet: int
    batteries: int
    accounts: int
    rests: int
    crew: int
    missed: int
    cost: float
    fee: float
    penalty: float
    sums: bool
