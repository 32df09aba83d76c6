"""A digest of what a user's function computes, so that an edited one is not mixed with the old.

It covers the function's code, its defaults, and the user's own functions and plain data that it
refers to. Comments and line numbers do not count, nor do files that it reads.
"""

import dis
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from compare.usercode.user_files import OUR_PACKAGES, is_users

_MUTATORS = {"append", "add", "extend", "setdefault", "update"}
_STORES = {("STORE_SUBSCR", None), ("COPY", 2)}  # how `name[key] = x` and `name[key] += x` go on
_DEEPEST = 40


def fingerprint(function: Any) -> str:
    """Equal for equal code and data, in any process of the same Python version.

    >>> fingerprint(lambda x: 2 * x) == fingerprint(lambda x: 2 * x) != fingerprint(lambda x: 3 * x)
    True
    """
    return _Digester().digest(function)


class _Digester:
    def __init__(self) -> None:
        self._known: dict[
            int, tuple[Any, str]
        ] = {}  # holds each item, so that its id stays its own
        self._depth = 0

    def digest(self, item: Any) -> str:
        if item is None or isinstance(item, Number | str | bytes | Path | range):
            return repr(item)
        if id(item) not in self._known and self._depth < _DEEPEST:
            self._known[id(item)] = item, "cycle"
            self._depth += 1
            text = " ".join(map(self.digest, self._ingredients(item)))
            self._depth -= 1
            self._known[id(item)] = item, hashlib.sha256(text.encode()).hexdigest()[:16]
        return self._known.get(id(item), (item, "deep"))[1]

    def _ingredients(self, item: Any) -> Iterator[Any]:
        if isinstance(item, list | tuple):
            yield from item
        elif isinstance(item, set | frozenset):
            yield from sorted(map(self.digest, item))
        elif isinstance(item, Mapping):
            yield from list(item.items())
        elif isinstance(item, np.ndarray):
            yield item.tolist() if item.dtype.hasobject else (item.shape, item.tobytes())
        elif isinstance(item, CodeType):
            yield from (item.co_code, item.co_consts, item.co_names)
        elif isinstance(item, partial):
            yield from (item.func, item.args, item.keywords)
        elif isinstance(item, MethodType):
            yield from (item.__func__, item.__self__)
        elif isinstance(item, property):
            yield item.fget
        elif isinstance(item, ModuleType):
            yield item.__name__
        elif isinstance(item, FunctionType) and self._looks_into(item):
            yield from (item.__code__, item.__defaults__, item.__kwdefaults__, *_referred_to(item))
        elif isinstance(item, type) and is_users(item.__module__):
            members = vars(item).items()
            yield from (each for name, each in members if name[:2] != "__" or callable(each))
            yield item.__bases__
        else:
            yield from _outline(item)

    def _looks_into(self, function: FunctionType) -> bool:
        """The method counts wherever it lives, and what it calls only if that is the user's."""
        return self._depth == 1 or is_users(function.__globals__.get("__name__"))


def _outline(item: Any) -> Iterator[Any]:
    """An object or a library's function: its name, what it wraps, and the numbers that it holds."""
    yield getattr(item, "__name__", type(item).__name__)
    attributes = getattr(item, "__dict__", {})
    if is_users(type(item).__module__):
        slots = [getattr(item, name, None) for name in getattr(item, "__slots__", ())]
        yield from (type(item), attributes, slots)
    elif not isinstance(item, type):
        yield attributes.get("__wrapped__") or getattr(item, "__func__", None)
        yield [each for each in attributes.values() if isinstance(each, FunctionType)]
        if type(item).__module__.partition(".")[0] in ("numpy", "scipy", "types", *OUR_PACKAGES):
            yield [each for each in attributes.values() if isinstance(each, Number | np.ndarray)]


def _referred_to(function: FunctionType) -> Iterator[Any]:
    """The values of a function's global and enclosed names, but for those that it changes."""
    steps = [step for code in _nested(function.__code__) for step in dis.get_instructions(code)]
    names = sorted({name for code in _nested(function.__code__) for name in code.co_names})
    values = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # a name that is not yet bound
            values[name] = cell.cell_contents
    for name, value in values.items():
        if isinstance(value, ModuleType) and is_users(value.__name__):
            yield [vars(value)[each] for each in names if each in vars(value)]
        elif not _is_changed(name, steps):
            yield value


def _is_changed(name: str, steps: list[dis.Instruction]) -> bool:
    """Whether these steps rebind `name`, store into it or grow it, as with a counter or a memo."""
    for index, step in enumerate(steps):
        if step.argval != name:
            continue
        if step.opname in ("STORE_GLOBAL", "STORE_DEREF"):
            return True
        following = steps[index + 1 : index + 3]
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and len(following) == 2:
            grows = isinstance(following[0].argval, str) and following[0].argval in _MUTATORS
            if grows or (following[1].opname, following[1].arg) in _STORES:
                return True
    return False


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
