"""Which plans a search has found itself. A plant also has one that takes no search."""

from ...models.schema.schedule import Schedule
from .methods import read_method


def own_plans(schedule: Schedule) -> list[tuple[float, float]]:
    """As (seconds, value)."""
    search, value = schedule.search, schedule.value or 0
    assert search is not None
    if read_method(search.algorithm).is_the_portfolio:
        return search.incumbents
    found = search.found or []
    if found and value < min(search.incumbents[0][1], found[-1][1]):  # its last, with the slack taken out
        return [*found[:-1], (found[-1][0], value)]
    return found
