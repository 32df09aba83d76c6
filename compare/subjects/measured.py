"""A family whose value is read from a solution of the very parts that the formula gets."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from coils import Part
from compare.core.verdicts import Interval
from compare.subjects.scaling import Solve, narrowing, solved
from compare.subjects.subject import FamilySubject, Point

# Few and fixed, so that checks at different tolerances share their cached answers.
_GRID_RTOLS = (1e-6, 1e-9, 1e-12)
_TRIANGLE_RTOLS = (1e-5, 1e-7, 1e-9)


class MeasuredSubject(FamilySubject):
    """The FEM judges by `measure`, and the formulas guide the search by the same."""

    @abstractmethod
    def measure(self, solve: Solve, parts: Sequence[Part], point: Point) -> Interval:
        """The true value, by either method."""

    def guide(self, point: Point, parts: Sequence[Part]) -> Any:
        import analytic  # late, so that bad input is refused without the wait

        return self.measure(analytic.evaluate, parts, point)

    def accuracy(self, tol: float) -> float:
        return tol / 100

    def references(
        self, point: Point, parts: Sequence[Part], accuracy: float, cache: bool = True
    ) -> Iterator[Interval]:
        key = (self.words, parts, self.extras(point)) if cache else None
        answer = partial(solved, lambda solve: self.measure(solve, parts, point), key=key)
        rtols = _TRIANGLE_RTOLS if self.family.needs_triangles else _GRID_RTOLS
        return narrowing(answer, rtols, accuracy)

    def exactly_placed(self, point: Point, ranges: Any, tol: float) -> Point:
        return point
