"""The peak memory of `retakt solve`, on searches that would fill any cap."""

import tempfile
import time
from pathlib import Path

from retakt.models import check, load_result
from retakt.scenarios import open_plant

from ..records import Record, WrongResultError
from ..report import Target, table
from .processes import RETAKT, peak_megabytes, started

# The plant, the algorithm, the cap in MB and the seconds. The beam alone gets to the cap soonest.
RUNS = (("ex74", "beam", 400, 15), ("ex74", "beam", 1000, 60), ("factory", "auto", 400, 10))


class Peaks(Record):
    """For each run, its peak in MB and its status."""

    rows: list[tuple[float, str]]

    @classmethod
    def measure(cls, data: Path) -> "Peaks":
        return cls(rows=[_solve(*run) for run in RUNS])

    def targets(self) -> list[Target]:
        worst = max(peak / cap for (_, _, cap, _), (peak, _) in zip(RUNS, self.rows, strict=True))
        return [Target("Memory", "under the cap", f"at most {worst:.0%} of it", worst < 1, True)]

    def text(self) -> str:
        rows = (
            (name, algorithm, f"{seconds} s", f"{cap:,} MB", f"{peak:.0f} MB", status)
            for (name, algorithm, cap, seconds), (peak, status) in zip(RUNS, self.rows, strict=True)
        )
        header = ("Plant", "Algorithm", "Budget", "Cap", "Peak", "Status")
        return f"### Memory\n\nThe peak resident size of `retakt solve`, once compiled.\n\n{table(header, rows)}"


def _solve(name: str, algorithm: str, cap: int, seconds: int) -> tuple[float, str]:
    with tempfile.TemporaryDirectory() as folder:
        output, peak = Path(folder, "plan.json"), 0.0
        with started(
            *RETAKT, "solve", name, "--algorithm", algorithm, "--memory", cap, "--time", seconds, "-o", output
        ) as process:
            while process.poll() is None:
                peak = max(peak, peak_megabytes(process))
                time.sleep(0.05)
        schedule = load_result(output)
    if violations := check(open_plant(name), schedule):
        raise WrongResultError(f"{name} under {cap} MB: {violations[0].message}")
    return peak, getattr(schedule, "status", "")
