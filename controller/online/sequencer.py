"""Puts one plant's messages back in order, and says when only its state can fill a gap."""

from ...models.wire.messages import PlantMessage, State
from ...models.wire.skips import SkipError

# How long a gap may stay open before the state is asked for, and how often it is asked for.
_PATIENCE = 0.25
# A plant that is silent for so long has gone, and another may take its place.
_SILENCE = 3.0
_MOST_EARLY = 10_000


class MessageSequencer:
    """Times are seconds on any steady clock."""

    def __init__(self) -> None:
        self.session: str | None = None
        self.seq: int | None = None
        self.heard_at = -float("inf")
        self._early: dict[int, PlantMessage] = {}
        self._ask_at: float | None = None

    def accept(self, message: PlantMessage, now: float) -> list[PlantMessage]:
        """The messages that can be acted on now. A state is among them only if it makes up for something missed.

        Raises a `SkipError` for one that is of no use.
        """
        if message.session != self.session:
            if now - self.heard_at < _SILENCE:
                raise SkipError("foreign", "another plant is speaking under this prefix")
            self.session, self._early = message.session, {}
            self.lose_track(now)
        self.heard_at = now
        if self.seq is not None and message.seq <= self.seq:
            raise SkipError("repeated", "it has been taken in, or a state has made up for it")
        ready: list[PlantMessage] = []
        if isinstance(message, State) and (self.seq is None or message.seq > self.seq + 1 or message.phase == "ended"):
            ready, self.seq = [message], message.seq
            self._early = {seq: early for seq, early in self._early.items() if seq > message.seq}
        elif len(self._early) < _MOST_EARLY:
            self._early[message.seq] = message
        while self.seq is not None and self.seq + 1 in self._early:
            self.seq += 1
            if not isinstance(following := self._early.pop(self.seq), State):
                ready.append(following)
        if self.seq is not None and not self._early:
            self._ask_at = None
        elif self._ask_at is None:
            self._ask_at = now + _PATIENCE
        return ready

    def lose_track(self, now: float) -> None:
        self.seq, self._ask_at = None, now

    def release(self) -> None:
        """The plant has ended, so the next need not wait for its silence."""
        self.heard_at = -float("inf")

    def is_heard(self, now: float) -> bool:
        return now - self.heard_at <= _SILENCE

    def should_ask(self, now: float) -> bool:
        if self._ask_at is None or now < self._ask_at or not self.is_heard(now):
            return False
        self._ask_at = now + _PATIENCE
        return True
