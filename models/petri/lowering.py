"""A user's net in the form that the searches take."""

from collections import Counter
from typing import NamedTuple

from ..errors import InputError
from ..memory import reserve
from ..nets.net import NOWHERE, Lead, Net, Place, Quota, Transition
from ..times import ticks
from .invariants import flows
from .net import MOST_TOKENS, Arc, PetriNet

# In bytes, with the user's net and a search's tables. An arc is listed once for each token of its weight.
_PER_NODE, _PER_ARC, _PER_WEIGHT, _PER_FLOW_ENTRY = 2000, 300, 200, 48
_MOST_FLOWS = 200  # that a search makes tables for


class Lowered(NamedTuple):
    """`names` are those of its transitions. `order` lists these as the user gave them."""

    net: Net
    names: list[str]
    order: list[int]
    flows: list[dict[int, int]]


def lower(petri: PetriNet) -> Lowered:
    if sum(len(place.stamps) for place in petri.places.values()) > MOST_TOKENS:
        raise InputError(f"{petri.name}: a net may start with {MOST_TOKENS:,} tokens at most")
    places, nodes, arcs = len(petri.places), len(petri.places) + len(petri.transitions), petri.arcs
    weight, supports = sum(arc.weight for arc in arcs), places**2 // 8  # each flow has a bit for each place
    reserve(_PER_NODE * nodes + supports, f"{nodes:,} places and transitions")
    reserve(_PER_ARC * len(arcs) + _PER_WEIGHT * weight, f"{len(arcs):,} arcs whose weights add up to {weight:,}")
    net = Net()
    numbers = {name: net.add_place(Place((name,)), map(ticks, each.stamps)) for name, each in petri.places.items()}
    sums = flows(_changes(petri, numbers))
    reserve(_PER_FLOW_ENTRY * nodes * min(len(sums), _MOST_FLOWS), f"{len(sums):,} invariants of {places:,} places")
    net.goal = [Quota(tuple(numbers[name] for name in each.places), *each[1:]) for each in petri.goal or ()]
    net.goal.append(Quota(_left_empty(net, sums), 0, 0))
    inputs = [arc for each in petri.transitions.values() for arc in each.inputs]
    jobs, takers = net.job_places(), Counter(numbers[arc.place] for arc in inputs)
    # Which token of such a place to take is a choice, even on an arc with no lead time.
    led, leads = {arc.place for arc in inputs if arc.time}, {}
    made: dict[str, Transition] = {}
    for name, each in petri.transitions.items():
        taken = [numbers[arc.place] for arc in each.inputs if arc.place not in led for _ in range(arc.weight)]
        given = [(numbers[arc.place], petri.delay(each, arc)) for arc in each.outputs for _ in range(arc.weight)]
        if not taken:
            taken.append(net.add_place(Place(("always", name)), [0]))
            given.append((taken[0], 0))
        source = min(taken, key=lambda place: (place not in jobs, takers[place]))
        taken.remove(source)
        lead = _lead_of(name, [arc for arc in each.inputs if arc.place in led], numbers, leads)
        arcs = tuple(taken), tuple(given), lead
        made[name] = Transition(source, NOWHERE, petri.span(each), *arcs, earliest=ticks(each.earliest))
    names = sorted(made, key=lambda name: made[name].source)
    net.transitions, net.leads = [made[name] for name in names], list(leads)
    positions = {name: index for index, name in enumerate(names)}
    return Lowered(net, names, [positions[name] for name in made], sums)


def _changes(petri: PetriNet, numbers: dict[str, int]) -> list[dict[int, int]]:
    changes: list[Counter[int]] = [Counter() for _ in numbers]
    for index, transition in enumerate(petri.transitions.values()):
        for sign, arcs in ((-1, transition.inputs), (1, transition.outputs)):
            for arc in arcs:
                changes[numbers[arc.place]][index] += sign * arc.weight
    return [{index: change for index, change in each.items() if change} for each in changes]


def _left_empty(net: Net, sums: list[dict[int, int]]) -> tuple[int, ...]:
    """Where the goal asks for all the tokens of a sum, its other places must be empty."""
    first = Counter(place for place, _ in net.marking)
    asked = {quota.places[0]: quota.least for quota in net.goal or () if len(quota.places) == 1}
    spent = (each for each in sums if sum(weight * (first[at] - asked.get(at, 0)) for at, weight in each.items()) <= 0)
    return tuple(sorted({place for each in spent for place in each if not asked.get(place)}))


def _lead_of(name: str, arcs: list[Arc], numbers: dict[str, int], leads: dict[Lead, int]) -> int:
    if sum(arc.weight for arc in arcs) > 1:
        raise InputError(f"transition '{name}' takes more than one token from places whose arcs have lead times")
    return leads.setdefault(Lead(numbers[arcs[0].place], (ticks(arcs[0].time or 0),)), len(leads)) if arcs else NOWHERE
