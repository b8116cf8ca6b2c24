"""YAML as plain data, from the parser's events. Duplicate keys and files that would explode are refused."""

import sys
from typing import Any

import yaml

from ..errors import InputError
from ..memory import require, spare
from ..schema.scalars import Unquoted, UnquotedPool
from .lines import Parser, is_unquoted, line_of
from .sizes import Contents
from .syntax import syntax_fault

MOST_NESTING = 64
MOST_ALIASED_VALUES = 2_000_000

# A long text counts as several values, or its aliases could fill the memory once the plant is written out.
_CHARACTERS_PER_VALUE = 100
_LONGEST_TRAIL = 12
_VALUES_BETWEEN_CHECKS = 20_000


class Composer:
    def __init__(self, source: str, text: str) -> None:
        self._source, self._text = source, text
        self._next = Parser(text).get_event
        self._unquoted = UnquotedPool()
        self._anchors: dict[str, tuple[Any, int, int, int, int, int]] = {}  # value, four counts as below, height
        self._trail: list[str | int] = []  # the field that is being read
        self._nodes = self._keys = self._lists = self._mappings = 0
        self._aliased = self._deepest = 0
        self._next_check = _VALUES_BETWEEN_CHECKS

    @property
    def contents(self) -> Contents:
        """So far, with all that aliases stand for. To remember an anchor takes about as much as a list."""
        return Contents(self._nodes - self._keys, self._lists + 2 * len(self._anchors), self._mappings)

    def compose(self) -> Any:
        try:
            data, seen = None, False
            while event := self._next():
                if isinstance(event, yaml.DocumentStartEvent):
                    node = self._node(self._next(), 0)
                    if seen and node != "":
                        raise self._error(event, "a second YAML document; a file holds one")
                    data, seen = data if seen else node, True
            return data
        except yaml.MarkedYAMLError as error:
            line, cause = syntax_fault(error, self._text)
            if "nesting depth" in cause:  # the parser looks ahead, and may meet a limit of its own before ours
                raise InputError(f"{self._source}:{line}: nested more than {MOST_NESTING} levels deep") from None
        except yaml.reader.ReaderError as error:
            line, cause = self._text.encode().count(b"\n", 0, error.position) + 1, error.reason
        raise InputError(f"{self._source}:{line}: not valid YAML or JSON: {cause}")

    def _error(self, event: Any, cause: str) -> InputError:
        labels = (f".{key}" if isinstance(key, str) else f"[{key}]" for key in self._trail[:_LONGEST_TRAIL])
        field = "".join(labels).removeprefix(".") + "..." * (len(self._trail) > _LONGEST_TRAIL)
        return InputError(f"{self._source}:{line_of(event)}: {field + ': ' if field else ''}{cause}")

    def _node(self, event: Any, depth: int) -> Any:
        if event.anchor is None:
            return self._value(event, depth)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        nodes, keys, lists, mappings, deepest = self._nodes, self._keys, self._lists, self._mappings, self._deepest
        self._deepest = 0
        value = self._value(event, depth)
        counts = self._nodes - nodes, self._keys - keys, self._lists - lists, self._mappings - mappings
        self._anchors[event.anchor] = (value, *counts, self._deepest - depth)
        self._deepest = max(self._deepest, deepest)
        return value

    def _value(self, event: Any, depth: int) -> Any:
        self._nodes += 1
        if depth > self._deepest:
            self._reach(event, depth)
        if self._nodes > self._next_check:
            self._check_memory(event)
        if type(event) is yaml.ScalarEvent:
            text = event.value
            self._nodes += len(text) // _CHARACTERS_PER_VALUE
            return self._unquoted[text] if is_unquoted(event) else text
        return self._list(depth + 1) if type(event) is yaml.SequenceStartEvent else self._mapping(depth + 1)

    def _check_memory(self, event: Any) -> None:
        self._next_check = self._nodes + _VALUES_BETWEEN_CHECKS
        if self.contents.size(self._text) > spare():
            # The refusal should say what all of the file needs, so the rest is taken to be like this much of it.
            whole = Contents(*(count * len(self._text) // max(1, event.start_mark.index) for count in self.contents))
            require(whole.size(self._text), f"about {whole.values:,} values, those that aliases stand for included")

    def _reach(self, event: Any, depth: int) -> None:
        if depth > MOST_NESTING:
            raise self._error(event, f"nested more than {MOST_NESTING} levels deep")
        self._deepest = max(self._deepest, depth)

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f"the alias *{event.anchor} has no finished anchor before it")
        value, nodes, keys, lists, mappings, height = self._anchors[event.anchor]
        self._reach(event, depth + height)
        self._nodes += nodes
        self._keys += keys
        self._lists += lists
        self._mappings += mappings
        self._aliased += nodes
        if self._aliased > MOST_ALIASED_VALUES:
            raise self._error(event, f"aliases expand to more than {MOST_ALIASED_VALUES:,} values")
        return value

    def _list(self, depth: int) -> list[Any]:
        self._lists += 1
        items, trail = [], self._trail
        while type(event := self._next()) is not yaml.SequenceEndEvent:
            trail.append(len(items))
            items.append(self._node(event, depth))
            trail.pop()
        return items

    def _mapping(self, depth: int) -> dict[str, Any]:
        self._mappings += 1
        mapping, lines, merged, trail = {}, [], [], self._trail
        while type(event := self._next()) is not yaml.MappingEndEvent:
            key = self._node(event, depth)
            self._keys += 1
            if not isinstance(key, str):
                raise self._error(event, "a key must be text, not a list or a mapping")
            if key in mapping:
                raise self._error(
                    event, f"duplicate key '{key}', first given on line {lines[list(mapping).index(key)]}"
                )
            trail.append(key)
            value = self._node(self._next(), depth)
            trail.pop()
            if key == "<<" and isinstance(key, Unquoted):
                others = value if isinstance(value, list) else [value]
                if not all(isinstance(other, dict) for other in others):
                    raise self._error(event, "'<<' merges mappings only")
                merged += others
            else:
                mapping[sys.intern(str(key))] = value
                lines.append(line_of(event))
        for other in merged:
            for key, value in other.items():
                mapping.setdefault(key, value)
        return mapping
