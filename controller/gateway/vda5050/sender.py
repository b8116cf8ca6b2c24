"""What one vehicle is told next. An order is sent again, unchanged, until a state echoes it."""

import math
from itertools import islice

from ....models.plans.action import Action
from ....models.wire.packets import Packet
from ..clocks import PlantClock
from ..plan_runner import PlanRunner
from .incoming import State
from .locator import Locator
from .memory import Order, Waypoint
from .outgoing import BeyondLimitsError
from .vehicle import Vehicle

# In seconds. The pause between two tries doubles from the first to the longest.
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 30.0
# A vehicle lists each instant action until its next order, or in 3.0 until it is told to clear them.
_MOST_LISTED = 10


class _Backoff:
    def __init__(self) -> None:
        self.restart(-math.inf)

    def restart(self, now: float) -> None:
        self._last, self._pause = now, _FIRST_PAUSE / 2

    def is_due(self, now: float, since: float = -math.inf) -> bool:
        """If so, that counts as a try."""
        if now < max(self._last, since) + min(2 * self._pause, _LONGEST_PAUSE):
            return False
        self._last, self._pause = now, self._pause * (1 if self._last == since == -math.inf else 2)
        return True


class Sender:
    """Times are seconds on the steady clock."""

    def __init__(self, vehicle: Vehicle, locator: Locator, runner: PlanRunner, clock: PlantClock) -> None:
        self._vehicle, self._locator, self._runner, self._floor, self._clock = (
            vehicle,
            locator,
            runner,
            runner.floor,
            clock,
        )
        self._writer, self._memory = vehicle.writer, vehicle.memory
        self._resending, self._asking, self._insisting = _Backoff(), _Backoff(), _Backoff()
        self._sent_at, self._topic, self.wants_factsheet = -math.inf, None, vehicle.writer.version != "2.0.0"

    def packets(self, now: float, may_order: bool) -> list[Packet]:
        vehicle, state, packets = self._vehicle, self._vehicle.state, []
        if not vehicle.is_online:
            return []
        if self.wants_factsheet:
            self.wants_factsheet = False
            packets.append(self._writer.instant("factsheetRequest", self._clock.epoch()))
        if state and (instant := self._instant(state, now)):
            packets.append(instant)
        if state and may_order and now >= self._sent_at + self._writer.factsheet.order_interval:
            try:
                packets += self._order(state, now)
            except BeyondLimitsError as error:
                vehicle.stand_down(f"by its factsheet, {error}", None)
        return packets + self._state_request(state, now)

    def _instant(self, state: State, now: float) -> Packet | None:
        memory, writer, epoch = self._memory, self._writer, self._clock.epoch()
        is_unwanted = state.order_id == memory.last_order or not state.is_busy
        stuck = (each for each in state.action_states if each.action_status == "RETRIABLE")
        if memory.order is None and state.node_states and is_unwanted and state.is_automatic:
            kind, parameters = "cancelOrder", {}
        elif self._vehicle.must_stop_charging:
            kind, parameters = "stopCharging", {}
        elif state.order_id == memory.last_order and (action := next(stuck, None)):
            kind, parameters = "skipRetry", {"actionId": action.action_id}  # it then fails, and is tried as in 2.x
        elif len(state.instant_action_states) >= self._most_listed and writer.factsheet.can_do("clearInstantActions"):
            kind, parameters = "clearInstantActions", {}
        else:
            self._insisting.restart(-math.inf)
            return None
        return writer.instant(kind, epoch, **parameters) if self._insisting.is_due(now) else None

    @property
    def _most_listed(self) -> int:
        return min(_MOST_LISTED, self._writer.factsheet.most("state.actionStates", "state.instantActionStates") // 2)

    def _state_request(self, state: State | None, now: float) -> list[Packet]:
        """Only while news is overdue, since its last state may have been lost."""
        vehicle, order, since = self._vehicle, self._memory.order, -math.inf
        topic = state and (state.order_id, state.order_update_id, state.last_node_id, state.is_busy, order is None)
        if topic != self._topic:
            self._topic = topic
            self._asking.restart(-math.inf)
        if state and not vehicle.is_silent(now):
            listed = state.instant_action_states or [
                each for each in state.action_states if each.action_status == "FINISHED"
            ]
            is_awaited = self._floor.action_of(vehicle.name) if order else not vehicle.is_settled
            if not is_awaited or len(listed) >= self._most_listed:
                return []
            since = max(vehicle.heard, vehicle.due() if order and order.is_echoed else self._sent_at)
        if self._writer.factsheet.can_do("stateRequest") and self._asking.is_due(now, since):
            return [self._writer.instant("stateRequest", self._clock.epoch())]
        return []

    def _order(self, state: State, now: float) -> list[Packet]:
        vehicle, memory, order = self._vehicle, self._memory, self._memory.order
        is_repeat = order is not None and not order.is_echoed
        if is_repeat:
            order = order if self._resending.is_due(now) else None
        else:
            order = self._update(order) if order else self._new_order(state, now)
        if order is None:
            return []
        handling = self._floor.snapshot.running.get(order.handling or "")
        packet = self._writer.order(order, handling, self._clock.epoch())
        if not is_repeat:
            memory.orders += memory.order is None
            memory.order, memory.last_order, memory.abandoned = order, order.id, None
            memory.was_told_to_charge = bool(handling and handling.kind == "charge")
            self._resending.restart(now)
        self._sent_at = now
        vehicle.note_sending(now, is_repeat)
        return [packet]

    def _new_order(self, state: State, now: float) -> Order | None:
        vehicle, memory, sheet = self._vehicle, self._memory, self._writer.factsheet
        action = self._floor.action_of(vehicle.name)
        if action is None or memory.is_recalled or state.node_states or state.is_busy or now < vehicle.retry_at:
            return None
        if (action.kind != "drive" and vehicle.wrong_load) or vehicle.must_stop_charging:
            return None
        here = action.origin or "" if action.kind == "drive" else self._floor.snapshot.vehicles[vehicle.name].at
        order = Order(
            id=sheet.id_for(f"{self._runner.session}:{memory.orders + 1}"),
            nodes=[Waypoint(node=here, sequence=0)],
            released=1,
            reach=self._locator.reach(state, memory, here),
            start=(state.position.x, state.position.y) if memory.heading and state.position else None,
            cancellations=state.cancellations,
            earlier_id=state.order_id,
            was_loaded=state.is_loaded,
        )
        if action.kind == "drive":
            return self._extended(order)
        handling_id = sheet.id_for(f"{self._runner.session}:{action.id}:o{memory.orders + 1}")
        return order.model_copy(update={"handling": action.id, "handling_id": handling_id})

    def _update(self, order: Order) -> Order | None:
        if order.handling:
            return None
        new = self._extended(order)
        if new.released == 1 and new.horizon == order.horizon:
            return None
        return new.model_copy(update={"update": order.update + 1, "is_echoed": False})

    def _extended(self, order: Order) -> Order:
        """From its last released node on, with all that has been released since, and the rest of the trip."""
        floor, name, first = self._floor, self._vehicle.name, order.nodes[order.released - 1]
        told, most = {each.drive for each in order.pending}, self._writer.factsheet.most_drives
        own = [drive, *floor.released(name)][:most] if (drive := floor.drive_of(name)) else []
        new = [each for each in own if each.id not in told]
        ahead = list(islice(floor.drives_after(own[-1]) if own else self._next_trip(), most - len(own)))
        nodes = [
            Waypoint(
                node=each.target or "", sequence=first.sequence + 2 * number, drive=each.id if each in new else None
            )
            for number, each in enumerate([*new, *ahead], 1)
        ]
        changes = {"nodes": [first, *nodes], "released": 1 + len(new), "pending": [*order.pending, *nodes[: len(new)]]}
        return order.model_copy(update=changes)

    def _next_trip(self) -> list[Action]:
        """Of a vehicle that waits on its way. It has none if a pickup or a drop comes first."""
        floor, name = self._floor, self._vehicle.name
        drive = floor.waiting.get(f"drive:{name}:{floor.snapshot.vehicles[name].drives + 1}")
        before = (
            floor.waiting.get(each) or floor.snapshot.running.get(each) for each in (drive.after if drive else ())
        )
        if drive is None or any(each and each.device == name for each in before):
            return []
        return [drive, *islice(floor.drives_after(drive), self._writer.factsheet.most_drives)]
