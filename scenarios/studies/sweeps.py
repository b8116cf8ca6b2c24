"""A scenario and its settings, with some of their values changed."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, islice, product
from typing import Any, NamedTuple

from ...controller.online.settings import Settings
from ...models.errors import InputError
from ...models.files.document import Document
from ...models.files.validation import validate
from ...models.memory import capped
from ...models.schema.base import suggestion
from ...models.schema.comparison import Setting
from ...models.schema.scenario import Scenario

_SETTINGS = ("time", "states", "think", "price", "period", "algorithm")
# All points of a sweep are measured by one objective, on the same seeds.
_FIXED = ("objective", "plant.objective", "plant.time_unit", "seed")
_MOST_VEHICLES = 1000


class Variant(NamedTuple):
    values: dict[str, Setting]
    scenario: Scenario
    settings: Settings


def variants(scenario: Scenario, settings: Settings, sweep: Mapping[str, Sequence[Setting]]) -> list[Variant]:
    """Every combination of the values. Without a sweep, that is one."""
    for name, values in sweep.items():
        if name in _FIXED:
            raise InputError(f"cannot sweep '{name}': all points of a comparison share it")
        if isinstance(values, str) or not values or len(set(values)) < len(values):
            raise InputError(f"the sweep of '{name}' needs a list of different values")
    with capped(settings.memory, "the sweep"):  # each point has a plant of its own
        return [_variant(scenario, settings, dict(zip(sweep, each, strict=True))) for each in product(*sweep.values())]


def _variant(scenario: Scenario, settings: Settings, values: dict[str, Setting]) -> Variant:
    data = json.loads(scenario.to_json())
    try:
        for name, value in values.items():
            if name in _SETTINGS:
                settings = _with_setting(settings, name, value)
            elif name == "fleet":
                _resize_fleet(data["plant"].get("transport"), value)
            else:
                _put(data, name, value, known=[*_SETTINGS, "fleet"])
        scenario = validate(Scenario, Document("", json.dumps(data))) if values else scenario
    except InputError as error:
        where = ", ".join(f"{name}={value}" for name, value in values.items())
        causes = (line.removeprefix(":1: ") for line in str(error).splitlines())  # there is no file to point to
        raise InputError(f"in the sweep, at {where}: {'; '.join(causes)}") from None
    return Variant(values, scenario, settings)


def _with_setting(settings: Settings, name: str, value: Setting) -> Settings:
    if name == "algorithm":
        return replace(settings, algorithm=str(value))
    if isinstance(value, str | bool) or (name == "states" and not isinstance(value, int)):
        raise InputError(f"expected a {'whole ' * (name == 'states')}number")
    if name == "time" and settings.states is not None:
        raise InputError("the budget is in states, so sweep 'states' or 'think'")
    return replace(settings, **{name: value})


def _resize_fleet(transport: dict[str, Any] | None, size: Setting) -> None:
    """The first so many vehicles. On a travel matrix, more start at the depot."""
    if transport is None:
        raise InputError("the plant has no vehicles")
    if isinstance(size, bool) or not isinstance(size, int) or not 1 <= size <= _MOST_VEHICLES:
        raise InputError(f"expected a whole number from 1 to {_MOST_VEHICLES:,}")
    fleet = transport["vehicles"]
    if size > len(fleet) and transport.get("paths"):
        raise InputError(f"the plant has {len(fleet)} vehicles; on guide paths it has to say where each one starts")
    names = (name for name in map("Extra{}".format, count(1)) if name not in fleet)
    more = dict.fromkeys(islice(names, max(0, size - len(fleet))), transport["depot"])
    transport["vehicles"] = dict(islice(fleet.items(), size)) | more


def _put(node: Any, path: str, value: Setting, known: Sequence[str] = ()) -> None:
    """The path is keys and positions from 0, joined by dots. A key may have dots of its own."""
    if not isinstance(node, dict | list):
        raise InputError(f"there is nothing below a single value, such as '{path}'")
    keys = {str(key): key for key in (node if isinstance(node, dict) else range(len(node)))}
    head, dot, rest = path.partition(".")
    if path in keys:
        node[keys[path]] = value
    elif starts := [key for key in keys if path.startswith(f"{key}.")]:
        key = max(starts, key=len)
        _put(node[keys[key]], path.removeprefix(f"{key}."), value)
    elif isinstance(node, dict) and not known and (not dot or head in ("processing", "travel", "rework")):
        # What is optional may be missing. If it is misspelt, the scenario's own check says so.
        if dot:
            _put(node.setdefault(head, {}), rest, value)
        else:
            node[head] = value
    else:
        raise InputError(f"there is no '{head}'{suggestion(head, [*known, *keys])}")
