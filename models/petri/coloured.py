"""A timed coloured Petri net as its user states it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import get_args

from ..errors import InputError
from ..schema.base import one_of
from .colours import inscriptions, unfolding
from .colours.arithmetic import Colour, as_colour
from .colours.formulas import Scope
from .colours.inscriptions import Expression
from .colours.modes import as_time
from .colours.parts import ColouredPlace, ColouredTransition, InputTerm, PlaceGoal, PlaceKind
from .colours.scanning import locate
from .net import MOST_TOKENS, UNFOLDING_LIMIT, PetriNet

MOST_INPUT_TERMS = 32


class ColouredNet:
    """A token's colour is a number or a tuple of numbers. Text is written as in TIMSPAT's files."""

    def __init__(self, name: str = "net") -> None:
        self.name = name
        self._places: dict[str, ColouredPlace] = {}
        self._transitions: dict[str, ColouredTransition] = {}
        self._goal: dict[str, PlaceGoal] | None = None
        self._scope = Scope()

    def define(self, definition: str) -> None:
        """A constant, `pi = 3.142`, or a function, `twice(x): 2 * x`, for the text that is given after it."""
        inscriptions.define(definition, self._scope)

    def add_place(
        self,
        name: str,
        tokens: str | Iterable[float | Colour] = (),
        *,
        stamps: Sequence[float] | None = None,
        kind: PlaceKind = "timed",
        size: int | None = None,
    ) -> None:
        """`tokens` lists their colours, and `stamps` when each is ready. `size` is the length of each colour.

        A token of an `untimed` place is there as soon as its transition fires. A `static` place never changes.
        """
        self._check_new(name, "place")
        one_of(kind, get_args(PlaceKind), "kind of place")
        place = ColouredPlace(name, kind, {}, size)
        with _blaming(locate(tokens, f"place '{name}'")):
            colours = self._colours(tokens, f"place '{name}'")
            times = [0] * len(colours) if stamps is None else [as_time(stamp) for stamp in stamps]
            if len(times) != len(colours):
                raise ValueError(f"{len(colours)} tokens, but {len(times)} stamps")
            if kind != "timed" and any(times):
                raise ValueError(f"it is {kind}, so its tokens have no stamps")
            for colour, time in zip(colours, times, strict=True):
                place.fit(colour)
                place.stamps.setdefault(colour, []).append(time)
        self._places[name] = place

    def add_transition(
        self,
        name: str,
        inputs: Mapping[str, str],
        outputs: Mapping[str, Expression],
        duration: Expression | float | None = None,
        *,
        guard: Expression | None = None,
    ) -> None:
        """`inputs` names the variables, as in `{"jobs": "(job, step)"}`. A callable gets those that it names.

        On an output it returns a colour, a list of colours, or None.
        """
        self._check_new(name, "transition")
        what, scope = f"transition '{name}'", self._scope
        if not isinstance(inputs, Mapping) or not isinstance(outputs, Mapping):
            raise InputError(f"{what}: inputs and outputs must be mappings from places to inscriptions")
        for place in (*inputs, *outputs):
            one_of(place, self._places, f"place of {what}:")
        terms = tuple(each for place, text in inputs.items() for each in self._input_terms(place, text, what))
        if len(terms) > MOST_INPUT_TERMS:
            raise InputError(f"{what}: its input arcs have {len(terms)} terms, and at most {MOST_INPUT_TERMS} can be")
        variables = tuple(dict.fromkeys(item for each in terms for item in each.items if isinstance(item, str)))
        parts = [] if guard is None else inscriptions.read_guard(guard, f"the guard of {what}", scope, variables)
        known = [*variables, *(part.assigns for part in parts if part.assigns)]
        given = {
            place: inscriptions.read_output(output, f"the arc from {what} to '{place}'", scope, known)
            for place, output in outputs.items()
        }
        timing = None
        if duration is not None:
            timing = inscriptions.read_duration(duration, f"the duration of {what}", scope, known)
        self._transitions[name] = ColouredTransition(name, variables, terms, tuple(parts), given, timing)

    def set_goal(self, tokens: Mapping[str, str | int]) -> None:
        """Each place that is named has just these tokens: `2'(*,0)`, `#` for none, or a number of any colour."""
        goal = {}
        for place, wanted in tokens.items():
            one_of(place, self._places, "place")
            what = f"the goal of '{place}'"
            text = wanted if isinstance(wanted, str) else "#" if wanted == 0 else f"{wanted}'(*)"
            patterns = inscriptions.read_patterns(text, what, self._scope, "goal")
            goal[place] = PlaceGoal(locate(text, what), tuple(patterns))
            with _blaming(goal[place].where):
                for pattern in patterns:
                    if pattern.items != (None,):
                        self._places[place].fit(pattern.items)
        self._goal = goal

    def unfold(self, limit: int = UNFOLDING_LIMIT) -> PetriNet:
        """The plain net that behaves alike, if it has at most `limit` places and transitions in all."""
        return unfolding.unfold(self.name, self._places, self._transitions, self._goal, self._scope, limit)

    def _check_new(self, name: object, kind: str) -> None:
        if not isinstance(name, str) or not name:
            raise InputError(f"the name of a {kind} must be some text, not {name!r}")
        if name in (self._places if kind == "place" else self._transitions):
            raise InputError(f"there are two {kind}s named '{name}'")

    def _colours(self, tokens: str | Iterable[float | Colour], what: str) -> list[Colour]:
        if isinstance(tokens, str):
            patterns = inscriptions.read_patterns(tokens, what, self._scope, "marking")
            tokens = (as_colour(each.items) for each in patterns for _ in range(each.number or 0))
        elif not isinstance(tokens, Iterable) or isinstance(tokens, Mapping):
            raise ValueError(f"tokens must be a list of colours, or text such as 2'(1,5), not {tokens!r}")
        colours = []
        for each in tokens:
            colours.append(as_colour(each))
            if len(colours) > MOST_TOKENS:
                raise ValueError(f"more than {MOST_TOKENS:,} tokens")
        return colours

    def _input_terms(self, place: str, text: str, transition: str) -> list[InputTerm]:
        what = f"the arc from '{place}' to {transition}"
        if not isinstance(text, str):
            raise InputError(f"{what}: expected text such as '(job, step)', not {text!r}")
        patterns = inscriptions.read_patterns(text, what, self._scope, "input")
        with _blaming(locate(text, what)):
            for pattern in patterns:
                self._places[place].fit(pattern.items)
        return [InputTerm(place, pattern.number or 1, pattern.items) for pattern in patterns]


@contextmanager
def _blaming(where: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None
