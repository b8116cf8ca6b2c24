"""A run as one page of HTML, which needs nothing else to show."""

from collections.abc import Iterator
from statistics import fmean

from ...models.checker.hours import Hours
from ...models.schema.plant import Plant
from ...models.schema.run import Run
from ...models.times import ticks, units
from ..summaries import WAITING, run_measures, unfinished_jobs
from ..terminal import counted, due_words
from .axes import Axis
from .gantt import Mark
from .loads import bottleneck, run_loads
from .pages import amount, render, rough
from .schedule_chart import schedule_gantt


def run_report(plant: Plant, run: Run, why_unfinished: str = WAITING) -> str:
    chart = schedule_gantt(plant, run.executed, run)
    chart.marks = sorted(_disruptions(run))
    chart.revisions = [Mark(each.at, f"revision for {each.trigger}") for each in run.revisions if each.accepted]
    return render(
        "outputs/run.html",
        plant=plant,
        run=run,
        figures=list(_key_figures(run, plant.time_unit)),
        bottleneck=bottleneck(run_loads(plant, run)),
        unfinished=unfinished_jobs(run, why_unfinished),
        chart=chart,
        disruptions=sorted([*_stoppages(run), *chart.marks]),
        usage=_usage(plant, run),
        usage_axis=Axis.until(1, run.usage),
    )


def _usage(plant: Plant, run: Run) -> dict[str, dict[str, float]]:
    """A run counts closed time as down. Here it is apart, so that it does not look like a breakdown."""
    found = {device: dict(usage) for device, usage in run.usage.items()}
    hours, first, last = Hours(plant, run.outages, run.maintenance or ()), ticks(run.warmup), ticks(run.makespan)
    for device, states in found.items() if plant.hours.calendars else ():
        up, count = hours.downtime(device), plant.resources[device].capacity if device in plant.resources else 1
        stopped = hours.closed(device).working_time(first, last) - up.working_time(first, last)
        stopped += (
            sum(up.working_time(max(first, start), min(last, end)) for start, end in hours.unit_outages[device])
            // count
        )
        down = ticks(states.pop("down"))
        states |= {"closed": units(max(0, down - stopped)), "down": units(min(down, stopped))}
    return found


def _key_figures(run: Run, unit: str) -> Iterator[tuple[str, str, str]]:
    """The name and value of each, and a remark. The objective comes first."""
    planned = {"makespan": run.planned_makespan, run.objective: run.planned_value}
    for name in dict.fromkeys([run.objective, *run_measures(run)]):
        first = planned.get(name)
        remark = "" if first is None else f"first plan: {rough(first)}"
        yield (
            name.replace("_", " ") + ("" if name == "late_orders" else f" ({unit})"),
            rough(getattr(run, name)),
            remark,
        )
    others = (len(run.cancellations), "cancelled"), (len(run.unfinished), "unfinished")
    yield "jobs complete", f"{run.completed:,}", ", ".join(f"{count:,} {what}" for count, what in others if count)
    accepted = [revision for revision in run.revisions if revision.accepted]
    moved = sum(revision.moved or 0 for revision in accepted)
    yield "revisions", f"{len(accepted):,}", f"{counted(moved, 'operation')} moved" if accepted else ""
    if seconds := [revision.seconds for revision in accepted]:
        yield "mean response (s)", amount(fmean(seconds)), f"longest: {amount(max(seconds))}"


def _stoppages(run: Run) -> Iterator[Mark]:
    for outage in run.outages:
        if outage.start < run.makespan or run.unfinished:
            subject = f"One unit of {outage.device}" if outage.unit else outage.device
            stopped = f", and stops {outage.job}" if outage.job else ""
            yield Mark(outage.start, f"{subject} breaks down {_lasting(outage.end)}{stopped}")
    for each in run.maintenance or ():
        if each.start < run.makespan or run.unfinished:
            yield Mark(each.start, f"{each.device} is in maintenance {_lasting(each.end)}")


def _disruptions(run: Run) -> Iterator[Mark]:
    """All but breakdowns and maintenance, which a chart shows as bars."""
    for order in run.orders:
        due = "" if order.due is None else f", due {due_words(order.due, amount)}"
        yield Mark(order.release, f"Order {order.id} is released: {amount(order.quantity)} of {order.part}{due}")
    for scrap in run.scraps or ():
        remake = f", to be made again as {scrap.remake}" if scrap.remake else ""
        yield Mark(scrap.at, f"{scrap.job} has {counted(scrap.items, 'item')} scrapped{remake}")
    yield from (Mark(each.at, f"{each.job} is cancelled") for each in run.cancellations)
    yield from (Mark(each.start, f"{each.job} is held {_lasting(each.end)}") for each in run.holds)
    yield from (Mark(each.at, f"{each.job} is pinned to step {each.step}") for each in run.pins)
    for change in run.changes:
        due = "no due date" if change.due is None else f"the due date {due_words(change.due, amount)}"
        yield Mark(change.at, f"{change.job} gets {due} and the weight {amount(change.weight)}")
    attempts = {(each.job, each.step): each.attempts for each in run.durations if each.attempts > 1}
    for row in run.executed.operations:
        if count := attempts.get((row.job, row.step)):
            yield Mark(row.start, f"{row.job} starts on {row.resources[0]}, and needs {count} attempts")
    yield from (Mark(each.at, f"{each.device} deviates: {each.reason}") for each in run.deviations or ())
    yield from (Mark(each.at, f"Refused to {each.request} {each.job}: {each.reason}") for each in run.refusals)


def _lasting(end: float | None) -> str:
    return "for good" if end is None else f"until {rough(end)}"
