"""Calling a user's formula and model, in a worker wherever a hang or a crash must be survived."""

import inspect
import math
import pickle
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, Self

from coils import InputError, Part, System, as_system
from compare.usercode.binding import bind
from compare.usercode.methods import Method, Outcome, as_values, describe_error, names_code, resolve
from compare.usercode.silence import silenced
from compare.usercode.system_models import SystemModel, as_model
from compare.usercode.workers import TimedOutError, Worker, WorkerDiedError, shipping

# Unless the user sets a limit: for loading, for the first call, and the least for a later one.
_LOADING_SECONDS, _FIRST_SECONDS, _LATER_SECONDS = 120.0, 30.0, 10.0
_TIMES_THE_SLOWEST_CALL = 100
# Each costs a new worker, and more of them would tell nothing new. A hang counts twice.
_MOST_CRASHES = 6
# A formula may wait on another program, which uses none of our CPU time.
_WALL_SECONDS_PER_CPU_SECOND = 8


class ModelSignature(NamedTuple):
    """What a model's function says of its parameters."""

    name: str
    defaults: Mapping[str, float | None]  # None for one that must be given
    whole: frozenset[str]  # those annotated as int
    takes_any: bool
    names: tuple[str, ...]  # of them all, whatever their defaults
    system: SystemModel | None = None  # if it is no function, but a system or its file


class Builder:
    """A user's model: a function from parameters to parts."""

    def __init__(self, model: Any) -> None:
        self.method = resolve(model := as_model(model))
        if isinstance(model, SystemModel):
            own = {name: x.value for name, x in model.parameters.items() if not x.is_derived}
            names = tuple(model.parameters)
            self.signature = ModelSignature(self.method.name, own, frozenset(), True, names, model)
            return
        try:
            parameters = inspect.signature(self.method.function).parameters.values()
        except (TypeError, ValueError):
            raise InputError(f"{self.method.name} does not tell its parameters; wrap it") from None
        named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        self.signature = ModelSignature(
            self.method.name,
            {
                each.name: None if each.default is each.empty else each.default
                for each in named
                if each.default is each.empty or _is_number(each.default)
            },
            frozenset(each.name for each in named if each.annotation in (int, "int")),
            any(each.kind == each.VAR_KEYWORD for each in parameters),
            tuple(each.name for each in named),
        )

    def __call__(self, values: Mapping[str, float]) -> System | tuple[()]:
        """No parts where the model returns None, for parameters that make no shape."""
        names = values if self.signature.takes_any else self.signature.names
        given = {name: value for name, value in values.items() if name in names}
        try:
            parts = self.method.function(**given)
            return () if parts is None else as_system(parts)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            cause = error if isinstance(error, InputError) else describe_error(error)
            raise InputError(
                f"the model {self.method.name} gave no parts at {as_values(values)}: {cause}. "
                "Fix it, narrow the ranges, or let it return None where there is no such shape"
            ) from None


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def bound(method: Method, convention: Any, **context: Any) -> tuple[Method, Any]:
    """The method as a function of (parts, extras) in SI, and how its arguments were read."""
    context.pop("is_complex", None)  # which only the caller needs
    function = bind(method.formula or method.function, convention, **context)
    return replace(method, function=function), function.description


class _Loaded:
    """The user's code, in the process that runs it."""

    def load(self, func: Any, model: Any) -> tuple[Method, ModelSignature | None]:
        self._method = resolve(func)
        self._builder = None if model is None else Builder(model)
        formula = self._method.formula and replace(self._method.formula, function=float)
        stand_in = replace(self._method, function=float, formula=formula)
        return stand_in, self._builder.signature if self._builder else None

    def ask(self, question: Callable[..., Any], *arguments: Any) -> Any:
        return question(self._method.function, *arguments)

    def bind(self, convention: Any, context: Mapping[str, Any], instead: Any) -> Any:
        method = resolve(instead) if instead else self._method
        self._bound, description = bound(method, convention, **context)
        self._is_complex = context["is_complex"]
        return description

    def evaluate(self, *arguments: Any) -> Outcome:
        return self._bound.evaluate(arguments, self._is_complex)

    def build(self, values: Mapping[str, float]) -> Any:
        assert self._builder
        return self._builder(values)


_in_this_worker = _Loaded()


def _serve(name: str, *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return getattr(_in_this_worker, name)(*arguments), time.process_time() - start


class UserCode:
    """A formula and perhaps a model. Code that is named, or has a `timeout`, runs in a worker.

    A function that is handed over in Python stays in this process, with its state and debugger.
    """

    def __init__(
        self, func: Any, model: Any = None, timeout: float | None = None, *, here: bool = False
    ) -> None:
        is_the_model, model = func is model, as_model(model)  # read here, where notices are shown
        func = model if is_the_model else func
        isolated = not here and (names_code(func) or names_code(model) or timeout is not None)
        self._worker, self._here = Worker(__name__) if isolated else None, _Loaded()
        self._timeout, self._slowest, self._crashes = timeout, math.nan, 0
        self._setup: dict[str, bytes] = {}  # the last of each step, for a new worker to repeat
        self.source, self._sources = func, (func, model)
        self.seconds = 0.0  # of CPU time in the worker

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker:
            self._worker.stop()

    @property
    def is_exhausted(self) -> bool:
        return self._crashes >= _MOST_CRASHES

    @property
    def cpu_time(self) -> float:
        """The seconds used by this thread and the worker together."""
        return time.thread_time() + self.seconds

    def deadline(self, seconds: float) -> Callable[[], bool]:
        """A test of whether so much more CPU time is used up, however busy the machine is."""
        cpu_end = self.cpu_time + seconds
        wall_end = time.monotonic() + _WALL_SECONDS_PER_CPU_SECOND * seconds
        return lambda: self.cpu_time > cpu_end or time.monotonic() > wall_end

    def load(self) -> tuple[Method, ModelSignature | None]:
        """What is known of the formula, without its function, and of the model."""
        return self._set_up("load", *self._sources)

    def ask(self, question: Callable[..., Any], *arguments: Any) -> Any:
        """`question(function, *arguments)`."""
        return self._set_up("ask", question, *arguments)

    def bind(self, convention: Any, instead: Any = None, **context: Any) -> Any:
        """Match the arguments of the formula, or of another reading of it to call `instead`."""
        return self._set_up("bind", convention, context, instead)

    def evaluate(self, parts: Sequence[Part], extras: Mapping[str, float]) -> Outcome:
        if not self._worker:
            return self._here.evaluate(parts, extras)
        usual = max(_LATER_SECONDS, _TIMES_THE_SLOWEST_CALL * self._slowest)
        is_first = math.isnan(self._slowest) and not self._crashes
        limit = self._timeout or (_FIRST_SECONDS if is_first else usual)
        try:
            outcome, seconds = self._call(limit, "evaluate", tuple(parts), extras)
        except TimedOutError:
            self._crashes += 2
            return Outcome(math.nan, f"gave no answer in time: {limit:.3g} s", hung=True)
        except WorkerDiedError as error:
            self._crashes += 1
            return Outcome(math.nan, f"ended its process: {error}")
        self._slowest = max(seconds, self._slowest)  # in this order, NaN loses
        return outcome

    def build(self, values: Mapping[str, float]) -> Any:
        if not self._worker:
            return self._here.build(values)
        try:
            return self._call(self._timeout or _FIRST_SECONDS, "build", values)[0]
        except (TimedOutError, WorkerDiedError) as error:
            where = as_values(values)
            raise InputError(f"the model hung or crashed at {where} ({error})") from None

    def _call(self, limit: float, *request: Any) -> tuple[Any, float]:
        assert self._worker
        self._revive()
        start = time.monotonic()
        answer, seconds = self._worker.call(pickle.dumps(partial(_serve, *request)), limit)
        self.seconds += seconds
        return answer, time.monotonic() - start

    def _set_up(self, name: str, *arguments: Any) -> Any:
        if not self._worker:
            with silenced():
                return getattr(self._here, name)(*arguments)
        self._revive()
        answer = self._prepare(step := shipping.pack(partial(_serve, name, *arguments)))
        self._setup[name] = step
        return answer

    def _revive(self) -> None:
        for step in self._setup.values() if self._worker and not self._worker.is_alive else ():
            self._prepare(step)

    def _prepare(self, step: bytes) -> Any:
        assert self._worker
        limit = max(self._timeout, _FIRST_SECONDS) if self._timeout else _LOADING_SECONDS
        try:
            return self._worker.call(step, limit)[0]
        except (TimedOutError, WorkerDiedError) as error:
            names = " or ".join(filter(names_code, self._sources)) or "the function"
            raise InputError(f"{names}: loading it hung or crashed ({error})") from None
