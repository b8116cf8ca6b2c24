"""Turns a floor's own messages into reports and requests, by the rules of a mapping."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from ...models.schema.dates import is_date
from ...models.schema.mapping import DESK_TYPES, PLACEHOLDER, Mapping, Rule, Source
from ...models.times import SECONDS_PER_UNIT, TimeUnit, plain
from ...models.wire.devices import epoch_seconds, iso
from ...models.wire.skips import SkipError, read_json

_SECONDS = {"ms": 0.001, **SECONDS_PER_UNIT}
_DATES, _DURATIONS = ("time", "release", "due", "from"), ("estimate", "duration")
_NUMBERS = "quantity", "lot_size", "weight", "progress", "good", "scrap", "units", "charged"
_OF_AN_ORDER = ("part", "quantity", "lot_size", "release", "due", "weight", "after")
_OF_A_REQUEST = {"hold": ("duration",), "pin": ("step",), "change": ("due", "weight")}
_RANGE = re.compile(r"(-?\d+)\.\.(-?\d+)")


class Match(NamedTuple):
    """A rule with its `sources`, and the fields of a message on its topic."""

    rule: Rule
    sources: dict[str, Source]
    fields: dict[str, Any]

    @property
    def applies(self) -> bool:
        found = ((_look_up(self.fields, path), codes) for path, codes in self.rule.when.items())
        return all(value is not None and _code_for(_as_text(value), codes) is not None for value, codes in found)

    @property
    def triggers(self) -> set[str]:
        """The fields that decide whether there is an event, or else all that it reads."""
        deciding = {*self.rule.when, *filter(None, [self.sources["type"].field])}
        return deciding or {each.field for key, each in self.sources.items() if each.field and key != "time"}


class Translator:
    """The filters are those of rules that can give requests, of those that can give reports, and of Sparkplug's."""

    def __init__(self, mapping: Mapping, unit: TimeUnit) -> None:
        self._names, self._unit = mapping.names, unit
        self._rules = [(rule, _pattern(rule), rule.sources) for rule in mapping.rules]
        plain_rules = [(rule.filter, _kinds(rule)) for rule in mapping.rules if not rule.is_sparkplug]
        self.desk_filters = [topics for topics, kinds in plain_rules if not kinds.isdisjoint(DESK_TYPES)]
        self.floor_filters = [topics for topics, kinds in plain_rules if not kinds or kinds.difference(DESK_TYPES)]
        self.sparkplug_filters = [rule.filter for rule in mapping.rules if rule.is_sparkplug]

    def covers(self, topic: str) -> bool:
        return any(_match(pattern, topic) is not None for rule, pattern, _ in self._rules if not rule.is_sparkplug)

    def matches(self, topic: str, content: Any) -> list[Match]:
        fields = {"payload": content} | (content if isinstance(content, dict) else {})
        found = ((rule, sources, _match(pattern, topic)) for rule, pattern, sources in self._rules)
        return [Match(rule, sources, fields | levels) for rule, sources, levels in found if levels is not None]

    def value(self, match: Match, key: str) -> Any:
        """None if it has none. Raises a ValueError or a `SkipError` for one that cannot be used."""
        value = self._value(key, match.sources[key], match.fields) if key in match.sources else None
        return self._names.get(value, value) if value and key in ("device", "node") else value

    def kind(self, match: Match) -> str:
        if (kind := self.value(match, "type")) is None:
            raise SkipError("malformed", f"it has no field '{match.sources['type'].field}'")
        return kind

    def event(self, match: Match, kind: str) -> dict[str, Any]:
        """A report with its `device`, or a request."""
        values = {key: value for key in match.sources if (value := self.value(match, key)) is not None}
        if kind not in DESK_TYPES:
            if "device" not in values:
                raise SkipError("malformed", "it does not say which device it is about")
            return values | {"fault": "/".join(values[key] for key in ("fault", "subfault") if key in values) or None}
        kept = {key: values[key] for key in ("type", "id", "job", *_OF_A_REQUEST.get(kind, ())) if key in values}
        if kind != "order":
            return kept
        order = {"id": values.get("order")} | {key: values[key] for key in _OF_AN_ORDER if key in values}
        return {"type": kind, "id": values.get("id"), "order": order}

    def _value(self, key: str, source: Source, fields: dict[str, Any]) -> Any:
        found = _look_up(fields, source.field) if source.field else None
        if found is not None and source.codes is not None:
            code = _as_text(found)
            found = source.codes.get(_code_for(code, source.codes) or "")
            if found is None and source.default is None:
                raise SkipError("foreign", f"the mapping has no code '{code}' for '{source.field}'")
        found = source.default if found in (None, "") else found
        if key == "after" and isinstance(found, list):
            return [_as_text(each) for each in found] or None
        if found is None or key not in (*_DATES, *_DURATIONS, *_NUMBERS):
            return None if found is None else _as_text(found)
        if key in _DATES and is_date(found):
            return found  # only the plant knows its time zone
        if key in _DATES:
            with suppress(ValueError):  # then it is ISO 8601
                found = _number(key, found) * _SECONDS[source.unit] if source.unit else found
            return epoch_seconds(found) if key == "time" else iso(epoch_seconds(found))
        if source.unit == "%":
            return _number(key, found) / 100
        scale = _SECONDS[source.unit or self._unit] / _SECONDS[self._unit] if key in _DURATIONS else 1
        return round(_number(key, found) * scale, 3)


def read_content(payload: bytes) -> Any:
    """JSON, or else the bare text. Raises a ValueError for anything else."""
    text = payload.decode("utf-8-sig")
    try:
        return read_json(text)
    except ValueError:
        if text.lstrip().startswith(("{", "[")):
            raise
        return text.strip()


def _pattern(rule: Rule) -> list[str]:
    """In Sparkplug, births and deaths count as well as data."""
    levels = rule.topic.split("/")
    return [*levels[:2], "+", *levels[3:]] if rule.is_sparkplug and "#" not in levels[:3] else levels


def _kinds(rule: Rule) -> set[str]:
    """The types of event that it can give."""
    if rule.type.field and rule.type.codes is None:
        return {*(DESK_TYPES if rule.sources.keys() & {"order", "job"} else ()), "started"}
    return set(rule.type.constants) - {"ignore"}


def _code_for(text: str, codes: Collection[str]) -> str | None:
    """The same, or else the first range that has it."""
    if text in codes or not re.fullmatch(r"-?\d{1,30}", text):
        return text if text in codes else None
    ranges: Iterable[re.Match[str]] = filter(None, map(_RANGE.fullmatch, codes))
    return next((each[0] for each in ranges if int(each[1]) <= int(text) <= int(each[2])), None)


def _match(pattern: list[str], topic: str) -> dict[str, str] | None:
    """The levels that have names, if the topic fits."""
    levels = topic.split("/")
    if pattern[-1] == "#":
        pattern, levels = pattern[:-1], levels[: len(pattern) - 1]
    if len(pattern) != len(levels):
        return None
    named = {}
    for wanted, level in zip(pattern, levels, strict=True):
        if placeholder := PLACEHOLDER.fullmatch(wanted):
            named[placeholder[1]] = level
        elif wanted not in ("+", level):
            return None
    return named


def _look_up(fields: Any, path: str) -> Any:
    """Dots lead into objects and lists, unless a key has them itself."""
    if isinstance(fields, list):
        fields = {str(index): item for index, item in enumerate(fields)}
    if not isinstance(fields, dict):
        return None
    head, _, rest = path.partition(".")
    return fields[path] if path in fields else _look_up(fields.get(head), rest) if rest else None


def _as_text(value: Any) -> str:
    if isinstance(value, dict | list):
        raise ValueError("a field that the mapping reads is an object or a list, not a single value")
    return str(value).lower() if isinstance(value, bool) else str(plain(value) if isinstance(value, float) else value)


def _number(key: str, value: Any) -> float:
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        with suppress(ValueError):
            return float(value)
    raise ValueError(f"{key}: expected a number, not '{value}'")
