"""The instances that `known-values.csv` lists, planned and set beside their values."""

import csv
from collections.abc import Iterator
from pathlib import PurePosixPath
from statistics import median
from typing import NamedTuple

from retakt.models import InputError, load_plant

from ..records import WrongResultError
from ..report import Target
from .checked import solved
from .figures import within
from .inputs import Inputs


class Result(NamedTuple):
    """`first` is the value with no time for a search."""

    name: str
    known: float
    first: float
    value: float

    def target(self, most_gap: float | None = None) -> Target:
        peer = f"known: {self.known:,.0f}; `--time 0`: {self.first:,.0f}"
        return within(self.name, self.value, most_gap, self.known, peer)


def listed(inputs: Inputs, family: str) -> list[dict[str, str]]:
    listing = inputs.data / "known-values.csv"
    rows = csv.DictReader(listing.read_text(encoding="utf-8").splitlines())
    if not (own := [row for row in rows if row["file"].startswith(f"plants/{family}/")]):
        raise InputError(f"{listing} lists nothing in plants/{family}")
    return own


def results(inputs: Inputs, family: str, seconds: float) -> Iterator[Result]:
    for row in listed(inputs, family):
        first = _value(inputs, row, time=0)
        value = median(_value(inputs, row, time=seconds, seed=seed) for seed in inputs.seeds)
        yield Result(PurePosixPath(row["file"]).stem, float(row["value"]), first, value)


def _value(inputs: Inputs, row: dict[str, str], **options: float) -> float:
    schedule = solved(load_plant(inputs.data / row["file"]), objective=row["objective"], **options)
    # The other values may be for slightly different rules, so they contradict nothing.
    if row["standing"] == "optimal" and not (schedule.lower_bound or 0) <= float(row["value"]) <= schedule.value:
        found = f"the value {schedule.value:g} or the bound {schedule.lower_bound}"
        raise WrongResultError(f"{row['file']}: {found} contradicts the optimum {row['value']}")
    return schedule.value
