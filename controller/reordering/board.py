"""A plant's net with names on its tokens, and the ways between its sequences and plans."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...models.nets.net import NOWHERE
from ...models.nets.plant_net import PlantNet
from ...models.nets.replay import Move
from ...models.nets.situations import JobPosition
from ...models.plans.action import Action, JobOrPiece
from ..beam.arrays import NetArrays
from ..beam.beam import PackedNet
from ..compiled.tables import Table, table
from .dispatching import BOND
from .timing import (
    ANY,
    ARC,
    BOOKS,
    ENTRY,
    FIELDS,
    FIXTURE,
    FLEET,
    HOLDS,
    JOB,
    PLACE,
    READY,
    ROOM,
    RULE,
    SPOT,
    TAKEN,
    THREAD,
    Board,
)

_DEEDS = {"process": "operate", "enter": "operate", "pickup": "fetch", "transfer": "fetch", "drop": "deliver"}


class NamedNet:
    """Threads can share it."""

    def __init__(self, plant_net: PlantNet, packed: PackedNet) -> None:
        self.plant_net, self.packed = plant_net, packed
        net, timeline = plant_net.net, plant_net.timeline
        self._threads: list[JobOrPiece] = [(job, None) for job in timeline.state.jobs]
        jobs = self._add_pieces()
        self.fields = {thread: FIELDS * index for index, thread in enumerate(self._threads)}
        self._start = [0, NOWHERE, 0] * len(self._threads)
        self._vehicles: dict[str, int] = {}
        self._deeds: dict[tuple[str, int | str], int] = {}
        spots = self._lay_out_spots()
        self._place_threads()
        rules = self._list_rules(spots)
        self._transitions = {(source, deed): index for index, (source, deed, *_) in reversed(list(enumerate(rules)))}
        start = np.array(self._start, dtype=np.int64)
        self.board = Board(packed.arrays, spots, *_flatten(packed.arrays, spots, rules), jobs, start, net.sums)
        self.bonds = self._list_bonds(spots, rules)
        # The quickest ways from each place where a detour began, as all jobs of a pinned order need the same.
        self.ways: dict[int, dict[int, list[int]]] = {}

    def moves(self, entries: Table) -> list[Move]:
        """In the order of time, since only then is the first free unit as good as the one that an entry had."""
        vehicles = {slot: name for name, slot in self._vehicles.items()}
        entries = entries[np.argsort(entries["time"], kind="stable")]
        named = ((index, self._threads[thread // FIELDS], slot) for _, index, _, thread, slot in entries.tolist())
        return [Move(index, job, piece, vehicles.get(slot)) for index, (job, piece), slot in named]

    def entries(self, moves: Sequence[Move]) -> Table:
        fields, vehicles = self.fields, self._vehicles
        rows = [
            (TAKEN - 1, transition, fields[job, None] // FIELDS, fields[job, piece], vehicles.get(vehicle or "", ANY))
            for transition, job, piece, vehicle in moves
        ]
        return table(rows, ENTRY)

    def transition(self, place: int, action: Action) -> int | None:
        """That by which a job or piece in this place does the action, if there is one."""
        return self._transitions.get((place, self._deed(action)))

    def strays(self, plan: Sequence[Action]) -> Table:
        """For each thread and deed, whether the plan has work for that thread, but not that deed."""
        strays = np.zeros((len(self._threads), len(self._deeds)), dtype=np.bool_)
        planned = [action for action in plan if action.job and action.kind != "drive" and action.thread in self.fields]
        threads = np.array([self.fields[action.thread] // FIELDS for action in planned], dtype=int)
        deeds = np.array([self._deed(action) for action in planned], dtype=int)
        strays[threads] = True
        strays[threads[deeds != NOWHERE], deeds[deeds != NOWHERE]] = False
        return strays

    def _deed(self, action: Action) -> int:
        timeline, (job, piece), detail = self.plant_net.timeline, action.thread, action.target or ""
        if action.kind in ("process", "enter"):
            detail = (action.step or 0) - min(timeline.state.jobs[job].route(timeline.plant, piece).tasks)
        return self._deeds.get((_DEEDS.get(action.kind, action.kind), detail), NOWHERE)

    def _add_pieces(self) -> Table:
        timeline, sorts, rows = self.plant_net.timeline, {}, []
        for job, state in timeline.state.jobs.items():
            pieces = state.route(timeline.plant).pieces
            # Only jobs that have the same left to do, and hold nothing, can trade places.
            sort = (state.job.part, state.done, state.at) if state.place in ("new", "output") else job
            rows.append((len(self._threads) - 1, len(pieces), sorts.setdefault(sort, len(sorts))))
            self._threads += [(job, number) for number in sorted(pieces)]
        return table(rows, JOB)

    def _lay_out_spots(self) -> Table:
        net, fleet, start = self.plant_net.net, self.plant_net.fleet, self._start
        spots, outlook = np.zeros(len(net.places), dtype=SPOT), self.packed.outlook.places[: len(net.places)]
        for field in ("tail", "due", "weight"):
            spots[field] = outlook[field]
        spots["role"][outlook["is_job"]] = THREAD
        stamps: dict[int, list[int]] = defaultdict(list)
        for place, stamp in net.marking:
            stamps[place].append(stamp)

        def allot(places: slice, role: int, fields: list[int]) -> None:
            spots["role"][places], spots["first_slot"][places] = role, len(start)
            start.extend(fields)
            spots["end_slot"][places] = len(start)

        for first, count in {lead.first: len(lead.times) for lead in net.leads}.items():
            if fleet and first in fleet.places.values():
                fields = []
                for name in self.plant_net.timeline.state.vehicles:
                    self._vehicles[name], stand = len(start) + len(fields), fleet.empty.get(name)
                    fields += (TAKEN, first) if stand is None else (fleet.ready(name), fleet.places[stand])
                allot(slice(first, first + count), FLEET, fields)
            else:
                marked = ([stamps[place][0], place] for place in range(first, first + count) if stamps[place])
                allot(slice(first, first + count), FIXTURE, next(marked, [TAKEN, first]))
        for index in np.flatnonzero((spots["role"] == BOOKS) & self.packed.arrays.places["contested"]).tolist():
            most = max(1, net.places[index].most, len(stamps[index]))
            allot(slice(index, index + 1), ROOM, (stamps[index] + [TAKEN] * most)[:most])
        return spots

    def _place_threads(self) -> None:
        is_thread, start = self.packed.outlook.places["is_job"], self._start
        for (job, piece), (place, stamp) in self.plant_net.tokens.items():
            own, fields = self.fields[job, None], self.fields[job, piece]
            state = self.plant_net.timeline.state.jobs[job]
            if is_thread[place]:
                start[fields + READY], start[fields + PLACE] = stamp, place
                start[own + HOLDS] += self._vehicles[state.at or ""] if state.place == "vehicle" else -(own != fields)
            else:  # the piece is back
                start[own + READY] = max(start[own + READY], stamp)

    def _list_rules(self, spots: Table) -> list[tuple[int, int, int, int]]:
        plant_net, rows, roles = self.plant_net, [], spots["role"].tolist()
        net = plant_net.net
        for index, (move, _, _, detail) in enumerate(plant_net.decisions):
            transition, piece = net.transitions[index], 0
            if move == "operate":
                route, task = plant_net.operation(index)
                detail, piece = task.step - next(iter(route.tasks)), task.pieces[0].number if task.pieces else 0
                device = plant_net.units[task.host]
            elif transition.lead != NOWHERE:
                device = net.leads[transition.lead].first
            else:
                device = next((place for place in transition.inputs if roles[place] == ROOM), NOWHERE)
            deed = self._deeds.setdefault((_DEEDS.get(move, move), detail), len(self._deeds))
            rows.append((transition.source, deed, device, piece))
        return rows

    def _list_bonds(self, spots: Table, rules: list[tuple[int, int, int, int]]) -> Table:
        net, decisions = self.plant_net.net, self.plant_net.decisions
        rows = [(NOWHERE, NOWHERE, 0)] * (len(net.places) + 1)
        for move in ("operate", "deliver"):
            for decision, transition, (source, _, device, _) in zip(decisions, net.transitions, rules, strict=True):
                now = net.places[source].name
                if decision.move == move == "deliver":
                    rows[source] = rows[transition.target][0], device, rows[transition.target][2]
                elif decision.move == move and isinstance(now, JobPosition) and now.place in ("input", "delivered"):
                    rows[source] = device, NOWHERE, transition.duration * (now.piece is None)
        return table(rows, BOND)


def _flatten(net: NetArrays, spots: Table, deeds: list[tuple[int, int, int, int]]) -> tuple[Table, Table, Table]:
    """The rules, their inputs and their outputs."""
    transitions, rules = net.transitions, np.zeros(len(deeds), dtype=RULE)
    rules["source"], rules["deed"], rules["device"], rules["piece"] = np.array(deeds).T
    for field in ("target", "calendar", "duration", "earliest"):
        rules[field] = transitions[field]
    goes_on, targets = transitions["target"] != NOWHERE, spots[transitions["target"]]
    rules["tail"], rules["returns_piece"] = goes_on * targets["tail"], goes_on & (targets["role"] != THREAD)
    with_lead = np.flatnonzero(transitions["lead"] != NOWHERE)
    leads = net.leads[transitions["lead"][with_lead]]
    for field in ("first_slot", "end_slot"):
        rules[field][with_lead] = spots[field][leads["first_place"]]
    rules["lead_base"][with_lead] = leads["first_time"].astype(np.int64) - leads["first_place"]
    rules["lead_calendar"][with_lead] = leads["calendar"]
    rules["fetches"][with_lead] = spots["role"][leads["first_place"]] == FLEET

    def arcs(side: str, old: Table) -> Table:
        counts = spots["role"][old["place"]] != BOOKS
        old, new, before = old[counts], np.zeros(counts.sum(), dtype=ARC), np.append(0, np.cumsum(counts))
        for field in old.dtype.names:
            new[field] = old[field]
        for field in ("first_slot", "end_slot", "role"):
            new[field] = spots[field][old["place"]]
        for field in (f"first_{side}", f"end_{side}"):
            rules[field] = before[transitions[field]]
        return new

    return rules, arcs("input", net.inputs), arcs("output", net.outputs)
