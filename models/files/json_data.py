"""JSON as the same data that the YAML parser would give for it, in a tenth of the time."""

import json
import re
from typing import Any

from ..schema.scalars import Unquoted, UnquotedPool

_OBJECT_START = re.compile(r"\s*\{")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')
# `sub` holds a piece for each match until it is done, so it is given many strings as one.
_STRINGS = re.compile(rf'(?:{_STRING.pattern}[^"]*+){{1,1000}}+')
_SPECIAL = re.compile(r'[^ -~]|["\\]')
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_TEXTS = frozenset((str, Unquoted))
_WORDS = {True: Unquoted("true"), False: Unquoted("false"), None: Unquoted("null")}


class _Doubtful(Exception):
    """The YAML parser has to judge this, since it knows the line."""


def read_json(text: str, most_nesting: int) -> dict[str, Any] | None:
    """None if it is no JSON, or may have a fault such as a duplicate key."""
    if not _OBJECT_START.match(text) or _SURROGATE.search(text):
        return None
    as_text = UnquotedPool().__getitem__
    try:
        data = json.loads(
            text, object_pairs_hook=_mapping, parse_int=as_text, parse_float=as_text, parse_constant=as_text
        )
        _spell_words(data, most_nesting)
    except (ValueError, RecursionError, _Doubtful):
        return None
    return data


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise _Doubtful
    return mapping


def _spell_words(data: dict[str, Any] | list[Any], levels: int) -> None:
    """Turns true, false and null back into text. The members may be nested so many levels deep."""
    if data and not levels:
        raise _Doubtful
    members: Any = data.items() if isinstance(data, dict) else enumerate(data)
    for key, value in members:
        kind = type(value)
        if kind is dict or kind is list:
            if levels == 1 or not _TEXTS.issuperset(map(type, value.values() if kind is dict else value)):
                _spell_words(value, levels - 1)
        elif kind not in _TEXTS:
            data[key] = _WORDS[value]


def json_as_yaml(text: str) -> str:
    """JSON is YAML, but for its tabs and the way that it escapes characters beyond U+FFFF. Lines stay as they are."""
    if not _OBJECT_START.match(text):
        return text
    try:
        json.loads(text, object_pairs_hook=len)  # only to see whether it is JSON, so no objects are kept
    except (ValueError, RecursionError):
        return text
    text = text.replace("\t", " ")
    if text.isascii() and "\\u" not in text:
        return text
    return _STRINGS.sub(lambda strings: _STRING.sub(_yaml_string, strings[0]), text)


def _yaml_string(match: re.Match[str]) -> str:
    if "\\u" not in match[0] and match[0].isascii():
        return match[0]
    return '"' + _SPECIAL.sub(lambda char: f"\\U{ord(char[0]):08x}", json.loads(match[0])) + '"'
