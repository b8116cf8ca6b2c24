"""How the controller is doing, by its health topic and its heartbeat."""

import math
from contextlib import suppress

from ...models.wire.health import Health
from ...models.wire.messages import Status

# In seconds. A heartbeat comes four times in one.
_SILENCE = 4.0
_GONE = {"stopped": "The controller has stopped.", "lost": "The controller is lost."}


class ControllerWatch:
    """Times are seconds on any steady clock. The controller of a single run has no health topic."""

    def __init__(self) -> None:
        self._health: Health | None = None
        self._complaint: str | None = None
        self._heard_at, self._has_spoken = math.inf, False

    def expect(self, now: float) -> None:
        """A plant has begun to speak, or is heard again. A silence counts from now."""
        self._heard_at = now

    def hear_health(self, payload: bytes, now: float) -> None:
        with suppress(ValueError):  # an empty message clears what the broker has retained
            self._health, self._heard_at, self._has_spoken = Health.model_validate_json(payload), now, True

    def hear_status(self, status: Status, now: float) -> None:
        self._heard_at, self._has_spoken = now, True
        if status.problem or status.settled:
            self._complaint = status.problem
            if self._health and self._health.status in _GONE and self._health.controller != status.session:
                self._health = None

    def absence(self, now: float) -> str | None:
        """In words, if it is gone."""
        if self._health and self._health.status in _GONE:
            return _GONE[self._health.status]
        if now - self._heard_at <= _SILENCE:
            return None
        if self._has_spoken:
            return "The controller has fallen silent."
        return "No controller is heard. At its first start, one compiles its search for about a minute."

    def problem(self) -> str | None:
        if (health := self._health) is None:
            return self._complaint and f"The controller cannot serve: {self._complaint}."
        if health.problem:
            return f"The controller has a problem: {health.problem}."
        return health.warning and f"The controller warns: {health.warning}."

    @property
    def is_the_floors_voice(self) -> bool:
        """Single devices are heard only through their controller."""
        return self._health is not None and self._health.mode != "plans"
