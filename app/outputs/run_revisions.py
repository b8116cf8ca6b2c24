"""Each revision of a run, against keeping the old plan."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...models.answers.clock import Clock
from ...models.schema.run import Revision, Run
from ..terminal import counted
from .gantt import Mark
from .pages import rough
from .run_events import moment

_MOST_CAUSES = 3
# Those that no disruption of the run's record explains.
_CAUSES = {
    "drift": "The floor drifts from the plan's times",
    "maintenance": "Maintenance is announced",
    "overrun": "A repair or an operation takes longer than expected",
    "period": "The policy plans at fixed intervals",
    "release": "A job is released",
    "repair": "A repair ends at another time than expected",
    "resync": "The controller takes up the floor's state afresh",
    "rework": "An operation fails, and is redone",
}


class Answer(NamedTuple):
    """To one trigger. It may have come as several plans: a quick one, better ones, and others after a refusal."""

    at: float
    cause: str
    kept: str = ""
    revised: str = ""
    gain: str = ""
    moved: int | None = None
    reassigned: int | None = None
    seconds: float | None = None
    remark: str = ""


def answers(run: Run, clock: Clock, events: Sequence[Mark]) -> Iterator[Answer]:
    groups: list[list[Revision]] = []
    for revision in run.revisions:
        if not groups or revision.trigger not in ("improvement", "refusal"):
            groups.append([])
        groups[-1].append(revision)
    for group in groups:
        at, cause, remark = group[0].at, _cause(group[0], events), "; ".join(_remarks(group))
        if taken := [each for each in group if each.accepted]:
            moved, reassigned = sum(each.moved or 0 for each in taken), sum(each.reassigned or 0 for each in taken)
            yield Answer(at, cause, *_worth(run, clock, taken), moved, reassigned, taken[0].seconds, remark)
        else:
            yield Answer(at, cause, remark=remark)


def _cause(revision: Revision, events: Sequence[Mark]) -> str:
    texts = [event.text for event in events if event.at == revision.at]
    if revision.trigger in _CAUSES or not texts:
        return _CAUSES.get(revision.trigger, revision.trigger.capitalize())
    rest = [counted(len(texts) - _MOST_CAUSES, "more event")] if len(texts) > _MOST_CAUSES else []
    return ". ".join([*texts[:_MOST_CAUSES], *rest])


def _worth(run: Run, clock: Clock, taken: list[Revision]) -> tuple[str, str, str]:
    """Had the old plan been kept, with the new one, and the gain. Values with different jobs have no difference."""
    is_a_date = run.objective == "makespan" and clock.zero is not None
    revised = taken[-1].value

    def written(value: float | None) -> str:
        return "" if value is None else moment(clock, value) if is_a_date else rough(value)

    if any(each.old_plan == "stuck" for each in taken):
        return "jobs stuck", written(revised), ""
    if revised is None or any(each.old_plan or each.value_before is None for each in taken):
        return "not known", written(revised), ""
    # The floor moves on between the steps. What it loses meanwhile, the old plan would have lost too.
    gain = round(sum((each.value_before or 0) - (each.value or 0) for each in taken), 3)
    size = clock.duration(abs(gain)) if is_a_date else rough(abs(gain))
    return written(revised + gain), written(revised), "\N{MINUS SIGN}" * (gain < 0) + size if gain else "none"


def _remarks(group: list[Revision]) -> Iterator[str]:
    taken = [each for each in group if each.accepted]
    if len(taken) > 1:
        yield f"in {len(taken)} steps"
    if taken and (held := taken[-1].held):
        yield f"without {counted(len(held), 'job')} put off"
    yield from dict.fromkeys(f"refused: {each.reason}" for each in group if not each.accepted)
