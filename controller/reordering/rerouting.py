"""Sends a thread another way. It keeps to its old deeds where it can, until the two ways meet."""

from ...models.nets.net import NOWHERE
from ..compiled.jit import inline, routine, signed
from ..compiled.rng import below
from ..compiled.tables import Table
from .drafts import Draft, merge, pick
from .timing import ANY, FLEET, THREAD, Board

# The ways must meet within so many firings. Neither may pass through a cell, where the job has pieces.
LONGEST_DETOUR = 24


@routine
def reroute(board: Board, draft: Draft, at: int) -> tuple[bool, int]:
    """Whether there is another way from this entry on, and its first device, other than a vehicle if possible."""
    picked, detour = draft.picked, draft.detour
    count, own = pick(draft, at, False)
    reach = own
    while reach < min(count, own + LONGEST_DETOUR) and board.rules[picked[reach].transition].piece == 0:
        reach += 1
    place, device = signed(board.rules[picked[own].transition].source), signed(NOWHERE)
    length = old_end = used = 0  # `used` has a bit for each old entry whose deed the detour has done
    while old_end == 0:
        if length == LONGEST_DETOUR or place == NOWHERE or board.spots[place].role != THREAD:
            return False, device
        chosen = _choose(board, draft, place, picked[own:reach], used, length == 0)
        if chosen == NOWHERE or board.rules[chosen].piece:
            return False, device
        rule, match = board.rules[chosen], _match(board, picked[own:reach], used, chosen)
        used |= 1 << match
        detour[length] = picked[own]
        detour[length].transition, detour[length].vehicle, length, place = chosen, ANY, length + 1, signed(rule.target)
        if rule.device != NOWHERE and (device == NOWHERE or board.spots[device].role == FLEET):
            device = signed(rule.device)
        for index in range(own, reach):
            old_end = index + 1 if board.rules[picked[index].transition].target == place else old_end
    for index in range(1, length):
        old_time = picked[own + index * (old_end - own - 1) // (length - 1)].time
        detour[index].time = max(old_time, _end(board, detour, index - 1))
    while old_end < count and picked[old_end].time < _end(board, detour, length - 1):  # what follows has to wait
        if board.rules[picked[old_end].transition].piece:
            break
        detour[length] = picked[old_end]
        detour[length].time, length, old_end = _end(board, detour, length - 1), length + 1, old_end + 1
    for index in range(length):
        picked[own + index] = detour[index]
    merge(draft, False, own, old_end, own + length)
    return True, device


@inline
def _choose(board: Board, draft: Draft, place: int, old: Table, used: int, must_differ: bool) -> int:
    """A transition from the place: mostly that for the first old deed that is yet to do."""
    first, edit = signed(board.net.places[place].first_transition), draft.edit[0]
    count = signed(board.net.places[place].end_transition) - first
    if must_differ:
        if count == 1 or len(old) == 0:
            return signed(NOWHERE)
        return first + (old[0].transition - first + 1 + below(edit, count - 1)) % count
    chosen, soonest = first + below(edit, count), len(old)
    for option in range(first, first + count if count > 1 and below(edit, 8) else first):
        match = _match(board, old, used, option)
        if match < soonest:
            chosen, soonest = option, match
    return chosen


@inline
def _match(board: Board, old: Table, used: int, transition: int) -> int:
    """The first old entry with that deed which is not used, or their number."""
    for index in range(len(old)):
        if board.rules[old[index].transition].deed == board.rules[transition].deed and not used >> index & 1:
            return index
    return len(old)


@inline
def _end(board: Board, entries: Table, index: int) -> int:
    return entries[index].time + board.rules[entries[index].transition].duration
