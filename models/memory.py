"""The cap on memory. Whatever reads or builds a plant asks here before it takes much, so a refusal comes first."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .errors import InputError

# In megabytes. The program is Python, the libraries and the compiled code. The least cap leaves room for a search.
DEFAULT_MEMORY, LEAST_MEMORY, PROGRAM_MEMORY = 1000, 400, 330
# Files are read before the compiled code is loaded.
_READER_BYTES = 100e6
NO_CAP = math.inf
# A refusal asks for more than the need known so far, so that the next try is not refused one step later.
_MARGIN = 1.4


class TooLargeError(InputError):
    pass


@dataclass
class _Cap:
    """`memory` is in megabytes, and what is `taken` in bytes."""

    memory: float
    subject: str
    taken: float


# A validator cannot be given arguments, so the reader leaves its cap here.
_cap: ContextVar[_Cap | None] = ContextVar("memory cap", default=None)


@contextmanager
def capped(memory: float, subject: str, taken: float = _READER_BYTES) -> Iterator[None]:
    """Holds what is read or built meanwhile to so many megabytes, of which some bytes are `taken` already.

    Within another cap, it counts towards that one.
    """
    if not memory >= LEAST_MEMORY:
        raise InputError(f"the memory must be {LEAST_MEMORY} MB or more, not {memory:g} MB")
    token = _cap.set(_cap.get() or _Cap(memory, subject, taken))
    try:
        yield
    finally:
        _cap.reset(token)


def spare() -> float:
    """The bytes that are left under the cap, if there is one."""
    return cap.memory * 1e6 - cap.taken if (cap := _cap.get()) else math.inf


def require(size: int, cause: str) -> None:
    """Refuses unless so many more bytes fit."""
    if (cap := _cap.get()) and size > spare():
        needed = math.ceil((cap.taken + size) / 1e6)
        enough = math.ceil(_MARGIN * needed / 100) / 10
        raise TooLargeError(
            f"{cap.subject}: too large for the memory cap of {cap.memory:,.0f} MB: with {cause}, it needs about "
            f"{needed:,} MB; try --memory {enough:.1f}GB"
        )


def reserve(size: int, cause: str) -> None:
    """The same, for bytes that stay taken."""
    require(size, cause)
    if cap := _cap.get():
        cap.taken += size
