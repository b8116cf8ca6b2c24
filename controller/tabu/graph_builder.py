"""From a solution to the tabu search's graph, and back.

It takes plants with room for every part, in which each operation needs one resource and the choices are simple ones.
With transport there must be none but that of the vehicle, since the trips would depend on them.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..compiled.tables import Index, Table
from ..core.evaluator import Evaluator
from ..core.marking import FIELDS, FREE, LAST, ON_HOST, ON_VEHICLE, PREPARED, READY, ROOMS, STAND, WHERE
from ..core.model import NONE
from ..core.plant_model import PlantModel
from ..core.routes import durations
from ..core.solution import DELIVER, FLEET, OPERATE, STORE, TRANSFER, Solution, joined, new_entries, take
from .assigning import assign
from .graph import LINK, NODE, OPTION, Graph

# Each unit has a lane, so a great many would make every step slow. The gaps between all families are listed.
_MOST_UNITS, _MOST_GAPS = 64, 4_000_000


class GraphOrder(NamedTuple):
    """The tabu search's own view of a solution: an order of the nodes, and each node's option and start."""

    makespan: int
    order: Table
    options: Table
    starts: Table


@lru_cache(maxsize=4)
def choices_of(model: PlantModel) -> Table | None:
    """For each operation, the first and the end of those that can take its place, and its run.

    Those of one run go in any order. None if the graph cannot hold the plant.
    """
    plant, operations = model.plant, model.arrays.operations
    hosts = plant.resources.values()
    has_room = all(
        host.output_buffer is None and not (plant.transport and host.input_buffer is not None) for host in hosts
    )
    families = np.bincount([model.hosts[host] for host, _ in model.families], minlength=1)
    if plant.cells or plant.has_guide_paths or not has_room or model.most_uses > 1:
        return None
    if any(host.capacity > _MOST_UNITS for host in hosts) or families @ families > _MOST_GAPS:
        return None
    choices = np.arange(len(operations))[:, None] + [0, 1, 0]
    for part, route in plant.routes.items():
        if model.sizes[part].widest > 1:
            if plant.transport or route.runs is None or not route.is_whole:
                return None
            for run in route.runs:
                for tasks in run:
                    first = model.operation(part, tasks[0])
                    choices[first : first + len(tasks)] = first, first + len(tasks), model.operation(part, run[0][0])
    return choices


class GraphBuilder:
    """The nodes are the operations and trips of the `start`, by job. Parts are first put down where they are bound."""

    def __init__(self, evaluator: Evaluator, choices: Table, start: Solution) -> None:
        self._evaluator, self._choices, net, model = evaluator, choices, evaluator.net, evaluator.model
        self._opening = self._put_down()
        opened = evaluator.replay(self._opening)
        assert opened is not None
        self._state, self.has_trips = evaluator.space.state.copy(), model.has_transport
        self.least_makespan = int(max(opened.value, 0))
        self._entries = entries = take(start.entries, self._canonical(start.entries))
        self._gaps: list[Table] = [np.zeros(1, dtype=np.int64)]
        self._pack_options(entries)
        self._nodes = self._pack_nodes(entries)
        self._least = (
            np.minimum.reduceat(self._options["duration"], self._firsts) if len(self) else np.zeros(0, np.int64)
        )
        self._last_of_job = entries["job"].searchsorted(entries["job"], side="right") - 1
        # The graph knows nothing of it, so a plan may turn out longer.
        self.has_downtime = len(net.model.arrays.calendars) > 0

    def __len__(self) -> int:
        return len(self._entries)

    def new_graph(self) -> Graph:
        links, order = np.zeros((len(self._nodes), 2), dtype=LINK), np.zeros(len(self), dtype=Index)
        return Graph(self._nodes.copy(), links, order, self._options, self._all_gaps, order.copy())

    def lower_bound(self) -> int:
        """The longest job, or the most work that a set of lanes cannot pass on to others."""
        ends, lanes = self._nodes["end"], self._options["starter"]
        by_job = np.bincount(self._nodes["job_starter"][: len(self)], self._least, len(ends)) + ends
        bound = max(self.least_makespan, int(by_job[self._nodes["job_starter"][: len(self)]].max(initial=0)))
        is_alone = np.diff(self._firsts, append=len(lanes)) == 1
        loads = np.bincount(lanes[self._firsts[is_alone]], self._least[is_alone], len(ends))
        pools: dict[frozenset[int], int] = {}
        listed = lanes.tolist() if not is_alone.all() else []
        for node in np.flatnonzero(~is_alone).tolist():
            pool = frozenset(listed[self._firsts[node] : self._nodes["end_option"][node]])
            pools[pool] = pools.get(pool, 0) + int(self._least[node])
        levels = (int(min(ends[lane] for lane in pool)) - (-load // len(pool)) for pool, load in pools.items())
        return max(bound, int((loads + ends)[loads > 0].max(initial=0)), *levels)

    def order_of(self, solution: Solution) -> GraphOrder:
        places = self._canonical(solution.entries)
        entries, nodes = take(solution.entries, places), self._nodes.copy()
        taken = np.where(entries["kind"] == OPERATE, entries["target"], entries["vehicle"])
        fitting = np.flatnonzero(self._deeds == np.repeat(taken, np.diff(self._firsts, append=len(self._deeds))))
        own = nodes[: len(self)]  # the options of one deed are next to one another
        own["first_option"] = fitting[fitting.searchsorted(self._firsts)]
        own["end_option"] = fitting[fitting.searchsorted(own["end_option"]) - 1] + 1
        return self._assigned(nodes, np.lexsort((places, entries["time"])).astype(Index))

    def dispatch(self, random: np.random.Generator) -> GraphOrder:
        """By a quick rule: the most work remaining goes first, give or take, on the device that is done first."""
        shares = (self._least * random.random(len(self))).astype(np.int64)  # whole, so that no rounding upsets a route
        done = shares.cumsum()
        remaining = done[self._last_of_job] - done + shares
        return self._assigned(self._nodes.copy(), (-remaining).argsort(kind="stable").astype(Index))

    def entries_of(self, plan: GraphOrder) -> Table:
        """In the order of time, the unit that `step` takes is free no later than the graph's own."""
        order = plan.order[plan.starts[plan.order].argsort(kind="stable")]
        entries, deeds = self._entries.take(order), self._deeds[plan.options[order]]
        is_work = entries["kind"] == OPERATE
        entries["target"], entries["vehicle"] = (
            np.where(is_work, deeds, entries["target"]),
            np.where(is_work, NONE, deeds),
        )
        entries["time"] = plan.starts[order]
        if self._evaluator.net.model.families:  # a part may stay on a host with setups, but in the graph none does
            stores = is_work & (self._evaluator.model.operations["family"][deeds * is_work] != NONE)
            stores[len(entries) - 1 - np.unique(entries["job"][::-1], return_index=True)[1]] = False
            entries = entries.repeat(1 + stores)
            added = np.flatnonzero(stores) + np.arange(1, stores.sum() + 1)
            entries["kind"][added], entries["target"][added] = STORE, NONE
        return joined(self._opening, entries)

    def _put_down(self) -> Table:
        net = self._evaluator.net
        where = net.field(WHERE)
        jobs = np.flatnonzero((where == ON_HOST) | (where == ON_VEHICLE))
        goals = [NONE if where[job] == ON_HOST else net.model.hosts[net.jobs[job].bound_for or ""] for job in jobs]
        return new_entries(
            len(jobs), token=jobs, job=jobs, kind=np.where(where[jobs] == ON_HOST, STORE, DELIVER), target=goals
        )

    def _canonical(self, entries: Table) -> Table:
        """Where each node is among the entries."""
        places = np.flatnonzero((entries["kind"] == OPERATE) | (entries["kind"] == TRANSFER))
        turns = places if self.has_trips else self._choices[entries["target"][places], 0]
        return places[np.lexsort((turns, entries["job"][places]))]

    def _pack_options(self, entries: Table) -> None:
        """Each has a deed, which is an operation or a vehicle, and a lane. Hosts' lanes come first, then vehicles'."""
        model, marking, state = self._evaluator.model, self._evaluator.marking, self._state
        is_work, vehicles, units = entries["kind"] == OPERATE, len(marking.freed), marking.rooms[::ROOMS]
        first, end, _ = self._choices[entries["target"] * is_work].T
        for node in np.flatnonzero(marking.tokens["has_pins"][entries["job"]] & is_work):
            pins = self._evaluator.net.jobs[entries["job"][node]].say.pins
            if model.operations["step"][entries["target"][node]] in pins:
                first[node], end[node] = entries["target"][node], entries["target"][node] + 1
        nodes, deeds = _ranges(np.where(is_work, first, 0), np.where(is_work, end, vehicles))
        sizes = units["end_slot"].astype(np.int64) - units["first_slot"]
        ends, hosts = sizes.cumsum(), model.operations["host"][deeds * is_work[nodes]]
        by_host = is_work[nodes]
        first = np.where(by_host, (ends - sizes)[hosts], ends[-1] + deeds)
        picks, lanes = _ranges(first, np.where(by_host, ends[hosts], first + 1))
        nodes, self._deeds = nodes[picks], deeds[picks]
        self._lane_starts = np.zeros((ends[-1] + vehicles, 2), dtype=np.int64)
        self._lane_starts[: ends[-1], 0] = state[_ranges(units["first_slot"], units["end_slot"])[1]]
        self._options = options = np.zeros(len(nodes), dtype=OPTION)
        operations = model.operations.take(self._deeds * is_work[nodes])
        options["starter"] = len(entries) + lanes
        options["duration"] = durations(operations, marking.tokens["amount"][entries["job"][nodes]])
        self._add_setups(np.where(is_work[nodes], operations["family"], NONE), operations["host"], ends - sizes)
        if self.has_trips:
            self._add_trips(take(entries, nodes), ~is_work[nodes], ends[-1])
        self._all_gaps, self._firsts = np.concatenate(self._gaps), nodes.searchsorted(np.arange(len(entries)))

    def _add_gaps(self, times: Table) -> Table:
        """Where each row begins. Its first column is a 0, for whatever needs no gap."""
        first = sum(map(len, self._gaps))
        self._gaps.append(np.pad(times, ((0, 0), (1, 0))).ravel())
        return first + (times.shape[1] + 1) * np.arange(len(times))

    def _add_setups(self, families: Table, hosts: Table, lanes: Table) -> None:
        model, state, sites = self._evaluator.model, self._state, self._evaluator.marking.sites

        def times(before: Table, after: Table) -> Table:
            rows, columns = model.families[before], model.families[after]
            return np.where(
                before[:, None] == after, columns["own"], model.setups[rows["row"][:, None] + columns["column"]]
            )

        for host in np.unique(hosts[families != NONE]):
            options, fixture = np.flatnonzero((hosts == host) & (families != NONE)), sites["fixture"][host]
            own, numbers = np.unique(families[options], return_inverse=True)
            last, prepared = state[fixture + LAST], state[fixture + PREPARED]
            before = np.array([each for each in (last, prepared) if each != NONE], dtype=np.int64)
            first = times(before, own).max(axis=0, initial=0)
            rows = self._add_gaps(np.vstack([times(own, own), first * (last != NONE) * (own != prepared)]))
            self._options["leave"][options], self._options["enter"][options] = rows[numbers], 1 + numbers
            self._lane_starts[lanes[host]] = max(self._lane_starts[lanes[host], 0], state[fixture]), rows[-1]

    def _add_trips(self, entries: Table, are_trips: Table, first_lane: int) -> None:
        model, fleet, trips = (
            self._evaluator.model,
            self._state[self._evaluator.marking.fleet :],
            take(entries, are_trips),
        )
        origins, targets = model.hosts["stand"][FLEET - trips["device"]], model.hosts["stand"][trips["target"]]
        rows, options = self._add_gaps(model.trips.T), self._options
        options["leave"][are_trips], options["enter"][are_trips] = rows[targets], 1 + origins
        options["duration"][are_trips] = 2 * model.handling + model.trips[targets, origins]
        self._lane_starts[first_lane:] = np.column_stack([fleet[FREE::FIELDS], rows[fleet[STAND::FIELDS]]])

    def _pack_nodes(self, entries: Table) -> Table:
        count, lanes = len(entries), len(self._lane_starts)
        jobs, numbers = np.unique(entries["job"], return_inverse=True)
        nodes = np.zeros(count + lanes + len(jobs) + 1, dtype=NODE)
        own = nodes[:count]
        own["first_option"], own["end_option"] = self._firsts, np.append(self._firsts[1:], len(self._options))[:count]
        own["run"] = np.arange(count) if self.has_trips else self._choices[entries["target"], 2]
        own["job_starter"] = count + lanes + numbers
        earliest = [self._evaluator.net.frozen.earliest]
        nodes["end"][count:] = np.concatenate([self._lane_starts[:, 0], self._state[FIELDS * jobs + READY], earliest])
        nodes["leave"][count : count + lanes] = self._lane_starts[:, 1]
        nodes["position"][count:], nodes["position"][-1] = -1, count
        return nodes

    def _assigned(self, nodes: Table, order: Table) -> GraphOrder:
        makespan, own = assign(nodes, self._options, self._all_gaps, order), nodes[: len(self)]
        return GraphOrder(makespan, order, own["option"].copy(), own["end"] - own["duration"])


def _ranges(firsts: Table, ends: Table) -> tuple[Table, Table]:
    """All the numbers from each first to its end, and before them which range each is from."""
    sizes = ends.astype(np.int64) - firsts
    which = np.repeat(np.arange(len(sizes)), sizes)
    return which, np.arange(len(which)) + (firsts - (sizes.cumsum() - sizes))[which]
