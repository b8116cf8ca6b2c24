"""Random routes: nested steps on machines, and visits to cells."""

from collections.abc import Mapping
from copy import deepcopy

from .dice import Data, Dice

TOOL = "Tool"


class RouteMaker:
    """`cells` gives the machines of each cell. `capacities` has the other `machines`, and the tool if there is one."""

    def __init__(
        self, dice: Dice, machines: list[str], capacities: Mapping[str, int], cells: Mapping[str, list[str]]
    ) -> None:
        self.dice, self.machines, self.capacities, self.cells = dice, machines, capacities, cells
        self.families: list[str] = []
        self._visits = 0

    def route(self, part: str) -> list[Data]:
        self.families.append(part)
        load = self.dice.load
        if not self.dice.tiny:
            lengths = [1, 2, 3, 4]
        else:
            lengths = [2, 3, 3] if load < 5 else [1, 2, 2] if load < 7 else [1, 1, 2] if load < 10 else [1]
        if self.cells and self.dice.tiny:
            lengths = [min(2, length) for length in lengths]
        return self._steps(self.dice.choice(lengths), depth=0, cell=None)

    def _steps(self, length: int, depth: int, cell: str | None) -> list[Data]:
        """Steps of which a job, or in a cell a piece, does at most `length`."""
        dice = self.dice
        steps: list[Data] = []
        while length:
            size = dice.randint(min(2, length), length)
            if depth < 2 and size > 1 and dice.sometimes("any_order", 0.5):
                sizes = [1] * size if dice.chance(0.5) else dice.sample([1, size - 1], 2)
                steps.append({"any_order": [self._branch(each, depth, cell) for each in sizes]})
            elif depth < 2 and dice.sometimes("alternatives", 0.15 if depth else 0.4):
                size = dice.randint(1, min(2, length))
                sizes = dice.sample([size, dice.randint(1, size)], 2)
                steps.append({"one_of": [self._branch(each, depth, cell) for each in sizes]})
            else:
                size = 1
                visits = cell is None and self._visits_next()
                steps.append(self._visit() if visits else self._operation(steps[-1] if steps else {}, cell))
            length -= size
        return steps

    def _branch(self, length: int, depth: int, cell: str | None) -> Data:
        steps = self._steps(length, depth + 1, cell)
        return steps[0] if len(steps) == 1 else {"sequence": steps}

    def _visits_next(self) -> bool:
        return bool(self.cells) and (not self.machines or self.dice.chance(0.45 if self._visits else 0.8))

    def _visit(self) -> Data:
        dice = self.dice
        self._visits += 1
        cell = dice.choice(list(self.cells))
        crowded = dice.tiny and (dice.job_count > 2 or dice.load > 6 or self._visits > 2)
        count = dice.choice([1, 1, 1, 2] if crowded else [1, 2, 2, 3])
        lengths = (
            [1] if dice.tiny and (count > 2 - crowded or self._visits > 3) else [1, 1, 2] if dice.tiny else [1, 2, 2, 3]
        )
        pieces: list[list[Data]] = []
        for _ in range(count):
            alike = pieces and dice.chance(0.5)
            pieces.append(deepcopy(pieces[-1]) if alike else self._steps(dice.choice(lengths), depth=0, cell=cell))
        return {"pieces": pieces}

    def _operation(self, previous: Data, cell: str | None) -> Data:
        dice = self.dice
        hosts = self.machines if cell is None else self.cells[cell]
        if "use" in previous and len(hosts) > 1 and dice.chance(0.6):
            last = previous["use"] if isinstance(previous["use"], str) else previous["use"][0]
            hosts = [name for name in hosts if name != last]
        use = [dice.choice(hosts)]
        tools = [name for name in self.capacities if cell is None or name == TOOL]
        for share in (0.5, 0.15):
            free = [name for name in tools if use.count(name) < self.capacities[name]]
            if free and dice.sometimes("tools", share):
                use.append(dice.choice(free))
        operation: Data = {"use": use if len(use) > 1 else use[0], "time": dice.time(4)}
        if dice.sometimes("lots", 0.4):
            operation |= {"time": dice.randint(0, 1), "time_each": 1}
        if dice.sometimes("setups", 0.4):
            operation["family"] = dice.choice(["red", "blue"])
            self.families.append(operation["family"])
        return operation
