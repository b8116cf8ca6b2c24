"""Where a vehicle can get to when the others make way, one move at a time and each into a free node.

In a strongly connected graph the direction of segments does not matter: a move is undone by turning the vehicles on a
cycle through it the rest of the way round. The other vehicles are all alike, and can be rearranged at will within each
side of the node where ours stands. So a state of the search is just a node, a side, and how many vehicles are there.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from ..memory import require

# What is left of the graph in one direction when a node is taken out: the node, and its biconnected block that way.
_Side = tuple[str, int]
_PER_STATE = 200  # bytes


class Mobility:
    """`graph` is a strongly connected networkx graph."""

    def __init__(self, graph: Any) -> None:
        import networkx

        self._nodes: list[str] = list(graph)
        self._neighbours: dict[_Side, list[str]] = {}
        for block, edges in enumerate(networkx.biconnected_component_edges(networkx.Graph(graph.edges))):
            for one, other in edges:
                self._neighbours.setdefault((one, block), []).append(other)
                self._neighbours.setdefault((other, block), []).append(one)
        self._blocks: dict[str, list[int]] = {node: [] for node in self._nodes}
        for node, block in self._neighbours:
            self._blocks[node].append(block)
        # Nodes and blocks make a tree. These are its (parent, child) pairs, from the root down.
        tree = networkx.Graph(list(self._neighbours))
        self._descent: list[tuple[Any, Any]] = list(networkx.bfs_edges(tree, self._nodes[0])) if tree else []
        self._sizes = self._count_by_side(self._nodes)

    def ranges(self, taken: Collection[str]) -> dict[str, set[str]]:
        """With a vehicle on each `taken` node, the nodes that each of them can get to."""
        crowds = self._count_by_side(taken)
        ranges: dict[str, set[str]] = {}
        explored: list[tuple[Mapping[_Side, int], set[str]]] = []
        for node in taken:
            sides = ((node, block) for block in self._blocks[node])
            way_out = next((side for side in sides if crowds[side] < self._sizes[side]), None)
            if way_out is None:
                ranges[node] = {node}
                continue
            # Every move can be undone, so two vehicles that share one state share them all.
            known = (nodes for states, nodes in explored if states.get(way_out, 0) >> crowds[way_out] & 1)
            if (nodes := next(known, None)) is None:
                states = self._explore(way_out, crowds[way_out], len(taken) - 1)
                nodes = {reached for reached, _ in states}
                explored.append((states, nodes))
                held = sum(len(each) for each, _ in explored)
                require(_PER_STATE * held, f"{len(taken):,} vehicles that cannot pass each other on long guide paths")
            ranges[node] = nodes
        return ranges

    def _count_by_side(self, nodes: Collection[str]) -> dict[_Side, int]:
        below: Counter[Any] = Counter(nodes)
        counts = {}
        for parent, child in reversed(self._descent):
            below[parent] += below[child]
            if isinstance(child, int):
                counts[parent, child] = below[child]
            else:
                counts[child, parent] = len(nodes) - below[child]
        return counts

    def _explore(self, first: _Side, crowd: int, others: int) -> dict[_Side, int]:
        """For each side that our vehicle can face, a bit for each number of vehicles there that leaves it a way in."""
        states = {first: 1 << crowd}
        todo = deque([(first, crowd)])
        while todo:
            side, crowd = todo.popleft()
            for following, fewest, most in self._after_a_move(side, crowd, others):
                seen = states.get(following, 0)
                most = min(most, self._sizes[following] - 1)
                if fewest <= most and (new := ((2 << most) - (1 << fewest)) & ~seen):
                    states[following] = seen | new
                    todo += ((following, count) for count in range(fewest, most + 1) if new >> count & 1)
        return states

    def _after_a_move(self, side: _Side, crowd: int, others: int) -> Iterator[tuple[_Side, int, int]]:
        """Each side of each next node, with the fewest and the most vehicles that can be there on arrival."""
        spots = self._sizes[side] - 1  # for the crowd ahead, which must clear the next node
        for node in self._neighbours[side]:
            for block in self._blocks[node]:
                share, behind = self._sizes[node, block], 0
                if block == side[1]:  # the side that we come from has all that was not ahead
                    share, behind = share - (len(self._nodes) - self._sizes[side]), others - crowd
                yield (node, block), behind + max(0, crowd - (spots - share)), behind + min(crowd, share)
