"""Cells that hold one of a few words: marks, states, weekdays and times of day."""

import re
from datetime import datetime, time, timedelta

from ...schema.hours import WEEKDAYS
from ..choices import Choices
from ..spreadsheets.headings import read_heading, squeezed
from ..spreadsheets.sheets import Cell, Value, as_text

_YES = frozenset(("x", "yes", "y", "ja", "j", "true", "wahr", "1", "\u2713", "\u2714", "\u25cf"))
_NO = frozenset(("no", "n", "nein", "false", "falsch", "0"))
_STATES = {
    word: state
    for state, words in {
        "open": """open new planned released ready pending waiting queued todo notstarted draft confirmed submitted
            approved proposed scheduled firm created waitingforanotherwo waitingforcomponents materialtransferred
            offen neu geplant freigegeben frei bereit wartet""",
        "running": """running started inprogress inprocess workinprogress wip progress underway inarbeit inbearbeitung
            laeuft begonnen gestartet""",
        "finished": "finished done completed complete closed toclose fertig erledigt abgeschlossen beendet",
        "cancelled": "cancelled canceled cancel storniert abgebrochen",
    }.items()
    for word in words.split()
}
_WHEN_CLOSED = {"pause": "pause", "avoid": "avoid", "run": "run", "runon": "run", "unattended": "run"}
_DAY_GROUPS = {"daily": WEEKDAYS, "all": WEEKDAYS, "taeglich": WEEKDAYS, "weekdays": WEEKDAYS[:5]} | dict.fromkeys(
    ("weekend", "weekends", "wochenende"), WEEKDAYS[5:]
)
_CLOCK = re.compile(r"([0-9]{1,2})(?:[:.]([0-5][0-9])(?::([0-5][0-9]))?)? ?([ap]m|uhr|h)?", re.IGNORECASE)
_RANGE = re.compile(r" ?[-\u2013] ?| (?:to|bis) ", re.IGNORECASE)
_LIST = re.compile(r" ?[,;|] ?| \+ ")


def pieces(cell: Cell) -> list[Cell]:
    """The members of a list such as A, B."""
    if not isinstance(cell.value, str):
        return [cell]
    return [cell._replace(instead=text) for text in _LIST.split(cell.value) if text]


def as_mark(value: Value) -> bool | None:
    text = as_text(value).casefold()
    return True if text in _YES else False if text in _NO else None


def is_level(value: Value) -> bool:
    """What a skill matrix holds."""
    return as_mark(value) is not None or as_text(value) in ("2", "3", "4", "5")


def mark(cell: Cell, hint: str = "") -> bool:
    if (found := as_mark(cell.value)) is None:
        raise cell.unexpected("yes or no", hint)
    return found


def state(cell: Cell, choices: Choices) -> str:
    word = squeezed(cell.text) or cell.text
    told = {squeezed(given) or given: meaning for given, meaning in choices.statuses.items()}
    if found := told.get(word) or _STATES.get(word):
        return found
    raise cell.error(f"unknown status '{cell.text}'; say --status '{cell.text}=open', running, finished or cancelled")


def when_closed(cell: Cell) -> str:
    if (found := _WHEN_CLOSED.get(squeezed(cell.text))) is None:
        raise cell.unexpected("pause, avoid or run")
    return found


def weekdays(cell: Cell) -> list[str]:
    days: set[str] = set()
    for piece in re.split(r"[,;/|+& ]+", _RANGE.sub("-", cell.text)):
        ends = [(heading := read_heading(end)) and heading.field for end in piece.split("-")]
        if squeezed(piece) in _DAY_GROUPS:
            days.update(_DAY_GROUPS[squeezed(piece)])
        elif len(ends) <= 2 and all(end in WEEKDAYS for end in ends):
            first, last = (WEEKDAYS.index(end) for end in (ends[0], ends[-1]))
            days.update(WEEKDAYS[(first + count) % 7] for count in range((last - first) % 7 + 1))
        elif piece:
            raise cell.unexpected("days such as Mon-Fri or Sat, Sun")
    return [day for day in WEEKDAYS if day in days]


def is_clock(value: Value) -> bool:
    """Beyond doubt: a bare 6 may be the name of a station."""
    if isinstance(value, str):
        return bool((match := _CLOCK.fullmatch(value)) and (":" in value or match[4]))
    return isinstance(value, time | timedelta) or (isinstance(value, datetime) and value.year <= 1904)


def clock(cell: Cell) -> str:
    """As a plant file has it. The last second of a day stands for its end."""
    value, seconds = cell.value, -1
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
    elif isinstance(value, time | datetime) and is_clock(value):
        seconds = round(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    elif (match := _CLOCK.fullmatch(cell.text)) and (isinstance(value, str) or not match[2]):
        hour, half = int(match[1]), (match[4] or "").lower()
        hour = hour % 12 + 12 * (half == "pm") if half in ("am", "pm") and hour <= 12 else hour
        # 6.30 may be half past six, or 6.3 hours.
        if "." not in cell.text or match[2] == "00" or half == "uhr":
            seconds = hour * 3600 + int(match[2] or 0) * 60 + int(match[3] or 0)
    if not 0 <= seconds <= 86_400:
        raise cell.unexpected("a time of day such as 06:00")
    minutes, rest = divmod(seconds + (seconds == 86_399), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def clock_spans(cell: Cell) -> list[tuple[str, str]] | None:
    """For 06:00-12:00, 12:30-15:00. None if it is not meant so."""
    spans = [_RANGE.split(piece.text) for piece in pieces(cell)]
    if not all(len(span) == 2 and span[0][:1].isdigit() for span in spans):
        return None
    return [(clock(cell._replace(instead=first)), clock(cell._replace(instead=last))) for first, last in spans]
