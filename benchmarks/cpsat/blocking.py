"""Shops without buffers: a part holds its machine until it takes the next, and no two parts swap.

PyJobShop can state blocking, but it lets parts swap. Here each move has a turn as well as a time, and a part can take
a place only in a later turn than the one that frees it. There are two exact ways to say so.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from itertools import combinations, pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpSolver, IntervalVar, IntVar, LiteralT

from retakt.models import Plant, Schedule

from .formulation import LIGHT_PRESOLVE, Choice, Formulation, HintedModel, Offer, Option, require, sequences
from .insertion import Passage, insert_jobs

# A flag for each pair of stays proves small shops much sooner, but is slow to improve large ones.
MOST_STAYS_FOR_PAIRS = 150


class Move(NamedTuple):
    time: IntVar
    turn: IntVar


class Stay(NamedTuple):
    """A part on one of the machines of a choice. `first` is when it enters in the first plan."""

    enter: Move
    leave: Move
    chosen: dict[Option, IntVar]
    first: int


def formulate(plant: Plant, offer: Offer) -> Formulation:
    require(all(each.output_buffer == 0 for each in plant.resources.values()), "no buffers at all")
    work = sequences(plant)
    first = insert_jobs(plant, work)
    offer(_schedule(first))
    single = all(each.capacity == 1 for each in plant.resources.values())
    small = sum(map(len, work.values())) <= MOST_STAYS_FOR_PAIRS
    shop = (ByPairs if single and small else BySlices)(plant, work, first)
    return Formulation(shop.model, shop.read, LIGHT_PRESOLVE)


def _schedule(plan: dict[str, Passage]) -> Schedule:
    rows = [
        option.row(job, enter, leave)
        for job, passage in plan.items()
        for option, (enter, leave) in zip(passage.options, pairwise(passage.times), strict=True)
    ]
    return Schedule(makespan=max(row.end for row in rows), operations=rows)


class BlockingShop(ABC):
    def __init__(self, plant: Plant, work: dict[str, list[Choice]], first: dict[str, Passage]) -> None:
        self.first = first
        self.horizon = max(passage.times[-1] for passage in self.first.values())
        self.capacity = {name: resource.capacity for name, resource in plant.resources.items()}
        self.model = HintedModel()
        self.makespan = self.model.number(0, self.horizon, self.horizon)
        self.stays = {job: self._add_job(route, self.first[job]) for job, route in work.items()}
        guests: dict[str, list[tuple[Stay, Option]]] = defaultdict(list)
        alike: dict[object, list[list[Stay]]] = defaultdict(list)
        for job in plant.jobs():
            alike[job.part, job.items].append(self.stays[job.id])
            for stay in self.stays[job.id]:
                for option in stay.chosen:
                    guests[option.machine].append((stay, option))
        for machine, own in guests.items():
            self._share(self.capacity[machine], own)
            # Implied, but it tells the solver early how to spread the choices.
            load = sum(option.time * stay.chosen[option] for stay, option in own)
            self.model.add(load <= self.capacity[machine] * self.makespan)
        for jobs in alike.values():
            self._keep_in_order(jobs)
        self.model.minimize(self.makespan)

    @abstractmethod
    def _new_turn(self, time: IntVar, first: int) -> IntVar:
        """The turn of a move at this time, which is `first` in the first plan."""

    @abstractmethod
    def _share(self, capacity: int, guests: list[tuple[Stay, Option]]) -> None:
        """Keeps one machine from being overfull, at any time or turn."""

    def _add_job(self, route: list[Choice], first: Passage) -> list[Stay]:
        model, moves, stays = self.model, [], []
        for first_time in first.times:
            time = model.number(0, self.horizon, first_time)
            moves.append(Move(time, self._new_turn(time, first_time)))
        for index, (enter, leave) in enumerate(pairwise(moves)):
            chosen = {option: model.flag(option == first.options[index]) for option in route[index]}
            model.add_exactly_one(chosen.values())
            end = enter.time + sum(option.time * flag for option, flag in chosen.items())
            model.add(leave.time == end if leave is moves[-1] else leave.time >= end)
            model.add(enter.turn < leave.turn)
            stays.append(Stay(enter, leave, chosen, first.times[index]))
        model.add(self.makespan >= moves[-1].time)
        return stays

    def _keep_in_order(self, jobs: list[list[Stay]]) -> None:
        """Like jobs on one machine can trade names, so none need overtake another until their ways may part."""
        for earlier, later in pairwise(jobs):
            self._no_later(earlier[0].enter, later[0].enter)
        for line in zip(*jobs, strict=True):
            if len(line[0].chosen) > 1:
                return
            (option,) = line[0].chosen
            for ahead, behind in pairwise(line):
                self._no_later(ahead.leave, behind.leave)
            for ahead, behind in zip(line, line[self.capacity[option.machine] :], strict=False):
                self._make_way(ahead, behind)

    def _no_later(self, one: Move, other: Move) -> None:
        self.model.add(one.time <= other.time)
        self.model.add(one.turn <= other.turn)

    def _make_way(self, ahead: Stay, behind: Stay, *conditions: LiteralT) -> None:
        self.model.add(ahead.leave.time <= behind.enter.time).only_enforce_if(conditions)
        self.model.add(ahead.leave.turn < behind.enter.turn).only_enforce_if(conditions)

    def read(self, solver: CpSolver) -> Schedule:
        plan = {}
        for job, stays in self.stays.items():
            options = tuple(option for stay in stays for option, flag in stay.chosen.items() if solver.value(flag))
            moves = [stays[0].enter, *(stay.leave for stay in stays)]
            plan[job] = Passage(options, [solver.value(move.time) for move in moves])
        return _schedule(plan)


class ByPairs(BlockingShop):
    """For single machines. Turns only rank the moves, so that the order on the machines closes no circle."""

    def _new_turn(self, time: IntVar, first: int) -> IntVar:
        first_times = [each for passage in self.first.values() for each in passage.times]
        return self.model.number(0, len(first_times), sum(each < first for each in first_times))

    def _share(self, capacity: int, guests: list[tuple[Stay, Option]]) -> None:
        for (one, its_option), (other, other_option) in combinations(guests, 2):
            both_here = one.chosen[its_option], other.chosen[other_option]
            one_is_ahead = self.model.flag(one.first < other.first)
            self._make_way(one, other, one_is_ahead, *both_here)
            self._make_way(other, one, ~one_is_ahead, *both_here)


class BySlices(BlockingShop):
    """For any capacity. Turns are slices of a unit of time, and a part that moves holds both machines for one."""

    @property
    def slices(self) -> int:
        """Enough for every part in the shop to move alone, and then for new ones to come in."""
        return sum(self.capacity.values()) + 1

    def _new_turn(self, time: IntVar, first: int) -> IntVar:
        turn = self.model.number(0, (self.horizon + 1) * self.slices, first * self.slices)
        self.model.add_linear_constraint(turn - self.slices * time, 0, self.slices - 1)
        return turn

    def _share(self, capacity: int, guests: list[tuple[Stay, Option]]) -> None:
        model = self.model
        in_turns: list[IntervalVar] = []
        in_time: list[IntervalVar] = []  # implied, but it prunes whole units at once
        for (enter, leave, chosen, _), option in guests:
            here = chosen[option]
            time = model.number(option.time, self.horizon, option.time)
            in_time.append(model.new_optional_interval_var(enter.time, time, leave.time, here, ""))
            fewest = (option.time - 1) * self.slices + 2
            turns = model.number(fewest, (self.horizon + 1) * self.slices, option.time * self.slices + 1)
            in_turns.append(model.new_optional_interval_var(enter.turn, turns, leave.turn + 1, here, ""))
        for intervals in (in_turns, in_time):
            if capacity == 1:
                model.add_no_overlap(intervals)
            else:
                model.add_cumulative(intervals, [1] * len(intervals), capacity)
