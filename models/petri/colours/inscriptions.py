"""What is written on places, arcs and transitions, read from text or taken from Python callables."""

import inspect
from collections.abc import Callable, Collection
from typing import Any, Literal, NamedTuple

from ...errors import InputError
from ...schema.base import suggestion
from ..net import MOST_TOKENS
from . import formulas
from .arithmetic import as_colour
from .expressions import NOT_A_REMAINDER, Parser
from .formulas import Binding, Formula, Scope, Tokens
from .scanning import Scanner, is_name, is_number

Expression = str | Callable[..., Any]


class Pattern(NamedTuple):
    """So many tokens of one form. An item is a value or a variable. None, here or for the number, is any."""

    number: int | None
    items: tuple[float | str | None, ...]


class Inscription(NamedTuple):
    """A part of a guard that `assigns` gives that variable its value, and always holds."""

    where: str
    formula: Formula
    assigns: str | None = None

    def value(self, binding: Binding, convert: Callable[[Any], Any] = lambda value: value) -> Any:
        try:
            return convert(self.formula.evaluate(binding))
        except Exception as error:  # the user's own callable may raise anything
            raise self.error(binding, formulas.explain(error)) from error

    def error(self, binding: Binding, cause: str) -> InputError:
        values = ", ".join(f"{name}={value}" for name, value in binding.items())
        return InputError(f"{self.where}: {cause}" + (f" (with {values})" if values else ""))


def read_patterns(text: str, what: str, scope: Scope, role: Literal["marking", "input", "goal"]) -> list[Pattern]:
    words = Scanner(text, what)
    if role == "goal" and words.peek() == "*" and not words.peek(1):
        return [Pattern(None, (None,))]
    patterns: list[Pattern] = []
    is_empty = words.accept("#") if role == "goal" else role == "marking" and not words.peek()
    while not is_empty and (not patterns or words.accept("+") or words.accept("%")):
        patterns.append(_pattern(words, scope, role))
    words.finish()
    return patterns


def read_guard(guard: Expression, what: str, scope: Scope, variables: Collection[str]) -> list[Inscription]:
    if not isinstance(guard, str):
        return [_from_callable(guard, what, variables, lambda result: int(bool(result)))]
    words = Scanner(guard, what)
    parser = Parser(words, scope, variables)
    parts: list[Inscription] = []
    while not parts or words.accept("%"):
        if parts and not parts[-1].assigns and parts[-1].formula.kind != "test" and is_number(words.peek()):
            raise words.error(NOT_A_REMAINDER)
        name = None
        if words.peek(1) == "=":
            name = words.name()
            if name in parser.variables or name in scope.constants:
                raise words.error(f"'{name}' has a value already; \"==\" compares")
            words.take()
        parts.append(Inscription(words.where, parser.number(), name))
        parser.variables.update([name] if name else [])
    words.finish()
    return parts


def read_output(output: Expression, what: str, scope: Scope, variables: Collection[str]) -> Inscription:
    if not isinstance(output, str):
        return _from_callable(output, what, variables, _returned_tokens)
    words = Scanner(output, what)
    formula = Parser(words, scope, variables).tokens()
    words.finish()
    return Inscription(words.where, formula)


def read_duration(duration: Expression | float, what: str, scope: Scope, variables: Collection[str]) -> Inscription:
    if callable(duration):
        return _from_callable(duration, what, variables, lambda result: result)
    if not isinstance(duration, str):
        return Inscription(what, formulas.constant(duration))
    words = Scanner(duration, what)
    formula = Parser(words, scope, variables).number()
    words.finish()
    return Inscription(words.where, formula)


def define(text: str, scope: Scope) -> None:
    """Adds `name = value` or `name(a, b): expression` to the scope."""
    words = Scanner(text, "definition")
    name = words.name()
    if name == "empty" or name in (scope.functions if words.peek() == "(" else scope.constants):
        raise words.error(f"'{name}' is defined already")
    if not words.accept("("):
        words.expect("=")
        value = Parser(words, scope).value()
        words.finish()
        scope.constants[name] = value
        return
    parameters = [words.name()]
    while words.accept(","):
        parameters.append(words.name())
    if len(set(parameters)) < len(parameters):
        raise words.error(f"'{name}' has two parameters of one name")
    words.expect(")")
    words.expect(":")

    def function(*values: float) -> float:
        return scope.call(name, body, dict(zip(parameters, values, strict=True)))

    # It is known before its body is read, so that it can call itself.
    scope.functions[name] = (function, len(parameters))
    try:
        body = Parser(words, scope, parameters).number()
        words.finish()
    except InputError:
        del scope.functions[name]
        raise


def _pattern(words: Scanner, scope: Scope, role: str) -> Pattern:
    count = None
    if words.peek() == "(":
        count = 1
    else:
        if not (role == "goal" and words.accept("*")):
            count = _count(words, scope)
        words.expect("'")
    words.expect("(")
    items: list[float | str | None] = []
    while not items or words.accept(","):
        if role == "goal" and words.accept("*"):
            items.append(None)
        elif role == "input" and is_name(words.peek()) and words.peek() not in scope.constants:
            items.append(words.take())
            if words.peek() not in (",", ")", ""):
                raise words.error("an input arc takes variables and numbers only; compute in the guard")
        else:
            items.append(Parser(words, scope).value())
    words.expect(")")
    return Pattern(count, tuple(items))


def _count(words: Scanner, scope: Scope) -> int:
    word = words.peek()
    count = float(word) if is_number(word) else scope.constants.get(word)
    if count is None:
        raise words.expected("tokens such as 2'(1,5)")
    if not 1 <= count <= MOST_TOKENS or count != int(count):
        raise words.error(f"a number of tokens must be whole and from 1 to {MOST_TOKENS:,}, not {word[:40]}")
    words.take()
    return int(count)


def _returned_tokens(result: Any) -> Tokens:
    colours = [] if result is None else result if isinstance(result, list) else [result]
    return [(1, as_colour(each)) for each in colours]


def _from_callable(
    function: Callable[..., Any], what: str, variables: Collection[str], convert: Callable[[Any], Any]
) -> Inscription:
    """It is given the variables that its parameters name."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise InputError(f"{what}: expected text or a function with named parameters, not {function!r}") from None
    names: set[str] = set()
    for each in parameters:
        if each.kind is each.VAR_KEYWORD:
            names.update(variables)
        elif each.name in variables:
            names.add(each.name)
        elif each.default is each.empty:
            raise InputError(f"{what}: no input arc has the variable '{each.name}'{suggestion(each.name, variables)}")

    def evaluate(binding: Binding) -> Any:
        return convert(function(**{name: binding[name] for name in names}))

    return Inscription(what, Formula(evaluate, variables=frozenset(names)))
