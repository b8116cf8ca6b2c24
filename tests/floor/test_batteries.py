"""Vehicle types, closed segments, and batteries: planned charges, and what the vehicles say of their levels."""

import pytest

from retakt.models import Plant
from retakt.scenarios.present import present
from support.agvs import Yard, layout

#  p
#  a b c d e     Store is at a, M at e, and the charger at p.
#    x   y
POINTS = {name: (4 * x, 0) for x, name in enumerate("abcde")} | {"p": (0, 4), "x": (4, -4), "y": (12, -4)}
LANES, TRIP = "ab bc cd de ap bx xy yd", [("pick", "A#1", "a"), ("drop", "A#1", "e")]


def plant_with(charged=1.0, release=0, **kind):
    kind = kind or {"battery": {"lasts": 100, "charge": 50, "reserve": 0.05}}
    vehicles, orders = (
        {"V": {"at": "a", "type": "tug", "charged": charged}},
        [{"id": "A", "part": "M", "release": release}],
    )
    more = {"chargers": ["p"]} if "battery" in kind else {}
    return layout(POINTS, LANES, vehicles, {"Store": "a", "M": "e"}, orders, vehicle_types={"tug": kind}, **more)


def yard_with(rig, charged, believed=None, release=0, version="2.1.0", **quirks):
    quirks = {"charge": 100 * charged, "drain": 1, "gain": 2} | quirks
    yard = Yard(rig, plant_with(believed or charged, release), version, V=quirks)
    return yard, yard.agvs["V"]


def obey(made, share=1):
    """A charge takes that share of its time, the first time."""
    made.turn()
    while action := next(iter(made.floor.snapshot.running.values()), None):
        seconds, share = (action.time * share, 1) if action.kind == "charge" else (1, share)
        made.report(action.device, "finished", after=seconds + 0.001, action=action.id)
    return made.checked_run()


@pytest.mark.parametrize("share", [1, 0.1])
def test_a_charge_is_commanded_and_made_up_for_if_it_was_cut_short(rig, share):
    made = rig(plant_with(0.1))
    run = obey(made, share)
    first = next(each for topic, each in made.said if topic.endswith("/command") and each["kind"] == "charge")
    assert (first["from"], first["seconds"] > 0, run.completed) == ("p", True, 1)
    assert (len(run.executed.charges), bool(made.news("battery"))) == (1 + (share < 1), share < 1)


def test_only_readings_that_matter_are_news(rig):
    made = rig(plant_with(0.8, release=1000))
    for percent in [78, 83, *[70, 80] * 20]:
        made.report("V", "battery", after=1, charged=percent / 100)
    made.report("V", "battery", after=60, charged=0.9)
    made.restart()
    assert [each["left"] for each in made.news("battery")] == [70, 90]
    assert Plant.model_validate(present(made.path).data).transport.fleet["V"].charged == 0.9
    assert (
        "a vehicle whose type has a battery"
        in dict(made.report("M", "battery", charged=0.5, id="1"))["devices/M/receipt"]["reason"]
    )


def test_a_vehicle_that_is_all_but_flat_delivers_and_then_charges(rig):
    plant = plant_with()
    made = rig(plant | {"orders": [*plant["orders"], {"id": "B", "part": "M"}]})
    made.turn()
    made.report("V", "started", charged=0.02)
    run = obey(made)
    assert run.completed == 2
    assert run.executed.transfers[0].drop < run.executed.charges[0].start < run.executed.transfers[1].pickup


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_a_planned_charge_is_started_and_stopped_through_restarts(rig, version):
    yard, agv = yard_with(rig, 0.09, version=version)
    yard.run(until=lambda: agv.is_charging).made.restart()
    yard.run(until=lambda: "stopCharging" in agv.asked).made.restart()
    run = yard.run().made.checked_run()
    kinds = [action["actionType"] for order in agv.orders for node in order["nodes"] for action in node["actions"]]
    assert (kinds, agv.done, yard.problems) == (["startCharging", "pick", "drop"], TRIP, [])
    assert ([row.at for row in run.executed.charges], run.outages, yard.made.news("battery")) == (["p"], [], [])
    assert agv.charge > 5


def test_a_battery_that_is_lower_than_believed_is_charged_first(rig):
    yard, agv = yard_with(rig, 0.08, believed=1, release=5)
    run = yard.run().made.checked_run()
    assert (agv.done, len(run.executed.charges), run.outages, agv.charge > 5) == (TRIP, 1, [], True)


def test_a_vehicle_may_stop_charging_by_itself(rig):
    yard, agv = yard_with(rig, 0.09, gain=100)
    yard.run()
    assert (agv.done, "stopCharging" in agv.asked, yard.made.news("battery")[0]["left"]) == (TRIP, False, 100)


def test_a_vehicle_that_does_not_stop_charging_gets_no_order(rig):
    yard, agv = yard_with(rig, 0.09, gain=0.1, stops_charging=False)
    yard.run(until=lambda: yard.problems).run(5)
    assert (agv.last, "stalled in charge:V:1" in yard.made.gateway.problem) == ("p", True)


def test_a_vehicle_that_cannot_get_to_a_charger_is_out_of_service(rig):
    yard, agv = yard_with(rig, 1)
    yard.run()
    agv.charge, agv.has_news = 2, True
    assert ("its charge is low" in yard.run(32).made.gateway.problem, agv.last) == (True, "d")  # off the station


@pytest.mark.parametrize("segment", [["d", "c"], "c -> d"])
def test_a_vehicle_goes_round_a_segment_that_breaks_on_its_base(rig, segment):
    yard = Yard(rig, plant_with(speed=1))
    agv = yard.run(until=lambda: yard.agvs["V"].at[0] > 1).agvs["V"]
    assert yard.made.request("breakdown", device=segment)["accepted"]
    run = yard.run().made.run()
    assert (agv.done, [each.device for each in run.outages]) == (TRIP, ["c -> d"])
    assert ("x", "y") in [(row.origin, row.target) for row in run.executed.moves]


def test_no_drive_is_released_into_closed_time(rig):
    hours = {
        "start": "2027-01-15T08:00Z",
        "calendars": {"day": {"closed": [["2027-01-15T08:00:07Z", "2027-01-15T08:00:30Z"]]}},
    }
    yard = Yard(rig, plant_with(calendar="day") | hours)
    assert yard.run(29).agvs["V"].last == "c"
    assert yard.run().made.checked_run().completed == 1


def test_a_vehicle_is_sent_aside_only_on_its_own_lanes(rig):
    plant = plant_with(speed=1)
    plant["transport"]["vehicle_types"]["cart"] = {}
    plant["transport"]["paths"][4]["only"] = ["cart"]
    yard = Yard(rig, plant | {"orders": []}, V={"charge": 5})
    assert yard.run(10).agvs["V"].last == "b"
    yard.made.report("V", "located", node="p", id="1")
    (receipt,) = (content for topic, content in yard.run(3).made.said if topic == "devices/V/receipt")
    assert "'p' is no place from which V could serve" in receipt["reason"]
