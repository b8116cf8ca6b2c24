"""No vehicle drives too near another that drives or stands."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ...layouts.lanes import Place, lane
from ...schema.run import Run
from ...schema.transport import Transport
from ..violations import FOREVER, Violation, during
from .drives import Leg


def keeps_clearance(transport: Transport, run: Run | None) -> bool:
    """Runs of real devices, and those of releases before `late_orders`, are not held to mere crossings."""
    return run is None or transport.clearance > 0 or (run.late_orders is not None and run.deviations is None)


def check_clearance(transport: Transport, drives: Mapping[str, list[Leg]]) -> Iterator[Violation]:
    """`drives` are those of the vehicles whose paths make sense."""
    if len(drives) < 2 or (clearances := transport.clearances) is None:
        return
    uses, reported = _uses(transport, drives), set[frozenset[tuple[str, int]]]()
    for vehicle, moves in drives.items():
        for move in moves:
            near = clearances.excluded_by(move.origin, move.target) - {move.target}
            for place in sorted(near & uses.keys(), key=str):
                # The zones keep the uses of one place apart, so their ends are in order too.
                index = bisect_left(own := uses[place], (move.end,))
                while (index := index - 1) >= 0 and own[index][1] > move.start:
                    start, end, other = own[index]
                    if (
                        other != vehicle
                        and (pair := frozenset({(vehicle, move.start), (other, start)})) not in reported
                    ):
                        reported.add(pair)
                        deed = f"holds {place}" if isinstance(place, str) else f"drives between {' and '.join(place)}"
                        cause = f"too near {other}, which {deed} {during((start, end))}"
                        yield Violation("clearance", f"{vehicle} makes {move} {cause}")


def _uses(transport: Transport, drives: Mapping[str, list[Leg]]) -> dict[Place, list[tuple[int, int, str]]]:
    """From when until when which vehicle drives on each lane, or holds each node."""
    uses: dict[Place, list[tuple[int, int, str]]] = defaultdict(list)
    for vehicle, moves in drives.items():
        node, since = transport.vehicles[vehicle], 0
        for move in sorted(moves):
            uses[node].append((since, move.start, vehicle))
            uses[lane(move.origin, move.target)].append((move.start, move.end, vehicle))
            node, since = move.target, move.start
        uses[node].append((since, FOREVER, vehicle))
    return {place: sorted(each for each in own if each[0] < each[1]) for place, own in uses.items()}
