"""How far an operation has got, and how many of its items are good."""

from collections.abc import Callable
from itertools import count

from ...models.plans.action import Action
from ...models.plans.demands import work_ticks
from ...models.plans.desk import REMAKE, order_of
from ...models.schema.plant import Order
from ...models.times import LARGEST_TIME, ticks, units
from ...models.wire.devices import Report
from ...models.wire.messages import JobChanged, OrderPlaced, Progressed, Scrapped
from ...models.wire.skips import SkipError
from .plan_runner import PlanRunner

# A new estimate of an operation's end is news if it differs by this share of the planned time.
_NEWS = 0.02


class Yields:
    def __init__(self, runner: PlanRunner, is_ordered: Callable[[str], bool]) -> None:
        self._runner, self._floor, self._is_ordered = runner, runner.floor, is_ordered

    def note_progress(self, action: Action, report: Report, at: float) -> None:
        floor, (good, scrap) = self._floor, self._counts(action, report)
        planned, worked = work_ticks(floor.plant, floor.snapshot, action), floor.worked(action, at)
        share, expected = report.progress, max(0, floor.expected_end(action) - ticks(at))
        if share is None and action.job and (good or scrap):
            share = min(1, ((good or 0) + (scrap or 0)) / floor.snapshot.jobs[action.job].job.items)
        if report.estimate is not None:
            left = ticks(report.estimate)
        elif share and worked:
            left = round(worked * (1 - share) / share)
        else:
            left = max(0, planned - worked) if share is None else round(planned * (1 - share))
        if abs(left - expected) <= _NEWS * planned and (good, scrap) == floor.counts.get(action.id, (None, None)):
            raise SkipError("repeated", "that is known")
        left = units(left) if self._runner.is_in_sight(4 * units(left)) else LARGEST_TIME // 100
        self._runner.publish(Progressed, at, device=action.device, action=action.id, left=left, good=good, scrap=scrap)

    def losses(self, action: Action, report: Report, at: float) -> int:
        """The items that the job loses as the action ends. Raises a `SkipError` if the counts say that it goes on."""
        state = self._floor.snapshot.jobs.get(action.job or "")
        if state is None or state.say.cancelled:
            return 0
        items, (good, scrap) = state.job.items, self._counts(action, report)
        if report.type == "scrap" and report.scrap is None:
            return items
        done = (scrap or 0) + (good or 0)
        if done < items and (report.type == "scrap" or report.good is not None):
            self.note_progress(action, report, at)
            if report.type == "scrap":
                return 0
            raise SkipError("stale", f"only {done} of the {items} items of {action.job} are done, so it goes on")
        return min(items, scrap or 0) if report.good is None else max(0, items - report.good)

    def scrap(self, job: str, items: int, remake: bool, at: float | None = None) -> None:
        runner, old = self._runner, self._floor.snapshot.jobs[job].job
        names = (f"{order_of(job).partition(REMAKE)[0]}{REMAKE}{number}" for number in count(1))
        name = next(each for each in names if not self._is_ordered(each)) if remake else None
        runner.publish(Scrapped, at, job=job, items=items, remake=name)
        if items == old.items:
            runner.publish(JobChanged, at, type="cancel", job=job)
        if name:
            terms = {"release": self._floor.snapshot.now, "due": old.due, "weight": old.weight}
            runner.publish(
                OrderPlaced, at, order=Order(id=name, part=old.part, quantity=items, lot_size=items, **terms)
            )

    def _counts(self, action: Action, report: Report) -> tuple[int | None, int | None]:
        good, scrap = self._floor.counts.get(action.id, (None, None))
        return good if report.good is None else report.good, scrap if report.scrap is None else report.scrap
