"""The decorator by which a job keeps its arguments. No file is read until a report is written."""

import copy
import functools
import inspect
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from compare.reporting.document import StoredCall

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_NOT_INPUTS = ("progress", "command", "workers")  # no value depends on them


def recorded(job: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a job's result store its inputs in the folder of its report."""
    signature = inspect.signature(job)

    @functools.wraps(job)
    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        bound = signature.bind(*args, **kwargs)
        for name, value in bound.arguments.items():
            if isinstance(value, Iterator):  # which the job would use up
                bound.arguments[name] = list(value)
        arguments = {
            name: copy.copy(value) if isinstance(value, list | dict) else value
            for name, value in bound.arguments.items()
            if name not in _NOT_INPUTS and value is not signature.parameters[name].default
        }
        call = _Call(job.__name__, arguments, _current_folder(), time.time())
        result = job(*bound.args, **bound.kwargs)
        object.__setattr__(result, "_store_inputs", call)  # results are frozen
        return result

    return run


@dataclass(frozen=True)
class _Call:
    function: str
    arguments: dict[str, Any] | None = None
    folder: str = ""  # in which relative paths start
    started: float = 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        return _Call, (self.function,)  # the arguments may be lambdas

    def __call__(self) -> tuple[StoredCall, dict[str, bytes]]:
        from compare.recording.storing import store

        if self.arguments is None:
            return StoredCall(self.function, obstacle="its result is a pickled copy"), {}
        return store(self.function, self.arguments, self.folder, self.started)


def _current_folder() -> str:
    try:
        return os.getcwd()
    except OSError:  # it has been deleted
        return ""
