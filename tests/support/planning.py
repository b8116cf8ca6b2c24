"""The planner's parts, set up by hand."""

import math

from retakt.controller.core.budget import Budget
from retakt.controller.core.engine import SolutionPool
from retakt.controller.core.export import retime, to_actions
from retakt.controller.core.importing import to_entries
from retakt.controller.core.marked_net import MarkedNet
from retakt.controller.core.params import SearchParams
from retakt.controller.core.plant_model import PlantModel
from retakt.controller.core.price import change_cost_tables
from retakt.controller.dispatch.appending import append_jobs
from retakt.controller.planner.planner import Planner
from retakt.controller.planner.problem import Problem
from retakt.models import Plant
from retakt.models.plans.rows import to_schedule
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.scenarios.generated import WHOLE_MIX, random_plant


def plan(plant, states, snapshot=None, objective=None, **more):
    problem = Problem(plant, objective or plant.objective, snapshot or Snapshot.initial(plant), **more)
    return Planner().plan(problem, Budget(states=states))


def pinned(plant, *pins):
    state = Snapshot.initial(plant)
    for job, step in pins:
        state.jobs[job] = state.jobs[job].told(pins=(step,))
    return state


def one_by_one(plant):
    return append_jobs(Timeline(plant, Snapshot.initial(plant)))


def pool_of(plant, states=0, objective=None, snapshot=None, current=None):
    """An empty one. `current` are the actions whose change has a price."""
    start = Timeline(plant, snapshot or Snapshot.initial(plant))
    net = MarkedNet(PlantModel(plant), start, objective or plant.objective)
    change = change_cost_tables(net, None if current is None else to_entries(net, current))
    return SolutionPool(net, change, [0], Budget(states=states), SearchParams())


def improvements(pool, engine):
    """Each plan that is the pool's best while the engine works alone."""
    spent, last = 0, None
    pool.progress = lambda: spent / pool.budget.states
    while spent < pool.budget.states and not engine.is_idle:
        engine.advance(0, math.inf)
        spent = max(engine.generated, spent + 100)
        if pool.best is not last:
            yield (last := pool.best)


def actions_of(pool, solution):
    return to_actions(pool.net, retime(pool.evaluators[0], solution.entries))


def retimed(plant, actions, snapshot=None):
    """The timeline gives each action its time and its links anew, in Python."""
    timeline = Timeline(plant, snapshot or Snapshot.initial(plant))
    for action in actions:
        timeline.add(action)
    return timeline


def schedule_of(plant, actions, snapshot=None):
    totals = retimed(plant, actions, snapshot).state.totals
    return to_schedule(plant, {job.id: job for job in plant.jobs()}, actions, totals, plant.objective)


def random_plants(seeds, **options):
    for seed in seeds:
        data = random_plant(seed, **options)
        if (plant := Plant.model_validate(data)).jobs():
            yield data, plant


def unfixed_plant(seed):
    """With every other feature. A search for a fixed step that cannot be kept takes seconds."""
    data = random_plant(seed, jobs=(2, 8), features=WHOLE_MIX)
    return data | {"orders": [order | {"fixed": None} for order in data["orders"]]}
