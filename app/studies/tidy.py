"""A comparison as CSV, with a row for each value."""

import csv
import io

from ...models.schema.comparison import Comparison, Setting
from ...models.times import plain


def to_csv(comparison: Comparison) -> str:
    writer = csv.writer(text := io.StringIO())
    points = comparison.points
    writer.writerow(map(_cell, (*points[0].settings, "policy", "seed", "device", "measure", "value", "error")))
    for point in points:
        for each in (each for result in point.policies.values() for each in result.replications):
            rows = [("", name, plain(value), "") for name, value in each.measures.items()]
            rows += [(name, state, plain(time), "") for name, usage in each.usage.items() for state, time in usage]
            for row in rows or [("", "", "", each.error or "")]:
                writer.writerow(map(_cell, (*point.settings.values(), each.policy, each.seed, *row)))
    return text.getvalue()


def _cell(value: Setting) -> Setting:
    """A spreadsheet would take some names for formulas."""
    is_risky = isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r"))
    return f"'{value}" if is_risky else value
