"""Compares the policies on the bundled scenarios, and prints the tables of the docs.

    python -m benchmarks.study results

Each run is saved in that folder, and the same command resumes an interrupted study.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from retakt.controller import Settings
from retakt.models.schema.comparison import Comparison, Estimate, PolicyResult
from retakt.scenarios import compare, open_scenario
from retakt.scenarios.bundled import catalogue
from retakt.scenarios.studies.statistics import estimate

from .report import head, row

RULES = ("fifo", "spt", "mwkr", "edd")
POLICIES = ("offline", "reactive", *RULES, "clairvoyant")
# Its runs would take longer than those of all the others together.
LEFT_OUT = ("due-shop", "machine-shop")


def study(name: str, policies: Sequence[str], settings: Settings, options: argparse.Namespace) -> Comparison:
    print(f"{name}: {', '.join(policies)}", file=sys.stderr)
    store = options.folder / f"{name}.jsonl"
    terms = {"replications": options.replications, "seed": options.seed, "store": store}
    found = compare(open_scenario(name), policies, settings, **terms)
    for policy, result in found.policies.items():
        if result.failures:
            sys.exit(f"{name}, {policy}, seed {result.failures[0].seed}: {result.failures[0].error}")
    return found


def mean(result: PolicyResult) -> float:
    return fmean(values(result))


def values(result: PolicyResult) -> list[float]:
    return [value for value in result.values if value is not None]


def excess(result: PolicyResult, other: PolicyResult) -> list[float]:
    """Seed by seed, as a share of the other's mean."""
    return [(one - two) / (mean(other) or 1) for one, two in zip(values(result), values(other), strict=True)]


def shown(share: Estimate) -> str:
    if share.low is None or share.high is None:
        return f"{share.mean:+.1%}"
    verdict = " **worse**" if share.low > 0 else " *noise*" if share.high >= 0 else ""
    return f"{share.mean:+.1%} ± {100 * (share.high - share.mean):.1f}{verdict}".replace("-", "\N{MINUS SIGN}")


def show_policies(studies: dict[str, Comparison]) -> None:
    means = "`offline`", "Best rule", "`reactive`", "`clairvoyant`"
    head("Scenario", *means, "Against `offline`", "Against the rule", "Won back")
    won = distance = 0.0
    for name, found in studies.items():
        offline, reactive, best = (found.policies[each] for each in ("offline", "reactive", "clairvoyant"))
        rule = min(RULES, key=lambda each, found=found: mean(found.policies[each]))
        row(
            f"`{name}`" + " †" * (found.objective == "tardiness"),
            f"{mean(offline):,.0f}",
            f"`{rule}` {mean(found.policies[rule]):,.0f}",
            f"{mean(reactive):,.0f}",
            f"{mean(best):,.0f}",
            *(shown(estimate(excess(reactive, other))) for other in (offline, found.policies[rule])),
            "" if reactive.won_back is None else f"{reactive.won_back:.0%}".replace("-", "\N{MINUS SIGN}"),
        )
        won, distance = won + 1 - mean(reactive) / mean(offline), distance + 1 - mean(best) / mean(offline)
    proven = sum(found.policies["clairvoyant"].proven or 0 for found in studies.values())
    print(f"\nPooled, reactive wins back {won / distance:.0%}. Of the clairvoyant's runs, {proven} are proven bounds.")


def show_price(studies: dict[str, Comparison], free: dict[str, Comparison]) -> None:
    head("Objective", "Scenarios", "Moved with no price", "With the default", "Cost in the objective")
    for objective in (*dict.fromkeys(found.objective for found in studies.values()), "both"):
        names = [name for name, found in studies.items() if objective in (found.objective, "both")]
        pairs = [(studies[name].policies["reactive"], free[name].policies["reactive"]) for name in names]
        fewer, more = (sum(each.measures["moved"].mean for each in side) for side in zip(*pairs, strict=True))
        cost = estimate([fmean(by_seed) for by_seed in zip(*(excess(*pair) for pair in pairs), strict=True)])
        row(objective, len(names), f"{more:,.0f}", f"{fewer:,.0f} ({fewer / more:.0%})", shown(cost))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--states", type=int, default=2_000_000)
    parser.add_argument("--replications", type=int, default=30)
    parser.add_argument("--seed", type=int, help="the first one; by default each scenario's")
    parser.add_argument("--price-only", action="store_true", help="leave out the rivals of reactive")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    names = [entry.name for entry in catalogue().scenarios if not entry.name.startswith(LEFT_OUT)]
    policies = ["reactive"] if options.price_only else POLICIES
    studies = {name: study(name, policies, Settings(states=options.states), options) for name in names}
    if not options.price_only:
        show_policies(studies)
    free = {name: study(name, ["reactive"], Settings(states=options.states, price=0), options) for name in names}
    show_price(studies, free)


if __name__ == "__main__":
    main()
