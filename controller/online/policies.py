"""When a controller plans afresh, and how."""

from collections.abc import Collection
from dataclasses import dataclass

from ...models.errors import InputError
from ...models.schema.base import one_of
from ..dispatch.priority_rules import PriorityRule

EVENTS = ("breakdown", "repair", "overrun", "drift", "rework", "order", "cancel", "hold", "release", "pin", "change")
# Whatever the policy, the plant needs a plan after these.
_PRESSING = ("start", "order", "hold", "pin", "refusal", "resync", "deviation")
# A policy answers each of these if it answers the event.
_LIKE = {"maintenance": "breakdown"}


@dataclass(frozen=True)
class Policy:
    """It plans afresh on the triggers that it `answers`: any of the events, and `period`. By default, all events.

    On others it keeps its plan, and only appends new work. With a `rule`, it dispatches in place of a search: of the
    jobs that wait for a machine or a vehicle, the one with the least value goes first.
    """

    name: str
    answers: Collection[str] = EVENTS
    rule: PriorityRule | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError("a policy needs a name")
        for trigger in (answers := [self.answers] if isinstance(self.answers, str) else self.answers):
            one_of(trigger, (*EVENTS, "period"), "trigger")
        object.__setattr__(self, "answers", tuple(sorted(set(answers))))

    def heeds(self, trigger: str) -> bool:
        return _LIKE.get(trigger, trigger) in self.answers or trigger in _PRESSING

    def keeps_its_plan(self, trigger: str) -> bool:
        # A state stands for messages that were missed, which may have told of any event. A deviation may mean any.
        is_vague = trigger in ("resync", "deviation")
        is_afresh = (
            any(each in EVENTS for each in self.answers) if is_vague else _LIKE.get(trigger, trigger) in self.answers
        )
        return trigger != "start" and not is_afresh


_FORESEEN = ("order", "pin", "change")
CLAIRVOYANT = Policy("clairvoyant", answers=[event for event in EVENTS if event not in _FORESEEN])
POLICIES = {
    policy.name: policy
    for policy in (
        Policy("reactive"),
        Policy("offline", answers=()),
        Policy("periodic", answers=("period",)),
        Policy("fifo", rule=lambda job: 0),
        Policy("spt", rule=lambda job: job.time),
        Policy("mwkr", rule=lambda job: -job.work_left),
        Policy("edd", rule=lambda job: job.due),
        CLAIRVOYANT,
    )
}


def policy_of(choice: str | Policy) -> Policy:
    if not isinstance(choice, Policy):
        one_of(choice, POLICIES, "policy")
        return POLICIES[choice]
    if choice.name in POLICIES and choice != POLICIES[choice.name]:
        raise InputError(f"'{choice.name}' is a policy of retakt's own; give yours another name")
    return choice
