"""The places and transitions of a coloured net."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from .arithmetic import Colour, spelled
from .inscriptions import Inscription, Pattern

PlaceKind = Literal["timed", "untimed", "static"]


@dataclass
class ColouredPlace:
    """`stamps` has an entry for each first token. `size` is the length of its colours, once that is known."""

    name: str
    kind: PlaceKind
    stamps: dict[Colour, list[float]]
    size: int | None

    def fit(self, items: tuple[object, ...]) -> None:
        self.size = self.size or len(items)
        if len(items) != self.size or not items:
            wanted = f"{self.size or 1} number{'s' * (self.size > 1)}"
            raise ValueError(f"a colour of '{self.name}' has {wanted}, but {spelled(items)} has {len(items)}")


class InputTerm(NamedTuple):
    """One term of an input arc: `weight` tokens of one colour."""

    place: str
    weight: int
    items: tuple[float | str | None, ...]


class ColouredTransition(NamedTuple):
    name: str
    variables: tuple[str, ...]
    input_terms: tuple[InputTerm, ...]
    guard: tuple[Inscription, ...]
    outputs: dict[str, Inscription]
    duration: Inscription | None


class PlaceGoal(NamedTuple):
    """The place has the tokens of these patterns, and no others."""

    where: str
    patterns: tuple[Pattern, ...]
