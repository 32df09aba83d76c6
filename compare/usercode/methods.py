"""Load the function that a user names, and call it, catching whatever goes wrong."""

import cmath
import math
import os
import reprlib
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from coils import InputError
from coils.arithmetic import TooManyTermsError
from coils.files.text import suggest
from compare.usercode.silence import silenced
from compare.usercode.user_files import import_named, run_file

if TYPE_CHECKING:
    from analytic.catalogue import Formula

__all__ = ["Method", "Outcome", "resolve", "silenced"]

_LONGEST_MESSAGE = 200


class NeverRanError(InputError):
    """None of a function's first calls gave a number."""

    has_returned = False  # whether it gave something else, such as a complex number


@dataclass(frozen=True)
class Outcome:
    """What one call gave: a finite `value`, or NaN and the `problem` in words."""

    value: Any  # a float, or a complex number where one is expected
    problem: str = ""
    declined: bool = False  # a catalogue formula said that it is not meant for these parts
    hung: bool = False  # it was stopped, so it may yet have given the right value


@dataclass(frozen=True)
class Method:
    """A function of one part or a pair, with a name to report it by."""

    name: str
    function: Callable[..., Any]
    formula: "Formula | None" = None  # its entry, if it is in the catalogue
    path: Path | None = None  # the file that it was loaded from

    def for_a_worker(self, given: Any) -> tuple[str, Any]:
        """Its name without a folder, and what was `given` in a form that is good anywhere."""
        name = str(self.name)
        if isinstance(given, str) and self.path:
            attribute = given.rpartition(":")[2]
            name, given = f"{self.path.name}:{attribute}", f"{self.path.resolve()}:{attribute}"
        return name.encode(errors="replace").decode(), given

    def evaluate(self, arguments: Sequence[Any], is_complex: bool = False) -> Outcome:
        """Call the function. Nothing that it raises or returns gets through, but for Ctrl-C."""
        try:
            return _as_outcome(self.function(*arguments), is_complex)
        except KeyboardInterrupt:
            raise
        except TooManyTermsError as error:
            return Outcome(math.nan, f"was stopped: {error}", hung=True)
        except BaseException as error:  # sys.exit() included
            declined = self.formula is not None and isinstance(error, InputError)
            return Outcome(math.nan, f"raised {describe_error(error)}", declined)


def never_ran(name: str, calls: int, problem: str, where: str) -> InputError:
    error = NeverRanError(
        f"{name}: no call succeeded, so there is nothing to judge. In the first of {calls}, at "
        f"{where}, it {problem}. See that it takes these arguments, or narrow the ranges to those "
        "that it is meant for"
    )
    error.has_returned = problem.startswith("returned")
    return error


def as_values(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.12g}" for name, value in values.items())


def names_code(method: Any) -> bool:
    """Whether this is "FILE.py:FUNC" or "module:FUNC", and no name from the catalogue."""
    return isinstance(method, str) and (":" in method or method.endswith(".py"))


def resolve(method: str | Callable[..., Any] | Method, folder: Path | None = None) -> Method:
    """A callable, a catalogue name, "FILE.py:FUNC" or "module:FUNC" as a `Method`.

    Loading a file runs it. A relative FILE is looked for in `folder`, by default the current one.

    >>> resolve("math:hypot").function(3, 4)
    5.0
    """
    if isinstance(method, Method):
        return method
    if formula := _as_formula(method):
        return Method(formula.name, formula.function, formula)
    if callable(method):
        return Method(getattr(method, "__name__", type(method).__name__), method)
    if not isinstance(method, str):
        raise InputError(f"{reprlib.repr(method)} is neither a function nor the name of one")
    if method.endswith(".py"):
        raise InputError(f"{method}: name the function too, as in {method}:my_formula")
    place, colon, attribute = method.rpartition(":")
    if not colon:
        from analytic import catalogue  # slow to import, and a worker may not need it

        return resolve(catalogue.get(method))
    is_module = not place.endswith(".py") and all(map(str.isidentifier, place.split(".")))
    path = None if is_module else (folder or Path()) / os.path.expanduser(place)
    function = _attribute(_load(place, path), place, attribute)
    return Method(method, function, _as_formula(function), path)


def _as_formula(function: Any) -> "Formula | None":
    loaded = sys.modules.get("analytic.catalogue.formula")
    return function if loaded and isinstance(function, loaded.Formula) else None


def _load(place: str, path: Path | None) -> ModuleType:
    if path and not os.path.isfile(path):
        raise InputError(f"{path}: no such file")
    try:
        with silenced():
            return run_file(path.resolve()) if path else import_named(place)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if path and frame.filename == str(path.resolve())]
        where = f"{place}, line {lines[-1]}" if lines else place
        raise InputError(f"{where}: loading it raised {describe_error(error)}") from error


def _attribute(module: ModuleType, place: str, name: str) -> Callable[..., Any]:
    try:
        function: Any = reduce(getattr, name.split("."), module)
    except AttributeError:
        known = [key for key, value in vars(module).items() if callable(value)]
        raise InputError(f"{place} has no function {name!r}{suggest(name, known)}") from None
    if not callable(function):
        raise InputError(f"{place}: {name} is {reprlib.repr(function)}, not a function")
    return function


def _as_outcome(returned: Any, is_complex: bool) -> Outcome:
    if hasattr(returned, "to_base_units"):  # a Pint quantity
        returned = returned.to_base_units().magnitude
    if np.ma.is_masked(returned):
        return Outcome(math.nan, "returned a masked value, not a number")
    if isinstance(returned, np.ndarray | list | tuple):
        array = np.asanyarray(returned, dtype=object)
        if array.size != 1:
            return Outcome(math.nan, f"returned {array.size} values, not one number")
        returned = array.flat[0]
    try:
        if isinstance(returned, str | bytes | bool | np.bool_):
            raise TypeError
        number = complex(returned)
    except TypeError:
        return Outcome(math.nan, f"returned {reprlib.repr(returned)}, not a number")
    if not cmath.isfinite(number):
        return Outcome(math.nan, f"returned {'NaN' if cmath.isnan(number) else 'infinity'}")
    if is_complex:
        return Outcome(number)
    # Complex arithmetic on the way to a real result leaves rounding in the imaginary part.
    if not abs(number.imag) <= 1e-12 * abs(number.real):
        return Outcome(math.nan, "returned a complex number")
    return Outcome(number.real)


def describe_error(error: BaseException) -> str:
    line = " ".join(traceback.format_exception_only(error)[-1].split())
    if isinstance(error, SyntaxError) and error.lineno:
        line += f" (line {error.lineno})"
    return line if len(line) <= _LONGEST_MESSAGE else line[:_LONGEST_MESSAGE] + "…"
