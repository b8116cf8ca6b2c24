"""The one form of a plan that searches exchange: a list of firings, each with its job or piece and its vehicle."""

from typing import NamedTuple

import numpy as np

from ..compiled.tables import Table, record

# What an entry does, and what its `target` is:
#   OPERATE   does an operation, or enters a cell          that operation
#   STORE     leaves the host for its output buffer
#   FETCH     is picked up by `vehicle`                    the host that it is bound for
#   TRANSFER  the same, and is dropped there at once       a host whose input buffer is unlimited
#   DELIVER   is dropped                                   that host
#   EXIT      ends its visit to a cell
#   PICK      is picked up by the crane
#   PLACE     is put down by the crane                     a machine, or NONE for the bucket
#   LOAD      joins the next batch, to be operated in it    that operation
#   DRIVE     `vehicle` makes one move                     a stand; a `token` is a job that it waits for
#   CHARGE    `vehicle` charges where it stands            for so long
# Setups and the crane's moves follow from these, and so do the drives and charges that a list leaves out.
OPERATE, STORE, FETCH, TRANSFER, DELIVER, EXIT, PICK, PLACE, LOAD, DRIVE, CHARGE, SETUP, SWING = range(13)
# For `vehicle`: whichever can be there first. For an operation, that field has a member of a pool.
ANY = -1
# All trips compete for the fleet. The `device` of a trip from the host h is FLEET - h.
FLEET = -2

# `time` is the wanted one, and once it has fired the real one. The firing also fills in its `duration`, the `device`
# that it competes for, and whether it `completes` its job.
ENTRY = record(
    time=np.int64,
    duration=np.float32,
    token=np.int32,
    job=np.int32,
    target=np.int32,
    device=np.int32,
    vehicle=np.int16,
    kind=np.int8,
    completes=np.bool_,
)


class Solution(NamedTuple):
    """`value` is the objective in the net's terms, and `cost` adds the price of change.

    Of two with one cost, the lower sum of the jobs' `ends` is better.
    """

    cost: float
    ends: float
    value: float
    entries: Table

    def beats(self, other: "Solution | None") -> bool:
        return other is None or self[:2] < other[:2]


def new_entries(count: int = 0, **columns: object) -> Table:
    entries = np.zeros(count, dtype=ENTRY)
    entries["vehicle"] = ANY
    for name, column in columns.items():
        entries[name] = column
    return entries


def take(entries: Table, which: Table) -> Table:
    """By a mask or by indices. NumPy's own indexing copies records field by field, which is ten times as slow."""
    return entries.compress(which) if which.dtype == np.bool_ else entries.take(which)


def joined(*lists: Table) -> Table:
    return np.concatenate([each.view(np.int64) for each in lists]).view(ENTRY)


def in_time_order(entries: Table) -> Table:
    """In this order no entry fires later than it did, and neighbours in time are neighbours in the list."""
    return entries.take(entries["time"].argsort(kind="stable"))


def with_loads(entries: Table, leaders: Table) -> Table:
    """Before each batch, all its operations are loaded. `leaders` has the index of the first of each, or else -1."""
    members = np.flatnonzero(leaders >= 0)
    if not len(members):
        return entries
    loads = entries.take(members)
    loads["kind"] = LOAD
    places = np.concatenate([2 * leaders[members], 2 * np.arange(len(entries)) + 1])
    return joined(loads, entries).take(places.argsort(kind="stable"))
