"""The stages of a route, which depend only on how its steps are nested. Routes that are nested alike share them."""

from array import array
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple
from weakref import WeakValueDictionary

Kind = Literal["sequence", "one_of", "any_order"]


class Group(NamedTuple):
    """A member is the index of an earlier group or, as `~index`, that of a task."""

    kind: Kind
    members: tuple[int, ...]


class Edges(NamedTuple):
    """Those of a stage are from `first[stage]` to `first[stage + 1]`. Each has a task's index and the next stage."""

    first: "array[int]"
    tasks: "array[int]"
    targets: "array[int]"


# What is left to do: the innermost group, how far it is, and what comes after it. A sequence is at the index of its
# next member, and an `any_order` has a bit for each member that is done.
_Agenda = tuple[int, int, "_Agenda"] | None

# Counts stop here, so that an `any_order` of thousands does not make numbers of thousands of bits.
_MOST_DOUBLINGS = 40


class StageGraph:
    """The last of the `groups` is the whole route. The counts are known at once, and the edges are built on demand."""

    def __init__(self, groups: tuple[Group, ...]) -> None:
        self.groups = groups
        inner: list[int] = []  # for each group, the stages between its start and its end
        edges: list[int] = []
        for kind, members in groups:
            own_stages = sum([inner[member] for member in members if member >= 0])
            own_edges = sum([edges[member] if member >= 0 else 1 for member in members])
            if kind == "any_order":
                subsets = 2 ** min(len(members) - 1, _MOST_DOUBLINGS)
                own_stages, own_edges = subsets * (own_stages + 2) - 2, subsets * own_edges
            inner.append(own_stages + (len(members) - 1 if kind == "sequence" else 0))
            edges.append(own_edges)
        self.stage_count, self.edge_count = inner[-1] + 2, edges[-1]

    @cached_property
    def edges(self) -> Edges:
        edges = Edges(array("i", [0]), array("i"), array("i"))
        agendas: list[_Agenda] = [(len(self.groups) - 1, 0, None)]
        stages = {agendas[0]: 0}
        for agenda in agendas:
            for task, rest in self._choices(*agenda) if agenda else ():
                if (stage := stages.setdefault(rest, len(agendas))) == len(agendas):
                    agendas.append(rest)
                edges.tasks.append(task)
                edges.targets.append(stage)
            edges.first.append(len(edges.tasks))
        return edges

    def _choices(self, group: int, done: int, outer: _Agenda) -> Iterator[tuple[int, _Agenda]]:
        kind, members = self.groups[group]
        if kind == "sequence":
            choices = [(members[done], (group, done + 1, outer) if done + 1 < len(members) else outer)]
        elif kind == "one_of":
            choices = [(member, outer) for member in members]
        else:
            whole = (1 << len(members)) - 1
            choices = [
                (member, outer if more == whole else (group, more, outer))
                for index, member in enumerate(members)
                if (more := done | 1 << index) != done
            ]
        for member, rest in choices:
            if member < 0:
                yield ~member, rest
            else:
                yield from self._choices(member, 0, rest)


_graphs: WeakValueDictionary[tuple[Group, ...], StageGraph] = WeakValueDictionary()


def shared_graph(groups: tuple[Group, ...]) -> StageGraph:
    return _graphs.get(groups) or _graphs.setdefault(groups, StageGraph(groups))
