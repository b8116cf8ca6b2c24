"""The plant as its messages show it. The controller knows nothing else."""

from statistics import mean

from ...models.plans.moves import without_cancelled
from ...models.schema.plant import Plant
from ...models.times import ticks, units
from ...models.wire.messages import (
    BrokeDown,
    Deviated,
    Failed,
    Finished,
    JobChanged,
    OrderPlaced,
    Plan,
    PlantMessage,
    Repaired,
    Started,
    State,
)
from ..planner.vetting import Request

# The plant has drifted from its plan when an action ends so far from its forecast, as a share of the mean operation.
_DRIFT = 0.25


class OutOfStepError(Exception):
    """A message does not fit what is known of the plant."""


class Mirror:
    """`new_requests` are the holds without an end, and the pins, that no plan has agreed to yet.

    `has_news` is set by all that a plan could answer. `mean_operation` is in ticks.
    """

    def __init__(self, plant: Plant, state: State) -> None:
        self.plant = plant
        self.snapshot = state.snapshot.copy()
        self.waiting = {action.id: action for action in state.waiting}
        self.has_plan = state.phase != "waiting"
        self.has_drifted, self.has_news = False, self.has_plan
        self.new_requests: dict[Request, int] = {}
        times = [task.duration(1) for route in plant.routes.values() for task in route.operations.values()]
        self.mean_operation, self._least_extension = mean(times), max(1, min(times))
        self._tolerance, self._think = units(round(_DRIFT * self.mean_operation)), 0.0

    def apply(self, message: PlantMessage) -> str | None:
        """Take in the next message. Returns the trigger, if it is news that the plan did not foresee."""
        snapshot, plant = self.snapshot, self.plant
        snapshot.now = max(snapshot.now, message.at)
        self.has_news |= isinstance(message, Finished | Failed | BrokeDown | Repaired | OrderPlaced | JobChanged)
        match message:
            case Started():
                if message.action not in self.waiting:
                    raise OutOfStepError(f"{message.action} has started, and is not in the plan")
                action = self.waiting.pop(message.action)
                snapshot.start(plant, action.timed(message.at, action.end))
            case Finished() | Failed() if message.action not in snapshot.running:
                raise OutOfStepError(f"{message.action} has ended, and never started")
            case Finished():
                # A plan that arrives sooner than it allowed for runs ahead of its forecasts by as much.
                lateness = message.at - snapshot.running[message.action].end
                self.has_drifted |= not -self._tolerance - self._think <= lateness <= self._tolerance
                snapshot.finish(plant, message.action, message.at)
            case Failed():
                snapshot.redo(message.action, message.at)
                return "rework"
            case BrokeDown():
                snapshot.break_down(message.device, message.at, message.estimate)
                return "breakdown"
            case Repaired():
                expected = snapshot.downtime(message.device)
                snapshot.repair(message.device, message.at)
                return None if expected is None or expected.end == message.at else "repair"
            case Deviated():
                self.snapshot, self.has_news = message.snapshot.copy(), True
                self.waiting = {action.id: action for action in message.waiting}
                return "deviation"
            case OrderPlaced():
                if message.order.part not in plant.parts:
                    raise OutOfStepError(f"the order {message.order.id} is for an unknown part")
                snapshot.add_jobs(plant, message.order.jobs())
                return "order"
            case JobChanged():
                return self._change_job(message)
        return None

    def adopt(self, plan: Plan, started: tuple[str, ...]) -> None:
        begun, running = set(started), self.snapshot.running
        self.waiting = {action.id: action for action in plan.actions if action.id not in begun}
        running.update(
            (action.id, action.timed(running[action.id].start, action.end))
            for action in plan.actions
            if action.id in running
        )
        self.has_plan, self.has_drifted, self._think = True, False, plan.think
        self.new_requests = {each: seq for each, seq in self.new_requests.items() if seq > plan.base}

    def next_estimate(self) -> float | None:
        """When the first of the repairs under way should be over."""
        return min(
            (down.end for down in self.snapshot.downtimes if down.end is not None and not down.repaired), default=None
        )

    def extend_overruns(self, settled: bool) -> bool:
        """Give repairs that are overdue a new estimate. If `settled`, all news of this instant is in."""
        now = ticks(self.snapshot.now)
        expected = (down for down in self.snapshot.downtimes if not down.repaired)
        overdue = [down for down in expected if down.end is not None and ticks(down.end) < now + settled]
        for down in overdue:
            # The longer it has taken, the longer it may yet take. This also keeps the number of revisions small.
            extension = max(self._least_extension, (now - ticks(down.start)) // 2)
            self.snapshot.break_down(down.device, self.snapshot.now, units(extension))
        return bool(overdue)

    def _change_job(self, message: JobChanged) -> str | None:
        before = self.snapshot.jobs.get(message.job)
        if before is None:
            raise OutOfStepError(f"{message.job} is not an open job")
        message.apply(self.snapshot)
        if message.type == "cancel":
            actions = without_cancelled(self.plant, self.snapshot, list(self.waiting.values()))
            self.waiting = {action.id: action for action in actions if action.id not in self.snapshot.running}
        elif message.type == "hold" and message.until is None and not (before.say.held and before.say.until is None):
            self.new_requests["hold", message.job] = message.seq
        elif message.type == "pin":
            self.new_requests["pin", message.job] = message.seq
        is_foreseen = message.type == "unpin" or (message.type == "release" and before.say.until == message.at)
        return None if is_foreseen else message.type
