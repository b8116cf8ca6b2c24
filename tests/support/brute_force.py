"""The exact optimum of a tiny plant, by trying everything that the rules allow.

This is a statement of the rules that shares nothing with the planner. Time passes one unit at a time, so all times must
be whole numbers. Between two units, the parts make any number of moves, one after another, each into free room.
The only pruning is that a state is visited once, cheapest first, that no job is faster than it would be alone, and that
no resource or crane does two things at once.
"""

import heapq
import math
from collections import Counter
from functools import cache
from itertools import count
from typing import NamedTuple

from support.brute_bound import Bound
from support.brute_cranes import Crane
from support.brute_jobs import (
    DELIVERED,
    DONE,
    DROPPING,
    IN_BUCKET,
    LIFTING,
    RIDING,
    VISITING,
    WAITING,
    WORKING,
    Job,
    first_operations,
    read_route,
    replaced,
    whole,
)
from support.brute_zones import Zones

ROOM = {"on": ("capacity", 1), "in": ("input_buffer", math.inf), "out": ("output_buffer", math.inf)}


class State(NamedTuple):
    clock: int
    jobs: tuple
    # Where each vehicle last stood and for how long it has been free to drive; None while it has a job.
    # On guide paths it only says which are free.
    vehicles: tuple
    # For each resource with setups: the last family on it and the working time since that part left, or None.
    setups: tuple
    nodes: tuple  # on guide paths, as Zones has them
    cranes: tuple  # as Crane has them


def brute_force(plant, most_states=math.inf):
    """The least value of the plant's objective, or None if finding it takes more than `most_states`."""
    rules = Rules(plant)
    newest_first = count(0, -1)
    costs = {rules.start: 0}
    frontier = [(0, 0, 0, 0, rules.start)]
    while frontier:
        *_, cost, state = heapq.heappop(frontier)
        if cost > costs[state]:
            continue
        if all(job.phase == DONE for job in state.jobs):
            return float(cost)
        if len(costs) > most_states:
            return None
        options = [(cost + rules.cost_of_a_unit(state), rules.a_unit_later(state))]
        options += [(cost, moved) for moved in rules.moves(state)]
        for total, following in options:
            if total < costs.get(following, math.inf):
                costs[following] = total
                bound = rules.bound(following)
                heapq.heappush(frontier, (total + bound, bound, next(newest_first), total, following))
    return math.inf


def with_pieces(jobs):
    return [part for job in jobs for part in (job, *job.pieces)]


def read_window(window):
    start, end, every = (window["from"], window["to"], window.get("every")) if "to" in window else (*window, None)
    return whole(start), whole(end), whole(every or 0)


class Rules(Bound):
    def __init__(self, plant):
        self.objective = plant.get("objective", "makespan")
        self.resources = {name: resource or {} for name, resource in plant["resources"].items()}
        self.cranes = {name: Crane(cell) for name, cell in plant.get("cells", {}).items()}
        self.resources |= {name: cell | {"capacity": cell["slots"]} for name, cell in plant.get("cells", {}).items()}
        self.windows = {
            name: list(map(read_window, each.get("unavailable", []))) for name, each in self.resources.items()
        }
        self.with_setups = [name for name, resource in self.resources.items() if resource.get("setup")]
        self.transport = transport = plant.get("transport") or {}
        self.handling = whole(transport.get("handling", 0))
        self.last_stop = transport.get("exit", transport["depot"]) if transport.get("return_to_depot") else None
        self.zones = Zones(transport) if transport.get("paths") else None
        # Plain memoising of pure functions.
        pure = "choices room is_down trip longest_trip longest_setup time_alone time_from piece_time_from work_left"
        for name in pure.split():
            setattr(self, name, cache(getattr(self, name)))

        cell_of = {machine: name for name, crane in self.cranes.items() for machine in crane.positions}
        self.agendas, self.orders, routes = [()], [], []
        for order in plant.get("orders", []):
            quantity, lot_size = order.get("quantity", 1), order.get("lot_size", 1)
            for made in range(0, quantity, lot_size):
                items = min(lot_size, quantity - made)
                routes.append(read_route(plant["parts"][order["part"]], order, items, cell_of))
                self.orders.append(order)
        self.releases = [whole(order.get("release", 0)) for order in self.orders]
        self.dues = [whole(order["due"]) if "due" in order else None for order in self.orders]
        vehicles = tuple(self.free_at(station) for station in transport.get("vehicles", {}).values())
        nodes, cranes = self.zones.start if self.zones else (), (Crane.START,) * len(self.cranes)
        jobs = self.first_places([(steps, last and last.use[0]) for steps, last in routes])
        # A part that is still on its host leaves its family there.
        sitting = [
            last for job, (_, last) in zip(jobs, routes, strict=True) if last and ("on", last.use[0]) in job.holds
        ]
        setups = tuple(map({last.use[0]: (last.family, 0) for last in sitting}.get, self.with_setups))
        self.start = State(0, jobs, vehicles, setups, nodes, cranes)

        # After the last date only the shifts tell one time from another, so the clock goes round from there.
        windows = [window for each in self.windows.values() for window in each]
        dues = [due for due in self.dues if due is not None and self.objective == "tardiness"]
        self.last_date = max([0, *self.releases, *dues, *(end for _, end, _ in windows)])
        self.cycle = math.lcm(*(every for *_, every in windows if every))

    # What the plant says

    def first_places(self, routes):
        """Where the jobs are at time zero. Each route is the steps left, and the host of the last one done."""
        jobs, depot = [], self.transport.get("depot")
        for order, (steps, last_host) in zip(self.orders, routes, strict=True):
            todo, at = self.agenda(steps), order.get("at") or last_host or depot
            if at == depot:
                jobs.append(Job(WAITING, todo, depot))
            elif at == last_host or at not in self.next_hosts(todo):
                jobs.append(Job(WAITING, todo, at, (("out", at),)))
            else:
                jobs.append(Job(DELIVERED, todo, at, self.drop_place(at)) if self.transport else Job(WAITING, todo))
        # Where an output buffer overflows, the last jobs to be listed are still on their host.
        for index, (_, last_host) in reversed(list(enumerate(routes))):
            place = ("out", last_host)
            if place in jobs[index].holds and sum(place in job.holds for job in jobs) > self.room(place):
                jobs[index] = jobs[index]._replace(holds=(("on", last_host),))
        return tuple(jobs)

    def agenda(self, steps):
        if steps not in self.agendas:
            self.agendas.append(steps)
        return self.agendas.index(steps)

    def choices(self, todo):
        return [(operation, self.agenda(rest)) for operation, rest in first_operations(self.agendas[todo])]

    def next_hosts(self, todo):
        return list(dict.fromkeys(operation.use[0] for operation, _ in self.choices(todo)))

    def drop_place(self, station):
        return (("in" if self.room(("in", station)) else "on", station),) if station in self.resources else ()

    def free_at(self, station):
        return (None if self.zones else station, 0)

    def room(self, place):
        kind, name = place
        return self.resources[name].get(*ROOM[kind])

    def is_down(self, name, clock):
        return any(
            start <= clock and ((clock - start) % every if every else clock - start) < end - start
            for start, end, every in self.windows[name]
        )

    def trip(self, origin, target):
        if self.zones:
            return self.zones.time_to(self.zones.stations[origin], target)
        return 0 if origin == target else whole(self.transport["travel"][origin][target])

    def longest_trip(self, origin):
        return max(self.transport.get("travel", {}).get(origin, {}).values(), default=0)

    def setup(self, host, before, after):
        table = self.resources[host]["setup"]
        fallbacks = [] if before == after else [(before, "*"), ("*", after), ("*", "*")]
        for row, column in [(before, after), *fallbacks]:
            if column in table.get(row, {}):
                return whole(table[row][column])
        return 0

    def longest_setup(self, host):
        return max((time for row in self.resources[host]["setup"].values() for time in row.values()), default=0)

    # What may happen in no time

    def moves(self, state):
        taken = Counter(place for part in with_pieces(state.jobs) for place in part.holds)

        def fits(part, moved):
            held, wanted = part.holds, moved.holds
            return all(taken[place] - held.count(place) + wanted.count(place) <= self.room(place) for place in wanted)

        def after(index, moved, changed):
            moved, vehicles = self.settled(moved, changed.vehicles)
            return changed._replace(jobs=replaced(state.jobs, index, moved), vehicles=vehicles)

        for index, job in enumerate(state.jobs):
            if job.phase in (WAITING, RIDING, DELIVERED) and not job.left and state.clock >= self.releases[index]:
                for moved, changed in self.moves_of(job, state):
                    if fits(job, moved):
                        yield after(index, moved, changed)
            for number, piece in enumerate(job.pieces):
                for moved, changed in self.moves_of_piece(piece, job.at, state):
                    if fits(piece, moved):
                        yield after(index, job._replace(pieces=replaced(job.pieces, number, moved)), changed)
        if self.zones:
            handling = {job.vehicle for job in state.jobs if job.phase in (LIFTING, DROPPING)}
            yield from (state._replace(nodes=nodes) for nodes in self.zones.drives(state.nodes, handling))

    def moves_of(self, job, state):
        """What a job could do next if there were room for it, and what that would do to the rest of the state."""
        if job.phase == RIDING:
            if not self.zones or self.zones.stands_at(state.nodes[job.vehicle], job.target):
                yield (
                    Job(DROPPING, job.todo, job.target, self.drop_place(job.target), self.handling, job.vehicle),
                    state,
                )
            return
        yield from self.starts(job, state, anywhere=not self.transport)
        if job.phase == WAITING:
            on_host = job.holds == (("on", job.at),)
            if on_host:
                yield job._replace(holds=(("out", job.at),)), state
            through_buffer = on_host and job.at in self.cranes and self.handling and self.room(("out", job.at))
            if not through_buffer:
                yield from self.pickups(job, state)

    def moves_of_piece(self, piece, cell, state):
        if piece.phase in (WAITING, DELIVERED):
            yield from self.starts(piece, state, anywhere=False)
        crane, index = self.cranes[cell], list(self.cranes).index(cell)
        held = sum(each.phase == RIDING for job in state.jobs if job.at == cell for each in job.pieces)
        for moved, following in crane.actions(state.cranes[index], held, piece, self.next_hosts(piece.todo)):
            yield moved, state._replace(cranes=replaced(state.cranes, index, following))

    def starts(self, job, state, anywhere):
        for operation, todo in self.choices(job.todo):
            host, setups = operation.use[0], state.setups
            if not anywhere and job.at != host:
                continue
            if any(self.is_down(name, state.clock) for name in operation.use):
                continue
            if host in self.with_setups:
                index = self.with_setups.index(host)
                stays = job.phase == WAITING and job.holds == (("on", host),)
                if setups[index] and not stays:
                    family, passed = setups[index]
                    if passed < self.setup(host, family, operation.family):
                        continue
                setups = replaced(setups, index, (operation.family, 0))
            holds, pieces = tuple(("on", name) for name in operation.use), self.bucket(operation)
            phase = VISITING if pieces else WORKING
            yield Job(phase, todo, host, holds, operation.time, pieces=pieces), state._replace(setups=setups)

    def bucket(self, operation):
        return tuple(Job(IN_BUCKET, self.agenda(steps), "in") for steps in operation.pieces)

    def pickups(self, job, state):
        for index, vehicle in enumerate(state.vehicles):
            if vehicle and self.can_be_at(job.at, index, state):
                for target in self.next_hosts(job.todo) or [self.last_stop]:
                    if target != job.at:
                        lifting = Job(LIFTING, job.todo, job.at, job.holds, self.handling, index, target)
                        yield lifting, state._replace(vehicles=replaced(state.vehicles, index, None))

    def can_be_at(self, station, vehicle, state):
        if self.zones:
            return self.zones.stands_at(state.nodes[vehicle], station)
        origin, free_for = state.vehicles[vehicle]
        return free_for >= self.trip(origin, station)

    def settled(self, job, vehicles):
        """End an operation, visit, pickup or drop whose time is up."""
        if job.pieces:
            # Sorted, as it makes no difference which of two like pieces is which.
            pieces = tuple(sorted(map(self.settled_piece, job.pieces)))
            if any(piece.phase != DONE for piece in pieces):
                return job._replace(pieces=pieces), vehicles
        if job.left:
            return job, vehicles
        if job.phase in (WORKING, VISITING):
            job = Job(WAITING, job.todo, job.at, job.holds[:1]) if job.todo or self.last_stop else Job(DONE, 0)
        elif job.phase == LIFTING:
            trip = 0 if self.zones else self.trip(job.at, job.target)
            job = Job(RIDING, job.todo, None, (), trip, job.vehicle, job.target)
        elif job.phase == DROPPING:
            vehicles = replaced(vehicles, job.vehicle, self.free_at(job.at))
            job = Job(DELIVERED, job.todo, job.at, job.holds) if job.todo else Job(DONE, 0)
        return job, vehicles

    def settled_piece(self, piece):
        if piece.left or piece.phase not in (WORKING, DROPPING):
            return piece
        phase = WAITING if piece.phase == WORKING else DELIVERED if piece.todo else DONE
        return Job(phase, piece.todo, piece.at, piece.holds[:1])

    # What happens in one unit of time

    def a_unit_later(self, state):
        setups, parts = list(state.setups), with_pieces(state.jobs)
        for index, host in enumerate(self.with_setups):
            not_left = any(
                job.phase in (WORKING, WAITING, LIFTING) and job.holds[:1] == (("on", host),) for job in parts
            )
            if setups[index] and not not_left and not self.is_down(host, state.clock):
                family, passed = setups[index]
                setups[index] = (family, min(passed + 1, self.longest_setup(host)))
        vehicles = tuple(each and (each[0], min(each[1] + 1, self.longest_trip(each[0]))) for each in state.vehicles)
        jobs = []
        for job in state.jobs:
            if job.left or job.pieces:
                job, vehicles = self.settled(self.progressed(job, state.clock), vehicles)
            jobs.append(job)
        clock = state.clock + 1 if state.clock + 1 < self.last_date + self.cycle else self.last_date
        nodes = tuple((node, max(0, left - 1)) for node, left in state.nodes)
        cranes = tuple(map(Crane.a_unit_later, self.cranes.values(), state.cranes))
        return State(clock, tuple(jobs), vehicles, tuple(setups), nodes, cranes)

    def progressed(self, job, clock):
        if job.pieces:
            return job._replace(
                pieces=tuple(self.progressed(each, clock) if each.left else each for each in job.pieces)
            )
        paused = job.phase == WORKING and any(self.is_down(name, clock) for _, name in job.holds)
        return job if paused else job._replace(left=job.left - 1)

    def cost_of_a_unit(self, state):
        unfinished = [index for index, job in enumerate(state.jobs) if job.phase != DONE]
        if self.objective == "makespan":
            return 1
        if self.objective == "flow_time":
            return sum(state.clock >= self.releases[index] for index in unfinished)
        late = [index for index in unfinished if self.dues[index] is not None and state.clock >= self.dues[index]]
        return sum(self.orders[index].get("weight", 1) for index in late)
