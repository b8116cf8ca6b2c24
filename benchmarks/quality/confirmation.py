"""Shows that the CP-SAT models state the plants' own problems: each must prove optima that are known otherwise."""

import sys
from pathlib import Path

from ..records import WrongResultError
from .families import Instance, catalogue
from .trials import RETAKT, Solver, run_trial

# Quick to prove, and between them they use every model and every part of one.
SAMPLES = {
    "agv": ("ex110", "ex220", "ex340", "ex441", "ex541", "ex740", "ex11", "ex52"),
    "agv-exit": ("ex12-exit", "ex53-exit"),
    "fms": ("fms01", "fms06", "fms11", "fms16"),
    "la": ("la01", "la03", "la16"),
    "mk": ("Mk01", "Mk04", "Mk08"),
    "open": ("tai_4x4_1", "tai_5x5_1", "tai_7x7_1"),
    "blocking-la": ("la01", "la05"),
}
PATIENCE = 120


def confirm(data: Path, families: list[str], folder: Path) -> None:
    listed = catalogue(data)
    for family in families:
        for instance in listed[family]:
            if instance.name in SAMPLES.get(family, ()):
                _confirm(instance, folder)


def _confirm(instance: Instance, folder: Path) -> None:
    label = f"{instance.family} {instance.name}"
    trial = run_trial(instance, Solver(PATIENCE, workers=2), 0, folder)
    if trial.lower_bound < trial.makespan:
        raise WrongResultError(f"{label}: CP-SAT proved no optimum in {PATIENCE} s")
    if instance.known:
        least = most = instance.known
        source = "known"
    else:
        ours = run_trial(instance, RETAKT._replace(seconds=10), 0, folder)
        least, most, source = ours.lower_bound, ours.makespan, "retakt"
    expected = f"{source}: {least:g}" + ("" if least == most else f" to {most:g}")
    if not least <= trial.makespan <= most:
        raise WrongResultError(f"{label}: CP-SAT proves {trial.makespan:g} ({expected})")
    print(f"{label:24} CP-SAT proves {trial.makespan:g} in {trial.seconds:.2f} s ({expected})", file=sys.stderr)
