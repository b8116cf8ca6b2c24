"""Holds a firing sequence to its net, with none of the searches' code."""

from bisect import bisect_right, insort
from os import PathLike
from pathlib import Path

from ..checker.violations import Violation
from ..files.document import Document, read_text
from ..files.validation import validate
from ..schema.firings import FiringSequence
from ..times import plain, ticks, units
from .net import PetriNet


def load_firings(path: str | PathLike[str]) -> FiringSequence:
    return validate(FiringSequence, Document(str(path), read_text(Path(path))))


def check_firings(net: PetriNet, sequence: FiringSequence) -> list[Violation]:
    """The first rule that it breaks, if any. Firings count in the order of time, and ties as they are listed."""
    tokens, makespan = {name: sorted(map(ticks, place.stamps)) for name, place in net.places.items()}, 0
    for row in sorted(sequence.firings, key=lambda row: row.time):
        time, what = ticks(row.time), f"'{row.transition}' at {plain(row.time)}"
        if (transition := net.transitions.get(row.transition)) is None:
            return [Violation("firing", f"the net has no transition {what}")]
        if row.time < transition.earliest:
            return [Violation("firing", f"{what} may not fire before {plain(transition.earliest)}")]
        for arc in transition.inputs:
            # The latest that are ready, which leaves the others for arcs with longer lead times.
            ready = bisect_right(tokens[arc.place], time - ticks(arc.time or 0))
            if ready < arc.weight:
                return [Violation("firing", f"{what} finds too few tokens ready in '{arc.place}'")]
            del tokens[arc.place][ready - arc.weight : ready]
        for arc in transition.outputs:
            for _ in range(arc.weight):
                insort(tokens[arc.place], time + net.delay(transition, arc))
        if ticks(row.end) != (end := time + net.span(transition)):
            return [Violation("firing", f"{what} ends at {plain(units(end))}, not {plain(row.end)}")]
        makespan = max(makespan, end)
    for quota in net.goal or ():
        count = sum(len(tokens[place]) for place in quota.places)
        if count < quota.least or (quota.most is not None and count > quota.most):
            where = ", ".join(f"'{place}'" for place in quota.places if tokens[place] or count < quota.least)
            return [Violation("goal", f"the sequence ends short of the goal, with a count of {count} in {where}")]
    if ticks(sequence.makespan) != makespan:
        return [Violation("measure", f"the makespan is {plain(units(makespan))}, not {plain(sequence.makespan)}")]
    return []
