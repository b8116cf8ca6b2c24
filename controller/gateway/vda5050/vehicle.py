"""What one vehicle has done and must be told, worked out afresh from its last state and the floor's.

So a restart, a lost order and a lost state all mend themselves. A pick or a drop begins a new order, since an action
cannot be added to a node that is released. Each drive releases one more node of that order.
"""

import math

from ....models.plans.action import Action
from ....models.wire.connection import Packet
from ....models.wire.devices import Report
from ....models.wire.skips import SkipError
from ..floor_state import FloorState
from .incoming import ActionState, State
from .outgoing import Order, Writer

# In seconds: between two tries to be heard, before a pick or drop that has failed is tried again, and of silence
# before the first state and after it. The standard asks for a state every 30.
_RESEND, _RETRY, _FIRST_SILENCE, _SILENCE = 0.5, 5.0, 5.0, 45.0
_LONGEST_HORIZON = 50


class Vehicle:
    def __init__(self, name: str, writer: Writer, floor: FloorState, run: str) -> None:
        self.name, self.writer, self._floor, self._run = name, writer, floor, run
        self.state: State | None = None
        self.is_online = True
        self.stray: str | None = None  # why its place cannot be adopted
        self._heard: float | None = None
        self._sent: Order | str | None = None
        self._sent_at = self._failed_at = -math.inf

    def take_state(self, state: State, now: float) -> None:
        if self.state and state.header_id <= self.state.header_id and state.timestamp <= self.state.timestamp:
            raise SkipError("stale", "a later state has come")
        self.state, self._heard, self.is_online = state, now, True

    def is_silent(self, now: float) -> bool:
        self._heard = now if self._heard is None else self._heard
        return now - self._heard > (_SILENCE if self.state else _FIRST_SILENCE)

    def fault(self, now: float) -> str | None:
        """Why it cannot be given work."""
        if not self.is_online or self.is_silent(now):
            return "it is silent" if self.is_online else "it is offline"
        if (state := self.state) is None:
            return None
        if not self._is_ours(state) and self._is_busy(state):
            return f"it is busy with the order '{state.order_id}' of someone else"
        return state.fault or self.stray

    def trouble(self) -> str | None:
        """What holds up its present action."""
        if self.state is None or (action := self._running()) is None:
            return None
        if (attempt := self._attempt(self.state, action)) and attempt.action_status == "FAILED":
            return f"it has failed to do {action.id}: {attempt.result_description or 'no reason given'}"
        return f"it refuses its order: {self.state.refusal}" if self.state.refusal else None

    def progress(self) -> Report | None:
        """A drive is confirmed only on arrival, so that the zone behind stays closed until the vehicle is out of it."""
        state, action = self.state, self._running()
        if state is None or action is None:
            return None
        if action.kind == "drive":
            has_arrived = state.last_node_id == action.target and not state.base
            return Report(type="finished", action=action.id) if has_arrived else None
        if (attempt := self._attempt(state, action)) and attempt.action_status == "FINISHED":
            return Report(type="finished", action=action.id)
        return Report(type="started", action=action.id) if attempt and action.id in self._floor.unconfirmed else None

    def place(self) -> str | None:
        """The node on which it stands, if it does and knows."""
        state = self.state
        return (state.last_node_id or None) if state and not self._is_busy(state) else None

    def messages(self, now: float, may_move: bool) -> list[Packet]:
        state = self.state
        if not self.is_online:
            return []
        wanted = "stateRequest" if state is None or self.is_silent(now) else None
        if state and not wanted and may_move and not self.fault(now):
            wanted = self._wanted(state, now)
        if wanted is None:
            self._sent = None
            # It may have finished, and that state been lost.
            is_due = self._running() and now - max(self._heard or 0, self._sent_at) > 4 * _RESEND
            self._sent_at = now if is_due else self._sent_at
            return [self.writer.instant("stateRequest", now)] if is_due else []
        # Until a state echoes an order, another with the same number might pass for a repeat of it.
        is_repeat = self._sent is not None and self._sent[:2] == wanted[:2]
        if is_repeat and now < self._sent_at + (_RESEND if wanted != "stateRequest" else 4 * _RESEND):
            return []
        self._sent, self._sent_at = wanted, now
        if isinstance(wanted, str):
            return [self.writer.instant(wanted, now)]
        return [self.writer.order(wanted, now), *([self.writer.instant("stateRequest", now)] if is_repeat else [])]

    def _wanted(self, state: State, now: float) -> Order | str | None:
        action, here = self._running(), self._floor.snapshot.vehicles[self.name].at
        ahead, is_ours = self._horizon(), self._is_ours(state)
        if state.node_states and not is_ours:
            return "cancelOrder"
        base = state.base
        end, number = (
            (base[-1].node_id, base[-1].sequence_id) if base else (state.last_node_id, state.last_node_sequence_id)
        )

        def update(*nodes: str, released: int = 1) -> Order:
            return Order(state.order_id, state.order_update_id + 1, number, (end, *nodes), released)

        if action and action.kind == "drive" and end != here:
            if is_ours and end == action.origin:
                return update(here, *ahead, released=2)
            is_free = not self._is_busy(state)
            return self._afresh(state, action, (action.origin or "", here, *ahead), 2) if is_free else None
        attempt = action and action.kind != "drive" and self._attempt(state, action)
        if action and action.kind != "drive" and (not attempt or self._is_due_again(attempt, now)):
            if state.horizon:
                return update()  # no new order is taken while there is a horizon
            return None if self._is_busy(state) else self._afresh(state, action, (here, *ahead), 1)
        may_revise = is_ours and end == here and (bool(base) or not self._is_busy(state))
        return update(*ahead) if may_revise and state.horizon != ahead else None

    def _afresh(self, state: State, action: Action, nodes: tuple[str, ...], released: int) -> Order:
        """Each attempt has an id of its own, or the vehicle would take it for a repeat."""
        stem = f"{self._run}:{action.id}:"
        last = state.order_id.removeprefix(stem)
        name = f"{stem}{int(last) + 1 if state.order_id.startswith(stem) and last.isdecimal() else 1}"
        return Order(name, 0, 0, nodes, released, None if action.kind == "drive" else action, name)

    def _is_due_again(self, attempt: ActionState, now: float) -> bool:
        if attempt.action_status != "FAILED":
            self._failed_at = -math.inf
            return False
        self._failed_at = now if self._failed_at == -math.inf else self._failed_at
        return now >= self._failed_at + _RETRY

    def _running(self) -> Action | None:
        return next((action for action in self._floor.snapshot.running.values() if action.device == self.name), None)

    def _horizon(self) -> list[str]:
        """The rest of its way to the next pick or drop."""
        nodes = []
        for action in self._floor.waiting.values():
            if action.device == self.name:
                if action.kind != "drive" or len(nodes) == _LONGEST_HORIZON:
                    break
                nodes.append(action.target or "")
        return nodes

    def _attempt(self, state: State, action: Action) -> ActionState | None:
        own = [each for each in state.action_states if each.action_id.startswith(f"{self._run}:{action.id}:")]
        return own[-1] if own else None

    def _is_ours(self, state: State) -> bool:
        return state.order_id.startswith(f"{self._run}:")

    @staticmethod
    def _is_busy(state: State) -> bool:
        return bool(state.base) or any(
            each.action_status != "WAITING" and not each.is_over for each in state.action_states
        )
