"""All that a scenario will draw, as the clairvoyant policy gets to know it."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import islice, takewhile
from typing import Any

from ..controller.online.foresight import Foreseen, Foresight
from ..models.schema.plant import Job, Plant
from ..models.schema.scenario import Breakdown, Cancel, Change, NewOrder, Pin, Scenario, Scrap
from ..models.schema.steps import operations
from ..models.times import LARGEST_TIME, ticks, units
from ..plant_sim import disruptions

# Random failures go on for ever. They are foreseen for as long as the jobs would take one after another.
_MOST_OUTAGES = 2000


def foresee(scenario: Scenario, seed: int) -> Foresight:
    plant, jobs = scenario.plant, _jobs(scenario, seed)
    data, repairs = plant.model_dump(mode="json", exclude_none=True), {}
    for order in data["orders"]:  # a foreseen outage may be in the way, and the jobs know their fixed steps
        order.pop("fixed", None)
    for device, start, end in _outages(scenario, seed, [each.job for each in jobs.values()]):
        repairs[device, start] = max(units(ticks(end) - ticks(start)), repairs.get((device, start), 0))
        if device in plant.resources:
            data["resources"][device].setdefault("unavailable", []).append([start, end])
    if scenario.random.processing or scenario.random.rework:
        for name, foreseen in jobs.items():
            part = f"{foreseen.job.part} for {name}"
            data["parts"][part] = _true_steps(scenario, seed, foreseen.job, data["parts"][foreseen.job.part])
            jobs[name] = foreseen._replace(job=foreseen.job.model_copy(update={"part": part}))
    return Foresight(Plant.model_validate(data), jobs, repairs)


def foresight_gives_a_bound(scenario: Scenario) -> bool:
    """Whether no policy can beat the lower bound of the clairvoyant's first plan.

    What it does not foresee may only make things worse, which a lucky trip does not. And another policy may get a job
    out before a request can touch it.
    """
    is_touched = any(isinstance(event, Cancel | Change | Pin | Scrap) for event in scenario.events)
    return not (is_touched or scenario.warmup or scenario.random.travel)


def _jobs(scenario: Scenario, seed: int) -> dict[str, Foreseen]:
    plant = scenario.plant
    jobs = {job.id: Foreseen(job, 0) for job in plant.jobs()}

    def named(name: str) -> list[tuple[str, Foreseen]]:
        return [(job, each) for job, each in jobs.items() if name in (job, job.rpartition("#")[0])]

    for event in disruptions.orders_and_requests(scenario, seed):
        match event:
            case NewOrder():
                jobs.update((job.id, Foreseen(job, event.at)) for job in plant.jobs_of(event.released()))
            case Cancel():
                for name, _ in named(event.cancel):
                    if name not in plant.starts:  # work in progress takes up room until it is gone
                        del jobs[name]
            case Change():
                changes = event.model_dump(include={"due", "weight"}, exclude_none=True)
                for name, each in named(event.change):
                    jobs[name] = each._replace(job=each.job.model_copy(update=changes))
            case Pin():
                for name, each in named(event.pin):
                    if name not in plant.starts and (step := plant.routes[each.job.part].number(event.step)):
                        jobs[name] = each._replace(pins=(step,))
    return jobs


def _outages(scenario: Scenario, seed: int, jobs: list[Job]) -> Iterator[tuple[str, float, float]]:
    work = sum(scenario.plant.routes[job.part].shortest_work() * job.items for job in jobs)
    scripted = (event.at for event in scenario.events if isinstance(event, Breakdown))
    horizon = max([units(round(work)) + max((job.release for job in jobs), default=0), *scripted])
    coming = takewhile(lambda event: event.at <= horizon, disruptions.breakdowns(scenario, seed))
    for event in islice(coming, _MOST_OUTAGES):
        if event.duration != "forever" and not event.units:
            yield (
                event.device(scenario.plant),
                event.at,
                min(units(ticks(event.at) + ticks(event.duration)), LARGEST_TIME),
            )


def _true_steps(scenario: Scenario, seed: int, job: Job, planned: list[Any]) -> list[Any]:
    steps, route = deepcopy(planned), scenario.plant.routes[job.part]
    for step, (_, path) in enumerate(operations(scenario.plant.parts[job.part]), 1):
        task = route.operations[step]
        time = sum(disruptions.attempts(scenario, seed, job.id, step, task.host, task.duration(job.items)))
        operation: Any = steps
        for key in path:
            operation = operation[key]
        operation.update(time=units(time), time_each=0, family=task.family)
        if time > (planned_time := task.duration(job.items)):  # it may no longer fit into any open stretch
            if task.when_closed == "avoid":
                operation["when_closed"] = "pause"
            elif task.when_closed == "run" and task.attended:
                operation["attended"] = units(min(task.attended, planned_time))
    return steps
