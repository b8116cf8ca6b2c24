"""A part's nested steps as a graph: each stage says which operations may come next, and where they lead."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from ..times import ticks
from .base import Fault
from .steps import AnyOrder, OneOf, Operation, Sequence, Step, branches

# An `any_order` of n branches has 2^n stages.
MOST_STAGES = 20_000


class Task(NamedTuple):
    """A numbered operation, with its times in ticks."""

    step: int
    id: str | None
    use: tuple[str, ...]
    family: str
    time: int
    time_each: int

    @property
    def host(self) -> str:
        return self.use[0]

    def duration(self, items: int) -> int:
        return self.time + self.time_each * items


# What is left to do, innermost group first: (group's index, its members still open).
_Agenda = tuple[tuple[int, range | tuple[int, ...]], ...]


class Route:
    """Stage 0 is the start. The stage with no edges is the end."""

    def __init__(self, part: str, steps: list[Step]) -> None:
        self.tasks: dict[int, Task] = {}
        self.edges: list[list[tuple[Task, int]]] = []
        self._part = part
        self._groups: list[tuple[type, list[Task | int]]] = []
        self._numbers = count(1)
        agendas: list[_Agenda] = [self._open(self._number(Sequence, steps))]
        stages = {agendas[0]: 0}
        for agenda in agendas:
            self.edges.append([])
            for task, rest in self._choices(agenda):
                if rest not in stages:
                    stages[rest] = len(agendas)
                    agendas.append(rest)
                self.edges[-1].append((task, stages[rest]))
            if len(agendas) > MOST_STAGES:
                cause = f"the route has more than {MOST_STAGES:,} stages (an any_order of n branches has 2^n)"
                raise Fault(cause, "parts", part)

    def after(self, stage: int, step: int) -> int:
        for task, following in self.edges[stage]:
            if task.step == step:
                return following
        raise ValueError(f"step {step} of {self._part} cannot come next")

    def stage(self, done: Iterable[int]) -> int:
        stage = 0
        for step in done:
            stage = self.after(stage, step)
        return stage

    def hosts(self, stage: int) -> list[str]:
        """Where the next operation may be."""
        return list(dict.fromkeys(task.host for task, _ in self.edges[stage]))

    def shortest_work(self) -> int:
        """The least processing time of one item, in ticks."""
        return self._shortest(len(self._groups) - 1)

    def _shortest(self, member: Task | int) -> int:
        if isinstance(member, Task):
            return member.duration(1)
        kind, members = self._groups[member]
        return (min if kind is OneOf else sum)(map(self._shortest, members))

    def _number(self, kind: type, steps: list[Step]) -> int:
        members: list[Task | int] = []
        for step in steps:
            if isinstance(step, Operation):
                family = step.family or self._part
                task = Task(next(self._numbers), step.id, step.use, family, ticks(step.time), ticks(step.time_each))
                self.tasks[task.step] = task
                members.append(task)
            else:
                members.append(self._number(type(step), branches(step)[1]))
        self._groups.append((kind, members))
        return len(self._groups) - 1

    def _open(self, group: int) -> _Agenda:
        return ((group, range(len(self._groups[group][1]))),)

    def _choices(self, agenda: _Agenda) -> Iterator[tuple[Task, _Agenda]]:
        if not agenda:
            return
        (group, open_members), outer = agenda[0], agenda[1:]
        kind, members = self._groups[group]
        for index in open_members[:1] if kind is Sequence else open_members:
            if kind is AnyOrder:
                left = tuple(other for other in open_members if other != index)
            else:
                left = () if kind is OneOf else open_members[1:]
            rest = ((group, left), *outer) if left else outer
            member = members[index]
            if isinstance(member, Task):
                yield member, rest
            else:
                yield from self._choices(self._open(member) + rest)
