"""Keeps the journal of a plant that numbers its own messages, and asks again for those that have not come."""

import time

from ...models.files.rollover import RollingJournal
from ...models.schema.plant import Plant
from ...models.wire.messages import Plan, PlantMessage, Resend, State, Tick
from .journaling import add_message, add_plan

# In seconds: how long a gap may stay open before its messages are asked for, and before they are given up.
_PATIENCE, _LONGEST_WAIT = 0.1, 5.0
_MOST_REQUESTS, _MOST_AHEAD = 20, 50_000


class Recorder:
    """Times are seconds on any steady clock."""

    def __init__(self, journal: RollingJournal, plant: Plant) -> None:
        self._journal, self._plant, self._fingerprint = journal, plant, plant.fingerprint()
        self._session: str | None = None
        self._run: int | None = None
        self._heard = self._missing = 0
        self._ahead: set[int] = set()
        self._stuck_since: float | None = None
        self._has_entries = False

    def last_plans(self, count: int) -> list[Plan]:
        """Those of the last run, whose answers may be yet to come."""
        runs = self._journal.runs()
        entries = self._journal.latest(runs[-1].number, "plan", count) if runs else []
        return [Plan.model_validate_json(entry.body) for entry in entries]

    def add(self, message: PlantMessage) -> None:
        """For all messages of the plant that the controller follows, in any order and however often."""
        if message.session != self._session:
            self._turn_to(message.session)
        is_first = self._run is None
        if is_first and isinstance(message, State) and message.fingerprint == self._fingerprint:
            zero, self._heard = time.time(), message.seq - 1
            self._run = self._journal.begin(
                message.session, self._plant, "plans", zero, message.speed, self._heard
            ).number
        if self._run is None or message.seq <= self._heard or message.seq in self._ahead:
            return
        # A state matters only where it may have to stand for messages that never come.
        is_needless = isinstance(message, State) and not is_first and message.seq == self._heard + 1
        if not (is_needless or isinstance(message, Tick)):
            add_message(self._journal, self._run, message)
            self._has_entries = True
        self._ahead.add(message.seq)
        self._close_up()

    def add_plan(self, plan: Plan) -> None:
        if self._run is not None and plan.to == self._session:
            add_plan(self._journal, self._run, plan)
            self._has_entries = True

    def requests(self, session: str, now: float) -> list[Resend]:
        if not self._ahead:
            return []
        self._stuck_since = now if self._stuck_since is None else self._stuck_since
        ahead = sorted(self._ahead)
        gaps = [(low + 1, high - 1) for low, high in zip([self._heard, *ahead], ahead, strict=False) if high > low + 1]
        if now - self._stuck_since > _LONGEST_WAIT or len(ahead) > _MOST_AHEAD:
            self._missing += sum(last - first + 1 for first, last in gaps)
            self._heard, self._ahead, self._stuck_since, self._has_entries = ahead[-1], set(), None, True
            return []
        due = gaps[:_MOST_REQUESTS] if now - self._stuck_since >= _PATIENCE else []
        return [Resend(session=session, to=self._session, first=first, last=last) for first, last in due]

    def commit(self) -> None:
        """Heartbeats alone are not worth a write."""
        if self._run is not None and self._has_entries:
            self._journal.note_progress(self._run, self._heard, self._missing)
            if not self._ahead and self._journal.is_full:  # what fills a gap belongs in the same file
                self._journal.roll_over()
            self._journal.commit()
        self._has_entries = False

    def _turn_to(self, session: str) -> None:
        self.commit()
        run = next((each for each in self._journal.runs() if each.session == session), None)
        self._session, self._ahead, self._stuck_since = session, set(), None
        self._run, self._heard, self._missing = (run.number, run.heard, run.missing) if run else (None, 0, 0)

    def _close_up(self) -> None:
        while self._heard + 1 in self._ahead:
            self._heard += 1
            self._ahead.remove(self._heard)
            # Once a gap is closed, the journal has to say so, even if only heartbeats were missing.
            self._has_entries |= self._stuck_since is not None
            self._stuck_since = None
