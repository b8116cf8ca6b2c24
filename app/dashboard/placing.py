"""Positions for the nodes of guide paths, where the plant gives none or only some. A point is a complex number."""

from typing import Any

import numpy as np

from ...models.schema.transport import Transport

# Above so many nodes, the distances between all pairs take too long, and those to a few landmarks have to do.
_MOST_REFINED, _LANDMARKS, _ROUNDS = 500, 40, 150


def node_positions(transport: Transport) -> dict[str, complex]:
    """With y upwards, at any scale."""
    assert transport.layout is not None
    nodes = transport.layout.nodes
    given = {node: complex(at.x, at.y) for node, at in transport.nodes.items() if node in transport.layout.segments}
    if len(given) == len(nodes) and len(set(given.values())) > 1:
        return given
    points = _squared_up(transport, _spread(transport))
    if len(set(given.values())) < 2:
        return points
    return _fitted(points, given) | given


def _spread(transport: Transport) -> dict[str, complex]:
    """So that the distance between two nodes is like that along the paths."""
    import networkx

    assert transport.layout is not None
    nodes, graph = transport.layout.nodes, transport.layout.graph.to_undirected()
    # Times vary more than a drawing can bear, so their roots count.
    usual = float(np.median([way["weight"] for *_, way in graph.edges(data=True)]))
    for *_, way in graph.edges(data=True):
        way["weight"] = min(max((way["weight"] / usual) ** 0.5, 0.6), 2)
    sources = nodes if len(nodes) <= _MOST_REFINED else nodes[:: len(nodes) // _LANDMARKS]
    lengths: list[Any] = [networkx.single_source_dijkstra_path_length(graph, source) for source in sources]
    distances = np.array([[each.get(node, np.nan) for each in lengths] for node in nodes])
    distances = np.nan_to_num(distances, nan=np.nanmax(distances) + 1)
    squares = distances**2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, 0] * sizes[0] ** 0.5 + 1j * axes[:, 1] * sizes[1] ** 0.5
    # Twins, such as two bays at one node, would stay on top of each other.
    points = points + 0.01 * np.abs(points).max() / len(nodes) ** 0.5 * np.exp(2.4j * np.arange(len(nodes)))
    if len(sources) == len(nodes):
        points = _relaxed(points, distances)
    return dict(zip(nodes, map(complex, points), strict=True))


def _relaxed(points: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Stress majorisation: each node moves to where the others, and above all the near ones, would have it."""
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    for _ in range(_ROUNDS):
        away = points[:, None] - points
        wanted = points + distances * away / np.maximum(np.abs(away), 1e-9)
        points = (points + (weights * wanted).sum(1) / weights.sum(1)) / 2
    return points


def _squared_up(transport: Transport, points: dict[str, complex]) -> dict[str, complex]:
    """Turned so that most paths run along or across, and the long side lies flat."""
    ways = np.array([points[each.target] - points[each.origin] for each in transport.paths])
    turned = np.array(list(points.values())) * np.exp(-1j * np.angle((ways**4).sum()) / 4)
    if np.ptp(turned.imag) > np.ptp(turned.real):
        turned = turned * 1j
    return dict(zip(points, map(complex, turned), strict=True))


def _fitted(points: dict[str, complex], given: dict[str, complex]) -> dict[str, complex]:
    """Moved, turned, scaled and perhaps mirrored to agree with the given ones."""
    targets, fits = np.array(list(given.values())), []
    for drawing in (points, {node: point.conjugate() for node, point in points.items()}):
        terms = np.array([[drawing[node], 1] for node in given])
        factors = np.linalg.lstsq(terms, targets)[0]
        moved = {node: complex(factors[0] * point + factors[1]) for node, point in drawing.items()}
        fits.append((np.abs(terms @ factors - targets).sum(), moved))
    return min(fits, key=lambda fit: fit[0])[1]
