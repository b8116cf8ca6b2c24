"""Vehicles that keep to VDA 5050 2.1 or 3.0 and really move, in memory or on a broker."""

import json
import math
import random
import threading
import time
from collections import deque

from retakt.models.wire.devices import iso
from support.clients import Client

OPEN = ("WAITING", "RUNNING", "RETRIABLE")


class Agv:
    """It drives a metre a second, and a pick or drop takes one. The tests set its quirks."""

    def __init__(self, name, points, node, version="2.1.0", **quirks):
        self.name, self.version, self.points, self.is_new = name, version, points, version == "3.0.0"
        self.topic = f"{'vda5050/v3' if self.is_new else 'uagv/v2'}/acme/{name}/"
        self.at, self.last, self.sequence = points[node], node, 0
        self.order, self.update, self.nodes, self.actions, self.instants, self.errors = "", 0, [], [], [], []
        self.load, self.mode, self.stop, self.charge, self.factsheet = None, "AUTOMATIC", "NONE", 80, None
        self.tells_position = self.tells_loads = True
        self.refusal, self.is_stuck, self.failure, self.lifts_and_fails = None, False, None, False
        # In percent: what a metre takes, and what a second of charging gives.
        self.drain, self.gain, self.is_charging, self.stops_charging = 0, 0, False, True
        self.orders, self.asked, self.done, self.stood, self.has_news = [], [], [], 0.0, True
        self._header, self._quiet, self._working, self._stitch = 0, 0.0, 0.0, None
        vars(self).update(quirks)

    def hear(self, leaf, message):
        if leaf == "order":
            self.orders.append(message)
            self._take_order(message)
        for action in message["actions"] if leaf == "instantActions" else ():
            self.asked.append(action["actionType"])
            self.instant(action["actionType"], action["actionId"])

    def instant(self, kind, name):
        status, self.has_news = "FINISHED", True
        if kind == "cancelOrder":
            status = "FINISHED" if self.is_busy else "FAILED"
            self.nodes, self._stitch = [], None
        elif kind == "stopCharging":
            self.is_charging &= not self.stops_charging
        elif kind == "clearInstantActions":
            self.instants = []
        for action in self.actions:
            if (kind, action["actionStatus"]) == ("skipRetry", "RETRIABLE") or (
                kind == "cancelOrder" and action["actionStatus"] in OPEN
            ):
                action["actionStatus"] = "FAILED"
        self.instants.append({"actionId": name, "actionType": kind, "actionStatus": status})

    def reboot(self):
        self.order, self.update, self.nodes, self.actions, self.instants, self.has_news = "", 0, [], [], [], True

    def obey_another(self, *nodes):
        way = [{"nodeId": each, "sequenceId": 2 * n, "released": True, "actions": []} for n, each in enumerate(nodes)]
        self._take_order({"orderId": f"theirs-{self._header}", "orderUpdateId": 0, "nodes": way, "edges": []})

    @property
    def is_busy(self):
        return bool(self.nodes) or any(action["actionStatus"] in OPEN for action in self.actions)

    def step(self, seconds):
        self._quiet += seconds
        if self.is_charging:
            self.charge = min(100, self.charge + self.gain * seconds)
            self.is_charging, self.has_news = self.charge < 100, self.has_news or self.charge == 100
        if self.is_stuck or self.stop != "NONE" or self.mode != "AUTOMATIC":
            return
        due = (each for each in self.actions if each["actionStatus"] in OPEN and each["sequence"] <= self.sequence)
        if action := next(due, None):
            self._work(action, seconds)
            return
        while seconds and self.nodes and self.nodes[0]["released"]:
            goal = self.points[self.nodes[0]["nodeId"]]
            share = min(1, seconds / max(1e-9, gap := math.dist(self.at, goal)))
            self.at = tuple(a + share * (b - a) for a, b in zip(self.at, goal, strict=True))
            assert not self.is_charging, f"{self.name} is told to drive off while it charges"
            seconds, self.charge = max(0, seconds - gap), self.charge - self.drain * share * gap
            if share == 1:
                self._arrive()
        self.stood += seconds * bool(self.nodes)

    def state(self, now):
        """None if it has no reason to send one."""
        if not self.has_news and self._quiet < 30:
            return None
        self.has_news, self._quiet, self._header = False, 0.0, self._header + 1
        state = {"headerId": self._header, "timestamp": iso(now), "version": self.version, "orderId": self.order}
        state |= {"orderUpdateId": self.update, "lastNodeId": self.last, "lastNodeSequenceId": self.sequence}
        state |= {"nodeStates": self.nodes, "errors": self.errors, "operatingMode": self.mode}
        position = {"x": self.at[0], "y": self.at[1], "theta": 0, "mapId": "map"}
        if self.is_new:
            state |= {"actionStates": self.actions, "instantActionStates": self.instants}
            state |= {
                "powerSupply": {"stateOfCharge": self.charge, "charging": self.is_charging},
                "safetyState": {"activeEmergencyStop": self.stop},
            }
            state |= {"mobileRobotPosition": position | {"localized": True}} if self.tells_position else {}
        else:
            state |= {"actionStates": self.actions + self.instants}
            state |= {
                "batteryState": {"batteryCharge": self.charge, "charging": self.is_charging},
                "safetyState": {"eStop": self.stop},
            }
            state |= {"agvPosition": position | {"positionInitialized": True}} if self.tells_position else {}
        return json.dumps(state | ({"loads": [{}] * bool(self.load)} if self.tells_loads else {})).encode()

    def _take_order(self, order):
        first, is_update = order["nodes"][0], order["orderId"] == self.order
        if is_update and order["orderUpdateId"] <= self.update:
            return
        self.has_news, reach = True, first.get("nodePosition", {}).get("allowedDeviationXY", 0.5)
        assert all(("startNodeId" in edge) != self.is_new for edge in order["edges"])
        assert isinstance(reach, dict) == (self.is_new and "nodePosition" in first)
        if is_update:
            refusal = first != self._stitch and "orderUpdateError"
        else:
            is_far = math.dist(self.at, self._point(first)) > (reach["a"] if isinstance(reach, dict) else reach)
            refusal = "orderError" if self.is_busy or self.mode != "AUTOMATIC" else is_far and "noRouteError"
        if refusal := self.refusal or refusal:
            self.errors = [{"errorType": refusal, "errorLevel": "WARNING"}]
            return
        if not is_update:
            self.actions, self.instants, self.last, self.sequence = [], self.instants * self.is_new, first["nodeId"], 0
        self.order, self.update, self.errors = order["orderId"], order["orderUpdateId"], []
        self.nodes = [node for node in self.nodes if node["released"]] + order["nodes"][1:]
        self._stitch = [node for node in order["nodes"] if node["released"]][-1]
        for node in (each for each in order["nodes"][is_update:] if each["released"]):
            self.actions += (
                each | {"actionStatus": "WAITING", "sequence": node["sequenceId"]} for each in node["actions"]
            )

    def _point(self, node):
        given = node.get("nodePosition")
        return (given["x"], given["y"]) if given else self.points[node["nodeId"]]

    def _arrive(self):
        node = self.nodes.pop(0)
        self.last, self.sequence, self.has_news = node["nodeId"], node["sequenceId"], True

    def _work(self, action, seconds):
        if action["actionStatus"] == "WAITING":
            action["actionStatus"], self._working, self.has_news = "RUNNING", 0.0, True
        self._working += seconds
        if self._working < 1 or action["actionStatus"] != "RUNNING":
            return
        kind, self.has_news = action["actionType"], True
        action["actionStatus"] = self.failure or ("FAILED" if self.lifts_and_fails else "FINISHED")
        self.is_charging |= kind == "startCharging" and not self.failure
        if kind in ("pick", "drop") and not self.failure:
            job = next((each["value"] for each in action.get("actionParameters", ()) if each["key"] == "loadId"), "?")
            assert (self.load is None) == (kind == "pick"), f"{self.name} is told to {kind} with the load {self.load}"
            self.load = job if kind == "pick" else None
            self.done.append((kind, job, self.last))


def points_of(plant):
    """A plant with a travel matrix has them among its notes."""
    return {name: (node["x"], node["y"]) for name, node in (plant.get("meta") or plant["transport"])["nodes"].items()}


def fleet_of(plant, version="2.1.0", **quirks):
    """The quirks are by vehicle. Returns the vehicles, and the mapping for them."""
    starts = {name: at["at"] if isinstance(at, dict) else at for name, at in plant["transport"]["vehicles"].items()}
    agvs = {
        name: Agv(name, points_of(plant), at, **{"version": version} | quirks.get(name, {}))
        for name, at in starts.items()
    }
    listed = {name: {"manufacturer": "acme", "serial": name, "version": agv.version} for name, agv in agvs.items()}
    return agvs, {"vda5050": {"vehicles": listed}}


def least_gap(agvs):
    places = [agv.at for agv in agvs.values()]
    return min((math.dist(a, b) for index, a in enumerate(places) for b in places[:index]), default=math.inf)


class Yard:
    """Vehicles and prompt machines round a rig. A share of all VDA messages is lost, and the rest keep their order."""

    STEP = 0.25

    def __init__(self, rig, plant, version="2.1.0", loss=0.0, seed=0, settings=None, **quirks):
        self.agvs, mapping = fleet_of(plant, version, **quirks)
        mapping["vda5050"] |= settings or {}
        self.made, self.loss, self.draw = rig(plant, mapping=mapping, states=300, time=0.05), loss, random.Random(seed)
        self.gap, self.problems, self.on_the_way, self.mute = math.inf, [], deque(), set()
        self._reports = []
        for agv in self.agvs.values():
            if agv.factsheet:
                self.made.hear(agv.topic + "factsheet", agv.factsheet, retained=True)

    def tell_state(self, agv, loss=0.0):
        if (state := agv.state(self.made.now)) and self.draw.random() >= loss and agv.name not in self.mute:
            self.made.hear(agv.topic + "state", state)

    def step(self):
        made = self.made
        while self.on_the_way and self.draw.random() >= self.loss:
            agv, leaf, content = self.on_the_way.popleft()
            agv.hear(leaf, content)
        for agv in self.agvs.values():
            agv.step(self.STEP)
            self.tell_state(agv, self.loss)
        while self._reports:
            made.hear(*self._reports.pop())
        self.gap = min(self.gap, least_gap(self.agvs))
        for topic, content in made.turn(self.STEP, is_slow=bool(self.loss) and self.draw.random() < 0.5):
            stem, _, leaf = topic.rpartition("/")
            agv = self.agvs.get(stem.rpartition("/")[2])
            if agv and f"{stem}/" == agv.topic and self.draw.random() >= self.loss:
                self.on_the_way.append((agv, leaf, content))
            elif leaf == "command" and content["type"] != "withdrawn":
                self._reports.append((f"p/v1/{stem}/report", {"type": "finished", "action": content["action"]}))
        if (problem := made.gateway.problem) and problem not in self.problems[-1:]:
            self.problems.append(problem)

    def run(self, seconds=None, until=None):
        """For so long, until that holds, or else until all work is done."""
        for _ in range(round((seconds or 400) / self.STEP)):
            if not seconds and (until() if until else not self.made.floor.snapshot.jobs):
                return self
            self.step()
        assert seconds, f"waited in vain: {self.problems[-3:]}, {list(self.made.floor.snapshot.running)}"
        return self


class AgvsOnBroker(Client):
    """They run at so many times the real speed."""

    def __init__(self, port, agvs, speed):
        self.agvs, self.gap, self._speed, self._lock, self._is_over = agvs, math.inf, speed, threading.Lock(), False
        super().__init__(port, [agv.topic + leaf for agv in agvs.values() for leaf in ("order", "instantActions")])
        self._thread = threading.Thread(target=self._live, daemon=True)
        self._thread.start()

    def __exit__(self, *_):
        self._is_over = True
        self._thread.join()
        super().__exit__()

    def take(self, topic, payload):
        with self._lock:
            self.agvs[topic.split("/")[-2]].hear(topic.rpartition("/")[2], json.loads(payload))

    def do(self, deed):
        with self._lock:
            deed()

    def _live(self):
        last = time.monotonic()
        while not self._is_over:
            time.sleep(0.005)
            seconds, last = min(0.5, (time.monotonic() - last) * self._speed), time.monotonic()
            with self._lock:
                for agv in self.agvs.values():
                    agv.step(seconds)
                    if self.is_ready and (state := agv.state(time.time())):
                        self.publish(agv.topic + "state", state)
                self.gap = min(self.gap, least_gap(self.agvs))


def layout(points, lanes, vehicles, stations, orders, **more):
    """Each lane is two letters, and goes both ways. A part is named for the machine that it goes to."""
    machines = [name for name in stations if name != "Store"]
    paths = [
        {"from": a, "to": b, "time": round(math.dist(points[a], points[b]), 3), "two_way": True}
        for a, b in lanes.split()
    ]
    nodes = {name: {"x": x, "y": y} for name, (x, y) in points.items()}
    transport = {"depot": "Store", "handling": 1, "vehicles": vehicles, "stations": stations, "paths": paths}
    return {
        "resources": {name: {} for name in machines},
        "parts": {name: [{"use": name, "time": 1}] for name in machines},
        "orders": orders,
        "transport": transport | {"nodes": nodes} | more,
    }
