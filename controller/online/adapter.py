"""What a controller is joined to. A floor of single devices has a gateway for that."""

from collections.abc import Callable
from typing import Protocol

from ...models.wire.connection import Packet
from ...models.wire.health import Mode
from ...models.wire.link import pack, unpack
from ...models.wire.messages import ControllerMessage, Plan, PlantMessage
from ...models.wire.skips import Skips
from ...models.wire.topics import branch
from .core import Controller
from .recorder import Recorder


class PlantAdapter(Protocol):
    """It reads the topics in `filters`, and needs a turn after so many seconds of `patience`, even if nothing comes.

    If it `keeps_session`, the broker is to keep what comes while the controller is away.
    """

    mode: Mode
    filters: list[str]
    patience: float
    keeps_session: bool

    @property
    def problem(self) -> str | None: ...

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
    keeps_session = False
    problem = None

    def __init__(
        self, controller: Controller, prefix: str, recorder: Recorder | None, skips: Skips, clock: Callable[[], float]
    ) -> None:
        self._controller, self._prefix, self._recorder, self._skips = controller, prefix, recorder, skips
        self._clock, self.filters = clock, [branch(prefix, "plant") + "#"]
        self._news: list[PlantMessage] = []
        self._unrecorded: list[PlantMessage] = []
        self._packets: list[Packet] = []

    def hear(self, packet: Packet) -> None:
        with self._skips.watching(packet.topic):
            self._news.append(unpack(self._prefix, "plant", packet))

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
        self._packets += (pack(self._prefix, message) for message in messages)

    def take_packets(self) -> list[Packet]:
        if self._recorder:
            self._recorder.commit()
        packets, self._packets = self._packets, []
        return packets
