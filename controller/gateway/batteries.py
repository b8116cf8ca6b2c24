"""Keeps the books of the batteries near to what the vehicles say."""

import math

from ...models.plans.demands import work_ticks
from ...models.times import ticks
from .plan_runner import PlanRunner

# A reading is news if it is off by this share of a full battery.
_NEWS = 0.05
# In seconds. Between two charges, good news comes no more often, so that a gauge which wavers brings few revisions.
_BETWEEN_RAISES = 60.0


class Batteries:
    def __init__(self, runner: PlanRunner) -> None:
        self._runner, self._floor, self._transport = runner, runner.floor, runner.floor.plant.transport
        # By vehicle: how many charges it had had then, and the time.
        self._last_news: dict[str, tuple[int, float]] = {}

    def read(self, vehicle: str, share: float) -> bool:
        """Returns whether that is news. A charge is booked at its end, so no reading counts meanwhile."""
        floor, battery = self._floor, self._transport and self._transport.battery(vehicle)
        action = floor.action_of(vehicle)
        if not battery or (action and action.kind == "charge"):
            return False
        charges = floor.snapshot.charges.get(vehicle, 0)
        # The books have paid for the present action, and nobody knows how much of it the reading has.
        most, booked = battery.level(min(max(share, 0), 1)), ticks(floor.snapshot.batteries[vehicle])
        least = max(0, most - (work_ticks(floor.plant, floor.snapshot, action) if action else 0))
        is_less, is_more = most < booked - _NEWS * battery.full, least > booked + _NEWS * battery.full
        if not (
            is_less
            or (
                is_more and self._last_news.get(vehicle, (0, -math.inf)) <= (charges, self._runner.ago(_BETWEEN_RAISES))
            )
        ):
            return False
        self._last_news[vehicle], worked = (
            (charges, self._runner.now),
            floor.worked(action, self._runner.now) if action else 0,
        )
        self._runner.book_battery(vehicle, min(most, least + worked))
        return True

    def share_needed(self, vehicle: str) -> float | None:
        """Below that, it is sure not to get to a charger. None if the plant gives it no battery."""
        transport = self._transport
        if transport is None or (battery := transport.battery(vehicle)) is None:
            return None
        at = self._floor.snapshot.vehicles[vehicle].at
        ways = (transport.trip_ticks(at, each, vehicle) for each in transport.chargers)
        return max(0, min(ways, default=math.inf) / battery.full - _NEWS)
