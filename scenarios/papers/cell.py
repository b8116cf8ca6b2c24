"""A cell that checks and bevels pairs of lenses.

From chapter 9 of O. T. Baruwa, "A Timed State Space-Heuristic Search Framework for Colored Petri Net-based Scheduling
of Discrete Event Systems", PhD thesis, Universitat Autònoma de Barcelona, 2015. Here the crane may move before a lens
is finished, so makespans can be a little shorter than in the thesis.
"""

from functools import partial

from .tables import Data, Family, route

# The bevelling time of each lens of a pair.
_PARTS = {"E1": (215, 220), "E2": (120, 120), "E3": (540, 540)}
_QUANTITIES = {
    "bgs1": (1, 1, 1),
    "bgs2": (2, 2, 0),
    "bgs3": (4, 0, 0),
    "bgs4": (4, 2, 1),
    "bgs5": (3, 3, 3),
    "bgm1": (2, 5, 3),
    "bgm2": (7, 4, 2),
    "bgm3": (4, 7, 4),
    "bgm4": (4, 8, 5),
    "bgm5": (7, 5, 5),
    "bgm6": (6, 10, 4),
    "bgl1": (7, 13, 2),
    "bgl2": (10, 17, 5),
    "bgl3": (15, 20, 7),
    "bgl4": (20, 20, 20),
}


def _lens_cell(quantities: tuple[int, ...]) -> Data:
    positions = {"Check": "check", "Bevel1": "bevel", "Bevel2": "bevel"}
    ordered = {part: quantity for part, quantity in zip(_PARTS, quantities, strict=True) if quantity}
    return {
        "resources": {machine: {} for machine in positions},
        "cells": {"Lens": {"slots": 3, "grippers": 2, "move": 4, "handle": 4, "machines": positions}},
        "parts": {
            part: [{"pieces": [route(f"Check:4 Bevel1:{time}|Bevel2:{time}") for time in times]}]
            for part, times in _PARTS.items()
        },
        "orders": [{"id": part, "part": part, "quantity": quantity} for part, quantity in ordered.items()],
    }


FAMILY = Family(
    "cell",
    "A conveyor cell whose two-gripper crane takes pairs of lenses to three machines: 3 to 60 jobs.",
    "Baruwa 2015, chapter 9",
    {name: partial(_lens_cell, quantities) for name, quantities in _QUANTITIES.items()},
)
