"""The open jobs of a floor, as the orders of a plant file whose time zero is now."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from copy import deepcopy
from itertools import count, takewhile
from typing import Any

from ..models.plans.action import Action
from ..models.plans.availability import Availability
from ..models.plans.desk import order_of
from ..models.plans.rules import Room, room_size
from ..models.plans.snapshot import Snapshot
from ..models.plans.states import JobState
from ..models.plans.waits import awaits_others, orders_ready
from ..models.schema.plant import Plant
from ..models.schema.routes import Task
from ..models.times import plain, ticks, units

Data = dict[str, Any]
# What a file cannot hold, each with the names of those that it is true of.
Notes = defaultdict[str, list[str]]

_USUAL = {"quantity": 1, "lot_size": 1, "due": None, "weight": 1, "release": 0}


class OpenOrders:
    """`data` is the rest of the file. The keys that are `left_out` are not used."""

    def __init__(self, plant: Plant, snapshot: Snapshot, data: Data, left_out: Container[str]) -> None:
        self._plant, self._snapshot, self._left_out, self._has_dates = plant, snapshot, left_out, "start" in data
        self._parts, self._taken, self._now = dict(data["parts"]), Counter[Room](), ticks(snapshot.now)
        operations = (each for each in snapshot.running.values() if each.kind == "process" and each.piece is None)
        self._running = {action.job: action for action in operations}
        self.notes: Notes = defaultdict(list)

    def write(self) -> Data:
        """Like jobs that have not begun stay one order. Each other job becomes an order of its own."""
        groups: dict[object, tuple[JobState, Data]] = {}
        open_jobs = [state for state in self._snapshot.jobs.values() if not state.say.cancelled]
        for state in sorted(open_jobs, key=lambda state: (state.job.id not in self._running, state.place == "vehicle")):
            job, terms = state.job, self._terms(state)
            is_single = job.items % 1 or terms.keys() & {"at", "done", "running", "fixed"}
            order = groups.setdefault(
                job.id if is_single else (order_of(job.id), *terms.values()), (state, {"quantity": 0} | terms)
            )[1]
            order["quantity"] += job.items
        states = [state for state, _ in groups.values()]
        names, parts, orders = self._names(states), defaultdict[str, list[str]](list), []
        for state in states:
            parts[state.job.order].append(names[state.job.id])
        for state, order in groups.values():
            after = [name for each in state.job.after for name in parts[each]] if self._awaits(state) else []
            given = {key: value for key, value in order.items() if key not in _USUAL or value != _USUAL[key]}
            orders.append({"id": names[state.job.id]} | given | ({"after": after} if after else {}))
        return {"parts": self._parts, "orders": orders}

    def _awaits(self, state: JobState) -> bool:
        """A job that is being picked up has begun."""
        return awaits_others(state) and all(each.job != state.job.id for each in self._snapshot.running.values())

    def _names(self, states: list[JobState]) -> dict[str, str]:
        """By the first job of each order. Another order cannot come after one that is named as a remake."""
        sizes, taken = Counter(order_of(state.job.id) for state in states), set(map(order_of, self._snapshot.jobs))
        awaited, names = {order for state in states for order in state.job.after}, {}
        for job in (state.job for state in states):
            name = order_of(job.id)
            if sizes[name] > 1 or (name != job.order and job.order in awaited):
                name = job.order + job.id.removeprefix(job.order).replace("#", "-").replace("~", "-")
                while name in taken:
                    name += "'"
                taken.add(name)
            names[job.id] = name
        return names

    def _terms(self, state: JobState) -> Data:
        job, say, notes, action = state.job, state.say, self.notes, self._running.get(state.job.id)
        action = None if "running" in self._left_out else action
        starts = ticks(job.release), orders_ready(self._snapshot, state), ticks(0 if action else say.until or 0)
        release = max(each for index, each in enumerate(starts) if each or not index)
        terms = {"part": job.part if action else self._part(state), "lot_size": job.items}
        terms |= {"due": None if job.due is None else self._time(ticks(job.due)), "weight": job.weight}
        terms |= {"release": self._time(release)} | self._whereabouts(state, action)
        ahead = {step: start for step, start in job.fixed if step not in (*state.done, action and action.step)}
        fixed = [
            {"step": step, "start": self._time(ticks(start))}
            for step, start in ahead.items()
            if ticks(start) >= self._now and "fixed" not in self._left_out
        ]
        for what, is_so in {
            "begin their present operation anew": state.visit or (job.id in self._running and not action),
            "are pinned or on hold, but free here": set(say.pins) - ahead.keys()
            or (say.held and (action or say.until is None)),
            "have a fixed step that is free here": len(fixed) < len(ahead),
            "are overdue, but due at 0 here": not self._has_dates
            and job.due is not None
            and ticks(job.due) < self._now,
        }.items():
            notes[what] += [job.id] * bool(is_so)
        return terms | ({"fixed": fixed} if fixed else {})

    def _time(self, time: int) -> float:
        return plain(units(time - self._now if self._has_dates else max(0, time - self._now)))

    def _part(self, state: JobState) -> str:
        """A file's wait counts in full from time zero. So a job that has had some of it gets a part with the rest."""
        job, route = state.job, state.route(self._plant)
        passed = self._now - ticks(self._snapshot.ended.get(job.id, 0))
        if not (state.done and route.waits and passed):
            return job.part
        steps, last = deepcopy(self._parts[job.part]), state.done[-1]
        waits = (_waits_after(steps, _operations(route.tasks[last])[-1], count(1)) or ([], False))[0]
        ahead = [task.step for task, _ in route.edges[state.stage(self._plant)]] or [None]
        whole, shortened = (
            max(sum(route.waits_between(last, step)) for step in ahead),
            sum(ticks(each["wait"]) for each in waits),
        )
        self.notes["begin a wait anew"] += [job.id] * (shortened < min(whole, passed))
        if not shortened:
            return job.part
        for each in waits:
            each["wait"], passed = (
                plain(units(max(0, ticks(each["wait"]) - passed))),
                max(0, passed - ticks(each["wait"])),
            )
        for operation in _all_operations(steps):
            operation.setdefault("family", job.part)
        self._parts[name := f"{job.part} ({job.id.replace('#', '-')})"] = steps
        return name

    def _whereabouts(self, state: JobState, action: Action | None) -> Data:
        """A plant file knows only stations. A job that has no room at its own is put back in the depot."""
        plant, route, taken = self._plant, state.route(self._plant), self._taken
        steps = [step for each in state.done for step in _operations(route.tasks[each])]
        done, depot = {"done": steps} if steps else {}, plant.transport and plant.transport.depot
        if action:
            taken.update(("unit", name) for name in self._snapshot.holders(action) if action.leader == action.id)
            return done | {"running": self._operation(action)}
        task = route.tasks[state.done[-1]] if state.done else None
        at, hosts = (
            state.bound_for if state.place == "vehicle" else state.at,
            plant.members(task.pool or task.host) if task else (),
        )
        last = at if at in hosts else next(iter(hosts), None)
        at = last if at not in plant.hosts and state.place != "new" else at  # it is on its last trip
        if depot and at and at in plant.hosts:
            rooms: list[Room] = [("input" if plant.hosts[at].input_buffer != 0 else "unit", at)]
            if at == last or at not in route.hosts(state.stage(plant)):
                rooms = [("output", at), ("unit", at)] if at == last else [("output", at)]
            room = next(
                (each for each in rooms if (size := room_size(plant, each)) is None or taken[each] < size), None
            )
            taken.update([room] if room else [])
            self.notes["have no room where they are, and are in the depot here"] += [state.job.id] * (room is None)
            at = at if room else depot
        return done | ({"at": at} if at and (steps or at != depot) else {})

    def _operation(self, action: Action) -> Data:
        snapshot, availability = self._snapshot, Availability(self._plant, self._snapshot)
        (time, work), holders = availability.work_left(action, snapshot), snapshot.holders(action)
        left = max(0, work - availability.calendar_of(action, snapshot).working_time(time, self._now))
        use = {"use": [*holders, *action.resources[len(holders) :]]} if self._plant.pools else {}
        return {"step": action.step, "left": plain(units(left))} | use


def _operations(task: Task) -> list[int]:
    """A visit to a cell is done whole. Which branches its pieces took no longer matters."""
    steps = [] if task.pieces else [task.step]
    for piece in task.pieces:
        stage = 0
        while edges := piece.route.edges[stage]:
            steps.append(edges[0][0].step)
            stage = edges[0][1]
    return steps


def _branches(step: Data) -> list[list[Data]]:
    if "sequence" in step:
        return [step["sequence"]]
    return step.get("pieces") or [[each] for each in step.get("one_of") or step.get("any_order") or ()]


def _all_operations(steps: list[Data]) -> Iterator[Data]:
    for step in steps:
        yield from [step] if "use" in step else (each for branch in _branches(step) for each in _all_operations(branch))


def _waits_after(steps: list[Data], wanted: int, numbers: Iterator[int]) -> tuple[list[Data], bool] | None:
    """Those that surely follow the operation with that number, if it is among the steps, and whether they end these."""
    for index, step in enumerate(steps):
        inner = (_waits_after(branch, wanted, numbers) for branch in _branches(step))
        found = ([], True) if "use" in step and next(numbers) == wanted else next(filter(None, inner), None)
        if found and (not found[1] or "any_order" in step):
            return found[0], False
        if found:
            waits = list(takewhile(lambda each: "wait" in each, steps[index + 1 :]))
            return found[0] + waits, index + 1 + len(waits) == len(steps)
    return None
