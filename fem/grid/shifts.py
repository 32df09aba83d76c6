"""The quadrature that turns the Kronecker sum into independent problems along r and z.

In the eigenvectors of the two axes, the inverse of Kr⊗Mz + Mr⊗Kz is 1/(λ + μ). For λ, μ > 0,

    1/(λ + μ) = (2/π) ∫₀^∞ Re 1/(λ + iω) · Re 1/(μ + iω) dω,

and the same holds with Im for Re. The factors on the right are banded solves, so the eigenvectors
are never needed. A rule with a small *relative* error for every λ and μ changes every energy by
at most that relative error.
"""

import math
from dataclasses import dataclass

import numpy as np

from fem.grid.ports import Complex
from fem.interface import Array
from meshes.grid import Grid

_BATCH_NUMBERS = 2_000_000


@dataclass(frozen=True)
class Shifts:
    """1/(λ + μ) = Σ weights · Re 1/(λ + radial) · Re 1/(μ + axial), to a relative `error`."""

    radial: Complex
    axial: Complex
    weights: Array
    error: float

    def batches(self, grid: Grid, most: int = _BATCH_NUMBERS) -> list["Shifts"]:
        """This rule in pieces small enough for the work arrays of all the cells of an axis."""
        size = max(min(_BATCH_NUMBERS // (grid.longest_axis * (grid.order + 8)), most), 4)
        pieces = (slice(start, start + size) for start in range(0, self.weights.size, size))
        return [Shifts(self.radial[k], self.axial[k], self.weights[k], self.error) for k in pieces]


def shift_rule(lowest: float, highest: float, error: float, strict: bool = True) -> Shifts:
    """The rule for `lowest` ≤ λ ≤ `highest` and 0 ≤ μ ≤ `highest`.

    A response that is constant in ω counts as a mode with an infinite eigenvalue, and the form with
    Re holds for it too. Unless `strict`, the rule ends sooner and gives the highest modes only a
    few digits. That will do for an estimate, since they carry less than the discretisation error,
    and it avoids the largest ω, at which rounding is magnified.

    >>> rule = shift_rule(1.0, 1e9, 1e-10)
    >>> terms = rule.weights * (1 / (3 + rule.radial)).real * (1 / (5 + rule.axial)).real
    >>> round(float(terms.sum()), 10)
    0.125
    """
    # An axial eigenvalue may be zero. The offset moves half of the lowest radial eigenvalue to the
    # axial problem, which keeps both definite and leaves λ + μ as it is. With ω = offset·sinh t,
    # every pole lies π/2 from the real t axis, so the midpoint rule's error is of the order
    # exp(−π²/step). The logarithm allows for the larger factor that a double pole brings.
    offset = lowest / 2
    decay = math.log(1 / error)
    step = math.pi**2 / (decay + math.log(3 * (decay + 6) ** 2))
    top = 2 * highest / (error if strict else max(error, 1e-3)) ** (1 / 3)
    t = step * (np.arange(math.ceil(math.asinh(top / offset) / step) + 1) + 0.5)
    weights = 2 / math.pi * step * offset * np.cosh(t)
    weights[-1] /= -math.expm1(-step)  # the terms that are left out form a geometric series
    frequencies = 1j * offset * np.sinh(t)
    return Shifts(frequencies - offset, frequencies + offset, weights, error)


def shifts_for(grid: Grid, error: float, strict: bool) -> Shifts:
    """The rule that covers every eigenvalue of a grid."""
    # No radial eigenvalue lies below (2.4048/radius)², the first of a disk. The highest follows
    # from the inverse inequality for polynomials, with room for the weight 1/r.
    narrowest = min(grid.radial.widths.min(), grid.axial.widths.min())
    highest = 4 * (grid.order + 2) ** 4 / narrowest**2
    return shift_rule(5 / grid.radial.widths.sum() ** 2, highest, error, strict)
