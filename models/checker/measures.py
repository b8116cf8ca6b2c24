"""The figures that a schedule or a run gives about itself."""

from collections.abc import Iterator
from fractions import Fraction

from ..schema.plant import Objective
from ..schema.run import Run
from ..schema.schedule import Schedule
from ..times import TICKS_PER_UNIT, plain, ticks
from .jobs.journeys import Journey
from .violations import Violation


def check_schedule_measures(schedule: Schedule, objective: Objective, finished: list[Journey]) -> Iterator[Violation]:
    yield from _compare("makespan", "the makespan", schedule.makespan, "makespan", finished)
    value, bound = schedule.value, schedule.lower_bound
    if value is not None:
        yield from _compare("value", f"the value ({objective})", value, objective, finished)
    if bound is None:
        return
    actual = _measure(objective, finished)
    if bound > actual and not _agree(objective, bound, actual):
        yield Violation("bound", f"the lower bound {plain(bound)} is above the {objective} of {plain(float(actual))}")
    elif schedule.status == "optimal" and value is not None and not _agree(objective, bound, actual):
        gap = f"the lower bound {plain(bound)} is below the {objective} of {plain(float(actual))}"
        yield Violation("status", f"the schedule is called optimal, but {gap}")


def check_run_measures(run: Run, finished: list[Journey]) -> Iterator[Violation]:
    yield from _compare("makespan", "the run's makespan", run.makespan, "makespan", finished)
    measured = [journey for journey in finished if ticks(journey.job.release) >= ticks(run.warmup)]
    yield from _compare("value", "the run's tardiness", run.tardiness, "tardiness", measured)
    yield from _compare("value", "the run's flow time", run.flow_time, "flow_time", measured)
    if run.completed != len(finished):
        yield Violation("completed", f"the run counts {run.completed} completed jobs, but has {len(finished)}")


def _compare(rule: str, what: str, given: float, objective: Objective, journeys: list[Journey]) -> Iterator[Violation]:
    actual = _measure(objective, journeys)
    if not _agree(objective, given, actual):
        yield Violation(rule, f"{what} is given as {plain(given)}, but is {plain(float(actual))}")


def _measure(objective: Objective, journeys: list[Journey]) -> Fraction:
    """In the plant's unit."""
    if objective == "makespan":
        return Fraction(max((journey.completion for journey in journeys), default=0), TICKS_PER_UNIT)
    if objective == "flow_time":
        return Fraction(sum(journey.completion - ticks(journey.job.release) for journey in journeys), TICKS_PER_UNIT)
    weighted = sum(
        ticks(journey.job.weight) * max(0, journey.completion - ticks(journey.job.due))
        for journey in journeys
        if journey.job.due is not None
    )
    return Fraction(weighted, TICKS_PER_UNIT**2)


def _agree(objective: Objective, given: float, actual: Fraction) -> bool:
    # Weights have three decimals, so tardiness has six, and may have been rounded to the three of a time.
    rounding = 0.5 / TICKS_PER_UNIT if objective == "tardiness" else 0
    return abs(given - float(actual)) <= rounding + 1e-9 + 1e-14 * float(actual)
