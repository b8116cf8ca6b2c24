"""The exact optimum of a tiny shop with people, ovens and assembly, by trying all that can happen in each unit of time.

It shares nothing with the planner. It takes whole times, routes that are plain sequences, resources of capacity 1 with
room for all parts, and no transport. No part saves a setup by staying on its host.
"""

import math
from functools import cache
from itertools import product
from typing import NamedTuple


class Run(NamedTuple):
    """The `jobs` of one batch, at their present steps, or a setup for a `family` if there are none."""

    jobs: tuple
    holders: tuple
    left: int
    worked: int = 0
    family: str = ""


class Shop:
    """It looks no further than the `horizon`, and at nothing that is sure to be worse than the `ceiling`."""

    def __init__(self, plant, horizon, ceiling):
        self.plant, self.horizon, self.ceiling, self.orders = plant, horizon, ceiling, plant["orders"]
        self.resources, self.pools = plant["resources"], plant.get("pools", {})
        self.routes = [plant["parts"][order["part"]] for order in self.orders]
        self.best = cache(self.best)

    def optimum(self):
        """Each job is at a step of its route, from some time on. One that is at work has no such time."""
        jobs = tuple(self.after_waits(index, 0, order.get("release", 0)) for index, order in enumerate(self.orders))
        return self.best(0, jobs, (), tuple(each.get("set_up_for") for each in self.resources.values()))

    def after_waits(self, job, step, time):
        route = self.routes[job]
        while step < len(route) and "wait" in route[step]:
            step, time = step + 1, time + route[step]["wait"]
        return step, time

    def is_open(self, name, time, length=1):
        return not any(
            max(start, time) < min(end, time + length) for start, end in self.resources[name].get("unavailable", ())
        )

    def best(self, now, jobs, runs, families):
        if all(step == len(route) for (step, _), route in zip(jobs, self.routes, strict=True)):
            return self.value([time for _, time in jobs])
        if now > self.horizon or self.value(self.earliest_ends(now, jobs, runs)) > self.ceiling:
            return math.inf
        options = [self.best(now + 1, *self.a_unit_later(now, jobs, runs, families))]
        options += (self.best(now, *state) for state in self.starts(now, jobs, runs, families))
        options += (self.best(now, jobs, changed, families) for changed in self.handovers(now, jobs, runs))
        return min(options)

    def earliest_ends(self, now, jobs, runs):
        ends = []
        for job, ((step, since), route) in enumerate(zip(jobs, self.routes, strict=True)):
            left = [run.left for run in runs if job in run.jobs]
            later = sum(each.get("time", each.get("wait")) for each in route[step + len(left) :])
            ends.append(since if step == len(route) else max(now, since or 0) + sum(left) + later)
        return ends

    def value(self, ends):
        objective = self.plant["objective"]
        if objective == "makespan":
            return max(ends)
        late = [(order["weight"], max(0, end - order["due"])) for order, end in zip(self.orders, ends, strict=True)]
        return sum(weight * (lateness if objective == "tardiness" else lateness > 0) for weight, lateness in late)

    def a_unit_later(self, now, jobs, runs, families):
        jobs, families, going = list(jobs), dict(zip(self.resources, families, strict=True)), []
        for run in runs:
            step = self.routes[run.jobs[0]][jobs[run.jobs[0]][0]] if run.jobs else {}
            if step.get("when_closed") == "run" or all(self.is_open(name, now) for name in run.holders):
                run = run._replace(left=run.left - 1, worked=run.worked + 1)
            if run.left:
                going.append(run._replace(holders=run.holders[:1]) if run.worked == step.get("attended") else run)
                continue
            families[run.holders[0]] = run.family
            for job in run.jobs:
                jobs[job] = self.after_waits(job, jobs[job][0] + 1, now + 1)
        return tuple(jobs), tuple(going), tuple(families.values())

    def crews(self, use, runs):
        taken = {name for run in runs for name in run.holders}
        seats = ([each for each in self.pools.get(name, [name]) if each not in taken] for name in use)
        return [crew for crew in product(*seats) if len(set(crew)) == len(crew)]

    def ready_step(self, now, jobs, job):
        (step, since), order = jobs[job], self.orders[job]
        if step == len(self.routes[job]) or since is None or since > now:
            return None
        for index, other in enumerate(self.orders):
            if other["id"] in order.get("after", ()) and (
                jobs[index][0] < len(self.routes[index]) or jobs[index][1] > now
            ):
                return None
        number = sum("use" in each for each in self.routes[job][: step + 1])
        is_its_time = all(each["start"] == now for each in order.get("fixed", ()) if each["step"] == number)
        return self.routes[job][step] if is_its_time else None

    def starts(self, now, jobs, runs, families):
        ready = {job: step for job in range(len(jobs)) if (step := self.ready_step(now, jobs, job))}
        for (host, resource), last in zip(self.resources.items(), families, strict=True):
            for family in {"red", "blue"} - {last} if "setup" in resource else ():
                for crew in self.crews([host, *filter(None, [resource.get("setup_by")])], runs):
                    yield jobs, tuple(sorted((*runs, Run((), crew, resource["setup"]["*"]["*"], 0, family)))), families
        for job, step in ready.items():
            terms = {key: value for key, value in step.items() if key != "time"}
            alike = [other for other in ready if other > job and ready[other] == terms | {"time": ready[other]["time"]}]
            for crew, mate in product(self.crews(step["use"], runs), (None, *alike)):
                host, batch = self.resources[crew[0]], (job,) if mate is None else (job, mate)
                time = max(ready[each]["time"] for each in batch)
                needs = (
                    (time, *[min(time, step.get("attended", time))] * len(crew))
                    if step.get("when_closed") == "avoid"
                    else [1] * len(crew)
                )
                is_set_up = "setup" not in host or families[list(self.resources).index(crew[0])] == step["family"]
                if (
                    len(batch) <= host.get("batch", 1)
                    and is_set_up
                    and all(map(self.is_open, crew, [now] * len(crew), needs))
                ):
                    at_work = tuple((each[0], None) if index in batch else each for index, each in enumerate(jobs))
                    yield at_work, tuple(sorted((*runs, Run(batch, crew, time, 0, step["family"])))), families

    def handovers(self, now, jobs, runs):
        for run in (each for each in runs if each.jobs):
            step = self.routes[run.jobs[0]][jobs[run.jobs[0]][0]]
            for seat, holder in enumerate(run.holders if "when_closed" not in step else ()):
                for (relief,) in self.crews([step["use"][seat]], runs) if not self.is_open(holder, now) else ():
                    if self.is_open(relief, now):
                        changed = run._replace(holders=(*run.holders[:seat], relief, *run.holders[seat + 1 :]))
                        yield tuple(sorted(changed if each is run else each for each in runs))
