"""Takes each measurement that the folder lacks, and writes their chapter of the report."""

import sys
from pathlib import Path

from ..report import Chapter
from .latency import Latency
from .long_run import LongRun
from .memory import Peaks
from .solving import FirstPlans, Overruns

KINDS = {"first-plans": FirstPlans, "latency": Latency, "budget": Overruns, "memory": Peaks, "long-run": LongRun}


def measure(data: Path, folder: Path, names: list[str], report_only: bool) -> Chapter:
    records = []
    for name, kind in KINDS.items():
        path = folder / "response" / f"{name}.json"
        if name in names and not path.exists() and not report_only:
            print(f"Measuring: {name}", file=sys.stderr)
            kind.measure(data).save(path)
        if name in names and (record := kind.load(path)):
            records.append(record)
    targets, text = (
        [target for each in records for target in each.targets()],
        "\n\n".join(each.text() for each in records),
    )
    return Chapter("Response and resources", targets, text, {each.setup for each in records})
