"""A state's stamps in two words: the sum and the latest of every fourth stamp, to three digits.

A state can dominate another only if none of those eight figures is greater. That rules out most rivals unread.
"""

from typing import Any, NamedTuple

import numpy as np

from ...beam.arrays import stamp_of
from ...compiled.jit import inline, signed, unsigned
from ...compiled.tables import Table
from .codes import UNDOMINATED

# A figure has 15 bits. The bit above each takes the borrow when all four are subtracted at once.
_LARGEST, _GUARDS = 0x7FFF, np.uint64(0x8000_8000_8000_8000)
# The upper bits of a float32 rise with its value. The least are those of 1024.
_DROPPED_BITS, _LEAST_BITS = 13, (127 + 10) << 10


class Profile(NamedTuple):
    sums: int
    peaks: int


@inline
def profile_of(settings: Any, tokens: Table, length: int) -> Profile:
    """All zero where stamps are not compared."""
    if settings.duplicates > UNDOMINATED:
        return Profile(signed(0), signed(0))
    zero = signed(0)
    sums = peaks = zero, zero, zero, zero
    for four in range(length // 4):
        at = unsigned(4 * four)
        a, b = stamp_of(tokens[at]), stamp_of(tokens[at + unsigned(1)])
        c, d = stamp_of(tokens[at + unsigned(2)]), stamp_of(tokens[at + unsigned(3)])
        sums = sums[0] + a, sums[1] + b, sums[2] + c, sums[3] + d
        peaks = max(peaks[0], a), max(peaks[1], b), max(peaks[2], c), max(peaks[3], d)
    return Profile(_packed(sums, signed(length // 4) * settings.first_stamp), _packed(peaks, settings.first_stamp))


@inline
def may_dominate(one: Any, other: Any) -> bool:
    # Unsigned, since the compiler assumes that a signed difference never overflows.
    sums = (unsigned(other.sums) | _GUARDS) - unsigned(one.sums)
    peaks = (unsigned(other.peaks) | _GUARDS) - unsigned(one.peaks)
    return sums & peaks & _GUARDS == _GUARDS


@inline
def _packed(figures: tuple[int, int, int, int], origin: int) -> int:
    word = signed(0)
    for figure in figures:
        bits = signed(np.float32(figure - origin).view(np.int32)) >> _DROPPED_BITS
        word = word << 16 | max(0, min(_LARGEST, bits - _LEAST_BITS))
    return word
