"""Plain data as YAML that is laid out as a person would: a step, an order or a path to a line."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

_WIDTH = 120
# Anything else gets quotes, so that no YAML reader takes it for a number, a date or a truth value.
_PLAIN = re.compile(r"[^\W\d_]([\w./+() -]*[\w.)])?")
_KEYWORDS = frozenset(("null", "true", "false", "yes", "no", "on", "off"))
_COLLECTIONS = (dict, list, tuple)
# A line to each member of these, even if they would all fit on one.
_SPREAD = frozenset(("resources", "cells", "parts", "orders", "transport", "travel", "paths", "nodes", "events"))


def as_yaml(data: dict[str, Any], comments: Iterable[str] = ()) -> str:
    heading = [f"# {_escaped(comment)}".rstrip() for comment in comments]
    return "\n".join([*heading, *_block(data, "", ()), ""])


def _block(value: Any, indent: str, path: tuple[str, ...]) -> Iterator[str]:
    for key, member in value.items() if isinstance(value, dict) else ((None, each) for each in value):
        lead = f"{indent}-" if key is None else f"{indent}{_flow(key)}:"
        is_spread = path == ("parts",) or (path in ((), ("transport",)) and key in _SPREAD)
        can_spread = isinstance(member, _COLLECTIONS) and bool(member)
        line = "" if is_spread and can_spread else f"{lead} {_flow(member)}"
        if line and (len(line) <= _WIDTH or not can_spread):
            yield line
            continue
        lines = _block(member, indent + "  ", (*path, str(key)))
        yield f"{lead} {next(lines).lstrip()}" if key is None else lead
        yield from lines


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(member)}" for key, member in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if not isinstance(value, str):
        return "null" if value is None else str(value).lower()
    if _PLAIN.fullmatch(value) and value.lower() not in _KEYWORDS:
        return value
    return '"' + _escaped(value.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def _escaped(text: str) -> str:
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
