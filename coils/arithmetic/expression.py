"""A formula as a handbook prints it. It is parsed into arithmetic, and never run as code."""

import ast
import inspect
import operator
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn

from coils import InputError
from coils.arithmetic.functions import CONSTANTS, FUNCTIONS, READINGS, Operation, power
from coils.files.text.problems import quote, suggest

MAX_LENGTH = 4000  # characters
MAX_DEPTH = 150
MAX_EXPONENT = 100

_Values = Mapping[str, Any]
# A number where it is known on reading, and otherwise how to find it from the variables.
_Term = Callable[[_Values], Any] | float | complex

_OPERATORS: Mapping[type, Operation] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_SIGNS = str.maketrans(
    {"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "√": "sqrt", "₀": "0"}
    | {"₁": "1", "₂": "2", "[": "(", "]": ")", "{": "(", "}": ")", "\n": " "}
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


class Operand(ABC):
    """What stands in for a number and has arithmetic of its own, such as a unit or an interval."""

    @classmethod
    @abstractmethod
    def apply(cls, function: Operation, operands: Sequence[Any]) -> Any:
        """The result of an operator or function. The operands are of this class, or numbers."""


class Expression:
    """A function of the variables in `text`, in the order in which they first appear.

    `^` is a power, like `**`. Definitions may come first, each ended by `;`. Called with
    `Operand`s in place of numbers, it leaves every operation on them to their own `apply`.

    >>> Expression("k = 2*a; k^2 + sqrt(b)")(a=3, b=4)
    38.0
    """

    def __init__(self, text: str, *, label: str = "") -> None:
        """`label` is what an error calls it, in place of "the formula" and its text."""
        if not isinstance(text, str) or not text.strip():
            raise InputError(f"{label or 'the formula'} is empty")
        if len(text) > MAX_LENGTH:
            raise InputError(
                f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}, so make "
                "it a function in a file"
            )
        self.text = self.__name__ = " ".join(text.split())
        self._label = label or f"the formula {quote(self.text)}"
        self.variables: list[str] = []
        self.readings: list[str] = []  # how its ambiguous functions are read
        self._steps: list[tuple[str, _Term]] = []
        statements = self._statements()
        for statement in statements:
            self._add(statement, is_last=statement is statements[-1])
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        self.__signature__ = inspect.Signature([inspect.Parameter(n, kind) for n in self.variables])

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        given = self.__signature__.bind(*args, **kwargs).arguments
        values = {n: x if isinstance(x, complex | Operand) else float(x) for n, x in given.items()}
        for name, term in self._steps:
            values[name] = _value(term, values)
        return values[name]

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Expression, (self.text,)

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self._label}: {cause}") from None

    def _statements(self) -> list[ast.stmt]:
        if "#" in self.text:  # Python's parser would drop the rest in silence
            self._refuse("'#' is not arithmetic")
        text = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: f"**({m[0].translate(_RAISED)})", self.text)
        # MATLAB's .* and ./ and .^ are the plain operators here.
        text = re.sub(r"(?<!\d)\.(?=[*/^])", "", text).translate(_SIGNS).removeprefix("=").strip()
        try:
            with warnings.catch_warnings(action="ignore"):
                statements = ast.parse(text).body
        except SyntaxError as error:
            near = text[max(0, (error.offset or 1) - 4) :][:16]
            self._refuse(
                f"cannot read it near {quote(near)}; close every bracket, and write every "
                "product with *, as in 9*a"
            )
        except (ValueError, RecursionError, MemoryError):
            self._refuse("cannot read it")
        return statements or self._refuse("it is empty")

    def _add(self, statement: ast.stmt, is_last: bool) -> None:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                pass
            case ast.Expr(value=value) if is_last:
                name = ""
            case _:
                self._refuse("it must be one expression, after any definitions like k = 2*a;")
        if is_last and isinstance(value, ast.Tuple):  # the components of a field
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
            case ast.Constant(value=int() | float() | complex() as x) if not isinstance(x, bool):
                return self._folded(complex if isinstance(x, complex) else float, [x])
            case ast.Name(id=name):
                return self._variable(name)
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], [operand], depth)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], [left, right], depth)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._applied(self._function(name, len(arguments)), arguments, depth)
            case ast.Call(func=ast.BinOp() | ast.Constant() | ast.Call()):
                self._refuse("write every product with *, as in (a + b)*(a - b)")
        return self._refuse("it may hold only numbers, names, + - * / ^ and functions like sin(x)")

    def _variable(self, name: str) -> _Term:
        if name not in dict(self._steps):
            if name in CONSTANTS:
                return CONSTANTS[name]
            if name not in self.variables:
                self.variables.append(name)
        return operator.itemgetter(name)

    def _function(self, name: str, count: int) -> Operation:
        # A lone k( or e( is likelier a product than an elliptic integral.
        if name.lower() not in FUNCTIONS or name in ("k", "e"):
            hint = len(name) > 2 and suggest(name, FUNCTIONS)
            self._refuse(f"no function is called {name}{hint or f'; a product is {name}*(…)'}")
        function, arity = FUNCTIONS[name.lower()]
        if count != arity:
            self._refuse(f"{name} takes {arity} argument{'s' * (arity > 1)}, not {count}")
        if (reading := READINGS.get(name.lower())) and reading not in self.readings:
            self.readings.append(reading)
        return function

    def _applied(self, function: Operation, operands: list[ast.expr], depth: int) -> _Term:
        terms = [self._term(operand, depth + 1) for operand in operands]
        if function is power and not callable(terms[1]) and abs(terms[1]) > MAX_EXPONENT:
            self._refuse(f"it has a power of {terms[1]:g}; the limit is {MAX_EXPONENT}")
        if not any(map(callable, terms)):
            return self._folded(function, terms)
        return lambda values: _apply(function, [_value(term, values) for term in terms])

    def _folded(self, function: Operation, numbers: list[Any]) -> _Term:
        try:
            return function(*numbers)
        except (ArithmeticError, ValueError, TypeError) as error:
            self._refuse(f"a constant part of it has no value ({error})")


def _apply(function: Operation, operands: list[Any]) -> Any:
    for operand in operands:
        if isinstance(operand, Operand):
            return operand.apply(function, operands)
    return function(*operands)


def _value(term: _Term, values: _Values) -> Any:
    return term(values) if callable(term) else term
