"""Jobs and their routes, as brute force sees them."""

from itertools import count
from typing import NamedTuple

# A WAITING part is at the depot, on the host of its last operation, or in that host's output buffer.
# A DELIVERED part is in the input buffer of its next host, or on that host if it has none.
# A VISITING job has a slot in a cell. Its pieces start IN_BUCKET, and are RIDING while the crane holds them.
WAITING, WORKING, LIFTING, RIDING, DROPPING, DELIVERED, VISITING, IN_BUCKET, DONE = range(9)


class Job(NamedTuple):
    """A job, or one of its pieces."""

    phase: int
    todo: int  # an index into Rules.agendas: the steps not yet started
    at: str | None = None
    holds: tuple = ()  # (kind of room, resource), once for each unit
    left: int = 0  # time until the phase is over
    vehicle: int | None = None
    target: str | None = None
    pieces: tuple = ()


class Operation(NamedTuple):
    """With `pieces`, a visit to the cell in `use`."""

    use: tuple
    time: int
    family: str
    done_as: int | None  # its place in the order's `done`
    pieces: tuple = ()


class Group(NamedTuple):
    kind: str
    members: tuple


def whole(time):
    if time != int(time):
        raise ValueError(f"brute force needs whole times, not {time}")
    return int(time)


def replaced(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


def read_route(steps, order, items, cell_of):
    """The steps that a job of the order has left, and the last one that it has done."""
    done = {str(name): place for place, name in enumerate(order.get("done", []))}
    numbers, operations = count(1), []

    def read(step):
        if "use" in step:
            use = tuple(step["use"]) if isinstance(step["use"], list) else (step["use"],)
            time = whole(step["time"] + step.get("time_each", 0) * items)
            done_as = done.get(step.get("id"), done.get(str(next(numbers))))
            operations.append(Operation(use, time, step.get("family", order["part"]), done_as))
            return operations[-1]
        if "pieces" in step:
            first = len(operations)
            pieces = tuple(tuple(map(read, piece)) for piece in step["pieces"])
            done_as = min((each.done_as for each in operations[first:] if each.done_as is not None), default=None)
            return Operation((cell_of[operations[first].use[0]],), 0, order["part"], done_as, pieces)
        (kind,) = step.keys() & {"sequence", "one_of", "any_order"}
        return Group(kind, tuple(map(read, step[kind])))

    left, last = tuple(map(read, steps)), None
    while ways := [way for way in first_operations(left) if way[0].done_as is not None]:
        last, left = min(ways, key=lambda way: way[0].done_as)
    return left, last


def first_operations(steps):
    """Each operation that may come first, with the steps that then remain."""
    if not steps:
        return
    first, rest = steps[0], steps[1:]
    if isinstance(first, Operation):
        yield first, rest
    elif first.kind == "sequence":
        yield from first_operations(first.members + rest)
    else:
        for index, member in enumerate(first.members):
            others = first.members[:index] + first.members[index + 1 :]
            later = (Group("any_order", others),) if first.kind == "any_order" and others else ()
            yield from first_operations((member, *later, *rest))
