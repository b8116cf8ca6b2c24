"""The lines of a file's fields. Only messages need them, so the text is parsed again when there is one to write."""

from collections.abc import Callable, Sequence
from typing import Any

import yaml

from ..schema.base import KeyPath

# Only the parser is used. Types are ours to give, so that YAML 1.1's `NO` and `010` never apply.
Parser: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

_TYPE_TAGS = frozenset(f"tag:yaml.org,2002:{name}" for name in ("int", "float", "bool", "null"))
_ENDS = yaml.MappingEndEvent, yaml.SequenceEndEvent

# The members of a list or a mapping, each with its line. A scalar is its text.
_Node = dict[str | int, tuple[int, "_Node"]] | str


def line_of(event: Any) -> int:
    return event.start_mark.line + 1


def is_unquoted(scalar: Any) -> bool:
    return scalar.tag in _TYPE_TAGS if scalar.tag else not scalar.style


def locate(text: str, paths: Sequence[KeyPath]) -> list[tuple[int, str]]:
    """For each path, the line of the deepest part of it that the file has, and that part as text."""
    try:
        root = _Outline(Parser(text).get_event, paths).read()
    except yaml.YAMLError:  # JSON allows a little that YAML does not, such as very long keys
        return [(1, ".".join(map(str, path))) for path in paths]
    return [_follow(root, path) for path in paths]


def _follow(node: _Node, path: KeyPath) -> tuple[int, str]:
    line, field = 1, ""
    for key in path:
        if isinstance(node, str):
            break
        if key in node:
            (line, node), field = node[key], f"{field}.{key}" if isinstance(key, str) else f"{field}[{key}]"
        elif key in ("from", "to") and node.keys() == {0, 1}:  # a window as a pair
            line = node[int(key == "to")][0]
    return line, field.removeprefix(".")


class _Outline:
    """Keeps only the members whose keys are in the paths, and the first few of each list."""

    def __init__(self, next_event: Callable[[], Any], paths: Sequence[KeyPath]) -> None:
        self._next = next_event
        self._wanted = {0, 1, 2, *(key for path in paths for key in path)}
        self._anchors: dict[str, _Node] = {}

    def read(self) -> _Node:
        while not isinstance(event := self._next(), yaml.NodeEvent):
            pass
        return self._node(event)

    def _node(self, event: Any) -> _Node:
        if isinstance(event, yaml.AliasEvent):
            return self._anchors[str(event.anchor)]
        if isinstance(event, yaml.ScalarEvent):
            node = event.value
        else:
            node = self._mapping() if isinstance(event, yaml.MappingStartEvent) else self._list()
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _list(self, is_whole: bool = False) -> dict[str | int, tuple[int, _Node]]:
        members, index = {}, 0
        while not isinstance(event := self._next(), _ENDS):
            node = self._node(event)
            if is_whole or index in self._wanted:
                members[index] = line_of(event), node
            index += 1
        return members

    def _mapping(self) -> _Node:
        members, merged = {}, {}
        while not isinstance(event := self._next(), _ENDS):
            key, value = self._node(event), self._next()
            if key == "<<" and isinstance(event, yaml.ScalarEvent) and is_unquoted(event):
                node: Any = self._list(True) if isinstance(value, yaml.SequenceStartEvent) else self._node(value)
                if isinstance(value, yaml.SequenceStartEvent) and value.anchor:
                    self._anchors[value.anchor] = node
                for other in [each for _, each in node.values()] if 0 in node else [node]:
                    merged = other | merged
                continue
            node = self._node(value)
            if key in self._wanted:
                members[key] = line_of(event), node
        return merged | members
