"""Notes among names. Where the keys are names, `meta` or `x-ray` may be either, so what it stands for decides.

A note that is taken out of `resources` is kept beside that, under `x-in-resources`, and so on.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .scalars import is_null, resolve


def is_note_key(key: object) -> bool:
    return key == "meta" or str(key).startswith("x-")


def set_aside(record: Any, field: str, is_name: Callable[[str, Any], bool], nested: bool = False) -> Any:
    """The record without the notes in one of its mappings or, if that is `nested`, also in the mappings inside it."""
    mapping = _mapping(record).get(field)
    if not isinstance(mapping, dict):
        return record
    notes = {key: value for key, value in mapping.items() if is_note_key(key) and not is_name(key, value)}
    rest = {key: value for key, value in mapping.items() if key not in notes}
    for row, entries in list(rest.items()) if nested else ():
        if inner := {
            key: each for key, each in _mapping(entries).items() if is_note_key(key) and not is_name(key, each)
        }:
            notes[row], rest[row] = inner, {key: each for key, each in entries.items() if key not in inner}
    return {**record, field: rest, f"x-in-{field}": notes} if notes else record


def is_numeric(_: str, value: Any) -> bool:
    return type(resolve(value)) in (int, float)


def plant_without_notes(plant: Any, resource_keys: Iterable[str]) -> Any:
    if not any(map(is_note_key, _keys(plant, depth=4))):
        return plant
    plant = set_aside(plant, "parts", lambda _, steps: isinstance(steps, list) and any(map(_mapping, steps)))
    transport = _mapping(plant.get("transport"))
    paths = transport.get("paths") if isinstance(transport.get("paths"), list) else []
    nodes = {str(_mapping(path).get(end)) for path in paths or () for end in ("from", "to")}
    plant = set_aside(plant, "pools", lambda _, members: isinstance(members, list))
    plant = set_aside(
        plant, "calendars", lambda _, each: not _mapping(each).keys().isdisjoint(("open", "closed", "extra"))
    )
    transport = set_aside(transport, "vehicle_types", lambda key, _: key in set(_texts(transport.get("vehicles"))))
    used = {
        *_texts(plant.get("parts")),
        *_texts(plant.get("pools")),
        *_texts([transport.get(key) for key in ("depot", "exit", "vehicles")]),
    }

    def is_resource(key: str, value: Any) -> bool:
        return key in used or is_null(value) or (isinstance(value, dict) and value.keys() <= set(resource_keys))

    plant = set_aside(plant, "resources", is_resource)
    plant = set_aside(plant, "cells", lambda _, cell: "machines" in _mapping(cell))
    names = {*used, *nodes, *(name for field in ("resources", "cells", "parts") for name in _mapping(plant.get(field)))}

    def is_known(key: str, _: Any) -> bool:
        return key in names

    for field, inner in (("resources", "setup"), ("cells", "machines")):
        if members := _mapping(plant.get(field)):
            cleared = {name: set_aside(each, inner, is_known, nested=True) for name, each in members.items()}
            plant = {**plant, field: cleared}
    if not transport:
        return plant
    for field in ("travel", "stations", "nodes"):
        transport = set_aside(transport, field, is_known, nested=field == "travel")
    stands = {*nodes, *_mapping(transport.get("travel"))}
    return {
        **plant,
        "transport": set_aside(transport, "vehicles", lambda _, at: str(_mapping(at).get("at", at)) in stands),
    }


def _mapping(value: Any) -> dict[Any, Any]:
    return value if isinstance(value, dict) else {}


def _keys(value: Any, depth: int) -> Iterator[Any]:
    for key, each in _mapping(value).items():
        yield key
        if depth:
            yield from _keys(each, depth - 1)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)
    elif isinstance(value, str):
        yield value
