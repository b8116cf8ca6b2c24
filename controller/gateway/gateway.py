"""A floor of single devices as the controller's counterpart: packets in, packets out, and no I/O but the journal."""

import hashlib
import math
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import unquote

from ...models.errors import InputError
from ...models.files.rollover import RollingJournal
from ...models.schema.mapping import Mapping
from ...models.schema.plant import Plant
from ...models.wire.channels import Channel, fewest, matches
from ...models.wire.health import Mode
from ...models.wire.link import PlanPacker, pack
from ...models.wire.messages import ControllerMessage, Finished, Plan, PlantMessage, Tick
from ...models.wire.packets import Packet
from ...models.wire.skips import SkipError, Skips
from ...models.wire.topics import branch, desk_topic, device_topic
from .batteries import Batteries
from .command_sender import CommandSender
from .floor_journal import FloorJournal
from .giving_way import GivingWay
from .inbox import Inbox
from .mapped import MappedMessages
from .outages import Outages
from .plan_runner import PlanRunner
from .reports import Reports
from .requests import Requests
from .sparkplug.host import CHANNEL as SPARKPLUG
from .vda5050.fleet import Fleet

# In seconds: how often it tries early reports again, and how often others may ask for the state.
_RETRY, _STATE_EVERY = 0.05, 1.0
_DESK, _FLOOR = "desk", ""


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

    def check(self, plant: Plant) -> None:
        if misfit := self.mapping.misfit(plant):
            raise InputError(f"the mapping's {'.'.join(map(str, misfit[0]))}: {misfit[1]}")


def new_run_id() -> str:
    return uuid.uuid4().hex[:12]


class Gateway:
    """`host` gives seconds since 1970, and `steady` runs like that but is never set. A new run gets the id `run`."""

    # Releases, breaks and repeats fall due without any message.
    patience = 0.05

    def __init__(
        self,
        plant: Plant,
        devices: Devices,
        prefix: str,
        packer: PlanPacker,
        journal: RollingJournal,
        skips: Skips,
        steady: Callable[[], float],
        host: Callable[[], float],
        run: str | None = None,
    ) -> None:
        devices.check(plant)
        self.mode: Mode = "advisory" if devices.advisory else "devices"
        self._prefix, self._packer, self._skips, self._advisory = prefix, packer, skips, devices.advisory
        self._news: list[PlantMessage] = []
        self._packets: list[Packet] = []
        self._journal = book = FloorJournal(journal, plant, self.mode, devices.speed, run or new_run_id(), steady, host)
        self._clock, mapping = book.clock, devices.mapping
        self._runner = runner = PlanRunner(book.floor, book.state, self._say)
        outages = Outages(runner, book.notes, mapping.repair_times)
        batteries = Batteries(runner)
        self._reports = reports = Reports(runner, book.notes, outages, batteries, book.has, devices.advisory)
        reports.recall_last_work(book.last_finished())
        self._fleet = mapping.vda5050 and Fleet(
            mapping.vda5050, runner, book.notes, outages, batteries, book.clock, devices.advisory
        )
        if self._fleet:
            reports.on_told = self._fleet.told
        names = mapping.vda5050.vehicles if mapping.vda5050 else ()
        self._sender = CommandSender(runner, devices.speed, names)
        self._inbox = Inbox(prefix, book, reports, Requests(runner, book, reports), skips, self._sender.heard, names)
        self._mapped, self._giving_way = MappedMessages(mapping, book, self._inbox, outages, skips), GivingWay(runner)
        self._requests, self._state_requests = (
            desk_topic(prefix, "request"),
            branch(prefix, "controller") + "state_request",
        )
        self._report_ends = device_topic(prefix, None, "report").rpartition("+")[::2]
        self.channels = self._channels()
        self._retried = self._stated = -math.inf
        self._is_state_wanted, self._is_superseded = False, False

    @property
    def problem(self) -> str | None:
        now, fleet = self._clock.steady(), self._fleet and self._fleet.problem
        others = self._sender.problem(now), self._giving_way.problem(now), self._reports.interruptions.problem
        return "; ".join(filter(None, (fleet, *others, self._inbox.clocks.problem(self._clock.epoch())))) or None

    @property
    def warning(self) -> str | None:
        return "; ".join(filter(None, (self._clock.warning, self._inbox.suspects.problem(self._clock.epoch())))) or None

    @property
    def is_asked_to_reload(self) -> bool:
        return bool(self._inbox.reloads)

    def hear(self, packet: Packet) -> None:
        now, topic, (head, tail) = self._set_clock(), packet.topic, self._report_ends
        with self._skips.watching(topic):
            if packet.channel == SPARKPLUG:
                self._mapped.hear_sparkplug(packet, now)
                return
            channels = [
                name for name in (_DESK, _FLOOR) if any(matches(each, topic) for each in self.channels[name].filters)
            ]
            is_for_desk = packet.channel == _DESK if len(channels) == 2 else None
            if topic == self._requests:
                if is_for_desk is not False:
                    self._inbox.hear(packet, None, now)
            elif self._mapped.translator.covers(topic) and not topic.startswith(f"{self._prefix}/v1/"):
                if is_for_desk or not (self._fleet and self._fleet.hear(packet, now)):
                    self._mapped.hear(packet, now, is_for_desk)
            elif is_for_desk:
                return
            elif topic.startswith(head) and topic.endswith(tail) and "/" not in (name := topic[len(head) : -len(tail)]):
                self._inbox.hear(packet, unquote(name), now)
            elif topic == self._state_requests:
                self._is_state_wanted = True
                self._packer.forget()
            elif not (self._fleet and self._fleet.hear(packet, now)) and not channels:  # a wide filter brings much else
                raise SkipError("foreign", "nothing is expected on this topic")

    def heartbeat(self) -> None:
        self._set_clock()
        self._runner.change_crews()  # or else the controller's clock would be past them
        self._runner.publish(Tick)

    def take_news(self) -> list[PlantMessage]:
        now, fleet = self._set_clock(), self._fleet
        if now >= self._retried + _RETRY:
            self._retried = now
            self._inbox.retry(now)
            self._reports.batch_ends.watch()
            self._runner.end_holds()
            self._mapped.watch(now)
        self._runner.change_crews()
        if fleet:
            fleet.watch(now)
        if not self._advisory and (fleet is None or fleet.is_ready):
            self._giving_way.watch(now)
            self._runner.start_actions()
            if fleet:
                fleet.release_ahead()
        if self._is_state_wanted and now >= self._stated + _STATE_EVERY:
            self._is_state_wanted, self._stated = False, now
            self._runner.publish_state()
        news, self._news = self._news, []
        return news

    def tell(self, messages: list[ControllerMessage]) -> None:
        self._set_clock()
        for message in messages:
            if isinstance(message, Plan):
                self._journal.add(message)
                self._packets.append(self._packer.pack(message))
            self._runner.receive(message)

    def change_plant(self, plant: Plant) -> None:
        """Raises an `InputError` if it cannot be adopted. If it is, this gateway has only its last packets left."""
        self._journal.change_plant(plant, self._runner.checkpoint())
        self._is_superseded = True

    def answer_reloads(self, refusal: str | None) -> None:
        while self._inbox.reloads:
            self._inbox.answer(None, self._inbox.reloads.pop(0), refusal)

    def take_packets(self) -> list[Packet]:
        """All that they tell of is in the journal."""
        now, packets, host = self._clock.steady(), self._inbox.receipts, self._mapped.host
        if not (self._advisory or self._is_superseded):
            for command in self._sender.commands(now):
                payload = command.model_dump_json(exclude_none=True).encode()
                packets.append(Packet(device_topic(self._prefix, command.device, "command"), payload))
            packets += self._fleet.orders(now) if self._fleet else ()
        self._journal.commit(None if self._is_superseded else self._runner.checkpoint)
        packets += [*self._packets, *(host.take_packets(now) if host and not self._is_superseded else ())]
        self._packets, self._inbox.receipts = [], []
        return packets

    def _channels(self) -> dict[str, Channel]:
        """Requests have a connection to themselves, since a broker drops what overflows a client's queue."""
        translator, host = self._mapped.translator, self._mapped.host
        # MQTT 3.1.1 promises no more than 23 letters and digits.
        identifier = f"retakt{hashlib.sha256(self._prefix.encode()).hexdigest()[:16]}"
        ours = device_topic(self._prefix, None, "report"), self._state_requests
        floor = fewest([*ours, *translator.floor_filters, *(self._fleet.filters if self._fleet else ())])
        channels = {_DESK: Channel(fewest([self._requests, *translator.desk_filters]), f"{identifier}d")}
        return channels | {_FLOOR: Channel(floor, identifier)} | ({SPARKPLUG: host.channel} if host else {})

    def _set_clock(self) -> float:
        self._runner.now = max(self._runner.now, self._clock.now())
        return self._clock.steady()

    def _say(self, message: PlantMessage) -> None:
        self._journal.add(message)
        self._news.append(message)
        self._packets.append(pack(self._prefix, message))
        if isinstance(message, Finished):
            self._sender.forget(message.action)
