"""When each device of a plant works, and so which of them can ever do an operation together."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ..calendars import ALWAYS_OPEN, NEVER, Calendar
from ..times import plain, units
from .base import Fault, KeyPath, suggestion
from .routes import Task

if TYPE_CHECKING:
    from .plant_data import PlantData


class WorkingTime:
    """`calendars` has those resources, cells and vehicles that are ever closed."""

    def __init__(self, plant: "PlantData") -> None:
        self._plant, self._crews = plant, dict[tuple[object, ...], tuple[str, ...] | None]()
        self._unions: dict[tuple[Calendar, ...], Calendar] = {}
        self._stretches: dict[tuple[Calendar, int], bool] = {}
        self._named = {name: self._lay_out(name) for name in plant.calendars}
        self._default = self._find(plant.calendar, ALWAYS_OPEN, ())
        self.calendars = {name: calendar for name, calendar in self._list_devices() if calendar}

    def calendar(self, devices: Iterable[str]) -> Calendar:
        """It pauses when any of them is closed."""
        parts = tuple(dict.fromkeys(self.calendars[name] for name in sorted(devices) if name in self.calendars))
        if parts not in self._unions:
            self._unions[parts] = Calendar.union(parts)
        return self._unions[parts]

    def obstacle(self, task: Task, items: float = 0) -> str | None:
        """Why it can never be done, if so."""
        if task.pieces or self.crew(task, items):
            return None
        names = " and ".join(dict.fromkeys(task.use))
        if self.assign([self._plant.members(name) for name in task.use], {}) is None:
            return f"{names} have too few members between them for this step"
        if not self.crew(task._replace(when_closed="pause")):
            has_shifts = any(
                self._plant.resources[each].calendar for name in task.use for each in self._plant.members(name)
            )
            hours = "calendars" if has_shifts or self._plant.calendar else "repeating windows"
            return f"the {hours} of {names} leave this step no time"
        length = plain(units(max(stretches(task, task.duration(items)))))
        what = (
            f"it must not pause, and takes {length}" if task.when_closed == "avoid" else f"it is attended for {length}"
        )
        return f"{what}, which is longer than any open stretch of {names}"

    def crew(self, task: Task, items: float = 0) -> tuple[str, ...] | None:
        """Resources that can begin it at some time, with a member in place of each pool."""
        own, shared = stretches(task, task.duration(items))
        if (key := (task.use, own, shared)) not in self._crews:
            crews = self._assignments([self._plant.members(name) for name in task.use], Counter(), (), shared)
            self._crews[key] = next(crews, None) if self._has_stretch(task.use[:1], own) else None
        return self._crews[key]

    def assign(self, seats: Sequence[Sequence[str]], taken: Mapping[str, int]) -> tuple[str, ...] | None:
        """One with a unit to spare for each seat, by preference those that are open at time zero."""
        seats = [sorted(seat, key=lambda name: self.calendar([name]).opening(0)) for seat in seats]
        return next(self._assignments(seats, Counter(taken), (), 0), None)

    def _assignments(
        self, seats: Sequence[Sequence[str]], taken: Counter[str], chosen: tuple[str, ...], stretch: int
    ) -> Iterator[tuple[str, ...]]:
        """Those that share an open `stretch`, if that is above 0."""
        if len(chosen) == len(seats):
            yield chosen
            return
        seat, at = seats[len(chosen)], len(chosen)
        # Like seats take their members in order, or else a dead end would be tried in all its permutations.
        for name in seat[seat.index(chosen[-1]) :] if at and seats[at - 1] == seat else seat:
            has_room = taken[name] + chosen.count(name) < self._plant.resources[name].capacity
            if has_room and (not stretch or self._has_stretch((*chosen, name), stretch)):
                yield from self._assignments(seats, taken, (*chosen, name), stretch)

    def _has_stretch(self, devices: Iterable[str], length: int) -> bool:
        if (key := (self.calendar(devices), length)) not in self._stretches:
            self._stretches[key] = key[0].has_stretch(length)
        return self._stretches[key]

    def _lay_out(self, name: str) -> Calendar:
        if (zero := self._plant.zero) is None:
            raise Fault("a calendar needs the plant's 'start', which says when time zero is", "calendars", name)
        try:
            calendar = Calendar(self._plant.calendars[name].pauses(zero))
        except Fault as fault:
            raise Fault(str(fault), "calendars", name, *fault.path) from None
        if calendar.opening(0) >= NEVER:
            raise Fault(f"the calendar '{name}' is never open, from the plant's start on", "calendars", name)
        return calendar

    def _find(self, name: str | None, default: Calendar, path: KeyPath) -> Calendar:
        if name is not None and name not in self._named:
            raise Fault(f"unknown calendar '{name}'{suggestion(name, self._named)}", *path, "calendar")
        return default if name is None else self._named[name]

    def _list_devices(self) -> Iterator[tuple[str, Calendar]]:
        plant, transport = self._plant, self._plant.transport
        zero = plant.zero if plant.timezone else None
        for name, resource in plant.resources.items():
            shifts = self._find(resource.calendar, self._default, ("resources", name))
            pauses = [
                pause
                for window in resource.unavailable
                for pause in window.pauses(zero)
                if pause.every or pause.end > 0
            ]
            yield name, Calendar.union([shifts, Calendar(pauses)]) if pauses else shifts
        for name, cell in plant.cells.items():
            yield name, self._find(cell.calendar, self._default, ("cells", name))
        if transport:
            types = {
                name: self._find(each.calendar, self._default, ("transport", "vehicle_types", name))
                for name, each in transport.vehicle_types.items()
            }
            yield from ((name, types.get(each.type or "", self._default)) for name, each in transport.fleet.items())


def stretches(task: Task, work: int) -> tuple[int, int]:
    """For how long from its start the host must stay open, and for how long all its resources."""
    attended = work if task.attended is None else min(work, task.attended)
    if task.when_closed == "avoid":
        return max(1, work), max(1, attended)
    both = max(1, attended) if task.when_closed == "run" and task.attended is not None else 1
    return both, both
