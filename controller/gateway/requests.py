"""Orders and an operator's requests, as they come by message."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter

from ...models.plans.desk import order_of
from ...models.schema import events
from ...models.schema.base import Fault
from ...models.schema.plant import Order
from ...models.schema.plant_data import REMAKE, Fixed
from ...models.schema.rules.fixed import check_fixed
from ...models.schema.rules.orders import MOST_JOBS, check_orders
from ...models.wire.devices import AnyRequest, DeskRequest, DeviceRequest, JobRequest, OrderRequest, Report
from ...models.wire.messages import OrderPlaced
from ...models.wire.skips import SkipError
from .floor_journal import FloorJournal
from .plan_runner import PlanRunner
from .reports import Reports

_EVENTS = {"cancel": events.Cancel, "hold": events.Hold, "release": events.Release, "pin": events.Pin}
_EVENTS |= {"change": events.Change}
_DEVICE_KEYS = {"breakdown": {"units", "job", "fault", "estimate"}, "repaired": {"units", "fault"}}
_DEVICE_KEYS |= {"maintenance": {"from", "duration"}}


@cache
def request_reader() -> TypeAdapter[AnyRequest]:
    return TypeAdapter(DeskRequest)


class Requests:
    def __init__(self, runner: PlanRunner, journal: FloorJournal, reports: Reports) -> None:
        self._runner, self._journal, self._reports, self._yields = runner, journal, reports, reports.yields

    def read(self, fields: Any) -> AnyRequest:
        """Raises a ValueError for anything but a request."""
        return request_reader().validate_python(self._with_times(fields))

    def take(self, request: OrderRequest | JobRequest | DeviceRequest) -> str | None:
        """Returns the reason, if it is refused. Raises a ValueError if its keys do not go together."""
        if isinstance(request, OrderRequest):
            return self._place(request.order)
        if isinstance(request, DeviceRequest):
            return self._report(request)
        given = request.model_dump(exclude={"type", "id", "job"}, exclude_none=True)
        if request.type == "scrap":
            return self._scrap(request, given)
        event = _EVENTS[request.type].model_validate({"at": self._runner.now, request.type: request.job} | given)
        if isinstance(event, events.Hold) and not self._runner.is_in_sight(event.duration or 0):
            event = event.model_copy(update={"duration": None})
        return self._runner.request(event)

    def _report(self, request: DeviceRequest) -> str | None:
        given = request.model_dump(exclude={"type", "id", "device"}, exclude_none=True, by_alias=True)
        if odd := given.keys() - _DEVICE_KEYS[request.type]:
            raise ValueError(f"unknown key '{min(odd)}'")
        device = request.device if isinstance(request.device, str) else " -> ".join(request.device)
        if not (isinstance(request.device, str) or self._runner.floor.device_named(device)):
            return "no segment leads from '{}' to '{}'".format(*request.device)
        try:
            report = Report.model_validate({"type": request.type} | given)
            self._reports.take(device, report, None, self._journal.clock.epoch(), is_mapped=False)
        except SkipError as error:
            return None if error.flaw == "repeated" else str(error)
        return None

    def _scrap(self, request: JobRequest, given: dict[str, Any]) -> str | None:
        if odd := given.keys() - {"remake"}:
            raise ValueError(f"unknown key '{min(odd)}'")
        remake = bool(request.remake)
        return self._runner.for_each_job(request.job, "scrap", lambda job: self._yields.scrap(job, None, remake))

    def _with_times(self, fields: Any) -> Any:
        if isinstance(fields, list):
            return [self._with_times(each) for each in fields]
        if not isinstance(fields, dict):
            return fields
        dates = {key: fields[key] for key in ("release", "due", "start", "from") if isinstance(fields.get(key), str)}
        times = {key: self._journal.clock.time_at(date, is_due=key == "due") for key, date in dates.items()}
        if times.get("start", 0) < 0:
            raise ValueError(f"fixed: {dates['start']} is before the beginning of the run")
        return fields | times | {key: self._with_times(fields[key]) for key in ("order", "fixed") if key in fields}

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
        for other in order.after or ():
            if REMAKE in other:
                return f"after: name '{other.partition(REMAKE)[0]}', which covers its remakes"
            if not self._journal.has("order", other):
                return f"after: unknown order '{other}'; place that one first"
        released = order.model_copy(update={"release": max(self._runner.now, order.release)})
        try:
            check_orders(floor.plant, [(order.model_copy(update={"after": None}), ())])
            if order.fixed:
                self._check_fixed(order)
        except Fault as fault:
            return str(fault)
        if len(floor.snapshot.jobs) + order.job_count > MOST_JOBS:
            return f"there would be more than {MOST_JOBS:,} open jobs"
        self._runner.publish(OrderPlaced, order=released)
        return None

    def _check_fixed(self, order: Order) -> None:
        """On its own, and then beside the steps of open jobs that are fixed for later."""
        runner, others = self._runner, []
        for each in order.fixed or ():
            if each.start < runner.now or not runner.is_in_sight(each.start - runner.now):
                when = "has passed" if each.start < runner.now else "is too far ahead to plan for"
                raise Fault(f"step {each.step} is fixed at a time that {when}")
        for state in runner.floor.snapshot.jobs.values():
            job = state.job
            fixed = [
                Fixed(step=str(step), start=start)
                for step, start in job.fixed
                if start >= runner.now and step not in state.done
            ]
            if fixed and not state.say.cancelled:
                others.append(
                    Order(id=order_of(job.id), part=job.part, quantity=job.items, lot_size=job.items, fixed=fixed)
                )

        def fault_of(orders: list[Order]) -> Fault | None:
            try:
                check_fixed(runner.floor.plant.model_copy(update={"orders": orders}), {})
            except Fault as fault:
                return fault
            return None

        # An edit of the plant may have made the others clash among themselves.
        if fault := fault_of([order]) or (not fault_of(others) and fault_of([*others, order])):
            raise fault
