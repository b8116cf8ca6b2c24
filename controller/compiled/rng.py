"""Random numbers for kernels, from the field `random` of a record."""

from typing import Any

from .jit import inline, signed, unsigned


@inline
def below(state: Any, count: int) -> int:
    """Knuth's linear congruential generator, of which only the high bits are used."""
    state.random = state.random * unsigned(6364136223846793005) + unsigned(1442695040888963407)
    return signed(((state.random >> unsigned(32)) * unsigned(count)) >> unsigned(32))
