"""Puts actions that could be done one after another into a graph, and gives each its earliest time.

An action waits for the last action of its job and of its device, and for whoever gave back each unit, buffer slot or
node that it takes. Edges only point backwards in the list, so no delay can make the graph deadlock.
"""

import copy
from collections.abc import Callable, Collection
from dataclasses import dataclass

from ..schema.plant import Job, Plant
from ..times import ticks, units
from .action import Action, JobOrPiece
from .availability import Availability
from .demands import BY_CONVEYOR, exchange, rooms_taken, work_ticks
from .rules import SOME_DAY, Room, room_held, room_size
from .snapshot import Snapshot
from .states import JobState


class NoRoomError(Exception):
    """An action needs a unit, a buffer slot or a node that nothing before it gives back."""


@dataclass(slots=True, eq=False)
class Dependency:
    """Something becomes available at `time`, when `action` finishes (or starts), or is available already."""

    time: int
    action: str | None = None
    at_start: bool = False


_OPEN = Dependency(0)


class Timeline:
    """`state` is the floor as it will be when all of `actions` are done. They begin with the running ones.

    `parked` jobs are left where they are until some day. `completions` has the end of each job that the actions finish.
    `check_in` is called as it or a copy grows, and may raise to give that up.
    """

    def __init__(self, plant: Plant, snapshot: Snapshot, parked: Collection[str] = ()) -> None:
        self.plant, self.parked = plant, parked
        self.state = snapshot.copy()
        self.availability = Availability(plant, snapshot)
        self.actions: list[Action] = []
        self.completions: list[tuple[Job, float]] = []
        self.earliest = ticks(snapshot.now)
        self.check_in: Callable[[], None] | None = None
        self._transport = transport = plant.transport
        self._segments = transport.layout.segments if transport and transport.layout else None
        self._thread_gates: dict[JobOrPiece, Dependency] = {}
        self._device_gates: dict[str, Dependency] = {}
        self._free: dict[Room, list[Dependency]] = {}
        self._taken = rooms_taken(plant, snapshot)
        for action in snapshot.running.values():
            end = max(self.earliest, self.availability.expected_end(action, self.state))
            self._close(action.placed((), (), action.not_before, action.start, units(end)), end)

    def copy(self) -> "Timeline":
        twin = copy.copy(self)
        twin.state, twin.actions, twin.completions = self.state.copy(), list(self.actions), list(self.completions)
        twin._thread_gates, twin._device_gates = dict(self._thread_gates), dict(self._device_gates)
        twin._free = {room: list(gates) for room, gates in self._free.items()}
        return twin

    def job_ready(self, job: str, piece: int | None = None) -> int:
        state = self.state.jobs[job]
        gate = self._thread_gates.get((job, piece), _OPEN)
        return max(self.earliest, gate.time, self.not_before(state), _held_until(state))

    def device_ready(self, device: str) -> int:
        """When a vehicle or a crane is free, or when a host may begin its next setup."""
        return max(self.earliest, self._device_gates.get(device, _OPEN).time, self.availability.repaired(device))

    def room_ready(self, room: Room) -> list[int]:
        """When each free unit, slot or node can be taken."""
        earliest = max(self.earliest, self.availability.opens(room))
        return [max(earliest, gate.time) for gate in self._free_gates(room)]

    def free_slots(self, room: Room) -> list[Dependency]:
        """The same, soonest first, with the action that gives each back."""
        earliest = max(self.earliest, self.availability.opens(room))
        free = sorted(self._free_gates(room), key=lambda gate: (gate.time, gate.action is not None))
        return [Dependency(max(earliest, gate.time), gate.action, gate.at_start) for gate in free]

    def last_of_job(self, job: str, piece: int | None) -> Dependency | None:
        return self._thread_gates.get((job, piece))

    def last_of_device(self, device: str) -> Dependency | None:
        return self._device_gates.get(device)

    def free_grippers(self, cell: str) -> int:
        pieces = (piece for state in self.state.jobs.values() for piece in state.pieces)
        return self.plant.cells[cell].grippers - sum((piece.place, piece.at) == ("gripper", cell) for piece in pieces)

    def add(self, action: Action) -> Action:
        """Append an action. If it comes from another plan, it keeps the units that it had there."""
        kind, device, job = action.kind, action.device, action.job
        if kind == "drive":
            return self.add_drive(action.id, device, job, action.origin or "", action.target or "", action.called_by)
        if self.check_in:
            self.check_in()
        state = self.state.jobs[job] if job else None
        taken, given_back = exchange(self.plant, action, state)
        own_gate = self._thread_gates.get((job or "", action.piece), _OPEN)
        gates = [own_gate]
        for room in taken:
            gates.append(self._take(room, action, own_gate))
        if kind not in BY_CONVEYOR:
            gates.append(self._device_gates.get(device, _OPEN))
        start, not_before = self.earliest, 0
        if state:
            not_before = self.not_before(state)
            if not_before or state.say.held:
                start = max(start, not_before, _held_until(state))
            if kind == "exit":
                gates += [self._thread_gates.get((state.job.id, piece.number), _OPEN) for piece in state.pieces]
        if self.state.downtimes:
            start = max(start, self.availability.repaired(*action.devices), *map(self.availability.opens, taken))
        start, after, after_start = _pass(gates, start)
        end = self._finish(action, start)
        action = action.placed(after, after_start, units(not_before), units(start), units(end))
        if given_back:
            started = Dependency(start, action.id, True)
            self._free_gates(given_back).append(started)
            if state and state.part(action.piece).place == "host":
                self._part_leaves(given_back[1], started)
        elif state and kind == "process" and state.place == "host" and state.at != device:
            # Its last host stays taken, as a tool of this operation.
            self._part_leaves(state.at or "", Dependency(start, action.id, True))
        self.state.start(self.plant, action)
        self._close(action, end)
        return action

    def add_drive(
        self, action_id: str, vehicle: str, job: str | None, origin: str, target: str, caller: str | None = None
    ) -> Action:
        """Most actions on guide paths are drives, so they have a short way of their own.

        A load's last action is its vehicle's too, and no hold stops it.
        """
        own, vehicles = self._device_gates.get(vehicle, _OPEN), self.state.vehicles
        start, after_start = own.time if own.time > self.earliest else self.earliest, ()
        if self._segments:
            if not (free := self._free_gates(("node", target))):
                raise NoRoomError(f"{action_id} finds no free node at {target}")
            left = free.pop()
            start = left.time if left.time > start else start
            after_start = (left.action,) if left.action and left.action != own.action else ()
        if caller and caller in self.state.jobs:
            start = max(start, self.job_ready(caller))
        if self.state.downtimes:
            start = max(start, self.availability.repaired(vehicle, target if self._segments else vehicle))
        # A vehicle has no shifts, and its breakdowns are over by now.
        if self._segments:
            end = start + self._segments[origin][target]
            self._free_gates(("node", origin)).append(Dependency(start, action_id, True))
        else:
            assert self._transport is not None
            end = start + self._transport.drive_ticks(vehicle, origin, target)
        action = Action(action_id, "drive", vehicle, job)
        action.origin, action.target, action.start, action.end = origin, target, units(start), units(end)
        action.after, action.after_start = (own.action,) if own.action else (), after_start
        if caller and caller in self.state.jobs:
            action.called_by, action.not_before = caller, units(self.not_before(self.state.jobs[caller]))
            _, action.after, _ = _pass([own, self._thread_gates.get((caller, None), _OPEN)], start)
        self.actions.append(action)
        self._device_gates[vehicle] = finished = Dependency(end, action_id)
        if job:
            self._thread_gates[job, None] = finished
        vehicles[vehicle] = vehicles[vehicle].bound_for(target)
        return action

    def not_before(self, state: JobState) -> int:
        if state.job.id in self.parked:
            return SOME_DAY
        return ticks(state.job.release) if state.job.release > self.state.now else 0

    def _free_gates(self, room: Room) -> list[Dependency]:
        if (gates := self._free.get(room)) is None:
            gates = self._free[room] = [_OPEN] * ((room_size(self.plant, room) or 0) - self._taken[room])
        return gates

    def _take(self, room: Room, action: Action, own_gate: Dependency) -> Dependency:
        gates = self._free_gates(room)
        if len(gates) == 1:
            return gates.pop()
        if not gates:
            raise NoRoomError(f"{action.id} finds no free {room[0]} at {room[1]}")
        before = (*action.after, *action.after_start)
        if same_as_before := [gate for gate in gates if gate.action in before] if before else None:
            # The edge from the job's own last action would be there whichever unit it had.
            gate = min(same_as_before, key=lambda gate: gate.action == own_gate.action)
        else:
            gate = min(gates, key=lambda gate: (gate.time, gate.action is not None))
        gates.remove(gate)
        return gate

    def _finish(self, action: Action, start: int) -> int:
        work = work_ticks(self.plant, self.state, action)
        if self.availability.is_constant:
            return start + work
        return self.availability.calendar(action.devices).finish(start, work)

    def _close(self, action: Action, end: int) -> None:
        """Record what a started action gives back at its end."""
        kind, finished = action.kind, Dependency(end, action.id)
        state = self.state.jobs[action.job] if action.job else None
        if kind in ("process", "exit"):
            for name in action.resources[action.stays :]:
                self._free_gates(("unit", name)).append(finished)
            if not action.stays:
                self._part_leaves(action.device, finished)
        elif kind not in BY_CONVEYOR:
            self._device_gates[action.device] = finished
        if state:
            self._thread_gates[action.thread] = finished
            if kind == "enter":
                self._thread_gates.update(((state.job.id, piece.number), finished) for piece in state.pieces)
            elif kind == "pickup" and (room := room_held(self.plant, state.place, state.at)):
                self._free_gates(room).append(finished)
                if state.place == "host":
                    self._part_leaves(room[1], finished)
        self.actions.append(action)
        if room := self.state.finish(self.plant, action.id, action.end):
            self._free_gates(room).append(finished)
            if kind == "process":
                self._part_leaves(room[1], finished)
        if state and not state.say.cancelled and state.job.id not in self.state.jobs:
            self.completions.append((state.job, action.end))

    def _part_leaves(self, host: str, gate: Dependency) -> None:
        if host in self.state.setups:
            self._device_gates[host] = gate


def _pass(gates: list[Dependency], time: int) -> tuple[int, tuple[str, ...], tuple[str, ...]]:
    """When all the gates are open, if not before `time`, and the actions that must have finished and started."""
    finished: tuple[str, ...] = ()
    started: tuple[str, ...] = ()
    for gate in gates:
        if gate.time > time:
            time = gate.time
        if gate.action and not gate.at_start and gate.action not in finished:
            finished += (gate.action,)
    for gate in gates:
        if gate.at_start and gate.action and gate.action not in finished and gate.action not in started:
            started += (gate.action,)
    return time, finished, started


def _held_until(state: JobState) -> int:
    if not state.say.held:
        return 0
    return SOME_DAY if state.say.until is None else ticks(state.say.until)
