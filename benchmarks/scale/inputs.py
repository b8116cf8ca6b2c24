"""What every part is given."""

from pathlib import Path
from typing import NamedTuple

from .yardstick import Yardstick


class Inputs(NamedTuple):
    data: Path
    rules: Yardstick
    quick: bool
    with_cpsat: bool

    @property
    def seeds(self) -> range:
        """For the search, on an instance that is given."""
        return range(1 if self.quick else 3)
