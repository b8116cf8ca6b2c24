"""Says whether a schedule or a run keeps the rules of its plant.

The rules are stated here a second time, from the plain fields of the documents. Nothing is borrowed from the planner
or the simulator, so that a mistake in either cannot hide itself.
"""

from .verdict import check
from .violations import Violation

__all__ = ["Violation", "check"]
