"""A run, rebuilt from a controller's journal."""

import json
from collections import defaultdict
from collections.abc import Iterator
from os import PathLike
from typing import NamedTuple

from ..controller.online.journaling import find_plan
from ..controller.online.mirror import Mirror, OutOfStepError
from ..models.checker.hours import Hours
from ..models.errors import InputError
from ..models.files.journal import Journal, RunRow
from ..models.files.rollover import earlier_files
from ..models.plans.action import Action, JobOrPiece
from ..models.plans.demands import BY_CONVEYOR, work_ticks
from ..models.plans.snapshot import Snapshot
from ..models.schema.plant import Plant
from ..models.schema.run import ActionTime, Deviation, Duration, Outage, Run, Scrap, TravelTime
from ..models.schema.scenario import Scenario
from ..models.times import ticks, units
from ..models.wire import messages as wire
from ..models.wire.topics import decode
from ..plant_sim.record import Record
from .plant_history import PlantHistory


class Replay(NamedTuple):
    """It is the journal's run `number`, of so many `runs`. Unless it `is_whole`, the journal lacks some of it.

    If the run's plant was edited, this is the last one, with all that the earlier ones had beside.
    """

    plant: Plant
    run: Run
    number: int
    runs: int
    is_whole: bool


def replay(journal: str | PathLike[str], number: int | None = None) -> Replay:
    """The run with that number, from 1, or else the last. A controller may be writing to the journal meanwhile."""
    with Journal(journal) as opened:
        builder = _RunBuilder(opened, row := choose_run(opened, number))
        plant, run = builder.run()
        return Replay(plant, run, row.number, len(opened.runs()), builder.is_whole)


def choose_run(journal: Journal, number: int | None) -> RunRow:
    runs = journal.runs()
    if not runs or not (number is None or 1 <= number <= len(runs)):
        raise InputError(f"{journal.path}: it has {f'the runs 1 to {len(runs)}' if runs else 'no run yet'}")
    return runs[-1 if number is None else number - 1]


def last_state(journal: Journal, row: RunRow) -> Mirror:
    return _RunBuilder(journal, row).mirror


def _files(journal: Journal) -> Iterator[Journal]:
    """Those that it has rolled over into, from after the last that is gone, and then itself."""
    paths = earlier_files(journal)
    for path in paths[max((index + 1 for index, each in enumerate(paths) if not each.exists()), default=0) :]:
        with Journal(path) as earlier:
            yield earlier
    yield journal


class _RunBuilder:
    def __init__(self, journal: Journal, row: RunRow) -> None:
        self._path, self._row, self._plants = (
            journal.path,
            row,
            PlantHistory(Plant.model_validate(json.loads(row.plant))),
        )
        self._taken_out: dict[JobOrPiece, int] = {}
        self._planned: dict[str, int] = {}
        self._attempts: dict[str, int] = {}
        self._deviations: list[Deviation] = []
        self._scraps: list[Scrap] = []
        self._has_plan, self._is_lost, self._seq = False, False, -1
        for file in _files(journal):
            try:
                self._read(file)
            except ValueError as error:
                raise InputError(f"{file.path}: an entry is damaged: {str(error).splitlines()[0]}") from None
        if self._seq < 0:
            raise InputError(f"{journal.path}: run {row.number} begins in an earlier file, which is not beside it")

    def run(self) -> tuple[Plant, Run]:
        if not self._has_plan:
            raise InputError(f"{self._path}: the floor has taken no plan in this run yet")
        record, now, times = self._record, self.mirror.snapshot.now, []
        steps = defaultdict[str, set[int]](set)
        for action in (each for each in record.actions.values() if each.step):
            steps[action.job or ""].add(action.step or 0)
        plant = self._plants.merged(record.jobs, steps)
        moves, hours = dict.fromkeys(plant.vehicles, 0), Hours(plant, record.outages)
        for action in sorted(record.actions.values(), key=lambda action: action.start):
            end = now if action.id in self.mirror.snapshot.running else action.end
            worked = hours.downtime(*action.devices).working_time(ticks(action.start), ticks(end))
            attempts, time, kind = self._attempts.get(action.id, 1), units(worked), action.kind
            if kind == "drive":
                moves[action.device] += 1
            if (worked == self._planned_time(plant, action) and attempts == 1) or kind in BY_CONVEYOR:
                continue
            if kind == "process":
                duration = Duration(job=action.job or "", step=action.step or 0, time=time, attempts=attempts)
                record.durations[action.id] = duration
            elif kind == "drive":
                record.travel_times.append(TravelTime(vehicle=action.device, move=moves[action.device], time=time))
            else:
                facts = {"device": action.device, "kind": kind, "job": action.job, "piece": action.piece}
                times.append(ActionTime.model_validate(facts | {"start": action.start, "time": time}))
        more = {"action_times": times or None, "deviations": self._deviations or None, "scraps": self._scraps or None}
        return plant, record.run(now, plant).model_copy(update=more)

    def _read(self, journal: Journal) -> None:
        self._journal, row = journal, self._row
        for entry in journal.numbered(row.number, after=self._seq):
            message = decode("plant", entry.body)
            if isinstance(message, wire.State) and (plant := journal.plant_at(row.number, message.seq)):
                self._plants.change(plant, message.at, self._record.jobs if self._seq >= 0 else {})
            if self._seq >= 0:
                self.is_whole &= row.mode != "plans" or message.seq <= row.heard
                try:
                    self._take(message)
                except OutOfStepError:
                    self._is_lost, self.is_whole = True, False
            elif isinstance(message, wire.State):
                self._begin(message)
            else:
                continue
            self._seq = message.seq

    def _begin(self, first: wire.State) -> None:
        self.is_whole, plant = first.phase == "waiting" and not self._row.missing, self._plants.last
        self._record = Record(Scenario.model_construct(plant=plant), first.seed, self._taken_out)
        self.mirror = Mirror(plant, first)
        self._catch_up(Snapshot(), first.at)
        for entry in self._journal.latest(self._row.number, "plan", 10**9)[:1] if self.mirror.has_plan else ():
            self._record.answered(wire.Plan.model_validate_json(entry.body), first.at, None, [])
            self._has_plan = True

    def _planned_time(self, plant: Plant, action: Action) -> int:
        """As a checker reckons it: by the last plant, and for a lot that has lost no items."""
        if action.kind != "process":
            return self._planned[action.id]
        job = self._record.jobs[action.job or ""]
        return plant.routes[job.part].operations[action.step or 0].duration(job.items)

    def _take(self, message: wire.PlantMessage) -> None:
        mirror, record, at = self.mirror, self._record, message.at
        if isinstance(message, wire.State | wire.Deviated):
            before, self._is_lost = mirror.snapshot, False
            if isinstance(message, wire.State):
                self.mirror = Mirror(self._plants.last, message)
            else:
                mirror.apply(message)
                self._deviations.append(Deviation(at=at, device=message.device, reason=message.reason))
            self._catch_up(before, at, were_withdrawn=isinstance(message, wire.Deviated))
            if isinstance(message, wire.Deviated) and message.settled and message.completed:
                self._book_late(message.settled, before)
            return
        if self._is_lost:
            return
        snapshot = mirror.snapshot
        action = snapshot.running.get(getattr(message, "action", ""))
        job = snapshot.jobs.get(getattr(message, "job", None) or (action and action.job) or "")
        mirror.apply(message)
        match message:
            case wire.Started():
                self._start(snapshot.running[message.action])
            case wire.Finished() if action:
                if job and job.say.cancelled and action.kind in BY_CONVEYOR:
                    at = record.cancellations[job.job.id].at  # the rules know no time for these, so it goes at once
                record.finished(action.id, at)
                if job and job.say.cancelled:
                    self._taken_out[action.thread] = ticks(at)
                elif job and job.job.id not in snapshot.jobs:
                    record.completed(job.job, at)
            case wire.Failed():
                self._attempts[message.action] = self._attempts.get(message.action, 1) + 1
            case wire.BrokeDown() | wire.Repaired():
                self._note_outages(at)
            case wire.OrderPlaced():
                record.orders.append(message.order)
                record.jobs.update((each.id, each) for each in mirror.plant.jobs_of(message.order))
            case wire.JobChanged() if job:
                record.told(message, job.say)
                threads = [(message.job, None), *((message.job, piece.number) for piece in job.pieces)]
                self._taken_out.update(dict.fromkeys(threads if message.type == "cancel" else (), ticks(at)))
            case wire.Scrapped():
                self._scraps.append(Scrap(job=message.job, at=at, items=message.items, remake=message.remake))
            case wire.Refused():
                record.refused(message)
            case wire.Answer():
                self._take_answer(message)

    def _take_answer(self, answer: wire.Answer) -> None:
        if (plan := find_plan(self._journal, self._row.number, answer)) is None:
            if answer.accepted:
                raise OutOfStepError("the plan is another controller's")
            return
        self._record.answered(plan, answer.at, answer.reason, list(self.mirror.waiting.values()))
        if answer.accepted:
            self.mirror.adopt(plan, answer.started)
            self._has_plan = True

    def _book_late(self, action: Action, before: Snapshot) -> None:
        """An operation that was interrupted has turned out to be finished."""
        self._record.started(action)
        self._record.finished(action.id, action.end)
        if (job := action.job or "") not in self.mirror.snapshot.jobs:
            self._record.completed(before.jobs[job].job, action.end)

    def _start(self, action: Action) -> None:
        self._record.started(action)
        self._planned[action.id] = work_ticks(self._plants.last, self.mirror.snapshot, action)

    def _catch_up(self, before: Snapshot, at: float, were_withdrawn: bool = False) -> None:
        """With a snapshot that has come in place of single events."""
        record, snapshot = self._record, self.mirror.snapshot
        record.jobs = {job: state.job for job, state in snapshot.jobs.items() if job not in record.jobs} | record.jobs
        for job, state in snapshot.jobs.items():
            old, terms = before.jobs.get(job, state), {"due": state.job.due, "weight": state.job.weight}
            if terms != {"due": old.job.due, "weight": old.job.weight}:
                record.told(
                    wire.JobChanged(session=self._row.session, seq=0, at=at, type="change", job=job, **terms), old.say
                )
        for action in before.running.values():
            if action.id not in snapshot.running and were_withdrawn:
                record.withdrawn(action.id)
            elif action.id not in snapshot.running:
                record.finished(action.id, min(max(action.start, action.end), at))
        for action in snapshot.running.values():
            if action.id not in before.running:
                self._start(action)
        self._note_outages(at)

    def _note_outages(self, at: float) -> None:
        outages, snapshot = self._record.outages, self.mirror.snapshot
        known = {each.device: index for index, each in enumerate(outages) if each.end is None}
        for device, index in known.items():
            if not snapshot.downtime(device):
                outages[index] = Outage(device=device, start=outages[index].start, end=at)
        downs = (down for down in snapshot.downtimes if not down.repaired and down.device not in known)
        outages += [Outage(device=down.device, start=down.start) for down in downs]
