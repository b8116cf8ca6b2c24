"""Short ways to write small plants and schedules."""

from retakt.models.checker import check
from retakt.models.schema.plant import Plant
from retakt.models.schema.run import Run
from retakt.models.schema.schedule import Schedule


def step(use, time, **more):
    return {"use": use, "time": time, **more}


def plant(parts, resources=None, orders=None, **more):
    """Resources are declared by use, and without `orders` each part has one order of its own name."""
    pools = more.get("pools", {})
    names = (member for steps in parts.values() for name in _names(steps) for member in pools.get(name, [name]))
    declared = {name: {} for name in names} | (resources or {})
    orders = [{"id": part, "part": part} for part in parts] if orders is None else orders
    return Plant.model_validate({"resources": declared, "parts": parts, "orders": orders, **more})


def _names(steps):
    for each in steps:
        if "wait" in each:
            continue
        if "use" in each:
            yield from [each["use"]] if isinstance(each["use"], str) else each["use"]
        elif "pieces" in each:
            yield from (name for piece in each["pieces"] for name in _names(piece))
        else:
            yield from _names(*each.values())


def _job(name):
    return name if "#" in name else f"{name}#1"


def row(job, number, use, start, end, leave=None, **more):
    leave = end if leave is None else leave
    return {"job": _job(job), "step": number, "resources": use, "start": start, "end": end, "leave": leave, **more}


def transfer(job, origin, target, pickup, drop, vehicle="V", **more):
    times = {"pickup": pickup, "drop": drop}
    return {"job": _job(job), "vehicle": vehicle, "from": origin, "to": target, **times, **more}


def move(origin, target, start, end, vehicle="V"):
    return {"vehicle": vehicle, "from": origin, "to": target, "start": start, "end": end}


def visit(job, enter, leave, cell="C"):
    return {"job": _job(job), "cell": cell, "enter": enter, "exit": leave}


def lift(job, piece, action, at, start, end, cell="C"):
    return {"cell": cell, "job": _job(job), "piece": piece, "action": action, "at": at, "start": start, "end": end}


def lifts(job, piece, *stops, handle=1):
    """Picks and places in turn, each given as (at, start)."""
    return [
        lift(job, piece, "place" if index % 2 else "pick", at, start, start + handle)
        for index, (at, start) in enumerate(stops)
    ]


def varied(rows, **changes):
    """Named rows, with some changed, some added and those that are None left out."""
    names = [name for name in rows | changes if changes.get(name, {}) is not None]
    return [rows.get(name, {}) | changes.get(name, {}) for name in names]


def transport(stations, time, **more):
    """One vehicle at the Store, and the same time for every trip."""
    stations = ["Store", *stations]
    travel = {origin: {target: time for target in stations if target != origin} for origin in stations}
    return {"depot": "Store", "vehicles": {"V": "Store"}, "travel": travel, **more}


def schedule(*rows, **more):
    """Rows of all kinds, mixed."""
    operations = [each for each in rows if "step" in each]
    ends = [each["end"] for each in operations] + [each["exit"] for each in rows if "exit" in each]
    document = {
        "makespan": max(ends, default=0),
        "operations": operations,
        "transfers": [each for each in rows if "pickup" in each],
        "moves": [each for each in rows if "job" not in each],
        "cell_visits": [each for each in rows if "enter" in each],
        "crane": [each for each in rows if "piece" in each],
    }
    return Schedule.model_validate(document | more)


def outage(device, start, end, **more):
    return {"device": device, "start": start, "end": end, **more}


def closed(*windows, **more):
    """A resource."""
    return {"unavailable": list(windows), **more}


def run(executed, outages=(), **more):
    """The default figures suit one job that is released at 0."""
    figures = {"makespan": executed.makespan, "tardiness": 0, "flow_time": executed.makespan, "completed": 1}
    outages = [each if isinstance(each, dict) else outage(*each) for each in outages]
    return Run.model_validate({"policy": "fifo", "executed": executed, "outages": outages, **figures, **more})


def broken(shop, result):
    return [violation.rule for violation in check(shop, result)]


def said(shop, result, rule=None):
    """The message of its only violation, or of the only one of that rule."""
    [violation] = (each for each in check(shop, result) if rule in (None, each.rule))
    return violation.message


def rules(shop, *rows, **more):
    """The rules that the rows break, which must not depend on the order of the rows."""
    found = broken(shop, schedule(*rows, **more))
    assert broken(shop, schedule(*reversed(rows), **more)) == found
    return found


def cancelled(shop, at, *rows, **more):
    """The rules that the rows break in a run in which the only job, a#1, is cancelled."""
    cancellations = [{"job": "a#1", "at": at}]
    return broken(shop, run(schedule(*rows, makespan=0), completed=0, cancellations=cancellations, **more))
