"""A speed at which a run is worth watching."""

import math
from statistics import median_low

from ...models.schema.scenario import NewOrder, Scenario
from ...models.times import SECONDS_PER_UNIT, ticks, units

# In seconds on the wall.
_RUN_LENGTH = 120
# Machines are never all busy.
_USUAL_LOAD = 0.65


def watchable_speed(scenario: Scenario) -> float:
    """1, 2 or 5 times a power of ten, from a rough guess at the makespan."""
    plant, arrivals = scenario.plant, scenario.random.arrivals
    ordered = [event.released() for event in scenario.events if isinstance(event, NewOrder)]
    work = {part: units(route.shortest_work()) for part, route in plant.routes.items()}
    orders = [*plant.orders, *ordered]
    total = sum(work[order.part] * order.job_count for order in orders)
    load = ticks(total / len(plant.resources) / _USUAL_LOAD)
    length = max(
        units(median_low(plant.hours.calendar([name]).finish(0, load) for name in plant.resources)),
        max((order.release + work[order.part] for order in orders), default=0),
        arrivals.mean_gap * arrivals.count + max(work.values()) if arrivals else 0,
    )
    wanted = max(0.01, length * SECONDS_PER_UNIT[plant.time_unit] / _RUN_LENGTH)
    decade = 10.0 ** math.floor(math.log10(wanted))
    return min((round(step * decade, 2) for step in (1, 2, 5, 10)), key=lambda speed: abs(math.log(speed / wanted)))
