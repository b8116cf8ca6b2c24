"""Random plants that are crowded enough for their jobs to get in each other's way."""

from collections.abc import Collection
from itertools import product

from ...models.schema.base import one_of
from ...models.schema.plant import Plant
from .dice import ALL_FEATURES, WHOLE_MIX, Data, Dice
from .fleet import add_fleet_features
from .routes import TOOL, RouteMaker
from .shop import EARLY, LATE, add_shop_features
from .timing import add_assembly, fix_a_step
from .transport import random_transport
from .underway import Floor


def random_plant(
    seed: int, *, features: Collection[str] = ALL_FEATURES, jobs: tuple[int, int] = (2, 3), metric: bool = True
) -> Data:
    """A plant as plain data, with `jobs[0]` to `jobs[1]` jobs. Each feature may turn up; the fewer, the likelier.

    With `metric`, no trip is quicker by way of a third station. Every plant has a schedule.
    A plant of more than three jobs also has longer routes, and may have more machines, vehicles and nodes.
    """
    for feature in sorted(features):
        one_of(feature, sorted(WHOLE_MIX), "feature")
    return _PlantMaker(Dice(seed, features, jobs)).plant(f"random-{seed}", metric)


class _PlantMaker:
    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.cells: dict[str, list[str]] = {}
        if "cells" in dice.features:
            for name in ("CellA", "CellB")[: 1 + dice.chance(0.2)]:
                self.cells[name] = [f"{name[-1]}{number + 1}" for number in range(dice.choice([1, 2, 2, 3]))]
        count = dice.choice([0, 1, 2, 2]) if self.cells else dice.randint(2, 3 if dice.tiny else 4)
        self.machines = [f"M{number + 1}" for number in range(count)]
        names = self.machines + [TOOL] * dice.sometimes("tools", 0.7)
        self.capacities = {name: 2 if dice.sometimes("capacity", 0.4) else 1 for name in names}
        self.routes = RouteMaker(dice, self.machines, self.capacities, self.cells)
        # Repeating windows all spare one unit of this cycle, so that together they never stop work for good.
        self.cycle = dice.randint(4, 7)
        self.spared = dice.randrange(self.cycle)

    def plant(self, name: str, metric: bool) -> Data:
        dice = self.dice
        objective = dice.choice(["tardiness", "flow_time"]) if "objectives" in dice.features else "makespan"
        objective = "late_orders" if dice.sometimes("late_orders", 0.7) else objective
        parts, orders = self._parts_and_orders(objective)
        resources = [*self.capacities, *(machine for machines in self.cells.values() for machine in machines)]
        plant: Data = {
            "format": "retakt-plant/1",
            "name": name,
            "resources": {name: self._resource(name) for name in resources},
            "parts": parts,
            "objective": objective,
            "orders": orders,
        }
        if self.cells:
            plant["cells"] = {name: self._cell(machines) for name, machines in self.cells.items()}
        crew = add_shop_features(dice, plant, self.machines, self.cells)
        if "transport" in dice.features:
            transport = plant["transport"] = random_transport(dice, [*self.machines, *self.cells, *crew], metric)
            if crew and "stations" in transport and dice.chance(0.7):  # so that they can hand over
                transport["stations"][LATE] = transport["stations"][EARLY]
            add_fleet_features(dice, transport, list(plant.get("calendars", ())))
        if dice.features & {"running", "underway", "fixed"}:
            self._place_jobs(plant)
        if "after" in dice.features:
            add_assembly(dice, orders)
        return plant

    def _place_jobs(self, data: Data) -> None:
        dice, plant = self.dice, Plant.model_validate(data)
        floor = Floor(dice, data, plant)
        if "running" in dice.features:
            floor.start_operations()
        if "underway" in dice.features:
            floor.put_underway()
        if "fixed" in dice.features:
            fix_a_step(dice, data, plant, floor.held)

    def _parts_and_orders(self, objective: str) -> tuple[Data, list[Data]]:
        dice = self.dice
        parts: Data = {}
        orders: list[Data] = []
        jobs_left = dice.job_count
        while jobs_left:
            part = f"P{len(parts) + 1}"
            if parts and dice.sometimes("quantity", 0.3):
                part = dice.choice(list(parts))
            else:
                parts[part] = self.routes.route(part)
            jobs = dice.randint(1, jobs_left) if dice.sometimes("quantity", 0.8) else 1
            orders.append(self._order(f"J{len(orders) + 1}", part, jobs, objective))
            jobs_left -= jobs
        return parts, orders

    def _order(self, name: str, part: str, jobs: int, objective: str) -> Data:
        dice = self.dice
        order: Data = {"id": name, "part": part}
        if dice.sometimes("lots", 0.7):
            size = dice.randint(2, 3)
            order |= {"quantity": (jobs - 1) * size + dice.randint(1, size), "lot_size": size}
        elif jobs > 1:
            order["quantity"] = jobs
        if dice.sometimes("release", 0.6):
            order["release"] = dice.randint(1, 6)
        if objective in ("tardiness", "late_orders") and dice.chance(0.85):
            latest = 14 if dice.features & {"transport", "cells"} else 8
            latest *= 4 if "calendars" in dice.features else 1
            order |= {"due": dice.randint(2, latest), "weight": dice.randint(1, 3)}
        return order

    def _cell(self, machines: list[str]) -> Data:
        dice = self.dice
        return {
            "slots": dice.randint(1, 3),
            "grippers": dice.randint(1, 2),
            "move": dice.choice([0, 1, 1, 2]),
            "handle": dice.choice([0, 1, 1]),
            "machines": {machine: dice.choice(["front", "back"]) for machine in machines},
        } | self._buffers()

    def _resource(self, name: str) -> Data:
        capacity = self.capacities.get(name, 1)
        resource: Data = {"capacity": capacity} if capacity > 1 else {}
        if name in self.machines:
            resource |= self._buffers()
        if name != TOOL and capacity == 1 and self.dice.sometimes("setups", 0.7):
            resource["setup"] = self._setup()
        if windows := self._windows():
            resource["unavailable"] = windows
        return resource

    def _buffers(self) -> Data:
        dice = self.dice
        buffers = {}
        if dice.sometimes("buffers", 0.8):
            buffers["output_buffer"] = dice.choice([0, 0, 1])
        if "transport" in dice.features and dice.sometimes("buffers", 0.7):
            buffers["input_buffer"] = dice.choice([0, 0, 1])
        return buffers

    def _setup(self) -> Data:
        families = [*dict.fromkeys(self.routes.families), "*"]
        table: Data = {}
        for before, after in product(families, repeat=2):
            if self.dice.chance(0.3 if before == after != "*" else 0.6):
                table.setdefault(before, {})[after] = self.dice.choice([0, 1, 1, 2, 4])
        return table

    def _windows(self) -> list[list[int] | Data]:
        dice = self.dice
        windows: list[list[int] | Data] = []
        for share in (0.6, 0.2):
            if dice.sometimes("downtime", share):
                start = dice.randint(0, 8)
                windows.append([start, start + dice.randint(1, 3)])
        if dice.sometimes("shifts", 0.5):
            length = dice.randint(1, 2)
            start = (self.spared + dice.randint(1, self.cycle - length)) % self.cycle
            windows.append({"from": start, "to": start + length, "every": self.cycle * dice.choice([1, 1, 2])})
        return windows
