"""A plan that is too large for one packet, as its changes to the plan before."""

from typing import Literal

from ..plans.action import Action
from ..schema.base import Count
from ..times import ticks, units
from .messages import Plan, ToPlant

# So many actions of the earlier plan, from that index on, whose start and end come so many thousandths later.
Kept = tuple[Count, Count, int, int]


class Revision(ToPlant):
    """It stands for the `plan`, with these `actions`. It `follows` the plan of that version and the same session."""

    type: Literal["revision"] = "revision"
    follows: Count
    plan: Plan
    actions: list[Kept | Action]

    @classmethod
    def between(cls, old: Plan, new: Plan) -> "Revision":
        places = {action.id: index for index, action in enumerate(old.actions)}
        rows: list[Kept | Action] = []
        for action in new.actions:
            index = places.get(action.id)
            if index is None or (before := old.actions[index]).timed(action.start, action.end) != action:
                rows.append(action)
                continue
            shifts, last = (
                (ticks(action.start) - ticks(before.start), ticks(action.end) - ticks(before.end)),
                rows and rows[-1],
            )
            if isinstance(last, tuple) and last[0] + last[1] == index and last[2:] == shifts:
                rows[-1] = last[0], last[1] + 1, *shifts
            else:
                rows.append((index, 1, *shifts))
        bare = new.model_copy(update={"actions": []})
        return cls.model_construct(session=new.session, to=new.to, follows=old.version, plan=bare, actions=rows)

    def applied_to(self, old: Plan) -> Plan:
        """Raises a ValueError if it does not fit that plan."""
        actions: list[Action] = []
        for row in self.actions:
            if isinstance(row, Action):
                actions.append(row)
                continue
            first, count, start, end = row
            if first + count > len(old.actions) or len(actions) > len(old.actions) + len(self.actions):
                raise ValueError("it keeps actions that the plan before does not have")
            kept = old.actions[first : first + count]
            if start or end:
                kept = [each.timed(units(ticks(each.start) + start), units(ticks(each.end) + end)) for each in kept]
            actions += kept
        return self.plan.model_copy(update={"actions": actions})
