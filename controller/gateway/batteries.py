"""Keeps the books of the batteries near to what the vehicles say."""

import math

from ...models.calendars import NEVER
from ...models.plans.demands import work_ticks
from ...models.times import ticks
from .plan_runner import PlanRunner

# A reading is news if it is off by this share of a full battery.
_NEWS = 0.05
# In seconds. Between two charges, good news comes no more often, so that a gauge which wavers brings few revisions.
_BETWEEN_RAISES = 60.0
# A way may be so many times the shortest, when others are in it.
_DETOURS = 1.5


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
        read, booked = battery.level(min(max(share, 0), 1)), ticks(floor.snapshot.batteries[vehicle])
        # With less than this, the whole floor would have no plan. So it gets the chance to deliver and to charge.
        needed = min(booked, round(_DETOURS * self._way_to_charge(vehicle)))
        most, least = (
            max(needed, read),
            max(needed, read - (work_ticks(floor.plant, floor.snapshot, action) if action else 0)),
        )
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
        return max(0, self._way_to_charge(vehicle) / battery.full - _NEWS)

    def _way_to_charge(self, vehicle: str) -> int:
        """In ticks, from the end of its present action, and with the delivery of the load that it has or is taking."""
        transport, snapshot, action = self._transport, self._floor.snapshot, self._floor.action_of(vehicle)
        assert transport is not None
        state, time = snapshot.vehicles[vehicle], 0
        station = (
            snapshot.jobs[state.cargo].bound_for
            if state.cargo
            else action and action.kind == "pickup" and action.target
        )
        stand = transport.stand(station) if station else state.at
        if station:
            time = transport.trip_ticks(state.at, stand, vehicle) + ticks(transport.handling)
        return time + min((transport.trip_ticks(stand, each, vehicle) for each in transport.chargers), default=NEVER)
