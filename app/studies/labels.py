"""What the terminal and the page call the figures of a comparison, and how they write them."""

from ...models.schema.comparison import Comparison, Estimate, Point, PolicyResult
from ...scenarios.studies.summary import number
from ..terminal import counted

_MEASURES = {
    "makespan": "makespan ({unit})",
    "tardiness": "tardiness ({unit})",
    "flow_time": "flow time ({unit})",
    "throughput": "throughput (jobs/h)",
    "work_in_progress": "work in progress",
    "revisions": "revisions",
    "moved": "operations moved",
    "reassigned": "of those, reassigned",
    "shift": "shift of starts ({unit})",
    "response": "response time (s)",
}


def measure_labels(comparison: Comparison) -> dict[str, str]:
    """The objective comes first."""
    names = dict.fromkeys([comparison.objective, *_MEASURES])
    return {name: _MEASURES[name].format(unit=comparison.time_unit) for name in names}


def headline(comparison: Comparison) -> str:
    seeds = comparison.seeds
    which = f"seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"seed {seeds[0]}"
    return f"{comparison.plant}: {counted(len(seeds), 'replication')} ({which}), budget {comparison.budget}"


def point_label(point: Point) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.settings.items())


def with_margin(estimate: Estimate | None) -> str:
    if estimate is None:
        return "-"
    return number(estimate.mean) + ("" if estimate.high is None else f" ± {number(estimate.high - estimate.mean)}")


def findings(policy: str, result: PolicyResult) -> list[str]:
    """The verdict, and what else there is to say in words."""
    said = [result.verdict] if result.verdict else []
    if result.won_back is not None and result.won_back > 0 and result.standing != "noise":
        said.append(f"{policy} wins back {result.won_back:.0%} of the way from offline to clairvoyant.")
    if result.proven == len(result.values):
        said.append(f"{policy} is proven to be a bound: no policy can do better on any of these seeds.")
    elif result.proven is not None:
        said.append(f"{policy} is no bound: it is proven best on {result.proven} of {len(result.values)} seeds.")
    return said
