"""The contests as Markdown: by family, then what went badly, then every instance."""

import math
from statistics import mean

from ..report import table
from .contests import Contest
from .families import TITLES
from .targets import race_seconds, shown_seconds
from .trials import RETAKT, Solver


def summary(contests: dict[str, list[Contest]]) -> str:
    header = ("Family", "Instances", "Wins", "Ties", "Losses", "At the reference", "Mean gap", "Worst gap")
    legend = "Wins and losses are retakt's. Pairs of figures are retakt / CP-SAT."
    return f"{table(header, (_summary_row(family, own) for family, own in contests.items()))}\n\n{legend}"


def setbacks(contests: dict[str, list[Contest]]) -> str:
    """Single seeds count too, because a median hides them."""
    rows = [
        (TITLES[family], *_instance_cells(contest), _setback(contest))
        for family, own in contests.items()
        for contest in own
        if _setback(contest)
    ]
    return table(("Family", "Instance", "Reference", "retakt", "Gap", "CP-SAT", "Setback"), rows) if rows else "None."


def details(contests: list[Contest]) -> str:
    solvers = list(contests[0].trials)
    header = ("Instance", "Reference", *map(str, solvers), "Result", "retakt to reference", "CP-SAT to reference")
    rows = (
        (
            contest.instance.name,
            f"{contest.reference:g}",
            *(_spread(contest, solver) for solver in solvers),
            "win" if contest.lead > 0 else "**loss**" if contest.lead < 0 else "tie",
            *map(shown_seconds, race_seconds(contest)),
        )
        for contest in contests
    )
    return table(header, rows)


def _summary_row(family: str, contests: list[Contest]) -> tuple[object, ...]:
    leads = [contest.lead for contest in contests]
    sides = [each.gap(RETAKT) for each in contests], [each.gap(each.rival) for each in contests]
    return (
        TITLES[family],
        len(contests),
        sum(lead > 0 for lead in leads),
        leads.count(0),
        sum(lead < 0 for lead in leads),
        " / ".join(str(sum(gap <= 0 for gap in gaps)) for gaps in sides),
        " / ".join(_shown(mean(gaps), ".2%") for gaps in sides),
        " / ".join(_shown(max(gaps), ".2%") for gaps in sides),
    )


def _instance_cells(contest: Contest) -> tuple[str, ...]:
    ours, theirs = _spread(contest, RETAKT), _spread(contest, contest.rival)
    return contest.instance.name, f"{contest.reference:g}", ours, f"{contest.gap(RETAKT):.2%}", theirs


def _setback(contest: Contest) -> str:
    trials, paper = contest.trials[RETAKT], contest.instance.paper
    misses = sum(trial.seconds_to(contest.reference) > RETAKT.seconds for trial in trials)
    causes = {
        "loses to CP-SAT": contest.lead < 0,
        "worse than the paper": paper and contest.makespan(RETAKT) > paper,
        f"misses the reference with {misses} of {len(trials)} seeds": misses,
    }
    return "; ".join(cause for cause, applies in causes.items() if applies)


def _spread(contest: Contest, solver: Solver) -> str:
    makespans = [trial.makespan for trial in contest.trials[solver]]
    best, worst = _shown(min(makespans)), _shown(max(makespans))
    return _shown(contest.makespan(solver)) + ("" if best == worst else f" ({best} to {worst})")


def _shown(number: float, form: str = "g") -> str:
    return format(number, form) if math.isfinite(number) else "no plan"
