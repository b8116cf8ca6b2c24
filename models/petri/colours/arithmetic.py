"""The operators and functions of expressions, and the numbers that a colour can hold."""

import math
import operator
from collections.abc import Callable
from numbers import Real
from typing import Any

LARGEST_NUMBER = 2**63

Colour = tuple[float, ...]


def bounded(number: float) -> float:
    if not -LARGEST_NUMBER <= number <= LARGEST_NUMBER:
        raise ValueError("a number is beyond 2^63")
    return number


def settled(number: float) -> float:
    """Without the noise of binary fractions, so that 0.1 + 0.2 equals 0.3."""
    return number if type(number) is int else round(number, 9)


def storable(number: Any) -> float:
    """As a colour or a time holds it. Whole numbers are of one type, so that each has one spelling."""
    if type(number) is int:
        return bounded(number)
    if not isinstance(number, Real):
        raise ValueError(f"expected a number, not {number!r}")
    value = bounded(float(number))
    rounded = round(value, 3)
    if abs(value - rounded) > 1e-9 + 1e-15 * abs(value):
        raise ValueError(f"{value} has more than three decimals; round it with radiusdp, rint or floor")
    return int(rounded) if rounded == int(rounded) else rounded


def as_colour(value: Any) -> Colour:
    return tuple(map(storable, value)) if isinstance(value, tuple) else (storable(value),)


def spelled(colour: tuple[object, ...]) -> str:
    return f"({','.join('*' if item is None else str(item) for item in colour)})"


def power(base: float, exponent: float) -> float:
    # Floats find out in no time whether the exact power is worth computing.
    rough = bounded(math.pow(base, exponent))
    return base**exponent if isinstance(base, int) and isinstance(exponent, int) and exponent >= 0 else rough


def _comparison(holds: Callable[[float, float], bool]) -> Callable[[float, float], float]:
    return lambda left, right: int(holds(settled(left), settled(right)))


COMPARISONS = {
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
}
OPERATORS: dict[str, Callable[[float, float], float]] = COMPARISONS | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}

_FROM_MATH = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh")

# Each with the number of its arguments, or None for one or more.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(math, name), 1) for name in (*_FROM_MATH, "log2", "log10", "log", "exp", "sqrt")},
    "ln": (math.log, 1),
    "abs": (abs, 1),
    "sign": (lambda number: (settled(number) > 0) - (settled(number) < 0), 1),
    "floor": (lambda number: math.floor(settled(number)), 1),
    "rint": (lambda number: math.floor(settled(number) + 0.5), 1),
    "radiusdp": (lambda number: round(number, 3), 1),
    "mod": (operator.mod, 2),
    "min": (lambda *numbers: min(numbers), None),
    "max": (lambda *numbers: max(numbers), None),
    "sum": (lambda *numbers: sum(numbers), None),
    "avg": (lambda *numbers: sum(numbers) / len(numbers), None),
}
