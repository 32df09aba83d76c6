"""A pair of a family, of which the second part is shifted or tilted."""

from collections.abc import Sequence
from typing import Any

from coils import Part
from compare.core.questions import Solve
from compare.core.verdicts import Interval
from compare.subjects.families import Family
from compare.subjects.measured import MeasuredSubject
from compare.subjects.subject import Point


class PosedSubject(MeasuredSubject):
    """Its values pass through zero, which symmetry may make exact, so each is read in place."""

    def __init__(self, family: Family, quantity: str, overlap: bool = False) -> None:
        super().__init__(family, quantity, overlap)
        self.samples = 8 if family.needs_triangles else 48

    def measure(self, solve: Solve, parts: Sequence[Part], point: Point) -> Interval:
        return self.question(point, parts).reference(solve)

    def by_formula(self, point: Point, parts: Sequence[Part]) -> Any:
        return self.guide(point, parts).value
