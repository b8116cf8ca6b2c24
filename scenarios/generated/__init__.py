"""Random plants and scenarios, as plain data. A seed always gives the same one."""

from .dice import ALL_FEATURES
from .plants import random_plant
from .scenarios import ALL_DISRUPTIONS, random_scenario

__all__ = ["ALL_DISRUPTIONS", "ALL_FEATURES", "random_plant", "random_scenario"]
