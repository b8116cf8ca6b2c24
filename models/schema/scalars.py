"""Unquoted scalars stay text until a field gives them a type, so that the names `007` and `NO` read as written."""

import math
import re
from typing import Any

_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_TRUTHS = {word: word.lower() == "true" for word in ("true", "True", "TRUE", "false", "False", "FALSE")}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_OCTAL_OR_HEXADECIMAL = re.compile(r"0o[0-7]{1,100}|0x[0-9a-fA-F]{1,100}")
_FLOAT = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_MOST_POOLED = 20_000


class Unquoted(str):
    """A scalar that was written without quotes."""

    __slots__ = ()


class UnquotedPool(dict[str, Unquoted]):
    """One object for a text that comes again soon, as most in a large file do."""

    def __missing__(self, text: str) -> Unquoted:
        if len(self) > _MOST_POOLED:
            self.clear()
        self[text] = scalar = Unquoted(text)
        return scalar


def is_null(value: Any) -> bool:
    return value is None or (isinstance(value, Unquoted) and value in _NULLS)


def is_truth_value(value: Any) -> bool:
    return isinstance(value, bool) or (isinstance(value, Unquoted) and value in _TRUTHS)


def resolve(value: Any) -> Any:
    """Give data the types of YAML 1.2. Infinities stay text, as JSON could not hold them."""
    if not isinstance(value, Unquoted):
        if isinstance(value, dict):
            return {key: resolve(item) for key, item in value.items()}
        return [resolve(item) for item in value] if isinstance(value, list) else value
    if _INTEGER.fullmatch(value):
        return int(value)
    if value in _NULLS:
        return None
    if value in _TRUTHS:
        return _TRUTHS[value]
    if _OCTAL_OR_HEXADECIMAL.fullmatch(value):
        return int(value, 0)
    return float(value) if _FLOAT.fullmatch(value) and math.isfinite(float(value)) else str(value)
