"""The numbers of a part's operations, cell visits and pieces, and the waits between them."""

from itertools import count
from typing import NamedTuple

from ..schema.plant import Plant
from ..schema.steps import Operation, Pieces, Step, Wait, branches, operations
from ..times import ticks


class Piece(NamedTuple):
    number: int
    cell: str
    steps: list[Step]
    numbers: range


class Outline:
    """A visit goes by the number of its first operation."""

    def __init__(self, steps: list[Step], plant: Plant) -> None:
        self.operations: dict[int, Operation] = {}
        self.visits: dict[int, list[Piece]] = {}
        self._plant = plant
        # Each wait, with the steps that it follows, or else with all those of the sequence that it opens.
        self._closing: list[tuple[int, range]] = []
        self._opening: list[tuple[int, range]] = []
        self._piece_numbers = count(1)
        self._number(steps)

    @property
    def has_waits(self) -> bool:
        return bool(self._closing or self._opening)

    def wait(self, last: int | None, following: int | None) -> int:
        """The time between two steps that are done in turn. None is the start, or the end."""
        closed = sum(time for time, steps in self._closing if (last or 0) in steps and (following or 0) not in steps)
        opened = sum(time for time, steps in self._opening if (following or 0) in steps and (last or 0) not in steps)
        return closed + opened

    def _number(self, steps: list[Step]) -> None:
        opening, before, lowest = 0, range(0), len(self.operations) + 1
        for step in steps:
            first = len(self.operations) + 1
            if isinstance(step, Wait):
                if before:
                    self._closing.append((ticks(step.wait), before))
                else:
                    opening += ticks(step.wait)
                continue
            if isinstance(step, Operation):
                self.operations[first] = step
            elif isinstance(step, Pieces):
                self.visits[first] = [self._piece(each) for each in step.pieces]
            else:
                self._number(branches(step)[1])
            before = range(first, len(self.operations) + 1)
        if opening:
            self._opening.append((opening, range(lowest, len(self.operations) + 1)))

    def _piece(self, steps: list[Step]) -> Piece:
        first = len(self.operations) + 1
        self.operations.update(enumerate((operation for operation, _ in operations(steps)), first))
        cell = self._plant.cell_of[self._plant.members(self.operations[first].use[0])[0]]
        return Piece(next(self._piece_numbers), cell, steps, range(first, len(self.operations) + 1))
