"""Small Petri nets, and a solver for them that tries everything."""

import math
import random
from collections import Counter
from dataclasses import replace
from heapq import heappop, heappush
from itertools import combinations, pairwise, product

from retakt.models import PetriNet
from retakt.models.petri.net import Arc


def place_timed(capacities, jobs, lots):
    """Parts keep their resources until they have the next. A job is its routes, each a list of (resources, time).

    Routes of a job share the steps that they have in the same position.
    """
    net = PetriNet()
    for resource, capacity in capacities.items():
        net.add_place(resource, capacity)
    for job, (routes, lot) in enumerate(zip(jobs, lots, strict=True)):
        net.add_place(f"start{job}", lot)
        net.add_place(f"end{job}")
        for route in routes:
            steps = [(f"{job}.{at}.{use}.{time}", use.split(), time) for at, (use, time) in enumerate(route)]
            for name, _, time in steps:
                if name not in net.places:
                    net.add_place(name, delay=time)
            for (old, held, _), (new, needed, _) in pairwise([(f"start{job}", [], 0), *steps, (f"end{job}", [], 0)]):
                if f"{old}>{new}" not in net.transitions:
                    taken, given = Counter(needed) - Counter(held), Counter(held) - Counter(needed)
                    net.add_transition(f"{old}>{new}", {old: 1} | taken, {new: 1} | given)
    net.set_goal({f"end{job}": lot for job, lot in enumerate(lots)})
    return net


def huang_net(seed, jobs=4, most_in_a_lot=3):
    """As in Huang's §5: three resources, three operations a job, alternatives, dual resources and small buffers."""
    dice, capacities, types = random.Random(seed), {"r1": 1, "r2": 1, "r3": 1}, []

    def operation():
        return " ".join(dice.sample(["r1", "r2", "r3"], 2 if dice.random() < 0.4 else 1)), dice.randint(1, 100)

    for job in range(jobs):
        capacities |= {f"buffer{job}{at}": dice.randint(1, 3) for at in (0, 1)}
        route = [operation(), (f"buffer{job}0", 0), operation(), (f"buffer{job}1", 0), operation()]
        other, at = list(route), 2 * dice.randrange(3)
        other[at] = operation()
        types.append([route, other] if dice.random() < 0.75 else [route])
    return place_timed(capacities, types, [dice.randint(1, most_in_a_lot) for _ in types])


def tangled_net(seed):
    """Forks, joins, weights, cycles and lead times at random. Its goal is where some random firings lead."""
    dice, net = random.Random(seed), PetriNet()
    places = [f"p{number}" for number in range(dice.randint(3, 7))]
    for place in places:
        stamps = [dice.choice([0, 0, 0, 2.5]) for _ in range(dice.choice([0, 1, 1, 2]))]
        net.add_place(place, stamps, dice.choice([None, 0, 1, 4]))
    net.add_place("led", [0, 3])
    for number in range(dice.randint(3, 7)):
        taken = dice.choices(places, k=dice.choice([1, 1, 2, 3]))
        given = dice.choices(places, k=max(0, len(taken) - dice.choice([0, 0, 0, 1])))
        if dice.random() < 0.25:  # a resource that is given back
            taken, given = [*taken, Arc("led", 1, dice.choice([None, 1, 5]))], [*given, "led"]
        elif dice.random() < 0.3:
            given.append(Arc(taken[0], 1, dice.choice([None, 1])))
            taken.append(dice.choice(places))
        net.add_transition(f"t{number}", taken, given, dice.choice([0, 1, 2, 3, 7]), earliest=dice.choice([0, 0, 0, 6]))
    there = wander(net, dice, dice.randint(1, 8))
    net.set_goal({place: len(there.places[place].stamps) for place in places if dice.random() < 0.85})
    return net


def wander(net, dice, firings):
    """The same net, from the marking after some firings at random."""
    marking = _marking(net)
    for _ in range(firings):
        if following := list(_successors(net, marking)):
            marking, _ = dice.choice(following)
    places = zip(net.places.items(), marking, strict=True)
    return replace(net, places={name: place._replace(stamps=stamps) for (name, place), stamps in places})


def least_makespan(net, most_states=4000, horizon=math.inf):
    """By uniform cost over all timed markings. Infinite if no goal comes by the horizon, and None if it gives up."""
    queue, seen = [(0, _marking(net))], set()
    while queue:
        cost, marking = heappop(queue)
        if marking in seen:
            continue
        seen.add(marking)
        counts = dict(zip(net.places, map(len, marking), strict=True))
        totals = ((sum(counts[place] for place in quota.places), quota) for quota in net.goal)
        if all(quota.least <= total and (quota.most is None or total <= quota.most) for total, quota in totals):
            return cost
        if len(seen) > most_states:
            return None
        for following, end in _successors(net, marking):
            if end <= horizon and following not in seen:
                heappush(queue, (max(cost, end), following))
    return math.inf


def _marking(net):
    return tuple(tuple(sorted(place.stamps)) for place in net.places.values())


def _successors(net, marking):
    """Each transition with each choice of tokens, and when that is over."""
    tokens = dict(zip(net.places, marking, strict=True))
    for transition in net.transitions.values():
        for choice in product(*(set(combinations(tokens[arc.place], arc.weight)) for arc in transition.inputs)):
            after, time = dict(tokens), transition.earliest
            for arc, stamps in zip(transition.inputs, choice, strict=True):
                left, time = list(after[arc.place]), max(time, stamps[-1] + (arc.time or 0))
                for stamp in stamps:
                    left.remove(stamp)
                after[arc.place] = tuple(left)
            end = time + (transition.duration or 0)
            for arc in transition.outputs:
                own = (transition.duration or 0) if arc.time is None else arc.time
                ready = time + own + (net.places[arc.place].delay or 0)
                after[arc.place], end = tuple(sorted([*after[arc.place], *[ready] * arc.weight])), max(end, ready)
            yield tuple(after.values()), end
