"""The [ranges] of a study's definition."""

import warnings
from collections.abc import Iterable, Mapping, Sized
from numbers import Real
from typing import Any

from coils import InputError, Notice
from coils.files.text import suggest
from coils.files.text.problems import located
from coils.limits import MAX_SWEEP_CASES, check_limit
from compare.subjects.families import Family, Parameter
from compare.sweeping import entries
from compare.sweeping.study import Listed, Range, Sobol, Spaced

# Neither is 1, so that a wrong power of size or turns shows. A power of two scales exactly.
_SIZE = Parameter("size", "the first part's mean radius in metres", (0.125, 0.125), unit="m")
_TURNS = Parameter("turns", "the number of turns", (10, 10))

_COMPANIONS = {"linear": ["count"], "log": ["count"], "sobol": ["scale"], "values": []}
_FORMS = (
    "write a number, a list, { linear = [low, high], count = N }, "
    "{ log = [low, high], count = N } or { sobol = [low, high] }"
)


def study_parameters(family: Family) -> dict[str, Parameter]:
    """The family's own parameters, then those that turn a shape into real parts."""
    parameters = {**family.parameters, "size": _SIZE}
    if not all(member.endswith("magnet") for member in family.members):
        parameters.setdefault("turns", _TURNS)
    return parameters


def parse_ranges(
    given: Any, name_of_family: str, parameters: Mapping[str, Parameter], study_keys: Iterable[str]
) -> dict[str, Range]:
    """A range for every parameter, in the family's order. With none `given`, sample them all."""
    if given is None:
        free = {name: each.default for name, each in parameters.items() if each.is_free}
        scales = {name: "log" if low > 0 else "linear" for name, (low, _) in free.items()}
        given = {name: {"sobol": free[name], "scale": scales[name]} for name in free}
    if not isinstance(given, Mapping):
        raise InputError(f"ranges: must be a table, [ranges], of {', '.join(parameters)}")
    for name in given:
        if name in study_keys:
            raise InputError(f"ranges.{name}: is not a range; move its line above [ranges]")
        if name not in parameters:
            raise InputError(
                f"ranges.{name}: the family {name_of_family!r} has no such parameter"
                f"{suggest(str(name), parameters) or '.'} It has {', '.join(parameters)}"
            )
    ranges = {}
    for name, parameter in parameters.items():
        with located(f"ranges.{name}"):
            usual = parameter.middle if parameter.is_free else parameter.default[0]
            ranges[name] = _parse_range(given.get(name, usual), parameter)
    return ranges


def rough_ranges(given: Any) -> dict[str, Any]:
    """The ends of each range, or its first value if it has units, before a model is known."""
    rough = {}
    for name, span in given.items() if isinstance(given, Mapping) else ():
        forms = [span[form] for form in _COMPANIONS if isinstance(span, Mapping) and form in span]
        rough[name] = values = forms[0] if forms else span
        if _is_list(values) and len(values):
            are_numbers = all(isinstance(value, Real) for value in values)
            rough[name] = (min(values), max(values)) if are_numbers else values[0]
    return rough


def _parse_range(given: Any, parameter: Parameter) -> Range:
    if not isinstance(given, Mapping):
        listed = _listed(given, parameter)
        if listed.count == 2:
            warnings.warn(
                f"{parameter.name} takes just the two values listed; for all between them, write "
                "{ linear = [low, high], count = N }, or to confirm, { values = [a, b] }",
                Notice,
                stacklevel=2,
            )
        return listed
    entries.table(given, [*_COMPANIONS, "count", "scale"])
    forms = [form for form in _COMPANIONS if form in given]
    if len(forms) != 1:
        raise InputError(_FORMS)
    form = forms[0]
    if strays := sorted(given.keys() - {form, *_COMPANIONS[form]}):
        hint = "; `samples`, above [ranges], counts the Sobol points" if form == "sobol" else ""
        raise InputError(f"{strays[0]} does not go with {form}{hint}")
    if form == "values":
        return _listed(given[form], parameter)
    scale = entries.field(given, "scale", lambda s: entries.choice(s, ("log", "linear")), "log")
    log = form != "linear" and scale == "log"
    low, high = _ends(given[form], parameter)
    if log and low <= 0:
        remedy = 'scale = "linear"' if form == "sobol" else "a linear range"
        raise InputError(f"a logarithmic range cannot start at 0; use {remedy}")
    if form == "sobol":
        return Sobol(low, high, log, parameter.integer)
    if "count" not in given:
        raise InputError(f"say how many values, as in {{ {form} = [{low}, {high}], count = 10 }}")
    spaced = Spaced(low, high, log, entries.field(given, "count", lambda n: entries.whole(n, 2)))
    return _whole_values(spaced) if parameter.integer else spaced


def _listed(given: Any, parameter: Parameter) -> Listed:
    values = given if _is_list(given) else [given]
    if not len(values):
        raise InputError(f"the list is empty; {_FORMS}")
    check_limit(len(values), MAX_SWEEP_CASES, "sweep cases")
    return Listed(tuple(dict.fromkeys(_value(value, parameter) for value in values)))


def _ends(given: Any, parameter: Parameter) -> tuple[float, float]:
    if not _is_list(given) or len(given) != 2:
        raise InputError(f"{entries.shown(given)} is not a pair of ends, [low, high]")
    low, high = (_value(end, parameter) for end in given)
    if low >= high:
        raise InputError(f"the low end, {low:g}, must be below the high end, {high:g}")
    return low, high


def _value(given: Any, parameter: Parameter) -> float:
    has_unit = parameter.unit and isinstance(given, str)
    return parameter.checked(given if has_unit else entries.number(given))


def _is_list(given: Any) -> bool:
    is_scalar = isinstance(given, str | bytes | Mapping) or getattr(given, "ndim", 1) == 0
    return isinstance(given, Sized) and not is_scalar


def _whole_values(spaced: Spaced) -> Listed:
    available = int(spaced.high - spaced.low) + 1
    if spaced.count > available:
        raise InputError(f"count: there are only {available:,} whole numbers in this range")
    rounded = (float(round(spaced.value(index))) for index in range(spaced.count))
    return Listed(tuple(dict.fromkeys(rounded)))
