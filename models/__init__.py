"""Plants, scenarios, schedules and runs: their files, and the checker."""

from importlib import import_module
from typing import TYPE_CHECKING

from .checker import Violation, check
from .errors import InputError, NoPlanError, RetaktError, UnreachableError
from .files.load import load_mapping, load_plant, load_result
from .petri.net import PetriNet
from .petri.replay import check_firings, load_firings
from .schema.comparison import Comparison
from .schema.firings import FiringSequence
from .schema.plant import Plant
from .schema.run import Run
from .schema.scenario import Scenario
from .schema.schedule import Schedule
from .wire.broker import Broker

if TYPE_CHECKING:
    from .answers.causes import explain
    from .answers.difference import diff
    from .answers.lists import work_lists
    from .answers.load import weekly_load
    from .answers.orders import order_answers
    from .imports.importer import Imported, import_plant
    from .petri.coloured import ColouredNet
    from .petri.files import load_net
    from .schema.answers import Difference, Explanation

__all__ = [
    "Broker",
    "ColouredNet",
    "Comparison",
    "Difference",
    "Explanation",
    "FiringSequence",
    "Imported",
    "InputError",
    "NoPlanError",
    "PetriNet",
    "Plant",
    "RetaktError",
    "Run",
    "Scenario",
    "Schedule",
    "UnreachableError",
    "Violation",
    "check",
    "check_firings",
    "diff",
    "explain",
    "import_plant",
    "load_firings",
    "load_mapping",
    "load_net",
    "load_plant",
    "load_result",
    "order_answers",
    "weekly_load",
    "work_lists",
]
# These take a while to load, which a controller that restarts should not pay for.
_LAZY = {
    "Difference": ".schema.answers",
    "Explanation": ".schema.answers",
    "diff": ".answers.difference",
    "explain": ".answers.causes",
    "order_answers": ".answers.orders",
    "weekly_load": ".answers.load",
    "work_lists": ".answers.lists",
    "Imported": ".imports.importer",
    "import_plant": ".imports.importer",
    "ColouredNet": ".petri.coloured",
    "load_net": ".petri.files",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)
