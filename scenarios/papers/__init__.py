"""The instances of the papers that retakt builds on, made from tables when they are asked for."""

from . import agv, blocking, cell, small
from .tables import Family

FAMILIES: tuple[Family, ...] = (*agv.FAMILIES, cell.FAMILY, blocking.FAMILY, small.FAMILY)
INSTANCES = {name: make for family in FAMILIES for name, make in family.instances.items()}

__all__ = ["FAMILIES", "INSTANCES", "Family"]
