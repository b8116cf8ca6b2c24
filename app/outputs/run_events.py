"""What happened in a run, in words."""

from collections.abc import Iterator

from ...models.answers.clock import Clock
from ...models.schema.run import Run
from ..terminal import counted, due_words
from .gantt import Mark
from .pages import amount, rough


def moment(clock: Clock, time: float) -> str:
    """A page names its unit once, so elapsed time has none."""
    return clock.moment(time) if clock.zero else rough(time)


def duration(clock: Clock, time: float) -> str:
    return clock.duration(time) if clock.zero else f"{rough(time)} {clock.unit}"


def due(clock: Clock, time: float) -> str:
    return clock.due(time) if clock.zero else due_words(time, amount)


def stoppages(run: Run, clock: Clock) -> Iterator[Mark]:
    for outage in run.outages:
        if outage.start < run.makespan or run.unfinished:
            subject = f"One unit of {outage.device}" if outage.unit else outage.device
            stopped = f", and stops {outage.job}" if outage.job else ""
            yield Mark(outage.start, f"{subject} breaks down {_lasting(clock, outage.end)}{stopped}")
    for each in run.maintenance or ():
        if each.start < run.makespan or run.unfinished:
            yield Mark(each.start, f"{each.device} is in maintenance {_lasting(clock, each.end)}")


def disruptions(run: Run, clock: Clock) -> Iterator[Mark]:
    """All but breakdowns and maintenance, which a chart shows as bars."""
    for order in run.orders:
        terms = "" if order.due is None else f", due {due(clock, order.due)}"
        yield Mark(order.release, f"Order {order.id} is released: {amount(order.quantity)} of {order.part}{terms}")
    for scrap in run.scraps or ():
        remake = f", to be made again as {scrap.remake}" if scrap.remake else ""
        yield Mark(scrap.at, f"{scrap.job} has {counted(scrap.items, 'item')} scrapped{remake}")
    yield from (Mark(each.at, f"{each.job} is cancelled") for each in run.cancellations)
    yield from (Mark(each.start, f"{each.job} is held {_lasting(clock, each.end)}") for each in run.holds)
    yield from (Mark(each.at, f"{each.job} is pinned to step {each.step}") for each in run.pins)
    for change in run.changes:
        terms = "no due date" if change.due is None else f"the due date {due(clock, change.due)}"
        yield Mark(change.at, f"{change.job} gets {terms} and the weight {amount(change.weight)}")
    attempts = {(each.job, each.step): each.attempts for each in run.durations if each.attempts > 1}
    for row in run.executed.operations:
        if count := attempts.get((row.job, row.step)):
            yield Mark(row.start, f"{row.job} starts on {row.resources[0]}, and needs {count} attempts")
    yield from (Mark(each.at, f"{each.device} deviates: {each.reason}") for each in run.deviations or ())
    yield from (Mark(each.at, f"Refused to {each.request} {each.job}: {each.reason}") for each in run.refusals)


def _lasting(clock: Clock, end: float | None) -> str:
    return "for good" if end is None else f"until {moment(clock, end)}"
