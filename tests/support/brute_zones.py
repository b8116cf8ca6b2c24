"""The rules of guide paths, for brute force. A vehicle is the node that it holds, and the time until it is there."""

import math
from collections import defaultdict
from itertools import product

from support.brute_jobs import replaced, whole


class Zones:
    def __init__(self, transport):
        self.stations = transport["stations"]
        self.start = tuple((node, 0) for node in transport["vehicles"].values())
        self.segments = defaultdict(dict)
        for path in sorted(transport["paths"], key=lambda path: -path["time"]):  # the fastest is written last
            self.segments[path["from"]][path["to"]] = whole(path["time"])
            if path.get("two_way"):
                self.segments[path["to"]][path["from"]] = whole(path["time"])
        nodes = {path[end] for path in transport["paths"] for end in ("from", "to")}
        self.times = {(a, b): 0 if a == b else self.segments[a].get(b, math.inf) for a, b in product(nodes, repeat=2)}
        for middle, a, b in product(nodes, repeat=3):
            self.times[a, b] = min(self.times[a, b], self.times[a, middle] + self.times[middle, b])

    def time_to(self, node, station):
        """With no other vehicle in the way."""
        return self.times[node, self.stations[station]]

    def stands_at(self, vehicle, station):
        return vehicle == (self.stations[station], 0)

    def drives(self, vehicles, handling):
        """The vehicles after one of them has started towards a free node. Those in `handling` have to stand still."""
        held = {node for node, _ in vehicles}
        for index, (node, left) in enumerate(vehicles):
            if not left and index not in handling:
                for target, time in self.segments[node].items():
                    if target not in held:
                        yield replaced(vehicles, index, (target, time))
