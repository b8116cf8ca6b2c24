"""What the user says where the files do not."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import InputError
from ..schema.base import one_of
from ..schema.dates import read_zone
from ..times import SECONDS_PER_UNIT
from .spreadsheets.headings import FIELDS

SKIP = "skip"
TABLE_KINDS = (
    *("routing", "flow", "orders", "progress", "bom", "machines", "people"),
    *("shifts", "holidays", "overtime", "setups", "travel"),
)
STATES = ("open", "running", "finished", "cancelled")
SHOP_SUFFIXES = {"jsplib": ".jsp", "fjsplib": ".fjs"}
MOST_VEHICLES = 1000


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Each is a flag of `retakt import`. `kinds` is `--as`; the other dictionaries are named like their flags."""

    name: str | None = None
    kinds: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None
    decimal: str | None = None
    dates: str | None = None
    start: str | None = None
    timezone: str | None = None
    statuses: Mapping[str, str] = field(default_factory=dict)
    explode: bool = False
    lot_size: int | None = None
    speed: float | None = None
    vehicles: int | None = None
    vehicle_type: str | Sequence[str] | None = None
    depot: str | None = None
    stations: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for kind in self.kinds.values():
            one_of(kind, (*TABLE_KINDS, *SHOP_SUFFIXES, SKIP), "kind for --as")
        for meaning in self.columns.values():
            one_of(meaning, (*FIELDS, SKIP), "meaning for --column")
        for state in self.statuses.values():
            one_of(state, STATES, "state for --status")
        if self.timezone is not None:
            try:
                read_zone(self.timezone)
            except ValueError as error:
                raise InputError(f"--timezone: {error}") from None
        for value, known, flag in (
            (self.time_unit, SECONDS_PER_UNIT, "--time-unit"),
            (self.decimal, ("point", "comma"), "--decimal"),
            (self.dates, ("dmy", "mdy"), "--dates"),
        ):
            if value is not None:
                one_of(value, known, flag)
        if self.speed is not None and not 0 < self.speed < math.inf:
            raise InputError(f"--speed must be more than 0 metres a second, but is {self.speed:g}")
        if self.vehicles is not None and not 1 <= self.vehicles <= MOST_VEHICLES:
            raise InputError(f"--vehicles must be from 1 to {MOST_VEHICLES:,}, but is {self.vehicles}")
        if self.lot_size is not None and self.lot_size < 1:
            raise InputError(f"--lot-size must be at least 1, but is {self.lot_size}")

    @property
    def vehicle_types(self) -> list[str]:
        """A type that is named twice gets twice the vehicles."""
        return [self.vehicle_type] if isinstance(self.vehicle_type, str) else list(self.vehicle_type or ())
