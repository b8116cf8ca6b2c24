"""Orders and an operator's requests, as they come by message."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter

from ...models.schema import events
from ...models.schema.base import Fault
from ...models.schema.dates import read_date
from ...models.schema.plant import Order
from ...models.schema.rules.orders import MOST_JOBS, check_orders
from ...models.wire.devices import DeskRequest, JobRequest, OrderRequest
from ...models.wire.messages import OrderPlaced
from .floor_journal import FloorJournal
from .plan_runner import PlanRunner

_EVENTS = {"cancel": events.Cancel, "hold": events.Hold, "release": events.Release, "pin": events.Pin}
_EVENTS |= {"change": events.Change}


@cache
def request_reader() -> TypeAdapter[OrderRequest | JobRequest]:
    return TypeAdapter(DeskRequest)


class Requests:
    def __init__(self, runner: PlanRunner, journal: FloorJournal) -> None:
        self._runner, self._journal = runner, journal

    def read(self, fields: Any) -> OrderRequest | JobRequest:
        """Raises a ValueError for anything but a request."""
        return request_reader().validate_python(self._with_times(fields))

    def take(self, request: OrderRequest | JobRequest) -> str | None:
        """Returns the reason, if it is refused. Raises a ValueError if its keys do not go together."""
        if isinstance(request, OrderRequest):
            return self._place(request.order)
        given = request.model_dump(include={"duration", "step", "due", "weight"}, exclude_none=True)
        event = _EVENTS[request.type].model_validate({"at": self._runner.now, request.type: request.job} | given)
        if isinstance(event, events.Hold) and not self._runner.is_in_sight(event.duration or 0):
            event = event.model_copy(update={"duration": None})
        return self._runner.request(event)

    def _with_times(self, fields: Any) -> Any:
        """A date from before the run stands for its beginning, so that an order which is late already is taken."""
        if not isinstance(fields, dict):
            return fields
        dates = {key: fields[key] for key in ("release", "due") if isinstance(fields.get(key), str)}
        times = {key: self._journal.plant_time(read_date(date).timestamp()) for key, date in dates.items()}
        return fields | times | ({"order": self._with_times(fields["order"])} if "order" in fields else {})

    def _place(self, order: Order) -> str | None:
        floor = self._runner.floor
        if known := self._journal.order(order.id):
            is_repeat = all(
                getattr(known, key) == getattr(order, key) for key in ("part", "quantity", "lot_size", "due")
            )
            return (
                None if is_repeat and known.weight == order.weight else f"there is another order '{order.id}' already"
            )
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
