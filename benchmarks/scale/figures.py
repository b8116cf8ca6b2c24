"""Figures as the tables give them."""

import math

from retakt.models import Schedule

from ..report import Target


def ratio(value: float, other: float) -> float:
    return value / other if other else math.inf if value else 1


def times_as_long(seconds: float, peer: str, theirs: float) -> str:
    """A machine's speed drifts, so a time is read against another from the same run."""
    return f"{ratio(seconds, theirs):.2f} times {peer} ({theirs:,.3f} s)"


def with_time(schedule: Schedule) -> str:
    """A value says little if its budget was overrun."""
    return f"{schedule.value:,.0f} in {schedule.search.seconds:.2f} s"


def share_of(work: str, value: float, most: float, peer: str, theirs: float) -> Target:
    """The aim is at `most` so much of the peer's value."""
    aim = f"no worse than {peer}" if most == 1 else f"at most {most:g} of {peer}"
    reached = f"{ratio(value, theirs):.3f} ({value:,.0f})"
    return Target(work, aim, reached, value <= most * theirs, peer=f"{peer}: {theirs:,.0f}")


def within(work: str, value: float, most: float | None, reference: float, peer: str) -> Target:
    """The aim, if there is one, is a gap of at `most` so much to the reference."""
    gap = ratio(value, reference) - 1
    aim, met = ("", None) if most is None else (f"within {most:.0%}", gap <= most)
    return Target(work, aim, f"{gap:+.1%} ({value:,.0f})", met, peer=peer)
