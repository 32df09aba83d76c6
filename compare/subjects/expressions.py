"""An expression such as k(a, b) or Bz(0, 0) over a family of shapes."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from coils import Part, System
from compare.core.asking import ask, is_expression
from compare.core.ladder import Ladder, first_accuracy
from compare.core.quantities import find_definition, find_quantity
from compare.core.questions import Constant, Question, Solve
from compare.core.verdicts import Interval
from compare.subjects.families import OF_POSES, Family
from compare.subjects.measured import MeasuredSubject
from compare.subjects.posed import PosedSubject
from compare.subjects.subject import FamilySubject, Point


def family_subject(family: Family, quantity: str | None, overlap: bool = False) -> FamilySubject:
    """For one of the family's own quantities, or for any expression in its parts a and b."""
    rows = map(find_quantity, re.findall(r"\w+", str(quantity).replace("-", "_")))
    if quantity == "torque" or any(row and row.name in OF_POSES for row in rows):
        family = family.posed(["tilt_towards"])  # a coaxial pair has none of these
    if quantity and (is_expression(quantity) or find_definition(quantity)):
        return ExpressionSubject(family, quantity, overlap)
    return (PosedSubject if family.is_posed else FamilySubject)(
        family, family.quantity(quantity), overlap
    )


class ExpressionSubject(MeasuredSubject):
    """The parts are a and b, z is measured from the centre of a, and `size` is its mean radius."""

    def __init__(self, family: Family, expression: str, overlap: bool = False) -> None:
        super().__init__(family, " ".join(expression.split()), overlap)
        self.samples = 8 if family.needs_triangles else 40
        middle = {name: each.middle for name, each in {**self.parameters, **self.placement}.items()}
        example = self.question(middle | {"size": 1.0}, self.example)
        self.row, self.unit, self.is_complex = None, example.unit, example.is_complex
        self.needs_currents = example.needs_currents

    def question(self, point: Point, parts: Sequence[Part]) -> Question:
        known = {**self.parameters, **self.placement}
        system = System(replace(part, name=name) for part, name in zip(parts, "ab", strict=False))
        parameters = {
            name: Constant(float(x), known[name].unit) for name, x in point.items() if name in known
        }
        for name in parameters.keys() & {"tilt", "tilt_towards"}:  # for sines and cosines
            parameters[name] = Constant(math.radians(point[name]))
        centre = (system[0].z_min + system[0].z_max) / 2
        return ask(self.quantity, system, parameters=parameters, origin=centre, first=True)

    def measure(self, solve: Solve, parts: Sequence[Part], point: Point) -> Interval:
        return self.question(point, parts).reference(solve)

    def references(
        self, point: Point, parts: Sequence[Part], accuracy: float, cache: bool = True
    ) -> Iterator[Interval]:
        return Ladder.towards(System(parts), accuracy).answers(self.question(point, parts), cache)

    def accuracy(self, tol: float) -> float:
        return first_accuracy(System(self.example), tol)

    def by_formula(self, point: Point, parts: Sequence[Part]) -> Any:
        return self.guide(point, parts).value
