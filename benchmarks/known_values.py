"""Plans each instance of a data folder, checks the plan, and sets it beside the best value known.

    python benchmarks/known_values.py DATA plants/agv/ plants/blocking/fms --time 1

DATA holds `known.csv` (columns file, makespan, standing, paper) and the files that it lists.
"""

import argparse
import csv
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

from retakt.controller import solve
from retakt.models import Schedule, check, load_plant


class Result(NamedTuple):
    known: float
    paper: float | None
    schedule: Schedule

    @property
    def gap(self) -> float:
        return self.schedule.makespan / self.known - 1


def measure(data: Path, row: dict[str, str], options: argparse.Namespace) -> Result:
    plant = load_plant(data / row["file"])
    schedule = solve(plant, time=options.time, threads=options.threads, seed=options.seed, algorithm=options.algorithm)
    result = Result(float(row["makespan"]), float(row["paper"]) if row["paper"] else None, schedule)
    if violations := check(plant, schedule):
        sys.exit(f"{row['file']}: {violations[0].message}")
    if (schedule.lower_bound or 0) > result.known or (row["standing"] == "optimal" and result.gap < 0):
        sys.exit(f"{row['file']}: the result contradicts the known value")
    if options.keep:
        (options.keep / f"{Path(row['file']).stem}.json").write_text(schedule.to_json(), encoding="utf-8")
    print(f"{row['file']:40} {result.known:8g} {schedule.makespan:8g} {result.gap:+7.2%}  {schedule.status}")
    return result


def summary(results: list[Result]) -> str:
    searches = [result.schedule.search for result in results if result.schedule.search]
    rate = sum(search.generated for search in searches) / sum(search.seconds for search in searches)
    behind = sum(result.paper is not None and result.schedule.makespan > result.paper for result in results)
    return (
        f"{sum(result.gap <= 0 for result in results)} of {len(results)} reach the known value, "
        f"{sum(result.schedule.status == 'optimal' for result in results)} proven, {behind} behind the paper; "
        f"gap: mean {statistics.mean(result.gap for result in results):.2%}, "
        f"worst {max(result.gap for result in results):.2%}; {rate / 1e6:.1f} million successors a second"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="+", help="what the file names of each set begin with")
    parser.add_argument("--time", type=float, default=1.0)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the schedules")
    options = parser.parse_args()
    rows = list(csv.DictReader((options.data / "known.csv").read_text(encoding="utf-8").splitlines()))
    for prefix in options.sets:
        results = [measure(options.data, row, options) for row in rows if row["file"].startswith(prefix)]
        print(f"{prefix}: {summary(results) if results else 'no such instances'}\n")


if __name__ == "__main__":
    main()
