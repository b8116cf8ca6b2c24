"""How much of the comparison to run."""

from collections.abc import Sequence
from typing import NamedTuple

from .families import TITLES


class Settings(NamedTuple):
    families: Sequence[str] = tuple(TITLES)
    seeds: int = 3
    cpsat_time: float = 10
    sample: int | None = None
    report_only: bool = False


FULL = Settings()
