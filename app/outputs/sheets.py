"""The workbook's sheets of orders, lists and load. They have dates in place of times if the plant has a `start`."""

from collections.abc import Iterator
from datetime import datetime

from ...models.answers.bookings import bookings
from ...models.answers.clock import Clock
from ...models.answers.lists import list_rows
from ...models.answers.load import load_between, week_edges
from ...models.answers.orders import order_answers
from ...models.checker.facts import Facts
from ...models.schema.plant import Plant
from ...models.schema.schedule import Schedule
from ...models.times import SECONDS_PER_UNIT
from ..wording import progress_words
from .workbook import Share, Sheet


def answer_sheets(plant: Plant, schedule: Schedule) -> Iterator[Sheet]:
    facts, clock = Facts(plant, None, schedule.changes), Clock(plant.zero, plant.time_unit)
    booked, orders = bookings(facts, schedule), {order.id: order for order in plant.orders}
    unit = "" if plant.zero else f" ({plant.time_unit})"

    def when(time: float | None) -> datetime | float | None:
        return None if time is None else clock.date(time) or time

    def hours(time: float) -> float:
        return round(time * SECONDS_PER_UNIT[plant.time_unit] / 3600, 5)

    rows: list[tuple[object, ...]] = [
        (
            "order",
            "part",
            "quantity",
            f"complete{unit}",
            f"due{unit}",
            *(f"{it} ({plant.time_unit})" for it in ("late", "slack")),
        )
    ]
    for row in order_answers(plant, schedule):
        subject = (order.part, order.quantity) if (order := orders.get(row.id)) else (None, None)
        slack = None if row.due is None else round(row.due - row.complete, 3)
        rows.append((row.id, *subject, when(row.complete), when(row.due), row.late, slack))
    yield Sheet("Orders", rows)

    rows = [
        ("resource", f"shift{unit}", f"start{unit}", f"end{unit}", "job", "part", "quantity", "what", "with", "note")
    ]
    for it in list_rows(facts, booked):
        subject = it.job, it.part, it.quantity, it.what, ", ".join(it.others), progress_words(it)
        rows.append((it.resource, *map(when, (it.shift_start, it.start, it.end)), *subject))
    yield Sheet("Lists", rows, paged=True)

    rows = [("resource", f"from{unit}", f"to{unit}", "busy (h)", "of it setup (h)", "open (h)", "load")]
    for it in load_between(facts, booked, week_edges(plant, schedule)):
        rows.append(
            (it.resource, when(it.start), when(it.end), *map(hours, (it.busy, it.setup, it.open)), Share(it.share))
        )
    yield Sheet("Load", rows)
