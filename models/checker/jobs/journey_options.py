"""Reads the rows of each job as its journey, and those of each piece as a journey of its own."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TypeVar

from ...schema.plant import Job
from ...schema.schedule import CellVisitRow, CraneRow, OperationRow, Schedule, TransferRow
from ..equipment.drives import Leg
from ..facts import Facts
from ..room.places import Place
from ..violations import FOREVER, Breach, Violation
from .batches import read_batches
from .journeys import follow
from .pieces import follow_piece, piece_name, read_lifts
from .readings import JourneyOptions
from .rides import read_rides
from .routing import Reading, readings_of
from .visits import Activity, activity, matches, read_visit
from .work import Work, read_work

_Row = TypeVar("_Row", OperationRow, TransferRow, CellVisitRow, CraneRow)


def read_journey_options(
    facts: Facts, schedule: Schedule, drives: dict[str, list[Leg]]
) -> tuple[dict[str, JourneyOptions], list[Violation]]:
    """By the name of the job or piece. A job that makes no sense is left out, with its pieces."""
    operations, transfers = _by_job(schedule.operations), _by_job(schedule.transfers)
    visits, lifts = _by_job(schedule.cell_visits), _by_job(schedule.crane)
    options: dict[str, JourneyOptions] = {}
    batches, violations = read_batches(facts, schedule.operations)
    for job in facts.jobs.values():
        try:
            done, faults = read_work(facts, job, operations[job.id], batches)
            violations += faults
            pieces, begun = _read_pieces(facts, job, done, lifts[job.id])
            readings = _readings(facts, job, done, visits[job.id], begun)
            rides = read_rides(facts, transfers[job.id], drives)
            options[job.id] = JourneyOptions([partial(follow, facts, job, reading, rides) for reading in readings])
            options |= pieces
        except Breach as breach:
            violations.append(breach.violation)
    _let_blocked_parts_move(facts, options)
    return options, violations


def _by_job(rows: Iterable[_Row]) -> dict[str, list[_Row]]:
    by_job: dict[str, list[_Row]] = defaultdict(list)
    for row in rows:
        by_job[row.job].append(row)
    return by_job


def _read_pieces(
    facts: Facts, job: Job, done: dict[int, Work], rows: list[CraneRow]
) -> tuple[dict[str, JourneyOptions], list[Activity]]:
    """Takes the operations of pieces out of `done`."""
    options, begun = {}, []
    by_piece: dict[int, list[CraneRow]] = defaultdict(list)
    for row in rows:
        by_piece[row.piece].append(row)
    for step, pieces in facts.outlines[job.part].visits.items():
        work = [{number: done.pop(number) for number in piece.numbers if number in done} for piece in pieces]
        lifts = [read_lifts(job, piece, by_piece.pop(piece.number, [])) for piece in pieces]
        if any(work) or any(lifts):
            for piece, own_work, own_lifts in zip(pieces, work, lifts, strict=True):
                readings = readings_of(facts, job, own_work, piece)
                attempts = [partial(follow_piece, facts, job, piece, reading, own_lifts) for reading in readings]
                options[piece_name(job, piece)] = JourneyOptions(attempts)
            begun.append(activity(step, lifts))
    if by_piece:
        raise Breach("crane", f"the crane handles piece {min(by_piece)} of {job.id}, which has no such piece")
    return options, begun


def _readings(
    facts: Facts, job: Job, done: dict[int, Work], rows: list[CellVisitRow], begun: list[Activity]
) -> list[Reading]:
    busy = {each.step: each for each in begun}
    rows = [row for row in rows if row.cell in facts.plant.cells]
    readings, faults = [], []
    for match in matches(facts, job, rows, begun):
        try:
            visits = {step: read_visit(facts, job, step, at, rows[at], busy.get(step)) for step, at in match.items()}
            readings += readings_of(facts, job, done | visits)
        except Breach as breach:
            faults.append(breach)
    if not readings:
        raise faults[0]
    return readings


def _let_blocked_parts_move(facts: Facts, options: dict[str, JourneyOptions]) -> None:
    """No row says when a part that starts on its host goes to the full buffer. It may do so whenever room comes."""
    for job, start in facts.plant.starts.items():
        is_blocked = start.place == "host" and not start.running
        if is_blocked and start.at and job in options and facts.plant.hosts[start.at].output_buffer:
            places = {Place("output buffer", start.at), Place("resource", start.at)}
            others = (each for owner, each in options.items() if owner != job)
            leave = options[job].first.work[0].leave
            chances = sorted({time for time in _freeings(others, places) if time <= leave})
            # On a host of one unit no other part can want the room, so no chance is better than the first.
            is_single = facts.plant.hosts[start.at].capacity == 1
            options[job] = options[job].vacating([*chances[:1], FOREVER] if is_single else [FOREVER, *chances])


def _freeings(options: Iterable[JourneyOptions], places: set[Place]) -> Iterator[int]:
    for each in options:
        for change in each.first.track.changes:
            if places.intersection(change.frees).difference(change.takes):
                yield change.time
