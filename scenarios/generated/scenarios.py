"""Random plants under random disruptions, after which every job that is not cancelled can still finish."""

import random
from collections.abc import Collection
from typing import Any

from ...models.schema.base import one_of
from ...models.schema.plant import Order, Plant
from .dice import Data
from .plants import random_plant

# How often each kind turns up in a scenario that may have them all.
_SHARES = {
    "breakdown": 0.8,
    "order": 0.6,
    "cancel": 0.35,
    "hold": 0.35,
    "pin": 0.35,
    "change": 0.3,
    "noise": 0.35,
    "rework": 0.25,
    "failures": 0.25,
    "arrivals": 0.25,
}
# All that may happen unless more is asked for.
ALL_DISRUPTIONS = frozenset(_SHARES)
_SHARES |= {"units": 0.35, "maintenance": 0.35, "scrap": 0.3, "assembly": 0.2, "segment": 0.35}
FLEET_DISRUPTIONS = frozenset({"segment"})
SHOP_DISRUPTIONS = frozenset(_SHARES) - ALL_DISRUPTIONS - FLEET_DISRUPTIONS
WHOLE_MIX_OF_DISRUPTIONS = frozenset(_SHARES)


def random_scenario(seed: int, *, disruptions: Collection[str] = ALL_DISRUPTIONS, **options: Any) -> Data:
    """A scenario as plain data, on `random_plant(seed, **options)`, with at least one of the `disruptions`.

    A segment breaks only where there are guide paths.
    """
    for kind in sorted(disruptions):
        one_of(kind, _SHARES, "disruption")
    plant = random_plant(seed, **options)
    dice = random.Random(f"disruptions {seed}")  # not the plant's own draws over again
    allowed = [kind for kind in _SHARES if kind in disruptions]
    kinds = {kind for kind in allowed if dice.random() < _SHARES[kind]} | set(dice.sample(allowed, bool(allowed)))
    script = _Script(dice, Plant.model_validate(plant))
    scenario = {"format": "retakt-scenario/1", "plant": plant, "seed": seed, "events": script.events(kinds)}
    if randomness := script.randomness(kinds):
        scenario["random"] = randomness
    return scenario


class _Script:
    def __init__(self, dice: random.Random, plant: Plant) -> None:
        self.dice, self.plant = dice, plant
        self.known_since = [(order, 0) for order in plant.orders]
        self.instants: list[int] = []
        # Roughly the makespan, so that most events meet work.
        self.horizon = 4 + len(plant.jobs()) * (2 + 2 * bool(plant.transport) + 2 * bool(plant.cells))
        self.horizon *= 3 if plant.calendars else 1
        layout = plant.transport and plant.transport.layout
        devices = [plant.resources, plant.vehicles, plant.cells, layout.nodes if layout else ()]
        self.devices_by_kind = [list(names) for names in devices if names]

    def events(self, kinds: set[str]) -> list[Data]:
        # Orders come first, so that the other events can be about them.
        makers = [
            ("order", self._order, 2),
            ("assembly", self._assembly, 1),
            ("breakdown", self._breakdown, 4),
            ("hold", self._hold, 2),
            ("pin", self._pin, 3),
            ("change", self._change, 2),
            ("cancel", self._cancel, 2),
            ("units", self._units, 3),
            ("segment", self._segment, 2),
            ("maintenance", self._maintenance, 2),
            ("scrap", self._scrap, 2),
        ]
        events = []
        for kind, make, most in makers:
            for _ in range(self.dice.randint(1, most) if kind in kinds else 0):
                events += make(self._instant())
        return sorted(events, key=lambda event: event["at"])

    def randomness(self, kinds: set[str]) -> Data:
        dice, plant = self.dice, self.plant
        randomness: Data = {}
        if "noise" in kinds:
            times = [["processing"], ["travel"], ["processing", "travel"]] if plant.transport else [["processing"]]
            randomness |= {name: {"cv": dice.choice([0.05, 0.2, 0.5])} for name in dice.choice(times)}
        if "rework" in kinds:
            hosts = [task.host for route in plant.routes.values() for task in route.operations.values()]
            randomness["rework"] = {host: dice.choice([0.1, 0.3, 0.5]) for host in dice.choices(hosts, k=2)}
        if "failures" in kinds:
            devices = [self._device() for _ in range(dice.randint(1, 2))]
            randomness["failures"] = {device: {"mtbf": dice.choice([8, 20]), "mttr": 2} for device in devices}
        if "arrivals" in kinds:
            arrivals: Data = {"mean_gap": dice.choice([2, 6]), "count": dice.randint(1, 3), "due_factor": 2}
            if dice.random() < 0.5:
                arrivals["mix"] = {part: dice.randint(1, 3) for part in plant.parts}
            randomness["arrivals"] = arrivals
        return randomness

    def _instant(self) -> int:
        shared = self.instants and self.dice.random() < 0.25
        self.instants.append(self.dice.choice(self.instants) if shared else self.dice.randint(0, self.horizon))
        return self.instants[-1]

    def _device(self) -> str:
        return self.dice.choice(self.dice.choice(self.devices_by_kind))

    def _order_known(self, at: int) -> Order:
        return self.dice.choice([order for order, since in self.known_since if since <= at])

    def _name(self, order: Order) -> str:
        """That of the order, or of one of its jobs."""
        return order.id if self.dice.random() < 0.5 else self.dice.choice(order.job_ids())

    def _order(self, at: int) -> list[Data]:
        order = {
            "id": f"N{len(self.known_since) - len(self.plant.orders) + 1}",
            "part": self.dice.choice(list(self.plant.parts)),
            "quantity": self.dice.randint(1, 2),
            "due": at + self.dice.randint(2, 15),
        }
        self.known_since.append((Order.model_validate(order), at))
        return [{"at": at, "order": order}]

    def _assembly(self, at: int) -> list[Data]:
        after = {"after": [self._order_known(at).id]}
        return [event | {"order": event["order"] | after} for event in self._order(at)]

    def _breakdown(self, at: int) -> list[Data]:
        return self._outage(at, {"breakdown": self._device()})

    def _units(self, at: int) -> list[Data]:
        resources = self.plant.resources
        name = self.dice.choice([name for name, each in resources.items() if each.capacity > 1] or list(resources))
        return self._outage(at, {"breakdown": name, "units": 1})

    def _segment(self, at: int) -> list[Data]:
        ways = [[each.origin, each.target] for each in self.plant.transport.paths] if self.plant.transport else []
        return self._outage(at, {"breakdown": self.dice.choice(ways)}) if ways else []

    def _maintenance(self, at: int) -> list[Data]:
        device, start = self.dice.choice([*self.plant.hosts, *self.plant.vehicles]), at + self.dice.randint(-1, 6)
        return [{"at": at, "maintenance": device, "from": max(0, start), "duration": self.dice.randint(1, 6)}]

    def _scrap(self, at: int) -> list[Data]:
        job = self.dice.choice(self._order_known(at).job_ids())
        return [{"at": at, "scrap": job, "remake": self.dice.random() < 0.6}]

    def _outage(self, at: int, what: Data) -> list[Data]:
        event = {"at": at, **what, "duration": self.dice.randint(0, 8)}
        estimate = self.dice.choice([None, None, self.dice.randint(0, 10), "unknown"])
        return [event if estimate is None else event | {"estimate": estimate}]

    def _hold(self, at: int) -> list[Data]:
        name, duration = self._name(self._order_known(at)), self.dice.randint(1, 10)
        if self.dice.random() < 0.5:
            return [{"at": at, "hold": name, "duration": duration}]
        return [{"at": at, "hold": name}, {"at": at + duration, "release": name}]

    def _pin(self, at: int) -> list[Data]:
        at = self.dice.choice([at, at // 4])  # a late pin is mostly refused
        order = self._order_known(at)
        step = self.dice.choice(list(self.plant.routes[order.part].operations))
        return [{"at": at, "pin": self._name(order), "step": step}]

    def _change(self, at: int) -> list[Data]:
        due, weight = {"due": self.dice.randint(0, self.horizon + 10)}, {"weight": self.dice.randint(1, 5)}
        return [{"at": at, "change": self._name(self._order_known(at))} | self.dice.choice([due, weight, due | weight])]

    def _cancel(self, at: int) -> list[Data]:
        return [{"at": at, "cancel": self._name(self._order_known(at))}]
