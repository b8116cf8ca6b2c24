"""Successors a second, beside the beam's."""

from statistics import median
from time import perf_counter

from retakt.controller import solve
from retakt.controller.core.budget import Budget
from retakt.controller.literature.methods import RECIPES, read_method
from retakt.controller.literature.search import Search, SearchInput
from retakt.models import Plant
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.scenarios import open_plant

from ..report import head, row

# The beam proves none of these within its time.
_INSTANCES = "ex71", "ex74-exit", "bgs4", "bgm1", "fms13", "workshop"
_SECONDS, _ROUNDS = 0.25, 5


def beam_rate(plant: Plant) -> float:
    """Less the time to build the net and write out a plan, which a search of a few states shows."""
    short, long = (solve(plant, algorithm="beam", threads=1, **each).search for each in ({"states": 1}, {"time": 0.5}))
    return long.generated / (long.seconds - short.seconds)


def rate(subject: SearchInput, algorithm: str) -> float:
    """A search that ends sooner is run again."""
    seconds = generated = searches = 0
    while seconds < _SECONDS and searches < 30:
        search = Search(subject, read_method(algorithm), Budget().memory_for_search(0))
        began = perf_counter()
        while not search.is_over and perf_counter() < began + _SECONDS:
            search.advance(10_000)
        seconds, generated, searches = (
            seconds + perf_counter() - began,
            generated + search.count("generated"),
            searches + 1,
        )
    return generated / seconds


def show_rates() -> None:
    columns = {}
    for name in _INSTANCES:
        plant = open_plant(name)
        subject = SearchInput(PlantNet(Timeline(plant, Snapshot.initial(plant)), "makespan").net)
        solve(plant, algorithm="astar", states=1)
        rounds = [
            {each: beam_rate(plant) if each == "beam" else rate(subject, each) for each in RECIPES}
            for _ in range(_ROUNDS)
        ]
        columns[name] = {each: f"{median(own[each] / own['beam'] for own in rounds):.2f}" for each in RECIPES}
        columns[name]["beam"] = f"{median(own['beam'] for own in rounds) / 1e6:.1f} million"
    head("Search", *columns)
    for algorithm in RECIPES:
        row(f"`{algorithm}`", *(column[algorithm] for column in columns.values()))
