"""One of the papers' searches as an engine. It hears of no other plan, so that what it finds is its own."""

import time
from collections.abc import Callable

from ...models.nets.net import Firing
from ...models.nets.plant_net import PlantNet
from ...models.nets.zones import ZoneNet
from ..beam.naming import JobTokens, Row, entries_of, kind_and_target, name_firings
from ..compiled.tables import Table
from ..core.engine import Engine, SolutionPool
from ..core.importing import condensed
from ..core.model import NONE
from ..core.slices import Slices
from ..core.solution import ANY, DELIVER, DRIVE, FETCH, Solution
from .methods import Method
from .search import Search, SearchInput, first_bound


class LiteratureEngine(Engine):
    """`finds` has the `perf_counter` time and the cost of each better plan. It may take so many bytes of `memory`.

    `check_time` is called often while a net is built, and may raise to give up. Where vehicles are on call,
    `put_on_call` makes a plan's drives wait.
    """

    def __init__(
        self,
        pool: SolutionPool,
        plant_net: PlantNet,
        method: Method,
        memory: int,
        check_time: Callable[[], None],
        put_on_call: Callable[[Solution], Solution | None],
    ) -> None:
        self._pool, self._plant_net, self._slices = pool, plant_net, Slices(pool.by_clock)
        self._is_on_call, self._put_on_call = method.calls_vehicles, put_on_call
        has_zones = method.has_zone_net and pool.has_paths
        # These nets lack some of the plant's plans, so their bounds do not hold for it.
        is_restricted = has_zones or (method.calls_vehicles and plant_net.fleet)
        self._plain_bound = first_bound(SearchInput(plant_net.net)) if is_restricted else None
        self._zones = ZoneNet(plant_net, method.calls_vehicles, check_time) if has_zones else None
        if method.calls_vehicles and not has_zones:
            plant_net.put_vehicles_on_call()
        net = self._zones.net if self._zones else plant_net.net
        self.search = Search(SearchInput(net), method, memory, pool.seeds[0])
        self.finds: list[tuple[float, float]] = []

    @property
    def generated(self) -> int:
        return self.search.count("generated")

    @property
    def is_idle(self) -> bool:
        return self.search.is_over

    def lower_bound(self) -> float:
        return self.search.lower_bound() if self._plain_bound is None else self._plain_bound

    def advance(self, thread: int, most: float) -> None:
        with self._slices.next(most) as work:
            firings = self.search.advance(work)
        if firings is not None and (found := self._solution(firings)) and found.cost < self.cost:
            self._pool.offer(found)
            self.note(found)
            self.finds.append((time.perf_counter(), found.cost))

    def _solution(self, firings: list[Firing]) -> Solution | None:
        net, evaluator = self._pool.net, self._pool.evaluators[0]
        if self._zones:
            return evaluator.replay(self._name_zone_firings(self._zones, firings))
        found = evaluator.replay(condensed(net, name_firings(net, self._plant_net, firings)))
        return found and self._put_on_call(found) if self._is_on_call else found

    def _name_zone_firings(self, zones: ZoneNet, firings: list[Firing]) -> Table:
        net, model, askers = self._pool.net, self._pool.net.model, zones.first_askers()
        tokens, rows = JobTokens(self._plant_net, zones.net, zones.tokens), list[Row]()
        standing = {vehicle.at: model.vehicles[name] for name, vehicle in net.frozen.state.vehicles.items()}
        goals = {job: model.hosts[state.bound_for] for job, state in net.frozen.state.jobs.items() if state.bound_for}
        for firing in firings:
            transition, deed = zones.net.transitions[firing.transition], zones.deeds[firing.transition]
            asker = next(
                (askers[at].pop(askers[at].index(min(askers[at])))[1] for at in transition.inputs if at in askers), None
            )
            job, piece = tokens.follow(firing) if tokens.has(transition.source) else ("", None)
            if deed.kind in ("call", "drive"):
                vehicle = standing[deed.target] = standing.pop(deed.node)
                caller = net.tokens[asker, None] if asker and self._is_on_call else NONE
                rows.append((firing.time, DRIVE, caller, model.stands[deed.target], vehicle))
            elif deed.kind == "pickup":
                goals[job] = model.hosts[deed.target]
                rows.append((firing.time, FETCH, net.tokens[job, None], goals[job], standing[deed.node]))
            elif deed.kind == "drop":
                rows.append((firing.time, DELIVER, net.tokens[job, None], goals[job], ANY))
            else:
                kind, target = kind_and_target(net, self._plant_net, deed.original, (job, piece))
                rows.append((firing.time, kind, net.tokens[job, piece], target, ANY))
            for place, delay in transition.outputs:
                if place in askers:
                    askers[place].append((firing.time + delay, job))
        return entries_of(net, rows)
