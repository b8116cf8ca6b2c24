"""Machine-controlled assignment for a plan that was made without it."""

from dataclasses import replace

from ...models.plans.timeline import Timeline


def put_on_call(frozen: Timeline, whole: Timeline) -> Timeline:
    """Whatever a vehicle drives between a job's last action and its pickup waits for that job."""
    actions, fetched = whole.actions[len(frozen.actions) :], dict[str, str]()
    for index, action in reversed([*enumerate(actions)]):
        if action.job:
            fetched = {
                vehicle: job for vehicle, job in fetched.items() if job != action.job and vehicle != action.device
            }
        if action.kind == "pickup" and action.job:
            fetched[action.device] = action.job
        elif action.kind == "drive" and action.device in fetched:
            actions[index] = replace(action, called_by=fetched[action.device])
    timeline = frozen.copy()
    timeline.parked = whole.parked
    for action in actions:
        timeline.add(action)
    return timeline
