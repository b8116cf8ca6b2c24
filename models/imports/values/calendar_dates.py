"""Dates as people write them: 2026-03-04, 4.3.2026 14:00, 3/4/26 2:00 PM or 4 Mar 2026."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from ..spreadsheets.sheets import Cell, Value

_MONTHS = {
    name: number
    for number, names in enumerate(
        ("jan jän", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"), 1
    )
    for name in names.split()
}
_TIME = (
    r"(?:(?:t|,? )(?P<hour>\d\d?):(?P<rest>\d\d(?::\d\d(?:\.\d+)?)?) ?(?P<half>[ap]m|uhr)? ?(?P<zone>z|[-+][\d:]+)?)?"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(day + _TIME)
    for day in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>20\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        rf"(?P<day>\d\d?)\.?[- ](?P<month>[a-zä]{{3,9}})\.?[- ]{_YEAR}",
        rf"(?P<month>[a-zä]{{3,9}})\.? (?P<day>\d\d?),? {_YEAR}",
    )
]
# The years 2009 to 2064, as a spreadsheet counts days.
_DAY_NUMBERS = re.compile(r"[45]\d{4}([.,]\d+)?")


class Dates:
    """Reads the dates of one table, which together may tell whether 03/04/2026 is in March."""

    def __init__(self, texts: Iterable[str], order: str | None) -> None:
        slashed = [fields for text in texts if "first" in (fields := _fields(text))]
        told = {
            meaning for each in slashed for key, meaning in (("first", "dmy"), ("second", "mdy")) if int(each[key]) > 12
        }
        self._order = order or (told.pop() if len(told) == 1 else None)

    def in_cell(self, cell: Cell) -> datetime | None:
        """None if it holds no date, and so may be a time from zero."""
        value = cell.value
        if isinstance(value, date):
            moment = value if isinstance(value, datetime) else datetime.combine(value, time())
            return moment if moment.year > 1904 else None
        if cell.unit and cell.text.isdigit():
            return None
        if not cell.unit and _DAY_NUMBERS.fullmatch(cell.text):
            fix = "format it as a date, or end the heading with a unit such as (min)"
            raise cell.error(f"{cell.text} may be a spreadsheet's number for a day; {fix}")
        try:
            return self.read(cell.text)
        except ValueError as error:
            raise cell.error(str(error)) from None

    def read(self, text: str) -> datetime | None:
        if not (fields := _fields(text)):
            return None
        if "first" in fields:
            first, second = fields["first"], fields["second"]
            if self._order is None and int(first) != int(second):
                raise ValueError(f"'{text}' may have the day or the month first; say --dates dmy or --dates mdy")
            fields["day"], fields["month"] = (first, second) if self._order == "dmy" else (second, first)
        try:
            return _moment(fields)
        except (ValueError, OverflowError):
            raise ValueError(f"there is no date '{text}'") from None


def is_date(value: Value) -> bool:
    return value.year > 1904 if isinstance(value, date) else isinstance(value, str) and bool(_fields(value))


def _fields(text: str) -> dict[str, str]:
    text = unicodedata.normalize("NFKC", text[:60]).lower()
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return match.groupdict("") if match else {}


def _moment(fields: dict[str, str]) -> datetime:
    year = int(fields["year"]) + 2000 * (len(fields["year"]) == 2)
    day = date(year, int(_MONTHS.get(fields["month"][:3], fields["month"])), int(fields["day"]))
    hour, rest = int(fields["hour"] or 0), fields["rest"] or "00"
    if fields["half"] in ("am", "pm"):
        hour = hour % 12 + 12 * (fields["half"] == "pm")
    if hour == 24 and not rest.strip("0:"):
        # Just short of midnight, which would stand for the whole of the next day.
        return datetime.fromisoformat(f"{day}T00:00{fields['zone'].upper()}") + timedelta(days=1, microseconds=-1)
    return datetime.fromisoformat(f"{day}T{hour:02}:{rest}{fields['zone'].upper()}")
