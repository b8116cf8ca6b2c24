"""Setups that take somebody, which are the only ones that have rows."""

from collections import defaultdict
from typing import NamedTuple

from ...schema.schedule import SetupRow
from ...times import ticks
from ..facts import Facts
from ..room.places import Place, Track
from ..violations import Violation, during


class Setup(NamedTuple):
    start: int
    end: int
    host: str
    family: str
    by: str

    def __str__(self) -> str:
        return f"the setup of {self.host} for '{self.family}' {during((self.start, self.end))}"


class Setters(NamedTuple):
    """`setups` are those of each host, in the order of time. The `tracks` hold the setters."""

    violations: list[Violation]
    setups: dict[str, list[Setup]]
    tracks: list[Track]


def read_setups(facts: Facts, rows: list[SetupRow]) -> Setters:
    found = Setters([], defaultdict(list), [])
    for setup in sorted(Setup(ticks(row.start), ticks(row.end), row.resource, row.family, row.by) for row in rows):
        host = facts.plant.resources.get(setup.host)
        if host is None or host.setup_by is None:
            fault = f"is listed, but the plant has no resource '{setup.host}' with a setup_by"
        elif setup.end < setup.start:
            fault = "ends before it starts"
        else:
            found.setups[setup.host].append(setup)
            if setup.by in facts.plant.members(host.setup_by):
                found.tracks.append(track := Track(f"the setup of {setup.host}"))
                track.hold(setup.start, Place("resource", setup.by))
                track.hold(setup.end)
                continue
            fault = f"is done by {setup.by}, but needs {host.setup_by}"
        found.violations.append(Violation("setup", f"{setup} {fault}"))
    return found
