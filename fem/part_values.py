"""Each part's DC resistance, losses by cause and magnetic moment, from a solution."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self, cast

import numpy as np

from coils import Part, System
from coils.system import require_coaxial
from fem.interface import AlternatingField, Amplitudes, Array, DiscreteField, Estimate, MatterField

_ROUNDING = 1e-13
# Gauss's points on each piece of an outline, which spans at most this ratio of radii.
_POINTS, _RATIO = 16, 2.0


class PartValues:
    """Arrays (n,) over the parts, in SI units, each with an estimate of its error."""

    parts: System
    frequency: float | None
    discrete_field: DiscreteField
    inductance_error: Array
    known_without_model_error: Self | None

    if TYPE_CHECKING:

        @property
        def resistance_error(self) -> Array: ...

    @property
    def dc_resistances(self) -> Array:
        """Each part's resistance in Ω to a steady current; zero without a conductivity."""
        return self._dc_resistances.copy()

    @property
    def dc_resistance_errors(self) -> Array:
        """(n,) errors of `dc_resistances`, in Ω."""
        return _ROUNDING * self._dc_resistances

    @property
    def winding_losses(self) -> Array:
        """The share of `losses` in wound sections and solid turns, with skin and proximity loss."""
        return self._by_cause.value[0]

    @property
    def winding_loss_errors(self) -> Array:
        """(n,) errors of `winding_losses`, in W."""
        return self._by_cause.error[0]

    @property
    def eddy_losses(self) -> Array:
        """The share of `losses` from currents induced in bodies and magnets."""
        return self._by_cause.value[1]

    @property
    def eddy_loss_errors(self) -> Array:
        """(n,) errors of `eddy_losses`, in W."""
        return self._by_cause.error[1]

    @property
    def core_losses(self) -> Array:
        """The share of `losses` from loss tangents."""
        return self._by_cause.value[2]

    @property
    def core_loss_errors(self) -> Array:
        """(n,) errors of `core_losses`, in W."""
        return self._by_cause.error[2]

    @property
    def moments(self) -> Amplitudes:
        """Each part's magnetic moment along +z in A·m²: of its currents, driven and induced, and of
        its magnetization. That of an endless body or an applied field is NaN."""
        return self._moments.value

    @property
    def moment_errors(self) -> Array:
        """(n,) errors of `moments`, in A·m²."""
        return self._moments.error

    @property
    def without_model_error(self) -> Self:
        """The same values, with the errors of the mesh alone. `rtol` and `converged` are of those.

        Only wound sections at a frequency have a model, whose error no finer mesh removes.
        """
        return self.known_without_model_error or self

    @property
    def inductance_model_error(self) -> Array:
        """(n, n): the share of `inductance_error` that is due to the model of wound sections."""
        return self.inductance_error - self.without_model_error.inductance_error

    @property
    def resistance_model_error(self) -> Array:
        """(n, n): the same share of `resistance_error`."""
        return self.resistance_error - self.without_model_error.resistance_error

    @cached_property
    def _dc_resistances(self) -> Array:
        return np.array([steady_resistance(part) for part in self.parts])

    @cached_property
    def _moments(self) -> Estimate:
        require_coaxial(self.parts, "a magnetic moment")
        if self.frequency is not None or not self.parts.is_in_air:
            return cast(MatterField, self.discrete_field).moments()
        values = source_moments(self.parts) * [part.current for part in self.parts]
        values[[part.is_endless for part in self.parts]] = np.nan
        return Estimate(values, _ROUNDING * abs(values))

    @cached_property
    def _by_cause(self) -> Estimate:
        if self.frequency is not None:
            return cast(AlternatingField, self.discrete_field).losses_by_cause()
        losses = np.zeros((3, len(self.parts)))
        losses[0] = self._dc_resistances * [part.current**2 for part in self.parts]
        return Estimate(losses, _ROUNDING * losses)


def steady_resistance(part: Part) -> float:
    """∫ J²/σ dV of one ampere, in Ω."""
    if not (part.source.is_current and part.conductivity):
        return 0.0
    # The turns of a part with several outlines are alike.
    if part.source.falls_with_radius:
        each = 2 * math.pi / section_integral(part, -1)
    else:
        each = 2 * math.pi * section_integral(part, 1) / part.outlines[0].area ** 2
    turns = len(part.outlines) * part.source.turns_each**2
    return turns * each / (part.conductivity * part.fill_factor)


def source_moments(parts: Sequence[Part]) -> Array:
    """In m²: the moment of one steady ampere in each part, were it in air."""
    return np.array([_source_moment(part) if part.turns else 0.0 for part in parts])


def _source_moment(part: Part) -> float:
    source, inner, outer = part.source, part.r_inner, part.r_outer
    if not source.is_current:
        return 2 * math.pi * section_integral(part, 1) * source.direction[1] / part.height
    power = -int(source.falls_with_radius)
    if not part.is_rectangle:
        square = section_integral(part, power + 2) / section_integral(part, power)
    elif power and part.width:
        square = part.width * (inner + outer) / (2 * math.log1p(part.width / inner))
    else:
        square = (inner**2 + inner * outer + outer**2) / 3
    return math.pi * square * part.turns


def section_integral(part: Part, power: int) -> float:
    """∫ r^power dr dz over a part's first outline, as −∮ (z − middle)·r^power dr."""
    nodes, weights = np.polynomial.legendre.leggauss(_POINTS)
    outline, total = part.outlines[0], 0.0
    middle = sum(outline.bounds[2:]) / 2
    for edge in outline.edges:
        cuts = np.linspace(0, 1, 2 + int(abs(edge.sweep)))
        while power < 0:  # towards the axis 1/r needs shorter pieces
            r = edge.sample(cuts)[0].real
            split = np.diff(cuts) * edge.length > (_RATIO - 1) * np.minimum(r[1:], r[:-1])
            if not (split := split & (np.diff(cuts) > 1e-15)).any() or not (
                edge.sweep or np.ptp(r)
            ):
                break
            cuts = np.union1d(cuts, (cuts[1:] + cuts[:-1])[split] / 2)
        halves = np.diff(cuts)[:, None] / 2
        place, tangent = edge.sample((cuts[:-1, None] + halves * (nodes + 1)).ravel())
        terms = (middle - place.imag) * place.real**power * tangent.real
        total += float(terms @ (halves * weights).ravel())
    return total
