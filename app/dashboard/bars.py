"""Actions as the bars of the page's Gantt chart."""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any

from ...models.checker.jobs.stints import attendance
from ...models.checker.outline import Outline
from ...models.plans.action import Action, job_of
from ...models.plans.rules import SOME_DAY
from ...models.plans.stretches import Stretch, Stretches
from ...models.schema.plant import Job, Plant
from ...models.schema.run import Outage
from ...models.schema.schedule import HandoverRow, OperationRow
from ...models.schema.steps import Operation
from ...models.times import units

# Device, kind, start, end, job and step, and then whatever else there is to say.
Bar = tuple[str, str, float, float, str | None, int | None, dict[str, Any] | None]
# An action, with the start and the end that are now expected.
Forecast = tuple[Action, float, float]

_SOME_DAY = units(SOME_DAY)


class Bars:
    """`jobs` has those that are known. The bars of others lack what only their routes can tell."""

    def __init__(self, plant: Plant, jobs: dict[str, Job]) -> None:
        self._plant, self._jobs, self._stretches = plant, jobs, Stretches(plant)
        self._outlines: dict[str, Outline] = {}
        self._heeded: tuple[Sequence[Outage], Sequence[Outage]] = [], []
        self._planned: dict[object, list[Bar]] = {}

    def heed(self, outages: Sequence[Outage], maintenance: Sequence[Outage]) -> None:
        if self._heeded != (outages, maintenance):
            self._heeded, self._planned = (outages, maintenance), {}
            self._stretches = Stretches(self._plant, outages, maintenance)

    def of(self, forecasts: Iterable[Forecast], actions: Container[str]) -> list[Bar]:
        """A batch is one bar, with those of its operations that are among the `actions`. Others were cancelled."""
        return [bar for forecast in forecasts for bar in self._of(*forecast, _batch(forecast[0], actions))]

    def of_plan(self, forecasts: Iterable[Forecast], actions: Container[str]) -> list[Bar]:
        """The same, but quicker for what is as it was the last time."""
        known, self._planned = self._planned, {}
        for action, start, end in forecasts:
            batch = _batch(action, actions)
            key = action.id, action.signature(), action.handovers, start, end, batch
            self._planned[key] = known.get(key) or self._of(action, start, end, batch)
        return [bar for own in self._planned.values() for bar in own]

    def _of(self, action: Action, start: float, end: float, batch: tuple[str, ...]) -> list[Bar]:
        """What takes no time does not show, nor what is put off until some day."""
        if not start < end < _SOME_DAY or (batch and batch[0] != action.id):
            return []
        return [
            (each.device, action.kind, each.start, each.end, action.job, action.step, more or None)
            for each, more in self._parts(action, round(start, 3), round(end, 3), batch[1:])
            if each.start < each.end
        ]

    def _parts(
        self, action: Action, start: float, end: float, others: Sequence[str]
    ) -> Iterator[tuple[Stretch, dict[str, Any]]]:
        job, more = self._jobs.get(action.job or ""), dict[str, Any]()
        if action.kind == "process":
            stretches = self._of_operation(action, job, start, end)
            if others:
                more["others"] = [job_of(name) for name in others]
            if job and job.fixed and action.step in dict(job.fixed):
                more["fixed"] = dict(job.fixed)[action.step or 0]
            begun = self._plant.starts.get(action.job or "")
            if begun and begun.running and begun.running.task.step == action.step:
                more["begun"] = True
        else:
            pauses = self._stretches.pauses(action.devices, start, end, runs_on=action.kind == "charge")
            if action.kind == "pickup":
                more["trip"] = action.origin, action.target
            stretches = [Stretch(device, start, end, pauses) for device in action.devices]
        for each in stretches:
            own = more | {"pauses": each.pauses} if each.pauses else more
            for handover in action.handovers:
                if (handover.origin, handover.at) == (each.device, each.end):
                    own = own | {"to": handover.target}
                if (handover.target, handover.at) == (each.device, each.start):
                    own = own | {"from": handover.origin}
            yield each, own

    def _of_operation(self, action: Action, job: Job | None, start: float, end: float) -> list[Stretch]:
        plant, step, stopped = self._plant, action.step or 0, self._stretches.hours.stops
        if job and job.part not in self._outlines:
            self._outlines[job.part] = Outline(plant.parts[job.part], plant)
        operation = self._outlines[job.part].operations[step] if job else Operation(use=action.devices, time=0)
        handovers = [HandoverRow.unchecked(at=it.at, origin=it.origin, target=it.target) for it in action.handovers]
        row = OperationRow.unchecked(
            job=action.job, step=step, resources=action.devices, start=start, end=end, leave=end, handovers=handovers
        )
        attended = attendance(plant, self._jobs, row, operation)
        return self._stretches.of(row, operation, attended, stopped.get((action.job or "", step), ()))


def _batch(action: Action, actions: Container[str]) -> tuple[str, ...]:
    return action.batch and tuple(name for name in action.batch if name in actions)
