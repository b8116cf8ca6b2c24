"""Turns a floor's own messages into reports and requests, by the rules of a mapping."""

from contextlib import suppress
from typing import Any

from ...models.schema.mapping import DESK_TYPES, PLACEHOLDER, Mapping, Rule, Source
from ...models.times import SECONDS_PER_UNIT, TimeUnit, plain
from ...models.wire.devices import epoch_seconds, iso
from ...models.wire.skips import SkipError, read_json

_SECONDS = {"ms": 0.001, **SECONDS_PER_UNIT}
_DATES, _DURATIONS, _NUMBERS = ("time", "release", "due"), ("estimate", "duration"), ("quantity", "lot_size", "weight")
_OF_AN_ORDER = ("part", "quantity", "lot_size", "release", "due", "weight")
_OF_A_REQUEST = {"hold": ("duration",), "pin": ("step",), "change": ("due", "weight")}


class Translator:
    def __init__(self, mapping: Mapping, unit: TimeUnit) -> None:
        self._names, self._unit = mapping.names, unit
        self._rules = [(rule, rule.topic.split("/"), rule.sources) for rule in mapping.rules]
        self.filters = list(dict.fromkeys(rule.filter for rule in mapping.rules))

    def covers(self, topic: str) -> bool:
        return any(_match(pattern, topic) is not None for _, pattern, _ in self._rules)

    def matches(self, topic: str, payload: bytes) -> list[tuple[dict[str, Source], dict[str, Any]]]:
        """For each rule that applies, the arguments of `event`. Raises a ValueError if the payload is no text."""
        text = payload.decode("utf-8-sig")
        try:
            content = read_json(text)
        except ValueError:
            if text.lstrip().startswith(("{", "[")):
                raise
            content = text.strip()
        found = []
        for rule, pattern, sources in self._rules:
            if (levels := _match(pattern, topic)) is not None:
                fields = {"payload": content} | (content if isinstance(content, dict) else {}) | levels
                found += [(sources, fields)] if _applies(rule, fields) else []
        return found

    def event(self, sources: dict[str, Source], fields: dict[str, Any]) -> dict[str, Any] | None:
        """A report with its `device`, or a request. None if the mapping says to ignore it."""
        kind = self._value("type", sources["type"], fields)
        if kind == "ignore":
            return None
        if kind is None:
            raise SkipError("malformed", f"it has no field '{sources['type'].field}'")
        values = {key: self._value(key, source, fields) for key, source in sources.items()}
        values = {key: value for key, value in values.items() if value is not None}
        if kind not in DESK_TYPES:
            if "device" not in values:
                raise SkipError("malformed", "it does not say which device it is about")
            return values | {
                key: self._names.get(values[key], values[key]) for key in ("device", "node") if key in values
            }
        kept = {key: values[key] for key in ("type", "id", "job", *_OF_A_REQUEST.get(kind, ())) if key in values}
        if kind != "order":
            return kept
        order = {"id": values.get("order")} | {key: values[key] for key in _OF_AN_ORDER if key in values}
        return {"type": kind, "order": order}

    def _value(self, key: str, source: Source, fields: dict[str, Any]) -> Any:
        found = _look_up(fields, source.field) if source.field else None
        if found is not None and source.codes is not None:
            code, found = _as_text(found), source.codes.get(_as_text(found))
            if found is None and source.default is None:
                raise SkipError("foreign", f"the mapping has no code '{code}' for '{source.field}'")
        found = source.default if found in (None, "") else found
        if found is None or key not in (*_DATES, *_DURATIONS, *_NUMBERS):
            return None if found is None else _as_text(found)
        if key in _DATES:
            with suppress(ValueError):  # then it is ISO 8601
                found = _number(key, found) * _SECONDS[source.unit] if source.unit else found
            return epoch_seconds(found) if key == "time" else iso(epoch_seconds(found))
        scale = _SECONDS[source.unit or self._unit] / _SECONDS[self._unit] if key in _DURATIONS else 1
        return round(_number(key, found) * scale, 3)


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


def _applies(rule: Rule, fields: dict[str, Any]) -> bool:
    found = ((_look_up(fields, path), codes) for path, codes in rule.when.items())
    return all(value is not None and _as_text(value) in codes for value, codes in found)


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
