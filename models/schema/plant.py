"""The plant: resources, parts, orders and transport."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

from pydantic import ModelWrapValidatorHandler, model_validator

from ..memory import require
from ..times import ticks
from .dates import counting_from
from .fingerprints import fingerprint
from .hours import Window, WorkCalendar
from .notes import plant_without_notes
from .plant_data import Cell, Job, Objective, Order, PlantData, Resource
from .plant_rules import check_transport, check_work
from .rules.fixed import check_fixed
from .sizes import PlantSize, measure, reserve_equipment
from .underway import Start, starts

__all__ = ["Cell", "Job", "Objective", "Order", "Plant", "Resource", "Window"]

_PER_TRIP = 200  # bytes


class Plant(PlantData):
    @model_validator(mode="wrap")
    @classmethod
    def _read_dates(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        fields = data if isinstance(data, dict) else {}
        transport = fields.get("transport")
        paths = transport.get("paths") if isinstance(transport, dict) else None
        reserve_equipment(
            *(len(each) if isinstance(each, dict | list) else 0 for each in (fields.get("resources"), paths))
        )
        with counting_from(fields):
            return read(plant_without_notes(data, Resource.model_fields))

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_work(self)
        _ = self.starts  # work in progress is checked as it is placed
        check_fixed(self, self.starts)
        if self.transport and self.transport.paths:
            # Only the plant knows which stations matter. Its transport may be another plant's too, hence the copy.
            vars(self)["transport"] = self.transport.serving(self.used_stations)
        check_transport(self, self.used_stations, self.loaded_trips(self.underway))
        _ = (
            self.size,
            self.shares_units,
            self.heeds_closed_time,
            self.longest_wait,
        )  # so that the time of the first plan does not include these
        return self

    @cached_property
    def size(self) -> PlantSize:
        return measure(self)

    @cached_property
    def starts(self) -> dict[str, Start]:
        """Where the jobs that are work in progress stand at time zero, by job id."""
        return starts(self)

    @property
    def underway(self) -> list[tuple[str, str, int]]:
        """The part, station and stage of each job that is work in progress at a station, for `loaded_trips`."""
        begun = ((order.part, self.starts[order.job_ids()[0]]) for order in self.orders if order.is_underway)
        return [(part, start.at, self.routes[part].stage(start.steps)) for part, start in begun if start.at]

    @property
    def used_stations(self) -> list[str]:
        """Where vehicles may have to pick parts up or drop them."""
        if self.transport is None:
            return []
        hosts = (task.host for route in self.routes.values() for task in route.listed)
        stations = [self.transport.depot, *hosts, *(station for _, station, _ in self.underway)]
        return list(dict.fromkeys([*stations, self.transport.last_stop or self.transport.depot]))

    @cached_property
    def devices(self) -> dict[str, None]:
        """All that can break down: resources, cells, vehicles and nodes. So can segments."""
        layout = self.transport and self.transport.layout
        return dict.fromkeys([*self.hosts, *self.vehicles, *(layout.nodes if layout else ())])

    @property
    def has_guide_paths(self) -> bool:
        return bool(self.transport and self.transport.paths)

    def jobs(self) -> list[Job]:
        return [job for order in self.orders for job in self.jobs_of(order)]

    def loaded_trips(self, underway: Iterable[tuple[str, str, int]] = ()) -> list[tuple[str, str]]:
        """Each pair of stations that a part may be carried between. `underway` adds (part, station, stage) origins."""
        if self.transport is None:
            return []
        trips: dict[tuple[str, str], None] = {}
        for part, origin, stage in underway:
            trips.update(((origin, to), None) for to in self.next_stations(self.routes[part], stage) if to != origin)
        for route in self.routes.values():
            for origins, targets in route.successions(self.transport.depot, self.transport.last_stop):
                count = min(len(trips) + len(origins) * len(targets), (len(self.hosts) + 2) ** 2)
                require(_PER_TRIP * count, f"{count:,} trips between stations")
                trips.update(((origin, to), None) for origin in origins for to in targets if to != origin)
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
            "transport": transport and transport.facts(),
        }
        return fingerprint(facts | ({"more": more} if (more := self._further_facts()) else {}), self.routes)

    def _further_facts(self) -> dict[str, object]:
        """Only those that it has, so that the fingerprints in journals of plants without any stay as they are."""
        local = {name: own for name, each in self.resources.items() if any(own := [w.local for w in each.unavailable])}
        types = {name: self.transport.type_of(name) for name in self.vehicles if self.transport}
        kept = {name: each.calendar or self.calendar for name, each in (self.resources | self.cells | types).items()}
        hours = {name: each.model_dump(include=set(WorkCalendar.model_fields)) for name, each in self.calendars.items()}
        is_dated = self.calendars or (self.timezone and local)
        facts = {
            "hours": is_dated and [self.zero and self.zero.start.timestamp(), self.timezone, hours, kept, local],
            "pools": self.pools,
            "resources": {
                name: terms
                for name, each in self.resources.items()
                if (terms := (each.set_up_for, each.setup_by, each.batch)) != (None, None, 1)
            },
            "steps": {
                part: terms
                for part, route in self.routes.items()
                if (
                    terms := [
                        (task.step, *task[7:9]) for task in route.operations.values() if task[7:9] != (None, "pause")
                    ]
                )
            },
            "waits": {
                part: [(time, steps.start, steps.stop, leads) for time, steps, leads in route.waits]
                for part, route in self.routes.items()
                if route.waits
            },
            "fleet": self.transport and self.transport.further_facts(),
        }
        return {key: value for key, value in facts.items() if value}
