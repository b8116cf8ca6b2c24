"""The pace of the emulated floor, and what a display may do to that floor."""

import math

from ..models.errors import InputError
from ..models.times import TimeUnit, ticks_per_second
from ..models.wire.displays import BreakDown, Repair, RushOrder, SetPace, Steering, SteeringReceipt, Wish
from .floor import Floor

_RECEIPTS_KEPT = 1000


class PaceControl:
    """Times are seconds on the host's clock. Advance the floor to `until` before steering it."""

    def __init__(self, floor: Floor, unit: TimeUnit) -> None:
        self._floor, self._ticks_per_second = floor, ticks_per_second(unit)
        self._receipts: dict[str, SteeringReceipt] = {}
        # The floor's clock was at so many ticks, at that time.
        self._ticks, self._since = 0, 0.0
        floor.paused = False

    def until(self, now: float) -> float:
        """How far the floor may go, in ticks."""
        if self._floor.phase == "waiting":
            self._since = now
        if self._floor.paused:
            return self._ticks
        return self._ticks + math.floor((now - self._since) * self._rate + 1e-6) if self._rate else math.inf

    def due(self) -> float:
        """When the floor has something to do."""
        floor = self._floor
        if floor.paused or floor.is_held or not self._rate:
            return math.inf
        return self._since + (floor.next_event - self._ticks) / self._rate

    def steer(self, steering: Steering, now: float) -> SteeringReceipt:
        if steering.id not in self._receipts:
            try:
                self._grant(steering.wish, now)
                receipt = SteeringReceipt(id=steering.id, accepted=True)
            except InputError as error:
                receipt = SteeringReceipt(id=steering.id, accepted=False, reason=str(error))
            self._receipts[steering.id] = receipt
            if len(self._receipts) > _RECEIPTS_KEPT:
                del self._receipts[next(iter(self._receipts))]
        return self._receipts[steering.id]

    @property
    def _rate(self) -> float:
        return (self._floor.speed or 0) * self._ticks_per_second

    def _grant(self, wish: Wish, now: float) -> None:
        floor = self._floor
        if floor.phase == "ended":
            raise InputError("the run has ended")
        if isinstance(wish, SetPace):
            if wish.speed is not None and floor.speed is None:
                raise InputError("the plant runs in lockstep; start it with --speed")
            self._ticks, self._since = max(self._ticks, floor.ticks), now
            floor.speed = wish.speed or floor.speed
            floor.paused = floor.paused if wish.paused is None else wish.paused
            floor.heartbeat()
            return
        if floor.phase == "waiting":
            raise InputError("the run has not begun: the plant has no plan yet")
        match wish:
            case BreakDown():
                floor.shop.break_by_hand(wish.device, wish.duration, wish.announced)
            case Repair():
                floor.shop.repair_by_hand(wish.device)
            case RushOrder():
                floor.shop.order_by_hand(wish.part, wish.quantity, wish.due_in, wish.weight)
        # That takes effect at the next tick, which even a paused floor has to reach.
        self._ticks, self._since = floor.ticks + 1, now
