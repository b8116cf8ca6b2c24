"""All vehicles that speak VDA 5050: their messages become reports, and their actions orders."""

import logging
from contextlib import suppress

from ....models.schema.mapping import Vda5050
from ....models.wire.connection import Packet
from ....models.wire.devices import Report
from ....models.wire.skips import SkipError, reading
from ..floor_state import FloorState
from ..reports import Reports
from .incoming import MOST_BYTES, Connection, State
from .outgoing import Writer
from .vehicle import Vehicle

log = logging.getLogger("retakt.controller")


class Fleet:
    """Nothing may move until it `is_ready`: each vehicle has said where it is, or has been given up for now.

    If `advisory`, it only listens for faults. Times are seconds since 1970.
    """

    def __init__(self, settings: Vda5050 | None, floor: FloorState, reports: Reports, run: str, advisory: bool) -> None:
        self._reports, self._advisory, self._floor = reports, advisory, floor
        positions = floor.plant.transport.nodes if floor.plant.transport else {}
        self.names = list(settings.vehicles) if settings else []
        self._vehicles = [
            Vehicle(name, Writer(settings, name, positions), floor, run) for name in self.names if settings
        ]
        self._by_topic = {each.writer.topic + leaf: each for each in self._vehicles for leaf in ("state", "connection")}
        self.filters = list(self._by_topic)
        self.is_ready = not self._vehicles
        self._faults: dict[str, str | None] = {}
        self._troubles: dict[str, str | None] = {}

    @property
    def problem(self) -> str | None:
        return "; ".join(f"{name}: {trouble}" for name, trouble in self._troubles.items() if trouble) or None

    def covers(self, topic: str) -> bool:
        return topic in self._by_topic

    def hear(self, packet: Packet, now: float) -> None:
        vehicle = self._by_topic[packet.topic]
        with reading(packet.payload, MOST_BYTES):
            if packet.topic.endswith("/connection"):  # a will's header is from long ago, so none is ever stale
                vehicle.is_online = Connection.model_validate_json(packet.payload).connection_state == "ONLINE"
                vehicle.state = vehicle.state if vehicle.is_online else None
                return
            if packet.retained:
                raise SkipError("stale", "it is retained")
            vehicle.take_state(State.model_validate_json(packet.payload), now)
        if not self._advisory and (report := vehicle.progress()):
            self._reports.take(vehicle.name, report)

    def watch(self, now: float) -> None:
        vehicles = self._vehicles
        self.is_ready = self.is_ready or all(each.state or each.fault(now) for each in vehicles)
        if self.is_ready and not self._advisory:
            self._locate()
        for vehicle in vehicles:
            if self._advisory:
                fault = "it is offline" if not vehicle.is_online else vehicle.state and vehicle.state.fault
            else:
                fault = vehicle.fault(now)
            if fault or vehicle.state:
                self._note_fault(vehicle.name, fault or None)
            trouble = None if self._advisory else vehicle.stray or vehicle.trouble()
            if trouble and trouble != self._troubles.get(vehicle.name):
                log.warning(
                    "%s: %s.", vehicle.name, trouble, extra={"event": "vehicle_trouble", "device": vehicle.name}
                )
            self._troubles[vehicle.name] = trouble

    def orders(self, now: float) -> list[Packet]:
        if self._advisory:
            return []
        # While one stands where another is meant to be, any move may end in a collision.
        may_move = self.is_ready and not any(vehicle.stray for vehicle in self._vehicles)
        return [packet for vehicle in self._vehicles for packet in vehicle.messages(now, may_move)]

    def _locate(self) -> None:
        """All at once, since two may have changed places."""
        places = {vehicle.name: place for vehicle in self._vehicles if (place := vehicle.place())}
        cause = None
        try:
            self._reports.locate(places)
        except SkipError as error:
            cause = str(error) if error.flaw == "unfit" else None
        for vehicle in self._vehicles:
            vehicle.stray = cause if vehicle.name in self._reports.strays(places) else None

    def _note_fault(self, name: str, fault: str | None) -> None:
        """Only a change is news, since an operator may report on the vehicle too."""
        if name in self._faults and bool(fault) == bool(self._faults[name]):
            return
        if fault:
            log.warning("%s is out of service: %s.", name, fault, extra={"event": "vehicle_fault", "device": name})
        self._faults[name] = fault
        with suppress(SkipError):
            self._reports.take(name, Report(type="breakdown" if fault else "repaired"))
