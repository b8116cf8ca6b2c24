"""The steps that a part is made of."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field, Tag

from .base import KeyPath, Name, Record, Time, listed, told_by_key
from .stages import Kind


@lru_cache(maxsize=10_000)
def _shared(names: tuple[str, ...]) -> tuple[str, ...]:
    """One object for the many operations that use the same resources."""
    return names


Names = Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(listed), AfterValidator(_shared)]


WhenClosed = Literal["pause", "avoid", "run"]


class Operation(Record):
    """Takes one unit of each resource in `use`, or of one member of each pool. The part sits on the first, its host.

    The others are needed for the first so much working time that it is `attended`, or else throughout.
    """

    sibling_keys: ClassVar = ("sequence", "one_of", "any_order", "pieces", "wait")

    use: Names
    time: Time
    time_each: Time = 0
    id: Name | None = None
    family: Name | None = None
    attended: Time | None = None
    when_closed: WhenClosed = "pause"


class _Group(Record):
    sibling_keys: ClassVar = ("use", "sequence", "one_of", "any_order", "pieces", "wait")


class Wait(_Group):
    """So much time passes before the next operation, or before the job is complete."""

    wait: Time


class Sequence(_Group):
    sequence: "Steps"


class OneOf(_Group):
    one_of: "Steps"


class AnyOrder(_Group):
    any_order: "Steps"


class Pieces(_Group):
    """A visit to a cell, in which each piece of the job follows its own steps."""

    pieces: Annotated[list["Steps"], Field(min_length=1)]


_GROUPS = {"sequence": Sequence, "one_of": OneOf, "any_order": AnyOrder, "pieces": Pieces, "wait": Wait}
_KINDS: dict[type, Kind] = {Sequence: "sequence", OneOf: "one_of", AnyOrder: "any_order"}


Step = Annotated[
    Annotated[Operation, Tag("<Operation>")]
    | Annotated[Sequence, Tag("<Sequence>")]
    | Annotated[OneOf, Tag("<OneOf>")]
    | Annotated[AnyOrder, Tag("<AnyOrder>")]
    | Annotated[Pieces, Tag("<Pieces>")]
    | Annotated[Wait, Tag("<Wait>")],
    told_by_key(_GROUPS, Operation),
    AfterValidator(Record.compact),
]
Steps = Annotated[list[Step], Field(min_length=1)]


def branches(group: Sequence | OneOf | AnyOrder | Wait) -> tuple[Kind, list[Step]]:
    """The key of a group of steps, and its members. A wait is like a sequence of none."""
    if isinstance(group, Wait):
        return "sequence", []
    key = _KINDS[type(group)]
    return key, getattr(group, key)


def operations(steps: list[Step], path: KeyPath = ()) -> Iterator[tuple[Operation, KeyPath]]:
    """Every operation in the order of its number, with the path that leads to it."""
    for index, step in enumerate(steps):
        if isinstance(step, Operation):
            yield step, (*path, index)
        elif isinstance(step, Pieces):
            for number, piece in enumerate(step.pieces):
                yield from operations(piece, (*path, index, "pieces", number))
        else:
            key, members = branches(step)
            yield from operations(members, (*path, index, key))
