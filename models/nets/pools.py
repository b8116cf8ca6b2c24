"""Sets of resources whose joint load bounds a schedule, even where no single one of them is certain to be used."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from ..schema.plant import Plant
from ..schema.steps import OneOf, Operation, Pieces, Step, branches, operations

# Each pool costs time in every successor.
MOST_SHARED_POOLS = 8


def resource_pools(plant: Plant, parts: Collection[str], numbers: Mapping[str, int]) -> list[tuple[int, ...]]:
    """Each resource alone, and the commonest sets of alternatives, by their `numbers`."""
    used: set[int] = set()
    alternatives: Counter[frozenset[int]] = Counter()
    for part, route in plant.routes.items():
        if part not in parts:
            continue
        used.update(numbers[name] for task in (*route.tasks.values(), *route.operations.values()) for name in task.use)
        for choice in _choices(plant.parts[part]):
            hosts = frozenset(numbers[operation.use[0]] for operation, _ in operations(choice.one_of))
            if len(hosts) > 1:
                alternatives[hosts] += 1
    families: list[frozenset[int]] = []
    for hosts in alternatives:
        touching = [family for family in families if family & hosts]
        families = [family for family in families if family not in touching] + [hosts.union(*touching)]
    shared = list(dict.fromkeys([*families, *(hosts for hosts, _ in alternatives.most_common())]))
    return [(number,) for number in sorted(used)] + [tuple(sorted(hosts)) for hosts in shared[:MOST_SHARED_POOLS]]


def _choices(steps: list[Step]) -> Iterator[OneOf]:
    for step in steps:
        if isinstance(step, OneOf):
            yield step
        if isinstance(step, Pieces):
            yield from _choices([each for piece in step.pieces for each in piece])
        elif not isinstance(step, Operation):
            yield from _choices(branches(step)[1])
