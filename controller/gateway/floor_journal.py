"""A floor's run in its journal: how it begins, how it is written down, and how it is taken up again."""

import json
import logging
import uuid

from ...models.errors import InputError
from ...models.files.journal import Journal, RunRow
from ...models.plans.snapshot import Snapshot
from ...models.schema.dates import read_date
from ...models.schema.plant import Order, Plant
from ...models.times import LARGEST_TIME, ticks_per_second, units
from ...models.wire.devices import Receipt
from ...models.wire.health import Mode
from ...models.wire.messages import Answer, OrderPlaced, Plan, PlantMessage, State, Tick
from ...models.wire.topics import decode, encode
from ..online.journaling import add_message, add_plan, find_plan
from .floor_state import Checkpoint, FloorState
from .plan_runner import PlanRunner

log = logging.getLogger("retakt.controller")

# A restart reads no more than so many messages, of which an answer with its plan counts as so many.
_BETWEEN_CHECKPOINTS, _PLAN_WEIGHT = 1000, 50
# Heartbeats have numbers too, but are not written down. A restart goes on from beyond any that they can have reached.
_RESTART_GAP = 10**9


class FloorJournal:
    """`floor` is as the journal leaves it, `state` is its last checkpoint, and the next message follows `seq`."""

    def __init__(self, journal: Journal, plant: Plant, mode: Mode, speed: float, now: float) -> None:
        self._journal, self._plant, self._unchecked = journal, plant, 0
        runs = journal.runs()
        self.run = self._resume(runs[-1], speed) if runs else self._begin(mode, speed, now)
        self._first_orders = {order.id: order for order in Plant.model_validate(json.loads(self.run.plant)).orders}
        if [order.id for order in plant.orders] != list(self._first_orders):
            log.warning("The plant file's orders have changed, but only a new journal reads them.")
        stored = journal.find(self.run.number, "checkpoint", "last")
        assert stored is not None
        checkpoint = Checkpoint.model_validate_json(stored.body)
        self.floor, self.state, self.seq = FloorState(plant, checkpoint), checkpoint.state, checkpoint.state.seq
        for entry in journal.numbered(self.run.number, after=self.seq):
            self._redo(decode("plant", entry.body))
        self.seq += _RESTART_GAP if runs else 0

    def plant_time(self, epoch: float) -> float:
        elapsed = (epoch - self.run.zero) * (self.run.speed or 1) * ticks_per_second(self._plant.time_unit)
        return min(units(int(max(0, elapsed))), LARGEST_TIME)

    def add(self, message: PlantMessage | Plan) -> None:
        if isinstance(message, Plan):
            add_plan(self._journal, self.run.number, message)
        elif not isinstance(message, Tick | State):
            add_message(self._journal, self.run.number, message)
            self._unchecked += _PLAN_WEIGHT if isinstance(message, Answer) else 1

    def add_receipt(self, key: str, receipt: Receipt) -> None:
        self._journal.add(self.run.number, "receipt", receipt.model_dump_json(exclude_none=True).encode(), key=key)

    def receipt(self, key: str) -> Receipt | None:
        entry = self._journal.find(self.run.number, "receipt", key)
        return entry and Receipt.model_validate_json(entry.body)

    def order(self, name: str) -> Order | None:
        entry = self._journal.find(self.run.number, "order", name)
        return OrderPlaced.model_validate_json(entry.body).order if entry else self._first_orders.get(name)

    def has(self, kind: str, key: str) -> bool:
        """Whether that order was ever placed, or that action has `finished`."""
        return (kind == "order" and key in self._first_orders) or bool(self._journal.find(self.run.number, kind, key))

    def commit(self, runner: PlanRunner) -> None:
        if self._unchecked >= _BETWEEN_CHECKPOINTS:
            self._store(self.run, runner.checkpoint())
            self._unchecked = 0
        self._journal.commit()

    def _begin(self, mode: Mode, speed: float, now: float) -> RunRow:
        plant = self._plant
        zero = read_date(plant.start).timestamp() if plant.start and speed == 1 else now
        if zero > now:
            raise InputError(f"the plant's start, {plant.start}, is yet to come; give its orders a release instead")
        if (now - zero) * ticks_per_second(plant.time_unit) > LARGEST_TIME * 400:
            raise InputError(f"the plant's start, {plant.start}, is too long ago for times in {plant.time_unit}")
        facts = {"plant": plant.name, "fingerprint": plant.fingerprint(), "objective": plant.objective, "speed": speed}
        state = State(
            session=uuid.uuid4().hex[:12],
            seq=1,
            at=0,
            phase="waiting",
            snapshot=Snapshot.initial(plant),
            waiting=[],
            **facts,
        )
        run = self._journal.begin(state.session, plant, mode, zero, speed, heard=0)
        self._journal.add(run.number, "state", encode(state), seq=state.seq)
        self._store(run, Checkpoint(state=state))
        self._journal.commit()
        return run

    def _resume(self, run: RunRow, speed: float) -> RunRow:
        path, before = self._journal.path, Plant.model_validate(json.loads(run.plant))
        if run.mode == "plans":
            raise InputError(f"{path}: it is the journal of a plant that follows whole plans, not of single devices")
        if before.fingerprint() != self._plant.fingerprint():
            cause = f"its plant '{before.name}' differs from this one in resources, parts or transport"
            raise InputError(f"{path}: {cause}; give another --journal to begin a new run")
        if run.speed != speed:
            raise InputError(f"{path}: its run has the speed {run.speed:g}, not {speed:g}")
        return run

    def _store(self, run: RunRow, checkpoint: Checkpoint) -> None:
        self._journal.replace(run.number, "checkpoint", checkpoint.model_dump_json(exclude_none=True).encode(), "last")

    def _redo(self, message: PlantMessage) -> None:
        if isinstance(message, Answer) and message.accepted:
            plan = find_plan(self._journal, self.run.number, message)
            assert plan is not None
            self.floor.adopt(plan, message.started)
        self.floor.apply(message)
        self.seq, self._unchecked = message.seq, self._unchecked + (_PLAN_WEIGHT if isinstance(message, Answer) else 1)
