"""Zone control as a net (Baruwa's thesis, §8.4): a plant's net, with each trip made node by node.

A vehicle keeps to one shortest route. An idle one sets out when a job asks for it, and otherwise moves only when it is
in another's way. So this net has fewer plans than the plant, and with tight paths it may have none.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from ..memory import reserve
from .net import NOWHERE, Load, Place, Quota, Transition
from .plant_net import PlantNet, Token
from .situations import JobPosition

Outputs = tuple[tuple[int, int], ...]

_PER_PLACE = 5000  # bytes, with the drives from it


class Deed(NamedTuple):
    """What a transition stands for. The vehicle is the one at `node`. A `call` is its first drive to a pickup."""

    kind: Literal["other", "call", "drive", "pickup", "drop"]
    original: int = NOWHERE
    node: str = ""
    target: str = ""


class _Delivery(NamedTuple):
    """How a trip ends: at a `station`, where the job needs the `rooms` and goes to the place `after`."""

    station: str
    after: int
    rooms: tuple[int, ...]
    earliest: int
    due: int
    weight: int


class ZoneNet:
    """If `on_call`, a job asks for a vehicle once it is ready. If not, it asks as soon as it is at its station."""

    def __init__(self, plant_net: PlantNet, on_call: bool, check_time: Callable[[], None] = lambda: None) -> None:
        transport, plain = plant_net.timeline.plant.transport, plant_net.net
        assert transport
        assert transport.layout
        assert plant_net.fleet
        self._plant_net, self._fleet, self._layout, self._on_call = (
            plant_net,
            plant_net.fleet,
            transport.layout,
            on_call,
        )
        self._timeline, self.tokens = plant_net.timeline, dict(plant_net.tokens)
        gone = {*self._fleet.places.values(), *(place for place, _ in self.tokens.values())}
        self.net = replace(plain, places=list(plain.places), marking=[at for at in plain.marking if at[0] not in gone])
        self._numbers: dict[tuple[object, ...], int] = {}
        self._rows: list[tuple[Transition, Deed]] = []
        self._carrying: list[int] = []
        self._asks = self._stands_asked_for()
        self._add_tokens()
        for index, transition in enumerate(plain.transitions):
            self._add_version_of(index, transition)
            check_time()
        for stand in self._fleet.leads:
            self._add_empty_trips(stand)
        self._add_pushes()
        self._rows.sort(key=lambda row: row[0].source)
        self.net.transitions, self.deeds = [row[0] for row in self._rows], [row[1] for row in self._rows]
        self.net.goal = [Quota((*plain.job_places(), *self._carrying), 0, 0)]

    def _place(self, *name: object) -> int:
        if name not in self._numbers:
            self._reserve_place()
            is_vehicle = name[0] in ("idle", "empty")
            self._numbers[name] = self.net.add_place(Place(name, self._fleet.resource if is_vehicle else NOWHERE))
        return self._numbers[name]

    def _reserve_place(self) -> None:
        reserve(_PER_PLACE, f"more than {len(self.net.places):,} places")

    def _stands_asked_for(self) -> dict[int, str]:
        """The places of jobs that are to be picked up: at once, or unless `on_call`, after work at that station."""
        transitions, decisions = self._plant_net.net.transitions, self._plant_net.decisions
        asks, before = {}, defaultdict(list)
        for transition, decision in zip(transitions, decisions, strict=True):
            if decision.move in ("fetch", "transfer"):
                asks[transition.source] = self._fleet.stand(decision.origin)
            elif decision.move != "deliver" and not self._on_call:
                before[transition.target].append(transition.source)
        for place in (queue := list(asks)):
            queue += [source for source in dict.fromkeys(before[place]) if source not in asks]
            asks.update(dict.fromkeys(before[place], asks[place]))
        return asks

    def first_askers(self) -> dict[int, list[tuple[int, str]]]:
        askers = {self._place("asked", stand): [] for stand in self._fleet.leads}
        for (job, _), (place, stamp) in self.tokens.items():
            if place in self._asks:
                askers[self._place("asked", self._asks[place])].append(
                    (stamp if self._on_call else self._timeline.earliest, job)
                )
        return askers

    def _add_tokens(self) -> None:
        timeline, marking = self._timeline, self.net.marking
        for node in self._layout.nodes:
            marking += [(self._place("free", node), stamp) for stamp in timeline.room_ready(("node", node))]
        for name, vehicle in timeline.state.vehicles.items():
            if not vehicle.cargo:
                marking.append((self._place("idle", vehicle.at), self._fleet.ready(name)))
                continue
            delivery = self._delivery_from(self.tokens[vehicle.cargo, None].place)
            stamp = max(timeline.job_ready(vehicle.cargo), self._fleet.ready(name))
            self.tokens[vehicle.cargo, None] = Token(self._loaded(delivery, vehicle.at), stamp)
            marking += [(at, timeline.earliest) for at in self._wishes(vehicle.at, self._fleet.stand(delivery.station))]
        marking += self.tokens.values()
        marking += [(place, stamp) for place, each in self.first_askers().items() for stamp, _ in each]

    def _asking(self, source: int, target: int, duration: int) -> Outputs:
        if target not in self._asks or source in self._asks:
            return ()
        return ((self._place("asked", self._asks[target]), duration * self._on_call),)

    def _add_version_of(self, index: int, old: Transition) -> None:
        decision, fleet = self._plant_net.decisions[index], self._fleet
        if decision.move not in ("fetch", "transfer", "deliver"):
            outputs = (*self._asking(old.source, old.target, old.duration), *old.outputs)
            self._rows.append((old._replace(outputs=outputs), Deed("other", index)))
        elif decision.move != "deliver":
            job, stand = self.net.places[old.source], fleet.stand(decision.origin)
            is_whole = decision.move == "transfer"
            whole = _Delivery(decision.target, old.target, (), 0, job.due, job.weight)
            loaded = self._loaded(whole if is_whole else self._delivery_from(old.target), stand)
            wishes = ((place, 0) for place in self._wishes(stand, fleet.stand(decision.target)))
            outputs, load = (*old.outputs[: len(old.outputs) - is_whole], *wishes), Load(fleet.resource, fleet.handling)
            for inputs in (
                (self._place("empty", stand, stand),),
                (self._place("idle", stand), self._place("asked", stand)),
            ):
                pickup = Transition(
                    old.source, loaded, fleet.handling, inputs, outputs, earliest=old.earliest, loads=(load,)
                )
                self._rows.append((pickup, Deed("pickup", index, stand, decision.target)))

    def _delivery_from(self, place: int) -> _Delivery:
        plain = self._plant_net.net
        old, job = next(each for each in plain.transitions if each.source == place), plain.places[place]
        assert isinstance(job.name, JobPosition)
        return _Delivery(job.name.at or "", old.target, old.inputs, old.earliest, job.due, job.weight)

    def _loaded(self, delivery: _Delivery, node: str) -> int:
        """The place of a loaded vehicle, which comes with the rest of its trip."""
        fleet, stand, first = self._fleet, self._fleet.stand(delivery.station), len(self.net.places)
        trip = []
        while ("loaded", delivery, node) not in self._numbers:
            self._reserve_place()
            place = Place(("loaded", node, delivery.station, delivery.after), fleet.resource, 0, *delivery[-2:])
            self._numbers["loaded", delivery, node] = self.net.add_place(place)
            trip.append(node)
            node = self._next(node, stand) or node
        for place, at in enumerate(trip, first):
            self._carrying.append(place)
            if ahead := self._next(at, stand):
                self._add_drive("drive", place, self._numbers["loaded", delivery, ahead], at, ahead, stand)
            elif at == stand:
                outputs = (
                    *self._asking(place, delivery.after, fleet.handling),
                    (self._place("idle", at), fleet.handling),
                )
                drop = Transition(place, delivery.after, fleet.handling, delivery.rooms, outputs)
                drop = drop._replace(earliest=delivery.earliest, loads=(Load(fleet.resource, fleet.handling),))
                self._rows.append((drop, Deed("drop", node=at)))
        return self._numbers["loaded", delivery, trip[0] if trip else node]

    def _add_empty_trips(self, stand: str) -> None:
        for node in self._layout.nodes:
            if ahead := self._next(node, stand):
                after = self._place("empty", ahead, stand)
                self._add_drive("drive", self._place("empty", node, stand), after, node, ahead, stand)
                self._add_drive("call", self._place("idle", node), after, node, ahead, stand)

    def _add_drive(
        self, kind: Literal["call", "drive"], source: int, after: int, node: str, ahead: str, end: str
    ) -> None:
        taken = self._wishes(node, end) if kind == "drive" else [self._place("asked", end)]
        self._rows.append(
            (self._move(source, after, node, ahead, taken, self._wishes(ahead, end)), Deed(kind, NOWHERE, node, ahead))
        )

    def _add_pushes(self) -> None:
        """An idle vehicle leaves a node that another wants, or makes room for one that has to."""
        for node, ways in self._layout.segments.items():
            wanted = self._place("wanted", node)
            for second in ways:
                self._add_push(node, second, [wanted])
                for third in self._layout.segments[second]:
                    if third != node:
                        self._add_push(second, third, [wanted, self._place("idle", node)])

    def _add_push(self, node: str, ahead: str, reasons: list[int]) -> None:
        if ahead in self._layout.core:
            push = self._move(self._place("idle", node), self._place("idle", ahead), node, ahead, reasons, reasons)
            self._rows.append((push, Deed("drive", NOWHERE, node, ahead)))

    def _move(self, source: int, after: int, node: str, ahead: str, taken: list[int], given: list[int]) -> Transition:
        time, outputs = (
            self._layout.segments[node][ahead],
            ((place, 0) for place in (self._place("free", node), *given)),
        )
        move = Transition(source, after, time, (self._place("free", ahead), *taken), tuple(outputs))
        return move._replace(
            earliest=self._timeline.availability.repaired(ahead), loads=(Load(self._fleet.resource, time),)
        )

    def _wishes(self, node: str, end: str) -> list[int]:
        """A vehicle on its way wants its next node and its last."""
        ahead = self._next(node, end)
        return [self._place("wanted", each) for each in dict.fromkeys((ahead, end))] if ahead else []

    def _next(self, node: str, end: str) -> str | None:
        times = self._layout.times_to(end)
        ways = (
            ahead
            for ahead, time in self._layout.segments[node].items()
            if times.get(ahead) == times.get(node, -1) - time
        )
        return next(ways, None)
