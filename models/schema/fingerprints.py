"""A hash of facts as JSON. Routes are written stage by stage, since all their edges at once may not fit in memory."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise

from .routes import Route


def fingerprint(facts: Mapping[str, object], routes: Mapping[str, Route]) -> str:
    """That of the facts with sorted keys, and under `parts` the shape and the numbering of each route."""
    digest = hashlib.sha256()
    for index, key in enumerate(sorted([*facts, "parts"])):
        digest.update(f'{", " if index else "{"}"{key}": '.encode())
        for text in _parts(routes) if key == "parts" else [json.dumps(facts[key], sort_keys=True)]:
            digest.update(text.encode())
    digest.update(b"}")
    return digest.hexdigest()[:16]


def _parts(routes: Mapping[str, Route]) -> Iterator[str]:
    for index, part in enumerate(sorted(routes)):
        yield f"{', ' if index else '{'}{json.dumps(part)}: ["
        yield from _shape(routes[part])
        yield ", "
        yield from _numbering(routes[part])
        yield "]"
    yield "}"


def _shape(route: Route) -> Iterator[str]:
    """On each edge: use, family, time, time for each item, the shapes of the pieces, and the next stage."""
    heads = [
        f"{json.dumps(task[2:6])[:-1]}, [{', '.join(''.join(_shape(piece.route)) for piece in task.pieces)}], "
        for task in route.listed
    ]
    _, tasks, targets = route.graph.edges
    return _stages(route, lambda edges: [f"{heads[a]}{b}]" for a, b in zip(tasks[edges], targets[edges], strict=True)])


def _numbering(route: Route) -> Iterator[str]:
    """On each edge: the step, its id, and the numberings of the pieces."""
    texts = [
        f"{json.dumps(task[:2])[:-1]}, [{', '.join(''.join(_numbering(piece.route)) for piece in task.pieces)}]]"
        for task in route.listed
    ]
    tasks = route.graph.edges.tasks
    return _stages(route, lambda edges: [texts[task] for task in tasks[edges]])


def _stages(route: Route, written: Callable[[slice], list[str]]) -> Iterator[str]:
    for stage, (first, end) in enumerate(pairwise(route.graph.edges.first)):
        yield f"{', ' if stage else '['}[{', '.join(written(slice(first, end)))}]"
    yield "]"
