"""Tells people, and whatever else an operation takes beside its host, when to join it and when to leave."""

from collections.abc import Callable, Iterator

from ...models.plans.action import Action
from ...models.wire.devices import Command
from .floor_state import FloorState

# In seconds. Nobody has to answer, so a `join` comes again for as long as it holds, and a `leave` so many times.
_EVERY, _LEAVES = 5.0, 3

# A resource, and the id of a command.
_Seat = tuple[str, str]


class CrewNotices:
    """`describe` gives the command of a running action. Times are seconds on any steady clock."""

    def __init__(self, floor: FloorState, describe: Callable[[Action], Command]) -> None:
        self._floor, self._describe = floor, describe
        self._is_wanted = floor.plant.shares_units or any(each.setup_by for each in floor.plant.resources.values())
        self._joined: dict[_Seat, tuple[Action, Command, float]] = {}
        self._left: dict[_Seat, tuple[Command, float, int]] = {}

    def due(self, now: float) -> list[Command]:
        seats, due = dict(self._seats()) if self._is_wanted else {}, []
        for seat in [seat for seat in self._joined if seat not in seats]:
            action, notice, _ = self._joined.pop(seat)
            self._left[seat] = self._notice("leave", seat[0], action, notice), now, _LEAVES
        for seat, (notice, time, count) in list(self._left.items()):
            if seat in seats or not count:
                del self._left[seat]
            elif now >= time:
                due.append(notice)
                self._left[seat] = notice, now + _EVERY, count - 1
        for seat, action in seats.items():
            if seat not in self._joined or now >= self._joined[seat][2]:
                due.append(notice := self._notice("join", seat[0], action, self._describe(action)))
                self._joined[seat] = action, notice, now + _EVERY
        return due

    def _seats(self) -> Iterator[tuple[_Seat, Action]]:
        floor = self._floor
        for action in (each for each in floor.snapshot.running.values() if each.resources and each.leader == each.id):
            for name in floor.snapshot.holders(action)[1:]:
                yield (name, floor.command_id(action.id)), action

    def _notice(self, kind: str, name: str, action: Action, command: Command) -> Command:
        floor, running = self._floor, self._floor.snapshot.running.get(action.id)
        last = floor.last_handover(action, name) if running else None
        fields = {"type": kind, "device": name, "origin": None, "target": None}
        if running:
            fields["resources"] = floor.snapshot.holders(running)
        if last:
            fields |= {"origin": last.origin} if last.target == name else {"target": last.target}
        return command.model_copy(update=fields)
