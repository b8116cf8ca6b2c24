"""A schedule, planned or executed, as a Gantt chart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ...models.plans.bars import bars
from ...models.schema.dates import read_date
from ...models.schema.plant import Plant, Window
from ...models.schema.run import Outage
from ...models.schema.schedule import OperationRow, Schedule
from ..summaries import schedule_facts, schedule_headline
from .axes import Axis
from .gantt import Gantt, Row, order_of
from .loads import bottleneck, schedule_loads
from .pages import chart_document

# More repeats of a window would be a grey blur.
_MOST_REPEATS = 1000


def gantt_document(plant: Plant, schedule: Schedule, path: Path) -> str:
    """SVG or HTML, by the suffix of `path`."""
    facts = ". ".join(filter(None, (schedule_facts(schedule), bottleneck(schedule_loads(plant, schedule)))))
    chart = schedule_gantt(plant, schedule)
    return chart_document("outputs/gantt.svg", schedule_headline(plant, schedule), path, chart=chart, facts=facts)


def schedule_gantt(plant: Plant, schedule: Schedule, outages: Sequence[Outage] = ()) -> Gantt:
    stays = [stay for operation in schedule.operations for stay in _stays(operation)]
    lanes = bars(plant, schedule.model_copy(update={"operations": [stay for stay, _ in stays]}))
    operations = {(stay.resources[0], stay.start, stay.end, stay.job): operation for stay, operation in stays}
    trips = {(each.vehicle, each.pickup, each.job): f", {each.origin} → {each.target}" for each in schedule.transfers}
    drawn = [bar for own in lanes.values() for lane in own for bar in lane]
    names = [*lanes, *map(_crane_of, plant.cells), *(outage.device for outage in outages)]
    # A run may end with a breakdown that lasts for good, which needs room to show.
    lasting = (1.05 * outage.start for outage in outages if outage.end is None)
    axis = Axis.until(max([schedule.makespan, *(end for _, end, _ in drawn), *lasting]), names)
    used = dict.fromkeys(order_of(job) for _, _, job in sorted(drawn))
    chart = Gantt(axis, [*(order.id for order in plant.orders if order.id in used), *used], _time_label(plant))
    moves, rows = defaultdict(list), {}
    for move in schedule.moves:
        moves[move.vehicle].append(move)
    for name, own in lanes.items():
        row = rows[name] = chart.add_row(name, len(own))
        for move in moves[name]:
            if move.start < axis.high:
                chart.add("empty", row, move.start, move.end, f"{move.origin} → {move.target}")
        for lane, (start, end, job) in ((lane, bar) for lane, each in enumerate(own) for bar in each):
            if operation := operations.get((name, start, end, job)):
                chart.add(
                    "done", row, start, operation.end, f"{job}, {operation.id or f'step {operation.step}'}", job, lane
                )
                if end > operation.end:
                    chart.add("blocked", row, operation.end, end, f"{job} blocks {name}", job, lane)
            else:
                chart.add("done", row, start, end, job + trips.get((name, start, job), ""), job, lane)
        for start, end in _closures(plant.resources[name].unavailable if name in plant.resources else (), axis.high):
            chart.add("closed", row, start, end, f"{name} unavailable")
        if name in plant.cells:
            rows[name] = _add_crane(chart, schedule, name)  # when a cell breaks down, that is its crane
    chart.add_outages(outages, rows)
    return chart


def _stays(operation: OperationRow) -> Iterator[tuple[OperationRow, OperationRow]]:
    """The operation on each of its resources alone. It keeps its host until it leaves."""
    for index, name in enumerate(operation.resources):
        end = operation.end if index else operation.leave
        yield operation.model_copy(update={"resources": [name], "end": end}), operation


def _crane_of(cell: str) -> str:
    return f"{cell} crane"


def _add_crane(chart: Gantt, schedule: Schedule, cell: str) -> Row:
    row = chart.add_row(_crane_of(cell))
    for each in schedule.crane:
        if each.cell == cell:
            what = f"{each.job}, piece {each.piece}, {each.action} at {each.at}"
            chart.add("done", row, each.start, each.end, what, each.job)
    return row


def _closures(windows: Iterable[Window], until: float) -> Iterator[tuple[float, float]]:
    for window in windows:
        every = window.every or 0
        count = int((until - window.start) // every) + 1 if every else 1
        if window.start < window.end and count <= _MOST_REPEATS:
            spans = ((window.start + index * every, window.end + index * every) for index in range(count))
            yield from (span for span in spans if span[0] < until)


def _time_label(plant: Plant) -> str:
    since = f" from {read_date(plant.start).isoformat(' ')}" if plant.start else ""
    return f"time ({plant.time_unit}){since}"
