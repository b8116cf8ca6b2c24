"""Expressions in a form that can be evaluated: closures, built from smaller ones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..net import MOST_TOKENS
from .arithmetic import COMPARISONS, FUNCTIONS, OPERATORS, Colour, as_colour, bounded, settled

MOST_CALL_DEPTH = 50
MOST_CALL_STEPS = 200_000

Binding = Mapping[str, float]
Tokens = list[tuple[int, Colour]]
Kind = Literal["number", "test", "tokens"]


class Formula(NamedTuple):
    """The last three fields tell the search for bindings what it can use before all variables have values."""

    evaluate: Callable[[Binding], Any]
    kind: Kind = "number"
    variables: frozenset[str] = frozenset()
    size: int = 1
    bare_variable: str | None = None
    equal_sides: tuple["Formula", ...] = ()
    conjuncts: tuple["Formula", ...] = ()


@dataclass
class Scope:
    """The constants and functions that a net's expressions can use, and the `steps` spent in the user's functions."""

    constants: dict[str, float] = field(default_factory=dict)
    functions: dict[str, tuple[Callable[..., float], int | None]] = field(default_factory=FUNCTIONS.copy)
    steps: int = 0
    _depth: int = 0
    _last_step: int = 0

    def call(self, name: str, body: Formula, arguments: Binding) -> float:
        if self._depth == 0:
            self._last_step = self.steps + MOST_CALL_STEPS
        self.steps += body.size
        if self._depth >= MOST_CALL_DEPTH:
            raise ValueError(f"calls of '{name}' are nested more than {MOST_CALL_DEPTH} deep")
        if self.steps > self._last_step:
            raise ValueError(f"a call of '{name}' takes more than {MOST_CALL_STEPS:,} steps")
        self._depth += 1
        try:
            return body.evaluate(arguments)
        finally:
            self._depth -= 1


def explain(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return "calls are nested too deep"
    if isinstance(error, ZeroDivisionError):
        return "division by zero"
    if isinstance(error, OverflowError):
        return "a number is beyond 2^63"
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def constant(number: float) -> Formula:
    return Formula(lambda _: number)


def variable(name: str) -> Formula:
    return Formula(lambda binding: binding[name], variables=frozenset([name]), bare_variable=name)


def applied(function: Callable[..., Any], arguments: Sequence[Formula], kind: Kind = "number") -> Formula:
    values = [each.evaluate for each in arguments]
    return _made_of(arguments, kind, lambda binding: bounded(function(*[value(binding) for value in values])))


def chain(operands: Sequence[Formula], signs: Sequence[str]) -> Formula:
    """Operators of one rank, from left to right. A loop, so that a long sum needs no deep stack."""
    if signs[0] in ("&&", "||"):
        return _logical(operands, signs[0])
    first = operands[0].evaluate
    rest = [(OPERATORS[sign], each.evaluate) for sign, each in zip(signs, operands[1:], strict=True)]

    def evaluate(binding: Binding) -> float:
        result = first(binding)
        for operate, value in rest:
            result = bounded(operate(result, value(binding)))
        return result

    formula = _made_of(operands, "test" if signs[0] in COMPARISONS else "number", evaluate)
    return formula._replace(equal_sides=tuple(operands)) if list(signs) == ["=="] else formula


def choice(tests: Sequence[Formula], branches: Sequence[Formula]) -> Formula:
    """The branch of the first test that holds. The last branch has none."""
    cases = [(test.evaluate, branch.evaluate) for test, branch in zip(tests, branches, strict=False)]
    otherwise = branches[-1].evaluate

    def evaluate(binding: Binding) -> Any:
        for test, branch in cases:
            if settled(test(binding)):
                return branch(binding)
        return otherwise(binding)

    return _made_of([*tests, *branches], branches[0].kind, evaluate)


def tokens(count: Formula, items: Sequence[Formula]) -> Formula:
    def evaluate(binding: Binding) -> Tokens:
        number = settled(count.evaluate(binding))
        if number != int(number) or not 0 <= number <= MOST_TOKENS:
            raise ValueError(f"a number of tokens must be whole and from 0 to {MOST_TOKENS:,}, not {number}")
        return [(int(number), as_colour(tuple(item.evaluate(binding) for item in items)))] if number else []

    return _made_of([count, *items], "tokens", evaluate)


def as_tokens(formula: Formula) -> Formula:
    return formula if formula.kind == "tokens" else tokens(constant(1), [formula])


def token_sum(terms: Sequence[Formula]) -> Formula:
    return _made_of(terms, "tokens", lambda binding: [each for term in terms for each in term.evaluate(binding)])


def _logical(operands: Sequence[Formula], sign: str) -> Formula:
    values, decide = [each.evaluate for each in operands], all if sign == "&&" else any
    formula = _made_of(operands, "test", lambda binding: int(decide(settled(value(binding)) for value in values)))
    conjuncts = tuple(part for each in operands for part in each.conjuncts or [each])
    return formula._replace(conjuncts=conjuncts) if sign == "&&" else formula


def _made_of(parts: Sequence[Formula], kind: Kind, evaluate: Callable[[Binding], Any]) -> Formula:
    variables = frozenset(name for part in parts for name in part.variables)
    return Formula(evaluate, kind, variables, 1 + sum(part.size for part in parts))
