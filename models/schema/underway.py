"""Work in progress: where the orders that give `done` or `at` stand at time zero."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from .plant import Plant


class Start(NamedTuple):
    """`done` are steps of the job's own route, in order: a cell visit is there once, as its first operation's number.

    The part is in the `output` or `input` buffer of `at`, on it as the `host` of its last step, `delivered` on it for
    its next step, or `new`: at the depot, or anywhere in a plant without transport, where it takes up no room.
    """

    done: tuple[int, ...]
    place: Literal["new", "input", "delivered", "host", "output"]
    at: str | None


def starts(plant: Plant) -> dict[str, Start]:
    return {}
