"""The exact optimum of a tiny plant, by trying everything that the rules allow.

This is a statement of the rules that shares nothing with the planner. Time passes one unit at a time, so all times must
be whole numbers. Between two units, the parts make any number of moves, one after another, each into free room.
The only pruning is that a state is visited once, cheapest first, and that no job is faster than it would be alone.
"""

import heapq
import math
from collections import Counter
from functools import cache
from itertools import count
from typing import NamedTuple

# A WAITING part is at the depot, on the host of its last operation, or in that host's output buffer.
# A DELIVERED part is in the input buffer of its next host, or on that host if it has none.
WAITING, WORKING, LIFTING, RIDING, DROPPING, DELIVERED, DONE = range(7)

ROOM = {"on": ("capacity", 1), "in": ("input_buffer", math.inf), "out": ("output_buffer", math.inf)}


class Operation(NamedTuple):
    use: tuple
    time: int
    family: str


class Group(NamedTuple):
    kind: str
    members: tuple


class Job(NamedTuple):
    phase: int
    todo: int  # an index into Rules.agendas: the steps not yet started
    at: str | None = None
    holds: tuple = ()  # (kind of room, resource), once for each unit
    left: int = 0  # time until the phase is over
    vehicle: int | None = None
    target: str | None = None


class State(NamedTuple):
    clock: int
    jobs: tuple
    # Where each vehicle last stood and for how long it has been free to drive; None while it has a job.
    vehicles: tuple
    # For each resource with setups: the last family on it and the working time since that part left, or None.
    setups: tuple


def brute_force(plant):
    """The least value of the plant's objective."""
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
        options = [(cost + rules.cost_of_a_unit(state), rules.a_unit_later(state))]
        options += [(cost, moved) for moved in rules.moves(state)]
        for total, following in options:
            if total < costs.get(following, math.inf):
                costs[following] = total
                bound = rules.bound(following)
                heapq.heappush(frontier, (total + bound, bound, next(newest_first), total, following))
    return math.inf


def whole(time):
    if time != int(time):
        raise ValueError(f"brute force needs whole times, not {time}")
    return int(time)


def replaced(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


def read_step(step, part, items):
    if "use" in step:
        use = tuple(step["use"]) if isinstance(step["use"], list) else (step["use"],)
        return Operation(use, whole(step["time"] + step.get("time_each", 0) * items), step.get("family", part))
    (kind,) = step.keys() & {"sequence", "one_of", "any_order"}
    return Group(kind, tuple(read_step(member, part, items) for member in step[kind]))


def read_window(window):
    start, end, every = (window["from"], window["to"], window.get("every")) if "to" in window else (*window, None)
    return whole(start), whole(end), whole(every or 0)


def first_operations(steps):
    """Each operation that may come first, with the steps that then remain."""
    if not steps:
        return
    first, rest = steps[0], steps[1:]
    if isinstance(first, Operation):
        yield first, rest
    elif first.kind == "sequence":
        yield from first_operations(first.members + rest)
    else:
        for index, member in enumerate(first.members):
            others = first.members[:index] + first.members[index + 1 :]
            later = (Group("any_order", others),) if first.kind == "any_order" and others else ()
            yield from first_operations((member, *later, *rest))


class Rules:
    def __init__(self, plant):
        self.objective = plant.get("objective", "makespan")
        self.resources = {name: resource or {} for name, resource in plant["resources"].items()}
        self.windows = {
            name: list(map(read_window, each.get("unavailable", []))) for name, each in self.resources.items()
        }
        self.with_setups = [name for name, resource in self.resources.items() if resource.get("setup")]
        self.transport = transport = plant.get("transport") or {}
        self.handling = whole(transport.get("handling", 0))
        self.last_stop = transport.get("exit", transport["depot"]) if transport.get("return_to_depot") else None
        # Plain memoising of pure functions.
        for name in ("choices", "room", "is_down", "trip", "longest_trip", "longest_setup", "time_alone", "time_from"):
            setattr(self, name, cache(getattr(self, name)))

        self.agendas, self.orders, jobs = [()], [], []
        for order in plant.get("orders", []):
            quantity, lot_size = order.get("quantity", 1), order.get("lot_size", 1)
            for made in range(0, quantity, lot_size):
                items = min(lot_size, quantity - made)
                steps = tuple(read_step(step, order["part"], items) for step in plant["parts"][order["part"]])
                jobs.append(Job(WAITING, self.agenda(steps), transport.get("depot")))
                self.orders.append(order)
        self.releases = [whole(order.get("release", 0)) for order in self.orders]
        self.dues = [whole(order["due"]) if "due" in order else None for order in self.orders]
        vehicles = tuple((station, 0) for station in transport.get("vehicles", {}).values())
        self.start = State(0, tuple(jobs), vehicles, (None,) * len(self.with_setups))

        # After the last date only the shifts tell one time from another, so the clock goes round from there.
        windows = [window for each in self.windows.values() for window in each]
        dues = [due for due in self.dues if due is not None and self.objective == "tardiness"]
        self.last_date = max([0, *self.releases, *dues, *(end for _, end, _ in windows)])
        self.cycle = math.lcm(*(every for *_, every in windows if every))

    # What the plant says

    def agenda(self, steps):
        if steps not in self.agendas:
            self.agendas.append(steps)
        return self.agendas.index(steps)

    def choices(self, todo):
        return [(operation, self.agenda(rest)) for operation, rest in first_operations(self.agendas[todo])]

    def room(self, place):
        kind, name = place
        return self.resources[name].get(*ROOM[kind])

    def is_down(self, name, clock):
        return any(
            start <= clock and ((clock - start) % every if every else clock - start) < end - start
            for start, end, every in self.windows[name]
        )

    def trip(self, origin, target):
        return 0 if origin == target else whole(self.transport["travel"][origin][target])

    def longest_trip(self, origin):
        return max(self.transport["travel"].get(origin, {}).values(), default=0)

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
        taken = Counter(place for job in state.jobs for place in job.holds)
        for index, job in enumerate(state.jobs):
            if job.phase in (WAITING, RIDING, DELIVERED) and not job.left and state.clock >= self.releases[index]:
                for moved, vehicles, setups in self.moves_of(job, state):
                    if all(
                        taken[place] - job.holds.count(place) + moved.holds.count(place) <= self.room(place)
                        for place in moved.holds
                    ):
                        moved, vehicles = self.settled(moved, vehicles)
                        yield State(state.clock, replaced(state.jobs, index, moved), vehicles, setups)

    def moves_of(self, job, state):
        """What a job could do next if there were room for it."""
        if job.phase == RIDING:
            holds = ()
            if job.target in self.resources:
                holds = (("in" if self.room(("in", job.target)) else "on", job.target),)
            yield Job(DROPPING, job.todo, job.target, holds, self.handling, job.vehicle), state.vehicles, state.setups
            return
        yield from self.starts(job, state)
        if job.phase == WAITING:
            if job.holds == (("on", job.at),):
                yield job._replace(holds=(("out", job.at),)), state.vehicles, state.setups
            yield from self.pickups(job, state)

    def starts(self, job, state):
        for operation, todo in self.choices(job.todo):
            host, setups = operation.use[0], state.setups
            if self.transport and job.at != host:
                continue
            if host in self.with_setups:
                index = self.with_setups.index(host)
                stays = job.phase == WAITING and job.holds == (("on", host),)
                if setups[index] and not stays:
                    family, passed = setups[index]
                    if passed < self.setup(host, family, operation.family):
                        continue
                setups = replaced(setups, index, (operation.family, 0))
            holds = tuple(("on", name) for name in operation.use)
            yield Job(WORKING, todo, host, holds, operation.time), state.vehicles, setups

    def pickups(self, job, state):
        targets = dict.fromkeys(operation.use[0] for operation, _ in self.choices(job.todo)) or [self.last_stop]
        for index, vehicle in enumerate(state.vehicles):
            if vehicle and vehicle[1] >= self.trip(vehicle[0], job.at):
                for target in targets:
                    if target != job.at:
                        lifting = Job(LIFTING, job.todo, job.at, job.holds, self.handling, index, target)
                        yield lifting, replaced(state.vehicles, index, None), state.setups

    def settled(self, job, vehicles):
        """End an operation, pickup or drop whose time is up."""
        if job.left:
            return job, vehicles
        if job.phase == WORKING:
            job = Job(WAITING, job.todo, job.at, job.holds[:1]) if job.todo or self.last_stop else Job(DONE, 0)
        elif job.phase == LIFTING:
            job = Job(RIDING, job.todo, None, (), self.trip(job.at, job.target), job.vehicle, job.target)
        elif job.phase == DROPPING:
            vehicles = replaced(vehicles, job.vehicle, (job.at, 0))
            job = Job(DELIVERED, job.todo, job.at, job.holds) if job.todo else Job(DONE, 0)
        return job, vehicles

    # What happens in one unit of time

    def a_unit_later(self, state):
        setups = list(state.setups)
        for index, host in enumerate(self.with_setups):
            not_left = any(
                job.phase in (WORKING, WAITING, LIFTING) and job.holds[:1] == (("on", host),) for job in state.jobs
            )
            if setups[index] and not not_left and not self.is_down(host, state.clock):
                family, passed = setups[index]
                setups[index] = (family, min(passed + 1, self.longest_setup(host)))
        vehicles = tuple(each and (each[0], min(each[1] + 1, self.longest_trip(each[0]))) for each in state.vehicles)
        jobs = []
        for job in state.jobs:
            if job.left:
                job, vehicles = self.settled(self.progressed(job, state.clock), vehicles)
            jobs.append(job)
        clock = state.clock + 1 if state.clock + 1 < self.last_date + self.cycle else self.last_date
        return State(clock, tuple(jobs), vehicles, tuple(setups))

    def progressed(self, job, clock):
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

    # What is still to pay, at the least

    def bound(self, state):
        alone = [self.time_alone(job) for job in state.jobs]
        if self.objective == "flow_time":
            return sum(alone)
        waits = [max(0, release - state.clock) for release in self.releases]
        if self.objective == "makespan":
            return max((wait + time for wait, time in zip(waits, alone, strict=True)), default=0)
        return sum(
            order.get("weight", 1) * max(0, wait + time - max(0, due - state.clock))
            for order, due, wait, time in zip(self.orders, self.dues, waits, alone, strict=True)
            if due is not None
        )

    def time_alone(self, job):
        """The job's own work, handling and loaded trips, along its quickest route."""
        if job.phase == DONE:
            return 0
        if job.phase == LIFTING:
            return job.left + self.trip(job.at, job.target) + self.handling + self.time_from(job.target, job.todo)
        if job.phase == RIDING:
            return job.left + self.handling + self.time_from(job.target, job.todo)
        return job.left + self.time_from(job.at, job.todo)

    def time_from(self, station, todo):
        if not todo:
            return self.transfer(station, self.last_stop or station)
        return min(
            self.transfer(station, operation.use[0]) + operation.time + self.time_from(operation.use[0], rest)
            for operation, rest in self.choices(todo)
        )

    def transfer(self, origin, target):
        return 2 * self.handling + self.trip(origin, target) if self.transport and origin != target else 0
