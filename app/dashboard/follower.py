"""Follows a run from what is said on the broker, with no I/O: packets in, packets out."""

import json
import math
import uuid
from collections import defaultdict, deque
from dataclasses import replace

from ...controller.online.mirror import Mirror, OutOfStepError
from ...controller.online.sequencer import MessageSequencer
from ...models.plans.action import Action, Handover
from ...models.schema.plant import Job, Plant
from ...models.wire.displays import Briefing, SteeringReceipt, display_topic
from ...models.wire.link import Unpacker, pack
from ...models.wire.messages import (
    Answer,
    Finished,
    JobChanged,
    OrderPlaced,
    PlantMessage,
    State,
    StateRequest,
    Status,
    Tick,
)
from ...models.wire.packets import MOST_BYTES, PART, Packet
from ...models.wire.recent_history import RecentHistory
from ...models.wire.skips import Skips, reading
from ...models.wire.topics import branch, health_topic
from .controller_watch import ControllerWatch

# In seconds: how often it asks for a briefing, and for how long. Whoever knows the past answers within a second.
_ASK_EVERY, _ASK_FOR = 1.5, 6.0
# The page runs a little behind, so that vehicles move smoothly. It needs so many of their last moves for that.
_TRAIL = 8


class Follower:
    """Times are seconds on any steady clock. `mirror` is there once the plant and its state are known.

    `jobs` has the open ones, and those of the work that is remembered as far as they can be told.

    `version` grows with each message, and `epoch` whenever the past has changed other than by growing.
    """

    def __init__(self, prefix: str, plant: Plant | None = None) -> None:
        self.prefix, self._session = prefix, uuid.uuid4().hex
        self._briefings, self._receipts = display_topic(prefix, "briefing"), display_topic(prefix, "receipt")
        sides = [branch(prefix, "plant") + "#", branch(prefix, "controller") + "#"]
        self.filters = [*sides, self._briefings, self._briefings + PART, self._receipts, health_topic(prefix)]
        self._of_plant, self._of_controller = Unpacker(prefix, "plant"), Unpacker(prefix, "controller")
        # A plant is settled for a run once it is known to be the floor's own.
        self._plant, self._is_given, self._is_settled = plant, plant is not None, False
        self._intake, self._skips = MessageSequencer(), Skips()
        self._ask_at, self._ask_until = -math.inf, -math.inf
        self.past = RecentHistory()
        self.state: State | None = None
        self.mirror: Mirror | None = None
        self.jobs: dict[str, Job] = {}
        self.tick: Tick | None = None
        self.trails: dict[str, deque[Action]] = defaultdict(lambda: deque(maxlen=_TRAIL))
        self.receipts: deque[SteeringReceipt] = deque(maxlen=100)
        self.controller = ControllerWatch()
        self.version = self.epoch = 0

    @property
    def has_ended(self) -> bool:
        return self.state is not None and self.state.phase == "ended"

    def is_heard(self, now: float) -> bool:
        return self._intake.is_heard(now)

    def hear(self, packet: Packet, now: float) -> None:
        self.version += 1
        with self._skips.watching(packet.topic), reading(packet.payload, MOST_BYTES):
            if packet.topic == self._briefings:
                self._take_briefing(Briefing.model_validate(json.loads(packet.payload)), now)
            elif packet.topic == self._receipts:
                self.receipts.append(SteeringReceipt.model_validate_json(packet.payload))
            elif packet.topic == health_topic(self.prefix):
                self.controller.hear_health(packet.payload, now)
            elif packet.topic.startswith(branch(self.prefix, "controller")):
                self.past.observe(message := self._of_controller.unpack(packet))
                if isinstance(message, Status):
                    self.controller.hear_status(message, now)
            else:
                self._take(self._of_plant.unpack(packet), now)

    def take_packets(self, now: float) -> list[Packet]:
        packets = []
        if self._intake.should_ask(now) and not self._lacks_the_plant:
            packets.append(pack(self.prefix, StateRequest(session=self._session, to=self._intake.session)))
        if now >= self._ask_at and (now < self._ask_until or (self._lacks_the_plant and self.is_heard(now))):
            self._ask_at = now + _ASK_EVERY
            packets.append(Packet(display_topic(self.prefix, "request"), b"{}"))
        return packets

    @property
    def _lacks_the_plant(self) -> bool:
        return self.state is not None and self.mirror is None

    def _take(self, message: PlantMessage, now: float) -> None:
        if self.state and self.has_ended and message.session == self.state.session:
            return
        if not self.is_heard(now):
            self.controller.expect(now)
        try:
            for each in self._intake.accept(message, now):
                if isinstance(each, State):
                    self._start_from(each, now)
                elif self.mirror:
                    self._follow(self.mirror, each)
        except OutOfStepError:
            self._intake.lose_track(now)

    def _start_from(self, state: State, now: float) -> None:
        if is_new := state.session != self.past.session:
            self.tick, self.epoch, self._is_settled = None, self.epoch + 1, self._is_given
            self.jobs.clear()
            if not self._is_given and self._plant and self._plant.name != state.plant:
                self._plant = None
        self.past.observe(state)
        self.trails.clear()
        plant = self._plant if self._plant and self._plant.fingerprint() == state.fingerprint else None
        self.state, self.mirror = state, plant and Mirror(plant, state)
        self._learn_jobs()
        if self.has_ended:
            self._intake.release()
        elif state.phase != "waiting" or plant is None or (is_new and not self._is_settled):
            self._ask_until = now + _ASK_FOR

    def _follow(self, mirror: Mirror, message: PlantMessage) -> None:
        handovers = _handovers(mirror, message.action) if isinstance(message, Finished) else ()
        mirror.apply(message)
        if isinstance(message, Answer) and message.accepted:
            if (plan := self.past.offer(message)) is None:
                raise OutOfStepError("the plant has taken a plan that was not heard here")
            mirror.adopt(plan, message.started)
        self.past.observe(message)
        if isinstance(message, Tick):
            self.tick = message
        elif isinstance(message, OrderPlaced):
            self.jobs.update((job.id, job) for job in mirror.plant.jobs_of(message.order))
            if len(self.jobs) > 2 * (len(mirror.snapshot.jobs) + len(self.past.done)):
                self._forget_jobs(mirror)
        elif isinstance(message, JobChanged) and (state := mirror.snapshot.jobs.get(message.job)):
            self.jobs[message.job] = state.job
        elif isinstance(message, Finished) and (done := self.past.done.get(message.action)):
            if done.kind == "drive":
                self.trails[done.device].append(done)
            elif done.handovers != handovers:  # the plan's were forecasts
                self.past.done[done.id] = replace(done, handovers=handovers)

    def _learn_jobs(self) -> None:
        if mirror := self.mirror:
            placed = (news.order for news in self.past.news.values() if isinstance(news, OrderPlaced))
            orders = (order for order in (*mirror.plant.orders, *placed) if order.part in mirror.plant.parts)
            self.jobs.update((job.id, job) for order in orders for job in mirror.plant.jobs_of(order))
            for news in self.past.news.values():
                if isinstance(news, JobChanged) and news.type == "change" and (job := self.jobs.get(news.job)):
                    self.jobs[job.id] = job.model_copy(update={"due": news.due, "weight": news.weight})
            self.jobs.update((name, state.job) for name, state in mirror.snapshot.jobs.items())

    def _forget_jobs(self, mirror: Mirror) -> None:
        wanted = {*mirror.snapshot.jobs, *mirror.plant.starts, *(action.job for action in self.past.done.values())}
        for name in self.jobs.keys() - wanted:
            del self.jobs[name]

    def _take_briefing(self, briefing: Briefing, now: float) -> None:
        if self.state is None or briefing.plant.fingerprint() != self.state.fingerprint:
            return
        is_of_this_run = briefing.session == self.past.session
        if self.mirror is None:
            self._plant, self.mirror = briefing.plant, Mirror(briefing.plant, self.state)
            self._intake.lose_track(now)  # that state is old by now
        elif is_of_this_run and not self._is_settled and self.mirror.plant.model_dump() != briefing.plant.model_dump():
            self._plant = self.mirror.plant = briefing.plant  # it works alike, and has another name, start or orders
            self.jobs.clear()
        if is_of_this_run:
            self._is_settled |= briefing.is_from_the_floor
            self.past.merge(briefing)
            self._ask_until, self.epoch = -math.inf, self.epoch + 1
        self._learn_jobs()


def _handovers(mirror: Mirror, action: str) -> tuple[Handover, ...]:
    """Those that a running action has really had."""
    running = mirror.snapshot.running.get(action)
    crew = running and mirror.snapshot.crews.get(running.leader)
    return crew.handovers if crew else ()
