"""Plants, scenarios, schedules and runs: their files, and the checker."""

from .checker import Violation, check
from .errors import InputError, NoPlanError, RetaktError, UnreachableError
from .files.load import load_mapping, load_plant, load_result
from .schema.comparison import Comparison
from .schema.plant import Plant
from .schema.run import Run
from .schema.scenario import Scenario
from .schema.schedule import Schedule
from .wire.broker import Broker

__all__ = [
    "Broker",
    "Comparison",
    "InputError",
    "NoPlanError",
    "Plant",
    "RetaktError",
    "Run",
    "Scenario",
    "Schedule",
    "UnreachableError",
    "Violation",
    "check",
    "load_mapping",
    "load_plant",
    "load_result",
]
