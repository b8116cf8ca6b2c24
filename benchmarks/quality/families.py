"""The instances, by family."""

import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from retakt.models import InputError, Plant, load_plant

from .generated import agv_shop

TITLES = {
    "agv": "AGV shops",
    "agv-exit": "AGV shops with return to depot",
    "fms": "FMS01-20",
    "la": "la01-40",
    "ta": "ta01-10",
    "mk": "Mk01-10",
    "open": "Open shops",
    "blocking-la": "Blocking la01-10",
    "generated-agv": "Generated AGV shops",
}
# Jobs, machines and vehicles.
GENERATED_SIZES = ((20, 5, 2), (30, 6, 3), (40, 6, 2), (60, 8, 4), (80, 8, 3), (100, 10, 5))


class Instance(NamedTuple):
    """On an instance that is `raced`, the solvers are timed to the known value."""

    family: str
    name: str
    load: Callable[[], Plant]
    known: float | None = None
    optimal: bool = False
    paper: float | None = None
    raced: bool = False


def catalogue(data: Path) -> dict[str, list[Instance]]:
    if not (data / "known.csv").is_file():
        raise InputError(f"{data} has no known.csv")
    rows = list(csv.DictReader((data / "known.csv").read_text(encoding="utf-8").splitlines()))

    def listed(family: str, *prefixes: str, read: Callable[[Path], Plant] = load_plant) -> list[Instance]:
        return [
            Instance(
                family,
                PurePosixPath(row["file"]).stem,
                partial(read, data / row["file"]),
                known=float(row["makespan"]),
                optimal=row["standing"] == "optimal",
                paper=float(row["paper"]) if row["paper"] else None,
                raced=row["file"].startswith("plants/agv/"),
            )
            for row in rows
            if row["file"].startswith(prefixes)
        ]

    instances = [
        *listed("agv", "plants/agv/", "plants/agv-short-trips/"),
        *listed("agv-exit", "plants/agv-exit/"),
        *listed("fms", "plants/blocking/fms"),
        *listed("la", "jsp/la"),
        *listed("ta", "jsp/ta0", "jsp/ta10"),
        *listed("mk", "fjsp/Mk"),
        *listed("open", "openshop/", read=open_shop),
        *(
            each._replace(known=None, optimal=False)  # the listed values are for shops with buffers
            for each in listed("blocking-la", "jsp/la0", "jsp/la10", read=without_buffers)
        ),
        *(
            Instance(
                "generated-agv", f"{jobs}j-{machines}m-{vehicles}v", partial(agv_shop, jobs, machines, vehicles, seed)
            )
            for seed, (jobs, machines, vehicles) in enumerate(GENERATED_SIZES)
        ),
    ]
    return {family: [each for each in instances if each.family == family] for family in TITLES}


def sample(instances: list[Instance], count: int | None) -> list[Instance]:
    """Evenly spread, since most families run from easy to hard."""
    if count is None or count >= len(instances):
        return instances
    return [instances[index * (len(instances) - 1) // max(count - 1, 1)] for index in range(count)]


def open_shop(path: Path) -> Plant:
    """The file gives the numbers of jobs and machines, and then a row of times for each job."""
    jobs, machines, *times = map(int, path.read_text(encoding="utf-8").split())
    if len(times) != jobs * machines:
        raise InputError(f"{path}: expected {jobs} rows of {machines} times")
    names = [f"M{number}" for number in range(1, machines + 1)]
    parts = {
        f"P{job + 1}": [
            {"any_order": [{"use": name, "time": times[job * machines + index]} for index, name in enumerate(names)]}
        ]
        for job in range(jobs)
    }
    orders = [{"id": f"J{number}", "part": part} for number, part in enumerate(parts, 1)]
    resources = {name: {} for name in names}
    return Plant.model_validate({"name": path.stem, "resources": resources, "parts": parts, "orders": orders})


def without_buffers(path: Path) -> Plant:
    plant = load_plant(path)
    return Plant.model_validate(
        plant.model_dump() | {"resources": {name: {"output_buffer": 0} for name in plant.resources}}
    )
