"""What a formula is judged on: as the caller says, or else as the formula itself suggests."""

import re
from dataclasses import replace
from typing import Any

from coils import InputError
from coils.files.text import units
from compare import usercode
from compare.subjects.catalogue_entries import entry_subject
from compare.subjects.domain import Domain
from compare.subjects.expressions import family_subject
from compare.subjects.families import Family, GivenRanges, get_family
from compare.subjects.fields import field_subject, is_field
from compare.subjects.models import device_named, device_subject, model_subject
from compare.subjects.subject import Subject
from compare.usercode.calling import UserCode
from compare.usercode.methods import Method

_OTHER_QUANTITIES = re.compile(
    r"(?<![a-z])((?:co_?)?energy|flux_linkage|resistance|reactance|impedance|loss|shielding)"
    r"(?![a-z])"
)
_BY_UNIT = {"H": "inductance", "N": "force", "J": "energy", "Wb": "flux_linkage", "W": "loss"}


def chosen_domain(
    code: UserCode,
    convention: usercode.Convention,
    family: Any,
    quantity: str | None,
    ranges: GivenRanges,
    part: Any,
    overlap: bool,
    command: str,
) -> tuple[str, Domain, Any]:
    """The formula's name, its domain, and how its arguments were read."""
    method, model = code.load()
    formula = method.formula
    if model and family is not None:
        raise InputError("give a family or a model, not both")
    if family is None and formula and not model:
        family = formula.device or None
    device = device_named(family)
    if formula:
        quantity = quantity or formula.quantity
    elif model or device:
        quantity = quantity or _quantity_of_a_model(method.name, convention.unit)
    else:
        quantity = quantity or code.ask(usercode.default_quantity, convention, method.name)
        quantity = quantity or _quantity_in_the_name(method.name)
    subject: Subject
    if model:
        subject = model_subject(model, code.build, ranges, quantity, part)
    elif device:
        usual = device_subject(device, {}, quantity, part) if formula else None
        claimed = _claimed_ranges(method, usual) if usual else {}
        subject = device_subject(device, {**claimed, **ranges}, quantity, part)
    elif part is not None:
        raise InputError("--part chooses among the parts of a model; give one with --model")
    else:
        if family is None and not formula:
            family = code.ask(usercode.default_family, convention, quantity, method.name)
        subject = _family_subject(method, family, quantity, overlap)
        ranges = {**_claimed_ranges(method, subject), **ranges}
    context = subject.context | {"name": method.name, "command": command}
    arguments = code.bind(convention, **context)
    if model and part is None and subject.other_owners:
        others = ", ".join(subject.other_owners[:20])
        note = f"It is judged as the {subject.words}. With --part it can be that of {others}."
        arguments = replace(arguments, notes=(*arguments.notes, note))
    known = {**subject.parameters, **subject.placement}
    unseen = {name: span for name, span in arguments.fixed.items() if name in known}
    return method.name, Domain(subject, {} if model or device else {**unseen, **ranges}), arguments


def _quantity_in_the_name(name: str) -> str | None:
    """The quantity that the function is called for. "Brute force" is a method and no quantity."""
    words = re.sub(r"brute_?force|(en|rein)force", "", re.split("[:.]", name)[-1].lower())
    if "force" in words and "induct" in words:
        raise InputError(f"{name} could give a force or an inductance; say which with --quantity")
    if "force" in words or "induct" in words:
        return "force" if "force" in words else "inductance"
    found = _OTHER_QUANTITIES.search(words)  # a family has none of these, and then says so
    return found[1] if found else None


def _quantity_of_a_model(name: str, unit: str | None) -> str | None:
    """By the function's name, or else by its unit. An expression has no name."""
    label = name.rpartition(":")[2].rpartition(".")[2].lower()
    label = label.replace("pull", "force") if label.isidentifier() else ""
    by_unit = (quantity for si, quantity in _BY_UNIT.items() if units.measures(unit, si))
    quantity = _quantity_in_the_name(label) or next(by_unit, None)
    kind = re.search("mutual|incremental|secant", label)
    return f"{kind[0]}_inductance" if kind and quantity in (None, "inductance") else quantity


def _family_subject(method: Method, name: Any, quantity: str | None, overlap: bool) -> Subject:
    formula = method.formula
    if formula and (defined := entry_subject(formula, name, overlap)):
        return defined
    if is_field(quantity):
        return field_subject(name or "thick", quantity)
    if name is None and formula and formula.applies_to:
        is_pair = formula.quantity in get_family("pair").quantities
        name = formula.applies_to[0] + "-pair" * is_pair
    family: Family = get_family(name or "thick")
    kinds = {member.removeprefix("ring-") for member in family.members}
    if formula and not kinds <= set(formula.applies_to):
        raise InputError(
            f"{method.name} applies to {', '.join(formula.applies_to) or 'no part'}, "
            f"not to {family.name}"
        )
    return family_subject(family, quantity, overlap)


def _claimed_ranges(method: Method, subject: Subject) -> GivenRanges:
    """The default ranges, cut down to those that a catalogue formula's source claims."""
    ranges = {}
    claims = method.formula.claimed_range if method.formula else {}
    for name in claims.keys() & subject.parameters.keys():
        (start, end), parameter = claims[name], subject.parameters[name]
        low, high = max(start, parameter.default[0]), min(end, parameter.default[1])
        if low > high or (low == high and parameter.is_free):  # two decades outside the default
            low, high = (
                (start, min(end, 100 * start)) if start >= high else (max(start, end / 100), end)
            )
        ranges[name] = (low, min(high, parameter.limits[1]))
    return ranges
