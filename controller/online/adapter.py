"""What a controller is joined to. A floor of single devices has a gateway for that."""

from collections.abc import Callable
from typing import Protocol

from ...models.wire.channels import Channel
from ...models.wire.health import Mode
from ...models.wire.link import PlanPacker, Unpacker, pack
from ...models.wire.messages import ControllerMessage, Plan, PlantMessage
from ...models.wire.packets import Packet
from ...models.wire.skips import Skips
from ...models.wire.topics import branch
from .core import Controller
from .recorder import Recorder


class PlantAdapter(Protocol):
    """It needs these `channels`, and a turn after so many seconds of `patience`, even if nothing comes."""

    mode: Mode
    channels: dict[str, Channel]
    patience: float

    @property
    def problem(self) -> str | None: ...

    @property
    def warning(self) -> str | None: ...

    def hear(self, packet: Packet) -> None: ...

    def heartbeat(self) -> None: ...

    def take_news(self) -> list[PlantMessage]: ...

    def tell(self, messages: list[ControllerMessage]) -> None: ...

    def take_packets(self) -> list[Packet]:
        """First it writes down all that has led to them."""
        ...


class WholePlant:
    """A plant that follows whole plans, and speaks with one voice."""

    mode: Mode = "plans"
    patience = float("inf")
    problem = warning = None

    def __init__(
        self,
        controller: Controller,
        prefix: str,
        packer: PlanPacker,
        recorder: Recorder | None,
        skips: Skips,
        clock: Callable[[], float],
    ) -> None:
        self._controller, self._prefix, self._recorder, self._skips = controller, prefix, recorder, skips
        self._clock, self._packer, self._unpacker = clock, packer, Unpacker(prefix, "plant")
        self.channels = {"": Channel([branch(prefix, "plant") + "#"])}
        self._news: list[PlantMessage] = []
        self._unrecorded: list[PlantMessage] = []
        self._packets: list[Packet] = []

    def hear(self, packet: Packet) -> None:
        with self._skips.watching(packet.topic):
            self._news.append(self._unpacker.unpack(packet))

    def heartbeat(self) -> None:
        requests = self._recorder.requests(self._controller.session, self._clock()) if self._recorder else ()
        self._packets += (pack(self._prefix, request) for request in requests)

    def take_news(self) -> list[PlantMessage]:
        news, self._news = self._news, []
        self._unrecorded += news if self._recorder else ()
        return news

    def tell(self, messages: list[ControllerMessage]) -> None:
        if recorder := self._recorder:
            # Only now is it settled which plant the controller follows.
            for news in self._unrecorded:
                if news.session == self._controller.following:
                    recorder.add(news)
            self._unrecorded = []
            for plan in messages:
                if isinstance(plan, Plan):
                    recorder.add_plan(plan)
        self._packets += map(self._packer.pack, messages)

    def take_packets(self) -> list[Packet]:
        if self._recorder:
            self._recorder.commit()
        packets, self._packets = self._packets, []
        return packets
