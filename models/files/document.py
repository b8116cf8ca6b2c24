"""YAML or JSON text as plain data that remembers its lines."""

import json
import math
import os
import re
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from ..schema.base import KeyPath
from ..schema.scalars import Unquoted
from .syntax import syntax_fault

MOST_BYTES = 64 * 2**20
MOST_NESTING = 64
MOST_ALIASED_VALUES = 2_000_000

# A long text counts as several values, or its aliases could fill the memory once the plant is written out.
_CHARACTERS_PER_VALUE = 100
_LONGEST_TRAIL = 12
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')
_TYPE_TAGS = frozenset(f"tag:yaml.org,2002:{name}" for name in ("int", "float", "bool", "null"))

# Only the parser is used. Types are ours to give, so that YAML 1.1's `NO` and `010` never apply.
_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class LinedDict(dict[str, Any]):
    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class LinedList(list[Any]):
    def __init__(self) -> None:
        self.lines: list[int] = []


def read_text(path: Path) -> str:
    return decode(path, read_bytes(path))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        cause = "a folder, not a file" if os.path.isdir(path) else (error.strerror or str(error)).lower()
        raise InputError(f"{path}: {cause}") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: not a possible file name") from None
    if len(raw) > MOST_BYTES:
        raise InputError(f"{path}: larger than {MOST_BYTES // 2**20} MiB")
    return raw


def decode(path: Path, raw: bytes) -> str:
    from charset_normalizer import from_bytes  # commands that read no file need not load it

    # The first encoding that fits every byte wins. The library's statistics are made for prose and misjudge short
    # tables of names, so they get one character and no threshold. Nor does it heed an encoding that the text names.
    match = from_bytes(
        raw,
        cp_isolation=["utf_16", "utf_8", "cp1252"],
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        preemptive_behaviour=False,
    ).best()
    if match is None or "\0" in str(match):
        raise InputError(f"{path}: not a text file in UTF-8, UTF-16 or Windows-1252")
    return str(match)


class Document:
    def __init__(self, source: str, text: str) -> None:
        self.source = source
        self.data = _Composer(source).compose(_json_as_yaml(text))
        if not isinstance(self.data, dict):
            cause = "the file is empty" if self.data in (None, "") else "expected keys and values at the top level"
            raise InputError(f"{source}:1: {cause}")

    def message(self, path: KeyPath, cause: str) -> str:
        line, field = self._locate(path)
        return f"{self.source}:{line}: {field + ': ' if field else ''}{cause}"

    def _locate(self, path: KeyPath) -> tuple[int, str]:
        """The line of the deepest part of `path` that the file has, and that part as text."""
        node, line, field = self.data, 1, ""
        for key in path:
            if isinstance(node, LinedDict) and isinstance(key, str) and key in node:
                node, line, field = node[key], node.lines[key], f"{field}.{key}"
            elif isinstance(node, LinedList) and isinstance(key, int) and key < len(node):
                node, line, field = node[key], node.lines[key], f"{field}[{key}]"
            elif isinstance(node, LinedList) and key in ("from", "to") and len(node) == 2:  # a window as a pair
                line = node.lines[key == "to"]
        return line, field.removeprefix(".")


def _json_as_yaml(text: str) -> str:
    """JSON is YAML, but for its tabs and the way that it escapes characters beyond U+FFFF. Lines stay as they are."""
    if not text.lstrip().startswith("{"):
        return text
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return text
    return _JSON_STRING.sub(_yaml_string, text.replace("\t", " "))


def _yaml_string(match: re.Match[str]) -> str:
    if "\\u" not in match[0] and match[0].isascii():
        return match[0]
    escaped = (
        char if " " <= char <= "~" and char not in '"\\' else f"\\U{ord(char):08x}" for char in json.loads(match[0])
    )
    return f'"{"".join(escaped)}"'


class _Composer:
    """Builds data from the parser's events, refusing duplicate keys and files that would explode."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # value, size, height
        self._trail: list[str] = []  # the field that is being read
        self._size = 0
        self._aliased = 0
        self._deepest = 0

    def compose(self, text: str) -> Any:
        self._events = yaml.parse(text, _Parser)
        try:
            data, seen = None, False
            for event in self._events:
                if isinstance(event, yaml.DocumentStartEvent):
                    node = self._node(next(self._events), 0)
                    if seen and node != "":
                        raise self._error(event, "a second YAML document; a file holds one")
                    data, seen = data if seen else node, True
            return data
        except yaml.MarkedYAMLError as error:
            line, cause = syntax_fault(error, text)
            if "nesting depth" in cause:  # the parser looks ahead, and may meet a limit of its own before ours
                raise InputError(f"{self._source}:{line}: nested more than {MOST_NESTING} levels deep") from None
        except yaml.reader.ReaderError as error:
            line, cause = text.encode().count(b"\n", 0, error.position) + 1, error.reason
        raise InputError(f"{self._source}:{line}: not valid YAML or JSON: {cause}")

    def _error(self, event: Any, cause: str) -> InputError:
        field = "".join(self._trail[:_LONGEST_TRAIL]).removeprefix(".") + "..." * (len(self._trail) > _LONGEST_TRAIL)
        return InputError(f"{self._source}:{_line(event)}: {field + ': ' if field else ''}{cause}")

    def _node(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        size_before, deepest_before = self._size, self._deepest
        self._size += 1
        self._deepest = 0
        self._reach(event, depth)
        if isinstance(event, yaml.ScalarEvent):
            self._size += len(event.value) // _CHARACTERS_PER_VALUE
            value = Unquoted(event.value) if event.tag in _TYPE_TAGS or not (event.style or event.tag) else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = LinedList()
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._member(f"[{len(value)}]", item, depth + 1))
                value.lines.append(_line(item))
        else:
            value = self._mapping(depth)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._size - size_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _member(self, label: str, event: Any, depth: int) -> Any:
        self._trail.append(label)
        value = self._node(event, depth)
        self._trail.pop()
        return value

    def _reach(self, event: Any, depth: int) -> None:
        if depth > MOST_NESTING:
            raise self._error(event, f"nested more than {MOST_NESTING} levels deep")
        self._deepest = max(self._deepest, depth)

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f"the alias *{event.anchor} has no finished anchor before it")
        value, size, height = self._anchors[event.anchor]
        self._reach(event, depth + height)
        self._size += size
        self._aliased += size
        if self._aliased > MOST_ALIASED_VALUES:
            raise self._error(event, f"aliases expand to more than {MOST_ALIASED_VALUES:,} values")
        return value

    def _mapping(self, depth: int) -> LinedDict:
        mapping, merged = LinedDict(), []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._node(event, depth + 1)
            if not isinstance(key, str):
                raise self._error(event, "a key must be text, not a list or a mapping")
            if key in mapping:
                raise self._error(event, f"duplicate key '{key}', first given on line {mapping.lines[key]}")
            value = self._member(f".{key}", next(self._events), depth + 1)
            if isinstance(key, Unquoted) and key == "<<":
                others = value if isinstance(value, list) else [value]
                if not all(isinstance(other, LinedDict) for other in others):
                    raise self._error(event, "'<<' merges mappings only")
                merged += others
            else:
                mapping[str(key)] = value
                mapping.lines[key] = _line(event)
        for other in merged:
            for key, value in other.items():
                mapping.setdefault(key, value)
                mapping.lines.setdefault(key, other.lines[key])
        return mapping


def _line(event: Any) -> int:
    return event.start_mark.line + 1
