"""Algorithms side by side, on the same instances and the same budget."""

from typing import Literal

from .base import Name, Number, Record
from .schedule import SearchReport


class BenchRow(Record):
    """`value` is that of the algorithm's own best plan, if it has any, and `found` has (seconds, value) for each."""

    instance: Name
    algorithm: Name
    status: Literal["optimal", "feasible", "none"]
    value: Number | None = None
    lower_bound: Number | None = None
    found: list[tuple[Number, Number]]
    search: SearchReport | None = None


class Bench(Record):
    format: Literal["retakt-bench/1"] = "retakt-bench/1"
    budget: Name
    results: list[BenchRow]
