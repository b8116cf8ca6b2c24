"""A floor of single devices as the controller's counterpart: packets in, packets out, and no I/O but the journal."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import unquote

from ...models.errors import InputError
from ...models.files.journal import Journal
from ...models.schema.mapping import Mapping
from ...models.schema.plant import Plant
from ...models.wire.connection import Packet
from ...models.wire.devices import MOST_BYTES
from ...models.wire.health import Mode
from ...models.wire.link import pack
from ...models.wire.messages import ControllerMessage, Finished, Plan, PlantMessage, Tick
from ...models.wire.skips import SkipError, Skips, reading
from ...models.wire.topics import branch, desk_topic, device_topic
from .command_sender import CommandSender
from .floor_journal import FloorJournal
from .inbox import Inbox
from .plan_runner import PlanRunner
from .reports import Reports
from .translator import Translator
from .vda5050.fleet import Fleet

# In seconds: how often it tries early reports again, and how often others may ask for the state.
_RETRY, _STATE_EVERY = 0.05, 1.0


@dataclass(frozen=True, kw_only=True)
class Devices:
    """A floor on which each device reports for itself. If `advisory`, it is given plans and no commands.

    Devices that are emulated may run at a `speed` of so many plant seconds a second.
    """

    mapping: Mapping = field(default_factory=Mapping)
    advisory: bool = False
    speed: float = 1

    def __post_init__(self) -> None:
        if not 0 < self.speed < math.inf:
            raise InputError(f"the speed must be a number above 0, not {self.speed}")


class Gateway:
    """`clock` gives seconds since 1970, and never goes back."""

    # Releases, breaks and repeats fall due without any message.
    patience = 0.05
    keeps_session = True

    def __init__(
        self, plant: Plant, devices: Devices, prefix: str, journal: Journal, skips: Skips, clock: Callable[[], float]
    ) -> None:
        mapping = devices.mapping
        if misfit := mapping.misfit(plant):
            raise InputError(f"the mapping's {'.'.join(map(str, misfit[0]))}: {misfit[1]}")
        self.mode: Mode = "advisory" if devices.advisory else "devices"
        self._prefix, self._skips, self._clock, self._advisory = prefix, skips, clock, devices.advisory
        self._news: list[PlantMessage] = []
        self._packets: list[Packet] = []
        self._floor_journal = floor_journal = FloorJournal(journal, plant, self.mode, devices.speed, clock())
        self._runner = runner = PlanRunner(floor_journal.floor, floor_journal.state, floor_journal.seq, self._say)
        reports = Reports(runner, mapping.repair_times, floor_journal.has, devices.advisory)
        self._fleet = Fleet(mapping.vda5050, floor_journal.floor, reports, runner.session, devices.advisory)
        self._sender = CommandSender(floor_journal.floor, runner.session, devices.speed, self._fleet.names)
        self._inbox = Inbox(prefix, runner, floor_journal, reports, skips, self._sender.heard)
        self._translator = Translator(mapping, plant.time_unit)
        self._requests, self._state_requests = (
            desk_topic(prefix, "request"),
            branch(prefix, "controller") + "state_request",
        )
        self._report_ends = device_topic(prefix, None, "report").rpartition("+")[::2]
        ours = [device_topic(prefix, None, "report"), self._requests, self._state_requests]
        self.filters = [*ours, *self._translator.filters, *self._fleet.filters]
        self._retried = self._stated = -math.inf
        self._is_state_wanted = False

    @property
    def problem(self) -> str | None:
        return "; ".join(filter(None, (self._sender.problem(self._clock()), self._fleet.problem))) or None

    def hear(self, packet: Packet) -> None:
        now, topic, (head, tail) = self._set_clock(), packet.topic, self._report_ends
        with self._skips.watching(topic):
            if topic.startswith(head) and topic.endswith(tail) and "/" not in (name := topic[len(head) : -len(tail)]):
                self._inbox.hear(packet, unquote(name), now)
            elif topic == self._requests:
                self._inbox.hear(packet, None, now)
            elif topic == self._state_requests:
                self._is_state_wanted = True
            elif self._fleet.covers(topic):
                self._fleet.hear(packet, now)
            elif topic.startswith(f"{self._prefix}/v1/"):  # a wide filter of the mapping's brings back what we say
                pass
            elif self._translator.covers(topic):
                self._hear_foreign(packet, now)
            else:
                raise SkipError("foreign", "nothing is expected on this topic")

    def heartbeat(self) -> None:
        self._set_clock()
        self._runner.publish(Tick)

    def take_news(self) -> list[PlantMessage]:
        now = self._set_clock()
        if now >= self._retried + _RETRY:
            self._retried = now
            self._inbox.retry(now)
            self._runner.end_holds()
        self._fleet.watch(now)
        if not self._advisory and self._fleet.is_ready:
            self._runner.start_actions()
        if self._is_state_wanted and now >= self._stated + _STATE_EVERY:
            self._is_state_wanted, self._stated = False, now
            self._runner.publish_state()
        news, self._news = self._news, []
        return news

    def tell(self, messages: list[ControllerMessage]) -> None:
        self._set_clock()
        for message in messages:
            if isinstance(message, Plan):
                self._floor_journal.add(message)
                self._packets.append(pack(self._prefix, message))
            self._runner.receive(message)

    def take_packets(self) -> list[Packet]:
        """All that they tell of is in the journal."""
        self._floor_journal.commit(self._runner)
        now, packets = self._clock(), self._inbox.receipts
        for command in () if self._advisory else self._sender.commands(now):
            payload = command.model_dump_json(exclude_none=True).encode()
            packets.append(Packet(device_topic(self._prefix, command.device, "command"), payload))
        packets += [*self._fleet.orders(now), *self._packets]
        self._packets, self._inbox.receipts = [], []
        return packets

    def _set_clock(self) -> float:
        now = self._clock()
        self._runner.now = max(self._runner.now, self._floor_journal.plant_time(now))
        return now

    def _say(self, message: PlantMessage) -> None:
        self._floor_journal.add(message)
        self._news.append(message)
        self._packets.append(pack(self._prefix, message))
        if isinstance(message, Finished):
            self._sender.forget(message.action)

    def _hear_foreign(self, packet: Packet, now: float) -> None:
        with reading(packet.payload, MOST_BYTES):
            matches = self._translator.matches(packet.topic, packet.payload)
        for sources, fields in matches:
            with self._skips.watching(packet.topic), reading(packet.payload, MOST_BYTES):
                if event := self._translator.event(sources, fields):
                    self._inbox.take(packet, event.pop("device", None), event, now, is_ours=False)
