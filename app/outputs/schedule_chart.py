"""A schedule, planned or executed, as a Gantt chart."""

from pathlib import Path

from ...models.answers.clock import Clock
from ...models.plans.bars import Bars
from ...models.plans.stretches import closed_time
from ...models.schema.plant import Plant
from ...models.schema.run import Run
from ...models.schema.schedule import Schedule
from ..summaries import schedule_facts, schedule_headline
from .axes import Axis
from .gantt import WAITS, Gantt, crane_of, orders_of
from .loads import bottleneck, schedule_loads
from .pages import chart_document, is_page
from .plan_page import plan_page


def gantt_document(plant: Plant, schedule: Schedule, path: Path) -> str:
    """The chart as SVG, or the whole plan page, by the suffix of `path`."""
    if is_page(path):
        return plan_page(plant, schedule)
    facts = ". ".join(filter(None, (schedule_facts(schedule), bottleneck(schedule_loads(plant, schedule)))))
    chart = schedule_gantt(plant, schedule)
    return chart_document("outputs/gantt.svg", schedule_headline(plant, schedule), path, chart=chart, facts=facts)


def schedule_gantt(plant: Plant, schedule: Schedule, run: Run | None = None) -> Gantt:
    """With the `run` in which the schedule was carried out, it has the breakdowns and maintenance of that."""
    bars, outages = Bars(plant, schedule, run), run.outages if run else []
    clock = Clock(plant.zero, plant.time_unit)
    lanes, waits, empty_trips = bars.by_device(), bars.waits(), bars.empty_trips()
    drawn = sorted((bar for own in lanes.values() for lane in own for bar in lane), key=lambda bar: bar[:3])
    names = [*lanes, *map(crane_of, plant.cells), *(outage.device for outage in outages), *[WAITS] * any(waits)]
    since = run.first_work if run else 0
    # A run may end with a breakdown that lasts for good, which needs room to show.
    lasting = (outage.start + 0.05 * (outage.start - since) for outage in outages if outage.end is None)
    axis = Axis.until(max([schedule.makespan, *(bar.until for bar in drawn), *lasting]), names, clock, since)
    used = dict.fromkeys(orders_of(drawn))
    chart, rows = (
        Gantt(axis, [*(order.id for order in plant.orders if order.id in used), *used], _time_label(plant, since)),
        {},
    )
    for name, own in lanes.items():
        rows[name] = chart.add_row(name, own)
        if name in plant.cells:  # when a cell is closed or breaks down, that is its crane
            rows[name] = chart.add_row(crane_of(name), [bars.crane_actions(name)])
        elif name in empty_trips:
            chart.add_empty_trips(rows[name], empty_trips[name])
    if any(waits):
        chart.add_row(WAITS, waits)
    chart.add_closed_time(closed_time(plant, axis.low, axis.high), rows)
    chart.add_stoppages(outages, (run and run.maintenance) or (), rows)
    return chart


def _time_label(plant: Plant, since: float) -> str:
    if not plant.zero:
        return f"time ({plant.time_unit})"
    return f"from {Clock(plant.zero, plant.time_unit).moment(since)}, {plant.timezone or plant.zero.start.tzname()}"
