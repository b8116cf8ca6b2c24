"""The numbers of a part's operations, cell visits and pieces."""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from ..schema.steps import Operation, Pieces, Step, branches, operations


class Piece(NamedTuple):
    number: int
    cell: str
    steps: list[Step]
    numbers: range


class Outline:
    """A visit goes by the number of its first operation."""

    def __init__(self, steps: list[Step], cell_of: Mapping[str, str]) -> None:
        self.operations: dict[int, Operation] = {}
        self.visits: dict[int, list[Piece]] = {}
        self._cell_of = cell_of
        self._piece_numbers = count(1)
        self._number(steps)

    def _number(self, steps: list[Step]) -> None:
        for step in steps:
            first = len(self.operations) + 1
            if isinstance(step, Operation):
                self.operations[first] = step
            elif isinstance(step, Pieces):
                self.visits[first] = [self._piece(each) for each in step.pieces]
            else:
                self._number(branches(step)[1])

    def _piece(self, steps: list[Step]) -> Piece:
        first = len(self.operations) + 1
        self.operations.update(enumerate((operation for operation, _ in operations(steps)), first))
        cell = self._cell_of[self.operations[first].use[0]]
        return Piece(next(self._piece_numbers), cell, steps, range(first, len(self.operations) + 1))
