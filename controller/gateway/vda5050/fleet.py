"""All vehicles that speak VDA 5050: their states change the floor's, and their actions become orders."""

import logging
import math
from collections.abc import Iterable

from ....models.schema.mapping import Vda5050
from ....models.wire.devices import Report
from ....models.wire.packets import Packet
from ....models.wire.skips import SkipError, reading
from ..batteries import Batteries
from ..clocks import PlantClock
from ..floor_state import vehicle_range
from ..notes import Notes
from ..outages import Outages
from ..plan_runner import PlanRunner
from ..relocation import Spot, is_known_at, moved_vehicles
from .factsheet import Factsheet
from .incoming import MOST_BYTES, Connection, Header, State
from .locator import Locator
from .memory import Memory
from .outgoing import Writer, edges_of
from .sender import Sender
from .vehicle import Vehicle

log = logging.getLogger("retakt.controller")

_LEAVES = "state", "connection", "factsheet"
# In seconds. Each relocation brings a new plan, and that must not keep the controller from all else.
_PAUSE = 0.2


class Fleet:
    """Nothing may move until it `is_ready`: each vehicle has spoken, or has been given up for now.

    If `advisory`, it only listens for faults. Times are seconds on the steady clock.
    """

    def __init__(
        self,
        settings: Vda5050,
        runner: PlanRunner,
        notes: Notes,
        outages: Outages,
        batteries: Batteries,
        clock: PlantClock,
        advisory: bool,
    ) -> None:
        self._runner, self._floor, self._occupancy = runner, runner.floor, runner.occupancy
        self._notes, self._outages, self._advisory, self._patience = notes, outages, advisory, settings.patience
        transport = self._floor.plant.transport
        assert transport is not None
        self._transport, self._locator, edges = (
            transport,
            Locator(transport, runner.occupancy.clearances, settings),
            edges_of(transport),
        )
        self._vehicles: dict[str, Vehicle] = {}
        for name in settings.vehicles:
            memory, writer = (
                Memory.model_validate(notes.get("vehicle", name) or {}),
                Writer(settings, name, transport, edges),
            )
            self._vehicles[name] = Vehicle(name, memory, writer, self._locator, runner, batteries, clock, settings)
        self._senders = {name: Sender(each, self._locator, runner, clock) for name, each in self._vehicles.items()}
        self._by_topic = {each.writer.topic: each for each in self._vehicles.values()}
        self._roots = sorted({settings.root(name) for name in settings.vehicles})
        self.filters = [f"{root}/+/+/{leaf}" for root in self._roots for leaf in _LEAVES]
        self.is_ready = False
        self._faults: dict[str, str | None] = {}
        self._troubles: dict[str, str | None] = {}
        self._relocated: dict[str, float] = {}
        self._low_since: dict[str, float] = {}
        self._sighted: dict[str, object] = {}

    @property
    def problem(self) -> str | None:
        return "; ".join(f"{name}: {trouble}" for name, trouble in self._troubles.items() if trouble) or None

    def hear(self, packet: Packet, now: float) -> bool:
        """Returns whether it is from one of the fleet."""
        stem, _, leaf = packet.topic.rpartition("/")
        if leaf not in _LEAVES or (vehicle := self._by_topic.get(f"{stem}/")) is None:
            return False
        with reading(packet.payload, MOST_BYTES):
            if leaf == "connection":  # a will's header is from long ago, so none is ever stale
                is_online = Connection.model_validate_json(packet.payload).connection_state == "ONLINE"
                vehicle.state = None if is_online and not vehicle.is_online else vehicle.state
                vehicle.is_online = is_online
            elif leaf == "factsheet":
                vehicle.writer.factsheet = Factsheet.model_validate_json(packet.payload or b"{}")
                self._senders[vehicle.name].wants_factsheet = False
            elif packet.retained:
                raise SkipError("stale", "it is retained")
            else:
                self._take_state(vehicle, packet.payload, now)
        return True

    def told(self, device: str, report: Report) -> None:
        """By an operator."""
        if vehicle := self._vehicles.get(device):
            memory = vehicle.memory
            if report.type == "repaired":
                memory.rest = memory.rest_until = None
            elif report.type == "located":
                memory.is_placed, memory.heading = True, None
                memory.overruled = vehicle.state.last_node_id if vehicle.state else None
                self._occupancy.sighted.pop(device, None)
                self._notes.set("closed", device, self._close(vehicle, set()))

    def watch(self, now: float) -> None:
        vehicles, occupancy = self._vehicles.values(), self._occupancy
        self.is_ready = self.is_ready or all(
            each.state or each.is_silent(now) or not each.is_online for each in vehicles
        )
        if self._advisory:
            for each in vehicles:
                self._note_fault(each, "it is offline" if not each.is_online else each.state and each.state.fault)
            return
        for vehicle in vehicles:
            vehicle.watch(now)
            self._sight(vehicle)
        lost = [each.name for each in vehicles if not each.memory.is_placed and self._transport.layout]
        occupancy.halted = bool(lost) or not self.is_ready
        if self.is_ready:
            for vehicle in vehicles:
                if self._has_to_stop(vehicle, now):
                    vehicle.recall()
            self._relocate(now)
        for vehicle in vehicles:
            self._see_to_charge(vehicle, now)
            self._note_fault(vehicle, vehicle.fault(now))
            doubt = (
                "its place is unknown, so no vehicle may set out" if vehicle.name in lost and self.is_ready else None
            )
            causes = self._faults[vehicle.name] or vehicle.failure or vehicle.low_charge, doubt
            self._note_trouble(vehicle.name, ", and ".join(filter(None, causes)) or None)
        idle = (each for each in vehicles if not self._floor.snapshot.vehicles[each.name].cargo)
        occupancy.barred["fleet"] = {each.name for each in idle if each.is_low}
        occupancy.barred["fleet"] |= {
            each.name for each in vehicles if each.memory.is_recalled or self._faults[each.name]
        }

    def release_ahead(self) -> None:
        for name, vehicle in self._vehicles.items():
            if not (self._floor.snapshot.downtime(name) or self._is_in_danger(vehicle)):
                self._runner.release_ahead(name, vehicle.writer.factsheet.most_drives)

    def orders(self, now: float) -> list[Packet]:
        """They must not be sent until the notes are written."""
        packets = []
        for name, vehicle in () if self._advisory else self._vehicles.items():
            may_order = not (self._occupancy.halted or self._floor.snapshot.downtime(name) or vehicle.fault(now))
            packets += self._senders[name].packets(now, may_order and not self._is_in_danger(vehicle))
            if vehicle.state or vehicle.memory.is_placed:
                self._notes.set("vehicle", name, vehicle.memory.model_dump(mode="json"))
        return packets

    def _take_state(self, vehicle: Vehicle, payload: bytes, now: float) -> None:
        version = Header.model_validate_json(payload).version
        if version and version.removeprefix("v").partition(".")[0] != vehicle.writer.version[0]:
            vehicle.wrong_version, vehicle.state = version[:20], None
            raise SkipError(
                "foreign", f"it is of version {version[:20]}, and the mapping says {vehicle.writer.version}"
            )
        is_first = vehicle.state is None and self._notes.get("vehicle", vehicle.name) is None
        vehicle.take_state(State.model_validate_json(payload), now)
        if is_first and not self._advisory and list(self._outages.faults(vehicle.name)) == [""]:
            self._outages.close(vehicle.name)  # with no note of why it was down, its own word counts
        if not self._advisory:
            self._note_fault(vehicle, vehicle.fault(now))  # first, so that what it has done falls in no outage
            vehicle.book(now)
        vehicle.read_battery()

    def _sight(self, vehicle: Vehicle) -> None:
        """One that has fallen silent stays where it was last known to be."""
        state, memory = vehicle.state, vehicle.memory
        if state is None or not self._transport.layout or (not vehicle.is_online and vehicle.name in self._sighted):
            return
        if self._sighted.get(vehicle.name) != (
            evidence := (id(state), vehicle.heard, memory.heading, memory.overruled)
        ):
            self._sighted[vehicle.name], places = evidence, self._locator.places(state, memory)
            memory.is_placed = places is not None
            self._occupancy.sighted[vehicle.name] = places or frozenset()

    def _is_in_danger(self, vehicle: Vehicle) -> bool:
        """Whether another has come in the way of its drives, or a node or a segment on them has been closed since."""
        floor, name = self._floor, vehicle.name
        if (drive := floor.drive_of(name)) is None:
            return False
        released, others, order = floor.released(name), self._occupancy.others(name), vehicle.memory.order
        closable = released if order else [drive, *released]
        ahead = (device for each in closable for device in floor.closures_on(each.origin or "", each.target or ""))
        is_closed = any(self._outages.faults(device).keys() - {_fault_name(name)} for device in ahead)
        return is_closed or any(self._occupancy.blocker(each, others) for each in (drive, *released))

    def _has_to_stop(self, vehicle: Vehicle, now: float) -> bool:
        state, order, action = vehicle.state, vehicle.memory.order, self._floor.action_of(vehicle.name)
        if state is None:
            return False
        if order and action is None and order.is_echoed and not state.is_busy:
            return self._locator.spot(state, vehicle.memory) not in (
                None,
                self._floor.snapshot.vehicles[vehicle.name].at,
            )
        if order and order.pending and self._outages.faults(vehicle.name).keys() - {_fault_name(vehicle.name)}:
            return True  # an operator has reported it broken
        return self._is_in_danger(vehicle) or bool(order is None and action and vehicle.fault(now))

    def _relocate(self, now: float) -> None:
        """All at once if that works, since two may have changed places."""
        floor, spots = self._floor, dict[str, Spot]()
        for name, vehicle in self._vehicles.items():
            if vehicle.state is None or not vehicle.is_settled or now < self._relocated.get(name, -math.inf) + _PAUSE:
                continue
            spot, action, vehicle.stray = self._locator.spot(vehicle.state, vehicle.memory), floor.action_of(name), None
            if spot is None and self._locator.point(vehicle.state.position):
                vehicle.stray = "it stands on no node, and on no segment from its last one"
            elif (
                spot is None
                and vehicle.state.last_node_id not in ("", vehicle.memory.overruled)
                and vehicle.state.is_automatic
            ):
                vehicle.stray = f"'{vehicle.state.last_node_id[:100]}' is no place from which it could serve the plant"
            elif spot is None and (vehicle.memory.is_placed or not self._transport.layout):
                spot = (action and action.kind == "drive" and action.origin) or floor.snapshot.vehicles[name].at
            if spot:
                self._book_way_to(name, spot if isinstance(spot, str) else spot[0])
            if spot and (not is_known_at(floor, name, spot) or self._has_work_to_give_up(vehicle, spot)):
                spots[name], self._relocated[name] = spot, now
            if spot and name not in spots:
                vehicle.memory.is_recalled = False
        if spots and not self._move(spots) and len(spots) > 1:
            for name, spot in spots.items():
                self._move({name: spot})

    def _book_way_to(self, name: str, node: str) -> None:
        """A vehicle that turns up further along its released way has driven that."""
        drive = self._floor.drive_of(name)
        way = [drive, *self._floor.released(name)] if drive and drive.origin != node else []
        for each in way[: next((index + 1 for index, each in enumerate(way) if each.target == node), 0)]:
            self._runner.finish(each)

    def _has_work_to_give_up(self, vehicle: Vehicle, spot: Spot) -> bool:
        """A load that it has begun to drop has to be dropped, and a segment has to be driven to its end."""
        action = self._floor.action_of(vehicle.name)
        is_free_to_stop = action is not None and action.kind != "drop" and isinstance(spot, str)
        is_free_to_stop &= not vehicle.is_in_doubt
        return vehicle.memory.is_recalled and (is_free_to_stop or bool(self._floor.released(vehicle.name)))

    def _move(self, spots: dict[str, Spot]) -> bool:
        cause = None
        try:
            self._runner.correct(next(iter(spots)), moved_vehicles(self._floor, spots, self._runner.now))
        except SkipError as error:
            cause = str(error)
        for name in spots:
            self._vehicles[name].stray, self._vehicles[name].memory.is_recalled = cause, cause is not None
        return cause is None

    def _see_to_charge(self, vehicle: Vehicle, now: float) -> None:
        """One that is low delivers its load, and then goes where it is in nobody's way."""
        floor, name, memory = self._floor, vehicle.name, vehicle.memory
        if vehicle.state and not vehicle.is_low:
            memory.has_left, self._low_since[name] = False, now
        if not vehicle.is_low or memory.has_left or floor.action_of(name) or floor.snapshot.vehicles[name].cargo:
            return
        may_drive = not (self._occupancy.halted or floor.snapshot.downtime(name) or memory.is_recalled)
        way = self._way_aside(name) if may_drive else None
        if way:
            self._runner.send(name, way, f"{name} is low on charge, and goes to {way[-1]}")
        waited = now - self._low_since.setdefault(name, now)
        memory.has_left = way is not None or waited > self._patience

    def _way_aside(self, name: str) -> list[str] | None:
        """To the end of a siding, or else to any node that has no station. None if the way is not free yet."""
        if (layout := self._transport.layout) is None:
            return []
        spare = vehicle_range(self._transport, name) - {*self._transport.stations.values(), *self._transport.chargers}
        sidings = {node for node in spare if len({*layout.graph.pred[node], *layout.segments[node]}) == 1}
        goals = sidings or spare
        return self._occupancy.free_way(name, goals.__contains__, self._runner.now) if goals else []

    def _note_fault(self, vehicle: Vehicle, fault: str | None) -> None:
        """While it is out of service, the planner is to keep others away from all that it may take up."""
        name, floor = vehicle.name, self._floor
        if fault and not self._faults.get(name):
            log.warning("%s is out of service: %s.", name, fault, extra={"event": "vehicle_fault", "device": name})
        self._faults[name] = fault
        if fault:
            self._outages.open(name, _fault_name(name))
        elif vehicle.state:
            self._outages.close(name, _fault_name(name))
        if self._advisory or not self._transport.layout:
            return
        closed = set(self._notes.get("closed", name) or ()) if vehicle.state is None else set()
        if floor.snapshot.downtime(name):
            closed |= self._occupancy.nodes_closed_by(self._occupancy.claims(name)) - {floor.snapshot.vehicles[name].at}
        self._notes.set("closed", name, self._close(vehicle, closed))

    def _close(self, vehicle: Vehicle, nodes: Iterable[str]) -> list[str] | None:
        nodes, fault = sorted(node for node in nodes if node in self._floor.plant.devices), _fault_name(vehicle.name)
        for node in set(self._notes.get("closed", vehicle.name) or ()).difference(nodes):
            self._outages.close(node, fault)
        for node in nodes:
            self._outages.open(node, fault, self._outages.usual_repair(vehicle.name))
        return nodes or None

    def _note_trouble(self, name: str, trouble: str | None) -> None:
        if trouble and not self._troubles.get(name) and trouble != self._faults[name]:
            log.warning("%s: %s.", name, trouble, extra={"event": "vehicle_trouble", "device": name})
        self._troubles[name] = trouble


def _fault_name(vehicle: str) -> str:
    return f"vda5050:{vehicle}:"
