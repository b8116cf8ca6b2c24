"""The quick way to get one vehicle to a goal: push all others off its shortest route, and then drive it."""

from itertools import pairwise

from .roads import RoadMap


def push_through(road_map: RoadMap, standing: dict[int, str], origin: int, goal: int) -> list[tuple[str, int]] | None:
    """The drives, as (vehicle, node), or None if that takes more than pushing. `standing` is used up."""
    signs, route, drives = road_map.roads.signposts["next"][goal].tolist(), [origin], []
    while signs[route[-1]] != route[-1]:
        route.append(signs[route[-1]])
    if route[-1] != road_map.roads.goals[goal]:
        return None
    # A push leaves every node on its way as full or as free as it was, but for the first and the last.
    for blocked in route[1:]:
        if blocked in standing:
            if (way := _way_out(road_map, standing, route, blocked)) is None:
                return None
            stops = [index for index, node in enumerate(way) if node in standing]
            for start, end in reversed(list(pairwise([*stops, len(way) - 1]))):
                standing[way[end]] = vehicle = standing.pop(way[start])
                drives += [(vehicle, node) for node in way[start + 1 : end + 1]]
    return drives + [(standing[origin], node) for node in route[1:]]


def _way_out(road_map: RoadMap, standing: dict[int, str], route: list[int], blocked: int) -> list[int] | None:
    """To the nearest free node off the route, and not by way of the route's start."""
    ways, seen = [[blocked]], {route[0], blocked}
    for way in ways:
        if way[-1] not in standing and way[-1] not in route:
            return way
        ways += [[*way, node] for node in road_map.exits[way[-1]] if node not in seen]
        seen.update(road_map.exits[way[-1]])
    return None
