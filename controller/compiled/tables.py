"""Kernels work on NumPy arrays of records."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from .jit import inline, unsigned

# A NumPy array. Inside a kernel its rows have their fields as attributes, which the types of NumPy cannot express.
Table = Any
# `first_...` and `end_...` are a slice of another table. Indices are unsigned where they can be, which spares Numba
# its test for negative ones.
Index = np.uint32
# The latest time in ticks that a kernel works with.
LAST_STAMP = 2**42 - 1


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def spans(sizes: Iterable[int]) -> list[tuple[int, int]]:
    return list(pairwise([0, *accumulate(sizes)]))


def table(rows: Sequence[tuple[Any, ...]], dtype: np.dtype[Any]) -> Table:
    return np.array(rows, dtype=dtype)


@inline
def copy_rows(source: Table, target: Table, first: int, end: int) -> None:
    for index in range(unsigned(first), unsigned(end)):
        target[index] = source[index]
