"""Messages and plans as entries of a journal."""

from ...models.files.journal import Journal
from ...models.plans.desk import order_of
from ...models.wire.messages import Answer, Finished, JobChanged, OrderPlaced, Plan, PlantMessage
from ...models.wire.topics import encode


def add_message(journal: Journal, run: int, message: PlantMessage) -> None:
    key = message.order.id if isinstance(message, OrderPlaced) else None
    key = message.action if isinstance(message, Finished) else key
    key = order_of(message.job) if isinstance(message, JobChanged) and message.type == "cancel" else key
    journal.add(run, message.type, encode(message), message.seq, key)


def add_plan(journal: Journal, run: int, plan: Plan) -> None:
    if journal.find(run, "plan", key := f"{plan.session}:{plan.version}") is None:
        journal.add(run, "plan", encode(plan), key=key)


def find_plan(journal: Journal, run: int, answer: Answer) -> Plan | None:
    entry = journal.find(run, "plan", f"{answer.controller}:{answer.version}")
    return entry and Plan.model_validate_json(entry.body)
