"""Work that has no way forward, because something that it needs is broken or held with no known end."""

from collections import Counter
from collections.abc import Iterable

from ..layouts.layout import Closed
from ..schema.plant_data import REMAKE
from ..schema.routes import Route, Task
from ..times import ticks
from .rules import SOME_DAY, Room, room_held, room_size
from .states import JobState
from .timeline import Timeline
from .waits import awaits_others


def has_open_ends(timeline: Timeline) -> bool:
    state = timeline.state
    return any(down.end is None for down in (*state.downtimes, *timeline.broken_units)) or any(
        map(_is_held_for_now, state.jobs.values())
    )


def closed_nodes(timeline: Timeline) -> Closed:
    """The nodes and segments that are broken with no known end, and the nodes with such a vehicle on them."""
    transport, state = timeline.plant.transport, timeline.state
    if transport is None or transport.layout is None:
        return frozenset()
    broken = {down.device for down in state.downtimes if down.end is None}
    places = (state.vehicles[name].at if name in state.vehicles else name for name in broken)
    ways = (way for name in broken for way in transport.segments_named.get(name, ()))
    return frozenset([*(place for place in places if place in transport.layout.segments), *ways])


def cut_off_stations(timeline: Timeline) -> set[str]:
    """Those that closed nodes part from the greater number of stations."""
    transport, closed = timeline.plant.transport, closed_nodes(timeline)
    if transport is None or transport.layout is None or not closed:
        return set()
    stations = {name: node for name, node in transport.stations.items() if node not in closed}
    ways = {node: transport.layout.times_to(node, closed) for node in stations.values()}
    groups = (
        {name for name, other in stations.items() if node in ways[other] and other in ways[node]} for node in ways
    )
    return set(transport.stations) - max(groups, key=len, default=set())


def station_openings(timeline: Timeline) -> dict[str, int]:
    """No vehicle can be at a station sooner, because its node or every way to it is out of order."""
    transport, state, repaired = timeline.plant.transport, timeline.state, timeline.availability.repaired
    if transport is None or (layout := transport.layout) is None or not state.downtimes:
        return {}
    closures: dict[str | tuple[str, str], int] = {
        place: repaired(down.device)
        for down in state.downtimes
        for place in (
            [down.device] if down.device in layout.segments else transport.segments_named.get(down.device, ())
        )
    }
    closures |= {each.at: max(repaired(name), closures.get(each.at, 0)) for name, each in state.vehicles.items()}
    times, cut_off = sorted({0, *closures.values()}), cut_off_stations(timeline)
    if times == [0]:
        return {}

    def has_a_way(node: str, time: int) -> bool:
        ways = layout.times_to(node, frozenset(name for name, end in closures.items() if end > time))
        return any(each.at in ways and repaired(name) <= time for name, each in state.vehicles.items())

    def opening(node: str) -> int:
        return next((time for time in times[:-1] if has_a_way(node, time)), times[-1])

    stations = timeline.plant.used_stations
    return {name: SOME_DAY if name in cut_off else opening(transport.stations[name]) for name in stations}


def trapped_vehicles(timeline: Timeline) -> set[str]:
    """Those that closed nodes keep from every station that is not cut off."""
    transport, closed = timeline.plant.transport, closed_nodes(timeline)
    if transport is None or transport.layout is None or not closed:
        return set()
    cut_off = cut_off_stations(timeline)
    goal = next((node for name, node in transport.stations.items() if name not in cut_off), None)
    ways = transport.layout.times_to(goal, closed) if goal else {}
    return {name for name, vehicle in timeline.state.vehicles.items() if vehicle.at not in ways}


def impasses(timeline: Timeline) -> dict[str, str]:
    """The jobs that cannot be completed for now, each with the reason. The timeline has only the running actions."""
    if not has_open_ends(timeline):
        return {}
    broken = {
        down.device: f"{down.device} is broken with no repair in sight"
        for down in timeline.state.downtimes
        if down.end is None
    }
    reasons = {job: "it is on hold" for job, state in timeline.state.jobs.items() if _is_held_for_now(state)}
    lost = [down for down in timeline.broken_units if down.end is None]
    for name, count in Counter(down.device for down in lost).items():
        if count >= timeline.plant.resources[name].capacity:
            broken[name] = f"every unit of {name} is broken with no repair in sight"
    stopped = {down.action: f"its unit of {down.device} is broken with no repair in sight" for down in lost}
    for action in timeline.actions:
        devices = [*action.devices, *(each.target for each in action.handovers)]
        paused_by = next(filter(None, map(broken.get, devices)), None) or stopped.get(action.leader)
        if action.job and paused_by and ticks(action.end) >= SOME_DAY:
            reasons.setdefault(action.job, paused_by)
    jobs = timeline.state.jobs
    immobile = {job: jobs[job] for job in reasons if job in jobs}
    while True:
        obstacles = _Obstacles(timeline, broken, immobile.values())
        for job, state in jobs.items():
            if job not in reasons and (reason := obstacles.in_the_way_of(state)):
                reasons[job] = reason
        _add_followers(timeline, reasons)
        # A job that cannot even leave its place is an obstacle in turn.
        trapped = [job for job in reasons if job in jobs and job not in immobile and obstacles.traps(jobs[job])]
        if not trapped:
            return reasons
        immobile.update((job, jobs[job]) for job in trapped)


def _add_followers(timeline: Timeline, reasons: dict[str, str]) -> None:
    """The jobs that come after an order with no way forward."""
    followers: dict[str, list[str]] = {}
    for job, state in timeline.state.jobs.items():
        for order in state.job.after if awaits_others(state) else ():
            followers.setdefault(order, []).append(job)
    for job in (todo := list(reasons) if followers else []):
        for follower in followers.pop(job.rpartition("#")[0].partition(REMAKE)[0], ()):
            if follower not in reasons:
                reasons[follower] = f"it comes after {job}, which has no way forward"
                todo.append(follower)


def _is_held_for_now(state: JobState) -> bool:
    return state.say.held and state.say.until is None


class _Obstacles:
    def __init__(self, timeline: Timeline, broken: dict[str, str], immobile: Iterable[JobState]) -> None:
        self._plant, self._broken = timeline.plant, broken
        plant = timeline.plant
        self._unusable = dict(broken)
        self._no_way_to = {station: f"no vehicle can get to {station}" for station in cut_off_stations(timeline)}
        self._no_way_from = dict(self._no_way_to)
        taken: Counter[Room] = Counter()
        hands: Counter[str | None] = Counter()
        idle = {name for name in timeline.state.vehicles if timeline.device_ready(name) < SOME_DAY}
        self._no_vehicle = None if idle or not plant.transport else "every vehicle is broken with no repair in sight"
        for state, part in ((job, part) for job in immobile for part in (job, *job.pieces)):
            at, blocker = part.at or "", state.job.id
            if room := room_held(plant, part.place, part.at):
                taken[room] += 1
                if taken[room] == room_size(plant, room) and room[0] != "output":
                    (self._unusable if room[0] == "unit" else self._no_way_to).setdefault(at, f"{blocker} blocks {at}")
            elif part.place == "gripper":
                hands[at] += 1
                if hands[at] == plant.cells[at].grippers:
                    self._broken = self._broken | {at: f"{blocker} blocks the crane of {at}"}
            elif part.place == "vehicle":
                idle.discard(at)
                self._no_vehicle = self._no_vehicle or (None if idle else f"{blocker} blocks the last vehicle, {at}")

    def traps(self, state: JobState) -> bool:
        """Whether the job is sure to keep the room that it has."""
        plant, at = self._plant, state.at or ""
        if state.place == "vehicle":
            return state.bound_for in self._no_way_to
        is_bound = state.place in ("input", "delivered")
        if not (is_bound or state.place == "output" or (state.place == "host" and plant.hosts[at].output_buffer == 0)):
            return False

        def is_closed(task: Task) -> bool:
            if plant.transport and task.host != at:
                return is_bound or self._on_trip(at, task.host) is not None
            return not task.pieces and any(self._unusable.keys() >= set(plant.members(name)) for name in task.use)

        return all(is_closed(task) for task, _ in state.route(plant).ways(state.stage(plant), state.say.pins))

    def in_the_way_of(self, state: JobState) -> str | None:
        plant, route, pins = self._plant, state.route(self._plant), state.say.pins
        stage, at = state.stage(plant), state.bound_for or state.at
        if state.place == "vehicle" and (reason := self._broken.get(state.at or "") or self._no_way_to.get(at or "")):
            return reason
        if state.place == "cell":
            stage = route.after(stage, state.visit or 0)
            for piece in (piece for piece in state.pieces if piece.place != "back"):
                way = state.route(plant, piece.number), state.stage(plant, piece.number), pins
                if reason := self._broken.get(at or "") or self._search(
                    *way, piece.at, piece.place == "delivered", False
                ):
                    return reason
        is_bound = state.place in ("vehicle", "input", "delivered")
        return self._search(route, stage, pins, at, is_bound, plant.transport is not None)

    def _search(
        self, route: Route, stage: int, pins: tuple[int, ...], at: str | None, is_bound: bool, is_carried: bool
    ) -> str | None:
        """None if some way leads to the end of the route. Otherwise the first obstacle met."""
        last_stop = self._plant.transport.last_stop if is_carried and self._plant.transport else None
        todo, met = [(stage, at, frozenset(pins), is_bound)], None
        for stage, at, left, is_bound in todo:
            if not route.edges[stage]:
                if not (reason := last_stop and self._on_trip(at, last_stop)):
                    return None
                met = met or reason
            for task, after in route.ways(stage, left):
                if is_bound and task.host != at:
                    continue
                reason = self._at_task(task, left) or (self._on_trip(at, task.host) if is_carried else None)
                inside = {step for piece in task.pieces for step in piece.route.operations}
                following = after, task.host, left - {task.step} - inside, False
                met = met or reason
                if not reason and following not in todo:
                    todo.append(following)
        return met

    def _at_task(self, task: Task, pins: frozenset[int]) -> str | None:
        seats = (
            [self._unusable.get(each) or self._broken.get(each) for each in self._plant.members(name)]
            for name in task.use
        )
        reasons = (seat[0] for seat in seats if all(seat))
        inside = (self._search(piece.route, 0, tuple(pins), None, False, False) for piece in task.pieces)
        return next(filter(None, (*reasons, *inside)), None)

    def _on_trip(self, origin: str | None, target: str) -> str | None:
        if origin == target:
            return None
        return self._no_vehicle or self._no_way_from.get(origin or "") or self._no_way_to.get(target)
