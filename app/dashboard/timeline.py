"""The Gantt chart's bars and downtime, and when each job should be complete."""

from collections.abc import Iterable, Iterator
from typing import Any

from ...controller.online.mirror import Mirror
from ...models.plans.action import Action
from ...models.plans.demands import work_ticks
from ...models.plans.rules import SOME_DAY
from ...models.times import ticks, units
from ...models.wire.messages import BrokeDown, Repaired
from ...models.wire.recent_history import RecentHistory

# Device, kind, start, end, job and step.
Bar = tuple[str, str, float, float, str | None, int | None]
# An action, with the start and the end that are now expected.
Forecast = tuple[Action, float, float]

_SOME_DAY = units(SOME_DAY)
_MOST_BREAKS = 200


def bars(forecasts: Iterable[Forecast]) -> list[Bar]:
    """What takes no time does not show, nor what is put off until some day."""
    return [
        (device, action.kind, round(start, 3), round(end, 3), action.job, action.step)
        for action, start, end in forecasts
        if start < end < _SOME_DAY
        for device in action.devices
    ]


def forecast(mirror: Mirror, past: RecentHistory) -> tuple[list[Forecast], list[Forecast]]:
    """Of what runs and of what waits. A plan's times grow stale, so each delay is passed on along its graph."""
    snapshot = mirror.snapshot
    now, starts, ends = snapshot.now, dict[str, float](), dict[str, float]()
    repairs = {each.device: each.end or now for each in snapshot.downtimes if not each.repaired}
    running, waiting = [], []
    for name, action in snapshot.running.items():
        planned = past.planned.get(name, action)
        end = max(now, action.start + planned.end - planned.start)
        for down in filter(None, map(snapshot.downtime, action.devices)):  # a policy need not answer a breakdown
            rest = units(work_ticks(mirror.plant, snapshot, action)) - max(0, down.start - action.start)
            end = max(end, max(now, down.end or now) + max(0, rest))
        starts[name], ends[name] = past.starts.get(name, action.start), end
        running.append((action, starts[name], now if end >= _SOME_DAY / 2 else end))
    for name, action in mirror.waiting.items():
        start = max(now, action.start, repairs.get(action.device, 0) if action.devices else 0)
        for other in action.after:
            start = max(start, ends.get(other, 0))
        for other in action.after_start:
            start = max(start, starts.get(other, 0))
        starts[name], ends[name] = start, start + action.end - action.start
        waiting.append((action, start, ends[name]))
    return running, waiting


def jobs(mirror: Mirror, forecasts: Iterable[Forecast]) -> list[tuple[str, str, float | None, float | None]]:
    """Each open job with its part, its due date and its expected completion, if it has those."""
    ends: dict[str | None, float] = {}
    for action, _, end in forecasts:
        ends[action.job] = max(end, ends.get(action.job, 0))
    return [
        (name, state.job.part, state.job.due, round(ends[name], 3) if ends.get(name, _SOME_DAY) < _SOME_DAY else None)
        for name, state in mirror.snapshot.jobs.items()
        if not state.say.cancelled
    ]


def downtime(mirror: Mirror, past: RecentHistory, until: float) -> Iterator[dict[str, Any]]:
    """A breakdown that lasts has its estimate as its `end`, if there is one."""
    since: dict[str, float] = {}
    for news in past.news.values():
        if isinstance(news, BrokeDown):
            since.setdefault(news.device, news.at)
        elif isinstance(news, Repaired) and news.device in since:
            yield {"device": news.device, "kind": "repaired", "start": since.pop(news.device), "end": news.at}
    for down in mirror.snapshot.downtimes:
        if not down.repaired:
            yield {"device": down.device, "kind": "down", "start": down.start, "end": down.end}
    for name, calendar in mirror.plant.hours.calendars.items():
        time = ticks(past.since)
        for _ in range(_MOST_BREAKS):
            if (pause := calendar.next_pause(time)) is None or pause[0] > ticks(until):
                break
            yield {"device": name, "kind": "break", "start": units(max(time, pause[0])), "end": units(pause[1])}
            time = pause[1]
