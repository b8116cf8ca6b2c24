"""From the replications of all policies to their means, their paired differences and a verdict."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

from ...models.schema.comparison import Estimate, Failure, PolicyResult, Replication
from ...models.schema.run import Usage
from .statistics import estimate

# Those of each policy, in the order of the seeds.
Replications = Mapping[str, Sequence[Replication]]


def summarise(replications: Replications, objective: str, baseline: str) -> dict[str, PolicyResult]:
    return {policy: _result(replications, policy, objective, baseline) for policy in replications}


def _result(replications: Replications, policy: str, objective: str, baseline: str) -> PolicyResult:
    own = replications[policy]
    good = [each for each in own if each.error is None]
    measures = _estimates(each.measures for each in good)
    fields: dict[str, Any] = dict(measures[objective]) if good else {}
    if policy != baseline:
        pairs = _alike(replications, policy, baseline)
        differences = _estimates(
            {name: one[name] - other[name] for name in one if name in other} for one, other in pairs
        )
        level = fmean(other[objective] for _, other in pairs) if pairs else 0
        standing, words = _judge(differences.get(objective), level, baseline)
        if len(pairs) < len(own):
            words += f" Failures leave only {len(pairs)} of {len(own)} seeds to go by, which may mislead."
        fields |= {"differences": differences, "standing": standing, "verdict": f"{policy} {words}"}
    if policy not in ("offline", "clairvoyant"):
        fields["won_back"] = _won_back(replications, policy, objective)
    return PolicyResult(
        values=[each.measures.get(objective) for each in own],
        failures=[Failure(seed=each.seed, error=each.error) for each in own if each.error is not None],
        measures=measures,
        usage={
            device: {
                state: estimate([getattr(each.usage[device], state) for each in good]) for state in Usage.model_fields
            }
            for device in (good[0].usage if good else ())
        },
        proven=sum(bool(each.proven) for each in own) if policy == "clairvoyant" else None,
        replications=list(own),
        **fields,
    )


def _estimates(rows: Iterable[Mapping[str, float]]) -> dict[str, Estimate]:
    columns: dict[str, list[float]] = {}
    for row in rows:
        for name, value in row.items():
            columns.setdefault(name, []).append(value)
    return {name: estimate(values) for name, values in columns.items()}


def _alike(replications: Replications, *policies: str) -> list[list[dict[str, float]]]:
    """For each seed on which none of the policies failed, the measures of each."""
    by_seed = zip(*(replications[policy] for policy in policies), strict=True)
    return [[each.measures for each in runs] for runs in by_seed if all(each.error is None for each in runs)]


def _judge(difference: Estimate | None, level: float, baseline: str) -> tuple[str, str]:
    if difference is None:
        return "unknown", f"cannot be compared with {baseline}."
    mean, low, high = difference.mean, difference.low, difference.high
    size = number(abs(mean)) + (f" ({abs(mean) / level:.1%})" if level else "")
    lean = f"is {size} {'below' if mean < 0 else 'above'} {baseline}" if mean else f"is level with {baseline}"
    if low is None or high is None:
        return "unknown", f"{lean}, but one replication cannot tell a difference from noise."
    if low == high == 0:
        return "same", f"does exactly as well as {baseline} in every replication."
    if low <= 0 <= high:
        return "noise", f"{lean} on average, which is within the noise ({number(low, '+')} to {number(high, '+')})."
    standing, (least, most) = "better" if mean < 0 else "worse", sorted((abs(low), abs(high)))
    spread = "in every replication" if low == high else f"on average, and likely by {number(least)} to {number(most)}"
    return standing, f"is {standing} than {baseline} by {size} {spread}."


def _won_back(replications: Replications, policy: str, objective: str) -> float | None:
    """None unless `clairvoyant` is clearly ahead of `offline`, since a share of mere noise means nothing."""
    if not {"offline", "clairvoyant"} <= replications.keys():
        return None
    rows = [[each[objective] for each in runs] for runs in _alike(replications, "offline", policy, "clairvoyant")]
    if not rows or ((distance := estimate([offline - best for offline, _, best in rows])).low or 0) <= 0:
        return None
    return round(fmean(offline - own for offline, own, _ in rows) / distance.mean, 6)


def number(value: float, sign: str = "") -> str:
    return f"{value:{sign},.0f}" if abs(value) >= 100 else f"{value:{sign}.3g}"
