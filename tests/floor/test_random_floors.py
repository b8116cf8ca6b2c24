"""Random plants as single devices, which the emulated plant's physics hold to the rules."""

import os
import random
from collections import Counter, deque

import pytest

from retakt.controller import solve
from retakt.models import Plant, Scenario
from retakt.models.plans.desk import kind_of
from retakt.models.schema.events import Breakdown, Maintenance, NewOrder, Scrap
from retakt.models.times import SECONDS_PER_UNIT
from retakt.models.wire.topics import desk_topic, device_topic
from retakt.plant_sim import disruptions
from retakt.plant_sim.physics import Physics
from retakt.scenarios.generated import random_plant, random_scenario
from retakt.scenarios.generated.dice import ALL_FEATURES, WHOLE_MIX
from retakt.scenarios.generated.scenarios import WHOLE_MIX_OF_DISRUPTIONS
from support.rig import ZERO

STEP, IDLE_STEP, UNITS_A_SECOND = 0.1, 0.9, 4
SEEDS = range(*map(int, os.environ.get("RETAKT_FLOOR_SEEDS", "0,12").split(",")))


class Channel:
    def __init__(self, draw, fault_rate):
        self._draw, self._fault_rate, self._on_the_way = draw, fault_rate, []

    def send(self, *message):
        fault = self._draw.choice(["lost", "twice", "late"]) if self._draw.random() < self._fault_rate else None
        delays = {None: [0], "lost": [], "twice": [0, self._draw.randrange(8)], "late": [self._draw.randrange(1, 8)]}
        self._on_the_way += [(delay, message) for delay in delays[fault]]

    def deliver(self):
        due = [message for delay, message in self._on_the_way if not delay]
        self._on_the_way = [(delay - 1, message) for delay, message in self._on_the_way if delay]
        return due


class Floor:
    """Its devices take from half to twice the planned time. Its one desk sends each event until it has a receipt."""

    def __init__(self, rig, scenario, draw, fault_rate):
        self._rig, self._draw, self._physics = rig, draw, Physics(scenario.plant)
        self.up, self.down = Channel(draw, fault_rate), Channel(draw, fault_rate)
        self.done, self._actions, self._ends, self.events = Counter(), {}, {}, deque(_script(scenario))
        self._plant = scenario.plant
        self._take_in(scenario.plant.jobs())
        self._holders = {}
        for action in rig.floor.snapshot.running.values():
            self._note_start(action)
            self.done[action.id], self._ends[action.id] = 1, rig.now + action.end / UNITS_A_SECOND

    def follow(self, sent):
        for topic, content in sent:
            if topic.endswith(("/command", "/receipt")):
                self.down.send(topic, content)
        for topic, content in self.down.deliver():
            if topic.endswith("/command"):
                self._obey(content)
            elif self.events and content["id"] == self.events[0][2]["id"]:
                assert content["accepted"] or content["reason"].partition(": ")[2] or "is over" in content["reason"]
                self.events.popleft()

    def watch(self, message, running):
        """What the operator does by hand."""
        if message.type == "started":
            self._note_start(running[message.action])
        elif message.type == "handover":
            self._hand_over(running[message.action])
        elif message.type == "order":
            self._take_in(self._plant.jobs_of(message.order))
        elif message.type == "cancel":
            for action in running.values():
                if action.job == message.job and not self.done[action.id]:
                    self._begin(action.id)
            if (message.job, None) in self._physics._parts:
                self._physics.cancel(message.job, 0)

    def work(self):
        now = self._rig.now
        for action in [action for action, end in self._ends.items() if end <= now]:
            del self._ends[action]
            self._physics.end(self._actions[action], 0)
            if self._actions[action].leader == action or self._draw.random() < 0.5:
                self._report(action)
        if self.events and self.events[0][0] <= (now - ZERO) * UNITS_A_SECOND:
            self.up.send(*self.events[0][1:])

    def _obey(self, command):
        if command["type"] in ("join", "leave"):
            assert command["device"] in self._plant.resources
            return
        assert not (command["type"] == "command" and command.get("running") and "from" not in command)
        if command["type"] == "command" and not self.done[command["action"]]:
            self._begin(command["action"])
        self._report(command["action"])

    def _note_start(self, action):
        self._actions[action.id], self._holders[action.id] = action, self._rig.floor.snapshot.holders(action)

    def _hand_over(self, action):
        """People keep to the clock, whatever gets through."""
        if not self.done[action.id]:
            self._begin(action.id)
        before, self._holders[action.id] = self._holders[action.id], self._rig.floor.snapshot.holders(action)
        if action.id in self._ends:
            self._physics.change_crew(action, before, self._holders[action.id])

    def _begin(self, name):
        """With its batch. A charge takes its time at the least."""
        action = self._actions[name]
        batch = action.batch or (name,)
        work = max(self._physics.begin(self._actions[each], 10**15) for each in batch) / 1000 / UNITS_A_SECOND
        end = self._rig.now + work * 2 ** self._draw.uniform(-(action.kind != "charge"), 1)
        self.done.update(batch)
        self._ends |= dict.fromkeys(batch, end)

    def _report(self, action):
        report = {"type": "started" if action in self._ends else "finished", "action": action}
        self.up.send(device_topic("p", self._actions[action].device, "report"), report)

    def _take_in(self, jobs):
        for job in jobs:
            self._physics.add(job.id, job.part, job.items, job.release)


def _script(scenario):
    """The desk speaks for every other device."""
    events, desk = [], desk_topic("p", "request")

    def of_device(at, number, device, name, fields):
        topic = device_topic("p", name, "report")
        events.append((at, desk, fields | {"device": device}) if number % 2 else (at, topic, fields))

    for number, event in enumerate(disruptions.orders_and_requests(scenario, 0)):
        fields = event.model_dump(exclude_none=True, exclude={"at"})
        if isinstance(event, Maintenance):
            device = fields.pop("maintenance")
            of_device(event.at, number, device, device, {"type": "maintenance", **fields})
        elif isinstance(event, NewOrder):
            events.append((event.at, desk, {"type": "order", **fields}))
        else:
            kind = "scrap" if isinstance(event, Scrap) else kind_of(event)
            events.append((event.at, desk, {"type": kind, "job": fields.pop(kind), **fields}))
    for number, event in enumerate(event for event in scenario.events if isinstance(event, Breakdown)):
        where, fault = (number, event.breakdown, event.device(scenario.plant)), {"fault": f"f{number}"}
        of_device(event.at, *where, {"type": "breakdown", "estimate": event.told, "units": event.units} | fault)
        of_device(event.at + event.duration, *where, {"type": "repaired"} | fault)
    events.sort(key=lambda event: event[0])
    return [(at, topic, fields | {"id": f"e{number}"}) for number, (at, topic, fields) in enumerate(events)]


@pytest.mark.parametrize(("fault_rate", "restart_rate"), [(0, 0), (0.2, 0.03)])
def test_every_job_is_finished_once(rig, fault_rate, restart_rate):
    for seed in (each + 1000 * bool(fault_rate) for each in SEEDS):
        print("seed", seed)
        mix = {"features": WHOLE_MIX, "disruptions": WHOLE_MIX_OF_DISRUPTIONS} if seed % 4 else {}
        scenario, draw = Scenario.model_validate(random_scenario(seed, **mix)), random.Random(seed)
        made = rig(scenario.plant, states=300, speed=UNITS_A_SECOND * SECONDS_PER_UNIT[scenario.plant.time_unit])
        floor = Floor(made, scenario, draw, fault_rate)
        for _ in range(10_000):
            if not (floor.events or made.floor.snapshot.jobs or made.floor.snapshot.running):
                break
            if draw.random() < restart_rate:
                made.restart()
            runner, say = made.gateway._runner, made.gateway._say
            runner._on_message = lambda message: (say(message), floor.watch(message, made.floor.snapshot.running))  # noqa: B023
            floor.work()
            for topic, content in floor.up.deliver():
                made.hear(topic, content)
            floor.follow(made.turn(STEP if made.floor.snapshot.running else IDLE_STEP, is_slow=draw.random() < 0.5))
        run = made.checked_run()
        placed = [event.order.id for event in disruptions.orders_and_requests(scenario, 0) if hasattr(event, "order")]
        assert ([order.id for order in run.orders if "~" not in order.id], run.deviations) == (placed, None)
        assert set(made.skips.counts) <= {"repeated", "stale"}


def test_a_floor_that_goes_its_own_way_is_followed_to_the_end(rig):
    deviations = 0
    for seed in SEEDS:
        print("seed", seed)
        data = random_plant(seed, features=(WHOLE_MIX if seed % 2 else ALL_FEATURES) - {"cells"})
        plant = Plant.model_validate(data)
        if plant.transport and plant.transport.last_stop:
            continue
        own = solve(plant, states=300, objective="flow_time", seed=1).operations
        made = rig(plant, states=300, advisory=True, speed=SECONDS_PER_UNIT[plant.time_unit])
        made.turn()
        events = [(row.start, 1, "started", row) for row in own] + [(row.end, 0, "finished", row) for row in own]
        for at, _, kind, row in sorted(events, key=lambda event: event[:2]):
            made.now = max(made.now, ZERO + at + 1)
            made.report(row.resources[0], kind, job=row.job, step=row.step)
            made.turn(0.051)
        made.turn(0.051)
        run = made.run()
        assert (run.unfinished, made.controller.problem) == ([], None)
        assert sorted((row.job, row.step) for row in run.executed.operations) == sorted(
            (row.job, row.step) for row in own
        )
        deviations += len(run.deviations or ())
    assert deviations > len(SEEDS)
