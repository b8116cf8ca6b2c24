"""What the project aims at in plan quality, and whether the contests reach it."""

import math
from collections.abc import Callable
from statistics import mean, median
from typing import NamedTuple

from ..report import Target
from .contests import Contest
from .families import TITLES
from .trials import RETAKT

MEAN_GAPS = {"la": 0.003, "ta": 0.015, "mk": 0.02, "open": 0.01}
HEAD_TO_HEAD = ("la", "ta", "mk", "fms", "blocking-la", "generated-agv")
SPEEDUP = 20

Judge = Callable[[list[Contest]], tuple[str, bool]]


class Field(NamedTuple):
    """The contests by family, and the families that were run in full."""

    contests: dict[str, list[Contest]]
    in_full: set[str]


def targets(field: Field) -> list[Target]:
    def target(families: tuple[str, ...], aim: str, judge: Judge, work: str = "", raced: bool = False) -> Target:
        contests = [each for family in families for each in field.contests.get(family, [])]
        contests = [each for each in contests if each.instance.raced or not raced]
        work = work or ", ".join(TITLES[family] for family in families)
        return Target(work, aim, *judge(contests), field.in_full >= set(families)) if contests else Target(work, aim)

    as_good = "our 1 s at least as good as CP-SAT's 10 s on {:.0%} of instances".format
    return [
        target(("agv",), "the known value within 1 s on all 82", _all_but(0, _is_on_time)),
        target(("agv-exit",), "the known value within 1 s on 38 of 40", _all_but(2, _is_on_time)),
        target(
            ("agv",),
            f"median time to the known value {SPEEDUP} times shorter than CP-SAT's",
            _speedup,
            work="The 40 AGV shops with long trips",
            raced=True,
        ),
        target(("fms",), "none worse than the paper", _all_but(0, _matches_paper)),
        target(("fms",), "17 of 20 at the optimum", _all_but(3, lambda contest: contest.gap(RETAKT) <= 0)),
        *(target((family,), f"mean gap at most {most:.1%}", _mean_gap(most)) for family, most in MEAN_GAPS.items()),
        target(HEAD_TO_HEAD, as_good(0.9), _holds_its_own(0.9), work="The six families below, together"),
        *(target((family,), as_good(0.7), _holds_its_own(0.7)) for family in HEAD_TO_HEAD),
    ]


def race_seconds(contest: Contest) -> tuple[float, float]:
    """The time to the known value for retakt, and for CP-SAT with the faster number of workers."""
    rivals = (solver for solver in contest.trials if solver != RETAKT)
    return contest.seconds_to_reference(RETAKT), min(map(contest.seconds_to_reference, rivals))


def shown_seconds(seconds: float) -> str:
    return f"{seconds * 1000:,.1f} ms" if math.isfinite(seconds) else "missed"


def _is_on_time(contest: Contest) -> bool:
    return contest.seconds_to_reference(RETAKT) <= RETAKT.seconds


def _matches_paper(contest: Contest) -> bool:
    return contest.makespan(RETAKT) <= (contest.instance.paper or math.inf)


def _all_but(misses: int, passes: Callable[[Contest], bool]) -> Judge:
    def judge(contests: list[Contest]) -> tuple[str, bool]:
        passed = sum(map(passes, contests))
        return f"{passed} of {len(contests)}", len(contests) - passed <= misses

    return judge


def _speedup(contests: list[Contest]) -> tuple[str, bool]:
    ours, theirs = map(median, zip(*map(race_seconds, contests), strict=True))
    # If CP-SAT mostly missed, all that is known is that it needs longer than its limit.
    factor = min(theirs, contests[0].rival.seconds) / ours
    times = f"{'' if math.isfinite(theirs) else 'over '}{factor:.1f} times"
    return f"{times}: {shown_seconds(ours)} against {shown_seconds(theirs)}", factor >= SPEEDUP


def _mean_gap(most: float) -> Judge:
    def judge(contests: list[Contest]) -> tuple[str, bool]:
        gap = mean(contest.gap(RETAKT) for contest in contests)
        return f"{gap:.2%}", gap <= most

    return judge


def _holds_its_own(least: float) -> Judge:
    def judge(contests: list[Contest]) -> tuple[str, bool]:
        count = sum(contest.lead >= 0 for contest in contests)
        return f"{count} of {len(contests)} ({count / len(contests):.0%})", count / len(contests) >= least

    return judge
