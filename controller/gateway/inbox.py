"""Takes in what devices and desks send, and gives receipts."""

import hashlib
import json
import math
import re
from collections import deque
from collections.abc import Callable, Container
from contextlib import suppress
from typing import Any, NamedTuple

from ...models.schema.dates import is_date
from ...models.wire.devices import MOST_BYTES, OrderRequest, Receipt, ReloadRequest, Report
from ...models.wire.packets import Packet
from ...models.wire.skips import SkipError, Skips, read_json, reading
from ...models.wire.topics import desk_topic, device_topic
from .clocks import DeviceClocks
from .floor_journal import FloorJournal
from .reports import Reports
from .requests import Requests

# Reports of different devices may overtake one another, so one that does not fit gets so many seconds to do so.
_PATIENCE, _MOST_EARLY = 2.0, 200
# In seconds. A report that seems overtaken by the first may have a wrong clock, and by the second has one.
_BEHIND, _FAR_BEHIND = 60, 86_400
# In a new run, what the broker has kept of an earlier one comes within so many seconds.
_BACKLOG = 30
_LONGEST_REASON = 4000


class _Early(NamedTuple):
    topic: str
    device: str
    report: Report
    until: float


class Inbox:
    """Times are seconds on the steady clock. `on_heard` gets each device that speaks of an action, and the id of that.

    Devices that are `spoken_for` get no commands, so reports in their place know of no attempts.

    `clocks` are wrong, and `suspects` may be. `reloads` are the ids of such requests that wait for their answers.
    """

    def __init__(
        self,
        prefix: str,
        journal: FloorJournal,
        reports: Reports,
        requests: Requests,
        skips: Skips,
        on_heard: Callable[[str, str, float], object],
        spoken_for: Container[str],
    ) -> None:
        self._spoken_for = spoken_for
        self._prefix, self._journal, self._reports, self._skips = prefix, journal, reports, skips
        self._requests, self._on_heard, self._run = requests, on_heard, journal.run.session
        self._early: deque[_Early] = deque()
        self._last_places: dict[str, str | None] = {}
        self._of_earlier_runs: deque[tuple[str, float]] = deque(maxlen=1000)
        self._began = journal.clock.steady() if journal.is_new else -math.inf
        self.clocks, self.suspects = DeviceClocks(), DeviceClocks()
        self.reloads: list[str | None] = []
        self.receipts: list[Packet] = []

    def hear(self, packet: Packet, device: str | None, now: float) -> None:
        """On our own topics: a report of the `device`, or else a request."""
        fields = None
        try:
            if packet.retained:
                raise SkipError("stale", "it is retained")
            with reading(packet.payload, MOST_BYTES):
                fields = read_json(packet.payload)
                self.take(packet, device, fields, now)
        except SkipError as error:
            name = _id_in(fields)
            if error.flaw == "malformed" and (device is None or name is not None):
                self.answer(device, name, str(error))
            raise

    def answer(self, device: str | None, name: str | None, refusal: str | None) -> None:
        self._send(device, Receipt(id=name, accepted=refusal is None, reason=refusal and refusal[:_LONGEST_REASON]))

    def take(self, packet: Packet, device: str | None, fields: Any, now: float) -> None:
        """Raises a ValueError or a `SkipError`."""
        if device is None:
            self._take_request(packet, fields)
            return
        report, floor = Report.model_validate(self._with_dates(fields)), self._journal.floor
        if packet.retained and report.type not in ("breakdown", "repaired", "located", "maintenance"):
            raise SkipError("stale", "it is retained")
        try:
            report = self._with_a_plain_action(device, report, now)
            if report.time is not None and (name := floor.device_named(device)):
                report = self._with_a_true_time(packet, name, report, report.time, now)
        except SkipError as error:
            if report.id and packet.topic == device_topic(self._prefix, device, "report"):
                self.answer(device, report.id, str(error))
            raise
        if report.type == "located" and device in floor.plant.vehicles:
            self._last_places[device] = report.node
        self._take_report(_Early(packet.topic, device, report, now + _PATIENCE), now)

    def retry(self, now: float) -> None:
        for _ in range(len(self._early)):
            with self._skips.watching((early := self._early.popleft()).topic):
                self._take_report(early, now)

    def _with_dates(self, fields: Any) -> Any:
        """They are local to the plant. Only maintenance has a date as `from`; others may echo that of a command."""
        if not isinstance(fields, dict):
            return fields
        fields, clock = dict(fields), self._journal.clock
        if is_date(fields.get("time")):
            with suppress(ValueError):  # the report's own check says what is wrong
                fields["time"] = clock.date(fields["time"]).isoformat()
        if fields.get("type") != "maintenance":
            return {key: value for key, value in fields.items() if key not in ("from", "duration")}
        return fields | ({"from": clock.time_at(fields["from"])} if is_date(fields.get("from")) else {})

    def _with_a_plain_action(self, device: str, report: Report, now: float) -> Report:
        """Without the number of its attempt."""
        if not report.action or report.run not in (None, self._run):
            return report
        action, floor = re.sub(r"/\d+$", "", report.action), self._journal.floor
        if action in floor.attempts and device not in self._spoken_for and report.action != floor.command_id(action):
            raise SkipError("stale", "it is about an earlier attempt")
        self._on_heard(device, action, now)
        return report.model_copy(update={"action": action})

    def _with_a_true_time(self, packet: Packet, device: str, report: Report, stamp: float, steady: float) -> Report:
        """What comes with a wrong stamp has still happened, so it counts from now."""
        clock, is_behind = self._journal.clock, False
        now = clock.epoch()
        if report.type in ("breakdown", "repaired"):
            last = min(now, self._reports.outages.last_stamp(device, report.fault or ""))
            is_behind = not packet.retained and stamp + _FAR_BEHIND < last
            if not (packet.retained or is_behind) and stamp + _BEHIND < last:
                self.suspects.note_wrong(device, stamp, now)
        elif report.type not in ("located", "maintenance") and stamp < clock.zero - 1:
            is_ours = report.run == self._run or report.action in self._journal.floor.snapshot.running
            is_behind = is_ours or (steady > self._began + _BACKLOG and (device, stamp) not in self._of_earlier_runs)
            if not is_behind:
                self._of_earlier_runs.append((device, stamp))
                raise SkipError("stale", "it is from before this run")
        if is_behind:
            self.clocks.note_wrong(device, stamp, now)
        is_wrong = is_behind or self.clocks.is_ahead(device, stamp, now)
        return report.model_copy(update={"time": None}) if is_wrong else report

    def _take_report(self, early: _Early, now: float) -> None:
        topic, device, report, until = early
        key, digest = (
            report.id and json.dumps([device, report.id]),
            _digest(report.model_dump(exclude={"time"})) if report.id else "",
        )
        is_ours, clock = topic == device_topic(self._prefix, device, "report"), self._journal.clock
        # A device that has lost count may use an id again, and its breakdown must still count.
        if key and (known := self._journal.receipt(key)) and known.digest in (None, digest):
            self._send(device, known, is_ours)
            raise SkipError("repeated", "it has a receipt")
        refusal = None
        try:
            if report.type == "located" and self._last_places.get(device, report.node) != report.node:
                raise SkipError("stale", f"{device} has reported another place while this one had to wait")
            at = None if report.time is None else clock.plant_time(report.time)
            self._reports.take(device, report, at, clock.epoch(), is_mapped=not is_ours)
        except SkipError as error:
            if error.flaw == "unfit" and now < until and len(self._early) < _MOST_EARLY:
                self._early.append(early)
                return
            refusal = error
        if key:
            is_taken = refusal is None or refusal.flaw == "repeated"
            receipt = Receipt(id=report.id, accepted=is_taken, reason=None if is_taken else str(refusal))
            self._send(device, receipt, is_ours)
            if is_taken:
                self._journal.add_receipt(key, receipt, digest)
        if refusal:
            raise refusal

    def _take_request(self, packet: Packet, fields: Any) -> None:
        if packet.retained:
            raise SkipError("stale", "it is retained")
        request, digest = self._requests.read(fields), _digest(fields)
        if isinstance(request, ReloadRequest):
            self.reloads.append(request.id)
            return
        is_order = isinstance(request, OrderRequest)
        key = None if is_order or not request.id else json.dumps([None, request.id])
        if key and (known := self._journal.receipt(key)):
            if known.digest in (None, digest):
                self._send(None, known)
                raise SkipError("repeated", "it has a receipt")
            self.answer(None, request.id, reason := f"another request has had the id '{request.id}'")
            raise SkipError("unfit", reason)
        reason = self._requests.take(request)
        name = request.id or (request.order.id if is_order else None)
        receipt = Receipt(id=name, accepted=reason is None, reason=reason and reason[:_LONGEST_REASON])
        self._send(None, receipt)
        if key:
            self._journal.add_receipt(key, receipt, digest)
        if reason and is_order:
            raise SkipError("unfit", reason)

    def _send(self, device: str | None, receipt: Receipt, is_wanted: bool = True) -> None:
        if is_wanted and (device is None or self._journal.floor.device_named(device)):
            prefix = self._prefix
            topic = desk_topic(prefix, "receipt") if device is None else device_topic(prefix, device, "receipt")
            self.receipts.append(Packet(topic, receipt.model_dump_json(exclude_none=True, exclude={"digest"}).encode()))


def _digest(fields: dict[str, Any]) -> str:
    given = {key: value for key, value in fields.items() if value is not None and key != "id"}
    return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:12]


def _id_in(fields: Any) -> str | None:
    """For the receipt of a message that is malformed."""
    if not isinstance(fields, dict):
        return None
    return str(name) if isinstance(name := fields.get("id"), str | int | float) else _id_in(fields.get("order"))
