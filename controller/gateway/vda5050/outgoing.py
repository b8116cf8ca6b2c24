"""Orders and instant actions, as the standard writes them."""

import json
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ....models.plans.action import Action
from ....models.schema.mapping import Vda5050
from ....models.schema.transport import Position
from ....models.wire.connection import Packet
from ....models.wire.devices import iso


class Order(NamedTuple):
    """The first of the `nodes` has the number `sequence`, and so many are `released`.

    On the first, the vehicle does the `handling` under the id `action`.
    """

    order_id: str
    update: int
    sequence: int
    nodes: Sequence[str]
    released: int
    handling: Action | None = None
    action: str = ""


class Writer:
    """For one vehicle. Times are seconds since 1970."""

    def __init__(self, settings: Vda5050, name: str, positions: dict[str, Position]) -> None:
        self._settings, self._vehicle, self._positions = settings, settings.vehicles[name], positions
        self.topic = f"{settings.topic}/{self._vehicle.manufacturer}/{self._vehicle.serial}/"
        self._sent: Counter[str] = Counter()

    def order(self, order: Order, now: float) -> Packet:
        nodes = [self._node(order, index, name) for index, name in enumerate(order.nodes)]
        edges = [
            {
                "edgeId": f"{origin['nodeId']}-{target['nodeId']}",
                "sequenceId": origin["sequenceId"] + 1,
                "released": target["released"],
                "startNodeId": origin["nodeId"],
                "endNodeId": target["nodeId"],
                "actions": [],
            }
            for origin, target in pairwise(nodes)
        ]
        body = {"orderId": order.order_id, "orderUpdateId": order.update, "nodes": nodes, "edges": edges}
        return self._packet("order", body, now)

    def instant(self, kind: str, now: float) -> Packet:
        action = {"actionType": kind, "actionId": f"{kind}-{round(now * 1000)}", "blockingType": "NONE"}
        if self._vehicle.version == "2.1.0":
            return self._packet("instantActions", {"actions": [action]}, now)
        # In 2.0, the schema says `actionName` against the text, and some vehicles look under `instantActions`.
        body = {"actions": [action | {"actionName": kind}], "instantActions": [action]}
        return self._packet("instantActions", body, now)

    def _node(self, order: Order, index: int, name: str) -> dict[str, Any]:
        settings, handling = self._settings, order.handling
        node: dict[str, Any] = {"nodeId": name, "sequenceId": order.sequence + 2 * index}
        node |= {"released": index < order.released, "actions": []}
        if position := self._positions.get(name):
            deviation = "allowedDeviationXy" if self._vehicle.version == "2.0.0" else "allowedDeviationXY"
            node["nodePosition"] = {
                "x": position.x,
                "y": position.y,
                "mapId": settings.map,
                deviation: settings.deviation,
            }
        if handling and index == 0:
            is_pick = handling.kind == "pickup"
            values = {"stationName": handling.origin if is_pick else handling.target, "loadId": handling.job}
            values |= {"stationType": "floor", "loadType": "EPAL"} | (settings.pick if is_pick else settings.drop)
            action = {"actionType": "pick" if is_pick else "drop", "actionId": order.action, "blockingType": "HARD"}
            node["actions"] = [action | {"actionParameters": [{"key": key, "value": values[key]} for key in values]}]
        return node

    def _packet(self, leaf: str, body: dict[str, Any], now: float) -> Packet:
        vehicle = self._vehicle
        header = {"headerId": self._sent[leaf], "timestamp": iso(now), "version": vehicle.version}
        header |= {"manufacturer": vehicle.manufacturer, "serialNumber": vehicle.serial}
        self._sent[leaf] += 1
        return Packet(self.topic + leaf, json.dumps(header | body).encode())
