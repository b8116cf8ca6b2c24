"""The few plans that are made in Python, action by action, go through a timeline."""

from dataclasses import replace

from ...models.plans.timeline import Timeline
from ..compiled.tables import Table
from ..core.evaluator import Evaluator
from ..core.export import retime, to_actions
from ..core.importing import condensed, to_entries
from ..core.solution import Solution


def timeline_of(evaluator: Evaluator, entries: Table) -> Timeline:
    net = evaluator.net
    timeline = net.frozen.copy()
    for action in to_actions(net, retime(evaluator, entries))[len(net.frozen.actions) :]:
        timeline.add(action)
    return timeline


def replay_timeline(evaluator: Evaluator, timeline: Timeline) -> Solution | None:
    """A timeline has no stops for charging. If it needs some, they come with new routes."""
    net = evaluator.net
    entries = to_entries(net, timeline.actions[len(net.frozen.actions) :])
    plan = evaluator.replay(entries)
    return plan if plan or not net.marking.batteries else evaluator.replay(condensed(net, entries))


def put_on_call(evaluator: Evaluator, solution: Solution) -> Solution | None:
    """Machine-controlled assignment: what a vehicle drives between a job's last action and its pickup waits for it."""
    net, fetched, terms = evaluator.net, dict[str, str](), evaluator.space.terms
    terms["on_call"] = True
    timed = evaluator.replay(solution.entries) and retime(evaluator, solution.entries)
    terms["on_call"] = False
    if timed is None:
        return None
    actions = to_actions(net, timed)[len(net.frozen.actions) :]
    for index, action in reversed([*enumerate(actions)]):
        if action.job:
            fetched = {
                vehicle: job for vehicle, job in fetched.items() if job != action.job and vehicle != action.device
            }
        if action.kind == "pickup" and action.job:
            fetched[action.device] = action.job
        elif action.kind == "drive" and action.device in fetched:
            actions[index] = replace(action, called_by=fetched[action.device])
    return evaluator.replay(to_entries(net, actions))
