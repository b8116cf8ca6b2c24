"""Random work in progress."""

from ...models.schema.plant import Plant
from ...models.schema.routes import Route, Task
from .dice import Data, Dice


class Floor:
    """Makes some orders of one job work in progress. `held` are the resources that these have at time zero.

    Each is put where no job before it has to go, so they can finish one after another, and then the rest can.
    """

    def __init__(self, dice: Dice, data: Data, plant: Plant) -> None:
        self.held: set[str] = set()
        self._dice, self._plant, self._needed = dice, plant, set[str]()
        pairs = zip(data["orders"], plant.orders, strict=True)
        self._single = [entry for entry, order in pairs if order.job_count == 1]

    def start_operations(self) -> None:
        dice, plant = self._dice, self._plant
        for rank, entry in enumerate(dice.sample(self._single, len(self._single))):
            if "running" in entry or (rank and dice.chance(0.5)):
                continue
            route = plant.routes[entry["part"]]
            done, stage = _some_steps(dice, route, may_finish=False)
            task, stage = dice.choice(route.edges[stage])
            crew = None if task.pieces else plant.hours.crew(task, 3)
            may_block = plant.hosts[task.host].output_buffer is not None
            if crew is None or not self.held.isdisjoint(crew) or (may_block and task.host in self._needed):
                continue
            steps = [step for each in done for step in _operations(dice, each)]
            alike = [each for each in self._single if each["part"] == entry["part"] and "running" not in each]
            for member in [entry, *(each for each in alike if each is not entry)][: plant.hosts[task.host].batch]:
                member.pop("release", None)
                member |= {"done": steps.copy()} if steps else {}
                member["running"] = {"step": task.step, "left": dice.time(3), "use": list(crew)}
            self.held.update(crew)
            self._needed |= {*crew, *_resources_ahead(route, stage)}

    def put_underway(self) -> None:
        """Give `done` and `at`."""
        dice, plant = self._dice, self._plant
        single = [entry for entry in self._single if "running" not in entry]
        for rank, entry in enumerate(dice.sample(single, len(single))):
            if rank and dice.chance(0.3):
                continue
            route = plant.routes[entry["part"]]
            done, stage = _some_steps(dice, route, may_finish=bool(plant.transport and plant.transport.last_stop))
            last_host = done[-1].host if done else None
            stations = [last_host] * 2 if done else []
            if plant.transport and route.edges[stage]:
                stations += route.hosts(stage) + [plant.transport.depot] * bool(done)
            if not (stations := [station for station in stations if station not in self._needed]):
                continue
            at = dice.choice(stations)
            entry.pop("release", None)
            if done:
                entry["done"] = [step for task in done for step in _operations(dice, task)]
            if at != last_host or done[-1].pool or dice.chance(0.7):  # the last host is the default
                entry["at"] = at
            self.held |= plant.hosts.keys() & {at}
            self._needed |= self.held | _resources_ahead(route, stage)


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
