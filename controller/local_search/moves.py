"""Random changes to a list that is in the order of time. Each says whether its draw came to anything.

Either way it may have changed the trial, from the edit's `low` to its `high`.
"""

from ..compiled.jit import inline, routine, seldom, signed, unsigned
from ..compiled.rng import below
from ..core.marking import TAKEN, Marking
from ..core.model import NONE, Model
from ..core.solution import ANY, FLEET, OPERATE
from .rerouting import has_choice, reroute
from .trial_list import UNKNOWN, TrialList, merge, pick, shift, touch

# Chances in a hundred: that another job leaves the new route's host, that two trade times, and to pass one more.
_MAKING_WAY, _TRADING, _GOING_FURTHER = 25, 18, 35
# How far to look for another user of a device.
_REACH = 200


@routine
def change_route(model: Model, marking: Marking, draft: TrialList, at: int) -> bool:
    edit = draft.edit[0]
    for _ in range(12):
        at = at if has_choice(model, draft.trial[at]) else below(edit, edit.length)
    host = reroute(model, marking, draft, at, False) if has_choice(model, draft.trial[at]) else signed(NONE)
    if host == NONE or below(edit, 100) >= _MAKING_WAY:
        return host != NONE
    rival = next_user(draft, min(edit.low, edit.length - 1), host, 1, 1 + below(edit, 3), NONE)
    return rival == NONE or reroute(model, marking, draft, rival, False) != NONE


@routine
def pass_a_rival(draft: TrialList, at: int) -> bool:
    """The entry goes before or behind others on its device. The last of them may take its old time."""
    edit, trial = draft.edit[0], draft.trial
    step, count, time = 2 * below(edit, 2) - 1, 1, trial[at].time
    while below(edit, 100) < _GOING_FURTHER:
        count += 1
    rival = next_user(draft, at, signed(trial[at].device), step, count, signed(trial[at].job))
    if rival == NONE:
        return False
    token, kind, target = trial[rival].token, trial[rival].kind, trial[rival].target
    shift(draft, at, trial[rival].time + step, False)
    for index in range(edit.low, edit.high if below(edit, 100) < _TRADING else 0):
        if trial[index].token == token and trial[index].kind == kind and trial[index].target == target:
            shift(draft, index, time, False)
            break
    return True


@inline
def other_entry(draft: TrialList, at: int) -> int:
    """Near ones are likelier."""
    edit = draft.edit[0]
    distance = 1 + below(edit, 1 + below(edit, min(edit.length, 5 * _REACH)))
    return min(max(at + (2 * below(edit, 2) - 1) * distance, 0), edit.length - 1)


@inline
def move_job(draft: TrialList, at: int) -> bool:
    rival = other_entry(draft, at)
    shift(draft, at, draft.trial[rival].time + (1 if rival > at else -1), True)
    return True


@routine
def follow_job(draft: TrialList, at: int, trades: bool) -> bool:
    """The job goes right before or behind another, on all devices that they share. Or the two trade their times."""
    edit, picked, other = draft.edit[0], draft.picked, draft.detour
    rival = other_entry(draft, at)
    job, step = draft.trial[rival].job, 0 if trades else 1 if rival > at else -1
    if job == draft.trial[at].job:
        return False
    pick(draft, rival, True)
    count = edit.count
    for index in range(count):
        other[index] = picked[index]
    for _ in range(1 + trades):
        pick(draft, at, True)
        own, match = edit.count, 0
        for index in range(own):
            entry, other[count + index] = picked[index], picked[index]
            found = match
            while found < count and other[found].device != entry.device:
                found += 1
            if trades or found == count:
                found = index * (count - 1) // max(1, own - 1)
            else:
                match = found + 1
            entry.time, entry.vehicle = max(other[found].time + step, picked[index - 1].time if index else -1), ANY
        merge(draft, 0, own, own)
        for index in range(own):
            other[index] = other[count + index]
        at, count = max(0, min(rival, edit.low) - own), own
        while trades and draft.trial[at].job != job:
            at += 1
    return True


@routine
def move_block(draft: TrialList, at: int) -> bool:
    """A few neighbours go elsewhere together, which keeps the setups between them."""
    edit, trial, spare = draft.edit[0], draft.trial, draft.spare
    size, rival = 2 + below(edit, 1 + below(edit, 12)), other_entry(draft, at)
    low, high = min(at, rival), max(at, rival) + 1
    if high - low <= size:
        return False
    turn = size if rival > at else high - low - size
    for index in range(low, high):
        spare[index] = trial[low + (index - low + turn) % (high - low)]
        spare[index].time = trial[index].time
    for index in range(low, high):
        trial[index] = spare[index]
    touch(edit, low, high)
    return True


@inline
def next_user(draft: TrialList, at: int, device: int, step: int, count: int, other_than: int) -> int:
    """The `count`-th entry in that direction that competes for the device, or the last that there is."""
    found = signed(NONE)
    for index in range(at + step, min(max(at + step * _REACH * count, -1), draft.edit[0].length), step):
        entry = draft.trial[unsigned(index)]
        if max(entry.device, FLEET) == max(device, FLEET) and entry.job != other_than:
            found, count = index, count - 1
            if count == 0:
                break
    return found if device != NONE else signed(NONE)


@routine
def change_vehicle(marking: Marking, draft: TrialList, at: int) -> bool:
    """Another vehicle makes the next trip. The two may also trade the rest of their days."""
    edit, trial = draft.edit[0], draft.trial
    for index in range(at, min(edit.length, at + _REACH)):
        entry = trial[index]
        if entry.device <= FLEET:
            one, vehicles = signed(entry.vehicle), len(marking.freed)
            other, end = (one + 1 + below(edit, vehicles - 1)) % vehicles, edit.length if below(edit, 2) else index + 1
            for later in range(index, end):
                vehicle = trial[later].vehicle
                if trial[later].kind != OPERATE:
                    trial[later].vehicle = other if vehicle == one else one if vehicle == other else vehicle
            entry.time = TAKEN - 1  # it waits for that vehicle, however long
            touch(edit, index, end)
            return other != one
    return False


@seldom
def change_member(model: Model, draft: TrialList, at: int) -> bool:
    """The next operation that takes a member of a pool wishes for another."""
    edit = draft.edit[0]
    for index in range(at, min(edit.length, at + _REACH)):
        entry = draft.trial[index]
        if entry.kind == OPERATE and entry.vehicle != ANY and model.operations[entry.target].detail != NONE:
            detail = model.details[model.operations[entry.target].detail]
            if detail.end_seat > detail.first_seat + 1:
                seat = model.seats[detail.first_seat + 1 + below(edit, detail.end_seat - detail.first_seat - 1)]
                old, entry.vehicle = (
                    entry.vehicle,
                    model.members[seat.first_member + below(edit, seat.end_member - seat.first_member)],
                )
                touch(edit, index, index + 1)
                return entry.vehicle != old
    return False


@routine
def trade_names(marking: Marking, draft: TrialList, at: int) -> bool:
    """Two jobs of one sort take each other's place."""
    edit, trial, jobs = draft.edit[0], draft.trial, marking.tokens
    one, other = signed(trial[at].job), signed(trial[at].job)
    for index in range(at + below(edit, 1 + below(edit, edit.length - at)), edit.length):
        job = signed(trial[index].job)
        if jobs[job].sort == jobs[one].sort and job != one:
            other = job
            break
    if other == one:
        return False
    for index in range(edit.length):
        entry = trial[index]
        if entry.job == one or entry.job == other:
            old, new = signed(entry.job), one + other - entry.job
            entry.token = new if entry.token == old else entry.token + signed(jobs[new].pieces) - jobs[old].pieces
            entry.job = new
            touch(edit, index, index + 1)
    draft.counts[one] = draft.counts[other] = UNKNOWN
    return True
