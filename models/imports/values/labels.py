"""What operations are called: 10, 20 or OP10, OP20a, which have an order, or words, which have none."""

import re

from ...schema.base import folded
from ...times import plain
from ..spreadsheets.sheets import Cell
from .names import name_in

_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]{1,2})?")
_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})(\D*)")

Rank = tuple[str, float, str]


def rank_of(text: str) -> Rank | None:
    """What stands before its number, the number, and what follows."""
    if _NUMBER.fullmatch(text := folded(text)):
        return "", float(text.replace(",", ".")), ""
    match = _NUMBERED.fullmatch(text)
    return (match[1].strip().casefold(), int(match[2]), match[3].casefold()) if match else None


def ranks(labels: list[Cell]) -> list[Rank] | None:
    """None for words such as Sawing and Milling."""
    found = [rank for label in labels if (rank := rank_of(name_in(label)))]
    if len(found) == len(labels) and len({rank[0] for rank in found}) == 1:
        return found
    if any(_NUMBER.fullmatch(label.text) for label in labels):
        odd = next(label for label in labels if not _NUMBER.fullmatch(label.text))
        raise odd.unexpected("a number, as in the part's other rows")
    return None


def operation_id(label: Cell) -> str:
    text = number if _NUMBER.fullmatch(number := folded(label.text)) else label.text
    return str(plain(float(text.replace(",", ".")))) if _NUMBER.fullmatch(text) and not text.isdigit() else text
