"""Master control of a vehicle whose states the test writes."""

import pytest

from retakt.models.wire.devices import iso
from support.runs import BYPASS, changed

TOPIC = "uagv/v2/acme/7/"
MAPPING = {"repair_times": {"*": 60}, "vda5050": {"vehicles": {"V": {"manufacturer": "acme", "serial": "7"}}}}
PLANT = changed(BYPASS, "transport", nodes={name: {"x": x, "y": 0} for x, name in enumerate("abcex")})


class Agv:
    def __init__(self, made):
        self._made, self._header = made, 0
        self.state = {"orderId": "", "orderUpdateId": 0, "lastNodeId": "a", "lastNodeSequenceId": 0}
        self.state |= {"nodeStates": [], "actionStates": [], "errors": [], "operatingMode": "AUTOMATIC"}
        self.state |= {"safetyState": {"eStop": "NONE"}}

    def say(self, after=0.1, **changes):
        """Returns the order that follows, if any."""
        self._header += 1
        self._made.now += after
        self.state |= changes | {"headerId": self._header, "timestamp": iso(self._made.now)}
        self._made.hear(TOPIC + "state", self.state)
        return next(iter(sent(self._made.turn(), "order")), None)

    def take(self, order, status="FINISHED", arrives=True):
        """It does all that is released, or only sets out."""
        first, *others = order["nodes"]
        last = [node for node in order["nodes"] if node["released"]][-1] if arrives else first
        actions = [{"actionId": each["actionId"], "actionStatus": status} for each in first["actions"]]
        facts = {"orderId": order["orderId"], "orderUpdateId": order["orderUpdateId"], "actionStates": actions}
        ahead = [node for node in others if node["sequenceId"] > last["sequenceId"]]
        return self.say(lastNodeId=last["nodeId"], lastNodeSequenceId=last["sequenceId"], nodeStates=ahead, **facts)


def sent(messages, leaf):
    return [content for topic, content in messages if topic == TOPIC + leaf]


def outline(order):
    """Released nodes are in capitals."""
    nodes = "".join(node["nodeId"].upper() if node["released"] else node["nodeId"] for node in order["nodes"])
    actions = [action["actionType"] for node in order["nodes"] for action in node["actions"]]
    return order["orderUpdateId"], order["nodes"][0]["sequenceId"], nodes, *actions


@pytest.fixture
def made(rig):
    return rig(PLANT, mapping=MAPPING)


def test_a_trip_is_two_orders_and_a_restart_sends_the_same_again(made):
    agv, given = Agv(made), []
    assert [each["actions"][0]["actionType"] for each in sent(made.turn(), "instantActions")] == ["stateRequest"]
    order = agv.say()
    assert (order["version"], order["nodes"][1]["nodePosition"]["allowedDeviationXY"]) == ("2.1.0", 0.5)
    while order:
        given.append(outline(order))
        made.restart()
        again = agv.say()
        assert (again["orderId"], outline(again)) == (order["orderId"], outline(order))
        order = agv.take(order)
    assert given == [(0, 0, "Abce", "pick"), (1, 0, "ABce"), (2, 2, "BCe"), (3, 4, "CE"), (0, 0, "E", "drop")]
    made.report("M", "finished", after=5, job="A")
    assert made.checked_run().completed == 1


def test_a_lost_order_is_sent_again_with_a_request_for_the_state(made):
    order = Agv(made).say()
    assert sent(made.turn(0.1), "order") == []
    later = made.turn(0.5)
    assert [(outline(each), each["headerId"]) for each in sent(later, "order")] == [(outline(order), 1)]
    assert sent(later, "instantActions")


def test_a_revision_changes_only_the_horizon(made):
    agv = Agv(made)
    assert agv.take(agv.take(agv.say()), arrives=False) is None
    (revised,) = sent(made.report("c", "breakdown", estimate=100), "order")
    assert outline(revised) == (2, 2, "Bxe")


def test_a_pick_that_fails_is_a_problem_and_is_tried_again(made):
    agv = Agv(made)
    first = agv.say()
    assert agv.take(first, "FAILED") is None
    assert made.gateway.problem == "V: it has failed to do pickup:A#1:0: no reason given"
    clearing = agv.say(after=5)
    assert outline(clearing) == (1, 0, "A")  # no new order is taken while there is a horizon
    second = agv.say(orderUpdateId=clearing["orderUpdateId"], nodeStates=[])
    assert (outline(second), second["orderId"] != first["orderId"]) == (outline(first), True)
    assert (outline(agv.take(second)), made.gateway.problem) == ((1, 0, "ABce"), None)


@pytest.mark.parametrize(
    "fault",
    [
        {"errors": [{"errorType": "motor", "errorLevel": "FATAL"}]},
        {"operatingMode": "MANUAL"},
        {"safetyState": {"eStop": "REMOTE"}},
        {"paused": True},
        {"orderId": "theirs", "nodeStates": [{"nodeId": "b", "sequenceId": 2, "released": True}]},
    ],
)
def test_a_fault_is_a_breakdown(made, fault):
    agv = Agv(made)
    sound = agv.state | {"paused": False}
    assert agv.say(**fault) is None
    assert [each["estimate"] for each in made.news("breakdown")] == [60]
    assert outline(agv.say(**sound)) == (0, 0, "Abce", "pick")


def test_a_will_is_never_stale_but_an_old_state_is(made):
    agv = Agv(made)
    agv.say()
    made.hear(TOPIC + "state", agv.state | {"lastNodeId": "x"})
    made.hear(TOPIC + "connection", {"headerId": 0, "connectionState": "CONNECTIONBROKEN"})
    made.turn()
    assert (made.skips.counts, made.news("deviated"), len(made.news("breakdown"))) == ({"stale": 1}, [], 1)


def test_the_horizon_of_another_master_is_cancelled(made):
    Agv(made).say(orderId="theirs", nodeStates=[{"nodeId": "b", "sequenceId": 2, "released": False}])
    assert sent(made.said, "instantActions")[-1]["actions"][0]["actionType"] == "cancelOrder"


def test_a_vehicle_off_the_map_gets_no_order(made):
    agv = Agv(made)
    assert agv.say(lastNodeId="yard") is None
    assert made.gateway.problem == "V: 'yard' is no place from which V could serve the plant"
    assert outline(agv.say(lastNodeId="a")) == (0, 0, "Abce", "pick")
