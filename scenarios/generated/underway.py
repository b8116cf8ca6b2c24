"""Random work in progress."""

from ...models.schema.plant import Plant
from ...models.schema.routes import Route, Task
from .dice import Data, Dice


def put_underway(dice: Dice, data: Data) -> None:
    """Give `done` and `at` to some orders of one job.

    Each is put where no job before it has to go, so they can finish one after another, and then the rest can.
    """
    plant = Plant.model_validate(data)
    needed: set[str] = set()
    single = [entry for entry, order in zip(data["orders"], plant.orders, strict=True) if order.job_count == 1]
    for rank, entry in enumerate(dice.sample(single, len(single))):
        if rank and dice.chance(0.3):
            continue
        route = plant.routes[entry["part"]]
        done, stage = _some_steps(dice, route, may_finish=bool(plant.transport and plant.transport.last_stop))
        last_host = done[-1].host if done else None
        stations = [last_host] * 2 if done else []
        if plant.transport and route.edges[stage]:
            stations += route.hosts(stage) + [plant.transport.depot] * bool(done)
        if not (stations := [station for station in stations if station not in needed]):
            continue
        at = dice.choice(stations)
        entry.pop("release", None)
        if done:
            entry["done"] = [step for task in done for step in _operations(dice, task)]
        if at != last_host or dice.chance(0.7):  # the last host is the default
            entry["at"] = at
        needed |= plant.hosts.keys() & {at}
        needed |= _resources_ahead(route, stage)


def _some_steps(dice: Dice, route: Route, may_finish: bool) -> tuple[list[Task], int]:
    """The first steps of one way through the route, and the stage they lead to."""
    tasks, stages = [], [0]
    while route.edges[stages[-1]]:
        task, stage = dice.choice(route.edges[stages[-1]])
        tasks.append(task)
        stages.append(stage)
    most = len(tasks) - (not may_finish)
    count = dice.randint(1, most) if most and dice.chance(0.85) else 0
    return tasks[:count], stages[count]


def _operations(dice: Dice, task: Task) -> list[int]:
    """The numbers that say that a step is done. For a visit, they are one way through each piece."""
    if not task.pieces:
        return [task.step]
    numbers = []
    for piece in task.pieces:
        stage = 0
        while piece.route.edges[stage]:
            operation, stage = dice.choice(piece.route.edges[stage])
            numbers.append(operation.step)
    return numbers


def _resources_ahead(route: Route, stage: int) -> set[str]:
    return {name for task, after in route.edges[stage] for name in (*task.use, *_resources_ahead(route, after))}
