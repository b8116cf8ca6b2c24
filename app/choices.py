"""Policies, settings and sweeps, from the words on a command line."""

import importlib
import json
import math
import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..models.errors import InputError
from ..models.schema.comparison import Setting

if TYPE_CHECKING:
    from ..controller import Policy, Settings


def read_settings(policy: str, algorithm: str = "auto", heuristic: str | None = None, **choices: Any) -> "Settings":
    """What is None takes its default."""
    from ..controller import Settings
    from ..controller.literature.methods import with_choices

    choices["algorithm"] = with_choices(algorithm, {"heuristic": heuristic})
    return Settings(policy=read_policy(policy), **{name: each for name, each in choices.items() if each is not None})


def read_policy(reference: str) -> "str | Policy":
    """`MODULE:NAME` is one of the user's own, which may be in the present folder."""
    from ..controller import Policy

    module, is_own, name = reference.strip().partition(":")
    if not is_own:
        return module
    sys.path.append(os.getcwd())
    try:
        policy = getattr(importlib.import_module(module), name)
    except Exception as error:  # the user's own code runs here
        raise InputError(f"cannot load the policy '{reference}': {type(error).__name__}: {error}") from None
    if not isinstance(policy, Policy):
        raise InputError(f"'{reference}' is no retakt.controller.Policy")
    return policy


def read_sweep(arguments: list[str]) -> dict[str, list[Setting]]:
    sweep = {}
    for argument in arguments:
        name, _, values = (part.strip() for part in argument.rpartition("="))
        if not name or not values:
            raise InputError(f"a sweep is NAME=VALUE,VALUE, such as fleet=2,3, and not '{argument}'")
        if name in sweep:
            raise InputError(f"'{name}' is swept twice")
        sweep[name] = [_value(each.strip()) for each in values.split(",")]
    return sweep


def _value(text: str) -> Setting:
    with suppress(ValueError):
        if isinstance(value := json.loads(text), int | float) and math.isfinite(value):
            return value
    return text
