"""A floor's run in its journal: how it begins, how it is written down, and how it is taken up again."""

import json
import logging
from collections.abc import Callable

from ...models.errors import InputError
from ...models.files.journal import Journal, RunRow
from ...models.files.rollover import RollingJournal
from ...models.plans.desk import order_of
from ...models.plans.snapshot import Snapshot
from ...models.schema.dates import read_date
from ...models.schema.plant import Order, Plant
from ...models.times import LARGEST_TIME, ticks_per_second
from ...models.wire.devices import Receipt
from ...models.wire.health import Mode
from ...models.wire.messages import Answer, Finished, OrderPlaced, Plan, PlantMessage, State, Tick
from ...models.wire.topics import decode, encode
from ..online.journaling import add_message, add_plan, find_plan
from .clocks import PlantClock
from .floor_state import Checkpoint, FloorState
from .notes import Notes
from .plant_change import change_plant

log = logging.getLogger("retakt.controller")

# A restart reads no more than so many messages, of which an answer with its plan counts as so many.
_BETWEEN_CHECKPOINTS, _PLAN_WEIGHT = 1000, 50
# Heartbeats have numbers too, but are not written down. A restart goes on from beyond any that they can have reached.
_RESTART_GAP = 10**9


class StoredReceipt(Receipt):
    """The `digest` is that of the message that it answered."""

    digest: str | None = None


def restore(journal: Journal, run: RunRow, known: Plant | None = None) -> tuple[FloorState, State]:
    """The floor as the journal leaves it, under the run's last plant, and its last checkpoint with the last `seq`.

    A plant that is `known` need not be read again.
    """
    stored = journal.find(run.number, "checkpoint", "last")
    if stored is None:
        raise InputError(
            f"{journal.path}: it is the journal of a plant that follows whole plans, not of single devices"
        )
    checkpoint = Checkpoint.model_validate_json(stored.body)
    seq = checkpoint.state.seq
    plant = journal.plant_at(run.number, seq) or (known if known and known.to_json() == run.plant else None)
    floor = FloorState(plant or Plant.model_validate(json.loads(run.plant)), checkpoint)
    for entry in journal.numbered(run.number, after=seq):
        message = decode("plant", entry.body)
        if isinstance(message, Answer) and message.accepted:
            plan = find_plan(journal, run.number, message)
            assert plan is not None
            floor.adopt(plan, message.started)
        floor.apply(message)
        seq = message.seq
    return floor, checkpoint.state.model_copy(update={"seq": seq})


class FloorJournal:
    """`floor` is as the journal leaves it, and `state` is a state of its run with the number of the last message.

    A new run gets the id `session`. The clocks are those of a `PlantClock`.
    """

    def __init__(
        self,
        journal: RollingJournal,
        plant: Plant,
        mode: Mode,
        speed: float,
        session: str,
        steady: Callable[[], float],
        host: Callable[[], float],
    ) -> None:
        self._journal, self._unchecked, runs = journal, 0, journal.runs()
        self.run = run = runs[-1] if runs else self._begin(plant, mode, speed, session, host())
        (self.floor, self.state), self.is_new = restore(journal, run, plant), not runs
        if run.speed != speed:
            raise InputError(f"{journal.path}: its run has the speed {run.speed:g}, not {speed:g}")
        journal.open_index()
        for entry in journal.without_key(run.number, "cancel"):
            journal.set_key(entry.number, order_of(decode("plant", entry.body).job))
        self.notes, self._orders = Notes(journal, run.number), {order.id: order for order in self.floor.plant.orders}
        checkpoint = self.floor.checkpoint(
            self.state.model_copy(update={"seq": self.state.seq + _RESTART_GAP * bool(runs)})
        )
        try:
            checkpoint = self.change_plant(plant, checkpoint)
        except InputError as error:
            raise InputError(
                f"{journal.path}: {error}; undo that, or give another --journal to begin a new run"
            ) from None
        self.floor, self.state = FloorState(plant, checkpoint), checkpoint.state
        self._orders, self._unchecked = {order.id: order for order in plant.orders}, _BETWEEN_CHECKPOINTS * bool(runs)
        now = self.floor.snapshot.now
        self.clock = PlantClock(
            plant, speed, run.zero, now, steady, host, lambda zero: journal.set_zero(run.number, zero)
        )

    def change_plant(self, plant: Plant, present: Checkpoint) -> Checkpoint:
        """Writes down the floor under that plant, and returns it. Raises an `InputError` if it cannot be adopted."""
        journal, run, text = self._journal, self.run.number, plant.to_json()
        if text == self.floor.plant.to_json():
            return present
        snapshot, waiting, dropped = change_plant(self.floor, plant, lambda name: (self.order(name) or [None])[0])
        facts = {"plant": plant.name, "fingerprint": plant.fingerprint(), "objective": plant.objective}
        state = present.state.model_copy(
            update=facts | {"seq": present.state.seq + 1, "snapshot": snapshot, "waiting": waiting}
        )
        for order in dropped:
            journal.add(
                run, "order", encode(OrderPlaced(session=state.session, seq=0, at=0, order=order)), key=order.id
            )
        if kept := sorted({order_of(job) for job in snapshot.jobs} & {order.id for order in dropped}):
            names = ", ".join(kept[:20])
            log.warning(
                "These orders have left the plant file, but stay open until cancelled: %s.",
                names,
                extra={"event": "orders_kept"},
            )
        journal.add(run, "plant", text.encode(), key=str(state.seq))
        journal.add(run, "state", encode(state), seq=state.seq)
        self._store(self.run, checkpoint := present.model_copy(update={"state": state}))
        log.info("Adopted the edited plant '%s'.", plant.name, extra={"event": "plant_changed"})
        return checkpoint

    def add(self, message: PlantMessage | Plan) -> None:
        if isinstance(message, Plan):
            add_plan(self._journal, self.run.number, message)
        elif not isinstance(message, Tick | State):
            add_message(self._journal, self.run.number, message)
            self._unchecked += _PLAN_WEIGHT if isinstance(message, Answer) else 1

    def add_receipt(self, key: str, receipt: Receipt, digest: str) -> None:
        body = StoredReceipt(**receipt.model_dump(), digest=digest).model_dump_json(exclude_none=True)
        self._journal.add(self.run.number, "receipt", body.encode(), key=key)

    def receipt(self, key: str) -> StoredReceipt | None:
        entry = self._journal.find(self.run.number, "receipt", key)
        return entry and StoredReceipt.model_validate_json(entry.body)

    def order(self, name: str) -> tuple[Order, float] | None:
        """With the time at which it was placed."""
        if name in self._orders:
            return self._orders[name], 0
        entry = self._journal.find(self.run.number, "order", name)
        placed = entry and OrderPlaced.model_validate_json(entry.body)
        return placed and (placed.order, placed.at)

    def last_finished(self) -> list[Finished]:
        return [
            Finished.model_validate_json(each.body) for each in self._journal.latest(self.run.number, "finished", 500)
        ]

    def has(self, kind: str, key: str) -> bool:
        """Whether that `order` was ever placed or had a `cancel`, or that action has lately `finished`."""
        return (kind == "order" and key in self._orders) or bool(self._journal.find(self.run.number, kind, key))

    def commit(self, checkpoint: Callable[[], Checkpoint] | None = None) -> None:
        """With a way to make a `checkpoint`, it does so now and then, and rolls the journal over when that is full."""
        journal, run = self._journal, self.run.number
        self.notes.write()
        is_full = checkpoint is not None and journal.has_changes and journal.is_full
        if checkpoint and (is_full or self._unchecked >= _BETWEEN_CHECKPOINTS):
            self._store(self.run, present := checkpoint())
            self._unchecked = 0
            if is_full:
                journal.roll_over()
                journal.add(run, "state", encode(present.state), seq=present.state.seq)
        journal.commit()

    def _begin(self, plant: Plant, mode: Mode, speed: float, session: str, now: float) -> RunRow:
        zero = read_date(plant.start).timestamp() if plant.start and speed == 1 else now
        if zero > now:
            raise InputError(f"the plant's start, {plant.start}, is yet to come; give its orders a release instead")
        if (now - zero) * ticks_per_second(plant.time_unit) > LARGEST_TIME * 400:
            raise InputError(f"the plant's start, {plant.start}, is too long ago for times in {plant.time_unit}")
        facts = {"plant": plant.name, "fingerprint": plant.fingerprint(), "objective": plant.objective, "speed": speed}
        state = State(
            session=session, seq=1, at=0, phase="waiting", snapshot=Snapshot.initial(plant), waiting=[], **facts
        )
        run = self._journal.begin(state.session, plant, mode, zero, speed, heard=0)
        self._journal.add(run.number, "state", encode(state), seq=state.seq)
        self._store(run, Checkpoint(state=state))
        self._journal.commit()
        return run

    def _store(self, run: RunRow, checkpoint: Checkpoint) -> None:
        self._journal.replace(run.number, "checkpoint", checkpoint.model_dump_json(exclude_none=True).encode(), "last")
