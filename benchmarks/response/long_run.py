"""What a revision costs the controller in one shift, and in ten shifts without a break."""

import asyncio
from pathlib import Path
from statistics import mean

from retakt.models import Broker, Scenario, check
from retakt.models.wire.tasks import run_loop
from retakt.plant_sim import emulate
from retakt.scenarios import open_plant

from ..records import Record, WrongResultError
from ..report import Target, table
from .processes import RETAKT, mosquitto, peak_megabytes, started

SHIFTS, JOBS, STATES = (1, 10), 100, 100_000
# Two runs of one length differ by about so much.
NOISE = 0.1


class LongRun(Record):
    """For each number of shifts: the revisions, their mean seconds, and the controller's peak in MB."""

    rows: dict[int, tuple[int, float, float]]

    @classmethod
    def measure(cls, data: Path) -> "LongRun":
        with mosquitto() as url:
            return cls(rows={shifts: _run(shifts, url) for shifts in SHIFTS})

    def targets(self) -> list[Target]:
        (_, *short), (_, *long) = (self.rows[shifts] for shifts in SHIFTS)
        seconds, memory = (ten / one for ten, one in zip(long, short, strict=True))
        reached = f"{seconds:.2f} times the time, {memory:.2f} times the memory"
        aim = f"no more for each revision than in one shift, within a noise of {NOISE:.0%}"
        return [Target("Ten shifts", aim, reached, max(seconds, memory) <= 1 + NOISE, True)]

    def text(self) -> str:
        rows = (
            (shifts, f"{count:,}", f"{seconds * 1000:.1f} ms", f"{peak:.0f} MB")
            for shifts, (count, seconds, peak) in self.rows.items()
        )
        header = ("Shifts", "Revisions", "Mean time of one", "The controller's peak")
        return (
            f"### A long run\n\n`factory` starts empty, {JOBS} jobs arrive in each shift, and a mill fails now and "
            f"then. The loop is in lockstep over mosquitto, with {STATES:,} states for each revision."
            f"\n\n{table(header, rows)}"
        )


def _run(shifts: int, url: str) -> tuple[int, float, float]:
    plant = open_plant("factory").model_copy(update={"orders": []})
    arrivals = {"mean_gap": 288, "count": JOBS * shifts, "mix": dict.fromkeys(plant.parts, 1), "due_factor": 3}
    chance = {"arrivals": arrivals, "failures": {"Mill1": {"mtbf": 10800, "mttr": 900}}}
    scenario = Scenario.model_validate({"plant": plant, "objective": "flow_time", "random": chance})
    prefix = f"shifts{shifts}"
    with started(*RETAKT, "controller", "factory", "--broker", url, "--prefix", prefix, "--states", STATES) as process:
        run = run_loop(asyncio.wait_for(emulate(scenario, Broker(url, prefix)), 3600))
        peak = peak_megabytes(process)
    if violations := check(plant, run):
        raise WrongResultError(f"{shifts} shifts: {violations[0].message}")
    return len(run.revisions), mean(revision.seconds for revision in run.revisions), peak
