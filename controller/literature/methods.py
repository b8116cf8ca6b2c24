"""The searches by name, with their defaults, and the text that picks one: `bas:width=50:heuristic=job`."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ...models.errors import InputError
from ...models.schema.base import one_of, suggestion
from .kernels import codes

_LARGEST = 10**9


class Heuristic(NamedTuple):
    """If it `is_admissible`, it never overrates what a marking will cost. If it `is_plain`, it ignores most stamps."""

    code: int
    is_admissible: bool = True
    is_plain: bool = False


class Space(NamedTuple):
    """`is_ordered`: no firing comes before the last. `is_exact`: it has a best plan, so that a search can prove one."""

    duplicates: int
    is_ordered: bool
    is_exact: bool


class AlgorithmSpec(NamedTuple):
    """`parameters` has the default of each, or None if that follows from the others or from the net."""

    code: int
    heuristic: str
    space: str
    parameters: Mapping[str, float | None]
    prunes: bool = False
    duplicates: int | None = None


HEURISTICS = {
    "zero": Heuristic(codes.ZERO),
    "job": Heuristic(codes.JOB, is_plain=True),
    "machine": Heuristic(codes.MACHINE, is_plain=True),
    "job-stamps": Heuristic(codes.JOB_STAMPS),
    "machine-stamps": Heuristic(codes.MACHINE_STAMPS),
    "stamps": Heuristic(codes.STAMPS),
    "wrt": Heuristic(codes.WRT, is_plain=True),
    "layered": Heuristic(codes.LAYERED, is_admissible=False),
}
SPACES = {
    "earliest": Space(codes.UNDOMINATED, is_ordered=False, is_exact=True),
    "ordered": Space(codes.UNDOMINATED, is_ordered=True, is_exact=True),
    "reduced": Space(codes.UNDOMINATED, is_ordered=True, is_exact=False),
    "condensed": Space(codes.BY_RANK, is_ordered=False, is_exact=False),
}
_FILTERS = {"width": 20, "local": 2}
RECIPES = {
    "beam": AlgorithmSpec(codes.BEAM, "stamps", "ordered", {}, prunes=True),
    "astar": AlgorithmSpec(codes.ASTAR, "stamps", "ordered", {}),
    "astar-bt": AlgorithmSpec(codes.ASTAR_BT, "machine-stamps", "ordered", {"max_open": 30}),
    "bf-bt": AlgorithmSpec(codes.BF_BT, "machine-stamps", "ordered", {"depth": None}),
    "bt-bf": AlgorithmSpec(codes.BT_BF, "machine-stamps", "ordered", {"depth": None}),
    "bfida": AlgorithmSpec(codes.BFIDA, "stamps", "ordered", {"factor": 1.4}, prunes=True),
    "bfida-sldd": AlgorithmSpec(codes.BFIDA_SLDD, "stamps", "ordered", {"factor": 1.4}, prunes=True),
    "bas": AlgorithmSpec(codes.BAS, "zero", "condensed", {"width": 100, "cutoff": None}),
    "dws": AlgorithmSpec(codes.DWS, "zero", "condensed", {"width": 100, "window": 30, "max_top": None}),
    "als": AlgorithmSpec(codes.ALS, "zero", "condensed", {"width": 5}, prunes=True),
    "acas": AlgorithmSpec(
        codes.ACAS, "zero", "condensed", {"width": 5, "increment": 5, "max_width": 50, "patience": 5}, prunes=True
    ),
    "dfbnb": AlgorithmSpec(codes.DFBNB, "stamps", "ordered", {}, prunes=True),
    "ihfbs": AlgorithmSpec(codes.IHFBS, "stamps", "ordered", _FILTERS, prunes=True),
    "gfbs": AlgorithmSpec(codes.GFBS, "layered", "ordered", _FILTERS, duplicates=codes.BY_COST),
    "brg-gfbs": AlgorithmSpec(codes.GFBS, "wrt", "earliest", _FILTERS, duplicates=codes.BY_COST),
}
ALGORITHMS = ("auto", *RECIPES)
_WORDS = {"heuristic": HEURISTICS, "space": SPACES, "assignment": ("vehicle", "machine"), "zones": ("routed", "net")}


class Method(NamedTuple):
    """An algorithm, and what has been `chosen` in place of its defaults."""

    name: str
    chosen: Mapping[str, str | float]

    @property
    def is_the_portfolio(self) -> bool:
        """Or its beam. Those know the structure of a plant, and have nothing to choose."""
        return self.name in ("auto", "beam") and not self.chosen

    @property
    def recipe(self) -> AlgorithmSpec:
        return RECIPES["beam" if self.name == "auto" else self.name]

    @property
    def heuristic(self) -> Heuristic:
        return HEURISTICS[str(self.chosen.get("heuristic", self.recipe.heuristic))]

    @property
    def space(self) -> str:
        return str(self.chosen.get("space", self.recipe.space))

    @property
    def calls_vehicles(self) -> bool:
        """Whether a vehicle sets out only once its job is ready."""
        return self.chosen.get("assignment") == "machine"

    @property
    def has_zone_net(self) -> bool:
        """On guide paths. The router cannot make a vehicle wait for its call."""
        return self.chosen.get("zones") == "net" or self.calls_vehicles

    def parameter(self, name: str, otherwise: float = 0) -> float:
        value = self.chosen.get(name, self.recipe.parameters.get(name))
        return otherwise if value is None else float(value)


def with_choices(algorithm: str, choices: Mapping[str, object]) -> str:
    """The text of an algorithm, with those of the choices that are not None."""
    return ":".join([algorithm, *(f"{key}={value}" for key, value in choices.items() if value is not None)])


@lru_cache(maxsize=64)
def read_method(text: str) -> Method:
    name, *choices = (part.strip() for part in str(text).split(":"))
    one_of(name, ALGORITHMS, "algorithm")
    known, chosen = [*Method(name, {}).recipe.parameters, *_WORDS], {}
    for choice in choices:
        key, has_value, value = (part.strip() for part in choice.partition("="))
        key = key.replace("-", "_")
        if not has_value:
            raise InputError(f"a choice for an algorithm is NAME=VALUE, such as width=50, and not '{choice}'")
        if key not in known:
            raise InputError(f"'{name}' has no parameter '{key}'{suggestion(key, known)}")
        if key in chosen:
            raise InputError(f"the {key} of '{name}' is given twice")
        chosen[key] = _read_value(key, value)
    if chosen.get("assignment") == "machine" and chosen.get("zones") == "routed":
        raise InputError("on guide paths, assignment=machine needs zones=net")
    return Method(name, {key: value for key, value in chosen.items() if value not in ("vehicle", "routed")})


def _read_value(key: str, text: str) -> str | float:
    if key in _WORDS:
        one_of(text, _WORDS[key], key)
        return text
    least, number = 0 if key in ("depth", "increment") else 1, math.nan
    with suppress(ValueError):
        number = float(text)
    if not least <= number <= _LARGEST or (key != "factor" and not number.is_integer()):
        kind = "number" if key == "factor" else "whole number"
        raise InputError(f"the {key} must be a {kind} from {least} to {_LARGEST:,}, not '{text}'")
    return number
