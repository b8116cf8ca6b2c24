"""A comparison as CSV, with a row for each value."""

from collections.abc import Iterator

from ...models.schema.comparison import Comparison
from ..outputs.tables import csv_bytes


def to_csv(comparison: Comparison) -> bytes:
    return csv_bytes(_rows(comparison))


def _rows(comparison: Comparison) -> Iterator[tuple[object, ...]]:
    yield *comparison.points[0].settings, "policy", "seed", "device", "measure", "value", "error"
    for point in comparison.points:
        for each in (each for result in point.policies.values() for each in result.replications):
            rows = [("", name, value, "") for name, value in each.measures.items()]
            rows += [(name, state, time, "") for name, usage in each.usage.items() for state, time in usage]
            for row in rows or [("", "", "", each.error or "")]:
                yield *point.settings.values(), each.policy, each.seed, *row
