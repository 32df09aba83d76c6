"""The arguments of any callable, compiled ones included, and how to call it with numbers."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from inspect import Parameter as Declared
from typing import Any

import numpy as np

_STARRED = (Declared.VAR_POSITIONAL, Declared.VAR_KEYWORD)
# The first line of what pybind11, Cython and f2py write: "l = inductance(r, dr, [n])".
_DOCUMENTED = re.compile(r"\s*(?:[\w, ]+=\s*)?[\w.]+\(([^()\n]+)\)")


@dataclass(frozen=True)
class Arguments:
    """What a function takes. Without `are_named`, only their order has a meaning."""

    declared: tuple[Declared, ...]
    are_named: bool = True
    takes_any_keyword: bool = False

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.declared]

    @property
    def required(self) -> list[str]:
        return [each.name for each in self.declared if each.default is Declared.empty]

    def call(self, function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
        """By position for as long as that is possible, since compiled code may know no names."""
        positional, keywords = [], dict(values)
        for each in self.declared:
            if each.name in keywords and each.kind != Declared.KEYWORD_ONLY:
                positional.append(keywords.pop(each.name))
            elif each.kind == Declared.POSITIONAL_ONLY and keywords:
                positional.append(each.default)
            else:
                break
        return function(*positional, **keywords)


def arguments_of(function: Callable[..., Any]) -> Arguments:
    """
    >>> arguments_of(np.vectorize(lambda r, n=1: r)).names, arguments_of(np.hypot).are_named
    (['r', 'n'], False)
    """
    if isinstance(function, np.ufunc):
        return Arguments(in_order([f"x{k + 1}" for k in range(function.nin)]), are_named=False)
    # A wrapper's own arguments count, unless it only passes on whatever it gets.
    for candidate, follow in ((function, False), (_inner(function), True)):
        try:
            declared = inspect.signature(candidate, follow_wrapped=follow).parameters.values()
        except (TypeError, ValueError):
            continue
        named = tuple(each for each in declared if each.kind not in _STARRED)
        kinds = {each.kind for each in declared}
        if named or Declared.VAR_POSITIONAL not in kinds:
            return Arguments(named, takes_any_keyword=Declared.VAR_KEYWORD in kinds)
    return _from_docstring(function) or Arguments((), are_named=False)


def in_order(names: Sequence[str]) -> tuple[Declared, ...]:
    return tuple(Declared(name, Declared.POSITIONAL_ONLY) for name in names)


def _inner(function: Any) -> Any:
    """The Python function within Numba's `jit` and `vectorize`, or NumPy's `vectorize`."""
    function = getattr(function, "_dispatcher", function)
    return getattr(function, "py_func", None) or getattr(function, "pyfunc", function)


def _from_docstring(function: Callable[..., Any]) -> Arguments | None:
    if not (found := _DOCUMENTED.match(getattr(function, "__doc__", None) or "")):
        return None
    required = [text for text in re.split(r",\s*\[", found[1])[0].split(",") if "=" not in text]
    names = [text.partition(":")[0].strip() for text in required if text.strip() not in "/*"]
    try:
        return Arguments(in_order(names)) if names else None
    except ValueError:  # not names after all
        return None


class NumberCaller:
    """Calls with floats; or, for a function that will have none, with integers or with arrays."""

    def __init__(self, function: Callable[..., Any], arguments: Arguments) -> None:
        self._function, self._arguments = function, arguments
        self._styles: list[Callable[[float], Any]] = [float, _whole, np.atleast_1d]

    def __call__(self, numbers: Mapping[str, float], others: Mapping[str, Any]) -> Any:
        refusals = []
        for style in self._styles:
            values = {name: style(number) for name, number in numbers.items()}
            try:
                returned = self._arguments.call(self._function, {**values, **others})
            except (TypeError, AttributeError, IndexError) as error:
                refusals.append(error)
            else:
                self._styles = [style]
                return returned
        raise refusals[0]


def _whole(number: float) -> float:
    return int(number) if float(number).is_integer() else number
