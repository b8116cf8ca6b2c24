"""Random plants and scenarios, as plain data. A seed always gives the same one."""

from .dice import ALL_FEATURES, FLEET_FEATURES, SHOP_FEATURES, WHOLE_MIX
from .plants import random_plant
from .scenarios import ALL_DISRUPTIONS, FLEET_DISRUPTIONS, SHOP_DISRUPTIONS, WHOLE_MIX_OF_DISRUPTIONS, random_scenario

__all__ = [
    "ALL_DISRUPTIONS",
    "ALL_FEATURES",
    "FLEET_DISRUPTIONS",
    "FLEET_FEATURES",
    "SHOP_DISRUPTIONS",
    "SHOP_FEATURES",
    "WHOLE_MIX",
    "WHOLE_MIX_OF_DISRUPTIONS",
    "random_plant",
    "random_scenario",
]
