"""Choose the family or model and the quantity for a formula: as stated, or else by its names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from coils import InputError
from coils.arithmetic import Expression
from coils.files.text import units
from compare import usercode
from compare.core.asking import is_expression
from compare.core.quantities import DEFINITIONS, MUTUAL, find_definition, find_quantity
from compare.subjects.catalogue_entries import entry_subject
from compare.subjects.domain import Domain
from compare.subjects.expressions import family_subject
from compare.subjects.families import OF_POSES, Family, GivenRanges, get_family
from compare.subjects.fields import field_family, field_subject, is_field
from compare.subjects.models import device_named, device_subject, model_subject
from compare.subjects.subject import Subject
from compare.usercode import ArgumentMapping, Convention
from compare.usercode.calling import UserCode

_OTHER_QUANTITIES = re.compile(
    r"(?<![a-z])((?:co_?)?energy|flux_linkage|resistance|reactance|impedance|loss|shielding)"
    r"(?![a-z])"
)
_BY_UNIT = {"H": "inductance", "N": "force", "J": "energy", "Wb": "flux_linkage", "W": "loss"}


@dataclass(frozen=True)
class Interpretation:
    """How a formula is to be understood. What is None is assumed."""

    convention: Convention = field(default_factory=Convention)
    family: str | Family | None = None
    quantity: str | None = None
    part: Any = None
    expression: Expression | None = None  # to evaluate in place of the formula as it was written


class UserFormula:
    """A formula that is loaded, with its model if it has one, and the ranges to try it on.

    `command` is the command line, for advice that can be copied.
    """

    def __init__(
        self, code: UserCode, ranges: GivenRanges, overlap: bool = False, command: str = ""
    ) -> None:
        self.code, self.ranges, self.overlap, self.command = code, ranges, overlap, command
        self.method, self.model = code.load()
        self.name, self.entry = self.method.name, self.method.formula

    def subject(self, reading: Interpretation) -> Subject:
        """The shapes and the quantity that it is judged on."""
        family, part, entry = reading.family, reading.part, self.entry
        if self.model and family is not None:
            raise InputError("give a family or a model, not both")
        if family is None and entry and not self.model:
            family = entry.device or None
        device = device_named(family)
        quantity = reading.quantity or self.named_quantity(reading, bool(self.model or device))
        if self.model:
            return model_subject(self.model, self.code.build, self.ranges, quantity, part)
        if device:
            claimed = self._claimed(device_subject(device, {}, quantity, part)) if entry else {}
            return device_subject(device, {**claimed, **self.ranges}, quantity, part)
        if part is not None:
            raise InputError("--part chooses among the parts of a model; give one with --model")
        if family is None and not entry:
            count, has_a_field = parts_named(quantity), names_a_field(quantity)
            asked = reading.convention, quantity, self.name, count, has_a_field
            family = self.code.ask(usercode.default_family, *asked)
        poses = entry.poses if entry else self.code.ask(usercode.poses_taken, reading.convention)
        return self._family_subject(family, quantity, (*poses, *self.ranges))

    def domain(self, reading: Interpretation, subject: Subject) -> tuple[Domain, ArgumentMapping]:
        """Match its arguments for the calls that follow, and hold fixed what it does not take."""
        context = subject.context | {"name": self.name, "command": self.command}
        arguments = self.code.bind(reading.convention, reading.expression, **context)
        if self.model and reading.part is None and subject.other_owners:
            others = ", ".join(subject.other_owners[:20])
            note = f"It is judged as the {subject.words}. With --part it can be that of {others}."
            arguments = replace(arguments, notes=(*arguments.notes, note))
        if not subject.members:  # a model's ranges are part of it
            return Domain(subject, {}), arguments
        arguments.refuse_clashes(self.ranges, known := subject.meanings, self.name)
        fixed = {name: span for name, span in arguments.fixed.items() if name in known}
        return Domain(subject, {**fixed, **self._claimed(subject), **self.ranges}), arguments

    def named_quantity(self, reading: Interpretation, of_a_model: bool) -> str | None:
        """The quantity that the function's name or unit suggests. An expression has no name."""
        if self.entry:
            return self.entry.quantity
        label = self.name.rpartition(":")[2].rpartition(".")[2].lower()
        label = "" if isinstance(self.code.source, Expression) else label
        if not of_a_model:
            found = self.code.ask(usercode.default_quantity, reading.convention, self.name)
            return found or _quantity_in(label, self.name)
        by_unit = (
            each for si, each in _BY_UNIT.items() if units.measures(reading.convention.unit, si)
        )
        quantity = _quantity_in(label.replace("pull", "force"), self.name) or next(by_unit, None)
        kind = re.search("mutual|incremental|secant", label)
        return f"{kind[0]}_inductance" if kind and quantity in (None, "inductance") else quantity

    def _family_subject(self, name: Any, quantity: str | None, varied: Sequence[str]) -> Subject:
        entry = self.entry
        if entry and (defined := entry_subject(entry, name, self.overlap)):
            return defined
        if is_field(quantity):
            return field_subject(name or "thick", quantity)
        if name is None and entry and entry.applies_to:
            is_pair = entry.quantity in get_family("misaligned-pair").quantities
            name = entry.applies_to[0] + "-pair" * is_pair
        is_a_loop = name == "loop" and names_a_field(quantity)
        family = field_family(name) if is_a_loop else get_family(name or "thick")
        kinds = {member.removeprefix("ring-") for member in family.members}
        if entry and not kinds <= set(entry.applies_to):
            raise InputError(
                f"{self.name} applies to {', '.join(entry.applies_to) or 'no part'}, "
                f"not to {family.name}"
            )
        return family_subject(family.posed(varied), quantity, self.overlap)

    def _claimed(self, subject: Subject) -> GivenRanges:
        """The default ranges, cut down to those that a catalogue formula's source claims."""
        ranges = {}
        claims = self.entry.claimed_range if self.entry else {}
        for name in claims.keys() & subject.parameters.keys():
            (start, end), parameter = claims[name], subject.parameters[name]
            low, high = max(start, parameter.default[0]), min(end, parameter.default[1])
            if low > high or (low == high and parameter.is_free):  # two decades outside the default
                is_above = start >= high
                low = start if is_above else max(start, end / 100)
                high = min(end, 100 * start) if is_above else end
            ranges[name] = (low, min(high, parameter.limits[1]))
        return ranges


def parts_named(quantity: str | None) -> int | None:
    """2 if a quantity needs a pair, as one that names the part b does. Otherwise None.

    >>> [parts_named(each) for each in ("Fz(b)", "k", "Fz(a)", "Bz(0, 0)")]
    [2, 2, None, None]
    """
    words = re.findall(r"\w+", str(quantity))
    if any(row and row.name in OF_POSES for row in map(find_quantity, [*words, str(quantity)])):
        return 2
    if not (is_expression(quantity) or find_definition(str(quantity))):
        return None
    definitions = [
        DEFINITIONS[name] for name in map(find_definition, [*words, str(quantity)]) if name
    ]
    words += [word for each in definitions for word in re.findall(r"\w+", each.steady)]
    return 2 if any(word == "b" or word.lower() in MUTUAL for word in words) else None


def names_a_field(quantity: str | None) -> bool:
    """Whether an expression holds a field at a point, which even a loop has."""
    rows = map(find_quantity, re.findall(r"(\w+)\s*\(", quantity or ""))
    return any(row and row.owner == "point" for row in rows)


def _quantity_in(label: str, name: str) -> str | None:
    """The quantity in a function's name. "Brute force" is a method and no quantity."""
    words = re.sub(r"brute_?force|(en|rein)force", "", label)
    if "torque" in words or re.search("lateral_?force", words):
        return "torque_y" if "torque" in words else "force_x"
    if "force" in words and "induct" in words:
        raise InputError(f"{name} could give a force or an inductance; say which with --quantity")
    if "force" in words or "induct" in words:
        return "force" if "force" in words else "inductance"
    found = _OTHER_QUANTITIES.search(words)  # a family has none of these, and then says so
    return found[1] if found else None
