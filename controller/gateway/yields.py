"""How far an operation has got, and how many of its items are good."""

from collections.abc import Callable
from contextlib import suppress

from ...models.plans.action import Action
from ...models.plans.demands import work_ticks
from ...models.plans.desk import remake_of
from ...models.plans.waits import awaits_others
from ...models.times import LARGEST_TIME, plain, ticks, units
from ...models.wire.devices import Report
from ...models.wire.messages import JobChanged, OrderPlaced, Progressed, Scrapped
from ...models.wire.skips import SkipError
from .notes import Notes
from .plan_runner import PlanRunner

# A new estimate of an operation's end is news if it differs by this share of the planned time.
_NEWS = 0.02
# For so many of its operations, a device's scrap is remembered, so that a count which comes again adds nothing.
_REMEMBERED = 20


class Yields:
    """A report's counts are those of its whole operation so far."""

    def __init__(self, runner: PlanRunner, notes: Notes, is_ordered: Callable[[str], bool]) -> None:
        self._runner, self._floor, self._notes, self._is_ordered = runner, runner.floor, notes, is_ordered

    def note_progress(self, action: Action, report: Report, at: float) -> None:
        floor, (good, scrap) = self._floor, self._counts(action.id, report)
        if report.remake:
            self._remember(action.device, action.id, self._booked(action.device, action.id)[0], True)
        planned, worked = work_ticks(floor.plant, floor.snapshot, action), floor.worked(action, at)
        share, expected = report.progress, max(0, floor.expected_end(action) - ticks(at))
        if share is None and action.job and (good or scrap):
            share = min(1, ((good or 0) + (scrap or 0)) / self._items(action))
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
        self.expect([each for each in floor.batch_of(action) if each.id != action.id], ticks(left), at)

    def expect(self, actions: list[Action], left: int, at: float) -> None:
        """They have so much work left, since another of their batch has."""
        for each in actions:
            good, scrap = self._floor.counts.get(each.id, (None, None))
            self._runner.publish(
                Progressed, at, device=each.device, action=each.id, left=units(left), good=good, scrap=scrap
            )

    def for_each(self, actions: list[Action], report: Report) -> Report:
        """A report on several jobs of a batch, as it holds for each. Counts must not leave open which has lost."""
        if len(actions) == 1 or (report.good is None and report.scrap is None):
            return report
        share = min(1, round((report.good or 0) / sum(map(self._items, actions)), 9))
        if report.scrap or (report.type != "progress" and report.good is not None and share < 1):
            raise SkipError("malformed", "in a batch, items that are lost or left need their job or action named")
        progress = share if report.progress is None and share else report.progress
        return report.model_copy(
            update={"good": None, "scrap": 0 if report.type == "scrap" else None, "progress": progress}
        )

    def refuse_if_short(self, action: Action, report: Report, at: float) -> None:
        """A `finished` whose counts leave items to be done is only progress."""
        good, scrap = self._counts(action.id, report)
        if (
            report.good is not None
            and action.job
            and (done := _exactly((good or 0) + (scrap or 0))) < (items := self._items(action))
        ):
            with suppress(SkipError):
                self.note_progress(action, report, at)
            raise SkipError("stale", f"only {done} of the {items} items of {action.job} are done, so it goes on")

    def book(self, device: str, action: str, job: str, report: Report, at: float) -> bool:
        """Scraps what the report adds to the operation's losses. Returns whether that is anything."""
        (booked, remake), state = self._booked(device, action), self._floor.snapshot.jobs.get(job)
        scrap, items = self._counts(action, report)[1] or 0, state.job.items if state else 1
        if report.type == "scrap" and report.scrap is None:
            scrap = booked + items
        elif report.type == "finished" and report.good is not None and state:
            scrap = booked + items - report.good
        if (scrap := _exactly(scrap)) <= booked or (state and state.say.cancelled):
            return False
        if state is None:
            if booked or (report.type == "finished" and not report.id):
                return False
            raise SkipError("stale", f"{job} has ended, so it can no longer be scrapped")
        self.scrap(job, lost := min(items, _exactly(scrap - booked)), remake or report.remake, at)
        self._remember(device, action, _exactly(booked + lost), remake or report.remake)
        return True

    def begin_anew(self, action: Action) -> None:
        self._remember(action.device, action.id, 0, False)

    def scrap(self, job: str, items: float | None, remake: bool, at: float | None = None) -> None:
        """None is all of them."""
        runner, snapshot = self._runner, self._floor.snapshot
        state = snapshot.jobs.get(job) or snapshot.endings[job].state
        old, has_begun = state.job, not awaits_others(state)
        items = items or old.items
        order = remake_of(old, items, snapshot.now, self._is_ordered, has_begun) if remake else None
        runner.publish(Scrapped, at, job=job, items=items, remake=order and order.id)
        if items == old.items:
            runner.publish(JobChanged, at, type="cancel", job=job)
        if order:
            runner.publish(OrderPlaced, at, order=order)

    def _items(self, action: Action) -> float:
        """Those that it began with."""
        state = self._floor.snapshot.jobs[action.job or ""]
        # A job that has lost all its items keeps their number.
        return _exactly(state.job.items + self._booked(action.device, action.id)[0] * (not state.say.cancelled))

    def _counts(self, action: str, report: Report) -> tuple[float | None, float | None]:
        good, scrap = self._floor.counts.get(action, (None, None))
        return good if report.good is None else report.good, scrap if report.scrap is None else report.scrap

    def _booked(self, device: str, action: str) -> tuple[float, bool]:
        """The items that it has lost, and whether they are to be made again."""
        return tuple((self._notes.get("scrap", device) or {}).get(action, (0, False)))

    def _remember(self, device: str, action: str, booked: float, remake: bool) -> None:
        known = list((self._notes.get("scrap", device) or {}).items())[1 - _REMEMBERED :]
        self._notes.set("scrap", device, dict(known) | {action: [booked, remake]})


def _exactly(items: float) -> float:
    """Amounts have three decimals."""
    return plain(round(items, 3))
