"""A user's own geometry, or a ready one of the catalogue, as a subject for `check` and `sweep`."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from coils import InputError, Part, System, as_system
from coils.files.text import suggest
from coils.files.text.problems import located
from compare.core.measurands import Measurand
from compare.core.verdicts import Interval
from compare.reporting.document import Axis
from compare.subjects.families import Family, GivenRanges, Parameter, get_family
from compare.subjects.scaling import narrowing, solved
from compare.subjects.subject import Point, Subject
from compare.usercode.calling import Builder, ModelSignature

Build = Callable[[Point], Sequence[Part]]

# Few and fixed, so that checks at different tolerances share their cached answers.
_RTOLS = (1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10)
_ANY = (-1e300, 1e300)
_UNITS = {"current": "A", "conductivity": "S/m", "sigma": "S/m", "freq": "Hz"}
_UNITS |= dict.fromkeys(("permeability", "mu_r", "turns", "layers", "ratio"), "")
_COUNTS = re.compile(r"turns|layers|count|^(n|num|number)(\d|_|$)", re.IGNORECASE)
_LIKE_A_FREQUENCY = re.compile(r"f|omega|freq.*|f_?hz", re.IGNORECASE)


class ModelSubject(Subject):
    """Any quantity of parts that `build` makes of parameters, among which may be `frequency`."""

    samples = 24

    def __init__(
        self, name: str, build: Build, parameters: Mapping[str, Parameter], measurand: Measurand
    ) -> None:
        self.name, self._build, self.parameters, self.measurand = name, build, parameters, measurand
        self.quantity, self.unit = measurand.name, measurand.unit

    @property
    def words(self) -> str:
        return f"{self.measurand.words}, model {self.name}"

    @property
    def shown(self) -> list[str]:
        return [name for name, each in self.parameters.items() if each.is_free] or [
            *self.parameters
        ]

    def axis(self, name: str, log: bool) -> Axis:
        return model_axis(name, log)

    def parts(self, point: Point) -> Sequence[Part]:
        return _system(self._build, self.extras(point))

    def extras(self, point: Point) -> Mapping[str, float]:
        return _values(self.parameters, point)

    def guide(self, point: Point, parts: Sequence[Part]) -> Any:
        system = as_system(parts)
        is_quick = system.is_in_air and system.frequency is None and all(p.windings for p in system)
        return self.by_formula(system) if is_quick else math.nan

    def references(
        self, point: Point, parts: Sequence[Part], accuracy: float, cache: bool = True
    ) -> Iterator[Interval]:
        system = as_system(parts)
        key = (self.measurand, system) if cache else None

        def answer(rtol: float) -> Interval:
            with located(f"the model at {self.where(point)}"):
                return solved(lambda solve: self.measurand.defined(solve, system), rtol, key)

        return narrowing(answer, _RTOLS, accuracy)

    def by_formula(self, parts: Sequence[Part]) -> Any:
        import analytic  # late, so that bad input is refused without the wait

        return self.measurand.interval(analytic.evaluate, as_system(parts)).value

    def by_fem(self, solve: Callable[..., Any], parts: Sequence[Part]) -> Any:
        return self.measurand.interval(solve, as_system(parts)).value


def model_axis(name: str, log: bool) -> Axis:
    """Only of a frequency do we know the unit."""
    return Axis(name, "Hz" if name == "frequency" else None, log)


def model_subject(
    signature: ModelSignature,
    build: Build,
    ranges: GivenRanges,
    quantity: str | None = None,
    part: Any = None,
    meanings: Mapping[str, str] | None = None,
) -> ModelSubject:
    """A parameter without a range keeps the default that the model's function gives it."""
    known = [*signature.names, "frequency"]
    for name in () if signature.takes_any else ranges.keys() - known:
        raise InputError(
            f"the model {signature.name} has no parameter {name!r}"
            f"{suggest(str(name), known) or '.'} It has {', '.join(dict.fromkeys(known))}"
        )
    spans = {**signature.defaults, **ranges}
    if missing := [name for name, span in spans.items() if span is None]:
        options = " ".join(f"--range {name}=LOW:HIGH" for name in missing)
        raise InputError(
            f"the model {signature.name} needs a range or a value for {', '.join(missing)}: add "
            f"{options}, or in Python and in a study give them in `ranges`"
        )
    parameters = {name: _parameter(name, signature, meanings or {}) for name in spans}
    for name, ends in Family(signature.name, (), parameters).ranges(spans).items():
        is_set = ends[0] == ends[1] and type(signature.defaults.get(name)) is int
        counts = _COUNTS.search(name) or (is_set and not isinstance(spans[name], str))
        integer = parameters[name].integer or bool(counts and all(map(float.is_integer, ends)))
        parameters[name] = replace(parameters[name], default=ends, integer=integer)
    example = _example(signature.name, build, parameters)
    if example.frequency is None and any(part.material.is_lossy_at(1.0) for part in example):
        for name in filter(_LIKE_A_FREQUENCY.fullmatch, parameters):
            raise InputError(
                f"the model {signature.name} takes {name}, but its system has no frequency. Call "
                "that parameter `frequency`, or return coils.System(parts, frequency=...)"
            )
    subject = ModelSubject(signature.name, build, parameters, Measurand.of(example, quantity, part))
    subject.example = example
    subject.other_owners = subject.measurand.alternatives(example)
    return subject


def device_named(name: Any) -> Any:
    """The catalogue's ready model of this name, or None for a family of shapes."""
    if name in (None, "loop"):  # a loop is a family for fields only
        return None
    try:
        get_family(name)
    except InputError as error:
        from analytic.catalogue.devices import DEVICES

        if device := DEVICES.get(str(name).strip().lower().replace("_", "-")):
            return device
        hint = suggest(str(name), DEVICES)
        raise InputError(f"{error}. With iron or a frequency: {', '.join(DEVICES)}{hint}") from None
    return None


def device_subject(
    device: Any, ranges: GivenRanges, quantity: str | None = None, part: Any = None
) -> ModelSubject:
    builder = Builder(device.build)
    signature = builder.signature._replace(name=device.name)
    spans, quantity = {**device.ranges, **ranges}, quantity or device.quantity
    subject = partial(model_subject, signature, builder, spans, quantity, meanings=device.meanings)
    if part is None:
        with suppress(InputError):  # the device's own part may not have another quantity
            return subject(device.part)
    return subject(part)


def _parameter(name: str, signature: ModelSignature, meanings: Mapping[str, str]) -> Parameter:
    if name == "frequency":
        return Parameter(name, "the frequency in hertz", _ANY, (0, _ANY[1]), unit="Hz")
    # Nothing tells the unit of a model's parameter, but most that are given with one are lengths.
    unit = next((unit for word, unit in _UNITS.items() if word in name.lower()), "m")
    return Parameter(name, meanings.get(name, name), _ANY, _ANY, name in signature.whole, unit)


def _example(name: str, build: Build, parameters: Mapping[str, Parameter]) -> System:
    """The first system that the model gives along the diagonal of its ranges, or beside it."""
    for number in range(64):
        ends = {n: p.default[number >> k & 1] for k, (n, p) in enumerate(_free_first(parameters))}
        if system := _system(build, _values(parameters, ends)):
            return as_system(system)
    raise InputError(f"the model {name} returns None at every corner of the ranges; narrow them")


def _free_first(parameters: Mapping[str, Parameter]) -> list[tuple[str, Parameter]]:
    return sorted(parameters.items(), key=lambda item: not item[1].is_free)


def _values(parameters: Mapping[str, Parameter], point: Mapping[str, float]) -> dict[str, float]:
    return {n: int(point[n]) if each.integer else point[n] for n, each in parameters.items()}


def _system(build: Build, values: Any) -> Sequence[Part]:
    parts = build(values)
    if parts and "frequency" in values and as_system(parts).frequency != values["frequency"]:
        return as_system(parts).replace(frequency=values["frequency"])
    return parts
