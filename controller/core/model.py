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
HOST = record(
    cell=np.int32,
    position=np.int32,
    out_position=np.int32,
    stand=np.int32,
    row=np.int32,
    calendar=np.int32,
    move=np.int64,
    handle=np.int64,
    keeps=np.bool_,
    lifts=np.bool_,
    is_terminal=np.bool_,
)
# One with pieces is a visit to a cell. If just one edge has the operation, that leads from `source` to `target`.
# `family` is NONE on a host without setups.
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
)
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

    Finished jobs go to `last_stop`, unless that is NONE.
    """

    hosts: Table
    operations: Table
    tools: Table
    pieces: Table
    stages: Table
    edges: Table
    families: Table
    setups: Table
    calendars: Table
    pauses: Table
    trips: Table
    ranges: Table
    handling: int
    last_stop: int
    has_transport: bool
