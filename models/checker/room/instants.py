"""Whether the moves of one instant can be made one after another, each into free room.

In general this takes a search. Nearly always, though, some move can be shown to spoil no order, and making those
settles the instant. What is left is split into groups that compete for nothing, and each is searched on its own.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from typing import NamedTuple, Self

from .places import Change, Place


class Jam(NamedTuple):
    """Owners that cannot all move. With `overfull`, one needs more of that place than the others could ever free."""

    owners: list[str]
    places: list[Place]
    overfull: Place | None


class _Mover:
    """One owner's way through the instant. `loads[stage]` is what it then holds beyond what it held at first."""

    def __init__(self, owner: str, changes: list[Change], limited: Mapping[Place, int]) -> None:
        self.owner = owner
        load = {place: 0 for change in changes for place in change.takes + change.frees if place in limited}
        self.loads = [load]
        self.skippable = [False, *(change.passing for change in changes)]
        for change in changes:
            load = load.copy()
            for places, amount in ((change.takes, 1), (change.frees, -1)):
                for place in places:
                    if place in load:
                        load[place] += amount
            self.loads.append(load)
        self.last = len(changes)
        # The most that it will hold of each place, from each stage on.
        self.peaks = self.loads.copy()
        for stage in reversed(range(self.last)):
            later = self.peaks[stage + 1]
            self.peaks[stage] = {place: max(amount, later[place]) for place, amount in self.loads[stage].items()}


def find_jams(moves: Iterable[tuple[str, list[Change]]], free: Mapping[Place, int]) -> list[Jam]:
    """`free` is the room before the instant; a place that it leaves out is unlimited."""
    board = _Board([_Mover(owner, changes, free) for owner, changes in moves], free)
    board.settle(range(len(board.movers)))
    return [board.jam(group) for group in board.groups() if not _can_finish(board, group)]


def _can_finish(start: "_Board", group: list[int]) -> bool:
    # Like parts on like ways are interchangeable, so a state only counts how many of each kind are at each stage.
    kinds: dict[object, int] = {}
    kind_of = {index: kinds.setdefault(start.way(index), len(kinds)) for index in group}
    seen = set()
    trail: list[Iterator[_Board]] = [iter([start])]
    while trail:
        board = next(trail[-1], None)
        if board is None:
            trail.pop()
            continue
        waiting = [index for index in group if not board.is_through(index)]
        if not waiting:
            return True
        state = tuple(sorted((kind_of[index], board.stages[index]) for index in waiting))
        if state not in seen:
            seen.add(state)
            if board.has_hope(waiting):
                trail.append(board.successors({(kind_of[index], board.stages[index]): index for index in waiting}))
    return False


class _Board:
    """How far each mover has come."""

    def __init__(self, movers: list[_Mover], free: Mapping[Place, int]) -> None:
        self.movers = movers
        self.stages = [0] * len(movers)
        self._users: dict[Place, list[int]] = defaultdict(list)
        for index, mover in enumerate(movers):
            for place in mover.loads[0]:
                self._users[place].append(index)
        self._free = {place: free[place] for place in self._users}
        # The room left if all held their peak at once. Only where this is negative can the order matter.
        self._spare = {
            place: free[place] - sum(movers[index].peaks[0][place] for index in users)
            for place, users in self._users.items()
        }

    def is_through(self, index: int) -> bool:
        return self.stages[index] == self.movers[index].last

    def settle(self, indices: Iterable[int]) -> None:
        """Make every move that can do no harm."""
        self._spread(indices, lambda index: self._advance(index, self._harmless_stage(index)))

    def successors(self, choices: Mapping[tuple[int, int], int]) -> Iterator[Self]:
        for index in choices.values():
            mover, stage = self.movers[index], self.stages[index]
            for target in (stage + 2, stage + 1) if mover.skippable[stage + 1] else (stage + 1,):
                if self._fits(index, target):
                    board = copy(self)
                    board.stages, board._free, board._spare = self.stages.copy(), self._free.copy(), self._spare.copy()
                    eased = board._advance(index, target)
                    board.settle([index, *(user for place in eased for user in self._users[place])])
                    yield board

    def has_hope(self, waiting: list[int]) -> bool:
        """Whether all would get through if room, once freed, were never used up. This finds most dead ends early."""
        room = self._free.copy()
        freed: dict[int, Counter[Place]] = {index: Counter() for index in waiting}
        stuck = set(waiting)

        def press_on(index: int) -> list[Place]:
            if index not in stuck:
                return []
            mover, own, eased = self.movers[index], freed[index], []
            held = mover.loads[self.stages[index]]
            for stage in range(self.stages[index] + 1, mover.last + 1):
                load = mover.loads[stage]
                if all(load[place] - held[place] <= room[place] - own[place] for place in load):
                    for place in load:
                        if (more := held[place] - load[place] - own[place]) > 0:
                            own[place] += more
                            room[place] += more
                            eased.append(place)
                elif not mover.skippable[stage]:
                    return eased
            stuck.remove(index)
            return eased

        self._spread(waiting, press_on)
        return not stuck

    def groups(self) -> Iterator[list[int]]:
        """The movers that are not through, joined by the places that they compete for."""
        left = {index for index in range(len(self.movers)) if not self.is_through(index)}
        while left:
            group = [min(left)]
            left.remove(group[0])
            for index in group:
                rivals = {user for place in self._contested(index) for user in self._users[place]} & left
                left -= rivals
                group += sorted(rivals)
            yield group

    def way(self, index: int) -> object:
        """Equal for two movers that differ in nothing that matters."""
        mover, contested = self.movers[index], sorted(self._contested(index))
        loads = tuple(tuple(load[place] for place in contested) for load in mover.loads)
        return tuple(contested), loads, tuple(mover.skippable)

    def jam(self, group: list[int]) -> Jam:
        places = sorted({place for index in group for place in self._contested(index)})
        owners = [self.movers[index].owner for index in group]
        return Jam(owners, places, next((place for place in places if self._never_suffices(place)), None))

    def _never_suffices(self, place: Place) -> bool:
        room, widest = self._free[place], 0
        for index in self._users[place]:
            mover, now = self.movers[index], self.stages[index]
            amounts = [load[place] for load in mover.loads[now:]]
            needs = [amount for stage, amount in enumerate(amounts, now) if stage == now or not mover.skippable[stage]]
            room += amounts[0] - min(amounts)
            widest = max(widest, max(needs) - min(amounts))
        return widest > room

    def _contested(self, index: int) -> list[Place]:
        ahead = self.movers[index].loads[self.stages[index] :]
        return [
            place
            for place, held in ahead[0].items()
            if self._spare[place] < 0 and any(load[place] != held for load in ahead)
        ]

    def _fits(self, index: int, stage: int) -> bool:
        loads = self.movers[index].loads
        held = loads[self.stages[index]]
        return all(amount - held[place] <= self._free[place] for place, amount in loads[stage].items())

    def _harmless_stage(self, index: int) -> int:
        """The furthest stage that a mover can reach now, and where it is in nobody's way more than at any before it."""
        mover, furthest = self.movers[index], self.stages[index]
        least = {place: held for place, held in mover.loads[furthest].items() if self._spare[place] < 0}
        for stage in range(furthest + 1, mover.last + 1):
            load = mover.loads[stage]
            least = {place: min(amount, load[place]) for place, amount in least.items()}
            if not self._fits(index, stage):
                if not mover.skippable[stage]:
                    break
            elif all(load[place] == amount for place, amount in least.items()):
                furthest = stage
        return furthest

    def _advance(self, index: int, stage: int) -> list[Place]:
        """Move, and name the places that have become easier for others to take."""
        mover, before = self.movers[index], self.stages[index]
        self.stages[index] = stage
        eased = []
        for place, held in mover.loads[before].items():
            freed = held - mover.loads[stage][place]
            spared = mover.peaks[before][place] - mover.peaks[stage][place]
            self._free[place] += freed
            self._spare[place] += spared
            if freed > 0 or spared > 0:
                eased.append(place)
        return eased

    def _spread(self, indices: Iterable[int], attempt: Callable[[int], list[Place]]) -> None:
        """Try each mover, and again whenever an attempt eases one of its places."""
        queue = deque(dict.fromkeys(indices))
        queued = set(queue)
        while queue:
            index = queue.popleft()
            queued.remove(index)
            for place in attempt(index):
                for user in self._users[place]:
                    if user not in queued and not self.is_through(user):
                        queued.add(user)
                        queue.append(user)
