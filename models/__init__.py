"""Plants, scenarios, schedules and runs: their files, and the checker."""

from typing import TYPE_CHECKING

from .checker import Violation, check
from .errors import InputError, NoPlanError, RetaktError, UnreachableError
from .files.load import load_mapping, load_plant, load_result
from .petri.coloured import ColouredNet
from .petri.files import load_net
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
    from .imports.importer import Imported, import_plant

__all__ = [
    "Broker",
    "ColouredNet",
    "Comparison",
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
    "import_plant",
    "load_firings",
    "load_mapping",
    "load_net",
    "load_plant",
    "load_result",
]


def __getattr__(name: str) -> object:
    """The importer's libraries take a while to load, which no other command should pay for."""
    if name not in ("Imported", "import_plant"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .imports import importer

    return getattr(importer, name)
