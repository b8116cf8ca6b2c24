"""What a search finds in a net of the user's own."""

from typing import Literal

from .base import Name, Number, Record, Time
from .schedule import SearchReport


class FiringRow(Record):
    """By its `end`, all its tokens are ready. In a coloured net, `origin` is the transition that has that `binding`."""

    transition: Name
    time: Time
    end: Time
    origin: Name | None = None
    binding: dict[str, Number] | None = None


class FiringSequence(Record):
    format: Literal["retakt-firings/1"] = "retakt-firings/1"
    status: Literal["optimal", "feasible"] | None = None
    objective: Literal["makespan"] = "makespan"
    value: Number | None = None
    lower_bound: Number | None = None
    makespan: Time
    firings: list[FiringRow]
    search: SearchReport | None = None
