"""Orders and an operator's requests, as they come by message."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter

from ...models.schema import events
from ...models.schema.base import Fault
from ...models.schema.dates import read_date
from ...models.schema.plant import Order
from ...models.schema.rules.orders import MOST_JOBS, check_orders
from ...models.wire.devices import AnyRequest, DeskRequest, JobRequest, OrderRequest
from ...models.wire.messages import OrderPlaced
from .floor_journal import FloorJournal
from .plan_runner import PlanRunner
from .yields import Yields

_EVENTS = {"cancel": events.Cancel, "hold": events.Hold, "release": events.Release, "pin": events.Pin}
_EVENTS |= {"change": events.Change}


@cache
def request_reader() -> TypeAdapter[AnyRequest]:
    return TypeAdapter(DeskRequest)


class Requests:
    def __init__(self, runner: PlanRunner, journal: FloorJournal, yields: Yields) -> None:
        self._runner, self._journal, self._yields = runner, journal, yields

    def read(self, fields: Any) -> AnyRequest:
        """Raises a ValueError for anything but a request."""
        return request_reader().validate_python(self._with_times(fields))

    def take(self, request: OrderRequest | JobRequest) -> str | None:
        """Returns the reason, if it is refused. Raises a ValueError if its keys do not go together."""
        if isinstance(request, OrderRequest):
            return self._place(request.order)
        given = request.model_dump(exclude={"type", "id", "job"}, exclude_none=True)
        if request.type == "scrap":
            return self._scrap(request, given)
        event = _EVENTS[request.type].model_validate({"at": self._runner.now, request.type: request.job} | given)
        if isinstance(event, events.Hold) and not self._runner.is_in_sight(event.duration or 0):
            event = event.model_copy(update={"duration": None})
        return self._runner.request(event)

    def _scrap(self, request: JobRequest, given: dict[str, Any]) -> str | None:
        if odd := given.keys() - {"remake"}:
            raise ValueError(f"unknown key '{min(odd)}'")
        jobs, remake = self._runner.floor.snapshot.jobs, bool(request.remake)
        return self._runner.for_each_job(
            request.job, "scrap", lambda job: self._yields.scrap(job, jobs[job].job.items, remake)
        )

    def _with_times(self, fields: Any) -> Any:
        """A date from before the run stands for its beginning, so that an order which is late already is taken."""
        if not isinstance(fields, dict):
            return fields
        dates = {key: fields[key] for key in ("release", "due") if isinstance(fields.get(key), str)}
        times = {key: self._journal.clock.plant_time(read_date(date).timestamp()) for key, date in dates.items()}
        return fields | times | ({"order": self._with_times(fields["order"])} if "order" in fields else {})

    def _objection_to_repeat(self, order: Order, known: Order, placed: float) -> str | None:
        """An order is released no sooner than it is `placed`."""
        asked = order.model_copy(update={"release": max(placed, order.release)})
        if key := next((key for key in Order.model_fields if getattr(asked, key) != getattr(known, key)), None):
            return f"there is another order '{order.id}' already, which differs in its {key}"
        if self._journal.has("cancel", order.id):
            return f"the order '{order.id}' has been cancelled, or some of it; to order it again, give it a new id"
        return None

    def _place(self, order: Order) -> str | None:
        floor = self._runner.floor
        if known := self._journal.order(order.id):
            return self._objection_to_repeat(order, *known)
        if order.is_underway:
            return "a new order starts from the beginning; work in progress belongs in the plant's orders"
        if not self._runner.is_in_sight(order.release - self._runner.now):
            return "its release is too far ahead to plan for; place it once that is known"
        try:
            check_orders(floor.plant, [(order, ())])
        except Fault as fault:
            return str(fault)
        if len(floor.snapshot.jobs) + order.job_count > MOST_JOBS:
            return f"there would be more than {MOST_JOBS:,} open jobs"
        released = order.model_copy(update={"release": max(self._runner.now, order.release)})
        self._runner.publish(OrderPlaced, order=released)
        return None
