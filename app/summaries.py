"""Schedules and runs in a few lines."""

from ..models.schema.plant import Plant
from ..models.schema.run import Run
from ..models.schema.schedule import Schedule
from .chart import draw
from .terminal import by_reason, counted, figure, say


def show_schedule(plant: Plant, schedule: Schedule) -> None:
    draw(plant, schedule)
    objective = (schedule.objective or "makespan").replace("_", " ")
    proof = "optimal" if schedule.status == "optimal" else f"no plan is below {figure(schedule.lower_bound or 0)}"
    say(f"{plant.name}: {objective} {figure(schedule.value or 0)} {plant.time_unit} ({proof})", "bold")
    facts = [
        counted(len({row.job for row in schedule.operations}), "job"),
        counted(len(schedule.operations), "operation"),
    ]
    if schedule.transfers:
        facts.append(counted(len(schedule.transfers), "transfer"))
    if schedule.objective != "makespan":
        facts.append(f"makespan {figure(schedule.makespan)}")
    if search := schedule.search:
        facts.append(f"{counted(search.generated, 'state')} searched in {search.seconds:.2f} s")
    say(", ".join(facts))


def show_run(plant: Plant, run: Run, why_unfinished: str = "the plan waits for what is held or broken") -> None:
    draw(plant, run.executed, run.outages)
    measures = f"makespan {figure(run.makespan)}, tardiness {figure(run.tardiness)}, flow time {figure(run.flow_time)}"
    say(f"{plant.name}, {run.policy}: {measures} ({plant.time_unit})", "bold")
    accepted = sum(revision.accepted for revision in run.revisions)
    facts = [f"{counted(run.completed, 'job')} complete", counted(len(run.outages), "breakdown")]
    facts += [f"{len(run.cancellations):,} cancelled"] if run.cancellations else []
    facts += [counted(len(run.deviations), "deviation")] if run.deviations else []
    facts += [counted(accepted, "revision"), f"first plan's makespan {figure(run.planned_makespan or 0)}"]
    say(", ".join(facts))
    for refusal in run.refusals:
        say(f"Refused to {refusal.request} {refusal.job} at {figure(refusal.at)}: {refusal.reason}", "yellow")
    held = next((revision.held or {} for revision in reversed(run.revisions) if revision.accepted), {})
    for reason, jobs in by_reason({job: held.get(job, why_unfinished) for job in run.unfinished}).items():
        say(f"Unfinished: {jobs} ({reason})", "red")
