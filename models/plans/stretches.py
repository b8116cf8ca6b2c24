"""When each device has a piece of work, and when that pauses, for those who draw it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from ..calendars import NEVER, Calendar, Pause
from ..checker.hours import Hours, Stop
from ..checker.jobs.stints import Course
from ..schema.plant import Plant
from ..schema.run import Outage
from ..schema.schedule import OperationRow
from ..schema.steps import Operation
from ..times import ticks, units

Span = tuple[float, float]

# No drawing can tell more apart: in one row, and in one bar.
_MOST_CLOSURES, _MOST_PAUSES = 2000, 200


class Stretch(NamedTuple):
    """It `is_host` if the part is on the device meanwhile."""

    device: str
    start: float
    end: float
    pauses: tuple[Span, ...] = ()
    is_host: bool = True


class Stretches:
    def __init__(self, plant: Plant, outages: Sequence[Outage] = (), maintenance: Sequence[Outage] = ()) -> None:
        self._plant, self.hours = plant, Hours(plant, outages, maintenance)
        stoppages: dict[str, list[Pause]] = defaultdict(list)
        for each in (*outages, *maintenance):
            if not each.unit:
                stoppages[each.device].append(Pause(ticks(each.start), NEVER if each.end is None else ticks(each.end)))
        self._stoppages = {name: Calendar(pauses) for name, pauses in stoppages.items()}
        self._calendars: dict[tuple[tuple[str, ...], bool], Calendar] = {}

    def pauses(
        self, devices: tuple[str, ...], start: float, end: float, runs_on: bool = False, stops: Sequence[Stop] = ()
    ) -> tuple[Span, ...]:
        """Of work that takes them all. If it `runs_on`, closed time does not stop it."""
        if (calendar := self._calendars.get((devices, runs_on))) is None:
            parts = [self._stoppages[name] for name in devices if name in self._stoppages]
            parts += [] if runs_on else [self._plant.hours.calendar(devices)]
            calendar = self._calendars[devices, runs_on] = Calendar.union(parts)
        if stops:
            calendar = Calendar.union([calendar, Calendar(Pause(*span) for name, span in stops if name in devices)])
        return closures(calendar, start, end, _MOST_PAUSES) if calendar else ()

    def of(
        self, row: OperationRow, operation: Operation, attended: int | None, stops: Sequence[Stop] = ()
    ) -> list[Stretch]:
        """One for each unit that the operation takes, and one more for each handover."""
        runs_on = operation.when_closed == "run"
        if attended is None and not row.handovers:
            pauses = self.pauses(row.resources, row.start, row.end, runs_on, stops)
            return [Stretch(name, row.start, row.end, pauses, not seat) for seat, name in enumerate(row.resources)]
        seats: list[list[Stretch]] = [[] for _ in row.resources]
        for stint in Course(self._plant, self.hours, row, operation, attended, stops).stints:
            start, end = units(stint.start), units(stint.end)
            pauses = self.pauses(stint.holders, start, end, runs_on, stops)
            for own, name in zip(seats, stint.holders, strict=False):
                if own and own[-1].device == name:
                    own[-1] = own[-1]._replace(end=end, pauses=joined((*own[-1].pauses, *pauses)))
                else:
                    own.append(Stretch(name, start, end, pauses, own is seats[0]))
        return [stretch for own in seats for stretch in own]


def closed_time(plant: Plant, start: float, end: float) -> list[tuple[list[str], tuple[Span, ...]]]:
    """Devices with one calendar, and when they are closed in that span."""
    sharing: dict[Calendar, list[str]] = defaultdict(list)
    for name, calendar in plant.hours.calendars.items():
        sharing[calendar].append(name)
    return [(names, closures(calendar, start, end, _MOST_CLOSURES)) for calendar, names in sharing.items()]


def closures(calendar: Calendar, start: float, end: float, most: int) -> tuple[Span, ...]:
    """If there are more than the `most`, those that are short for that span are thinned out."""
    time, last = ticks(start), ticks(end)
    found = list(islice(calendar.closures(time, last), most + 1))
    if len(found) > most:
        found, grain = [], (last - time) // most
        while span := next(calendar.closures(time, last), None):
            found.append(span)
            time = max(span[1], span[0] + grain)
    return joined((units(closes), units(opens)) for closes, opens in found) if found else ()


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    found: list[Span] = []
    for start, end in spans:
        found.append((found.pop()[0] if found and found[-1][1] == start else start, end))
    return tuple(found)
