"""A formula written as text. It is parsed into arithmetic, and never run as code."""

import ast
import inspect
import itertools
import math
import operator
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NoReturn

from coils.arithmetic.functions import CONSTANTS, FUNCTIONS, READINGS, Operation, power
from coils.arithmetic.languages import EXCEL, MATLAB, Variant, language_of
from coils.arithmetic.parser import Parser, Statement
from coils.errors import InputError
from coils.files.text.problems import quote

MAX_LENGTH = 4000  # characters
MAX_DEPTH = 150
MAX_EXPONENT = 100
MAX_TERMS = 100_000  # of all sums together, in one evaluation

_Values = dict[str, Any]
# A number where it is known on reading, and otherwise how to find it from the variables.
_Term = Callable[[_Values], Any] | float | complex
_TERMS_LEFT = "terms left"  # a key of the values that is no name

_OPERATORS: Mapping[type, Operation] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


class Operand(ABC):
    """What stands in for a number and has arithmetic of its own, such as a unit or an interval."""

    @classmethod
    @abstractmethod
    def apply(cls, function: Operation, operands: Sequence[Any]) -> Any:
        """The result of an operator or function. The operands are of this class, or numbers."""


class TooManyTermsError(ArithmeticError):
    """A sum is longer than `MAX_TERMS`, so the formula's value is unknown, and not wrong."""


class Expression:
    """A formula in text, as a function of its variables in the order in which they first appear.

    It may be written as in a handbook, Python, MATLAB, Mathematica or Excel; the language is
    recognized from its syntax. Definitions may come first, each ended by `;`. Called with
    `Operand`s in place of numbers, it leaves every operation on them to their own `apply`.

    Args:
        text: The formula.
        label: What error messages call it, in place of "the formula" and its text.

    Examples:
        >>> Expression("k = 2*a; k^2 + sqrt(b)")(a=3, b=4)
        38.0
        >>> Expression("-a^2")(3), Expression("=-a^2")(3), Expression("Sum[n a, {n, 4}]")(3)
        (-9.0, 9.0, 30.0)
    """

    def __init__(self, text: str, *, label: str = "") -> None:
        if not isinstance(text, str) or not text.strip():
            raise InputError(f"{label or 'the formula'} is empty")
        if len(text) > MAX_LENGTH:
            raise InputError(
                f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}, so make "
                "it a function in a file"
            )
        self.text = self.__name__ = _on_one_line(text)
        self._label = label or f"the formula {quote(self.text)}"
        self._language = language = language_of(self.text)
        self.variables: list[str] = []
        self.readings: list[str] = []  # how it is read where books and languages differ
        if language.note:
            self.readings.append(f"It is read as {language.name}: {language.note}")
        self._steps: list[tuple[str, _Term]] = []
        self._indices: list[str] = []  # of the sums that are being read
        statements, self._open = self._parsed(())
        for statement in statements:
            self._add(*statement, is_last=statement is statements[-1])
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        self.__signature__ = inspect.Signature([inspect.Parameter(n, kind) for n in self.variables])

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        given = self.__signature__.bind(*args, **kwargs).arguments
        values: _Values = {_TERMS_LEFT: [MAX_TERMS]}
        values |= {n: x if isinstance(x, complex | Operand) else float(x) for n, x in given.items()}
        for name, term in self._steps:
            values[name] = _value(term, values)
        return values[name]

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Expression, (self.text,)

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

    def alternatives(self) -> Iterator[tuple[str, "Expression"]]:
        """What else the text could mean, if it shows no language: in words, and spelled out.

        >>> list(Expression("log(a)").alternatives())
        [('log as the decimal logarithm, like Excel', Expression('log10(a)'))]
        """
        for count in range(1, len(self._open) + 1):
            for variants in itertools.combinations(self._open, count):
                try:
                    statements = self._parsed(variants)[0]
                    lines = (f"{n} = " * bool(n) + ast.unparse(tree) for n, tree in statements)
                    text = "; ".join(lines).replace(" ** ", "^")
                    other = Expression(re.sub(" ([*/]) ", r"\1", text))
                except (InputError, RecursionError):
                    continue
                yield ", and ".join(each.value for each in variants), other

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self._label}: {cause}") from None

    def _parsed(self, variants: Iterable[Variant]) -> tuple[list[Statement], list[Variant]]:
        language = self._language
        parser = Parser(self.text, language, language.variants.union(variants), self._refuse)
        try:
            return parser.statements() or self._refuse("it is empty"), parser.open
        except RecursionError:
            self._refuse("cannot read it: it is nested too deeply; name some parts, as in k = …;")

    def _add(self, name: str, value: ast.expr, is_last: bool) -> None:
        if not (name or is_last):
            self._refuse("it must be one expression, after any definitions like k = 2*a;")
        if is_last and isinstance(value, ast.Tuple):  # the components of a field
            if self._language is EXCEL and re.search(r"\d,\d", self.text):
                self._refuse("write decimals with a point, as in 0.5")
            term = self._applied(lambda *parts: parts, value.elts, 0)
        else:
            term = self._term(value, 0)
        if not is_last and name in (*self.variables, *dict(self._steps)):
            self._refuse(f"{name} is defined twice, or used before it is defined")
        self._steps.append((name, term))

    def _term(self, node: ast.expr, depth: int) -> _Term:
        if depth > MAX_DEPTH:
            self._refuse(f"it is nested more than {MAX_DEPTH} deep; name some parts, as in k = …;")
        match node:
            case ast.Constant(value=int() | float() | complex() as x):
                return self._folded(complex if isinstance(x, complex) else _finite, [x])
            case ast.Name(id=name):
                return self._variable(name)
            case ast.UnaryOp(op=op, operand=operand):
                return self._applied(_OPERATORS[type(op)], [operand], depth)
            case ast.BinOp(left=left, op=op, right=right):
                return self._applied(_OPERATORS[type(op)], [left, right], depth)
            case ast.Call(func=ast.Name(id="sum"), args=[term, ast.Name(id=index), *limits]):
                return self._sum(term, index, limits, depth + 1)
            case ast.Call(func=ast.Name(id=name), args=arguments):
                if (reading := READINGS.get(name.lower())) and reading not in self.readings:
                    self.readings.append(reading)
                return self._applied(FUNCTIONS[name.lower()][0], arguments, depth)
        return self._refuse("a list such as (a, b) may only be its whole value")

    def _variable(self, name: str) -> _Term:
        if name not in (*dict(self._steps), *self._indices):
            if name in CONSTANTS:
                return CONSTANTS[name]
            if name not in self.variables:
                self.variables.append(name)
        return operator.itemgetter(name)

    def _sum(self, node: ast.expr, index: str, limits: list[ast.expr], depth: int) -> _Term:
        if any(getattr(each, "id", "").lower() in ("inf", "infinity", "oo") for each in limits):
            self._refuse("a sum must end; give it a last index at which it has converged")
        self._indices.append(index)
        term = self._term(node, depth)
        self._indices.pop()
        ends: list[Any] = [self._term(each, depth) for each in limits]
        if not any(map(callable, ends)) and self._folded(_count, ends).real > MAX_TERMS:  # type: ignore[union-attr]
            self._refuse(f"a sum may have at most {MAX_TERMS:,} terms")
        return partial(_sum, term, index, ends)

    def _applied(self, function: Operation, operands: list[ast.expr], depth: int) -> _Term:
        terms = [self._term(operand, depth + 1) for operand in operands]
        if function is power and not callable(terms[1]) and abs(terms[1]) > MAX_EXPONENT:
            self._refuse(f"it has a power of {terms[1]:g}; the limit is {MAX_EXPONENT}")
        apply = partial(
            _apply_or_go_complex if self._language.has_complex_roots else _apply, function
        )
        if not any(map(callable, terms)):
            return self._folded(lambda *numbers: apply(numbers), terms)
        return lambda values: apply([_value(term, values) for term in terms])

    def _folded(self, function: Operation, numbers: list[Any]) -> _Term:
        try:
            return function(*numbers)
        except (ArithmeticError, ValueError, TypeError) as error:
            self._refuse(f"a constant part of it has no value ({error})")


def _on_one_line(text: str) -> str:
    """A line that is complete ends its statement, unless the next begins with an operator."""
    if language_of(text.strip()) is MATLAB:
        text = re.sub(r"%.*|\.\.\..*\n", "", text)
    joined = ""
    for line in filter(None, map(str.strip, text.splitlines())):
        is_closed = sum(map(joined.count, "([{")) == sum(map(joined.count, ")]}"))
        ends = is_closed and re.search(r"[\w)\]}]$", joined) and re.match(r"[\w(√]", line)
        joined += ("; " if ends else " ") + line
    return " ".join(joined.split())


def _finite(number: float) -> float:
    if math.isinf(number):
        raise OverflowError("it is too large")
    return float(number)


def _apply(function: Operation, operands: Sequence[Any]) -> Any:
    for operand in operands:
        if isinstance(operand, Operand):
            return operand.apply(function, operands)
    return function(*operands)


def _apply_or_go_complex(function: Operation, operands: Sequence[Any]) -> Any:
    try:
        return _apply(function, operands)
    except ValueError:  # such as the root of a negative number
        if not isinstance(operands[0], float):
            raise
        return _apply(function, [complex(operands[0]), *operands[1:]])


def _count(first: float, last: float, step: float) -> int:
    """The number of terms, which rounding in the limits does not change."""
    return max(0, math.floor((last - first) / step + 1e-9) + 1)


def _sum(term: _Term, index: str, limits: list[_Term], values: _Values) -> Any:
    first, last, step = ends = [_value(each, values) for each in limits]
    if any(isinstance(each, Operand) for each in ends):
        raise InputError("the limits of a sum must be plain numbers")
    count, left = _count(first, last, step), values[_TERMS_LEFT]
    left[0] -= count
    if left[0] < 0:
        raise TooManyTermsError(f"its sums have more than {MAX_TERMS:,} terms")
    terms = [_value(term, values | {index: first + k * step}) for k in range(count)]
    return reduce(lambda a, b: _apply(operator.add, (a, b)), terms or [0.0])


def _value(term: _Term, values: _Values) -> Any:
    return term(values) if callable(term) else term
