"""Puts actions that could be done one after another into a graph, and gives each its earliest time.

An action waits for the last action of its job and of its vehicle, and for whoever gave back each unit or buffer
slot that it takes. Edges only point backwards in the list, so no delay can make the graph deadlock.
"""

import copy
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from ..calendars import Calendar, Pause
from ..schema.plant import Plant
from ..times import ticks, units
from .action import Action
from .rules import Room, drop_place, room_held, room_size, setup_ticks
from .snapshot import Snapshot


class NoRoomError(Exception):
    """An action needs a unit or a buffer slot that nothing before it gives back."""


class Gate(NamedTuple):
    """Something becomes available at `time`, when `action` finishes (or starts), or is available already."""

    time: int
    action: str | None = None
    at_start: bool = False


_OPEN = Gate(0)


class Timeline:
    """`state` is the floor as it will be when all of `actions` are done. They begin with the running ones."""

    def __init__(self, plant: Plant, snapshot: Snapshot) -> None:
        self.plant = plant
        self.state = snapshot.copy()
        self.actions: list[Action] = []
        self.earliest = ticks(snapshot.now)
        self._job_gates: dict[str, Gate] = {}
        self._device_gates: dict[str, Gate] = {}
        self._free: dict[Room, list[Gate]] = {}
        self._calendars: dict[tuple[str, ...], Calendar] = {}
        self._outages: dict[str, list[Pause]] = {}
        for down in snapshot.downtimes:
            end = ticks(down.end) if down.repaired else max(ticks(down.end), self.earliest)
            self._outages.setdefault(down.device, []).append(Pause(ticks(down.start), end))
        self._taken = Counter(room_held(plant, state.place, state.at) for state in snapshot.jobs.values())
        self._taken.update(("unit", tool) for action in snapshot.running.values() for tool in action.resources[1:])
        for action in snapshot.running.values():
            end = max(self.earliest, self.calendar(action.devices).finish(ticks(action.start), self._work(action)))
            self._close(replace(action, after=(), after_start=(), end=units(end)), end)

    def copy(self) -> "Timeline":
        twin = copy.copy(self)
        twin.state, twin.actions = self.state.copy(), list(self.actions)
        twin._job_gates, twin._device_gates = dict(self._job_gates), dict(self._device_gates)
        twin._free = {room: list(gates) for room, gates in self._free.items()}
        return twin

    def calendar(self, devices: tuple[str, ...]) -> Calendar:
        if devices not in self._calendars:
            resources = [self.plant.resources[name] for name in devices if name in self.plant.resources]
            windows = (window for resource in resources for window in resource.unavailable)
            outages = (pause for name in devices for pause in self._outages.get(name, ()))
            self._calendars[devices] = Calendar.of(windows, outages)
        return self._calendars[devices]

    def repaired(self, *devices: str) -> int:
        """When the last of the devices is expected to be repaired."""
        if not self._outages:
            return 0
        return max((pause.end for name in devices for pause in self._outages.get(name, ())), default=0)

    def job_ready(self, job: str) -> int:
        return max(self.earliest, self._job_gates.get(job, _OPEN).time, ticks(self.state.jobs[job].job.release))

    def device_ready(self, device: str) -> int:
        """When a vehicle is free, or when a host may begin its next setup."""
        return max(self.earliest, self._device_gates.get(device, _OPEN).time, self.repaired(device))

    def room_ready(self, room: Room) -> list[int]:
        """When each free unit or slot can be taken."""
        earliest = max(self.earliest, self.repaired(room[1]) if room[0] == "unit" else 0)
        return [max(earliest, gate.time) for gate in self._free_gates(room)]

    def add(self, action: Action) -> Action:
        """Append an action. If it comes from another plan, it keeps the units that it had there."""
        state = self.state.jobs[action.job] if action.job else None
        taken, given_back = self._exchange(action)
        job_gate = self._job_gates.get(action.job or "", _OPEN)
        gates = [job_gate, *(self._take(room, action, job_gate) for room in taken)]
        if action.kind != "store":
            gates.append(self._device_gates.get(action.device, _OPEN))
        release = state.job.release if state and state.place == "new" else 0
        needed = (*action.devices, *(name for kind, name in taken if kind == "unit"))
        start = max(self.earliest, ticks(release), self.repaired(*needed), *(gate.time for gate in gates))
        end = self.calendar(action.devices).finish(start, self._work(action))
        after = dict.fromkeys(gate.action for gate in gates if gate.action and not gate.at_start)
        after_start = dict.fromkeys(gate.action for gate in gates if gate.action and gate.action not in after)
        action = replace(
            action,
            after=tuple(after),
            after_start=tuple(after_start),
            not_before=release,
            start=units(start),
            end=units(end),
        )
        started = Gate(start, action.id, at_start=True)
        if given_back:
            self._free_gates(given_back).append(started)
        if state and state.place == "host" and action.kind in ("process", "store"):
            self._part_leaves(state.at, started)
        self.state.start(self.plant, action)
        self._close(action, end)
        return action

    def _exchange(self, action: Action) -> tuple[list[Room], Room | None]:
        """The rooms that an action takes at its start, and the one that it gives back then."""
        if action.kind == "drop":
            room = room_held(self.plant, drop_place(self.plant, action.target or ""), action.target)
            return [room] if room else [], None
        if action.kind not in ("process", "store"):
            return [], None
        state = self.state.jobs[action.job or ""]
        held = room_held(self.plant, state.place, state.at)
        if action.kind == "store":
            room = room_held(self.plant, "output", action.device)
            return [room] if room else [], held
        taken: list[Room] = [("unit", name) for name in action.resources]
        if held in taken:
            taken.remove(held)
            return taken, None
        return taken, held

    def _free_gates(self, room: Room) -> list[Gate]:
        if room not in self._free:
            self._free[room] = [_OPEN] * ((room_size(self.plant, room) or 0) - self._taken[room])
        return self._free[room]

    def _take(self, room: Room, action: Action, job_gate: Gate) -> Gate:
        gates = self._free_gates(room)
        if not gates:
            raise NoRoomError(f"{action.id} finds no free {room[0]} at {room[1]}")
        before = (*action.after, *action.after_start)
        same_as_before = [gate for gate in gates if gate.action in before] if before and len(gates) > 1 else None
        if same_as_before:
            # The edge from the job's own last action would be there whichever unit it had.
            gate = min(same_as_before, key=lambda gate: gate.action == job_gate.action)
        else:
            gate = min(gates, key=lambda gate: (gate.time, gate.action is not None))
        gates.remove(gate)
        return gate

    def _work(self, action: Action) -> int:
        if action.kind == "process":
            job = self.state.jobs[action.job or ""].job
            return self.plant.routes[job.part].tasks[action.step or 0].duration(job.items)
        if action.kind == "setup":
            setup = self.state.setups[action.device]
            return setup_ticks(self.plant.resources[action.device], setup.last, setup.prepared, action.family or "")
        if action.kind == "store":
            return 0
        transport = self.plant.transport
        assert transport is not None
        if action.kind == "drive":
            return transport.drive_ticks(action.origin or "", action.target or "")
        return ticks(transport.handling)

    def _close(self, action: Action, end: int) -> None:
        """Record what a started action gives back at its end."""
        finished = Gate(end, action.id)
        if action.job:
            self._job_gates[action.job] = finished
        if action.kind == "process":
            for name in action.resources[action.stays :]:
                self._free_gates(("unit", name)).append(finished)
            if not action.stays:
                self._part_leaves(action.device, finished)
        elif action.kind != "store":
            self._device_gates[action.device] = finished
        if action.kind == "pickup":
            state = self.state.jobs[action.job or ""]
            if room := room_held(self.plant, state.place, state.at):
                self._free_gates(room).append(finished)
            if state.place == "host":
                self._part_leaves(state.at, finished)
        self.actions.append(action)
        self.state.finish(self.plant, action.id, action.end)

    def _part_leaves(self, host: str | None, gate: Gate) -> None:
        if host in self.state.setups:
            self._device_gates[host] = gate
