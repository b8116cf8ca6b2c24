"""Random fixed steps, and orders that come after others."""

from ...models.schema.plant import Plant
from ...models.schema.working_time import stretches
from ...models.times import plain, ticks, units
from .dice import Data, Dice


def fix_a_step(dice: Dice, data: Data, plant: Plant, held: set[str]) -> None:
    """The first of a job that nothing can keep from it: all others could wait, but for those that have what is `held`.

    Its host loses its buffer limits and its first family. With transport, the job is there already.
    """
    for entry, order in dice.sample(list(zip(data["orders"], plant.orders, strict=True)), len(plant.orders)):
        first = data["parts"][order.part][0]
        if order.job_count > 1 or entry.keys() & {"done", "at", "running"} or "use" not in first:
            continue
        task, items = dice.choice(plant.routes[order.part].edges[0])[0], min(order.quantity, order.lot_size)
        crew = plant.hours.crew(task, items)
        if crew is None or not held.isdisjoint(crew):
            continue
        for key in ("input_buffer", "output_buffer", "set_up_for"):
            data["resources"][task.host].pop(key, None)
        if plant.transport:
            entry.pop("release", None)
            entry["at"] = task.host
        earliest = ticks(max(0, order.release) + dice.randint(0, 12))
        start = plant.hours.calendar(crew).opening(earliest, max(stretches(task, task.duration(items))))
        entry["fixed"] = [{"step": task.step, "start": plain(units(start))}]
        return


def add_assembly(dice: Dice, orders: list[Data]) -> None:
    """Each comes only after earlier ones, so there is no circle."""
    for index, order in enumerate(orders):
        if index and "fixed" not in order and dice.chance(0.5):
            order["after"] = [each["id"] for each in dice.sample(orders[:index], min(index, dice.randint(1, 2)))]
