"""What is measured of a run."""

from statistics import fmean

from ...models.schema.plant import Plant
from ...models.schema.run import Run
from ...models.times import SECONDS_PER_UNIT


def measures(plant: Plant, run: Run) -> dict[str, float]:
    """Throughput is in jobs an hour, and the response in seconds. Both it and the work in progress skip the warm-up."""
    span, stays = max(0, run.makespan - run.warmup), _stays(plant, run)
    cancelled = {each.job for each in run.cancellations}
    finished = sum(job not in cancelled and end > run.warmup for job, (_, end) in stays.items())
    present = sum(max(0, min(end, run.makespan) - max(start, run.warmup)) for start, end in stays.values())
    accepted = [revision for revision in run.revisions if revision.accepted]
    found = {
        "makespan": run.makespan,
        "tardiness": run.tardiness,
        "flow_time": run.flow_time,
        "late_orders": run.late_orders or 0,
        "throughput": span and finished * 3600 / (span * SECONDS_PER_UNIT[plant.time_unit]),
        "work_in_progress": span and present / span,
        "revisions": len(accepted),
        "moved": sum(revision.moved or 0 for revision in accepted),
        "reassigned": sum(revision.reassigned or 0 for revision in accepted),
        "shift": sum(revision.shift or 0 for revision in accepted),
    }
    if accepted:
        found["response"] = fmean(revision.seconds for revision in accepted)
    return {name: round(value, 6) for name, value in found.items()}


def _stays(plant: Plant, run: Run) -> dict[str, tuple[float, float]]:
    """When each job is on the floor: from its first action to the end of its last, or until it is cancelled."""
    executed, handling = run.executed, plant.transport.handling if plant.transport else 0
    stays: dict[str, tuple[float, float]] = dict.fromkeys(plant.starts, (0, 0))
    for job, start, end in (
        *((row.job, row.start, row.leave) for row in executed.operations),
        *((row.job, row.enter, row.exit) for row in executed.cell_visits),
        *((row.job, row.pickup, row.drop + (0 if row.aborted else handling)) for row in executed.transfers),
    ):
        first, last = stays.get(job, (start, end))
        stays[job] = min(first, start), max(last, end)
    for cancellation in run.cancellations:
        if stay := stays.get(cancellation.job):
            stays[cancellation.job] = stay[0], max(stay[1], cancellation.at)
    return stays
