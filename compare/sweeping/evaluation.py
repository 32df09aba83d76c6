"""Computing one case: every method at one point, and then the reference."""

import cmath
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import analytic.catalogue  # noqa: F401  (a worker then loads it before any time limit runs)
import fem
from coils import InputError, Part
from compare.core.asking import is_expression
from compare.core.cache import stored
from compare.core.quantities import get_quantity
from compare.core.verdicts import Interval, settle
from compare.subjects.expressions import family_subject
from compare.subjects.families import Parameter, get_family
from compare.subjects.models import ModelSubject, device_named, first_system
from compare.subjects.subject import Subject
from compare.sweeping.fingerprint import fingerprint
from compare.sweeping.judging import assessed
from compare.sweeping.records import Case, Result, StoredInterval
from compare.sweeping.study import MethodSpec, OwnCode, OwnFunction, Point, Study, default_rtol
from compare.usercode.calling import Builder, bound
from compare.usercode.methods import Method, describe_error, never_ran, resolve

# What the stable formulas are tested to, for studies that take them as the reference.
_FORMULA_ACCURACY, _FORMULA_FORCE_ACCURACY = 1e-12, 1e-10
_NOT_CALLED = Result(None, 0.0, "was not called: there is nothing to judge here", declined=True)


class Evaluator:
    """Computes the cases of one study."""

    def __init__(self, study: Study, code: OwnCode) -> None:
        self._study, self._spread = study, code.spread
        self._subject = _subject(study, code)
        self._methods = [_method(spec, self._subject, code.functions) for spec in study.methods]
        self._our_own = {each.label for each in study.methods if each.kind in ("analytic", "fem")}
        self._unproven = {k for k, spec in enumerate(study.methods) if spec.kind == "function"}

    def evaluate(self, number: int, point: Point) -> Case:
        """The record of one case. It raises only for a function that never runs."""
        try:
            if not (parts := self._subject.parts(point)):
                return Case(number, point, None, (_NOT_CALLED,) * len(self._methods))
            results = tuple(self._timed(method, point, parts) for method in self._methods)
            reference = self._reference(point, parts, results)
        except Exception as error:
            return Case(number, point, failure=_storable(describe_error(error)))
        while self._unproven and reference:
            index = self._unproven.pop()
            self._see_that_it_runs(index, point, results[index])
        return Case(number, point, reference, results)

    def _timed(self, method: Method, point: Point, parts: Sequence[Part]) -> Result:
        start, subject = time.perf_counter(), self._subject
        outcome = method.evaluate((parts, self._told(method, point)), subject.is_complex)
        value = None if outcome.problem else stored(outcome.value)
        return Result(value, _since(start), _storable(outcome.problem), outcome.declined)

    def _told(self, method: Method, point: Point) -> Mapping[str, float]:
        """Our own methods get the whole point, whose parameters an expression may use."""
        return point if method.name in self._our_own else self._subject.extras(point)

    def _see_that_it_runs(self, index: int, point: Point, first: Result) -> None:
        method = self._methods[index]
        if first.problem and all(
            self._timed(method, other, parts).problem
            for other in self._spread
            if (parts := self._subject.parts(other))
        ):
            label, where = self._study.methods[index].label, self._subject.where(point)
            raise never_ran(label, len(self._spread), first.problem, where)

    def _reference(
        self, point: Point, parts: Sequence[Part], results: Sequence[Result]
    ) -> StoredInterval | None:
        """Refined until it meets rtol and settles every verdict, or the solver can do no more."""
        study, subject, start = self._study, self._subject, time.perf_counter()

        def record(found: Interval) -> StoredInterval | None:
            return StoredInterval.of(found, _since(start)) if cmath.isfinite(found.value) else None

        if study.reference == "analytic":
            value = subject.by_formula(point, parts)
            is_force = get_quantity(study.quantity).is_force
            accuracy = _FORMULA_FORCE_ACCURACY if is_force else _FORMULA_ACCURACY
            return record(Interval(value, accuracy * abs(value)))
        # Unless the study has its own rtol, it starts where every other job does.
        is_usual = study.rtol == default_rtol(study.tol, study.methods)
        first = min(study.rtol, subject.accuracy(study.tol)) if is_usual else study.rtol
        # No cache: a sweep seldom meets a shape twice, and it reports what each solve costs.
        last, _ = settle(
            map(record, subject.references(point, parts, first, cache=False)),
            lambda reference: [assessed(result, reference, study.tol) for result in results],
            enough=lambda reference: (
                not reference or reference.interval.relative_error <= study.rtol
            ),
        )
        if last and not last.interval.is_finite:
            raise ArithmeticError("the FEM could not enclose its value")
        return last


def _since(start: float) -> float:
    return float(f"{time.perf_counter() - start:.3g}")


def _storable(message: str) -> str:
    return message.encode(errors="replace").decode()


def _subject(study: Study, code: OwnCode) -> Subject:
    if not (model := study.model):
        return family_subject(get_family(study.family), study.quantity, overlap=True)
    builder = Builder(code.model or device_named(study.family).build)
    _refuse_if_changed(code.model, builder.method, model.fingerprint)
    parameters = {
        name: Parameter(name, name, (value, value), integer=name in model.whole)
        for name, value in code.spread[0].items()
    }
    is_plain = is_expression(study.quantity) or not model.of_circuits
    quantity = study.quantity if is_plain else "circuit_" + study.quantity
    example = first_system(builder, parameters, code.spread)
    asked = quantity, model.owners, builder.signature.system
    return ModelSubject(study.family, builder, parameters, example, *asked)


def _method(spec: MethodSpec, subject: Subject, functions: Mapping[str, OwnFunction]) -> Method:
    """As a function of (parts, extras)."""
    if spec.kind in ("analytic", "fem"):
        by_fem = partial(subject.by_fem, partial(fem.solve, **spec.options))  # type: ignore[arg-type]
        compute: Callable[..., Any] = by_fem if spec.kind == "fem" else subject.by_formula
        return Method(spec.label, lambda parts, point: compute(point, parts))
    method = resolve(functions.get(spec.label, spec.name))
    _refuse_if_changed(functions.get(spec.label), method, spec.fingerprint)
    return bound(method, spec.convention, **subject.context)[0]


def _refuse_if_changed(source: OwnFunction | None, method: Method, expected: str) -> None:
    if isinstance(source, str) and fingerprint(method.function) != expected:
        raise InputError(f"{source} has changed since the sweep began, or differs on a worker")
