"""The soak command's progress and findings."""

import json
from pathlib import Path

from rich.progress import track

from ..models.errors import InputError, RetaktError
from ..scenarios.soaking import soak, trial
from .terminal import console, counted, say


def show_soak(seeds: range, workers: int, keep: Path | None) -> None:
    if keep is not None and not keep.is_dir():
        raise InputError(f"{keep}: no such folder")
    verdicts, errors = [], console(errors=True)
    for verdict in track(
        soak(seeds, workers), "Soaking", len(seeds), console=errors, transient=True, disable=not errors.is_terminal
    ):
        verdicts.append(verdict)
        if verdict.fault:
            say(f"Seed {verdict.seed}: {verdict.fault}", "red")
        if verdict.fault and keep is not None:
            _, scenario, settings = trial(verdict.seed)
            path = keep / f"soak-{verdict.seed}.json"
            path.write_text(json.dumps(scenario, indent=1), encoding="utf-8")
            say(f"  retakt run {path} --policy {settings.policy} --states {settings.states} --think {settings.think}")
    if failed := sum(verdict.fault is not None for verdict in verdicts):
        raise RetaktError(f"{failed:,} of {counted(len(seeds), 'run')} failed")
    jobs, revisions = sum(verdict.jobs for verdict in verdicts), sum(verdict.revisions for verdict in verdicts)
    totals = f"{counted(jobs, 'job')}, {counted(revisions, 'revision')}"
    say(f"{counted(len(seeds), 'run')}: every one finished its jobs and passed the checker ({totals}).", "green")
