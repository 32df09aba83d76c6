"""If a formula disagrees, test whether it was meant for another family, quantity or syntax.

Whatever the user did not state was assumed: the family, the quantity, the part that an argument
belongs to, or the formula's language. Each other plausible reading is tried at a few points. One
that fits gives no verdict: it raises an InputError with the command that checks it.
"""

import math
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import combinations, islice, permutations, product
from statistics import median
from typing import Any, NamedTuple

from coils import InputError, Part, System, as_system
from coils.arithmetic import Expression
from compare.core.asking import ask, is_expression
from compare.core.dimensions import Unit, are_alike
from compare.core.ladder import Ladder, Rung
from compare.core.names import Names
from compare.core.quantities import DEFINITIONS, find_quantity
from compare.core.questions import Question
from compare.core.ratios import worse_ratio
from compare.core.verdicts import Interval, Scalar
from compare.subjects.choosing import Interpretation, UserFormula, names_a_field, parts_named
from compare.subjects.domain import Domain
from compare.subjects.families import get_family
from compare.subjects.fields import field_family, is_field
from compare.subjects.models import ModelSubject
from compare.subjects.subject import Point, Subject
from compare.usercode.calling import UserCode
from compare.usercode.inference import plausible_calls
from compare.usercode.methods import Outcome
from compare.usercode.results import FIELDS
from compare.usercode.silence import silenced

_ENERGY = "L(a) * I(a)^2 / 2"
# Of one part, and of a pair.
_OF_A_FAMILY = {
    1: ("self_inductance", "radial_force", "Bz(0, 0)", "Hz(0, 0)", _ENERGY),
    2: ("mutual_inductance", "axial_force", "Fz(b)", "k(a, b)", "L(a) + L(b) + 2*M(a, b)"),
}
_OF_A_POSED_PAIR = ("force_x", "Fx(b)", "torque_y", "Ty(b)")
# Of a model, beside those in DEFINITIONS: of its windings, and of any part or group.
_OF_WINDINGS = (
    *("L({a})", "M({a}, {b})", "Z({a})", "Z({a}, {b})", "R({a})", "X({a})", "abs(Z({a}))"),
    *("incremental_inductance({a})", "real(dZ({a}))", "imag(dZ({a}))", "dZ({a}) / air(X({a}))"),
    *("Z({a}) / air(X({a}))", "L({a}) / air(L({a}))", "R({a}) / dc(R({a}))", "Fr({a})"),
    *("Bz(0, 0)", "Hz(0, 0)"),
)
_OF_ANY_PART = ("Fz({a})", "loss({a})")
# At 1 A these are the inductance and half of it, so they would excuse a wrong factor of 2.
_LIKE_THE_INDUCTANCE = ("flux_linkage({a})", "energy", "coenergy")
_MOST_OWNERS, _MOST_IN_PAIRS = 40, 6

_POINTS_OF_A_FAMILY, _POINTS_OF_A_MODEL, _POINTS_FOR_A_HINT = 32, 3, 8
_RTOLS = (1e-2, 1e-4, 1e-6, 1e-8)
_CLOSE = 0.1  # an error that is worth a hint, though it misses the tolerance
_MARGIN = 3  # how many times closer than the assumed reading another must come
# A misreading shows all over the ranges. A fault in less of them than this is the formula's own.
_LEAST_SHARE = 0.2
_LEAST_SECONDS, _UNCOUNTED = 3.0, 4


class _Candidate(NamedTuple):
    reading: Interpretation
    how: str = ""  # its language, in words


class _CoarseReferences:
    """The FEM's values for many questions, with one solve of each system for all of them."""

    def __init__(self, tol: float) -> None:
        self._tol, self._rungs = tol, [Rung(Ladder(rtol), rtol) for rtol in _RTOLS]

    def error(self, value: Scalar, question: Question) -> float | None:
        """The relative error of `value`, or None where there is nothing to compare it with."""
        if value.imag and not question.is_complex:
            return math.inf
        for rung in self._rungs:
            true = self._reference(question, rung)
            if (error := _error(value, true)) is None:
                return None
            is_near = abs(value - true.value) <= abs(true.half_width) + _CLOSE * abs(true.value)
            if not is_near:
                return error
            if true.resolution <= max(self._tol, error) / _MARGIN:
                break
        return max(error or 0.0, true.resolution)

    def _reference(self, question: Question, rung: Rung) -> Interval:
        key = "reading", question.key
        return next(rung.ladder.references(lambda _: question.reference(rung), key))


def quantities_of(system: System) -> list[str]:
    """The quantities that a formula or a table for this system may give, as expressions.

    >>> from coils import Coil
    >>> found = quantities_of(System([Coil(1, 2, 0, 1, name="p"), Coil(1, 2, 2, 3, name="s")]))
    >>> {"L(s)", "Fz(p)", "k(p, s)", "leakage(s, p)"} <= set(found)
    True
    """
    defined = [name + ("({a}, {b})" if parts_named(name) else "({a})") for name in DEFINITIONS]
    at_one_ampere = system.is_linear and all(abs(p.current) in (0, 1) for p in system if p.turns)
    forms = [*_OF_WINDINGS[:2], *defined, *_OF_WINDINGS[2:], *_OF_ANY_PART]
    forms += [f"{name}({{a}})" for name in ("Fx", "Fy", "Tx", "Ty", "Tz") if system.is_posed]
    forms += [] if at_one_ampere else _LIKE_THE_INDUCTANCE
    return list(dict.fromkeys(text for form in forms for text in _of_each_owner(form, system)))


def fitting_quantity(
    claims: Sequence[tuple[Sequence[Part], Scalar]],
    tol: float,
    unit: Unit = None,
    *,
    in_a_family: bool = False,
) -> str | None:
    """A quantity that has these values, as a text for `--quantity`, if there is a plausible one.

    Args:
        claims: A few systems of one model, each with the value claimed for it in SI units.
        tol: The relative error allowed.
        unit: The SI unit of the values, if it is known.
        in_a_family: Whether they are one part or a pair of a family, and so are called a and b.

    Examples:
        >>> from coils import Coil
        >>> import analytic
        >>> pair = [Coil(1, 2, 0, 1, name="p"), Coil(2, 3, 2, 3, name="s")]
        >>> fitting_quantity([(pair, analytic.self_inductance(pair[1]))], tol=1e-3)
        'L(s)'
    """

    def question(text: str, parts: Sequence[Part]) -> Question:
        if not in_a_family:
            return ask(text, as_system(parts))
        named = System(replace(part, name=name) for part, name in zip(parts, "ab", strict=False))
        return ask(text, named, origin=(named[0].z_min + named[0].z_max) / 2, first=True)

    first, references = as_system(claims[0][0]), _CoarseReferences(tol)
    for text in _OF_A_FAMILY[len(first)] if in_a_family else quantities_of(first):
        is_suspect = text == _ENERGY and first[0].current == 1
        with suppress(InputError), silenced():
            if are_alike(unit, question(text, first).known_unit) and not is_suspect:
                errors = (references.error(x, question(text, parts)) for parts, x in claims)
                if max(_until_hopeless(errors, tol, 0), default=math.inf) <= tol:
                    return text
    return None


def refuse_misreading(
    formula: UserFormula,
    given: Interpretation,
    tol: float,
    assumed: Subject | None = None,
    errors: Sequence[float] = (),
    worst: Point | None = None,
    seconds: float = 0.0,
) -> str | None:
    """Raise an InputError if the formula is right when it is read otherwise than was assumed.

    Args:
        given: What the user stated.
        assumed: What it was judged on, unless not even that could be settled.
        errors: Its relative errors there. There are none if it could not be called.
        worst: The point of the largest of them.
        seconds: The CPU time to spend, if that is more than a few seconds.

    Returns:
        A hint, if another reading comes much closer without meeting `tol`.
    """
    is_widespread = sum(error > tol for error in errors) >= _LEAST_SHARE * len(errors)
    if formula.entry or not is_widespread or (formula.model and not assumed):
        return None
    search, hints = _Search(formula, given, tol, assumed, worst), []
    with silenced():
        if errors and not search.fails_again():
            return None
        for candidate in _in_time(search.candidates(), formula.code, max(seconds, _LEAST_SECONDS)):
            try:
                subject, found = search.errors(candidate.reading)
            except InputError:  # no such quantity here, or not with these arguments
                continue
            # Where only the arguments' meanings were missing, the usual advice is enough.
            if not found or (not errors and assumed and subject.words == assumed.words):
                continue
            words = f"{subject.words}{f'; with {candidate.how}' * bool(candidate.how)}"
            command = _command(formula.command, given, candidate.reading)
            if max(found) <= min(tol, max(errors, default=math.inf) / _MARGIN):
                was = "gave no value as it was first read, but "
                if assumed and errors:
                    was = f"does not fit what was assumed ({assumed.words}), but "
                raise InputError(
                    f"{formula.name} {was}fits another reading ({words}) at the {len(found)} "
                    f"point{'s' * (len(found) > 1)} tried, so it was not judged. To check it as "
                    f"that:\n{command}\nOtherwise say what is meant, with --quantity, --family or "
                    "--arg."
                )
            if errors and median(found) <= min(_CLOSE, median(errors) / _MARGIN):
                hints.append((median(found), words, command))
    if not hints:
        return None
    error, words, command = min(hints)
    return (
        f"It comes closer under another reading ({words}), with errors of about {error:.1g}. If "
        f"that is what it is for, check it so:\n{command}"
    )


class _Search:
    """The readings of one formula, and its errors under each."""

    def __init__(
        self,
        formula: UserFormula,
        given: Interpretation,
        tol: float,
        assumed: Subject | None,
        worst: Point | None,
    ) -> None:
        self._formula, self._given, self._tol = formula, given, tol
        self._assumed, self._worst = assumed, worst
        self._references = _CoarseReferences(tol)
        self._outcomes: dict[str, Outcome] = {}  # many quantities are tried for one value
        self._parts: dict[str, Sequence[Part]] = {}
        self._unit: Unit = None
        with suppress(InputError):
            is_model = isinstance(assumed, ModelSubject)
            if assumed and not given.quantity and formula.named_quantity(given, is_model):
                self._unit = formula.subject(given).unit  # as the function's name tells

    def fails_again(self) -> bool:
        """Whether the worst error repeats. If not, any reading like the assumed one would fit."""
        assert self._assumed
        with suppress(InputError):
            domain, _ = self._formula.domain(self._given, self._assumed)
            error = self._error(self._given, self._assumed, next(self._points(domain, 1)))
            return error is None or error > self._tol
        return False

    def candidates(self) -> list[_Candidate]:
        """Those that depart least from what was assumed come first."""
        given, source = self._given, self._formula.code.source
        languages = [("", None), *(source.alternatives() if isinstance(source, Expression) else ())]
        is_model = isinstance(self._assumed, ModelSubject)
        readings = [given, *(self._of_a_model() if is_model else self._of_a_family())]
        found = [
            _Candidate(replace(reading, expression=expression), how)
            for reading, (how, expression) in product(readings, languages)
        ]
        return sorted(found[1:], key=lambda each: len(each.reading.convention.args))

    def errors(self, reading: Interpretation) -> tuple[Subject, list[float]]:
        """The relative errors at a few points, or none if this is no plausible reading."""
        formula, assumed = self._formula, self._assumed
        if isinstance(assumed, ModelSubject) and reading.quantity:
            subject: Subject = assumed.asked(reading.quantity, reading.part)
        else:
            subject = formula.subject(reading)
        if subject.unit and not are_alike(self._unit, subject.unit):
            return subject, []
        domain, arguments = formula.domain(reading, subject)
        at_one_ampere = domain.ranges.get("current") == (1, 1)
        is_suspect = at_one_ampere and reading.quantity == _ENERGY
        # On the axis alone, Bz says more exactly what B would.
        is_vague = "place" in arguments.fixed and "component" in subject.parameters
        if reading.quantity != self._given.quantity and (is_suspect or is_vague):
            return subject, []
        if arguments.ignored and not (assumed and assumed.name == subject.name):
            return subject, []
        count = _POINTS_OF_A_FAMILY if subject.members else _POINTS_OF_A_MODEL
        errors = (self._error(reading, subject, point) for point in self._points(domain, count))
        found = _until_hopeless(errors, self._tol, count // 10)
        return subject, list(islice(found, count))

    def _points(self, domain: Domain, count: int) -> Iterator[Point]:
        middle, assumed = domain.point([0.5] * len(domain.axes)), self._assumed
        points = [middle, *map(domain.point, domain.spread(4 * count))]
        if self._worst and assumed and assumed.name == domain.subject.name:
            ranges = domain.ranges.items()
            worst = {n: min(max(self._worst.get(n, middle[n]), a), b) for n, (a, b) in ranges}
            points.insert(0, worst)
        return iter({tuple(point.values()): point for point in points}.values())

    def _error(self, reading: Interpretation, subject: Subject, point: Point) -> float | None:
        place = repr((subject.name, subject.members and subject.quantity, point))
        if place not in self._parts:
            self._parts[place] = subject.parts(point)
        if not (parts := self._parts[place]):
            return None
        unit = reading.convention.unit and subject.unit
        key = repr((place, reading.convention, reading.expression, unit, subject.is_complex))
        if key not in self._outcomes:
            self._outcomes[key] = self._formula.code.evaluate(parts, subject.extras(point))
        if (outcome := self._outcomes[key]).problem:
            return math.inf
        if isinstance(subject, ModelSubject):
            return self._references.error(outcome.value, subject.question(point, parts))
        true = subject.guide(point, parts)
        return _error(outcome.value, true if isinstance(true, Interval) else Interval(true, 0.0))

    def _of_a_model(self) -> Iterator[Interpretation]:
        given, subject = self._given, self._assumed
        assert isinstance(subject, ModelSubject)
        texts: Iterable[str] = ()
        if not given.quantity:
            texts = quantities_of(as_system(subject.example))
            if given.part is not None:  # without their owners, they are those of --part
                owned = (re.subn(r"(?<=\w)\((?:[^\W\d][\w, ]*|\"[^()]*)\)", "", t) for t in texts)
                texts = dict.fromkeys(text for text, count in owned if count)
        elif given.part is None and not is_expression(given.quantity) and subject.owners:
            row = find_quantity(subject.quantity)
            name = row.symbol if row and row.symbol and len(set(subject.owners)) == 1 else None
            owners = "({a}, {b})" if len(set(subject.owners)) == 2 else "({a})"
            texts = _of_each_owner((name or subject.quantity) + owners, as_system(subject.example))
        return (replace(given, quantity=text) for text in texts)

    def _of_a_family(self) -> Iterator[Interpretation]:
        given, members = self._given, None
        if given.family is not None:
            try:
                family = (
                    field_family("loop") if given.family == "loop" else get_family(given.family)
                )
            except InputError:
                return
            members = family.members
        asked = [(n, each) for n, listing in _OF_A_FAMILY.items() for each in listing]
        asked += [(1, each) for each in FIELDS]
        if self._assumed and "tilt_towards" in self._assumed.parameters:
            asked += [(2, each) for each in _OF_A_POSED_PAIR]
        if given.quantity:
            asked = [
                (n, given.quantity) for n in _OF_A_FAMILY if n >= (parts_named(given.quantity) or 1)
            ]
        flat = [] if members else self._flat_families()

        @cache
        def calls(*kind: Any) -> list[tuple[str, dict[str, str]]]:
            with suppress(InputError):
                return self._formula.code.ask(plausible_calls, given.convention, *kind, members)
            return []

        for count, quantity in asked:
            if members and count != len(members):
                continue
            found = [*calls(count, is_field(quantity), names_a_field(quantity))]
            found += [(name, {}) for name in flat if count == 1]
            for name, args in found:
                convention = replace(given.convention, args={**given.convention.args, **args})
                yield Interpretation(convention, given.family or name, quantity)

    def _flat_families(self) -> list[str]:
        """Of a function of one part: the sheet if it ignores the width, and so on."""
        subject, worst = self._assumed, self._worst
        if not (subject and worst and subject.name == "thick"):
            return []
        point = worst | {"width": 0.5, "height": 1.0}
        if not (parts := subject.parts(point)):
            return []
        coil: Any = parts[0]
        r, z = (coil.r_inner + coil.r_outer) / 2, (coil.z_min + coil.z_max) / 2

        def is_unchanged(**edges: float) -> bool:
            before, after = (
                self._formula.code.evaluate([each], subject.extras(point)).value
                for each in (coil, replace(coil, **edges))
            )
            return bool(abs(after - before) <= 1e-9 * abs(before))

        radii = (r, coil.r_inner, coil.r_outer)
        no_width = any(is_unchanged(r_inner=each, r_outer=each) for each in radii)
        no_height = is_unchanged(z_min=z, z_max=z)
        return ["loop"] * (no_width and no_height) or ["sheet"] * no_width + [
            "disk",
            "bitter-disk",
        ] * no_height


def _in_time(candidates: list[_Candidate], code: UserCode, seconds: float) -> Iterator[_Candidate]:
    """The slowest few do not count: they compile a closed form, or solve for all the others."""
    costs: list[float] = []
    for candidate in candidates:
        if code.is_exhausted or sum(sorted(costs)[:-_UNCOUNTED]) > seconds:
            return
        start = code.cpu_time
        yield candidate
        costs.append(code.cpu_time - start)


def _of_each_owner(form: str, system: System) -> list[str]:
    """`form` with each part, circuit or group, or each two of them, for {a} and {b}."""
    names = Names(system)
    owners: dict[frozenset[int], str] = {}  # one name for each set of parts
    row = find_quantity(form.partition("(")[0])
    # Circuits and groups come first, since a formula is seldom for one turn among many.
    for index in [*range(len(system), len(names.labels)), *range(len(system))]:
        if (row and row.of_bodies) or all(system[k].turns for k in names.members(index)):
            label = names.labels[index]
            label = label if label.isidentifier() else f'"{label}"'
            owners.setdefault(frozenset(names.members(index)), label)
    if "{b}" not in form:
        return [form.format(a=label) for label in islice(owners.values(), _MOST_OWNERS)]
    choose = combinations if row and not row.is_force else permutations
    pairs = choose(islice(owners, _MOST_IN_PAIRS), 2)
    return [form.format(a=owners[a], b=owners[b]) for a, b in pairs if not a & b]


def _error(value: Scalar, true: Interval) -> float | None:
    """None where the truth tells nothing: it is infinite, zero, or a value over itself."""
    if not true.is_finite or true.value in (0, 1):
        return None
    return abs(worse_ratio(value, true) - 1)


def _until_hopeless(errors: Iterable[float | None], tol: float, spare: int) -> Iterator[float]:
    """Stops at one more large error than `spare`, or when they are good only for a hint."""
    worst, count = 0.0, 0
    for number, error in enumerate(errors):
        if error is None:
            if number >= 3 * (spare + 1) and not count:
                return
            continue
        yield error
        worst, count, spare = max(worst, error), count + 1, spare - (error > max(tol, _CLOSE))
        if spare < 0 or (worst > tol and count >= _POINTS_FOR_A_HINT):
            return


def _command(typed: str, given: Interpretation, other: Interpretation) -> str:
    """The command as it was typed with the options of `other`, or those alone."""
    args = {n: x for n, x in other.convention.args.items() if n not in given.convention.args}
    options = {
        "formula": other.expression and other.expression.text,
        "family": other.family != given.family and other.family,
        "quantity": other.quantity != given.quantity and other.quantity,
    }
    changed = {name: str(value) for name, value in options.items() if value}
    kept = shlex.split(with_options(typed, changed))
    kept += [word for name, meaning in args.items() for word in ("--arg", f"{name}={meaning}")]
    if typed:
        return f"  {shlex.join(kept)}"
    keywords = [
        f"Expression({x!r})" if n == "formula" else f"{n}={x!r}" for n, x in changed.items()
    ]
    keywords += [f"args={dict(other.convention.args)!r}"] * bool(args)
    return f"  {shlex.join(kept)}\nor in Python\n  {', '.join(keywords)}"


def with_options(command: str, options: Mapping[str, str]) -> str:
    """The command line with these options in place of any that it has by their names.

    >>> with_options("coilcheck check --tol 1 f.py:f", {"tol": "2", "quantity": "L(a)"})
    "coilcheck check f.py:f --tol 2 --quantity 'L(a)'"
    """
    words, kept = iter(shlex.split(command)), []
    for word in words:
        if not (word.startswith("--") and word[2:].partition("=")[0] in options):
            kept.append(word)
        elif "=" not in word:
            next(words, None)
    return shlex.join([*kept, *(x for name, text in options.items() for x in (f"--{name}", text))])
