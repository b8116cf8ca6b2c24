"""The checks in their order: each job alone, each vehicle alone, what they share, and the figures.

A job or vehicle that makes no sense alone is left out of the later checks, so that one fault is reported once.
"""

from collections import defaultdict
from collections.abc import Iterator

from ..schema.plant import Objective, Plant
from ..schema.run import Run
from ..schema.schedule import OperationRow, Schedule, TransferRow
from .facts import Facts, check_history
from .journeys import Journey
from .measures import check_run_measures, check_schedule_measures
from .occupancy import check_occupancy
from .places import fixed_room
from .readings import Account, fewest_conflicts
from .routing import readings_of
from .setups import check_setups
from .vehicles import check_fleet
from .violations import Breach, Conflict, Violation, abridged, listing
from .work import check_durations, read_work


def check(plant: Plant, result: Schedule | Run) -> list[Violation]:
    """The rules that a schedule or a run breaks on this plant; none if it is valid."""
    run, schedule = (result, result.executed) if isinstance(result, Run) else (None, result)
    if schedule.time_unit not in (None, plant.time_unit):
        return [Violation("time_unit", f"the schedule is in {schedule.time_unit}, but the plant in {plant.time_unit}")]
    if run and (violations := abridged(check_history(plant, run))):
        return violations

    facts = Facts(plant, run)
    violations = list(_check_names(facts, schedule))
    accounts, faults = _check_jobs(facts, schedule)
    violations += faults
    violations += _check_sharing(facts, schedule, accounts)
    finished = [account.first for job, account in accounts.items() if job not in facts.unfinished]
    if len(finished) == len(facts.jobs.keys() - facts.unfinished):
        violations += check_schedule_measures(schedule, _objective(plant, run, schedule), finished)
        violations += check_run_measures(run, finished) if run else ()
    if run and run.unfinished:
        violations.append(Violation("unfinished", f"the run does not finish {listing(run.unfinished)}"))
    return abridged(violations)


def _check_names(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    named = {row.job for row in (*schedule.operations, *schedule.transfers)} | facts.unfinished
    for job in sorted(named - facts.jobs.keys()):
        yield Violation("job", f"no order makes the job '{job}'")
    for cell in sorted({row.cell for row in (*schedule.cell_visits, *schedule.crane)}):
        yield Violation("cell", f"the plant has no cell '{cell}'")


def _check_jobs(facts: Facts, schedule: Schedule) -> tuple[dict[str, Account], list[Violation]]:
    operations: dict[str, list[OperationRow]] = defaultdict(list)
    transfers: dict[str, list[TransferRow]] = defaultdict(list)
    for operation in schedule.operations:
        operations[operation.job].append(operation)
    for transfer in schedule.transfers:
        transfers[transfer.job].append(transfer)
    accounts, violations = {}, []
    for job in facts.jobs.values():
        try:
            done = read_work(facts, job, operations[job.id])
            violations += check_durations(facts, job, done.values())
            accounts[job.id] = Account(facts, job, readings_of(facts, job, done), transfers[job.id])
        except Breach as breach:
            violations.append(breach.violation)
    return accounts, violations


def _check_sharing(facts: Facts, schedule: Schedule, accounts: dict[str, Account]) -> list[Violation]:
    # Every reading of a job has the same rides.
    fleet = check_fleet(facts, schedule.moves, [ride for account in accounts.values() for ride in account.first.rides])
    room = fixed_room(facts.plant) | fleet.room
    # Without a job that was left out, the wrong operations would seem to follow each other on its hosts.
    patchy = {row.resources[0] for row in schedule.operations if row.job not in accounts}
    hosts = {name for name, resource in facts.plant.resources.items() if resource.setup} - patchy

    def judge(journeys: list[Journey]) -> list[Conflict]:
        tracks = [*fleet.tracks, *(journey.track for journey in journeys)]
        return [*check_occupancy(room, tracks), *check_setups(facts, journeys, hosts)]

    return fleet.violations + [conflict.violation for conflict in fewest_conflicts(accounts, judge)]


def _objective(plant: Plant, run: Run | None, schedule: Schedule) -> Objective:
    """A scenario can override the plant's objective, and the run then names it."""
    return schedule.objective or (run.objective if run and "objective" in run.model_fields_set else plant.objective)
