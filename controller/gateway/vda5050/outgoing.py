"""Orders and instant actions, as the standard writes them, within the limits of the vehicle's factsheet."""

import json
from collections import Counter
from itertools import pairwise
from typing import Any

from ....models.plans.action import Action
from ....models.schema.mapping import Vda5050
from ....models.schema.transport import RequiredAction, Segment, Transport
from ....models.wire.devices import iso
from ....models.wire.packets import Packet
from .factsheet import Factsheet
from .memory import Order, Waypoint

Fields = dict[str, Any]
# For each direction of a segment: the segment, and its id if it has one.
Edges = dict[tuple[str, str], tuple[Segment, str | None]]


class BeyondLimitsError(Exception):
    """The vehicle's factsheet rules the order out."""


def edges_of(transport: Transport) -> Edges:
    """Of parallel segments, the fastest counts."""
    edges: Edges = {}
    for each in sorted(transport.paths, key=lambda segment: segment.time):
        edges.setdefault((each.origin, each.target), (each, each.id))
        if each.two_way:
            edges.setdefault((each.target, each.origin), (each, each.back_id))
    return edges


class Writer:
    """For one vehicle. Times are seconds since 1970."""

    def __init__(self, settings: Vda5050, name: str, transport: Transport, edges: Edges) -> None:
        self._settings, self._vehicle, self._nodes, self._edges = (
            settings,
            settings.vehicles[name],
            transport.nodes,
            edges,
        )
        self.topic = f"{settings.root(name)}/{self._vehicle.manufacturer}/{self._vehicle.serial}/"
        self.version, self.factsheet = self._vehicle.version, Factsheet()
        self._sent: Counter[str] = Counter()

    def order(self, order: Order, handling: Action | None, now: float) -> Packet:
        nodes = [self._node(order, each, index < order.released, handling) for index, each in enumerate(order.nodes)]
        edges = [self._edge(order, *pair) for pair in pairwise(zip(order.nodes, nodes, strict=True))]
        body = {"orderId": order.id, "orderUpdateId": order.update, "nodes": nodes, "edges": edges}
        packet = self._packet("order", body, now)
        if len(packet.payload) > self.factsheet.most_bytes:
            raise BeyondLimitsError(f"an order of {len(packet.payload):,} bytes is too long for it")
        return packet

    def instant(self, kind: str, now: float, **parameters: str) -> Packet:
        name = self.factsheet.id_for(f"{kind}-{round(now * 1000)}")
        action = self._action(RequiredAction(type=kind, blocking="NONE", parameters={**parameters}), name)
        if self.version != "2.0.0":
            return self._packet("instantActions", {"actions": [action]}, now)
        # In 2.0, the schema says `actionName` against the text, and some vehicles look under `instantActions`.
        body = {"actions": [action | {"actionName": kind}], "instantActions": [action]}
        return self._packet("instantActions", body, now)

    def _node(self, order: Order, waypoint: Waypoint, is_released: bool, handling: Action | None) -> Fields:
        known = self._nodes.get(waypoint.node)
        name, own = (
            (known and known.id) or waypoint.node,
            handling and self._handling(handling, known.actions if known else []),
        )
        node: Fields = {"nodeId": self._given(name), "sequenceId": waypoint.sequence, "released": is_released}
        required = [each for each in (known.actions if known else ()) if not own or each.type != own.type]
        node["actions"] = self._required(required, f"{order.id}:{waypoint.sequence}:{name}")
        node["actions"] += [self._action(own, order.handling_id or "")] if own else []
        self._check(node["actions"], "node.actions", name)
        if known:
            node["nodePosition"] = {"x": known.x, "y": known.y, "mapId": self._settings.map}
            node["nodePosition"] |= self._deviation(self._settings.deviation if waypoint.sequence else order.reach)
        elif order.start and not waypoint.sequence:  # it has stopped on its way, so the order begins where it is
            node["nodePosition"] = {"x": order.start[0], "y": order.start[1], "mapId": self._settings.map}
            node["nodePosition"] |= self._deviation(self._settings.deviation)
        return node

    def _edge(self, order: Order, origin: tuple[Waypoint, Fields], target: tuple[Waypoint, Fields]) -> Fields:
        segment, given = self._edges.get((origin[0].node, target[0].node), (None, None))
        start, end, sequence = origin[1]["nodeId"], target[1]["nodeId"], origin[0].sequence + 1
        name = self._given(given) if given else self.factsheet.id_for(f"{start}-{end}")
        edge: Fields = {"edgeId": name, "sequenceId": sequence, "released": target[1]["released"]}
        edge |= {} if self.version == "3.0.0" else {"startNodeId": start, "endNodeId": end}
        edge["actions"] = self._required(segment.actions if segment else [], f"{order.id}:{sequence}:{name}")
        self._check(edge["actions"], "edge.actions", name)
        return edge

    def _deviation(self, metres: float) -> Fields:
        if self.version == "3.0.0":
            return {"allowedDeviationXY": {"a": metres, "b": metres, "theta": 0}}
        return {"allowedDeviationXy" if self.version == "2.0.0" else "allowedDeviationXY": metres}

    def _handling(self, action: Action, required: list[RequiredAction]) -> RequiredAction:
        if action.kind == "charge":
            return next(
                (each for each in required if each.type == "startCharging"), RequiredAction(type="startCharging")
            )
        kind, sheet, settings = "pick" if action.kind == "pickup" else "drop", self.factsheet, self._settings
        values = {"stationName": action.origin or action.target or "", "loadId": sheet.load_id_for(action.job or "")}
        usual = {
            key: each
            for key, each in ({"stationType": "floor", "loadType": "EPAL"} | values).items()
            if sheet.takes(kind, key)
        }
        given = settings.pick if kind == "pick" else settings.drop
        values = usual | given | next((each.parameters for each in required if each.type == kind), {})
        return RequiredAction(
            type=kind, parameters=dict(list(values.items())[: sheet.most("actions.actionsParameters")])
        )

    def _required(self, actions: list[RequiredAction], stem: str) -> list[Fields]:
        return [self._action(each, self.factsheet.id_for(f"{stem}:{number}")) for number, each in enumerate(actions)]

    def _action(self, action: RequiredAction, name: str) -> Fields:
        blocking = "HARD" if action.blocking == "SINGLE" and self.version != "3.0.0" else action.blocking
        fields: Fields = {"actionType": action.type, "actionId": name, "blockingType": blocking}
        parameters = [{"key": key, "value": value} for key, value in action.parameters.items()]
        return fields | ({"actionParameters": parameters} if parameters else {})

    def _given(self, name: str) -> str:
        if not self.factsheet.fits(name):
            raise BeyondLimitsError(f"it cannot take the id '{name}'")
        return name

    def _check(self, actions: list[Fields], limit: str, place: str) -> None:
        if len(actions) > self.factsheet.most(limit):
            raise BeyondLimitsError(f"it cannot take {len(actions)} actions at {place}")
        if kind := next(
            (each["actionType"] for each in actions if not self.factsheet.can_do(each["actionType"])), None
        ):
            raise BeyondLimitsError(f"it cannot do '{kind}' at {place}")

    def _packet(self, leaf: str, body: Fields, now: float) -> Packet:
        vehicle = self._vehicle
        header = {"headerId": self._sent[leaf], "timestamp": iso(now), "version": vehicle.version}
        header |= {"manufacturer": vehicle.manufacturer, "serialNumber": vehicle.serial}
        self._sent[leaf] += 1
        return Packet(self.topic + leaf, json.dumps(header | body, separators=(",", ":")).encode())
