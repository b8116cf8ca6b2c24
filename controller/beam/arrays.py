"""A net as flat arrays, and a marking as a sorted row of tokens.

A token is one integer, its place above its time stamp. A sorted row therefore has each place's tokens together,
earliest first, and costs per token rather than per place.
"""

from typing import Any, NamedTuple

import numpy as np

from ...models.errors import InputError
from ...models.nets.net import NOWHERE, Net, Transition
from ..compiled.calendars import pack_calendars
from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import LAST_STAMP, Index, Table, record, spans, table

STAMP_BITS = LAST_STAMP.bit_length()
MOST_PLACES = 2 ** (63 - STAMP_BITS)

# `slack`: a token that is older than the last firing by this much is as good as any older one.
# `family`: the first of the places that a lead arc takes from alike, or else the place itself.
PLACE = record(
    first_transition=Index,
    end_transition=Index,
    slack=np.int64,
    key=np.uint64,
    family=Index,
    holds=np.bool_,
    contested=np.bool_,
)
# A marking's key is the sum of its places' keys. A transition's `key` is what it adds, its lead arc aside.
# `keeps` is a family of places from which the job takes a token along, if there is one.
TRANSITION = record(
    target=np.int32,
    calendar=np.int32,
    first_input=Index,
    end_input=Index,
    first_output=Index,
    end_output=Index,
    lead=np.int32,
    keeps=np.int32,
    unless=np.int32,
    harmless=np.bool_,
    private=np.bool_,
    duration=np.int64,
    earliest=np.int64,
    key=np.uint64,
)
# `skip`: how many earlier tokens of the place the same firing takes.
INPUT = record(place=Index, skip=Index)
OUTPUT = record(place=Index, delay=np.int64)
LEAD = record(first_place=Index, end_place=Index, first_time=Index, calendar=np.int32, on_call=np.bool_)


class NetArrays(NamedTuple):
    places: Table
    transitions: Table
    inputs: Table
    outputs: Table
    leads: Table
    lead_times: Table
    calendars: Table
    pauses: Table


@inline
def token(place: int, stamp: int) -> Any:
    return (signed(place) << STAMP_BITS) + stamp


@inline
def place_of(packed: Any) -> Any:
    return unsigned(packed >> STAMP_BITS)


@inline
def stamp_of(packed: Any) -> Any:
    return packed & LAST_STAMP


def pack_marking(net: Net) -> Table:
    return np.array(sorted((place << STAMP_BITS) + stamp for place, stamp in net.marking), dtype=np.int64)


def pack_net(net: Net) -> NetArrays:
    if len(net.places) >= MOST_PLACES:
        raise InputError(f"the net has {len(net.places):,} places; the search takes {MOST_PLACES - 1:,}")
    places = _pack_places(net)
    choices = (places["end_transition"] - places["first_transition"]).tolist()
    keys = [*places["key"].tolist(), 0]  # the last is NOWHERE's
    families = places["family"].tolist()
    input_spans = spans(len(each.inputs) for each in net.transitions)
    output_spans = spans(len(each.outputs) for each in net.transitions)
    transitions = [
        (
            *(each.target, each.calendar, *inputs, *outputs, each.lead, _kept(net, families, each), each.unless),
            choices[each.source] == 1 and _gives_all_back(net, each),
            not any(net.places[place].contested for place in each.inputs),
            *(each.duration, each.earliest, _key_change(keys, each)),
        )
        for each, inputs, outputs in zip(net.transitions, input_spans, output_spans, strict=True)
    ]
    inputs = []
    for each in net.transitions:
        taken = {each.source: 1}
        for place in each.inputs:
            inputs.append((place, skip := taken.get(place, 0)))
            taken[place] = skip + 1
    leads = [
        (lead.first, lead.first + len(lead.times), first, lead.calendar, lead.on_call)
        for lead, (first, _) in zip(net.leads, spans(len(lead.times) for lead in net.leads), strict=True)
    ]
    return NetArrays(
        places,
        table(transitions, TRANSITION),
        table(inputs, INPUT),
        table([output for each in net.transitions for output in each.outputs], OUTPUT),
        table(leads, LEAD),
        np.array([time for lead in net.leads for time in lead.times], dtype=np.int64),
        *pack_calendars(net.calendars),
    )


def _pack_places(net: Net) -> Table:
    places = np.zeros(len(net.places), dtype=PLACE)
    places["key"] = np.random.default_rng(0).integers(2**64, size=len(places), dtype=np.uint64)
    sources = [each.source for each in net.transitions]
    used, first, counts = np.unique(np.array(sources, dtype=np.int64), return_index=True, return_counts=True)
    places["first_transition"][used] = first
    places["end_transition"][used] = first + counts
    places["family"] = np.arange(len(places))
    places["holds"] = [place.holds for place in net.places]
    places["contested"] = [place.contested for place in net.places]
    for lead in net.leads:
        places["family"][lead.first : lead.first + len(lead.times)] = lead.first
        slack = places["slack"][lead.first : lead.first + len(lead.times)]
        np.maximum(slack, lead.times if lead.calendar == NOWHERE else LAST_STAMP, out=slack)
    return places


def _key_change(keys: list[int], transition: Transition) -> int:
    given = keys[transition.target] + sum(keys[place] for place, _ in transition.outputs)
    return (given - keys[transition.source] - sum(keys[place] for place in transition.inputs)) % 2**64


def _kept(net: Net, families: list[int], transition: Transition) -> int:
    given = {families[place] for place, _ in transition.outputs}
    taken = [*transition.inputs, *([net.leads[transition.lead].first] if transition.lead != NOWHERE else [])]
    return next((place for place in taken if place not in given and net.places[place].contested), NOWHERE)


def _gives_all_back(net: Net, transition: Transition) -> bool:
    """Whether every other job finds, after the transition's duration, all that it would have found before."""
    given, taken = [place for place, _ in transition.outputs], transition.inputs
    contested = (place for place in set(taken) if net.places[place].contested)
    return transition.lead == NOWHERE and all(given.count(place) >= taken.count(place) for place in contested)
