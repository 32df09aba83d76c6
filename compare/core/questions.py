"""A quantity of a given system, and how to evaluate it from either method's solution.

A `Term` is one value that the methods give, and a `Derived` question is arithmetic on others.
`compare.core.asking` makes them from a user's words.
"""

import cmath
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any, Generic, Self, TypeVar

import numpy as np

from coils import InputError, Part, System, as_system
from coils.arithmetic import Operand
from coils.arithmetic.functions import FUNCTIONS, Operation, power
from compare.core.dimensions import Unit, unit_of
from compare.core.propagation import propagated
from compare.core.quantities import PhysicalQuantity, check_number
from compare.core.values import SystemValues, Where, peak_in_words
from compare.core.verdicts import Interval, Scalar

Solve = Callable[[Sequence[Part]], SystemValues]  # a method, such as `analytic.evaluate`
SECANT = "With this B-H curve, L and M are secant inductances, λ/I, and not incremental ones."

Values = TypeVar("Values", bound=SystemValues)


class Solved(Generic[Values]):
    """A method that solves each system once, however many values are read from it."""

    def __init__(self, solve: Callable[[System], Values]) -> None:
        self._solve = solve
        self._known: list[tuple[System, Values]] = []

    @staticmethod
    def of(known: Iterable[tuple[System, Values]]) -> "Solved[Values]":
        """Of systems that are solved already, and of no others."""
        pairs = list(known)
        return Solved(lambda system: next(x for each, x in pairs if _is_same(each, system)))

    def __call__(self, parts: Part | Iterable[Part]) -> Values:
        system = as_system(parts)
        if (found := self.get(system)) is None:
            self._known.append((system, found := self._solve(system)))
        return found

    def __iter__(self) -> Iterator[Values]:
        return (values for _, values in self._known)

    def get(self, system: System) -> Values | None:
        """The values of this system, if it has been solved."""
        return next((values for known, values in self._known if _is_same(known, system)), None)


@dataclass(frozen=True)
class Question(Operand):
    """One number that is asked of a system."""

    text: str = field(default="", kw_only=True)  # as the user wrote it, if that is no table's name

    @property
    @abstractmethod
    def known_unit(self) -> Unit: ...

    @property
    @abstractmethod
    def terms(self) -> tuple["Term", ...]: ...

    @property
    @abstractmethod
    def is_complex(self) -> bool: ...

    @abstractmethod
    def interval(self, solve: Solve) -> Interval:
        """The value and error by a method, with NaN where it is not defined."""

    @abstractmethod
    def reference(self, solve: Solve, found: Interval | None = None) -> Interval:
        """What a value is judged against: the `interval`, if that was not `found` already.

        Where symmetry makes the value zero it is exactly that, with a scale as its floor.
        """

    def scale(self, solve: Solve) -> Scalar:
        """The size that the value would have if nothing in the system cancelled."""
        sizes = [max(abs(each.value), each.floor) for each in self.reference(solve).components]
        return complex(*sizes) if len(sizes) == 2 else sizes[0]

    @property
    def name(self) -> str:
        """The quantity's name in the table, or the expression. It heads a row of results."""
        return self.text

    @property
    def unit(self) -> str:
        return self.known_unit or ""

    @property
    def owners(self) -> tuple[str, ...]:
        """The parts, circuits, groups or points that it names."""
        named = (term.owners for term in self.terms if term.quantity.owner != "system")
        return tuple(dict.fromkeys(name for names in named for name in names))

    @property
    def label(self) -> str:
        """For a sentence, such as "the mutual inductance of A and B"."""
        return self.text

    @property
    def is_derivative(self) -> bool:
        """Whether it rests on a force or a field, which converge more slowly than an energy."""
        return any(term.quantity.is_derivative for term in self.terms)

    @property
    def needs_currents(self) -> bool:
        """Whether any of its terms depends on the currents in a linear system."""
        return any((term.quantity.powers or (0, 1))[1] for term in self.terms)

    @property
    def is_impedance(self) -> bool:
        """Whether its real and imaginary parts are each judged at their own size."""
        return all(term.quantity.is_impedance for term in self.terms if term.is_complex)

    @property
    def key(self) -> object:
        """All that its value depends on, in a form whose repr is the same in every process."""
        return self.named("")

    def named(self, text: str) -> Self:
        return replace(self, text=text)

    def check_number(self, is_complex: bool) -> None:
        """Refuse a real number for a complex one: it could be the modulus or the real part."""
        hertz = max((term.system.frequency or 0.0 for term in self.terms), default=0.0)
        check_number(self.label, is_complex, self.is_complex, hertz)

    @classmethod
    def apply(cls, function: Operation, operands: Sequence[Any]) -> "Question":
        given = tuple(
            x if isinstance(x, Question) else Constant(x, None if x == 0 else "") for x in operands
        )
        numbers = [each.value if isinstance(each, Constant) else None for each in given]
        exponent = numbers[1] if function is power and isinstance(numbers[1], float) else None
        unit = unit_of(function, [each.known_unit for each in given], exponent)
        if None in numbers:
            return Derived(function, given, unit, _gives_a_complex_number(function, given))
        try:
            return Constant(function(*numbers), unit)
        except (ArithmeticError, ValueError, TypeError) as error:
            raise InputError(f"a constant part of it has no value ({error})") from None


@dataclass(frozen=True)
class Term(Question):
    """A quantity of the table, for these parts or at this point of this system."""

    system: System
    quantity: PhysicalQuantity
    where: Where = ()
    labels: tuple[str, ...] | None = field(
        default=None, repr=False
    )  # of `where`, if they are at hand

    @property
    def known_unit(self) -> Unit:
        return self.quantity.unit

    @property
    def terms(self) -> tuple["Term", ...]:
        return (self,)

    @property
    def is_complex(self) -> bool:
        if self.quantity.is_given:
            return self.system.frequency is not None and any(p.phase for p in self.system)
        return self.quantity.is_phasor and self.system.frequency is not None

    @property
    def name(self) -> str:
        return self.text or self.quantity.name

    @property
    def owners(self) -> tuple[str, ...]:
        return self.labels or self.quantity.labels(self.system, self.where)

    @property
    def label(self) -> str:
        quantity, words = self.quantity, self.quantity.words
        names = list(dict.fromkeys(self.owners))
        if self.text:
            return self.text
        if quantity.owner == "point":
            return f"{words if len(words) <= 2 else 'the ' + words} at {', '.join(names)}"
        if quantity.owner == "system":
            return f"the {words}"
        if quantity.is_force:
            return f"the {words.removeprefix('pair ')} on {' from '.join(names)}"
        if quantity.is_minimum and (quantity.symbol or len(names) == 2):
            words = ("self-" if len(names) == 1 else "mutual ") + words
        return f"the {words} of {' and '.join(names)}"

    def interval(self, solve: Solve) -> Interval:
        return self.quantity.interval(solve(self.system), self.where)

    def reference(self, solve: Solve, found: Interval | None = None) -> Interval:
        return self.quantity.reference(solve(self.system), self.where, found)

    def scale(self, solve: Solve) -> Scalar:
        return self.quantity.scale_at(solve(self.system), self.where)


@dataclass(frozen=True)
class Constant(Question):
    """A number in an expression, in SI units."""

    value: Scalar
    given_unit: Unit = ""

    @property
    def known_unit(self) -> Unit:
        return self.given_unit

    @property
    def terms(self) -> tuple[Term, ...]:
        return ()

    @property
    def is_complex(self) -> bool:
        return isinstance(self.value, complex)

    def interval(self, solve: Solve) -> Interval:
        return Interval(self.value, 0.0, is_bound=True)

    def reference(self, solve: Solve, found: Interval | None = None) -> Interval:
        return self.interval(solve)


@dataclass(frozen=True)
class Derived(Question):
    """A function of other questions."""

    function: Operation
    operands: tuple[Question, ...]
    derived_unit: Unit
    gives_complex: bool

    @property
    def known_unit(self) -> Unit:
        return self.derived_unit

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple(term for each in self.operands for term in each.terms)

    @property
    def is_complex(self) -> bool:
        return self.gives_complex

    @property
    def key(self) -> object:
        names = (name for name, (function, *_) in FUNCTIONS.items() if function is self.function)
        return next(names, self.function.__name__), [each.key for each in self.operands]

    def interval(self, solve: Solve) -> Interval:
        return propagated(self.function, [each.interval(solve) for each in self.operands])

    def reference(self, solve: Solve, found: Interval | None = None) -> Interval:
        operands = [each.reference(solve) for each in self.operands]
        result = replace(propagated(self.function, operands), doubt=found.doubt if found else None)
        if not result.is_exactly_zero:
            return result.with_floor(self.is_impedance)
        # Its scale is what it would be if its zeros had their own scales.
        sized = [Interval(abs(x.floor), 0.0) if x.is_exactly_zero else x for x in operands]
        size = abs(propagated(self.function, sized).value) or max(abs(x.floor) for x in operands)
        return replace(result, is_bound=True, floor=size if cmath.isfinite(size) else 0.0)


def intervals(questions: Sequence[Question], solve: Solve) -> list[Interval]:
    """The `interval` of each. A field is computed for all of its points at once."""
    found: dict[int, Interval] = {}
    fields: dict[tuple[int, str], dict[int, Term]] = defaultdict(dict)
    for k, each in enumerate(questions):
        if isinstance(each, Term) and each.quantity.owner == "point":
            fields[id(each.system), each.quantity.name][k] = each
    for terms in fields.values():
        first, points = next(iter(terms.values())), [term.where for term in terms.values()]
        arrays = first.quantity.arrays(solve(first.system), *np.transpose(points))
        found |= zip(terms, map(Interval, *(each.tolist() for each in arrays)), strict=True)
    return [found.get(k) or each.interval(solve) for k, each in enumerate(questions)]


def remarks(questions: Iterable[Question], solve: Solve) -> list[str]:
    """What must be said beside these values, such as where a peak lies."""
    terms = [term for each in questions for term in each.terms]
    found = [peak_in_words(solve(x.system), x.where[0]) for x in terms if x.quantity.is_peak]
    is_secant = any(x.quantity.is_secant and not x.system.is_linear for x in terms)
    return list(dict.fromkeys([*found, *[SECANT] * is_secant]))


def systems_of(questions: Iterable[Question]) -> list[System]:
    """Those that must be solved to answer these."""
    found: list[System] = []
    for system in {id(t.system): t.system for each in questions for t in each.terms}.values():
        found += [] if any(_is_same(system, other) for other in found) else [system]
    return found


def _is_same(a: System, b: System) -> bool:
    """As tuples, systems are equal whatever their frequencies and walls."""
    settings = attrgetter("frequency", "enclosure", "parallel")
    return a is b or (a == b and settings(a) == settings(b))


def defined(question: Question, solve: Solve) -> Interval:
    """The `reference`, or an InputError with the method's reason where there is no such value."""
    found = question.reference(solve)
    if cmath.isnan(found.value):
        notes = dict.fromkeys(note for term in question.terms for note in solve(term.system).notes)
        notes |= dict.fromkeys(remarks([question], solve))
        raise InputError(" ".join([f"{question.label} is not defined.", *notes]))
    return found


def _gives_a_complex_number(function: Operation, operands: Sequence[Question]) -> bool:
    if not any(each.is_complex for each in operands):
        return False
    try:
        tried = function(*(0.5 + 0.25j if each.is_complex else 0.5 for each in operands))
    except (TypeError, ValueError):
        raise InputError("a function in it needs a real number; use real, imag or abs") from None
    return isinstance(tried, complex)
