"""The clairvoyant policy's view of a plant. The floor is the same as for any other policy."""

from dataclasses import replace
from typing import NamedTuple

from ...models.plans.states import JobState, Say
from ...models.schema.plant import Job, Plant
from ...models.schema.plant_data import REMAKE
from ...models.wire.messages import BrokeDown, Failed, JobChanged, OrderPlaced, PlantMessage, Scrapped, State
from .mirror import Mirror


class Foreseen(NamedTuple):
    """A job as it will turn out. Its order comes at `ordered`."""

    job: Job
    ordered: float
    pins: tuple[int, ...] = ()


class Foresight(NamedTuple):
    """The `plant` has the outages of resources as windows, and a part for each job whose times will differ.

    `jobs` leaves out those that will be cancelled. `repairs` has how long each outage lasts, by device and start.
    """

    plant: Plant
    jobs: dict[str, Foreseen]
    repairs: dict[tuple[str, float], float]


class ForeseeingMirror(Mirror):
    def __init__(self, foresight: Foresight, state: State) -> None:
        super().__init__(foresight.plant, state)
        self._foresight, present = foresight._replace(jobs=dict(foresight.jobs)), self.snapshot.jobs
        self._pinned = {name for name, each in present.items() if each.say.pins}
        self.snapshot.jobs = {}
        for name, (job, ordered, _) in foresight.jobs.items():
            if name in present and state.phase != "waiting":
                self.snapshot.jobs[name] = replace(present[name], job=job)
            elif name in present or state.phase == "waiting" or ordered > state.at:
                self._expect(name, present.get(name))

    def apply(self, message: PlantMessage) -> str | None:
        self.snapshot.now = max(self.snapshot.now, message.at)
        match message:
            case Failed():  # the foreseen time covers all attempts
                return None
            case OrderPlaced():
                for job in self.plant.jobs_of(message.order):
                    if REMAKE in job.id:
                        self._foresight.jobs[job.id] = Foreseen(job, message.at)
                    if job.id in self._foresight.jobs and job.id not in self.snapshot.jobs:
                        self._expect(job.id, None)
                return "order"
            case JobChanged() | Scrapped() if message.job not in self._foresight.jobs:
                # On a cancellation the floor drops from its plan all jobs that it has not heard of.
                return "cancel" if message.type == "cancel" else None
            case JobChanged(type="pin") if message.job not in self._pinned and message.job in self.snapshot.jobs:
                # The pin that was foreseen is the job's last, and may rule out this one.
                self._pinned.add(message.job)
                self.snapshot.jobs[message.job] = self.snapshot.jobs[message.job].told(pins=())
            case BrokeDown(unit=None) if (
                repair := self._foresight.repairs.get((message.device, message.at))
            ) is not None:
                trigger = super().apply(message.model_copy(update={"estimate": repair}))
                return None if message.device in self.plant.resources else trigger
        return super().apply(message)

    def _expect(self, name: str, state: JobState | None) -> None:
        job, _, pins = self._foresight.jobs[name]
        state = state or JobState(job, at=self.plant.transport.depot if self.plant.transport else None)
        self.snapshot.jobs[name] = replace(state, job=job, say=Say(pins))
