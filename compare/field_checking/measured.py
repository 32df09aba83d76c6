"""A family whose value is read from a solution of the very parts that the formula gets."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import analytic
import fem
from coils import Part
from compare.cache import remembered
from compare.subjects import FamilySubject, Point
from compare.verdicts import Interval

# Gives a `fem.Solution` or an `analytic.Evaluation`, which use the same names.
Solve = Callable[[Sequence[Part]], Any]

# Few and fixed, so that checks at different tolerances share their cached answers.
_GRID_RTOLS = (1e-6, 1e-9, 1e-12)
_TRIANGLE_RTOLS = (1e-5, 1e-7, 1e-9)


class MeasuredSubject(FamilySubject):
    """The FEM judges by `measure`, and the formulas guide the search by the same."""

    @abstractmethod
    def measure(self, solve: Solve, parts: Sequence[Part], point: Point) -> Interval:
        """The true value, by either method."""

    def guide(self, point: Point, parts: Sequence[Part]) -> Any:
        return self.measure(analytic.evaluate, parts, point).value

    def accuracy(self, tol: float) -> float:
        return tol / 100

    def references(
        self, point: Point, parts: Sequence[Part], accuracy: float, cache: bool = True
    ) -> Iterator[Interval]:
        def solved(rtol: float) -> list[Any]:
            found = self.measure(partial(fem.solve, rtol=rtol), parts, point)
            return [found.value, found.error, found.is_bound, found.floor]

        rtols, best = _TRIANGLE_RTOLS if self.family.needs_triangles else _GRID_RTOLS, None
        for rtol in [rtol for rtol in rtols if rtol <= accuracy * (1 + 1e-9)] or rtols[-1:]:
            key = repr((fem.SOLVER_VERSION, self.words, rtol, parts, self.extras(point)))
            found = Interval(*(remembered(key, partial(solved, rtol)) if cache else solved(rtol)))
            if best is None or found.relative_error < best.relative_error:
                yield (best := found)

    def exactly_placed(self, point: Point, ranges: Any, tol: float) -> Point:
        return point
