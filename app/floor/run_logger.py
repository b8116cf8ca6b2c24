"""Writes the events of a service's run to its log."""

import logging
import time

from ...models.schema.plant import Plant
from ...models.wire.messages import ControllerMessage, FromPlant, Plan, PlantMessage
from ..narration import Narrator

log = logging.getLogger("retakt.run")

_LINES_EACH_SECOND = 50
_FIELDS = {"at", "seq", "device", "job", "action", "estimate", "until", "step", "version", "accepted", "reason"}


class RunLogger:
    """In a flood it leaves lines out, and says how many. The journal has all."""

    def __init__(self, plant: Plant) -> None:
        self._narrator = Narrator(plant, self._write)
        self._message: PlantMessage | ControllerMessage | None = None
        self._plan: Plan | None = None
        self._second = self._lines = 0

    def __call__(self, message: PlantMessage | ControllerMessage) -> None:
        if self._second != (second := int(time.monotonic())):
            if (left_out := self._lines - _LINES_EACH_SECOND) > 0:
                log.info("Left out %d lines.", left_out, extra={"event": "left_out", "lines": left_out})
            self._second, self._lines = second, 0
        self._message, self._plan = message, message if isinstance(message, Plan) else self._plan
        self._narrator(message)

    def _write(self, text: str, style: str) -> None:
        message, self._lines = self._message, self._lines + 1
        if isinstance(message, FromPlant) and (self._lines <= _LINES_EACH_SECOND or message.type == "answer"):
            fields = {"event": message.type, "style": style} | message.model_dump(include=_FIELDS, exclude_none=True)
            if message.type == "order":
                fields |= {"order": message.order.id}
            elif message.type == "answer" and self._plan:
                fields |= self._plan.model_dump(include={"trigger", "seconds", "objective", "value"})
            log.info("%s", text, extra=fields)
