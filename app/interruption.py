"""Ctrl-C or SIGTERM in the middle of a run."""

import signal
from typing import Self

import typer

from ..models.wire.messages import Answer, ControllerMessage, Observer, PlantMessage
from .summaries import WAITING


class Interruption:
    """Once the floor has a plan, the first signal ends the run where it is, so that it can still be written.

    Before that there is no run, and a second signal does not wait. For the main thread.
    """

    def __init__(self, observer: Observer) -> None:
        self._observer, self._has_begun = observer, False
        self._usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
        self._signal: int | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._restore()

    def observe(self, message: PlantMessage | ControllerMessage) -> None:
        if not self._has_begun and isinstance(message, Answer) and message.accepted:
            self._has_begun = True
            for number in self._usual:
                signal.signal(number, self._take)
        self._observer(message)

    def is_wanted(self) -> bool:
        return self._signal is not None

    @property
    def why_unfinished(self) -> str:
        return "the run was interrupted" if self._signal else WAITING

    def exit_if_wanted(self) -> None:
        if self._signal:
            raise typer.Exit(128 + self._signal)

    def _take(self, number: int, _: object) -> None:
        self._signal = number
        self._restore()

    def _restore(self) -> None:
        for number, handler in self._usual.items():
            signal.signal(number, handler)
