"""Random transport: a depot, and vehicles on guide paths or on a matrix of travel times."""

from itertools import product

from .dice import Data, Dice
from .guide_paths import guide_paths

DEPOT, EXIT = "Store", "Exit"


def random_transport(dice: Dice, hosts: list[str], metric: bool) -> Data:
    transport: Data = {"depot": DEPOT}
    if dice.chance(0.35):
        transport["return_to_depot"] = True
        if dice.chance(0.5):
            transport["exit"] = EXIT
    if dice.chance(0.4):
        transport["handling"] = 1
    stations = [DEPOT, *hosts] + [EXIT] * ("exit" in transport)
    if "zones" in dice.features:
        return transport | guide_paths(dice, stations)
    fleet = range(dice.randint(1, 2 if dice.tiny else 3))
    transport["vehicles"] = {f"V{number + 1}": dice.choice(hosts) if dice.chance(0.3) else DEPOT for number in fleet}
    return transport | {"travel": _travel(dice, stations, metric)}


def _travel(dice: Dice, stations: list[str], metric: bool) -> dict[str, dict[str, int]]:
    travel = {origin: {target: dice.time(3) for target in stations if target != origin} for origin in stations}
    if metric:
        for middle, origin, target in product(stations, repeat=3):
            if len({middle, origin, target}) == 3:
                detour = travel[origin][middle] + travel[middle][target]
                travel[origin][target] = min(travel[origin][target], detour)
    else:
        origin, target = dice.sample(stations, 2)
        travel[origin][target] += 3
    return travel
