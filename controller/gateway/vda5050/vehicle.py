"""Follows one vehicle through its orders, and judges whether it can be given work.

A vehicle that does not do as it was told is *recalled*: its order is cancelled, and once it stands and no order can be
on its way any more, it is taken to be where it says. Until then it keeps all that was released to it.
"""

import math

from ....models.plans.action import Action
from ....models.plans.demands import work_ticks
from ....models.schema.mapping import Vda5050
from ....models.wire.messages import Confirmed
from ....models.wire.skips import SkipError
from ..batteries import Batteries
from ..clocks import PlantClock
from ..plan_runner import PlanRunner
from .incoming import State
from .locator import Locator
from .memory import Memory, Order, Waypoint
from .outgoing import Writer

# In seconds: of silence before the first state and after it, where the standard asks for one every 30; for an order
# to be echoed; for one to arrive at all; and before a lost order, or a pick or drop that has failed, is tried again.
_FIRST_SILENCE, _SILENCE, _ECHO, _DELIVERY, _RETRY = 5.0, 45.0, 10.0, 2.0, 5.0
_MOST_FAILURES = 3
# The metres that count as progress, and the percent that a low battery must gain.
_STEP, _RECHARGE = 0.2, 10
_HELD_UP = "its protective stop does not clear"


class Vehicle:
    """Times are seconds on the steady clock."""

    def __init__(
        self,
        name: str,
        memory: Memory,
        writer: Writer,
        locator: Locator,
        runner: PlanRunner,
        batteries: Batteries,
        clock: PlantClock,
        settings: Vda5050,
    ) -> None:
        self.name, self.memory, self.writer, self._locator = name, memory, writer, locator
        self._runner, self._floor, self._clock, self._settings = runner, runner.floor, clock, settings
        self._batteries = batteries
        self.state: State | None = None
        self.is_online, self.is_low = True, False
        self.wrong_version: str | None = None
        # Why its place cannot be adopted, and why its pick or drop has failed.
        self.stray: str | None = None
        self.failure: str | None = None
        self.heard = self.last_sent = self._first_sent = self._moved = self._unhindered = clock.steady()
        self.retry_at, self._progress, self._errors = -math.inf, None, None
        self._loads_agreed = self._charge_agreed = self.heard
        self._point: tuple[float, float] | None = None

    def take_state(self, state: State, now: float) -> None:
        old, memory = self.state, self.memory
        if old and self.is_online and state.header_id <= old.header_id and state.timestamp <= old.timestamp:
            raise SkipError("stale", "a later state has come")
        if not (self.is_online and old) or old.fault:
            self._moved = self._first_sent = now
        self.state, self.heard, self.is_online, self.wrong_version = state, now, True, None
        if not (old and old.is_held_up):
            self._unhindered = now
        if state.battery and state.battery.charge is not None:
            # Plans see to a battery that the plant knows of, for as long as it can get to a charger.
            needed = self._batteries.share_needed(self.name)
            least = self._settings.min_charge if needed is None else min(100 * needed, 100 - _RECHARGE)
            self.is_low = state.battery.charge < least + _RECHARGE * self.is_low * bool(least)
        if state.last_node_id != memory.overruled or (not state.is_automatic and old and old.is_automatic):
            memory.overruled = None
        if state.base and memory.order is None:
            memory.heading = self._locator.heading(state)
        elif memory.heading and self._locator.node(state.last_node_id) not in (None, memory.heading[0]):
            memory.heading = None

    def book(self, now: float) -> None:
        """Tells the floor's state what the vehicle has done of its order."""
        state, order, action = self.state, self.memory.order, self._floor.action_of(self.name)
        if state is None:
            return
        self.memory.has_shown_load |= bool(state.is_loaded)
        if order is None:
            if action:
                self._book_without_order(state, action)
        elif state.order_id != order.id:
            # It may have taken the order and lost it, with no echo getting through.
            if (
                order.end
                or state.order_id != order.earlier_id
                or (order.handling and state.is_loaded != order.was_loaded)
            ):
                order.end = order.nodes[-1]
                self._give_up(order, "it has lost its order", _RETRY)
        else:
            if state.order_update_id == order.update and not order.is_echoed:
                order.is_echoed, order.end, self._moved = True, order.nodes[-1], now
            self._book_drives(state, order)
            if not self._book_handling(state, order, now):
                self._check_for_cancellation(state, order)

    def read_battery(self) -> None:
        if self.state and self.state.battery and (charge := self.state.battery.charge) is not None:
            self._batteries.read(self.name, charge / 100)

    def note_sending(self, now: float, is_repeat: bool) -> None:
        self.last_sent = now
        if not is_repeat:
            self._first_sent, self._errors = now, self.state and self.state.errors

    def watch(self, now: float) -> None:
        memory, state, order, floor = self.memory, self.state, self.memory.order, self._floor
        if (
            memory.rest_until is not None
            and not 0 < memory.rest_until - self._clock.epoch() <= max(_RETRY, self._settings.patience) + 1
        ):
            memory.rest = memory.rest_until = None
        self._loads_agreed = self._loads_agreed if self.wrong_load else now
        self._charge_agreed = self._charge_agreed if self.must_stop_charging else now
        if order is None or state is None or not self.is_online or state.fault:
            return
        if (action := floor.snapshot.running.get(order.handling or "")) and self._is_charged(state, order, action):
            self._finish(action)
            return
        told = [order.handling] if order.handling else [each.drive for each in order.pending]
        if any(
            name not in floor.snapshot.running and name not in floor.snapshot.released.get(self.name, ())
            for name in told
        ):
            self.recall()  # an operator has reported in its place
        elif cause := self._why_not_taken(state, order, now) or self._why_stopped(state, order, now):
            self.stand_down(cause, self._settings.patience)
        elif order.is_echoed and not told and not state.node_states and not state.is_busy:
            memory.order = None

    def fault(self, now: float) -> str | None:
        """Why it cannot be given work."""
        state, memory, sheet = self.state, self.memory, self.writer.factsheet
        if self.wrong_version:
            return f"it speaks version {self.wrong_version}, and the mapping says {self.writer.version}"
        if not self.is_online or self.is_silent(now):
            return "it is silent" if self.is_online else "it is offline"
        if state is None or state.fault or memory.rest:
            return (state and state.fault) or memory.rest
        if memory.order is None and state.is_busy and state.order_id != memory.last_order:
            return f"it is busy with the order '{state.order_id[:100]}' of someone else"
        if self._is_held_up_for_long(state, now):
            return _HELD_UP
        if not (sheet.can_do("pick") and sheet.can_do("drop")):
            return "by its factsheet, it cannot pick and drop"
        if memory.order and memory.order.handling and self._is_stalled(now):
            return f"it has stalled in {memory.order.handling}"
        if memory.order is None and self.must_stop_charging and now > self._charge_agreed + self._settings.patience:
            return "it does not stop charging"
        if now > self._loads_agreed + _DELIVERY and (doubt := self.wrong_load):
            return doubt
        return self.stray or (self.low_charge if memory.has_left and not self._floor.action_of(self.name) else None)

    @property
    def wrong_load(self) -> str | None:
        """Some vehicles always list no loads, so none counts as gone unless it has been seen."""
        state, order, action = self.state, self.memory.order, self._floor.action_of(self.name)
        if state is None or state.is_loaded is None or (order and order.handling):
            return None
        job = self._floor.snapshot.vehicles[self.name].cargo or (action and action.kind == "drop" and action.job)
        if state.is_loaded and not job:
            return "it carries a load that belongs to no open job; take that off"
        return f"the load of {job} is gone" if job and not state.is_loaded and self.memory.has_shown_load else None

    @property
    def must_stop_charging(self) -> bool:
        """Its time is up, or the charge has been given up."""
        memory, action = self.memory, self._floor.action_of(self.name)
        if not (memory.was_told_to_charge and self.state and self.state.is_charging):
            return False
        return (
            action is None
            or action.kind != "charge"
            or bool(memory.order and self._has_had_its_time(memory.order, action))
        )

    @property
    def is_in_doubt(self) -> bool:
        """Whether only an operator can tell if its pick or drop was done."""
        memory, state = self.memory, self.state
        is_open = memory.abandoned and memory.abandoned.handling and memory.rest and not memory.rest_until
        return bool(is_open and state and state.loads is None)

    @property
    def low_charge(self) -> str | None:
        battery = self.state and self.state.battery
        return (
            f"its charge is low, at {battery.charge:.0f}%"
            if battery and battery.charge is not None and self.is_low
            else None
        )

    @property
    def is_settled(self) -> bool:
        """Whether it stands, with no order of ours, and none can still reach it."""
        state, memory = self.state, self.memory
        if state is None or not self.is_online or memory.order or state.is_busy:
            return False
        return not memory.is_recalled or self.heard >= self.last_sent + _DELIVERY

    def is_silent(self, now: float) -> bool:
        return now - self.heard > (_SILENCE if self.state else _FIRST_SILENCE)

    def due(self) -> float:
        """When its present action should be over."""
        action = self._floor.action_of(self.name)
        return self._moved + (
            self._clock.seconds(work_ticks(self._floor.plant, self._floor.snapshot, action)) if action else 0
        )

    def recall(self) -> None:
        memory, order = self.memory, self.memory.order
        if order and order.is_echoed:
            self.last_sent = -math.inf
        if order:
            memory.abandoned = order
            self._note_heading(order)
        memory.order, memory.is_recalled = None, True

    def stand_down(self, cause: str, seconds: float | None) -> None:
        """For so long, or else until an operator reports it repaired."""
        self.recall()
        self.memory.rest = cause if seconds else f"{cause}; report it repaired once it may go on"
        self.memory.rest_until, self.memory.failures, self.failure = seconds and self._clock.epoch() + seconds, 0, None

    def _has_reached(self, state: State, waypoint: Waypoint) -> bool:
        """Right after a new order, the last node may still have its number from the order before."""
        last = self._locator.node(state.last_node_id), state.last_node_sequence_id
        is_ahead = any(each.sequence_id == waypoint.sequence for each in state.node_states)
        return last == (waypoint.node, waypoint.sequence) and not is_ahead

    def _note_heading(self, order: Order) -> None:
        """If it has had the trip, it may have stopped on the segment after its last node, and told nobody."""
        floor, state = self._floor, self.state
        if state and not order.handling and (order.end or state.order_id != order.earlier_id):
            last, drives = (
                self._locator.node(state.last_node_id),
                [floor.drive_of(self.name), *floor.released(self.name)],
            )
            drive = next((each for each in drives if each and last in (None, each.origin)), None)
            self.memory.heading = (drive.origin or "", drive.target or "") if drive else self.memory.heading

    def _book_without_order(self, state: State, action: Action) -> None:
        old, stem = self.memory.abandoned, f"{self._runner.session}:{action.id}:"
        if old and old.pending and self.memory.is_recalled:
            if state.order_id == old.id:
                self._book_drives(state, old)
            self._note_heading(old)
        old = old if old and old.handling == action.id else None
        done = [each.action_id for each in state.action_states if each.action_status == "FINISHED"]
        is_ours = any(name.startswith(stem) for name in done)
        if is_ours or (old and (old.handling_id in done or _is_done_by_its_loads(state, old, action))):
            self._finish(action)
        elif (
            old
            and action.kind != "charge"
            and state.loads is None
            and state.order_id not in (old.id, old.earlier_id)
            and self.memory.rest_until
        ):
            self._give_up(old, "it has lost its order", None)

    def _book_drives(self, state: State, order: Order) -> None:
        count = next((index + 1 for index, each in enumerate(order.pending) if self._has_reached(state, each)), 0)
        for waypoint in order.pending[:count]:
            if drive := self._floor.snapshot.running.get(waypoint.drive or ""):
                self._runner.finish(drive)
        del order.pending[:count]

    def _book_handling(self, state: State, order: Order, now: float) -> bool:
        """Returns whether the order is over."""
        action, attempt = self._floor.snapshot.running.get(order.handling or ""), state.action(order.handling_id)
        if action is None or attempt is None:
            return False
        if action.id in self._floor.unconfirmed:
            self._runner.publish(Confirmed, device=self.name, action=action.id)
        has_failed, is_over = attempt.action_status == "FAILED", attempt.action_status == "FINISHED"
        if action.kind == "charge":  # `startCharging` is finished once the charging has begun
            order.has_charged |= state.is_charging
            if order.charging_since is None and (is_over or state.is_charging):
                order.charging_since, self._moved = self._runner.now, now
            is_over, has_failed = self._is_charged(state, order, action), has_failed and not order.has_charged
        if is_over or (has_failed and _is_done_by_its_loads(state, order, action)):
            self._finish(action)
        elif has_failed and set(state.cancellations) <= set(order.cancellations):
            memory, self.retry_at = self.memory, now + _RETRY
            memory.order, memory.failures = None, memory.failures + 1
            self.failure = f"it has failed to do {action.id}: {(attempt.result or 'no reason given')[:200]}"
            if memory.failures >= _MOST_FAILURES:
                self.stand_down(self.failure, None)
        return self.memory.order is None

    def _has_had_its_time(self, order: Order, charge: Action) -> bool:
        return order.charging_since is not None and self._runner.now >= order.charging_since + (charge.time or 0)

    def _is_charged(self, state: State, order: Order, action: Action) -> bool:
        """It may stop by itself, as when its battery is full."""
        return not state.is_charging and (order.has_charged or self._has_had_its_time(order, action))

    def _finish(self, action: Action) -> None:
        battery = self.state and self.state.battery
        self._runner.finish(action, has_reading=bool(battery and battery.charge is not None))
        self.read_battery()
        memory, self.failure = self.memory, None
        memory.order, memory.abandoned, memory.failures = None, None, 0
        memory.has_shown_load = bool(self.state and self.state.is_loaded)

    def _check_for_cancellation(self, state: State, order: Order) -> None:
        """It keeps the ids of an order that is cancelled, or that a change of mode has cleared."""
        is_cut_short = (
            order.end and not order.handling and not state.node_states and not self._has_reached(state, order.end)
        )
        if is_cut_short and not state.is_automatic:
            self._give_up(order, "it has lost its order", _RETRY)
        elif is_cut_short or not set(state.cancellations) <= set(order.cancellations):
            self._give_up(order, "an operator has cancelled its order", None)

    def _give_up(self, order: Order, cause: str, seconds: float | None) -> None:
        state, action = self.state, self._floor.snapshot.running.get(order.handling or "")
        if state and action and _is_done_by_its_loads(state, order, action):
            self._runner.finish(action)
        elif state and action and action.kind != "charge" and state.loads is None:
            cause, seconds = f"{cause} during {action.id}, and does not tell its loads", None
        self.stand_down(cause, seconds)

    def _why_not_taken(self, state: State, order: Order, now: float) -> str | None:
        if order.is_echoed:
            return None
        new = [error for error in state.errors if self._errors is not None and error not in self._errors]
        if refusal := next((error for error in new if error.is_a_refusal), None):
            return f"it refuses its order: {refusal}"
        if now > self._first_sent + min(_ECHO, self._settings.patience):
            return "it does not take its order" + "".join(f": {error}" for error in (new or state.errors)[-1:])
        return None

    def _why_stopped(self, state: State, order: Order, now: float) -> str | None:
        point, action = self._locator.point(state.position), self._floor.action_of(self.name)
        own = [each.action_status for each in state.action_states if each.action_status not in ("FINISHED", "FAILED")]
        progress, has_moved = (
            (action and action.id, own),
            point and math.dist(point, self._point or (math.inf, 0)) > _STEP,
        )
        if progress != self._progress or has_moved or state.is_held_up or action is None:
            self._moved, self._progress, self._point = now, progress, point
        if order.pending and self._is_held_up_for_long(state, now):
            return _HELD_UP
        attempt = state.action(order.handling_id)
        if order.handling and (attempt is None or attempt.action_status == "WAITING") and self._is_stalled(now):
            return f"it has not begun {order.handling}"
        critical = (
            error for error in state.errors if error.error_level == "CRITICAL" and error not in (self._errors or ())
        )
        if error := next(critical, None):
            return f"it has stopped: {error}"
        return (
            f"it has stalled on its way to {order.pending[0].node}" if order.pending and self._is_stalled(now) else None
        )

    def _is_held_up_for_long(self, state: State, now: float) -> bool:
        return state.is_held_up and now > self._unhindered + self._settings.patience

    def _is_stalled(self, now: float) -> bool:
        return now > self.due() + self._settings.patience


def _is_done_by_its_loads(state: State, order: Order, action: Action) -> bool:
    return action.kind != "charge" and order.was_loaded != state.is_loaded == (action.kind == "pickup")
