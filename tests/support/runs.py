"""Small plants, and closed-loop runs on them whose every time can be worked out by hand."""

import pytest
from pydantic import ValidationError

from retakt.controller import Settings, solve
from retakt.models import Plant, Scenario, check
from retakt.scenarios import simulate


def op(use, time, **more):
    return {"use": use, "time": time, **more}


def orders(**parts):
    return [{"id": name, "part": part} for name, part in parts.items()]


def paths(*ways):
    """`a>b 2` is one-way and `a-b 2` two-way."""
    split = (way.replace(">", " ").replace("-", " ").split() for way in ways)
    return [
        {"from": origin, "to": target, "time": int(time), "two_way": "-" in way}
        for way, (origin, target, time) in zip(ways, split, strict=True)
    ]


def changed(plant, section, **fields):
    return plant | {section: plant[section] | fields}


TWO_MILLS = {
    "resources": {"Fast": {}, "Slow": {}},
    "parts": {"P": [{"one_of": [op("Fast", 10), op("Slow", 35, id="gently")]}]},
    "orders": [{"id": "A", "part": "P", "quantity": 2}],
}
ONE_TRIP = {
    "resources": {"M": {"input_buffer": 0}},
    "parts": {"P": [op("M", 5)]},
    "orders": orders(A="P"),
    "transport": {"depot": "D", "vehicles": {"V": "D"}, "travel": {"D": {"M": 10}, "M": {"D": 10}}},
}
# A is on the saw from 0 to 4 and on the mill from 4 to 10. B follows it on the saw from 5, and is done at 8.
LINE = {
    "resources": {"Saw": {"output_buffer": 0}, "Mill": {}},
    "parts": {"P": [op("Saw", 4), op("Mill", 6)], "Q": [op("Saw", 3)]},
    "orders": [{"id": "A", "part": "P"}, {"id": "B", "part": "Q", "release": 5}],
}
# From the depot at a, it is 6 to the machine at e by way of c, and 8 by way of x.
BYPASS = {
    "resources": {"M": {}},
    "parts": {"P": [op("M", 5)]},
    "orders": orders(A="P"),
    "transport": {
        "depot": "D",
        "vehicles": {"V": "a"},
        "stations": {"D": "a", "M": "e"},
        "paths": paths("a>b 2", "b>c 2", "c>e 2", "b>x 3", "x>e 3", "e>a 6"),
    },
}
# Pick, move and place take until 3, the bevel until 13, and the way out until 16.
CELL = {
    "resources": {"Bevel": {}},
    "cells": {"Lens": {"slots": 2, "grippers": 1, "move": 1, "handle": 1, "machines": {"Bevel": "back"}}},
    "parts": {"P": [{"pieces": [[op("Bevel", 10)]]}]},
    "orders": orders(A="P"),
}
# Each part sits on the machine that the other needs next.
CROSSED = {
    "resources": {"M": {"output_buffer": 0}, "N": {"output_buffer": 0}},
    "parts": {"P": [op("M", 1), op("N", 2)], "Q": [op("N", 1), op("M", 3)]},
    "orders": [{"id": "A", "part": "P", "done": [1]}, {"id": "B", "part": "Q", "done": [1]}],
}
# Neither can finish alone, but A can step aside onto a third machine.
TANGLED = changed(changed(CROSSED, "resources", Side={}), "parts", P=[op("M", 1), op("Side", 1), op("N", 2)])


def scenario_of(plant, *events, random=None, seed=0):
    return Scenario.model_validate({"plant": plant, "events": events, "random": random, "seed": seed})


def checked(scenario, result, unfinished=()):
    """The checker finds nothing wrong, except that those jobs are not finished."""
    assert result.unfinished == list(unfinished)
    violations = check(scenario.plant, result)
    assert [each.rule for each in violations] == ["unfinished"] * bool(unfinished), violations
    return result


def run(plant, *events, random=None, seed=0, unfinished=(), **settings):
    scenario = scenario_of(plant, *events, random=random, seed=seed)
    return checked(scenario, simulate(scenario, Settings(**{"states": 50_000, "think": 0} | settings)), unfinished)


def planned(plant, **choices):
    """A valid schedule, which a floor with no disruption keeps to."""
    model = Plant.model_validate(plant)
    schedule = solve(model, **{"states": 50_000} | choices)
    assert check(model, schedule) == []
    executed = run(plant, states=choices.get("states", 50_000)).executed
    assert sorted(map(repr, executed.operations)) == sorted(
        repr(row.model_copy(update={"turn": None})) for row in schedule.operations
    )
    return schedule


def times(schedule, job=None):
    return [(row.start, row.end) for row in schedule.operations if job in (None, row.job)]


def refusal(plant, *events):
    """The place and the cause."""
    with pytest.raises(ValidationError) as raised:
        scenario_of(plant, *events)
    fault = raised.value.errors()[0]
    path = (*fault["loc"], *getattr(fault["ctx"]["error"], "path", ()))
    return f"{'.'.join(map(str, path)).removeprefix('plant.')}: {fault['ctx']['error']}"


def rows(result, job=None):
    operations = result.executed.operations
    return [(row.resources[0], row.start, row.end) for row in operations if job in (None, row.job)]


def route(result, vehicle):
    """The nodes that it drives to, each with the time at which it sets out."""
    return [(move.target, move.start) for move in result.executed.moves if move.vehicle == vehicle]


def triggers(result):
    return [(revision.at, revision.trigger) for revision in result.revisions]


def refusals(result):
    return [(refusal.request, refusal.job, refusal.reason) for refusal in result.refusals]


def mill_on_two_shifts(start, days, **order):
    """In hours: one job of 17, and a setup of 1, for whoever is there from 06:00 to 14:00 or from then to 22:00."""
    return {
        "time_unit": "h",
        "start": start,
        "timezone": "Europe/Berlin",
        "calendars": {
            name: {"open": [{"days": days, "from": opens, "to": closes}]}
            for name, opens, closes in (("early", "06:00", "14:00"), ("late", "14:00", "22:00"))
        },
        "resources": {
            "Mill": {"setup": {"*": {"*": 1}}, "set_up_for": "other", "setup_by": "Crew"},
            "Early": {"calendar": "early"},
            "Late": {"calendar": "late"},
        },
        "pools": {"Crew": ["Early", "Late"]},
        "parts": {"P": [op(["Mill", "Crew"], 17)]},
        "orders": [{"id": "A", "part": "P", **order}],
    }
