"""From a solution to the actions of a plan."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...models.plans.action import Action, ActionKind
from ...models.times import TICKS_PER_UNIT, units
from ..compiled.tables import Table
from .evaluator import Evaluator
from .marked_net import MarkedNet
from .model import NONE
from .solution import DELIVER, DRIVE, EXIT, FETCH, OPERATE, PICK, SETUP, STORE, SWING, take


class Timed(NamedTuple):
    """The log of a plan in the order of time, in which every action is as early as its links allow."""

    actions: Table
    links: Table

    def completions(self, net: MarkedNet) -> list[int]:
        """When each job ends."""
        own = take(self.actions, (self.actions["kind"] < DRIVE) & (self.actions["token"] < len(net.jobs)))
        ends = np.zeros(len(net.jobs), dtype=np.int64)
        np.maximum.at(ends, own["token"], own["end"])
        return ends.tolist()


def retime(evaluator: Evaluator, entries: Table) -> Timed:
    """Each firing takes the unit that was free first, so that it waits for as little as it can if others are late."""
    return Timed(*evaluator.log(evaluator.spell_out(entries), spreads=True)[:2])


def to_actions(net: MarkedNet, timed: Timed) -> list[Action]:
    """The frozen actions, and then these."""
    new = list(_Namer(net).name(timed.actions))
    ids = np.array([action.id for action in (*net.frozen.actions, *new)], dtype=object)
    for at_start, field in enumerate(("after", "after_start")):
        links = take(timed.links, timed.links["cause"] % 2 == at_start)
        causes = ids[links["cause"] // 2].tolist()
        numbers, firsts = np.unique(links["action"], return_index=True)
        for number, (first, end) in zip(numbers.tolist(), pairwise([*firsts.tolist(), len(causes)]), strict=True):
            setattr(new[number], field, tuple(causes[first:end]))
    return [*net.frozen.actions, *new]


class _Namer:
    """An action's id tells its job's progress. Drives, setups and swings are counted on from the frozen ones."""

    def __init__(self, net: MarkedNet) -> None:
        model, state = net.model, net.frozen.state
        self._tasks, self._tokens = model.tasks, list(net.tokens)
        self._hosts, self._vehicles = list(model.hosts), list(model.vehicles)
        self._stands, self._positions = list(model.stands), list(model.positions)
        self._not_before = {each.job.id: units(net.frozen.not_before(each)) for each in net.jobs}
        self._visits = [each.visit for each in net.jobs]
        self._done = [len(each.done) for each in net.jobs] + [0] * (len(net.tokens) - len(net.jobs))
        for each in net.jobs:
            for piece in each.pieces:
                self._done[net.tokens[each.job.id, piece.number]] = len(piece.done)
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
            elif kind in (SETUP, SWING):
                action = self._preparation(kind, self._hosts[device], origin, target)
            else:
                action = self._handling(kind, token, device, origin, target, stays)
            action.start, action.end = start, end
            if kind < DRIVE:
                action.not_before = self._not_before[action.job or ""]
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

    def _preparation(self, kind: int, device: str, origin: int, target: int) -> Action:
        action = self._counted("setup" if kind == SETUP else "swing", device)
        if kind == SETUP:
            action.family = self._tasks[target].family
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
