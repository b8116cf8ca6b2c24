"""Makes a net ready for a search of its basis markings (He): which transitions are explicit, and what has a diary."""

from collections import Counter, defaultdict
from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import accumulate

import numpy as np

from ...models.nets.net import NOWHERE, Net
from ..compiled.tables import Index, table
from .kernels.explanations import FRAME, Basis
from .kernels.idle_time import BOOKING, DIARY, INTERVAL, Bookings
from .kernels.state import NODE, NONE

_LONGEST_EXPLANATION, _MOST_EXPLANATIONS, _MOST_INTERVALS = 1024, 256, 1_000_000


def implicit_transitions(net: Net, order: list[int] | None = None) -> list[int]:
    """Each in that `order` that closes no cycle with those before it. They come as they can fire.

    One that ends a job is explicit, so that the goal is a basis marking. So is one that has to do with a lead arc.
    """
    jobs = net.job_places()
    led = {lead.first + offset for lead in net.leads for offset in range(len(lead.times))}
    takers: dict[int, list[int]] = defaultdict(list)
    for index in order or range(len(net.transitions)):
        transition = net.transitions[index]
        taken, given = set(transition.taken), set(transition.given)
        if transition.lead == NOWHERE and given & jobs and not given & led and not _leads_to(net, takers, given, taken):
            for place in taken:
                takers[place].append(index)
    implicit = sorted({index for each in takers.values() for index in each})
    followers = {index: [each for at in net.transitions[index].given for each in takers[at]] for index in implicit}
    return list(TopologicalSorter(followers).static_order())[::-1]


def places_with_diaries(net: Net) -> list[int]:
    """Resources that each operation gives back at its end. Where parts block them, a gap would prove nothing."""
    if net.leads or net.calendars:
        return []
    units = Counter(place for place, _ in net.marking)
    places = {place for each in net.transitions for place in each.inputs} - net.job_places()
    for transition in net.transitions:
        taken, given = Counter(transition.inputs), Counter(transition.given)
        places -= {transition.source, *(place for place, delay in transition.outputs if not delay)}
        places -= {place for place in taken | given if taken[place] != given[place] or taken[place] > units[place]}
        places -= {place for place in given if len({delay for at, delay in transition.outputs if at == place}) > 1}
    return sorted(places)


def without_arcs_of(net: Net, places: list[int]) -> Net:
    gone = set(places)
    transitions = [
        each._replace(
            inputs=tuple(place for place in each.inputs if place not in gone),
            outputs=tuple(arc for arc in each.outputs if arc[0] not in gone),
        )
        for each in net.transitions
    ]
    return replace(net, transitions=transitions)


def pack_basis(net: Net, implicit: list[int], booked: list[int]) -> Basis:
    """Its rows of tokens are still to be made."""
    order = np.zeros(len(net.transitions), dtype=Index)
    order[implicit] = range(len(implicit))
    producers: list[list[int]] = [[] for _ in net.places]
    for index in implicit:
        for place in set(net.transitions[index].given):
            producers[place].append(index)
    return Basis(
        explicit=np.setdiff1d(np.arange(len(net.transitions)), implicit).astype(Index),
        sources=np.array([each.source for each in net.transitions], dtype=Index),
        order=order,
        firsts=np.array([0, *accumulate(map(len, producers))], dtype=Index),
        producers=np.array([index for each in producers for index in each], dtype=Index),
        diaries=_pack_diaries(net, booked),
        counts=np.zeros(len(net.places), dtype=np.int64),
        frames=np.zeros(_LONGEST_EXPLANATION, dtype=FRAME),
        found=np.empty((_MOST_EXPLANATIONS, _LONGEST_EXPLANATION), dtype=Index),
        lengths=np.zeros(_MOST_EXPLANATIONS, dtype=np.int64),
        tokens=np.empty((2, 0), dtype=np.int64),
        nodes=np.zeros(1, dtype=NODE),
    )


def _pack_diaries(net: Net, booked: list[int]) -> Bookings:
    numbers = {place: number for number, place in enumerate(booked)}
    bookings = [
        [(numbers[place], count, delay) for (place, delay), count in Counter(each.outputs).items() if place in numbers]
        for each in net.transitions
    ]
    units = [(numbers[place], stamp) for place, stamp in net.marking if place in numbers]
    diaries = np.full(len(booked), NONE, dtype=DIARY)
    intervals = np.empty(1 + len(units) + _MOST_INTERVALS * bool(booked), dtype=INTERVAL)
    for number, (resource, stamp) in enumerate(units, 1):
        intervals[number] = -1, stamp, 1, diaries["first_last"][resource]
        diaries["first_last"][resource] = number
        diaries["units"][resource] += 1
    firsts = np.array([0, *accumulate(map(len, bookings))], dtype=Index)
    packed = table([booking for each in bookings for booking in each], BOOKING)
    return Bookings(firsts, packed, diaries, intervals, np.array([1 + len(units)]))


def _leads_to(net: Net, takers: dict[int, list[int]], places: set[int], goals: set[int]) -> bool:
    reached = set(places)
    while places and goals.isdisjoint(places):
        places = {after for at in places for each in takers.get(at, ()) for after in net.transitions[each].given}
        places -= reached
        reached |= places
    return bool(places)
