"""The plant: resources, parts, orders and transport."""

import hashlib
import json
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

from pydantic import ModelWrapValidatorHandler, model_validator

from ..times import ticks
from .dates import counting_from
from .notes import plant_without_notes
from .plant_data import Cell, Job, Objective, Order, PlantData, Resource, Window
from .plant_rules import check_transport, check_work
from .underway import Start, starts

__all__ = ["Cell", "Job", "Objective", "Order", "Plant", "Resource", "Window"]


class Plant(PlantData):
    @model_validator(mode="wrap")
    @classmethod
    def _read_dates(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        fields = data if isinstance(data, dict) else {}
        with counting_from(fields.get("start"), fields.get("time_unit"), "start"):
            return read(plant_without_notes(data, Resource.model_fields))

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_work(self)
        _ = self.starts  # work in progress is checked as it is placed
        if self.transport and self.transport.paths:
            # Only the plant knows which stations matter. Its transport may be another plant's too, hence the copy.
            vars(self)["transport"] = self.transport.serving(self.used_stations)
        check_transport(self, self.used_stations, self.loaded_trips(self.underway))
        return self

    @cached_property
    def starts(self) -> dict[str, Start]:
        """Where the jobs that are work in progress stand at time zero, by job id."""
        return starts(self)

    @property
    def underway(self) -> list[tuple[str, str, int]]:
        """The part, station and stage of each job that is work in progress at a station, for `loaded_trips`."""
        begun = ((order.part, self.starts[order.jobs()[0].id]) for order in self.orders if order.is_underway)
        return [(part, start.at, self.routes[part].stage(start.done)) for part, start in begun if start.at]

    @property
    def used_stations(self) -> list[str]:
        """Where vehicles may have to pick parts up or drop them."""
        if self.transport is None:
            return []
        hosts = (task.host for route in self.routes.values() for task in route.tasks.values())
        stations = [self.transport.depot, *hosts, *(station for _, station, _ in self.underway)]
        return list(dict.fromkeys([*stations, self.transport.last_stop or self.transport.depot]))

    @cached_property
    def devices(self) -> dict[str, None]:
        """All that can break down: resources, cells, vehicles and nodes."""
        layout = self.transport and self.transport.layout
        return dict.fromkeys([*self.hosts, *self.vehicles, *(layout.nodes if layout else ())])

    @property
    def has_guide_paths(self) -> bool:
        return bool(self.transport and self.transport.paths)

    def jobs(self) -> list[Job]:
        return [job for order in self.orders for job in order.jobs()]

    def loaded_trips(self, underway: Iterable[tuple[str, str, int]] = ()) -> list[tuple[str, str]]:
        """Each pair of stations that a part may be carried between. `underway` adds (part, station, stage) origins."""
        if self.transport is None:
            return []
        trips: dict[tuple[str, str], None] = {}
        for part, origin, stage in underway:
            trips.update(((origin, to), None) for to in self.next_stations(self.routes[part], stage) if to != origin)
        for route in self.routes.values():
            hosted = ((task.host, stage) for edges in route.edges for task, stage in edges)
            for origin, stage in dict.fromkeys([(self.transport.depot, 0), *hosted]):
                trips.update(((origin, to), None) for to in self.next_stations(route, stage) if to != origin)
        return list(trips)

    def fingerprint(self) -> str:
        """Equal for two plants that work alike, whatever their orders, objective and notes."""
        transport = self.transport
        facts = {
            "time_unit": self.time_unit,
            "hosts": {
                name: [each.capacity, each.input_buffer, each.output_buffer, each.setup]
                + [(window.start, window.end, window.every) for window in each.unavailable]
                for name, each in self.hosts.items()
            },
            "cells": {
                name: [each.grippers, ticks(each.move), ticks(each.handle), each.machines]
                for name, each in self.cells.items()
            },
            "parts": {part: [route.shape(), route.numbering()] for part, route in self.routes.items()},
            "transport": transport and transport.facts(),
        }
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]
