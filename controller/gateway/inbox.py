"""Takes in what devices and desks send, and gives receipts."""

import json
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from ...models.wire.connection import Packet
from ...models.wire.devices import MOST_BYTES, OrderRequest, Receipt, Report
from ...models.wire.skips import SkipError, Skips, read_json, reading
from ...models.wire.topics import desk_topic, device_topic
from .floor_journal import FloorJournal
from .plan_runner import PlanRunner
from .reports import Reports
from .requests import Requests

# Reports of different devices may overtake one another, so one that does not fit gets so many seconds to do so.
_PATIENCE, _MOST_EARLY = 2.0, 200
# A stamp that is further ahead comes from a wrong clock, and would make all that follow seem stale.
_MOST_AHEAD = 3600


class _Early(NamedTuple):
    topic: str
    device: str
    report: Report
    until: float


class Inbox:
    """Times are seconds since 1970. `on_heard` gets each device that speaks of an action, and the id of that."""

    def __init__(
        self,
        prefix: str,
        runner: PlanRunner,
        journal: FloorJournal,
        reports: Reports,
        skips: Skips,
        on_heard: Callable[[str, str, float], object],
    ) -> None:
        self._prefix, self._journal, self._reports, self._skips = prefix, journal, reports, skips
        self._requests, self._on_heard, self._run = Requests(runner, journal), on_heard, runner.session
        self._early: deque[_Early] = deque()
        self._last_places: dict[str, str | None] = {}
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
                self._answer(device, Receipt(id=name, accepted=False, reason=str(error)))
            raise

    def take(self, packet: Packet, device: str | None, fields: Any, now: float, is_ours: bool = True) -> None:
        """Raises a ValueError or a `SkipError`. Only what `is_ours` gets a receipt."""
        if device is None:
            self._take_request(packet, fields, is_ours)
            return
        report = Report.model_validate(fields)
        tells_a_state = report.type in ("breakdown", "repaired", "located")
        if report.time is not None and report.time > now + _MOST_AHEAD:
            raise SkipError("malformed", "its time is more than an hour ahead of the controller's clock")
        if not tells_a_state and (packet.retained or (report.time or now) < self._journal.run.zero - 1):
            raise SkipError("stale", "it is retained" if packet.retained else "it is from before this run")
        if report.action and report.run in (None, self._run):
            self._on_heard(device, report.action, now)
        if report.type == "located" and device in self._journal.floor.plant.vehicles:
            self._last_places[device] = report.node
        self._take_report(_Early(packet.topic, device, report, now + _PATIENCE), now)

    def retry(self, now: float) -> None:
        for _ in range(len(self._early)):
            with self._skips.watching((early := self._early.popleft()).topic):
                self._take_report(early, now)

    def _take_report(self, early: _Early, now: float) -> None:
        topic, device, report, until = early
        key = report.id and json.dumps([device, report.id])
        is_ours = topic == device_topic(self._prefix, device, "report")
        if key and (known := self._journal.receipt(key)):
            self._answer(device, known, is_ours)
            raise SkipError("repeated", "it has a receipt")
        refusal = None
        try:
            if report.type == "located" and self._last_places.get(device, report.node) != report.node:
                raise SkipError("stale", f"{device} has reported another place while this one had to wait")
            self._reports.take(device, report, None if report.time is None else self._journal.plant_time(report.time))
        except SkipError as error:
            if error.flaw == "unfit" and now < until and len(self._early) < _MOST_EARLY:
                self._early.append(early)
                return
            refusal = error
        if key:
            is_taken = refusal is None or refusal.flaw == "repeated"
            receipt = Receipt(id=report.id, accepted=is_taken, reason=None if is_taken else str(refusal))
            self._answer(device, receipt, is_ours)
            if is_taken:
                self._journal.add_receipt(key, receipt)
        if refusal:
            raise refusal

    def _take_request(self, packet: Packet, fields: Any, is_ours: bool) -> None:
        if packet.retained:
            raise SkipError("stale", "it is retained")
        request = self._requests.read(fields)
        is_order = isinstance(request, OrderRequest)
        key = None if is_order or not request.id else json.dumps([None, request.id])
        if key and (known := self._journal.receipt(key)):
            self._answer(None, known, is_ours)
            raise SkipError("repeated", "it has a receipt")
        reason = self._requests.take(request)
        name = request.id or (request.order.id if is_order else None)
        receipt = Receipt(id=name, accepted=reason is None, reason=reason)
        self._answer(None, receipt, is_ours)
        if key:
            self._journal.add_receipt(key, receipt)
        if reason and is_order:
            raise SkipError("unfit", reason)

    def _answer(self, device: str | None, receipt: Receipt, is_wanted: bool = True) -> None:
        if is_wanted and (device is None or device in self._journal.floor.plant.devices):
            prefix = self._prefix
            topic = desk_topic(prefix, "receipt") if device is None else device_topic(prefix, device, "receipt")
            self.receipts.append(Packet(topic, receipt.model_dump_json(exclude_none=True).encode()))


def _id_in(fields: Any) -> str | None:
    """For the receipt of a message that is malformed."""
    if not isinstance(fields, dict):
        return None
    return str(name) if isinstance(name := fields.get("id"), str | int | float) else _id_in(fields.get("order"))
