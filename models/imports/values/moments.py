"""The plant's time zero and zone, and the dates of its tables, which stay dates in the file."""

from datetime import UTC, datetime, time, timedelta

from ...errors import InputError
from ..choices import Choices
from ..draft import Draft
from ..spreadsheets.headings import MOMENTS
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Table
from .amounts import Amounts
from .calendar_dates import Dates

_DATED = (*MOMENTS, "date", "first_day", "last_day")


class Moments:
    def __init__(self, tables: list[Table], amounts: Amounts, choices: Choices, draft: Draft) -> None:
        self._amounts, self._choices, self._draft = amounts, choices, draft
        self._readers = {
            table.sheet.label: Dates((cell.text for cell in table.all_cells(*_DATED)), choices.dates)
            for table in tables
        }
        self._releases: list[datetime] = []
        self._dates: list[tuple[datetime, Cell]] = []
        self._times_of_day: list[Cell] = []
        self._hours: str | None = None

    def read(self, key: str, cell: Cell) -> float | str:
        """A date, or a time from zero."""
        if (moment := self._date(cell)) is None:
            self._times_of_day += [cell] * isinstance(cell.value, time)
            return self._amounts.duration(cell)
        self._dates.append((moment, cell))
        self._releases += [moment] * (key == "release")
        if key == "due" and moment.time() == time():
            self._draft.note("an order that is due on a day without a time is due at the end of that day")
            return _written(moment + timedelta(days=1)) if moment.tzinfo else moment.date().isoformat()
        return _day_or_moment(moment)

    def day(self, cell: Cell) -> str:
        """A whole day, unless it has a time."""
        if (moment := self._date(cell)) is None:
            raise cell.unexpected("a date")
        return _day_or_moment(moment)

    def need_start(self, place: str) -> None:
        self._hours = self._hours or place

    def set_start(self) -> None:
        """Once all dates are read."""
        draft, given, zone = self._draft, self._choices.start, self._choices.timezone
        if zone and draft.data.setdefault("timezone", zone) != zone:
            raise InputError(f"--timezone: the plant has a zone, {draft.data['timezone']}; change it in its file")
        if "start" in draft.data and given:
            raise InputError(f"--start: the plant has a start, {draft.data['start']}; change it in its file")
        if self._dates or self._hours:
            self._amounts.meet_real_time()
        if "start" not in draft.data and (given or self._dates or self._hours):
            start = self._start_given(given) if given else self._first_release()
            if "timezone" not in draft.data:
                offset = "the offset of the start" if start.tzinfo else "+00:00"
                draft.note(f"dates without an offset from UTC get {offset}, and no clock changes (--timezone)")
                start = start.replace(tzinfo=start.tzinfo or UTC)
            draft.data["start"] = start.isoformat()
            if not self._hours:
                draft.note("machines work day and night until you add a table of shifts")
        if self._times_of_day and "start" in draft.data:
            cell = self._times_of_day[0]
            raise cell.error(f"{cell.text} is a time of day; put its date in the same cell")

    def _date(self, cell: Cell) -> datetime | None:
        moment = self._readers[cell.sheet.label].in_cell(cell)
        if moment and moment.year == datetime.max.year:
            raise cell.error(f"{cell.text} is too far ahead; leave the cell empty for no date")
        return moment

    def _start_given(self, text: str) -> datetime:
        try:
            start = Dates([text], self._choices.dates).read(text)
        except ValueError as error:
            raise InputError(f"--start: {error}") from None
        if start is None:
            raise InputError(f"--start: expected a date such as 2026-03-02T06:00, not '{text}'")
        return start

    def _first_release(self) -> datetime:
        if not self._dates:
            cause = "shifts and holidays need the moment at which the plan begins, such as --start 2026-03-02T06:00"
            raise InputError(f"{self._hours}: {cause}")
        if not self._releases:
            moment, cell = min(self._dates, key=lambda each: each[0].replace(tzinfo=None))
            raise cell.error(f"dates need the moment at which the plan begins, such as --start {moment.date()}T06:00")
        start = min(self._releases, key=lambda each: each.replace(tzinfo=each.tzinfo or UTC)).replace(microsecond=0)
        self._draft.note(f"time zero is the first release, {start.isoformat(' ', 'minutes')} (--start)")
        return start


def _day_or_moment(moment: datetime) -> str:
    return moment.date().isoformat() if moment.time() == time() and not moment.tzinfo else _written(moment)


def _written(moment: datetime) -> str:
    moment = (moment + timedelta(seconds=0.5)).replace(microsecond=0)
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")
