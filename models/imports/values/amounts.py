"""Counts, distances and durations from cells, and the one time unit that the plant gets."""

import re
from datetime import date, datetime, time, timedelta

from ...errors import InputError
from ...times import LARGEST_TIME, SECONDS_PER_UNIT, plain
from ..choices import Choices
from ..draft import Draft
from ..spreadsheets.headings import DURATIONS, METRES, METRES_A_SECOND, SECONDS, is_unit, unit_named
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Table, cells_of
from .numerals import Numerals

_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?(?: ?(h|min))?")
_DAYS_AND_CLOCK = re.compile(r"([0-9]{1,5})(?: days?,?)? ([0-9]{1,2}:[0-9]{2}:[0-9.]{2,9})")
_MEASURES = ("g", "kg", "t", "lb", "lbs", "ml", "l", "m", "ft")
_USUAL_UNIT = "min"


class Amounts:
    """`plant_unit` is that of a plant which the tables add to."""

    def __init__(self, tables: list[Table], choices: Choices, plant_unit: str | None, draft: Draft) -> None:
        self._draft = draft
        self._numerals = {id(table.sheet): Numerals(table.numeric_cells(), choices.decimal, draft) for table in tables}
        cells = list(cells_of(tables, *DURATIONS))
        # Trips are often in seconds where work is in minutes, so only a routing lends its unit to bare numbers.
        routings = (table for table in tables if table.kind in ("routing", "steps"))
        units = (column.unit for table in routings for key in DURATIONS for column in table.columns.get(key, ()))
        self._named = {unit for unit in units if unit in SECONDS_PER_UNIT}
        self._told = choices.time_unit or plant_unit
        self._bare_unit = self._told or min(self._named, key=SECONDS.__getitem__, default=_USUAL_UNIT)
        self._bare: dict[tuple[str, str], Cell] = {}
        self._rounded: list[Cell] = []
        self._meets_real_time = False
        self.unit = plant_unit or choices.time_unit or self._exact_unit(cells)

    def number(self, cell: Cell) -> float:
        number, word = self._read(cell, "a number")
        if word:
            raise cell.unexpected("a number")
        return plain(number)

    def count(self, cell: Cell) -> int:
        number, word = self._read(cell, "a whole number")
        if number != int(number) or (word and (unit_named(word) or not is_unit(word))):
            raise cell.unexpected("a whole number")
        return int(number)

    def quantity(self, cell: Cell) -> float:
        """Of items, or in a unit of measure such as kg."""
        number, word = self._read(cell, "a quantity")
        if word and word.casefold() not in _MEASURES and (unit_named(word) or not is_unit(word)):
            raise cell.unexpected("a quantity")
        return plain(number)

    def share(self, cell: Cell) -> float:
        """For a percentage. Without its sign, a small number may as well be a factor."""
        number = self.number(cell._replace(instead=cell.text.rstrip("% ")) if "%" in cell.text else cell)
        if number == 0 or (number < 10 and "%" not in cell.text):
            raise cell.unexpected("a percentage such as 85 or 85%")
        return number / 100

    def speed(self, cell: Cell) -> float:
        """In metres a second."""
        if cell.unit not in METRES_A_SECOND:
            raise cell.error("a speed needs its unit; end the heading with (m/s), (m/min) or (km/h)")
        if (number := self.number(cell)) == 0:
            raise cell.unexpected("a speed above 0")
        return number * METRES_A_SECOND[cell.unit]

    def time_at_rate(self, cell: Cell, factor: float) -> float:
        """For one item."""
        if cell.unit not in SECONDS:
            raise cell.error("a rate needs its unit; end the heading with (pcs/h) or (pcs/min)")
        if (number := self.number(cell)) == 0:
            raise cell.unexpected("a rate above 0")
        self.meet_real_time()
        return self._in_unit(cell, factor * SECONDS[cell.unit] / number)

    def metres(self, cell: Cell) -> float:
        number, word = self._read(cell, "a distance in metres")
        if word and unit_named(word) != METRES:
            raise cell.unexpected("a distance in metres")
        return number

    def duration(self, cell: Cell, factor: float = 1) -> float:
        return self._in_unit(cell, factor * self._seconds(cell))

    def meet_real_time(self) -> None:
        """From now on, the unit of a bare number changes the plan."""
        self._meets_real_time = True

    def _in_unit(self, cell: Cell, seconds: float) -> float:
        exact = seconds / SECONDS[self.unit]
        if exact > LARGEST_TIME:
            raise cell.error(f"a time must be at most {LARGEST_TIME:,} {self.unit}, but is {cell.text}")
        if not _has_three_decimals(exact):
            self._rounded.append(cell)
        return plain(round(exact, 3))

    def from_seconds(self, seconds: float) -> float:
        """For a time that comes from dates or from a speed."""
        self._meets_real_time = True
        return plain(round(min(seconds / SECONDS[self.unit], 10 * LARGEST_TIME), 3))

    def account(self) -> None:
        """Once all is read: says what was assumed, or refuses if that would change the plan."""
        for cell in () if self._told else self._bare.values():
            if len(self._named) > 1 or (not self._named and self._meets_real_time):
                fix = "end the heading with (s), (min) or (h), or give --time-unit"
                raise InputError(
                    f"{cell.place}: '{cell.text}' has no unit, and must be compared with dates or other units; {fix}"
                )
            self._draft.note(f"{cell.sheet.label}: times without a unit are taken for {self._bare_unit} (--time-unit)")
        if rounded := list({cell.place: cell for cell in self._rounded}.values()):
            others = f", and so are {len(rounded) - 1:,} other times" if len(rounded) > 1 else ""
            cause = f"{rounded[0].text} is rounded to a thousandth of 1 {self.unit}{others}"
            self._draft.note(f"{rounded[0].place}: {cause}")

    def _read(self, cell: Cell, wanted: str) -> tuple[float, str]:
        return self._numerals[id(cell.sheet)].read(cell, wanted)

    def _exact_unit(self, cells: list[Cell]) -> str:
        """The unit of the headings, or a finer one if only that holds all times in three decimals."""
        seconds = {self._seconds(cell) for cell in cells}
        finer = [unit for unit in ("h", "min", "s") if SECONDS[unit] <= SECONDS[self._bare_unit]]
        if self._bare and not self._named:
            return self._bare_unit
        exact = (unit for unit in finer if all(_has_three_decimals(each / SECONDS[unit]) for each in seconds))
        return next(exact, _USUAL_UNIT if _USUAL_UNIT in finer else "s")

    def _seconds(self, cell: Cell) -> float:
        if (seconds := _clock_seconds(cell)) is not None:
            self._meets_real_time = True
            return seconds
        number, word = self._read(cell, "a time")
        unit = unit_named(word) if word else cell.unit or self._bare_unit
        if unit not in SECONDS:
            raise cell.unexpected("a time in s, min, h or d")
        if word or cell.unit:
            self._meets_real_time = True
        elif number:
            self._bare.setdefault((cell.sheet.label, cell.heading), cell)
        return number * SECONDS[unit]


def _has_three_decimals(number: float) -> bool:
    return abs(number - round(number, 3)) < 1e-7


def _clock_seconds(cell: Cell) -> float | None:
    """For a duration that is written or formatted like a time of day."""
    value = cell.value
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, date):
        # In a cell that is formatted as a time of day, 24 hours and more are a date just after the workbook's day zero.
        if value.year not in (1900, 1904):
            raise cell.unexpected("a time", "; the spreadsheet has made a date of it")
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = moment - (datetime(1899, 12, 31) if value.year == 1900 else datetime(1904, 1, 1))
    if isinstance(value, timedelta):
        if value < timedelta():
            raise cell.error("must not be negative")
        return round(value.total_seconds(), 3)
    if isinstance(value, str) and (match := _DAYS_AND_CLOCK.fullmatch(value)):
        rest = _clock_seconds(cell._replace(instead=match[2]))
        return None if rest is None else int(match[1]) * SECONDS["d"] + rest
    if not isinstance(value, str) or not (match := _CLOCK.fullmatch(value)):
        return None
    sixtieths = int(match[1]) * 60 + int(match[2])
    if match[3]:
        return sixtieths * 60 + float(match[3].replace(",", "."))
    if (unit := match[4] or cell.unit) not in ("h", "min"):
        raise cell.error(f"'{value}' may be hours or minutes; end the heading with (h:mm) or (m:ss)")
    return sixtieths * SECONDS[unit] / 60
