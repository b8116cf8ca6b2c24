"""The transitions of a visit to a cell: a bucket enters, the crane takes each piece round, and the bucket exits.

Pieces of like buckets must not pair up, or a slot would come free too soon. So each bucket in a cell is one of a few
copies of its kind, with places of its own. It takes the lowest free copy, which leaves the search no choice to make.
"""

from collections import Counter
from collections.abc import Iterable

from ..plans.states import JobState, PieceState
from ..schema.routes import Piece, Task
from ..times import ticks
from .job_flow import after_task
from .net import Load, Place, Transition
from .situations import Builder, Decision, JobClass, JobPosition
from .twins import twin_machines


class CellFlow:
    def __init__(self, builder: Builder, jobs: Iterable[tuple[JobClass, JobState]]) -> None:
        self._builder, self._plant = builder, builder.plant
        jobs = [(_unpinned(kind), state) for kind, state in jobs]
        self._job_counts = Counter(kind for kind, _ in jobs)
        self._inside: Counter[tuple[JobClass, int]] = Counter()
        self._copy_of: dict[str, int] = {}
        for kind, state in jobs:
            if state.visit is not None:
                self._copy_of[state.job.id] = self._inside[kind, state.visit]
                self._inside[kind, state.visit] += 1
        self._copy_places: dict[tuple[JobClass, int], list[tuple[int, int]]] = {}
        self._back_places: dict[int, int] = {}
        self._twins = twin_machines(builder.timeline)

    def bucket_at(self, kind: JobClass, state: JobState) -> JobPosition:
        route = state.route(self._plant)
        task = route.tasks[state.visit or 0]
        return self._bucket(kind, task, route.after(state.stage(self._plant), task.step), self._copy_of[state.job.id])

    def piece_at(self, kind: JobClass, state: JobState, piece: PieceState) -> int:
        """The place that the piece is in."""
        route = state.route(self._plant)
        bucket = self._builder.place(self.bucket_at(kind, state))
        if piece.place == "back":
            return self._back(bucket)
        fresh = self._fresh(kind, route.tasks[state.visit or 0], route.pieces[piece.number], bucket)
        stage = state.stage(self._plant, piece.number)
        if piece.place == "host":
            last = route.operations[piece.done[-1]]
            return self._builder.place(self._builder.on_host(fresh, last, stage)._replace(kind=fresh.kind))
        return self._builder.place(fresh._replace(stage=stage, place=piece.place, at=piece.at or fresh.at))

    def add_entries(self, now: JobPosition, edge: int, task: Task, stage: int) -> None:
        builder, copies = self._builder, self._copies(now.kind, task)
        cell = self._plant.cells[task.host]
        # No bucket is out again before its slowest piece has been picked, made and put back.
        stay = max(piece.route.shortest_work() for piece in task.pieces) + 4 * ticks(cell.handle)
        for copy in range(max(1, len(copies))):
            bucket = builder.place(self._bucket(now.kind, task, stage, copy))
            inputs, outputs = builder.taking(now, task)
            if copies:
                inputs += [copies[copy][0], *(busy for _, busy in copies[:copy])]
                outputs += [(busy, 0) for _, busy in copies[: copy + 1]]
            outputs += [(builder.place(self._fresh(now.kind, task, piece, bucket)), 0) for piece in task.pieces]
            load = Load(builder.equipment.resources[task.host], stay)
            transition = Transition(builder.place(now), bucket, stay, tuple(inputs), tuple(outputs), loads=(load,))
            builder.add(Decision("operate", edge), transition)

    def add_exit(self, now: JobPosition) -> None:
        builder = self._builder
        task, bucket = builder.route(now).tasks[now.visit or 0], builder.place(now)
        after = after_task(builder, now, task, now.stage)
        inputs = [self._back(bucket)] * len(task.pieces)
        outputs = [] if after and after.place == "host" else list(builder.leaving(now, 0))
        if copies := self._copies(now.kind, task):
            inputs.append(copies[now.copy][1])
            outputs.append((copies[now.copy][0], 0))
        builder.add(Decision("exit"), Transition(bucket, builder.place(after), 0, tuple(inputs), tuple(outputs)))

    def add_piece_moves(self, now: JobPosition) -> None:
        builder, ways = self._builder, self._builder.ways(now)
        cell = self._plant.cell_of.get(now.at or "", now.at or "")
        if now.place == "gripper":
            for machine in dict.fromkeys(task.host for _, task, _ in ways) or ("out",):
                self._add_placing(now, cell, machine)
            return
        for edge, task, stage in ways:
            if task.host == now.at:
                builder.add_operation(now, edge, task, builder.on_host(now, task, stage))
        if now.place != "delivered":
            self._add_picking(now, cell)

    def _add_picking(self, now: JobPosition, cell: str) -> None:
        builder, handle = self._builder, ticks(self._plant.cells[cell].handle)
        origin = "in" if now.place == "bucket" else now.at or ""
        # The machine is of no use before the crane is free again, but its setup can begin at once.
        outputs = [(place, handle * (index == 0)) for index, (place, _) in enumerate(builder.leaving(now, 0))]
        target = builder.place(now._replace(place="gripper", at=cell, family=None))
        move = Transition(
            builder.place(now), target, handle, (builder.equipment.cranes[cell].grippers,), tuple(outputs)
        )
        builder.add(Decision("pick", origin=origin), self._by_crane(move, cell, origin))

    def _add_placing(self, now: JobPosition, cell: str, at: str) -> None:
        builder, handle = self._builder, ticks(self._plant.cells[cell].handle)
        hand = ((builder.equipment.cranes[cell].grippers, 0),)
        if at == "out":
            move = Transition(builder.place(now), self._back(now.bucket), handle, (), hand)
        else:
            target, opens = (
                builder.place(now._replace(place="delivered", at=at)),
                builder.timeline.availability.repaired(at),
            )
            move = Transition(builder.place(now), target, handle, builder.rooms("delivered", at), hand, earliest=opens)
            if twin := self._twins.get(at):
                move = move._replace(unless=builder.equipment.rooms["unit", twin])
        builder.add(Decision("place", target=at), self._by_crane(move, cell, at))

    def _by_crane(self, move: Transition, cell: str, at: str) -> Transition:
        equipment, position = self._builder.equipment, self._plant.cells[cell].position(at)
        crane = equipment.cranes[cell]
        resources = [crane.resource, *([] if at in ("in", "out") else [equipment.resources[at]])]
        return move._replace(
            outputs=(*move.outputs, (crane.positions[position], move.duration)),
            lead=crane.leads[position],
            loads=tuple(Load(resource, move.duration) for resource in resources),
        )

    def _bucket(self, kind: JobClass, task: Task, stage: int, copy: int) -> JobPosition:
        inside = (step for piece in task.pieces for step in piece.route.operations)
        return JobPosition(kind.having_done(*inside), stage, "cell", task.host, visit=task.step, copy=copy)

    def _fresh(self, kind: JobClass, visit: Task, piece: Piece, bucket: int) -> JobPosition:
        """A piece that is still in its bucket. Like pieces share their places."""
        pins = kind.pins.intersection(piece.route.operations)
        if not pins:
            piece = next(other for other in visit.pieces if other is piece or other.route.is_like(piece.route))
        return JobPosition(kind._replace(pins=pins), 0, "bucket", visit.host, bucket=bucket, piece=piece.number)

    def _back(self, bucket: int) -> int:
        if bucket not in self._back_places:
            place = Place(("back", bucket), piece_of=bucket, contested=False)
            self._back_places[bucket] = self._builder.net.add_place(place)
        return self._back_places[bucket]

    def _copies(self, kind: JobClass, visit: Task) -> list[tuple[int, int]]:
        """For each copy, the places that say that it is free, and that it is busy. None if one copy is enough."""
        kind, net, now = _unpinned(kind), self._builder.net, [self._builder.timeline.earliest]
        if (kind, visit.step) not in self._copy_places:
            count, busy = (
                min(self._plant.cells[visit.host].slots, self._job_counts[kind]),
                self._inside[kind, visit.step],
            )
            self._copy_places[kind, visit.step] = [
                (
                    net.add_place(Place(("free", kind, visit.step, copy), contested=False), now * (copy >= busy)),
                    net.add_place(Place(("busy", kind, visit.step, copy), contested=False), now * (copy < busy)),
                )
                for copy in range(count if count > 1 else 0)
            ]
        return self._copy_places[kind, visit.step]


def _unpinned(kind: JobClass) -> JobClass:
    return kind._replace(pins=frozenset())
