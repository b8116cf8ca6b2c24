"""Each operation on its own: its step, its resources and its length."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...schema.plant import Job
from ...schema.schedule import OperationRow
from ...times import ticks
from ..facts import Facts
from ..violations import Breach, Violation, shown


class Work(NamedTuple):
    """An operation that was done, with its times in ticks. `row` is its place among the job's rows.

    A visit is like an operation on its cell that ends when the last piece is back. It `is_whole` if that came about.
    """

    step: int
    row: int
    use: tuple[str, ...]
    family: str
    start: int
    end: int
    leave: int
    is_visit: bool = False
    is_whole: bool = True

    @property
    def host(self) -> str:
        return self.use[0]


def read_work(facts: Facts, job: Job, rows: list[OperationRow]) -> dict[int, Work]:
    """A job's rows by their step."""
    done: dict[int, Work] = {}
    for index, row in enumerate(rows):
        operation = facts.outlines[job.part].operations.get(row.step)
        if operation is None:
            raise Breach("route", f"{job.id} does step {row.step}, which the part '{job.part}' does not have")
        subject = _step_label(facts, job, row.step)
        if row.step in done:
            raise Breach("route", f"{subject} is done more than once")
        if row.id is not None and row.id != operation.id:
            raise Breach("id", f"{subject} is given the id '{row.id}', which is not its own")
        if row.resources[0] != operation.use[0] or sorted(row.resources) != sorted(operation.use):
            raise Breach("resources", f"{subject} uses {', '.join(row.resources)} but needs {', '.join(operation.use)}")
        start, end, leave = ticks(row.start), ticks(row.end), ticks(row.leave)
        if end < start:
            raise Breach("duration", f"{subject} ends at {shown(end)}, before it starts at {shown(start)}")
        if leave < end:
            raise Breach("leave", f"{subject} leaves {operation.use[0]} at {shown(leave)} but ends at {shown(end)}")
        done[row.step] = Work(row.step, index, operation.use, operation.family or job.part, start, end, leave)
    return done


def check_durations(facts: Facts, job: Job, done: Iterable[Work]) -> Iterator[Violation]:
    for work in done:
        worked = facts.downtime(*work.use).working_time(work.start, work.end)
        needed = facts.duration(job, work.step)
        if worked > needed or (worked < needed and not facts.is_given_up(job.id, work.end, *work.use)):
            aside = " outside downtime" if worked < work.end - work.start else ""
            yield Violation(
                "duration",
                f"{label(facts, job, work)} takes {shown(needed)}, but gets {shown(worked)}{aside} "
                f"on {work.host} from {shown(work.start)} to {shown(work.end)}",
            )


def label(facts: Facts, job: Job, work: Work) -> str:
    return f"the visit of {job.id}" if work.is_visit else _step_label(facts, job, work.step)


def _step_label(facts: Facts, job: Job, step: int) -> str:
    name = facts.outlines[job.part].operations[step].id
    return f"{job.id} step {step}" + (f" ({name})" if name else "")
