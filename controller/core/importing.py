"""From the actions of a plan to entries."""

from collections.abc import Iterable

import numpy as np

from ...models.plans.action import Action
from ...models.times import TICKS_PER_UNIT, ticks
from ..compiled.tables import Table
from .marked_net import MarkedNet
from .marking import INPUT_BUFFER, ROOMS
from .model import NONE
from .solution import (
    ANY,
    CHARGE,
    DELIVER,
    DRIVE,
    EXIT,
    FETCH,
    OPERATE,
    PICK,
    PLACE,
    STORE,
    TRANSFER,
    new_entries,
    take,
    with_loads,
)

_KINDS = {"store": STORE, "pickup": FETCH, "drop": DELIVER, "exit": EXIT, "pick": PICK, "place": PLACE}


def to_entries(net: MarkedNet, actions: Iterable[Action]) -> Table:
    """In their order, timed as forecast. Drives and charges are kept, and setups and swings left to `step`."""
    model, tokens, rows, starts = net.model, net.tokens, [], []
    hosts, vehicles, stands = model.hosts, model.vehicles, model.stands
    firsts = [model.operations[state.job.part] for state in net.jobs]
    firsts = np.take(firsts, net.marking.tokens["job"]).tolist()
    leaders, batches = dict[int, int](), dict[str, int]()
    for action in actions:
        kind, job, target = action.kind, action.job or "", action.target or ""
        if kind == "drive":
            caller = tokens.get((action.called_by, None), NONE) if action.called_by else NONE
            rows += DRIVE, caller, stands[target], vehicles[action.device]
        elif kind == "process":
            token = tokens[job, action.piece]
            operation, wish = int(firsts[token] + (action.step or 0)), ANY
            if model.has_details:
                operation = model.variants.get((operation, action.device), operation)
                wish = model.wish(operation, action.resources)
                if model.plant.resources[action.device].batch > 1:
                    leaders[len(starts)] = batches.setdefault(action.leader, len(starts))
            rows += OPERATE, token, operation, wish
        elif kind == "charge":
            rows += CHARGE, NONE, ticks(action.time or 0), vehicles[action.device]
        elif kind == "enter":
            token = tokens[job, None]
            rows += OPERATE, token, model.visits[net.jobs[token].job.part, action.step or 0], ANY
        elif kind in _KINDS:
            host = NONE if kind == "place" and target == "out" else hosts[target] if target else NONE
            rows += _KINDS[kind], tokens[job, action.piece], host, vehicles[action.device] if kind == "pickup" else ANY
        else:
            continue
        starts.append(action.start)
    columns = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    entries = new_entries(len(starts), **dict(zip(("kind", "token", "target", "vehicle"), columns, strict=True)))
    entries["time"] = np.rint(np.array(starts) * TICKS_PER_UNIT)
    entries["job"] = net.marking.tokens["job"].take(entries["token"]) if tokens else 0
    first_members = np.full(len(entries), -1)
    first_members[list(leaders)] = list(leaders.values())
    return with_loads(entries, first_members)


def condensed(net: MarkedNet, entries: Table) -> Table:
    """As searches take them: with no drives or charges, and with one entry for a trip that needs no room at its end."""
    if not net.model.arrays.has_transport:
        return entries
    entries = take(entries, entries["kind"] < DRIVE)
    kinds = entries["kind"]
    is_trip = (kinds == FETCH) | (kinds == DELIVER)
    is_whole = is_trip & ~net.marking.rooms["is_limited"][ROOMS * entries["target"] * is_trip + INPUT_BUFFER]
    kinds[is_whole & (kinds == FETCH)] = TRANSFER
    is_dropped = is_whole & (kinds == DELIVER)
    is_dropped[np.unique(entries["token"], return_index=True)[1]] = False  # it is on its vehicle from the start
    return take(entries, ~is_dropped)
