"""A part's nested steps as a graph: each stage says which operations may come next, and where they lead."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise, permutations
from typing import Any, NamedTuple

from ..times import TICKS_PER_UNIT, ticks
from .base import Fault, KeyPath
from .stages import Edges, Group, Kind, shared_graph
from .steps import Operation, Pieces, Step, Wait, WhenClosed, branches

# An `any_order` of n branches has 2^n stages.
MOST_STAGES = 20_000
# With more edges than this for each task, a route keeps no lists of its own.
_MOST_LISTED_EDGES = 8


class Piece(NamedTuple):
    """Pieces are numbered from 1 through the part."""

    number: int
    route: "Route"


class Task(NamedTuple):
    """A numbered operation, with its times in ticks.

    With `pieces`, it is a visit to the cell in `use`, and has the number of the first operation in it.
    An operation that names a `pool` first has one task for each member, as its host. Later names in `use` may be pools.
    """

    step: int
    id: str | None
    use: tuple[str, ...]
    family: str
    time: int
    time_each: int
    pieces: tuple[Piece, ...] = ()
    attended: int | None = None
    when_closed: WhenClosed = "pause"
    pool: str | None = None

    @property
    def host(self) -> str:
        return self.use[0]

    @property
    def batch_key(self) -> tuple[object, ...]:
        """Equal for operations that can share a batch."""
        return self.use, self.family, self.attended, self.when_closed

    def duration(self, items: float) -> int:
        """Rounded up to a tick."""
        return self.time - (-self.time_each * ticks(items) // TICKS_PER_UNIT) if self.time_each else self.time


class Shop(NamedTuple):
    """What routes need to know of their plant. `obstacle` says why a task can never be done, if so."""

    cell_of: Mapping[str, str]
    pools: Mapping[str, Sequence[str]]
    obstacle: Callable[[Task], str | None] | None = None


class _Wait(NamedTuple):
    """It comes before the `steps` if it `leads`, or else after them."""

    time: int
    steps: range
    leads: bool


class _EdgeView(Sequence[list[tuple[Task, int]]]):
    """Makes the list of a stage's edges when it is asked for."""

    def __init__(self, tasks: list[Task], edges: Edges) -> None:
        self._tasks = tasks
        self._first, self._indices, self._targets = edges

    def __len__(self) -> int:
        return len(self._first) - 1

    def __getitem__(self, stage: Any) -> Any:
        stage = range(len(self))[stage]
        own = slice(self._first[stage], self._first[stage + 1])
        return list(zip(map(self._tasks.__getitem__, self._indices[own]), self._targets[own], strict=True))


class Route:
    """Stage 0 is the start. The stage with no edges is the end.

    `tasks` are the route's own steps, visits included. `operations` are all that have a `use`, the pieces' included.
    Where a pool gives a step several, these have the first. `listed` has all, as the `graph` numbers them. The graph
    leaves out the branches that can never be done.
    """

    def __init__(self, part: str, steps: list[Step], shop: Shop, path: KeyPath = (), first: int = 1) -> None:
        self.tasks: dict[int, Task] = {}
        self.operations = self.tasks  # until a visit sets them apart
        self.listed: list[Task] = []
        self.pieces: dict[int, Piece] = {}
        self.waits: list[_Wait] = []
        self._part, self._shop, self._next = part, shop, first
        self._ways: dict[tuple[int, frozenset[int]], list[tuple[Task, int]]] = {}
        groups: list[Group] = []
        if isinstance(fault := self._number("sequence", steps, groups, path or ("parts", part)), Fault):
            raise fault
        self.graph = shared_graph(tuple(groups))
        if self.graph.stage_count > MOST_STAGES:
            cause = f"the route has more than {MOST_STAGES:,} stages (an any_order of n branches has 2^n)"
            raise Fault(cause, "parts", part)

    @cached_property
    def edges(self) -> Sequence[list[tuple[Task, int]]]:
        """For each stage, the tasks that may come next, each with the stage after it."""
        view = _EdgeView(self.listed, self.graph.edges)
        return list(view) if self.lists_its_edges else view

    @property
    def lists_its_edges(self) -> bool:
        return self.graph.edge_count <= _MOST_LISTED_EDGES * len(self.listed)

    @cached_property
    def is_whole(self) -> bool:
        """Whether the graph has just one task for each step."""
        return len(set(self.graph.edges.tasks)) == len(self.listed) == len(self.tasks)

    def task_on(self, step: int, host: str) -> Task:
        """The operation with that number, as that host does it."""
        task = self.operations[step]
        return task._replace(use=(host, *task.use[1:])) if task.pool else task

    def waits_between(self, last: int | None, following: int | None) -> tuple[int, int]:
        """The time that must pass after the one step, and then before the other. None is the start, or the end."""
        after = before = 0
        for time, steps, leads in self.waits:
            was_in, is_in = (last or 0) in steps, (following or 0) in steps
            after += time * (not leads and was_in and not is_in)
            before += time * (leads and is_in and not was_in)
        return after, before

    def may_wait_for(self, step: int) -> bool:
        """Whether a wait can come just before it."""
        return step in self._waited_for if self.waits else False

    @cached_property
    def _waited_for(self) -> set[int]:
        pairs = {(task.step, after) for edges in self.edges for task, after in edges} | {(None, 0)}
        return {
            task.step
            for last, stage in pairs
            for task, _ in self.edges[stage]
            if any(self.waits_between(last, task.step))
        }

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

    def hosts(self, stage: int, pins: Iterable[int] = ()) -> list[str]:
        """Where the next operation may be."""
        return list(dict.fromkeys(task.host for task, _ in self.ways(stage, pins)))

    def ways(self, stage: int, pins: Iterable[int]) -> list[tuple[Task, int]]:
        """The edges after which all the pinned operations can still be done. Pins of other routes are ignored."""
        wanted = frozenset(self.task_with(pin) for pin in pins if pin in self.operations)
        if not wanted:
            return self.edges[stage]
        if (stage, wanted) not in self._ways:
            self._ways[stage, wanted] = [edge for edge in self.edges[stage] if self._leads_through(edge, wanted)]
        return self._ways[stage, wanted]

    def number(self, name: str) -> int | None:
        """The number of the operation with that id or, failing that, that number."""
        named = (step for step, task in self.operations.items() if task.id == name)
        return next(named, None) or next((step for step in self.operations if str(step) == name), None)

    def shape(self) -> list[list[object]]:
        """Equal for two routes that work alike, whatever their numbers and ids."""
        return [
            [(*task[2:6], *task[7:], [piece.route.shape() for piece in task.pieces], stage) for task, stage in edges]
            for edges in self.edges
        ]

    def is_like(self, other: "Route") -> bool:
        """Whether the two have one shape, and number their steps alike from the first."""
        one, two = (
            [task.step - min(each.tasks) for edges in each.edges for task, _ in edges] for each in (self, other)
        )
        return one == two and self.shape() == other.shape()

    def shortest_work(self) -> int:
        """The least processing time of one item, in ticks."""
        return self._shortest(len(self.graph.groups) - 1)

    def most_tasks(self) -> int:
        """On any way from the start to the end."""
        counts: list[int] = []
        for kind, members in self.graph.groups:
            counts.append((max if kind == "one_of" else sum)([counts[each] if each >= 0 else 1 for each in members]))
        return counts[-1]

    def successions(self, origin: str, last_stop: str | None) -> list[tuple[list[str], list[str]]]:
        """Pairs of lists of stations, where a part may go from each of the one to each of the other."""
        pairs: list[tuple[list[str], list[str]]] = []
        first, last = self._ends(len(self.graph.groups) - 1, pairs)
        return [([origin], first), *pairs, (last, [last_stop] if last_stop else [])]

    def _ends(self, member: int, pairs: list[tuple[list[str], list[str]]]) -> tuple[list[str], list[str]]:
        """The hosts on which it may begin and end. Adds the successions within it to `pairs`."""
        if member < 0:
            return [self.listed[~member].host], [self.listed[~member].host]
        kind, members = self.graph.groups[member]
        ends = [self._ends(each, pairs) for each in members]
        if kind == "sequence":
            pairs += ((before[1], after[0]) for before, after in pairwise(ends))
            return ends[0][0], ends[-1][1]
        if kind == "any_order":
            pairs += ((before[1], after[0]) for before, after in permutations(ends, 2))
        first, last = (list(dict.fromkeys(chain.from_iterable(side))) for side in zip(*ends, strict=True))
        return first, last

    @cached_property
    def runs(self) -> list[list[list[Task]]] | None:
        """The route as runs, in turn, of choices, in any order, between single tasks. None if it is not that simple."""
        runs = [
            [self._spread(choice, "one_of") for choice in self._spread(run, "any_order")]
            for run in self._spread(len(self.graph.groups) - 1, "sequence")
        ]
        if any(member >= 0 for run in runs for choice in run for member in choice):
            return None
        return [[[self.listed[~member] for member in choice] for choice in run] for run in runs]

    def _spread(self, member: int, kind: Kind) -> list[int]:
        """A group of that kind as its members, or anything else as itself."""
        if member < 0:
            return [member]
        own_kind, members = self.graph.groups[member]
        if len(members) > 1 and own_kind != kind:
            return [member]
        if len(members) > 1 and kind == "any_order":  # one within it is done as a whole, so that stays a group
            return list(members)
        return [each for inner in members for each in self._spread(inner, kind)]

    def task_with(self, operation: int) -> int:
        """The route's own step that has this operation: the operation itself, or the cell visit that it is in."""
        return max(step for step in self.tasks if step <= operation)

    def _leads_through(self, edge: tuple[Task, int], steps: frozenset[int]) -> bool:
        first = edge[1], steps - {edge[0].step}
        todo, seen = [first], {first}
        for stage, left in todo:
            if not left:
                return True
            following = {(after, left - {task.step}) for task, after in self.edges[stage]} - seen
            seen |= following
            todo += following
        return False

    def _shortest(self, member: int) -> int:
        if member < 0:
            task = self.listed[~member]
            return task.duration(1) + sum(piece.route.shortest_work() for piece in task.pieces)
        kind, members = self.graph.groups[member]
        return (min if kind == "one_of" else sum)(map(self._shortest, members))

    def _number(self, kind: Kind, steps: list[Step], groups: list[Group], path: KeyPath) -> int | Fault:
        """The index of the group, or why it can never be done."""
        members: list[int | Fault] = []
        first = last = self._next
        leading = 0
        for index, step in enumerate(steps):
            if isinstance(step, Wait):
                if kind != "sequence":
                    raise Fault(f"a branch of a {kind} needs an operation; put the wait in a sequence", *path, index)
                if members and step.wait:
                    self.waits.append(_Wait(ticks(step.wait), range(last, self._next), leads=False))
                leading += 0 if members else ticks(step.wait)
                continue
            last = self._next
            if isinstance(step, Operation):
                members.append(self._number_operation(step, groups, path, index))
            elif isinstance(step, Pieces):
                members.append(self._number_visit(step, (*path, index, "pieces")))
            else:
                key, inner = branches(step)
                members.append(self._number(key, inner, groups, (*path, index, key)))
        if not members:
            raise Fault("these steps are only waits, and need an operation", *path)
        if leading:
            self.waits.append(_Wait(leading, range(first, self._next), leads=True))
        return _grouped(kind, members, groups)

    def _number_operation(self, step: Operation, groups: list[Group], path: KeyPath, index: int) -> int | Fault:
        number, self._next, use, obstacle = self._next, self._next + 1, step.use, self._shop.obstacle
        attended = None if step.attended is None or len(use) == 1 else ticks(step.attended)
        terms = step.family or self._part, ticks(step.time), ticks(step.time_each), (), attended, step.when_closed
        if use[0] in self._shop.pools:
            tasks = [Task(number, step.id, (host, *use[1:]), *terms, use[0]) for host in self._shop.pools[use[0]]]
        else:
            tasks = [Task(number, step.id, use, *terms)]
        self.tasks[number] = self.operations[number] = tasks[0]
        members: list[int | Fault] = []
        for task in tasks:
            cause = obstacle and obstacle(task)
            members.append(Fault(cause, *path, index, "use") if cause else ~len(self.listed))
            self.listed.append(task)
        return members[0] if len(members) == 1 else _grouped("one_of", members, groups)

    def _number_visit(self, visit: Pieces, path: KeyPath) -> int:
        if self.operations is self.tasks:
            self.operations = self.tasks.copy()
        routes = []
        for index, steps in enumerate(visit.pieces):
            routes.append(route := Route(self._part, steps, self._shop, (*path, index), self._next))
            self.operations.update(route.operations)
            self._next += len(route.operations)
        pieces = tuple(Piece(number, route) for number, route in enumerate(routes, len(self.pieces) + 1))
        self.pieces.update((piece.number, piece) for piece in pieces)
        first = min(routes[0].operations)
        task = self.tasks[first] = Task(
            first, None, (self._shop.cell_of[routes[0].listed[0].host],), self._part, 0, 0, pieces
        )
        self.listed.append(task)
        return ~(len(self.listed) - 1)


def _grouped(kind: Kind, members: list[int | Fault], groups: list[Group]) -> int | Fault:
    possible = tuple([member for member in members if not isinstance(member, Fault)])
    if len(possible) < (1 if kind == "one_of" else len(members)):
        return next(member for member in members if isinstance(member, Fault))
    groups.append(Group(kind, possible))
    return len(groups) - 1
