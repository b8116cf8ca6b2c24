"""From a solution to the actions of a plan."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...models.plans.action import Action, ActionKind, Handover
from ...models.plans.waits import awaits_others
from ...models.times import TICKS_PER_UNIT, units
from ..compiled.tables import Table
from .evaluator import Evaluator, Logged, batch_leaders
from .marked_net import MarkedNet
from .model import NONE
from .solution import CHARGE, DELIVER, DRIVE, EXIT, FETCH, OPERATE, PICK, SETUP, STORE, SWING, take


def retime(evaluator: Evaluator, entries: Table) -> Logged:
    """Each firing takes the unit that was free first, so that it waits for as little as it can if others are late."""
    return evaluator.log(evaluator.spell_out(entries), spreads=not evaluator.keeps_order)


def to_actions(net: MarkedNet, timed: Logged) -> list[Action]:
    """The frozen actions, and then these."""
    new = list(_Namer(net).name(timed.actions))
    ids = np.array([action.id for action in (*net.frozen.actions, *new)], dtype=object)
    for at_start, field in enumerate(("after", "after_start")):
        links = take(timed.links, timed.links["cause"] % 2 == at_start)
        causes = ids[links["cause"] // 2].tolist()
        numbers, firsts = np.unique(links["action"], return_index=True)
        for number, (first, end) in zip(numbers.tolist(), pairwise([*firsts.tolist(), len(causes)]), strict=True):
            setattr(new[number], field, tuple(causes[first:end]))
    if net.model.has_crews:
        _add_crews(net, new, timed.crews)
    if any(state.job.after for state in net.jobs):
        _link_orders(net, new)
    if net.model.has_crews:
        _link_batches(new, batch_leaders(net.model.arrays, timed.actions))
    return [*net.frozen.actions, *new]


def _add_crews(net: MarkedNet, actions: list[Action], crews: Table) -> None:
    names, last = list(net.model.hosts), NONE
    for number, time, former, member in crews.tolist():
        action = actions[number]
        if former == NONE:
            action.resources = (*action.resources[: 1 if number != last else None], names[member])
        else:
            action.handovers += (Handover(units(time), names[former], names[member]),)
        last = number


def _link_orders(net: MarkedNet, actions: list[Action]) -> None:
    """The first action of a job that comes after other orders waits for the last of each of their jobs."""
    waiting = {state.job.id: state.job.after for state in net.jobs if awaits_others(state)}
    jobs = {
        job.id: job.order for job in (*(each for each, _ in net.frozen.completions), *(state.job for state in net.jobs))
    }
    lasts: dict[str, dict[str, str]] = {order: {} for after in waiting.values() for order in after}
    for number, action in enumerate((*net.frozen.actions, *actions), -len(net.frozen.actions)):
        if action.job in jobs and action.piece is None:
            if number >= 0 and (orders := waiting.pop(action.job, ())):
                action.after = tuple(
                    dict.fromkeys((*action.after, *(name for each in orders for name in lasts[each].values())))
                )
            if jobs[action.job] in lasts:
                lasts[jobs[action.job]][action.job] = action.id


def _link_batches(actions: list[Action], leaders: Table) -> None:
    """The first of a batch waits for all that any of them does, and the others only for its start."""
    batches: dict[int, list[Action]] = {}
    for index in np.flatnonzero(leaders >= 0).tolist():
        batches.setdefault(int(leaders[index]), []).append(actions[index])
    for first, *others in (each for each in batches.values() if len(each) > 1):
        first.batch = tuple(each.id for each in (first, *others))
        first.after = tuple(dict.fromkeys(name for each in (first, *others) for name in each.after))
        for action in others:
            action.resources, action.handovers, action.batch = first.resources, first.handovers, first.batch
            action.after_start = (first.id,)


class _Namer:
    """An action's id tells its job's progress. Drives, charges, setups and swings count on from the frozen ones."""

    def __init__(self, net: MarkedNet) -> None:
        model, state = net.model, net.frozen.state
        self._tasks, self._tokens = model.tasks, list(net.tokens)
        self._hosts, self._vehicles = list(model.hosts), list(model.vehicles)
        self._stands, self._positions = list(model.stands), list(model.positions)
        self._not_before = {each.job.id: units(net.frozen.not_before(each)) for each in net.jobs}
        self._fixed = {(each.job.id, step): start for each in net.jobs for step, start in each.job.fixed}
        self._visits = [each.visit for each in net.jobs]
        self._done = [len(each.done) for each in net.jobs] + [0] * (len(net.tokens) - len(net.jobs))
        for each in net.jobs:
            for piece in each.pieces:
                self._done[net.tokens[each.job.id, piece.number]] = len(piece.done)
        self._charges = dict(state.charges)
        self._counts = {name: mover.drives for name, mover in (state.vehicles | state.cranes).items()}
        self._counts |= {host: setup.setups for host, setup in state.setups.items()}

    def name(self, logged: Table) -> Iterator[Action]:
        times = ((logged[field] / TICKS_PER_UNIT).tolist() for field in ("start", "end"))
        fields = (
            logged[field].tolist() for field in ("kind", "token", "device", "origin", "target", "caller", "stays")
        )
        for start, end, kind, token, device, origin, target, caller, stays in zip(*times, *fields, strict=True):
            if kind == OPERATE:
                action = self._operation(token, target, stays)
            elif kind == DRIVE:
                action = self._drive(token, self._vehicles[device], origin, target, caller)
            elif kind == CHARGE:
                action = self._charge(self._vehicles[device], origin, target)
            elif kind in (SETUP, SWING):
                action = self._preparation(kind, self._hosts[device], origin, target)
            else:
                action = self._handling(kind, token, device, origin, target, stays)
            action.start, action.end = start, end
            if kind < DRIVE:
                action.not_before = self._not_before[action.job or ""]
                if self._fixed and action.kind == "process":
                    action.not_before = max(action.not_before, self._fixed.get((action.job or "", action.step or 0), 0))
            yield action

    def _operation(self, token: int, operation: int, stays: bool) -> Action:
        (job, piece), (step, _, use, _, _, _, pieces, *_) = self._tokens[token], self._tasks[operation]
        if pieces:
            self._visits[token] = step
            return Action(f"enter:{job}:{step}", "enter", use[0], job, step, use)
        self._done[token] += 1
        return Action(f"process:{job}:{step}", "process", use[0], job, step, use, stays, piece)

    def _drive(self, load: int, vehicle: str, origin: int, target: int, caller: int) -> Action:
        action = self._counted("drive", vehicle)
        action.origin, action.target = self._stands[origin], self._stands[target]
        if load != NONE:
            action.job = self._tokens[load][0]
        if caller != NONE:
            action.called_by = self._tokens[caller][0]
            action.not_before = self._not_before[action.called_by]
        return action

    def _charge(self, vehicle: str, stand: int, time: int) -> Action:
        count = self._charges[vehicle] = self._charges.get(vehicle, 0) + 1
        return Action(f"charge:{vehicle}:{count}", "charge", vehicle, origin=self._stands[stand], time=units(time))

    def _preparation(self, kind: int, device: str, origin: int, target: int) -> Action:
        action = self._counted("setup" if kind == SETUP else "swing", device)
        if kind == SETUP:
            action.family, action.resources = (
                self._tasks[target].family,
                () if origin == NONE else (device, self._hosts[origin]),
            )
        else:
            action.origin, action.target = self._positions[origin], self._positions[target]
        return action

    def _counted(self, kind: ActionKind, device: str) -> Action:
        count = self._counts[device] = self._counts[device] + 1
        return Action(f"{kind}:{device}:{count}", kind, device)

    def _handling(self, kind: int, token: int, device: int, origin: int, target: int, stays: bool) -> Action:
        (job, piece), done, hosts = self._tokens[token], self._done[token], self._hosts
        if kind == FETCH:
            vehicle = self._vehicles[device]
            return Action(f"pickup:{job}:{done}", "pickup", vehicle, job, origin=hosts[origin], target=hosts[target])
        if kind == DELIVER:
            return Action(f"drop:{job}:{done}", "drop", self._vehicles[device], job, target=hosts[target])
        if kind == STORE:
            return Action(f"store:{job}:{done}", "store", hosts[device], job)
        cell = hosts[device]
        if kind == EXIT:
            self._done[token] += 1
            return Action(f"exit:{job}:{self._visits[token]}", "exit", cell, job, self._visits[token], (cell,), stays)
        if kind == PICK:
            at = "in" if origin == device else hosts[origin]
            return Action(f"pick:{job}:{piece}.{done}", "pick", cell, job, piece=piece, origin=at)
        at = "out" if target == NONE else hosts[target]
        return Action(f"place:{job}:{piece}.{done}", "place", cell, job, piece=piece, target=at)
