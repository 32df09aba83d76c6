"""A family whose reference is solved for the formula's actual parts, without rescaling."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

from coils import Part, System
from compare.core.ladder import Ladder
from compare.core.questions import Solve, Solved
from compare.core.verdicts import Interval
from compare.subjects.subject import FamilySubject, Point


class MeasuredSubject(FamilySubject):
    """The FEM judges by `measure`, and the formulas guide the search by the same."""

    @abstractmethod
    def measure(self, solve: Solve, parts: Sequence[Part], point: Point) -> Interval:
        """The true value, by either method."""

    def guide(self, point: Point, parts: Sequence[Part]) -> Any:
        import analytic  # late, so that bad input is refused without the wait

        return self.measure(Solved(analytic.evaluate), parts, point)

    def accuracy(self, tol: float) -> float:
        return tol / 100

    def references(
        self, point: Point, parts: Sequence[Part], accuracy: float, cache: bool = True
    ) -> Iterator[Interval]:
        key = (self.words, parts, self.extras(point)) if cache else None
        ladder = Ladder.towards(System(parts), accuracy)
        return ladder.references(lambda solve: self.measure(solve, parts, point), key)

    def exactly_placed(self, point: Point, ranges: Any, tol: float) -> Point:
        return point
