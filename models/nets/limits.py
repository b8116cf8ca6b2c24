"""What the unfolded net of a plant cannot state. No bound that comes from that net holds for a plant that has it."""

from ..plans.timeline import Timeline
from ..plans.waits import awaits_others
from ..schema.plant import Objective


def lacking_in_nets(timeline: Timeline, objective: Objective) -> str | None:
    """The first such thing in what is left to do, in the user's words."""
    plant, jobs, transport = timeline.plant, timeline.state.jobs.values(), timeline.plant.transport
    types = [transport.type_of(name) for name in transport.vehicles] if transport else []
    features = {
        "the objective late_orders": objective == "late_orders",
        "pools": bool(plant.pools),
        "batches": any(each.batch > 1 for each in plant.resources.values()),
        "attended operations": plant.shares_units,
        "setups by somebody": any(each.setup_by for each in plant.resources.values()),
        "operations that must not pause or that run on": plant.heeds_closed_time,
        "waits": plant.longest_wait > 0,
        "orders that come after others": any(state.job.after and awaits_others(state) for state in jobs),
        "fixed steps": any(step not in state.done for state in jobs for step, _ in state.job.fixed),
        "vehicles of their own speed or with batteries": any(each.speed != 1 or each.battery for each in types),
        "lanes for some vehicles": bool(transport and any(each.only for each in transport.paths)),
    }
    return next((name for name, is_used in features.items() if is_used), None)
