"""`meta` and `x-...` keys where the other keys are names."""

import copy

import pytest

from retakt.models import Plant, Scenario
from support.runs import BYPASS, CELL, ONE_TRIP, changed, op

SETUPS = changed(ONE_TRIP, "resources", M={"setup": {"P": {"P": 2}}})
PLACED = changed(BYPASS, "transport", nodes={"a": {"x": 0, "y": 0}})


def noted(data, path, key, note):
    data = inner = copy.deepcopy(data)
    for step in path.split():
        inner = inner[step]
    inner[key] = note
    return data


@pytest.mark.parametrize(("key", "note"), [("meta", {"owner": "remark"}), ("x-why", "remark"), ("x-tags", ["remark"])])
@pytest.mark.parametrize(
    ("plant", "path"),
    [
        *((SETUPS, f"resources{path}") for path in ("", " M setup", " M setup P")),
        *((SETUPS, path) for path in ("parts", "transport vehicles", "transport travel", "transport travel D")),
        *((PLACED, f"transport {path}") for path in ("vehicles", "stations", "nodes")),
        *((CELL, path) for path in ("cells", "cells Lens machines")),
    ],
)
def test_a_note_is_kept_and_changes_nothing(plant, path, key, note):
    read = Plant.model_validate(noted(plant, path, key, note))
    assert read.fingerprint() == Plant.model_validate(plant).fingerprint()
    assert "remark" in read.to_json()
    assert Plant.model_validate_json(read.to_json()).to_json() == read.to_json()


def test_a_name_may_look_like_a_note():
    travel = {"meta": {"x-ray": 1}, "x-ray": {"meta": 1}}
    plant = Plant.model_validate(
        {
            "resources": {"x-ray": {"setup": {"x-1": {"x-1": 2}}}, "x-spare": {"capacity": 2}},
            "parts": {"x-1": [op("x-ray", 1)]},
            "transport": {"depot": "meta", "vehicles": {"x-cart": "meta"}, "travel": travel},
        }
    )
    assert (list(plant.resources), list(plant.parts), list(plant.vehicles)) == (
        ["x-ray", "x-spare"],
        ["x-1"],
        ["x-cart"],
    )
    assert (plant.resources["x-ray"].setup, plant.transport.travel) == ({"x-1": {"x-1": 2}}, travel)


def test_a_fault_in_a_resource_with_such_a_name_is_reported():
    with pytest.raises(ValueError, match="did you mean 'capacity'"):
        Plant.model_validate({"resources": {"x-ray": {"capcity": 2}}, "parts": {"P": [op("x-ray", 1)]}})


def test_a_scenario_has_notes_too():
    note = {"x-why": "remark"}
    arrivals = {"mean_gap": 1, "count": 1, "mix": {"P": 1} | note}
    random = {"rework": {"M": 0.1} | note, "failures": note, "arrivals": arrivals}
    read = Scenario.model_validate({"plant": ONE_TRIP, "random": random})
    assert (read.random.rework, read.random.failures, read.random.arrivals.mix) == ({"M": 0.1}, {}, {"P": 1})
    assert read.to_json().count("remark") == 3
