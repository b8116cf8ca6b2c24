"""Finds the colours that fit a transition's input arcs, without trying every combination of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from . import formulas
from .arithmetic import Colour, settled
from .formulas import Binding, Formula
from .parts import ColouredTransition, InputTerm

Token = tuple[str, Colour]


class ColourIndex:
    """Colours by place, and by the value at each position."""

    def __init__(self, tokens: Iterable[Token] = ()) -> None:
        self.of_place: defaultdict[str, list[Colour]] = defaultdict(list)
        self.with_value: defaultdict[tuple[str, int, float], list[Colour]] = defaultdict(list)
        for place, colour in tokens:
            self.add(place, colour)

    def add(self, place: str, colour: Colour) -> None:
        self.of_place[place].append(colour)
        for position, value in enumerate(colour):
            self.with_value[place, position, value].append(colour)


class _Step(NamedTuple):
    """`keys` are the positions whose values follow from earlier steps; `tests` can be decided after this one."""

    term: InputTerm
    keys: list[tuple[int, Formula]]
    tests: list[Formula]


class Matcher:
    """It only narrows the choice: the guard as a whole, in its written order, has the last word."""

    def __init__(self, transition: ColouredTransition, spend: Callable[[int], None]) -> None:
        self._input_terms, self._spend = transition.input_terms, spend
        conditions = [part.formula for part in transition.guard if not part.assigns]
        self._tests = [test for each in conditions for test in each.conjuncts or [each]]
        self._cost = 1 + sum(test.size for test in self._tests) // 50
        self._equals: defaultdict[str | None, list[Formula]] = defaultdict(list)
        for left, right in (test.equal_sides for test in self._tests if test.equal_sides):
            self._equals[left.bare_variable].append(right)
            self._equals[right.bare_variable].append(left)
        self._plans: dict[int | None, list[_Step]] = {}

    def all(self, index: ColourIndex) -> Iterator[Binding]:
        return self._extend(self._plan(None), index, {}, None)

    def using(self, token: Token, index: ColourIndex) -> Iterator[Binding]:
        for number, term in enumerate(self._input_terms):
            if term.place == token[0]:
                yield from self._extend(self._plan(number), index, {}, [token[1]])

    def _extend(
        self, steps: Sequence[_Step], index: ColourIndex, binding: Binding, colours: Sequence[Colour] | None
    ) -> Iterator[Binding]:
        if not steps:
            yield binding
            return
        step, rest = steps[0], steps[1:]
        for colour in colours or _candidates(step, index, binding):
            self._spend(self._cost)
            wider = dict(binding)
            for item, value in zip(step.term.items, colour, strict=True):
                if (wider.setdefault(item, value) if isinstance(item, str) else item) != value:
                    break
            else:
                if all(_attempt(test, wider) != 0 for test in step.tests):
                    yield from self._extend(rest, index, wider, None)

    def _plan(self, first: int | None) -> list[_Step]:
        if first not in self._plans:
            steps, left, tests, known = [], list(self._input_terms), self._tests, set[str]()
            while left:
                keys = [self._keys(term, known) for term in left]
                best = max(range(len(left)), key=lambda number: len(keys[number]))
                chosen = best if steps or first is None else first
                term = left.pop(chosen)
                known.update(item for item in term.items if isinstance(item, str))
                steps.append(_Step(term, keys[chosen], [test for test in tests if test.variables <= known]))
                tests = [test for test in tests if not test.variables <= known]
            self._plans[first] = steps
        return self._plans[first]

    def _keys(self, term: InputTerm, known: set[str]) -> list[tuple[int, Formula]]:
        keys = []
        for position, item in enumerate(term.items):
            if isinstance(item, str):
                sources = [formulas.variable(item), *self._equals[item]]
                keys += [(position, source) for source in sources if source.variables <= known]
            elif item is not None:
                keys.append((position, formulas.constant(item)))
        return keys


def _candidates(step: _Step, index: ColourIndex, binding: Binding) -> Sequence[Colour]:
    place = step.term.place
    fewest: Sequence[Colour] = index.of_place[place]
    for position, source in step.keys:
        if (value := _attempt(source, binding)) is not None:
            fewest = min(fewest, index.with_value.get((place, position, value), ()), key=len)
    return fewest


def _attempt(formula: Formula, binding: Binding) -> float | None:
    """None if it fails. An earlier part of the guard may be there to prevent just that, so it is no error yet."""
    try:
        return settled(formula.evaluate(binding))
    except Exception:
        return None
