"""Takes in what a mapping turns into reports and requests."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

from ...models.schema.mapping import DESK_TYPES, Mapping, Sparkplug
from ...models.wire.devices import MOST_BYTES
from ...models.wire.packets import Packet
from ...models.wire.skips import SkipError, Skips, reading
from .floor_journal import FloorJournal
from .inbox import Inbox
from .outages import Outages
from .sparkplug.host import Host, Reading
from .translator import Match, Translator, read_content

_OFFLINE, _COUNTS = "sparkplug:", ("good", "scrap", "progress")


class MappedMessages:
    """Times are seconds on the steady clock."""

    def __init__(self, mapping: Mapping, journal: FloorJournal, inbox: Inbox, outages: Outages, skips: Skips) -> None:
        self._notes, self._devices = journal.notes, journal.floor.plant.devices
        self._inbox, self._outages, self._skips = inbox, outages, skips
        # By Sparkplug topic: its last metrics, and those that have changed since it last finished.
        self._metrics: dict[str, dict[str, Any]] = {}
        self._fresh: dict[str, set[str]] = defaultdict(set)
        self.translator = Translator(mapping, journal.floor.plant.time_unit)
        filters, name = self.translator.sparkplug_filters, (mapping.sparkplug or Sparkplug()).host
        self.host = Host(name, filters, self._notes.get("edge nodes") or {}) if filters else None

    def hear(self, packet: Packet, now: float, is_for_desk: bool | None) -> None:
        """One that comes on both channels counts on each only for that channel's own kind of event."""
        try:
            with reading(packet.payload, MOST_BYTES):
                content = read_content(packet.payload)
        except SkipError as error:
            if is_for_desk is None and self._is_for_desk_alone(packet.topic) and not packet.retained:
                self._inbox.answer(None, None, str(error))
            raise
        for match in self.translator.matches(packet.topic, content):
            self._take(packet, match, now, is_for_desk)

    def hear_sparkplug(self, packet: Packet, now: float) -> None:
        assert self.host is not None
        for each in self.host.hear(packet, now):
            matches, fresh = self.translator.matches(each.topic, each.metrics), self._fresh[each.topic]
            if each.told is None or each.is_birth:
                self._note_presence(each, matches)
                self._notes.set("edge nodes", "", self.host.nodes)
            if each.told is None:
                continue
            before, self._metrics[each.topic] = self._metrics.get(each.topic, each.metrics), each.metrics
            fresh |= {name for name in each.told if not each.is_birth or before.get(name) != each.metrics.get(name)}
            for match in (match for match in matches if not match.triggers.isdisjoint(each.told)):
                # A count that has not been sent again is that of an earlier operation.
                sources = {
                    key: one for key, one in match.sources.items() if key not in _COUNTS or one.field in (None, *fresh)
                }
                if (
                    self._take(packet._replace(payload=b""), match._replace(sources=sources), now, None, each.is_birth)
                    == "finished"
                ):
                    fresh.clear()

    def watch(self, now: float) -> None:
        for each in self.host.deaths(now) if self.host else ():
            self._note_presence(each, self.translator.matches(each.topic, each.metrics))

    def _is_for_desk_alone(self, topic: str) -> bool:
        return all(
            set(match.rule.type.constants or [""]) <= {*DESK_TYPES} for match in self.translator.matches(topic, None)
        )

    def _take(
        self, packet: Packet, match: Match, now: float, is_for_desk: bool | None = None, is_birth: bool = False
    ) -> str | None:
        """Returns the type of its event. A birth repeats what has been, so its only request can be an order."""
        kind, translator = None, self.translator
        try:
            with reading(packet.payload, MOST_BYTES):
                kind = translator.kind(match) if match.applies else "ignore"
                is_request = kind in DESK_TYPES
                if kind == "ignore" or is_for_desk == (not is_request) or (is_birth and is_request and kind != "order"):
                    return None
                event = translator.event(match, kind)
                self._inbox.take(packet, event.pop("device", None), event, now)
        except SkipError as error:
            if kind in DESK_TYPES and error.flaw in ("malformed", "foreign"):
                self._inbox.answer(None, self._value(match, "id") or self._value(match, "order"), str(error))
            self._skips.note(packet.topic, error)
        return kind

    def _note_presence(self, news: Reading, matches: list[Match]) -> None:
        """A device is down from its death to its next birth."""
        for device in {self._value(match, "device") for match in matches} & self._devices.keys():
            if news.is_birth:
                self._outages.close(device, _OFFLINE + news.topic.replace("/", ":"))
            else:
                self._outages.open(device, _OFFLINE + news.topic.replace("/", ":"))

    def _value(self, match: Match, key: str) -> Any:
        with suppress(ValueError, SkipError):
            return self.translator.value(match, key)
        return None
