"""Random changes to a sequence that is in the order of time."""

from typing import Any

from ...models.nets.net import NOWHERE
from ..compiled.jit import inline, signed, unsigned
from ..compiled.rng import below
from .drafts import Draft, shift, touch, trade_times
from .rerouting import reroute
from .timing import FIELDS, FLEET, TAKEN, Board

# Of a hundred draws, those below each of these go to that kind of change. The rest pass a rival.
_VEHICLES, _NAMES, _ROUTES, _JOBS = 5, 10, 45, 57
# Chances in a hundred: that another job leaves the new route's device, that two trade times, and to pass one more.
_MAKING_WAY, _TRADING, _GOING_FURTHER = 25, 18, 35
# How far to look for another user of a device.
_REACH = 200


@inline
def change(board: Board, draft: Draft) -> bool:
    """False if the draw came to nothing. The trial may have been changed all the same."""
    edit = draft.edit[0]
    at, kind = below(edit, edit.length), below(edit, 100)
    if kind < _VEHICLES:
        return _change_vehicle(board, draft, at)
    if kind < _NAMES:
        return _trade_names(board, draft, at)
    if kind < _ROUTES:
        return _change_route(board, draft, at)
    if kind < _JOBS:
        return _move_job(board, draft, at)
    return _pass_a_rival(board, draft, at)


@inline
def _change_route(board: Board, draft: Draft, at: int) -> bool:
    edit = draft.edit[0]
    for _ in range(6):
        at = at if _has_choice(board, draft.trial[at]) else below(edit, edit.length)
    is_changed, device = reroute(board, draft, at)
    if not is_changed or below(edit, 100) >= _MAKING_WAY:
        return is_changed
    rival = _next_user(board, draft, min(edit.low, edit.length - 1), device, 1, 1 + below(edit, 3), NOWHERE)
    return rival == NOWHERE or reroute(board, draft, last_choice(board, draft, rival))[0]


@inline
def _move_job(board: Board, draft: Draft, at: int) -> bool:
    edit = draft.edit[0]
    step, distance = 2 * below(edit, 2) - 1, 1 + below(edit, 1 + below(edit, edit.length))
    rival = min(max(at + step * distance, 0), edit.length - 1)
    if below(edit, 100) < _TRADING:
        trade_times(board, draft, at, rival)
    else:
        shift(board, draft, at, draft.trial[rival].time + step, True)
    return True


@inline
def _pass_a_rival(board: Board, draft: Draft, at: int) -> bool:
    """The entry goes before or behind others on its device. The last of them may take its old time."""
    edit, trial = draft.edit[0], draft.trial
    step, count, time = 2 * below(edit, 2) - 1, 1, trial[at].time
    while below(edit, 100) < _GOING_FURTHER:
        count += 1
    rival = _next_user(board, draft, at, board.rules[trial[at].transition].device, step, count, trial[at].job)
    if rival == NOWHERE:
        return False
    thread, transition = trial[rival].thread, trial[rival].transition
    shift(board, draft, at, trial[rival].time + step, False)
    for index in range(edit.low, edit.high if below(edit, 100) < _TRADING else 0):
        if trial[index].thread == thread and trial[index].transition == transition:
            shift(board, draft, index, time, False)
            break
    return True


@inline
def _has_choice(board: Board, entry: Any) -> bool:
    place = board.net.places[board.rules[entry.transition].source]
    return place.end_transition > place.first_transition + 1


@inline
def _next_user(board: Board, draft: Draft, at: int, device: int, step: int, count: int, other_than: int) -> int:
    """The `count`-th entry in that direction that competes for the device, or the last that there is."""
    found = signed(NOWHERE)
    for index in range(at + step, min(max(at + step * _REACH * count, -1), draft.edit[0].length), step):
        entry = draft.trial[unsigned(index)]
        if board.rules[entry.transition].device == device and entry.job != other_than:
            found, count = index, count - 1
            if count == 0:
                break
    return found if device != NOWHERE else signed(NOWHERE)


@inline
def last_choice(board: Board, draft: Draft, at: int) -> int:
    """Where the entry's thread last had a choice."""
    for index in range(at, max(-1, at - _REACH), -1):
        if draft.trial[index].thread == draft.trial[at].thread and _has_choice(board, draft.trial[index]):
            return index
    return at


@inline
def _change_vehicle(board: Board, draft: Draft, at: int) -> bool:
    """Another vehicle makes the next trip. The two may also trade the rest of their days."""
    edit, trial = draft.edit[0], draft.trial
    for index in range(at, min(edit.length, at + _REACH)):
        entry, device = trial[index], board.rules[trial[index].transition].device
        if device != NOWHERE and board.spots[device].role == FLEET:
            fleet, one = board.spots[device], signed(entry.vehicle)
            other = fleet.first_slot + 2 * below(edit, (fleet.end_slot - fleet.first_slot) // 2)
            end = edit.length if below(edit, 2) else index + 1
            for later in range(index, end):
                vehicle = trial[later].vehicle
                trial[later].vehicle = other if vehicle == one else one if vehicle == other else vehicle
            entry.time = TAKEN - 1  # it waits for that vehicle, however long
            touch(edit, index, end)
            return other != one
    return False


@inline
def _trade_names(board: Board, draft: Draft, at: int) -> bool:
    """Two jobs of one sort take each other's place."""
    edit, trial = draft.edit[0], draft.trial
    one, other = signed(trial[at].job), signed(trial[at].job)
    for index in range(at + below(edit, 1 + below(edit, edit.length - at)), edit.length):
        job = signed(trial[index].job)
        if board.jobs[job].sort == board.jobs[one].sort and job != one:
            other = job
            break
    if other == one:
        return False
    for index in range(edit.length):
        entry = trial[index]
        if entry.job == one or entry.job == other:
            old, new = signed(entry.job), one + other - entry.job
            pieces = signed(board.jobs[new].pieces) - board.jobs[old].pieces
            entry.job, entry.thread = (
                new,
                entry.thread + FIELDS * (new - old if entry.thread == FIELDS * old else pieces),
            )
            touch(edit, index, index + 1)
    return True
