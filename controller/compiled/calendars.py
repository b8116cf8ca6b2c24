"""Working time in kernels: work pauses in its calendar's windows, and then goes on for what is left of it."""

from collections.abc import Sequence

import numpy as np

from ...models.calendars import Calendar
from .jit import inline
from .tables import LAST_STAMP, Index, Table, record, spans, table

CALENDAR = record(first_pause=Index, end_pause=Index)
PAUSE = record(start=np.int64, end=np.int64, every=np.int64)


def pack_calendars(calendars: Sequence[Calendar]) -> tuple[Table, Table]:
    pauses = [tuple(pause) for calendar in calendars for pause in calendar.pauses]
    return table(spans(len(calendar.pauses) for calendar in calendars), CALENDAR), table(pauses, PAUSE)


@inline
def end_of_work(calendars: Table, pauses: Table, calendar: int, start: int, work: int) -> int:
    """A negative `calendar` has no pauses."""
    time = start
    while calendar >= 0 and work > 0 and time < LAST_STAMP:
        pause_start, pause_end = LAST_STAMP, LAST_STAMP
        for index in range(calendars[calendar].first_pause, calendars[calendar].end_pause):
            pause = pauses[index]
            shift = ((time - pause.end) // pause.every + 1) * pause.every if pause.every and pause.end <= time else 0
            if pause.end + shift > time and pause.start + shift < pause_start:
                pause_start, pause_end = pause.start + shift, pause.end + shift
        if pause_start >= time + work:
            break
        work -= max(0, pause_start - time)
        time = pause_end
    return min(time + work, LAST_STAMP)
