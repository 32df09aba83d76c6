"""A user's own geometry, or a ready one of the catalogue, as a subject for `check` and `sweep`."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, cast

from coils import InputError, Part, System, as_system
from coils.files.text import suggest
from coils.files.text.problems import located
from compare.core.asking import ask, is_expression, quantity_in_words
from compare.core.dimensions import Unit
from compare.core.ladder import Ladder
from compare.core.names import Names, Which, listed
from compare.core.quantities import find_definition, key_of_quantity
from compare.core.questions import Constant, Question
from compare.core.verdicts import Interval
from compare.reporting.document import Axis
from compare.subjects.families import Family, GivenRanges, Parameter, get_family
from compare.subjects.subject import Point, Subject
from compare.usercode.calling import Builder, ModelSignature
from compare.usercode.methods import as_values
from compare.usercode.system_models import SystemModel

Build = Callable[[Point], Sequence[Part]]

_ANY = (-1e300, 1e300)
_UNITS = {"current": "A", "conductivity": "S/m", "sigma": "S/m", "freq": "Hz"}
_UNITS |= dict.fromkeys(("permeability", "mu_r", "turns", "layers", "ratio"), "")
_COUNTS = re.compile(r"turns|layers|count|^(n|num|number)(\d|_|$)", re.IGNORECASE)
_LIKE_A_FREQUENCY = re.compile(r"f|omega|freq.*|f_?hz", re.IGNORECASE)


class ModelSubject(Subject):
    """Any quantity of parts that `build` makes of parameters, among which may be `frequency`."""

    samples = 24

    def __init__(
        self,
        name: str,
        build: Build,
        parameters: Mapping[str, Parameter],
        example: System,
        quantity: str | None = None,
        part: Which = None,
        system: SystemModel | None = None,
    ) -> None:
        """By default it is the inductance, or the impedance, of the first part that has one.

        A model that is a `system` or its file tells the units of its parameters, and more of them.
        """
        self.name, self._build, self.parameters, self.example = name, build, parameters, example
        self._system, self._last = system, ({"": 0.0}, cast(Sequence[Part], ()))
        self._units = {name: system.setting(name).unit for name in parameters} if system else {}
        asked = quantity or ("inductance" if example.frequency is None else "impedance")
        lows = {name: each.default[0] for name, each in parameters.items()}
        found = ask(asked, example, part, parameters=self._constants(lows), first=True)
        self.unit, self.is_complex = found.unit, found.is_complex
        self.needs_currents = found.needs_currents
        self.is_expression = is_expression(asked)
        self.of_circuits = all(term.quantity.owner == "circuits" for term in found.terms)
        if self.is_expression:
            self.quantity, self.owners = found.text, tuple(map(str, listed(part)))
            return
        key = key_of_quantity(asked).removeprefix("circuit_")
        self.quantity = find_definition(key) or {"force": "axial_force"}.get(key, key)
        # By name, since a model may have more parts at another point.
        self.owners = found.owners if found.terms[0].quantity.rank else ()
        self.other_owners = _other_owners(found, example)

    @property
    def what(self) -> str:
        """The quantity and what has it, such as "mutual inductance of p and s"."""
        quantity = quantity_in_words(self.quantity)
        owners = "circuit " * self.of_circuits + " and ".join(dict.fromkeys(self.owners))
        return f"{quantity} of {owners}" if self.owners else quantity

    @property
    def words(self) -> str:
        return f"{self.what}, model {self.name}"

    def asked(self, quantity: str, part: Which = None) -> "ModelSubject":
        """The same model and ranges, for another quantity."""
        model = self.name, self._build, self.parameters, as_system(self.example)
        return ModelSubject(*model, quantity, part, self._system)

    def question(self, point: Point, parts: Sequence[Part]) -> Question:
        text = "circuit_" * (self.of_circuits and not self.is_expression) + self.quantity
        constants = self._constants(_values(self.parameters, point))
        return ask(text, as_system(parts), self.owners, parameters=constants, first=True)

    def _constants(self, values: Mapping[str, float]) -> dict[str, Constant]:
        counts = {name: "" for name, each in self.parameters.items() if each.integer}
        units = {**counts, **self._units}
        return {name: Constant(float(x), units.get(name)) for name, x in values.items()}

    @property
    def shown(self) -> list[str]:
        return [name for name, each in self.parameters.items() if each.is_free] or [
            *self.parameters
        ]

    def axis(self, name: str, log: bool) -> Axis:
        return Axis(name, self._units[name], log) if name in self._units else model_axis(name, log)

    def parts(self, point: Point) -> Sequence[Part]:
        values = _values(self.parameters, point)
        if not self._system or (last := self._last)[0] != values:  # a file is slow to read
            self._last = last = values, _system(self._build, values)
        return last[1]

    def why_none(self, point: Point) -> str:
        """Why there are no parts at a point."""
        try:
            if self._system:
                self._system.at(_values(self.parameters, point))
        except InputError as error:
            return str(error)
        return "the model has no such shape"

    def extras(self, point: Point) -> Mapping[str, float]:
        values = _values(self.parameters, point)
        if not self._system:
            return values
        system = as_system(self.parts(point) or self.example)
        known = {name: each.value for name, each in system.parameters.items()}
        known |= {} if system.frequency is None else {"frequency": system.frequency}
        return known | {key: values[name] for key, name in self._keys.items()} | values

    @property
    def context(self) -> dict[str, Any]:
        if not self._system:
            return super().context
        known = {name: each.unit for name, each in self._system.parameters.items()} | self._units
        known |= {} if as_system(self.example).frequency is None else {"frequency": "Hz"}
        known |= {key: self._units[name] for key, name in self._keys.items()}
        if not known:
            raise InputError(
                f"{self.name} has no [parameters]; name what changes, as in --vary PART.KEY=VALUES"
            )
        return super().context | {"parameters": {name: x or "1" for name, x in known.items()}}

    @property
    def _keys(self) -> dict[str, str]:
        """A formula may call `plunger.shift_z` just `shift_z`, if no other name ends so."""
        names = {*self.parameters, *(self._system.parameters if self._system else ())}
        keys = Counter(name.rpartition(".")[2] for name in names)
        found = {name.rpartition(".")[2]: name for name in self.parameters if "." in name}
        return {key: name for key, name in found.items() if keys[key] == 1}

    def __getstate__(self) -> dict[str, Any]:
        """A worker only solves, and the user's function may live in another process."""
        return vars(self) | ({} if self._system else {"_build": None})

    def guide(self, point: Point, parts: Sequence[Part]) -> Any:
        system = as_system(parts)
        is_quick = system.is_in_air and system.frequency is None and all(p.windings for p in system)
        return self.by_formula(point, system) if is_quick else math.nan

    def references(
        self, point: Point, parts: Sequence[Part], accuracy: float, cache: bool = True
    ) -> Iterator[Interval]:
        with located(f"the model at {self.where(point)}"):
            ladder = Ladder.towards(as_system(parts), accuracy)
            yield from ladder.answers(self.question(point, parts), cache)

    def by_formula(self, point: Point, parts: Sequence[Part]) -> Any:
        import analytic  # late, so that bad input is refused without the wait

        return self.by_fem(analytic.evaluate, point, parts)


def _other_owners(question: Question, system: System) -> list[str]:
    """The other parts, circuits and groups that have the same quantity."""
    row, names = question.terms[0].quantity, Names(system)
    if row.owner != "parts":
        return []
    found = [names.labels[k] for k in row.members(system)]
    found += system.circuits if row.of_circuits else ()
    found += system.groups if row.is_force else ()
    return [name for name in dict.fromkeys(found) if name not in question.owners]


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
    for name in ranges:
        model_parameter_unit(signature, name)
    build = Builder(signature.system) if signature.system else build  # it needs no worker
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
    example = _example(signature, build, parameters)
    if (
        example.frequency is None
        and not signature.system
        and any(part.material.is_lossy_at(1.0) for part in example)
    ):
        for name in filter(_LIKE_A_FREQUENCY.fullmatch, parameters):
            raise InputError(
                f"the model {signature.name} takes {name}, but its system has no frequency. Call "
                "that parameter `frequency`, or return coils.System(parts, frequency=...)"
            )
    return ModelSubject(
        signature.name, build, parameters, example, quantity, part, signature.system
    )


def model_parameter_unit(signature: ModelSignature, name: str) -> Unit:
    """The SI unit of a parameter, or None if nothing tells it. An unknown name is refused."""
    if signature.system:
        return signature.system.setting(str(name)).unit
    known = [*signature.names, "frequency"]
    if not (signature.takes_any or name in known):
        raise InputError(
            f"the model {signature.name} has no parameter {name!r}"
            f"{suggest(str(name), known) or '.'} It has {', '.join(dict.fromkeys(known))}"
        )
    return "Hz" if name == "frequency" else None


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
    if signature.system:
        return Parameter(name, name, _ANY, _ANY, unit=signature.system.setting(name).unit)
    # Nothing tells the unit of a model's parameter, but most that are given with one are lengths.
    unit = next((unit for word, unit in _UNITS.items() if word in name.lower()), "m")
    return Parameter(name, meanings.get(name, name), _ANY, _ANY, name in signature.whole, unit)


def _example(
    signature: ModelSignature, build: Build, parameters: Mapping[str, Parameter]
) -> System:
    """The first system that the model gives at a corner of its ranges, or along their diagonal."""
    ordered = _free_first(parameters)
    corners = [
        {name: each.default[number >> k & 1] for k, (name, each) in enumerate(ordered)}
        for number in range(min(64, 2 ** sum(each.is_free for each in parameters.values())))
    ]
    inside = [
        {name: x.default[0] + (x.default[1] - x.default[0]) * k / 8 for name, x in ordered}
        for k in range(1, 8 * (len(corners) > 1))
    ]
    faults = []
    for point in corners + inside:
        try:
            if system := _system(build, _values(parameters, point)):
                return as_system(system)
        except InputError as error:
            faults.append(error)
    if faults:
        raise faults[0]
    if signature.system:
        with located(f"the model {signature.name} has no parts at {as_values(corners[0])}"):
            signature.system.at(corners[0])
    raise InputError(
        f"the model {signature.name} returns None at every corner of the ranges, such as "
        f"{as_values(corners[0])}; narrow them"
    )


def first_system(
    build: Build, parameters: Mapping[str, Parameter], points: Iterable[Point]
) -> System:
    """The system at the first of these points at which the model gives one."""
    for point in points:
        with suppress(InputError):
            if system := _system(build, _values(parameters, point)):
                return as_system(system)
    raise InputError("the model gives no parts at any point that was tried; narrow the ranges")


def _free_first(parameters: Mapping[str, Parameter]) -> list[tuple[str, Parameter]]:
    return sorted(parameters.items(), key=lambda item: not item[1].is_free)


def _values(parameters: Mapping[str, Parameter], point: Mapping[str, float]) -> dict[str, float]:
    return {n: int(point[n]) if each.integer else point[n] for n, each in parameters.items()}


def _system(build: Build, values: Any) -> Sequence[Part]:
    parts = build(values)
    if parts and "frequency" in values and as_system(parts).frequency != values["frequency"]:
        return as_system(parts).replace(frequency=values["frequency"])
    return parts
