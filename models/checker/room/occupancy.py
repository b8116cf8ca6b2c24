"""No place ever holds more than fits, between instants or within one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from ..violations import Conflict, Violation, listing, shown
from .instants import Jam, find_jams
from .places import Change, Place, Track

_Moves = list[tuple[str, list[Change]]]


def check_occupancy(room: dict[Place, int], tracks: Iterable[Track]) -> Iterator[Conflict]:
    instants: dict[int, dict[Track, list[Change]]] = defaultdict(dict)
    for track in tracks:
        for change in track.changes:
            instants[change.time].setdefault(track, []).append(change)
    floor = _Floor(room)
    for time in sorted(instants):
        yield from floor.step(time, [(track.owner, changes) for track, changes in instants[time].items()])


class _Floor:
    def __init__(self, room: dict[Place, int]) -> None:
        self._room = room
        self._free = room.copy()
        self._holders: dict[Place, Counter[str]] = defaultdict(Counter)

    def step(self, time: int, moves: _Moves) -> Iterator[Conflict]:
        before, crowded = self._apply(moves)
        for place, free in before.items():
            if self._free[place] < 0 <= free:
                holders = sorted(+self._holders[place])
                taken = self._room[place] - self._free[place]
                message = f"at {shown(time)} {place} has room for {self._room[place]}, but {taken} "
                message += f"{'is' if taken == 1 else 'are'} taken, by {listing(holders)}"
                yield Conflict(Violation(_rule(place), message), frozenset(holders))
        if crowded:
            # An overfull place has been reported. Counting it as unlimited keeps it from looking like a swap too.
            sound = {place: free for place, free in before.items() if free >= 0 and self._free[place] >= 0}
            for jam in find_jams(moves, sound):
                yield self._conflict(time, jam, moves)

    def _apply(self, moves: _Moves) -> tuple[dict[Place, int], bool]:
        """Make the moves as listed. Gives the room that was free before, and whether that order overfills a place."""
        before: dict[Place, int] = {}
        crowded = False
        for owner, changes in moves:
            for change in changes:
                for places, amount in ((change.frees, -1), (change.takes, 1)):
                    for place in places:
                        if (free := self._free.get(place)) is not None:
                            before.setdefault(place, free)
                            self._free[place] = free - amount
                            self._holders[place][owner] += amount
                            crowded = crowded or free < amount
        return before, crowded

    def _conflict(self, time: int, jam: Jam, moves: _Moves) -> Conflict:
        if place := jam.overfull:
            takers = (owner for owner, changes in moves if any(place in change.takes for change in changes))
            names = listing(owner for owner in takers if owner in jam.owners)
            violation = Violation(_rule(place), f"at {shown(time)} {place} has no room for {names}, even in passing")
        else:
            message = f"at {shown(time)} {listing(jam.owners)} cannot move one after another, "
            violation = Violation("swap", f"{message}for want of room in {listing(map(str, jam.places))}")
        holders = {owner for place in jam.places for owner in +self._holders[place]}
        return Conflict(violation, frozenset(holders | {owner for owner, _ in moves}))


def _rule(place: Place) -> str:
    return {"resource": "capacity", "vehicle": "vehicle", "node": "zone", "gripper": "crane"}.get(place.kind, "buffer")
