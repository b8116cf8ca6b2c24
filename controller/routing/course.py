"""A plant's net and its vehicles, packed for the decoder, and the way from a decoded sequence to actions."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ...models.nets.net import NOWHERE
from ...models.nets.plant_net import PlantNet
from ...models.nets.replay import Move, enact
from ...models.plans import moves
from ...models.plans.timeline import Timeline
from ..beam.arrays import NetArrays
from ..beam.bound_tables import BoundTables
from ..compiled.tables import Table, spans, table
from ..traffic.fallback import map_of
from ..traffic.reservations import DRIVE, DROP, VEHICLE
from ..traffic.roads import NOBODY
from .decoding import ENTRY, JOB, STORE, TERMS, TRIP, Course, Shop

# In a score, the mean completion counts this much beside the makespan, or beside a job of the least weight.
_SPREAD = 0.1


class Routing:
    def __init__(self, plant_net: PlantNet, arrays: NetArrays, outlook: BoundTables) -> None:
        self.plant_net, timeline, net = plant_net, plant_net.timeline, plant_net.net
        self.map = map_of(timeline.plant)
        self._vehicles = {name: number for number, name in enumerate(timeline.state.vehicles)}
        self._jobs = {job: number for number, job in enumerate(timeline.state.jobs)}
        threads = sorted(plant_net.tokens, key=lambda thread: thread[1] is not None)
        for job, state in timeline.state.jobs.items():
            threads += [(job, piece) for piece in state.route(timeline.plant).pieces]
        self.threads = {thread: number for number, thread in enumerate(dict.fromkeys(threads))}
        assert plant_net.fleet is not None
        self._fleet = plant_net.fleet
        least_weight = min((place.weight for place in net.places if place.weight), default=1) if net.sums else 1
        terms = net.cost, _SPREAD * least_weight / len(self._jobs), self._fleet.handling, net.sums
        floors = [max(timeline.room_ready(("node", node)), default=0) for node in self.map.nodes]
        tails = outlook.places["tail"].tolist()
        self.course = Course(
            arrays,
            self._trips(tails),
            table([terms], TERMS),
            self._shop(tails),
            np.maximum(floors, [timeline.availability.repaired(node) for node in self.map.nodes]),
            table([self._vehicle(name) for name in self._vehicles], VEHICLE),
            self._ranges(),
        )

    def entries(self, named: Sequence[Move]) -> Table:
        rows = [
            (at, transition, self._jobs[job], self.threads[job, piece], self._vehicles.get(vehicle or "", NOBODY))
            for at, (transition, job, piece, vehicle) in enumerate(named)
        ]
        return table(rows, ENTRY)

    def enact(self, named: Sequence[Move], log: Table) -> Timeline:
        """Routes are laid into gaps, so things can be done in the order of time, but not in that of decoding."""
        timeline = self.plant_net.timeline.copy()
        vehicles, nodes = list(self._vehicles), list(self.map.nodes)
        events = sorted(log.tolist(), key=lambda event: (event[0], event[1] == DRIVE))
        for (_, are_drives), instant in groupby(events, key=lambda event: (event[0], event[1] == DRIVE)):
            if are_drives:
                _drive_in_turn(timeline, [(vehicles[vehicle], nodes[node]) for *_, vehicle, node in instant])
                continue
            for _, kind, at, vehicle, _ in instant:
                move = named[at]
                if kind == DROP:
                    moves.unload(timeline, move.job)
                elif move.vehicle:
                    moves.load(timeline, move.job, vehicles[vehicle], self.plant_net.decisions[move.transition].target)
                else:
                    enact(self.plant_net, timeline, move)
        return timeline

    def _ranges(self) -> Table:
        transport = self.plant_net.timeline.plant.transport
        assert transport is not None
        assert transport.layout is not None
        return np.array([[transport.layout.reaches(name, node) for node in self.map.goals] for name in self._vehicles])

    def _goal(self, station: str | None) -> int:
        return self.map.goals[self._fleet.stand(station)] if station else NOBODY

    def _trips(self, tails: list[int]) -> Table:
        rows = []
        for (move, _, origin, target), transition in zip(
            self.plant_net.decisions, self.plant_net.net.transitions, strict=True
        ):
            goals = (
                (self._goal(origin), self._goal(target))
                if move in ("fetch", "deliver", "transfer")
                else (NOBODY, NOBODY)
            )
            rows.append((*goals, move == "transfer", 0 if transition.target == NOWHERE else tails[transition.target]))
        return table(rows, TRIP)

    def _shop(self, tails: list[int]) -> Shop:
        net, tokens = self.plant_net.net, self.plant_net.tokens
        # Jobs and vehicles have names here, and the order within each job keeps the books.
        named = {transition.source for transition in net.transitions} | set(self._fleet.places.values())
        rooms = [place.most * (place.contested and index not in named) for index, place in enumerate(net.places)]
        marked: dict[int, list[int]] = defaultdict(list)
        for place, stamp in sorted(net.marking, reverse=True):
            marked[place] += [stamp] * bool(rooms[place])
        stores = [(first, len(marked[place]), end - first) for place, (first, end) in enumerate(spans(rooms))]
        stamps = [stamp for place, room in enumerate(rooms) for stamp in (marked[place] + [0] * room)[:room]]
        ready = [tokens[thread].stamp if thread in tokens else 0 for thread in self.threads]
        jobs = []
        for job, state in self.plant_net.timeline.state.jobs.items():
            place, stamp = tokens[job, None]
            latest = max([stamp, *(tokens[job, piece.number].stamp for piece in state.pieces)])
            carrier = self._vehicles[state.at or ""] if state.place == "vehicle" else NOBODY
            jobs.append((latest, 0, stamp + tails[place], net.places[place].due, net.places[place].weight, carrier))
        return Shop(
            table(stores, STORE), np.array(stamps, dtype=np.int64), table(jobs, JOB), np.array(ready, dtype=np.int64)
        )

    def _vehicle(self, name: str) -> tuple[int, ...]:
        timeline = self.plant_net.timeline
        state = timeline.state.vehicles[name]
        goal = self._goal(timeline.state.jobs[state.cargo].bound_for if state.cargo else None)
        job = self._jobs.get(state.cargo or "", NOBODY)
        return timeline.device_ready(name), self.map.nodes[state.at], job, goal, NOBODY, False


def _drive_in_turn(timeline: Timeline, drives: list[tuple[str, str]]) -> None:
    """Of the drives of one instant, each waits for the one that clears its node."""
    while drives:
        standing = {vehicle.at for vehicle in timeline.state.vehicles.values()} if len(drives) > 1 else ()
        drive = next(drive for drive in drives if drive[1] not in standing)
        moves.drive(timeline, *drive)
        drives.remove(drive)
