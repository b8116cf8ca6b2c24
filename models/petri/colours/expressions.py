"""A parser for the expressions of TIMSPAT, whose operators rank as in C. No text is ever run as Python."""

import operator
from collections.abc import Callable, Iterable

from ...schema.base import suggestion
from . import formulas
from .arithmetic import LARGEST_NUMBER, power, settled, storable
from .formulas import Formula, Scope
from .scanning import Scanner, is_name, is_number

MOST_NESTING = 40
NOT_A_REMAINDER = '"%" joins tokens or guards; mod(a, b) is the remainder'

_RANKS = (("||",), ("&&",), ("==", "!="), ("<", "<=", ">", ">="), ("+", "-"), ("*", "/"))


class Parser:
    """Numbers and tokens share one grammar, since a condition or a bracket can start either."""

    def __init__(self, words: Scanner, scope: Scope, variables: Iterable[str] = ()) -> None:
        self._words, self._scope = words, scope
        self.variables = set(variables)
        self._depth = 0

    def number(self) -> Formula:
        return self._numeric(self._conditional())

    def tokens(self) -> Formula:
        return formulas.as_tokens(self._sum())

    def value(self) -> float:
        """An expression without variables, worked out."""
        formula = self.number()
        try:
            return storable(formula.evaluate({}))
        except (ArithmeticError, ValueError, RecursionError) as error:
            raise self._words.error(formulas.explain(error)) from None

    def _numeric(self, formula: Formula) -> Formula:
        if formula.kind == "tokens":
            raise self._words.error(f"expected a number, not tokens ({NOT_A_REMAINDER})")
        return formula

    def _nested(self, parse: Callable[[], Formula]) -> Formula:
        if self._depth >= MOST_NESTING:
            raise self._words.error(f"nested more than {MOST_NESTING} levels deep")
        self._depth += 1
        formula = parse()
        self._depth -= 1
        return formula

    def _sum(self) -> Formula:
        terms: list[tuple[str, Formula]] = []
        while not terms or self._words.accept("%"):
            terms.append((self._words.peek(), self._conditional()))
        if len(terms) == 1:
            return terms[0][1]
        if any(term.kind != "tokens" and opening != "(" for opening, term in terms):
            raise self._words.error(NOT_A_REMAINDER)
        return formulas.token_sum([formulas.as_tokens(term) for _, term in terms])

    def _conditional(self) -> Formula:
        tests, branches, last = [], [], self._binary(0)
        while self._words.accept("?"):
            tests.append(self._numeric(last))
            branches.append(self._nested(self._sum))
            self._words.expect(":")
            last = self._binary(0)
        if not tests:
            return last
        branches.append(last)
        if any(branch.kind == "tokens" for branch in branches):
            branches = [formulas.as_tokens(branch) for branch in branches]
        return formulas.choice(tests, branches)

    def _binary(self, rank: int) -> Formula:
        operands, signs = [], []
        while True:
            operands.append(self._binary(rank + 1) if rank + 1 < len(_RANKS) else self._unary())
            if self._words.peek() not in _RANKS[rank]:
                break
            signs.append(self._words.take())
        if not signs:
            return operands[0]
        if set(signs) == {"+"} and all(each.kind == "tokens" for each in operands):
            return formulas.token_sum(operands)
        return formulas.chain([self._numeric(each) for each in operands], signs)

    def _unary(self) -> Formula:
        if self._words.peek() in ("-", "+", "!"):
            sign, operand = self._words.take(), self._numeric(self._nested(self._unary))
            if sign == "!":
                return formulas.applied(lambda number: int(not settled(number)), [operand], "test")
            return formulas.applied(operator.neg, [operand]) if sign == "-" else operand
        base = self._primary()
        if self._words.accept("^"):
            return formulas.applied(power, [self._numeric(base), self._numeric(self._nested(self._unary))])
        if self._words.accept("'"):
            return formulas.tokens(self._numeric(base), [self._numeric(each) for each in self._bracket()])
        return base

    def _primary(self) -> Formula:
        word = self._words.peek()
        if word == "(":
            items = self._bracket()
            if len(items) == 1:
                return items[0]
            return formulas.tokens(formulas.constant(1), [self._numeric(each) for each in items])
        if is_number(word):
            if len(word) > 40 or float(word) > LARGEST_NUMBER:
                raise self._words.error(f"the number {word[:40]} is too long, or beyond 2^63")
            self._words.take()
            return formulas.constant(int(word) if word.isdigit() else float(word))
        if not is_name(word):
            raise self._words.expected('a number, a name or "("')
        return self._call() if self._words.peek(1) == "(" else self._named()

    def _named(self) -> Formula:
        name, constants = self._words.peek(), self._scope.constants
        if name != "empty" and name not in self.variables and name not in constants:
            hint = suggestion(name, [*sorted(self.variables), *constants])
            raise self._words.error(f"'{name}' is neither a variable that has a value here nor a constant{hint}")
        self._words.take()
        if name == "empty":
            return formulas.token_sum([])
        return formulas.variable(name) if name in self.variables else formulas.constant(constants[name])

    def _call(self) -> Formula:
        name, functions = self._words.peek(), self._scope.functions
        if name not in functions:
            raise self._words.error(f"unknown function '{name}'{suggestion(name, functions)}")
        function, count = functions[self._words.take()]
        arguments = [self._numeric(each) for each in self._bracket()]
        if count not in (None, len(arguments)):
            raise self._words.error(f"'{name}' takes {count} argument{'s' * (count != 1)}, not {len(arguments)}")
        return formulas.applied(function, arguments)

    def _bracket(self) -> list[Formula]:
        self._words.expect("(")
        items = [self._nested(self._sum)]
        while self._words.accept(","):
            items.append(self._nested(self._sum))
        self._words.expect(")")
        return items
