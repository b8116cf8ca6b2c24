"""Messages that cannot be used are counted, logged and skipped."""

import codecs
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

from pydantic import ValidationError
from pydantic_core import from_json

from ..files.validation import first_fault

log = logging.getLogger("retakt.link")

# foreign: of another plant, run or topic. unfit: it cannot be squared with what is known of the floor.
Flaw = Literal["malformed", "oversized", "stale", "foreign", "repeated", "unfit"]

_LOGGED_EACH_SECOND = 5
_LONGEST_QUOTE = 300


class SkipError(Exception):
    def __init__(self, flaw: Flaw, cause: str) -> None:
        super().__init__(cause)
        self.flaw: Flaw = flaw


def read_json(text: bytes | str) -> Any:
    """Unlike Python's own reader, this takes no NaN, and no half of a character, which could not be written again."""
    try:
        return from_json(text.removeprefix(codecs.BOM_UTF8) if isinstance(text, bytes) else text, allow_inf_nan=False)
    except ValueError as error:
        raise ValueError(f"it is no JSON: {error}") from None


@contextmanager
def reading(payload: bytes, most_bytes: int) -> Iterator[None]:
    """Whatever is wrong with the payload comes out as a `SkipError`."""
    if len(payload) > most_bytes:
        raise SkipError("oversized", f"it has {len(payload):,} bytes, and the limit is {most_bytes:,}")
    try:
        yield
    except ValidationError as error:
        raise SkipError("malformed", first_fault(error)) from None
    except (ValueError, OverflowError, RecursionError) as error:
        raise SkipError("malformed", str(error)) from None


class Skips:
    """All are counted. Only the first few of each second are logged, and repeats, which are normal, never."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.counts: Counter[str] = Counter()
        self._clock, self._second = clock, 0
        self._logged: Counter[str] = Counter()

    def note(self, topic: str, error: SkipError) -> None:
        flaw = error.flaw
        self.counts[flaw] += 1
        if self._second != (second := int(self._clock())):
            self._second, self._logged = second, Counter()
        self._logged[flaw] += 1
        if flaw != "repeated" and self._logged[flaw] <= _LOGGED_EACH_SECOND:
            topic, cause = topic[:_LONGEST_QUOTE], str(error)[:_LONGEST_QUOTE]
            fields = {"event": "skipped", "flaw": flaw, "topic": topic, "cause": cause, "count": self.counts[flaw]}
            article = "an" if flaw[0] in "ou" else "a"
            log.warning("Skipped %s %s message on %r: %r.", article, flaw, topic, cause, extra=fields)

    @contextmanager
    def watching(self, topic: str) -> Iterator[None]:
        try:
            yield
        except SkipError as error:
            self.note(topic, error)
