"""The queues of a dispatching rule. A job or piece waits in one for each firing that it could make next.

A long queue would make every choice slow. So only its most urgent requests are in its front, and those of parts that
others may be waiting for. The rest are looked at again whenever half of the front may have changed.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled.heap import pop, push
from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Index, Table, record
from ..core.model import NONE
from .agenda import Agenda
from .safety import Claims

_LONG = 128

# Requests form rings. The first rows stand for none: they close the front and the rest of each queue.
# One can be served from `time` on. Its index is its `gain`, less a share of its slack until `latest`.
# Its job will then queue at `next_host`. If it `is_plain`, it needs only a unit of its host. The current plan has it
# at the time `planned`, or else that is when its part is ready.
REQUEST = record(
    time=np.int64,
    planned=np.int64,
    gain=np.float64,
    latest=np.float64,
    after=Index,
    before=Index,
    token=np.int32,
    target=np.int32,
    queue=np.int32,
    next_host=np.int32,
    kind=np.int8,
    is_plain=np.bool_,
)
# `work` is bound for the host with this queue's number, in so many `operations`. A queue that `is_stalled` has a
# request that waits for room.
QUEUE = record(size=np.int64, changes=np.int64, work=np.float64, operations=np.int64, is_stalled=np.bool_)
# A token has `count` requests from `first` on. It is expected to do `work` on `host`.
# A job's priorities begin at `priorities`.
WAITER = record(
    first=np.int64,
    count=np.int64,
    host=np.int64,
    work=np.float64,
    priorities=np.int64,
    has_begun=np.bool_,
)
# `mean` is the time of a mean operation with its trip. If the plant `can_block`, parts hold limited room.
# So many jobs are `open`, so many of these `under_way`, so many devices `stalled` and so many vehicles `idle`.
RUN = record(
    now=np.int64,
    mean=np.float64,
    length=np.int64,
    open=np.int64,
    under_way=np.int64,
    stalled=np.int64,
    idle=np.int64,
    work=np.int64,
    value=np.float64,
    ends=np.float64,
    cost=np.float64,
    can_block=np.bool_,
    has_started=np.bool_,
)


class Dispatch(NamedTuple):
    """With h hosts, the queues are: for work at each host, for a trip to it, for the crane of each cell, and one for
    all that needs no device. Each has a device of its own, but for the trips, which the first of their queues serves.

    One more queue stands for the coming of some day. The agenda has the devices and then the tokens.
    `priorities`, if there are any, take the place of the rule's index.
    """

    run: Table
    rule: Table
    state: Table
    waiters: Table
    requests: Table
    queues: Table
    stalled: Table
    idle: Table
    priorities: Table
    entries: Table
    heap: Table
    agenda: Agenda
    claims: Claims


@inline
def empty_queues(space: Dispatch) -> None:
    for number in range(len(space.queues)):
        queue = space.queues[number]
        queue.size, queue.changes, queue.work, queue.operations, queue.is_stalled = 0, 0, 0, 0, False
        for ring in range(2 * number, 2 * number + 2):
            space.requests[ring].after = space.requests[ring].before = ring


@inline
def enqueue(space: Dispatch, number: int) -> None:
    queue = space.queues[unsigned(space.requests[unsigned(number)].queue)]
    queue.size, queue.changes = queue.size + 1, queue.changes + 1
    _link(space.requests, number, 2 * signed(space.requests[unsigned(number)].queue))


@inline
def withdraw(space: Dispatch, token: int) -> None:
    waiter = space.waiters[unsigned(token)]
    for number in range(waiter.first, waiter.first + waiter.count):
        queue = space.queues[unsigned(space.requests[unsigned(number)].queue)]
        queue.size, queue.changes = queue.size - 1, queue.changes + 1
        _unlink(space.requests, number)
    waiter.count = 0


@inline
def expect(space: Dispatch, token: int, host: int, work: float) -> None:
    """Counts the token's next operation in the work that is bound for a host, which may be NONE."""
    waiter = space.waiters[unsigned(token)]
    if waiter.host != NONE:
        old = space.queues[unsigned(waiter.host)]
        old.work, old.operations = old.work - waiter.work, old.operations - 1
    if host != NONE:
        new = space.queues[unsigned(host)]
        new.work, new.operations = new.work + work, new.operations + 1
    waiter.host, waiter.work = host, work


@inline
def index_of(request: Any, now: int, urgency: float) -> float:
    return request.gain - max(0.0, request.latest - now) * urgency


@inline
def renew_front(space: Dispatch, number: int, urgency: float) -> None:
    queue, requests, run, front = space.queues[unsigned(number)], space.requests, space.run[0], 2 * number
    if queue.changes < _LONG // 4 or len(space.priorities):
        return
    width = max(_LONG // 2, 2 * signed(math.sqrt(queue.size)))
    if 2 * queue.changes < width:
        return
    queue.changes, size, at = 0, 0, signed(requests[front + 1].after)
    while at != front + 1:
        _unlink(requests, at)
        _link(requests, at, front)
        at = signed(requests[front + 1].after)
    at = signed(requests[front].after if queue.size > _LONG else front)
    while at != front:
        request, following = requests[at], signed(requests[at].after)
        is_counted = space.rule[0].crowd < math.inf and space.waiters[request.token].has_begun
        if not (is_counted or (run.can_block and space.claims.places[request.token] != NONE)):
            size = push(
                space.heap, size, index_of(request, run.now, urgency) - max(0, request.time - run.now) / run.mean, at
            )
        if size > width:
            least, size = pop(space.heap, size)
            _unlink(requests, least)
            _link(requests, least, front + 1)
        at, run.work = following, run.work + 1


@inline
def _link(requests: Table, number: int, ring: int) -> None:
    last = requests[unsigned(ring)].before
    requests[unsigned(number)].before, requests[unsigned(number)].after = last, ring
    requests[last].after = requests[unsigned(ring)].before = number


@inline
def _unlink(requests: Table, number: int) -> None:
    request = requests[unsigned(number)]
    requests[request.before].after, requests[request.after].before = request.after, request.before
