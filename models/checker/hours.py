"""When the devices of a plant do no work: by their calendars, and by what happened to them in a run."""

from collections import defaultdict
from collections.abc import Iterable

from ..schema.plant import Plant
from ..schema.run import Outage
from ..times import ticks
from .downtime import Downtime, Span
from .violations import FOREVER

Stop = tuple[str, Span]  # a resource, and when its unit that an operation has is broken


class Hours:
    """`outages` are those of whole devices. Of the `unit_outages`, some are `stops` of a job's step."""

    def __init__(self, plant: Plant, outages: Iterable[Outage] = (), maintenance: Iterable[Outage] = ()) -> None:
        self.outages: dict[str, list[Span]] = defaultdict(list)
        self.unit_outages: dict[str, list[Span]] = defaultdict(list)
        self.stops: dict[tuple[str, int | None], list[Stop]] = {}
        self._maintenance: dict[str, list[Span]] = defaultdict(list)
        for outage in outages:
            span = span_of(outage.start, outage.end)
            (self.unit_outages if outage.unit else self.outages)[outage.device].append(span)
            if outage.unit and outage.job:
                self.stops.setdefault((outage.job, outage.step), []).append((outage.device, span))
        for each in maintenance:
            self._maintenance[each.device].append(span_of(each.start, each.end))
        self._calendars = plant.hours.calendars
        self._closed: dict[object, Downtime] = {}
        self._stoppages: dict[tuple[str, ...], Downtime] = {}
        self._downtimes: dict[tuple[str, ...], Downtime] = {}

    def closed(self, device: str) -> Downtime:
        """By its calendar and its windows."""
        calendar = self._calendars.get(device)  # many share one
        if calendar not in self._closed:
            self._closed[calendar] = Downtime(calendar.pauses if calendar else ())
        return self._closed[calendar]

    def stoppages(self, *devices: str) -> Downtime:
        """The breakdowns and maintenance of any of them."""
        if devices not in self._stoppages:
            spans = (span for name in devices for span in (*self.outages[name], *self._maintenance[name]))
            self._stoppages[devices] = Downtime((), spans)
        return self._stoppages[devices]

    def downtime(self, *devices: str) -> Downtime:
        """When any of these resources, vehicles or cranes does no work."""
        if devices not in self._downtimes:
            self._downtimes[devices] = self.stoppages(*devices).joined(*map(self.closed, devices))
        return self._downtimes[devices]


def span_of(start: float, end: float | None) -> Span:
    return ticks(start), FOREVER if end is None else ticks(end)
