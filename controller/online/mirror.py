"""The plant as its messages show it. The controller knows nothing else."""

from dataclasses import replace

from ...models.plans.action import Action
from ...models.schema.plant import Plant
from ...models.times import ticks, units
from ...models.wire.messages import BrokeDown, Finished, OrderPlaced, PlantMessage, Repaired, Started, State


class OutOfStepError(Exception):
    """A message does not fit what is known of the plant."""


class Mirror:
    def __init__(self, plant: Plant, state: State) -> None:
        self.plant = plant
        self.snapshot = state.snapshot.copy()
        self.waiting = {action.id: action for action in state.waiting}
        self.has_plan = state.phase != "waiting"
        self._least_extension = max(
            1, min(task.duration(1) for r in plant.routes.values() for task in r.tasks.values())
        )

    def apply(self, message: PlantMessage) -> str | None:
        """Take in the next message. Returns the trigger, if it is news that the plan did not foresee."""
        snapshot, plant = self.snapshot, self.plant
        snapshot.now = max(snapshot.now, message.at)
        match message:
            case Started():
                if message.action not in self.waiting:
                    raise OutOfStepError(f"{message.action} has started, and is not in the plan")
                snapshot.start(plant, replace(self.waiting.pop(message.action), start=message.at))
            case Finished():
                if message.action not in snapshot.running:
                    raise OutOfStepError(f"{message.action} has finished, and never started")
                snapshot.finish(plant, message.action, message.at)
            case BrokeDown():
                snapshot.break_down(message.device, message.at, message.estimate)
                return "breakdown"
            case Repaired():
                expected = snapshot.downtime(message.device)
                snapshot.repair(message.device, message.at)
                return None if expected is None or expected.end == message.at else "repair"
            case OrderPlaced():
                if message.order.part not in plant.parts:
                    raise OutOfStepError(f"the order {message.order.id} is for an unknown part")
                snapshot.add_jobs(plant, message.order.jobs())
                return "order"
        return None

    def adopt(self, actions: list[Action], started: tuple[str, ...]) -> None:
        begun = set(started)
        self.waiting, self.has_plan = {action.id: action for action in actions if action.id not in begun}, True

    def next_estimate(self) -> float | None:
        """When the first of the repairs under way should be over."""
        return min((down.end for down in self.snapshot.downtimes if not down.repaired), default=None)

    def extend_overruns(self, settled: bool) -> bool:
        """Give repairs that are overdue a new estimate. If `settled`, all news of this instant is in."""
        now = ticks(self.snapshot.now)
        overdue = [down for down in self.snapshot.downtimes if not down.repaired and ticks(down.end) < now + settled]
        for down in overdue:
            # The longer it has taken, the longer it may yet take. This also keeps the number of revisions small.
            extension = max(self._least_extension, (now - ticks(down.start)) // 2)
            self.snapshot.break_down(down.device, self.snapshot.now, units(extension))
        return bool(overdue)
