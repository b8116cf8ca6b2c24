"""Finds the firings of a plan in a net. A job that may no longer go its planned way takes a detour."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

from ...models.nets.net import NOWHERE
from ...models.nets.replay import Move
from ...models.plans.action import Action, JobOrPiece
from ...models.times import ticks
from .board import NamedNet
from .timing import THREAD


class _Detour(NamedTuple):
    """After its `transitions`, the thread goes on with the action `rejoin`. With None, it is complete."""

    transitions: list[int]
    rejoin: Action | None


def follow(named: NamedNet, actions: Sequence[Action], lag: float = 0) -> list[Move] | None:
    """The moves of a whole plan, which begins with the frozen actions. None if the net has no such firings.

    A detour and the rest of its job come a `lag` after what they replace, as a share of the time left in the plan. The
    order may then be one that deadlocks.
    """
    net, timeline = named.plant_net.net, named.plant_net.timeline
    places = {thread: token.place for thread, token in named.plant_net.tokens.items()}
    settled = {action.id for action in timeline.actions}
    unsettled = (each for each in actions if each.job and each.kind != "drive" and each.id not in settled)
    planned = sorted(unsettled, key=lambda action: action.start)
    timed: list[tuple[int, Move]] = []
    rejoins: dict[JobOrPiece, Action | None] = {}
    delayed_until: dict[str, int] = {}

    def fire(thread: JobOrPiece, index: int, time: int, vehicle: str | None = None) -> None:
        job, piece = thread
        if job in delayed_until:
            time = max(time, delayed_until[job])
            delayed_until[job] = time + net.transitions[index].duration * (piece is None)
        places[thread] = net.transitions[index].target
        timed.append((time, Move(index, job, piece, vehicle)))

    for rank, action in enumerate(planned):
        job, piece = thread = action.thread
        place, time = places.get(thread, NOWHERE), ticks(action.start)
        if piece is not None and thread not in places:  # its job's detour went past the cell
            continue
        # A drop that the net lacks was part of a transfer.
        if thread not in rejoins and action.kind != "drop" and named.transition(place, action) is None:
            if not (detour := _find_detour(named, place, [each for each in planned[rank:] if each.thread == thread])):
                return None
            rejoins[thread] = detour.rejoin
            delayed_until.setdefault(job, time + math.ceil(lag * (ticks(planned[-1].end) - time)))
            for index in detour.transitions:
                fire(thread, index, time)
        if rejoins.get(thread, action) is not action:
            continue
        rejoins.pop(thread, None)
        if (index := named.transition(places.get(thread, NOWHERE), action)) is None:
            continue
        fire(thread, index, time, action.device if action.kind == "pickup" else None)
        if action.kind == "enter":
            pieces = timeline.state.jobs[job].route(timeline.plant, piece).tasks[action.step or 0].pieces
            starts = zip(pieces, net.transitions[index].outputs[-len(pieces) :], strict=True)
            places.update(((job, each.number), place) for each, (place, _) in starts)
    # A job may be new, or have put off on its detour what the plan never comes back to.
    last = max((time for time, _ in timed), default=0)
    for thread, place in list(places.items()):
        if not _is_an_end(named, place):
            if not (detour := _find_detour(named, place, ())):
                return None
            for index in detour.transitions:
                fire(thread, index, last)
    return [move for _, move in sorted(timed, key=lambda each: each[0])]


def _find_detour(named: NamedNet, start: int, planned: Sequence[Action]) -> _Detour | None:
    """To the first of the `planned` operations that is still possible, or else to the end."""
    if start not in named.ways:
        named.ways[start] = _quickest_ways(named, start) if start != NOWHERE else {}
    ways = named.ways[start]
    for action in planned:
        if action.kind in ("process", "enter"):
            for place, transitions in ways.items():
                if named.transition(place, action) is not None:
                    return _Detour(transitions, action)
    end = next((place for place in ways if _is_an_end(named, place)), None)
    return None if end is None else _Detour(ways[end], None)


def _quickest_ways(named: NamedNet, start: int) -> dict[int, list[int]]:
    """The transitions to each place, nearest first. None enters a cell, where the plan would lack the pieces' moves."""
    net, places, ways = named.plant_net.net, named.board.net.places, {}
    queue: list[tuple[int, int, list[int]]] = [(0, start, [])]
    while queue:
        time, place, way = heapq.heappop(queue)
        if place in ways:
            continue
        ways[place] = way
        if _is_an_end(named, place):
            continue
        for index in range(places["first_transition"][place], places["end_transition"][place]):
            transition = net.transitions[index]
            if not named.board.rules["piece"][index]:
                heapq.heappush(queue, (time + transition.duration + 1, transition.target, [*way, index]))
    return ways


def _is_an_end(named: NamedNet, place: int) -> bool:
    """A job ends outside the net, and a piece where its job waits for it."""
    return place == NOWHERE or named.board.spots["role"][place] != THREAD
