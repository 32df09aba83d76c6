"""Two ways to estimate the error of any quantity at the parts' currents."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from fem.harmonic.adaptivity import fits
from fem.harmonic.excitation import Excitation
from fem.interface import Amplitudes, Array, Estimate
from fem.triangles.design import STEP
from fem.triangles.elements import MAX_ORDER
from meshes.triangles.mesh import TriangleMesh
from meshes.triangles.refinement import refined

Reading = Callable[[Excitation], Amplitudes]
Sizes = Callable[[Amplitudes], Amplitudes]

_MARGIN, _ROUNDING = 2.0, 1e-12
# Errors from corners and from smooth cells can cancel at several degrees in a row. In an impedance
# they cannot, so nothing is taken to be better than this share of the impedances' relative error.
_LEAST = 0.3
# Unknowns that point values may spend on a mesh of their own.
_POINT_DOFS = 150_000


class Estimator(Protocol):
    @property
    def answer(self) -> Excitation: ...

    @property
    def meshes(self) -> set[TriangleMesh]:
        """Those of all the fields that a reading is given."""

    @property
    def last_degrees(self) -> tuple[Excitation, Excitation]:
        """The best field that is known, and that of the next degree on its mesh."""

    @property
    def rtol(self) -> float:
        """What the solve was asked for."""

    @property
    def limit(self) -> str:
        """What keeps the mesh from being finer, and the remedy."""

    @property
    def has_converged(self) -> bool:
        """Whether the impedances meet `rtol`."""

    def for_forces(self, share: float) -> "Estimator | None":
        """A solve to a `share` of the first one's `rtol`, with more layers at contacts, if any is
        to be had."""

    def measure(self, reading: Reading, sizes: Sizes = np.asarray) -> Estimate:
        """The answer's reading. The `sizes` of that reading are those of the terms that it sums."""

    def sharpened(self) -> "Estimator":
        """For point values, which have only half the digits of an impedance on the same mesh."""


@dataclass(frozen=True, eq=False)
class ByDegrees:
    """Compares the answer with its `check`, and with the degree between them.

    Unlike an impedance's, these errors have no sign, so one difference could vanish by accident.
    Both differ from the answer in the far boundary's condition too, so both show that error.
    """

    answer: Excitation
    check: Excitation
    margin: float
    accuracy: float  # of the impedances, relative
    rtol: float
    limit: str
    # Takes the `share` of `for_forces`, and the unknowns that have been spent already.
    tighten: Callable[[float, int], "ByDegrees | None"]

    @property
    def has_converged(self) -> bool:
        return self.accuracy <= self.rtol

    def for_forces(self, share: float) -> "ByDegrees | None":
        return self.tighten(share, self.answer.space.size) if self.has_converged else None

    @property
    def meshes(self) -> set[TriangleMesh]:
        return {self.answer.space.mesh}

    @property
    def last_degrees(self) -> tuple[Excitation, Excitation]:
        return self.answer, self._between

    @cached_property
    def _between(self) -> Excitation:
        degrees = self.answer.space.degree + self.check.space.degree
        return Excitation.on(self.answer.space.mesh, degrees // 2, held=False)

    def measure(self, reading: Reading, sizes: Sizes = np.asarray) -> Estimate:
        value = reading(self.answer)
        spread = np.maximum(*(_distance(value, reading(e)) for e in (self.check, self._between)))
        least = (_ROUNDING + _LEAST * self.accuracy) * _distance(sizes(value), np.zeros(()))
        return Estimate(value, _MARGIN * self.margin * spread + least)

    def sharpened(self) -> "ByDegrees":
        mesh, now = self.answer.space.mesh, max(self.answer.space.degree, self.check.space.degree)
        degree = min(now + STEP, MAX_ORDER)
        for each in (refined(mesh), mesh)[: 1 + (degree > now)]:
            if fits(each, degree, _POINT_DOFS):
                check = Excitation.on(each, degree - STEP, held=False)
                return replace(self, answer=Excitation.on(each, degree), check=check, accuracy=0.0)
        return self


@dataclass(frozen=True, eq=False)
class ByReference:
    """Compares the answer with a `converged` solution on another mesh."""

    answer: Excitation
    converged: ByDegrees
    rtol: float
    limit = "this mesh is too coarse, or its outer boundary too near"
    has_converged = False

    def for_forces(self, share: float) -> None:
        """The answer stays that of its own mesh."""

    @property
    def meshes(self) -> set[TriangleMesh]:
        return {self.answer.space.mesh} | self.converged.meshes

    @property
    def last_degrees(self) -> tuple[Excitation, Excitation]:
        return self.converged.last_degrees

    def measure(self, reading: Reading, sizes: Sizes = np.asarray) -> Estimate:
        value = reading(self.answer)
        return Estimate(value, self.error(value, self.converged.measure(reading, sizes)))

    def sharpened(self) -> "ByReference":
        return self

    @staticmethod
    def error(value: Amplitudes, reference: Estimate) -> Array:
        return 1.2 * _distance(value, reference.value) + reference.error


def _distance(value: Amplitudes, other: Amplitudes) -> Array:
    """Zero where the value is infinite, and NaN where it is undefined."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(value), 0.0, abs(value - other))
