"""Seeded job shops with vehicles, larger than the published ones."""

from itertools import product
from random import Random

from retakt.models import Plant

DEPOT = "LU"


def agv_shop(jobs: int, machines: int, vehicles: int, seed: int, choices: int = 1) -> Plant:
    """Stations on a grid, and jobs of three to five operations, each with so many `choices` of machine."""
    dice = Random(seed)
    names = [f"M{number}" for number in range(1, machines + 1)]
    spots = dict(zip([DEPOT, *names], dice.sample(list(product(range(0, 12, 2), repeat=2)), machines + 1), strict=True))
    travel = {
        origin: {target: abs(x - u) + abs(y - v) for target, (u, v) in spots.items() if target != origin}
        for origin, (x, y) in spots.items()
    }
    mean_trip = sum(sum(row.values()) for row in travel.values()) / (machines * (machines + 1))
    # With empty trips, the fleet then has about as much to do as the busiest machine, so both matter.
    mean_work = round(mean_trip * machines / vehicles)

    def step(machine: str) -> dict[str, object]:
        able = [machine, *dice.sample([name for name in names if name != machine], choices - 1)]
        options = [{"use": name, "time": dice.randint(mean_work // 3, mean_work * 5 // 3)} for name in able]
        return {"one_of": options} if choices > 1 else options[0]

    parts = {
        f"P{number}": [step(machine) for machine in dice.sample(names, dice.randint(3, 5))]
        for number in range(1, jobs + 1)
    }
    fleet = {f"V{number}": DEPOT for number in range(1, vehicles + 1)}
    return Plant.model_validate(
        {
            "resources": {name: {} for name in names},
            "parts": parts,
            "orders": [{"id": f"J{number}", "part": part} for number, part in enumerate(parts, 1)],
            "transport": {"depot": DEPOT, "vehicles": fleet, "travel": travel},
        }
    )
