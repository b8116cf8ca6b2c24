"""A plant as a coloured, timed Petri net in flat arrays. It is built once, and knows no job, date or outage.

A job's token is coloured by the stage of its route and by where it is. So one transition for each operation serves
all jobs, and so does one for each way to move a part. `step` says what they take and give.
"""

from typing import NamedTuple

import numpy as np

from ..compiled.tables import Index, Table, record

NONE = -1

# A host is a resource, a cell, or a station that only holds parts, such as the depot. If it `keeps` them, its output
# buffer is limited. A cell and its machines have the number of that `cell`. `position` is where the crane serves a
# machine, or `in` for the cell itself. Vehicles serve a host at its `stand`, and `row` is its row of `trips`.
# Its `calendar` includes its `maintenance`. `setters` is the seat of those who set it up, or NONE.
HOST = record(
    cell=np.int32,
    position=np.int32,
    out_position=np.int32,
    stand=np.int32,
    row=np.int32,
    calendar=np.int32,
    maintenance=np.int32,
    setters=np.int32,
    batch=np.int32,
    move=np.int64,
    handle=np.int64,
    keeps=np.bool_,
    lifts=np.bool_,
    is_terminal=np.bool_,
)
# One with pieces is a visit to a cell. If just one edge has the operation, that leads from `source` to `target`.
# `family` is NONE on a host without setups, and `detail` for a plain operation. One with seats has no tools.
OPERATION = record(
    time=np.int64,
    time_each=np.int64,
    host=Index,
    source=np.int32,
    target=np.int32,
    family=np.int32,
    calendar=np.int32,
    first_tool=Index,
    end_tool=Index,
    first_piece=Index,
    end_piece=Index,
    step=Index,
    detail=np.int32,
)
PAUSE, AVOID, RUN = range(3)
# The seats after the first are needed for so much working time as it is `attended`. Operations of one `batch_key` can
# share a batch. If it `may_wait`, a wait can come just before it.
DETAIL = record(
    attended=np.int64,
    first_seat=np.int64,
    end_seat=np.int64,
    batch_key=np.int64,
    when_closed=np.int8,
    hands_over=np.bool_,
    may_wait=np.bool_,
)
# A place in an operation, and the hosts that can have it.
SEAT = record(first_member=np.int64, end_member=np.int64)
# The waits `before` and `after` the operation of an edge.
LAG = record(before=np.int64, after=np.int64)
# Its own `rows` of trips begin there. A battery that is `full` at 0 is none. It keeps the `least` as its reserve.
# None of its shortest ways is longer than the `span`.
VEHICLE = record(
    rows=np.int64,
    calendar=np.int32,
    maintenance=np.int32,
    full=np.int64,
    least=np.int64,
    charge=np.int64,
    span=np.int64,
)
CHARGER = record(stand=np.int32, row=np.int32)
# A resource after the host. The operation has taken `skip` of its units before this one.
TOOL = record(host=Index, skip=Index)
PIECE = record(number=Index, stage=Index)
# From here to the end, a job has at least `steps` operations, and `tail` + `tail_each` x its items of work.
STAGE = record(first_edge=Index, end_edge=Index, steps=np.int64, tail=np.int64, tail_each=np.int64)
EDGE = record(operation=Index, target=Index)
# A family on one host. The setup from a to b is `setups[a.row + b.column]`, and from a to itself `own`.
FAMILY = record(row=Index, column=Index, own=np.int64)


class Model(NamedTuple):
    """`trips[row, stand]` is the least time from a stand to a host, and `ranges[vehicle, row]` says who gets there.

    Finished jobs go to `last_stop`, unless that is NONE. The `distances` are the trips without any padding, and a
    `haul` is about what one job's trip takes with the way to it. Unless it `has_types`, all vehicles are alike and
    always open.
    """

    hosts: Table
    operations: Table
    tools: Table
    pieces: Table
    details: Table
    seats: Table
    members: Table
    stages: Table
    edges: Table
    lags: Table
    families: Table
    setups: Table
    calendars: Table
    pauses: Table
    trips: Table
    distances: Table
    ranges: Table
    fleet: Table
    chargers: Table
    haul: int
    handling: int
    last_stop: int
    has_transport: bool
    has_paths: bool
    has_types: bool
