"""From a disruption to the first accepted revision that knows of it, with each side in a process of its own."""

import asyncio
import gc
from pathlib import Path
from random import Random
from statistics import median, quantiles
from time import perf_counter

from retakt.models import Broker, Scenario
from retakt.models.wire.connection import Connection
from retakt.models.wire.link import Unpacker, pack
from retakt.models.wire.messages import (
    Answer,
    BrokeDown,
    ControllerMessage,
    JobChanged,
    OrderPlaced,
    Plan,
    PlantMessage,
)
from retakt.models.wire.tasks import first_of, run_loop
from retakt.models.wire.topics import branch
from retakt.plant_sim import emulate
from retakt.scenarios import open_plant

from ..records import Record
from ..report import Target
from .processes import RETAKT, mosquitto, started

# All disruptions come early in the run, while the plan is at its largest.
RUNS, DISRUPTIONS, SPAN, SPEED = 4, 25, 1000, 40
MOST_SECONDS = 0.1


class Latency(Record):
    """`seconds` has one figure for each disruption. `delivery` is what the broker takes for a plan alone."""

    seconds: list[float]
    delivery: float

    @classmethod
    def measure(cls, data: Path) -> "Latency":
        gc.freeze()  # the plant runs here, and should not pay for all else that this process has loaded
        with mosquitto() as url:
            watches = [_Watch() for _ in range(RUNS)]
            for seed, watch in enumerate(watches):
                with started(*RETAKT, "controller", "factory", "--broker", url, "--prefix", f"run{seed}"):
                    run = emulate(_scenario(seed), Broker(url, f"run{seed}"), speed=SPEED, observer=watch)
                    run_loop(first_of(run, watch.finish()))
            delivery = run_loop(_deliver(watches[0].plans[1], Broker(url, "delivery")))
        return cls(seconds=[seconds for watch in watches for seconds in watch.seconds], delivery=delivery)

    @property
    def percentile(self) -> float:
        return quantiles(self.seconds, n=20, method="inclusive")[-1]

    def targets(self) -> list[Target]:
        aim, reached = f"{MOST_SECONDS * 1000:g} ms at the 95th percentile", f"{self.percentile * 1000:.0f} ms"
        return [Target("Disruption to accepted revision", aim, reached, self.percentile <= MOST_SECONDS, True)]

    def text(self) -> str:
        return (
            f"### Disruption to accepted revision\n\nOn `factory` over mosquitto, at {SPEED} plant seconds a second, "
            f"with {len(self.seconds)} breakdowns, rush orders and cancellations in the first {SPAN:,} s "
            f"of {RUNS} runs. The median is {median(self.seconds) * 1000:.0f} ms, "
            f"and the worst {max(self.seconds) * 1000:.0f} ms. "
            f"The 95th percentile is {self.percentile / self.delivery:.1f} times the {self.delivery * 1000:.0f} ms "
            "that it takes just to encode, deliver and decode a plan."
        )


def _scenario(seed: int) -> Scenario:
    dice, plant, events = Random(seed), open_plant("factory"), []
    jobs = dice.sample([job.id for job in plant.jobs() if job.due and job.due > 5000], 3)
    for number in range(DISRUPTIONS):
        event: dict[str, object] = {
            "breakdown": dice.choice([*plant.hosts, *plant.vehicles]),
            "duration": dice.randint(60, 400),
        }
        if number < len(jobs):
            event = {"cancel": jobs[number]}
        elif number < 3 * len(jobs):
            event = {"order": {"id": f"Rush{number}", "part": dice.choice(list(plant.parts))}}
        events.append(event | {"at": dice.randint(1, SPAN)})
    return Scenario.model_validate({"plant": plant, "events": events, "seed": seed})


class _Watch:
    def __init__(self) -> None:
        self.seconds: list[float] = []
        self.plans: dict[int, Plan] = {}
        self._open: dict[int, float] = {}
        self._now = 0.0

    def __call__(self, message: PlantMessage | ControllerMessage) -> None:
        if isinstance(message, BrokeDown | OrderPlaced | JobChanged):
            self._open[message.seq] = perf_counter()
        elif isinstance(message, Plan):
            # Only the first and the latest, since a plant does not keep its old plans either.
            self.plans = {1: self.plans.get(1, message), message.version: message}
        elif isinstance(message, Answer) and message.accepted and (plan := self.plans.get(message.version)):
            self.seconds += [perf_counter() - self._open.pop(seq) for seq in list(self._open) if seq <= plan.base]
        self._now = max(self._now, getattr(message, "at", 0))

    async def finish(self) -> None:
        while self._now <= SPAN or self._open:  # noqa: ASYNC110
            await asyncio.sleep(0.2)


async def _deliver(plan: Plan, broker: Broker) -> float:
    connection, unpacker = (
        Connection(broker, [branch(broker.prefix, "controller") + "#"]),
        Unpacker(broker.prefix, "controller"),
    )
    seconds = []
    async with connection.connected():
        for _ in range(21):
            began = perf_counter()
            connection.send([pack(broker.prefix, plan)])
            while not (packets := await connection.receive(until=asyncio.get_running_loop().time() + 10)):
                assert perf_counter() < began + 10, "the plan has not come"
            unpacker.unpack(packets[0])
            seconds.append(perf_counter() - began)
    return median(seconds)
