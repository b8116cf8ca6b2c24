"""Runs the comparison with CP-SAT, and writes its chapter of the report."""

from pathlib import Path

from ..report import Chapter
from . import tables
from .contests import hold_contest, is_finished
from .families import TITLES, catalogue, sample
from .plot import draw
from .settings import FULL, Settings
from .targets import Field, targets
from .trials import RETAKT, rivals

PLOT = "quality.svg"
METHOD = """\
retakt has {ours:g} s on all cores. CP-SAT has {theirs:g} s on the same cores, on top of the time to build its model, \
and runs with 2 and with 8 workers; on each instance the better of the two counts. It is stopped at the known value, \
where there is one. Each figure is a median over {seeds}, with the \
range in brackets. Every final schedule passed `retakt.models.check`. The reference is the known value or, for the \
blocking and generated shops, the best of any trial here. Times include building the net or the model.

PyJobShop states the job shops, flexible shops and open shops, and we add a horizon and bounds on machine load. The \
shops with vehicles or without buffers have models of our own, which start from a greedy plan that counts as \
CP-SAT's, and use a light presolve."""
CAPTION = "A line begins once every instance has a plan. The dotted line carries retakt's result on for comparison."


def measure(data: Path, folder: Path, settings: Settings) -> Chapter:
    listed, solvers, seeds = catalogue(data), [RETAKT, *rivals(settings.cpsat_time)], range(settings.seeds)
    contests = {}
    for family in settings.families:
        instances = sample(listed[family], settings.sample)
        if settings.report_only:
            instances = [each for each in instances if is_finished(each, solvers, seeds, folder)]
        if instances:
            contests[family] = [hold_contest(each, solvers, seeds, folder) for each in instances]
    thorough = settings.seeds >= FULL.seeds and settings.cpsat_time == FULL.cpsat_time
    in_full = {family for family, own in contests.items() if thorough and len(own) == len(listed[family])}
    shown_seeds = f"seeds 0 to {seeds[-1]}" if seeds[-1] else "seed 0 alone"
    blocks = [METHOD.format(ours=RETAKT.seconds, theirs=settings.cpsat_time, seeds=shown_seeds)]
    if contests:
        draw(contests, folder / PLOT)
        blocks += [tables.summary(contests), f"![Mean gap against time, for each family]({PLOT})", CAPTION]
        blocks += ["### Misses and losses", tables.setbacks(contests)]
        blocks += [f"### {TITLES[family]}\n\n{tables.details(own)}" for family, own in contests.items()]
    setups = {trial.setup for own in contests.values() for contest in own for trial in contest.all_trials}
    return Chapter("Plan quality against CP-SAT", targets(Field(contests, in_full)), "\n\n".join(blocks), setups)
