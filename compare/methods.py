"""Finding the function that a user names, and calling it without trusting it."""

import contextlib
import ctypes
import hashlib
import importlib
import math
import os
import reprlib
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO

import numpy as np

from analytic import catalogue
from analytic.catalogue.formula import Formula
from coils import InputError, Part
from coils.parsing import suggest

__all__ = ["Method", "Outcome", "resolve", "silenced"]

_LONGEST_MESSAGE = 200


@dataclass(frozen=True)
class Outcome:
    """What one call gave: a finite `value`, or NaN and the `problem` in words."""

    value: float
    problem: str = ""
    declined: bool = False  # a catalogue formula said that it is not meant for these parts


@dataclass(frozen=True)
class Method:
    """A function of one part or a pair, with a name to report it by."""

    name: str
    function: Callable[..., Any]
    formula: Formula | None = None  # its entry, if it is in the catalogue
    path: Path | None = None  # the file that it was loaded from

    def evaluate(self, parts: Sequence[Part]) -> Outcome:
        """Call the function. Nothing that it raises or returns gets through, but for Ctrl-C."""
        try:
            return _as_outcome(self.function(*parts))
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # sys.exit() included
            declined = self.formula is not None and isinstance(error, InputError)
            return Outcome(math.nan, f"raised {_describe(error)}", declined)


def resolve(method: str | Callable[..., Any] | Method, folder: Path | None = None) -> Method:
    """A callable, a catalogue name, "FILE.py:FUNC" or "module:FUNC" as a `Method`.

    Loading a file runs it. A relative FILE is looked for in `folder`, by default the current one.

    >>> resolve("math:hypot").function(3, 4)
    5.0
    """
    if isinstance(method, Method):
        return method
    if isinstance(method, Formula):
        return Method(method.name, method.function, method)
    if callable(method):
        return Method(getattr(method, "__name__", type(method).__name__), method)
    if not isinstance(method, str):
        raise InputError(f"{reprlib.repr(method)} is neither a function nor the name of one")
    if method.endswith(".py"):
        raise InputError(f"{method}: name the function too, as in {method}:my_formula")
    place, colon, attribute = method.rpartition(":")
    if not colon:
        return resolve(catalogue.get(method))
    is_module = not place.endswith(".py") and all(map(str.isidentifier, place.split(".")))
    path = None if is_module else (folder or Path()) / os.path.expanduser(place)
    function = _attribute(_load(place, path), place, attribute)
    return Method(method, function, function if isinstance(function, Formula) else None, path)


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Discard warnings and standard output, that of compiled code and child processes too.

    This changes the whole process, so do not enter it from several threads at once.
    """
    if _sink().closed:
        _sink.cache_clear()
    sink = _sink()
    with (
        _descriptor_redirected(sink.fileno()),
        np.errstate(all="ignore"),
        contextlib.redirect_stdout(sink),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


@cache
def _sink() -> TextIO:
    """Never closed: a module may keep the stdout that it saw on loading, as a logger does."""
    descriptor = os.open(os.devnull, os.O_WRONLY)
    return open(descriptor, "w", encoding="utf-8", errors="replace", closefd=False)


@contextlib.contextmanager
def _descriptor_redirected(target: int) -> Iterator[None]:
    _flush_stdout()
    try:
        saved = os.dup(1)
    except OSError:  # the process has no standard output to protect
        yield
        return
    os.dup2(target, 1)
    try:
        yield
    finally:
        _flush_stdout()
        os.dup2(saved, 1)
        os.close(saved)


def _flush_stdout() -> None:
    for stream in filter(None, (sys.stdout, sys.__stdout__)):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)  # C's printf has a buffer of its own


def _load(place: str, path: Path | None) -> ModuleType:
    if path and not os.path.isfile(path):
        raise InputError(f"{path}: no such file")
    try:
        with silenced():
            return _run_file(path.resolve()) if path else importlib.import_module(place)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if path and frame.filename == str(path.resolve())]
        where = f"{place}, line {lines[-1]}" if lines else place
        raise InputError(f"{where}: loading it raised {_describe(error)}") from error


def _run_file(path: Path) -> ModuleType:
    # A name of its own, so that a file called "fem.py" does not replace a package.
    name = "coilcheck_method_" + hashlib.sha256(os.fsencode(path)).hexdigest()[:16]
    module = ModuleType(name)
    module.__file__ = str(path)
    sys.modules[name] = module  # dataclasses and pickle look a module up by name
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # it may import its neighbours
    # Compiled afresh: cached bytecode can miss an edit made within the same second.
    exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    return module


def _attribute(module: ModuleType, place: str, name: str) -> Callable[..., Any]:
    try:
        function: Any = reduce(getattr, name.split("."), module)
    except AttributeError:
        known = [key for key, value in vars(module).items() if callable(value)]
        raise InputError(f"{place} has no function {name!r}{suggest(name, known)}") from None
    if not callable(function):
        raise InputError(f"{place}: {name} is {reprlib.repr(function)}, not a function")
    return function


def _as_outcome(returned: Any) -> Outcome:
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
    if not math.isfinite(number.real):
        return Outcome(math.nan, f"returned {'NaN' if math.isnan(number.real) else 'infinity'}")
    # Complex arithmetic on the way to a real result leaves rounding in the imaginary part.
    if not abs(number.imag) <= 1e-12 * abs(number.real):
        return Outcome(math.nan, "returned a complex number")
    return Outcome(number.real)


def _describe(error: BaseException) -> str:
    line = " ".join(traceback.format_exception_only(error)[-1].split())
    if isinstance(error, SyntaxError) and error.lineno:
        line += f" (line {error.lineno})"
    return line if len(line) <= _LONGEST_MESSAGE else line[:_LONGEST_MESSAGE] + "…"
