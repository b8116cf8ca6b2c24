"""All that happens to a plant in a scenario, scripted and drawn.

Each entity draws from a stream of its own, so every policy meets the same failures, arrivals and durations.
"""

import heapq
import math
import random
from collections.abc import Iterator

from ..models.schema.plant import Order, Plant
from ..models.schema.scenario import (
    ARRIVAL_PREFIX,
    Arrivals,
    Breakdown,
    Failures,
    Maintenance,
    NewOrder,
    Noise,
    Request,
    Scenario,
    Scrap,
)
from ..models.times import LARGEST_TIME, ticks, units

_END_OF_TIME = ticks(LARGEST_TIME)


def stream(seed: int, *key: object) -> random.Random:
    return random.Random(repr((seed, *key)))


def orders_and_requests(scenario: Scenario, seed: int) -> list[NewOrder | Request | Maintenance | Scrap]:
    """In the order of time. Within an instant orders come first, so that a request can name them."""
    scripted = [event for event in scenario.events if not isinstance(event, Breakdown)]
    drawn = _arrivals(scenario.plant, scenario.random.arrivals, seed) if scenario.random.arrivals else ()
    return sorted([*scripted, *drawn], key=lambda event: (event.at, not isinstance(event, NewOrder)))


def breakdowns(scenario: Scenario, seed: int) -> Iterator[Breakdown]:
    """In the order of time. With random failures, they go on for ever."""
    scripted = sorted((event for event in scenario.events if isinstance(event, Breakdown)), key=lambda event: event.at)
    drawn = (_failures(device, failures, seed) for device, failures in scenario.random.failures.items())
    return heapq.merge(scripted, *drawn, key=lambda event: event.at)


def attempts(scenario: Scenario, seed: int, job: str, step: int, host: str, planned: int) -> Iterator[int]:
    """The working time of each attempt at an operation. All but the last fail."""
    noise, risk = scenario.random.processing, scenario.random.rework.get(host, 0)
    if not noise and not risk:
        yield planned
        return
    draws = stream(seed, "operation", job, step)
    yield _noisy(draws, noise, planned)
    while draws.random() < risk:
        yield _noisy(draws, noise, planned)


def travel_time(scenario: Scenario, seed: int, vehicle: str, move: int, planned: int) -> int:
    noise = scenario.random.travel
    return _noisy(stream(seed, "travel", vehicle, move), noise, planned) if noise else planned


def _noisy(draws: random.Random, noise: Noise | None, mean: int) -> int:
    if not noise or not mean:
        return mean
    variance = math.log1p(noise.cv**2)
    return max(1, round(mean * draws.lognormvariate(-variance / 2, math.sqrt(variance))))


def _exponential(draws: random.Random, mean: float) -> int:
    return max(1, ticks(draws.expovariate(1 / mean)))


def _failures(device: str, failures: Failures, seed: int) -> Iterator[Breakdown]:
    draws, time = stream(seed, "failures", device), 0
    while (time := time + _exponential(draws, failures.mtbf)) < _END_OF_TIME:
        repair = min(_exponential(draws, failures.mttr), _END_OF_TIME - time)
        yield Breakdown(at=units(time), breakdown=device, duration=units(repair), estimate=failures.mttr)
        time += repair


def _arrivals(plant: Plant, arrivals: Arrivals, seed: int) -> Iterator[NewOrder]:
    gaps, choices, time = stream(seed, "arrivals"), stream(seed, "mix"), 0
    mix = arrivals.mix or dict.fromkeys(plant.parts, 1.0)
    for number in range(1, arrivals.count + 1):
        time = min(time + _exponential(gaps, arrivals.mean_gap), _END_OF_TIME)
        (part,) = choices.choices(list(mix), list(mix.values()))
        due = None
        if arrivals.due_factor is not None:
            due = units(round(min(time + arrivals.due_factor * plant.routes[part].shortest_work(), _END_OF_TIME)))
        yield NewOrder(at=units(time), order=Order(id=f"{ARRIVAL_PREFIX}{number}", part=part, due=due))
