"""The tables for the price of change."""

import math

import numpy as np

from ..compiled.tables import Table
from .cost import ANCHOR, LANE, TERMS, ChangeCostTables
from .marked_net import MarkedNet
from .model import NONE
from .solution import OPERATE, new_entries, take


def change_cost_tables(net: MarkedNet, current: Table | None = None) -> ChangeCostTables:
    """For the operations among the entries of the `current` plan. Without any, nothing has a price.

    The caller fills in the terms.
    """
    operations, current = net.model.arrays.operations, new_entries() if current is None else current
    own = take(current, current["kind"] == OPERATE)
    own = take(own, (operations["end_piece"] == operations["first_piece"])[own["target"]])
    anchors = np.zeros(net.anchor_count if len(own) else 0, dtype=ANCHOR)
    places = net.marking.tokens["anchors"][own["token"]] + own["target"]
    anchors["rank"] = NONE
    anchors["rank"][places], anchors["time"][places] = np.arange(len(own)), own["time"]
    lanes = np.zeros(len(net.model.hosts), dtype=LANE)
    loads = np.bincount(operations["host"][own["target"]], minlength=len(lanes))
    lanes["first"] = loads.cumsum() - loads
    terms = np.zeros(1, dtype=TERMS)
    terms["count"], terms["most"], terms["ceiling"] = len(own), math.inf, math.inf
    is_planned = np.bincount(own["job"], minlength=len(net.jobs)) > 0
    return ChangeCostTables(terms, anchors, is_planned, np.zeros(len(own), dtype=np.int64), lanes)
