"""The random draws of one plant, and the features that it may have."""

import random
from collections.abc import Collection
from typing import Any

Data = dict[str, Any]

# All that a plant may have unless it is asked for more. These keep its times whole.
ALL_FEATURES = frozenset(
    {
        "capacity",
        "alternatives",
        "any_order",
        "tools",
        "buffers",
        "setups",
        "downtime",
        "shifts",
        "quantity",
        "lots",
        "release",
        "objectives",
        "transport",
        "zero_times",
        "zones",
        "cells",
        "underway",
    }
)
SHOP_FEATURES = frozenset(
    {
        "calendars",
        "overdue",
        "when_closed",
        "pools",
        "attended",
        "setters",
        "batches",
        "waits",
        "after",
        "running",
        "fixed",
        "fractions",
        "late_orders",
    }
)
FLEET_FEATURES = frozenset({"vehicle_types", "only", "batteries", "clearance"})
WHOLE_MIX = ALL_FEATURES | SHOP_FEATURES | FLEET_FEATURES
# Up to this many jobs, a plant is kept so small that trying everything finds its optimum.
MOST_TINY_JOBS = 3
# Each of these features multiplies the states of a plant, so a tiny one makes up for them with less work.
_LOADS = {"transport": 3, "cells": 3, "zones": 1, "setups": 1, "shifts": 1, "alternatives": 1, "any_order": 1}


class Dice(random.Random):
    def __init__(self, seed: int, features: Collection[str], jobs: tuple[int, int]) -> None:
        super().__init__(seed)
        self.features: set[str] = set()
        for kind in (ALL_FEATURES, SHOP_FEATURES, FLEET_FEATURES):
            offered = sorted(kind.intersection(features))
            share = min(0.6 if kind is FLEET_FEATURES and offered[1:] else 0.9, 0.2 + 3.5 / max(1, len(offered)))
            self.features |= {feature for feature in offered if self.chance(share)}
        # What a feature of vehicles needs comes with it, unless that has had its own chance.
        for needed, dependents in (("zones", {"only", "clearance"}), ("transport", FLEET_FEATURES)):
            if needed not in features and self.features & dependents:
                self.features.add(needed)
        if "zones" in self.features:
            self.features.add("transport")
        self.job_count = self.randint(*jobs)
        self.tiny = self.job_count <= MOST_TINY_JOBS
        load = sum(_LOADS.get(feature, 0) for feature in self.features)
        if self.tiny and load > 5 and self.features & {"cells", "zones"}:
            self.job_count = max(jobs[0], min(2, self.job_count))
        self.load = load + 2 * (self.job_count > 2)

    def chance(self, share: float) -> bool:
        return self.random() < share

    def sometimes(self, feature: str, share: float) -> bool:
        return feature in self.features and self.chance(share)

    def time(self, longest: int) -> int:
        return 0 if self.sometimes("zero_times", 0.25) else self.randint(1, longest)
