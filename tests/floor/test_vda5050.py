"""Master control of vehicles that keep to the standard, and of those that get into trouble."""

import pytest

from support.agvs import Yard, layout

#  p   q
#  a b c d e     Store is at a, and M at e.
#    x   y
POINTS = {name: (4 * x, 0) for x, name in enumerate("abcde")} | {"p": (0, 4), "q": (8, 4), "x": (4, -4), "y": (12, -4)}
LANES, STATIONS, ORDER = "ab bc cd de ap cq bx xy yd", {"Store": "a", "M": "e"}, [{"id": "A", "part": "M"}]
LONE = layout(POINTS, LANES, {"V": "a"}, STATIONS, ORDER)
PAIR = layout(POINTS, LANES, {"V": "p", "W": "q"}, STATIONS, ORDER)
TRIP = [("pick", "A#1", "a"), ("drop", "A#1", "e")]


def outline(order):
    """Released nodes are in capitals."""
    nodes = "".join(node["nodeId"].upper() if node["released"] else node["nodeId"] for node in order["nodes"])
    return " ".join([nodes, *(action["actionType"] for node in order["nodes"] for action in node["actions"])])


def released(agv):
    return {node["nodeId"] for order in agv.orders for node in order["nodes"][1:] if node["released"]}


def under_way(rig, plant=LONE, **options):
    """V is between b and c, with its load."""
    yard = Yard(rig, plant, **options)
    return yard.run(until=lambda: yard.agvs["V"].at[0] > 6), yard.agvs["V"]


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_a_lone_vehicle_drives_through(rig, version):
    yard = Yard(rig, LONE, version).run()
    agv, run = yard.agvs["V"], yard.made.checked_run()
    assert [outline(order) for order in agv.orders] == ["A pick", "ABCDE", "E drop"]
    assert (agv.done, agv.stood, yard.problems) == (TRIP, 0, [])
    assert run.executed.moves[-1].end - run.executed.moves[0].start < 1.05 * 16


def test_a_restart_at_any_moment_changes_nothing_for_the_vehicle(rig):
    yard = Yard(rig, LONE)
    yard.run(until=lambda: yard.made.restart() or not yard.made.floor.snapshot.jobs)
    assert (yard.agvs["V"].done, len({order["orderId"] for order in yard.agvs["V"].orders})) == (TRIP, 3)


def test_an_order_that_is_not_echoed_comes_again_with_few_requests_for_the_state(rig):
    yard = Yard(rig, LONE)
    agv = yard.run(0.25).agvs["V"]
    agv._take_order = lambda order: None
    yard.run(9)
    assert {outline(order) for order in agv.orders} == {"A pick"}
    assert 3 <= len(agv.orders) <= 6
    assert agv.asked.count("stateRequest") <= 6


def test_ids_and_required_actions_are_carried_and_a_stitching_node_is_sent_unchanged(rig):
    plant, door = layout(POINTS, LANES, {"V": "a"}, STATIONS, ORDER), {"type": "openDoor", "parameters": {"door": 7}}
    for node in plant["transport"]["nodes"].values():
        node["actions"] = [door]
    plant["transport"]["paths"][0] |= {"id": "E1", "back_id": "E2", "actions": [{"type": "beep", "blocking": "NONE"}]}
    agv = Yard(rig, plant, V={"factsheet": {"protocolLimits": {"maxArrayLens": {"order.nodes": 3}}}}).run().agvs["V"]
    edge = agv.orders[1]["edges"][0]
    assert (edge["edgeId"], edge["actions"][0]["actionType"], agv.done) == ("E1", "beep", TRIP)
    assert {node["actions"][0]["actionType"] for order in agv.orders for node in order["nodes"]} == {"openDoor"}
    assert max(order["orderUpdateId"] for order in agv.orders) > 0  # the vehicle refuses a node that has changed


def test_a_factsheet_is_obeyed(rig):
    limits = {"maxStringLens": {"idLen": 8}, "maxArrayLens": {"order.nodes": 3}, "timing": {"minOrderInterval": 2}}
    actions = [{"actionType": kind, "actionParameters": [{"key": "loadId"}]} for kind in ("pick", "drop")]
    sheet = {"protocolLimits": limits, "protocolFeatures": {"agvActions": actions}}
    agv = Yard(rig, LONE, V={"factsheet": sheet}).run().agvs["V"]
    (pick,) = agv.orders[0]["nodes"][0]["actions"]
    assert (agv.done, agv.asked, pick["actionParameters"]) == (TRIP, [], [{"key": "loadId", "value": "A#1"}])
    assert max(len(name) for name in (pick["actionId"], *(order["orderId"] for order in agv.orders))) <= 8
    assert max(len(order["nodes"]) for order in agv.orders) == 3


@pytest.mark.parametrize(
    ("quirks", "words"),
    [
        ({"refusal": "orderError"}, "it refuses its order: orderError"),
        ({"refusal": "vendorSaysNo"}, "it does not take its order: vendorSaysNo"),
        ({"is_stuck": True}, "it has stalled on its way to a"),
        ({"charge": 2}, "its charge is low, at 2%"),
        ({"stop": "AUTOACK"}, "its protective stop does not clear"),
        ({"stop": "REMOTE"}, "its emergency stop is on"),
        ({"mode": "MANUAL"}, "it is in the mode MANUAL"),
        ({"errors": [{"errorType": "motor", "errorLevel": "FATAL"}]}, "motor"),
        ({"factsheet": {"protocolFeatures": {"agvActions": [{"actionType": "pick"}]}}}, "it cannot pick and drop"),
    ],
)
def test_a_vehicle_in_trouble_is_named_and_its_work_goes_to_another(rig, quirks, words):
    yard = Yard(rig, PAIR, V=quirks).run()
    assert (yard.agvs["V"].done, yard.agvs["W"].done) == ([], TRIP)
    assert any(problem.startswith("V: ") and words in problem for problem in yard.problems)


def test_a_protective_stop_that_clears_is_only_a_delay(rig):
    yard, agv = under_way(rig)
    agv.stop, agv.has_news = "AUTOACK", True
    yard.run(10)
    agv.stop, agv.has_news = "NONE", True
    assert (yard.run().problems, yard.made.checked_run().outages) == ([], [])


def test_a_vehicle_that_runs_low_delivers_and_gets_out_of_the_way(rig):
    plant = PAIR | {"orders": [*ORDER, {"id": "B", "part": "M", "release": 60}]}
    yard, agv = under_way(rig, plant)
    agv.charge = 5
    yard.run()
    assert (agv.done, agv.last in "pq", len(yard.agvs["W"].done)) == (TRIP, True, 2)
    agv.charge, agv.has_news = 25, True
    assert (yard.run(1).made.gateway.problem, yard.made.floor.snapshot.downtime("V")) == (None, None)


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_an_operators_cancellation_stands_until_the_vehicle_is_released(rig, version):
    yard, agv = under_way(rig, version=version)
    agv.instant("cancelOrder", "by-hand")
    count, at = len(agv.orders), agv.at
    yard.run(100).made.restart()
    yard.run(100)
    assert (len(agv.orders), agv.at) == (count, at)
    assert "V: an operator has cancelled its order; report it repaired" in yard.made.gateway.problem
    yard.made.report("V", "repaired")
    assert yard.run().agvs["V"].done == TRIP
    assert agv.orders[count]["orderUpdateId"] == 0


@pytest.mark.parametrize("tells_position", [True, False])
def test_an_order_that_is_lost_between_nodes_is_taken_up_from_there(rig, tells_position):
    yard, agv = under_way(rig, V={"tells_position": tells_position})
    agv.reboot()
    assert (yard.run().agvs["V"].done, yard.problems) == (TRIP, ["V: it has lost its order"])


def test_a_pick_that_is_done_and_forgotten_with_no_echo_is_not_done_twice(rig):
    yard = Yard(rig, LONE).run(0.25)
    agv, yard.mute = yard.agvs["V"], {"V"}
    yard.run(until=lambda: agv.load).on_the_way.clear()
    agv.reboot()
    yard.mute = set()
    assert yard.run().agvs["V"].done == TRIP


@pytest.mark.parametrize("reboots", [False, True])
def test_a_pick_whose_states_are_lost_for_long_is_not_done_twice(rig, reboots):
    yard = Yard(rig, LONE, V={"factsheet": {"protocolLimits": {"maxStringLens": {"idLen": 9}}}}).run(0.25)
    agv, yard.mute = yard.agvs["V"], {"V"}
    yard.run(12).mute = set()
    if reboots:
        agv.reboot()
    assert yard.run().agvs["V"].done == TRIP


def test_a_pick_that_nobody_can_tell_the_end_of_waits_for_an_operator(rig):
    yard = Yard(rig, LONE, V={"tells_loads": False}).run(0.75)
    agv, yard.mute = yard.agvs["V"], {"V"}
    yard.run(until=lambda: agv.load).mute = set()
    agv.reboot()
    assert "during pickup:A#1:0, and does not tell its loads" in yard.run(100).made.gateway.problem
    yard.made.hear("p/v1/devices/V/report", {"type": "finished", "action": "pickup:A#1:0"})
    yard.made.report("V", "repaired")
    assert yard.run().agvs["V"].done == TRIP


def test_a_vehicle_with_a_cancelled_load_picks_nothing_until_that_is_off(rig):
    yard, agv = under_way(rig, LONE | {"orders": [*ORDER, {"id": "B", "part": "M", "release": 10}]})
    yard.made.request("cancel", job="A")
    assert yard.run(100).made.gateway.problem == "V: it carries a load that belongs to no open job; take that off"
    agv.load, agv.has_news = None, True
    assert [job for _, job, _ in yard.run().agvs["V"].done] == ["A#1", "B#1", "B#1"]


def test_on_a_travel_matrix_a_lost_order_is_taken_up_from_the_vehicles_position(rig):
    transport = {"depot": "Store", "vehicles": {"V": "Store"}, "travel": {"Store": {"M": 16}, "M": {"Store": 16}}}
    nodes = {"Store": {"x": 0, "y": 0}, "M": {"x": 16, "y": 0}}
    yard, agv = under_way(rig, LONE | {"transport": transport, "meta": {"nodes": nodes}})
    agv.reboot()
    assert (yard.run().problems, [kind for kind, *_ in agv.done]) == (["V: it has lost its order"], ["pick", "drop"])


def test_a_vehicle_that_drives_on_unheard_and_loses_its_order_keeps_the_lane_that_it_may_be_on(rig):
    yard, agv = under_way(rig, V={"tells_position": False})
    yard.mute = {"V"}
    yard.run(until=lambda: agv.at[0] > 10).mute = set()
    agv.reboot()
    assert {"c", "d"} <= yard.run(2).made.gateway._runner.occupancy.claims("V")
    assert yard.run().agvs["V"].done == TRIP


def test_a_vehicle_that_an_operator_reports_broken_is_stopped(rig):
    yard, agv = under_way(rig)
    yard.on_the_way.clear()
    yard.made.hear("p/v1/devices/V/report", {"type": "breakdown"})
    assert yard.run(30).agvs["V"].at[0] < 8
    yard.made.report("V", "repaired")
    assert (yard.run().problems, agv.done) == ([], TRIP)


def test_nothing_is_released_behind_a_drive_that_has_to_wait(rig):
    yard, agv = under_way(rig, PAIR, V={"tells_position": False})
    agv.reboot()
    yard.made.hear("p/v1/devices/c/report", {"type": "breakdown", "estimate": 20})
    count = len(yard.run(15).made.news("released"))
    assert (len(yard.run(15).made.news("released")), len(yard.made.news("deviated"))) == (count, 1)
    yard.made.report("c", "repaired")
    assert yard.run().agvs["V"].done == TRIP


def test_a_node_that_breaks_on_its_base_is_not_driven_to(rig):
    yard = Yard(rig, LONE)
    agv, been = yard.agvs["V"], set()
    yard.run(until=lambda: agv.at[0] > 1).made.report("c", "breakdown")
    yard.run(until=lambda: been.add(agv.last) or agv.load is None)
    assert been == set("abxyde")


@pytest.mark.parametrize(("version", "failure"), [("2.1.0", "FAILED"), ("3.0.0", "RETRIABLE")])
def test_a_pick_is_tried_three_times_and_then_left_to_an_operator(rig, version, failure):
    yard = Yard(rig, LONE, version, V={"failure": failure}).run(200)
    assert [outline(order) for order in yard.agvs["V"].orders] == ["A pick"] * 3
    assert "it has failed to do pickup:A#1:0: no reason given; report it repaired" in yard.made.gateway.problem
    yard.agvs["V"].failure = None
    yard.made.report("V", "repaired")
    assert yard.run().agvs["V"].done == TRIP


def test_a_failed_action_that_has_moved_the_load_is_done(rig):
    assert Yard(rig, LONE, V={"lifts_and_fails": True}).run().agvs["V"].done == TRIP


def test_a_vehicle_with_no_last_node_is_found_by_its_position(rig):
    yard = Yard(rig, PAIR, W={"last": "", "at": POINTS["c"], "mode": "MANUAL"}).run()
    assert (yard.agvs["V"].done, "c" in released(yard.agvs["V"])) == (TRIP, False)


def test_a_vehicle_between_nodes_closes_its_lane(rig):
    yard = Yard(rig, PAIR, W={"last": "", "at": (10, 0.2)}).run(100)
    assert released(yard.agvs["V"]).isdisjoint("cd")
    assert "W: it stands on no node" in yard.made.gateway.problem


@pytest.mark.parametrize("quirks", [{"last": ""}, {"last": "yard"}, {"mode": "MANUAL"}, {"version": "2.1.0"}])
def test_nothing_is_released_while_a_place_is_unknown(rig, quirks):
    yard = Yard(rig, PAIR, W={"tells_position": False} | quirks)
    yard.mute = {"W"} if "version" in quirks else set()
    assert yard.run(60).agvs["V"].orders == []
    assert "its place is unknown, so no vehicle may set out" in yard.made.gateway.problem
    yard.made.report("W", "located", node="q")
    assert yard.run().agvs["V"].done == TRIP


def test_a_state_of_another_major_version_is_not_believed(rig):
    yard = Yard(rig, LONE)
    yard.agvs["V"].version = "1.1.0"
    assert yard.run(10).agvs["V"].orders == []
    assert "it speaks version 1.1.0, and the mapping says 2.1.0" in yard.made.gateway.problem


def test_the_base_of_another_master_is_kept_free_until_it_is_driven(rig):
    yard = Yard(rig, PAIR, W={"is_stuck": True})
    yard.agvs["W"].obey_another(*"qcdy")
    yard.run(60).made.restart()
    assert released(yard.run(60).agvs["V"]).isdisjoint("cdy")
    yard.agvs["W"].is_stuck = False
    assert yard.run().gap > 3


def test_the_horizon_of_another_master_is_cancelled(rig):
    yard = Yard(rig, LONE, V={"order": "theirs", "nodes": [{"nodeId": "b", "sequenceId": 2, "released": False}]})
    assert (yard.run().agvs["V"].asked.count("cancelOrder"), yard.agvs["V"].done) == (1, TRIP)


def test_a_will_is_never_stale_but_an_old_state_is(rig):
    yard = Yard(rig, LONE)
    agv, made = yard.agvs["V"], yard.made
    old = agv.state(made.now)
    agv.has_news = True
    yard.run(1)
    made.hear(agv.topic + "state", old)
    made.hear(agv.topic + "connection", {"headerId": 0, "connectionState": "CONNECTIONBROKEN"})
    made.turn()
    assert (made.skips.counts, made.gateway.problem) == ({"stale": 1}, "V: it is offline")
