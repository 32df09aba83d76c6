"""A system's values and errors by formulas, with the attribute names of `fem.Solution`."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic import air
from analytic.applied import with_distant_loop
from analytic.coupling import checked_system
from analytic.kernels.rows import Array
from analytic.methods import choose_method
from analytic.methods.in_air import TEN_DIGITS, TWELVE_DIGITS, Estimated, Values
from analytic.resistance import steady_resistance
from coils import Part, System
from coils.arguments import field_points
from coils.circuits import circuit_weights
from coils.frames import without_pose
from coils.loads import Loads, LoadValues
from coils.peaks import PeakValues
from coils.pictured import PicturedField
from coils.system import checked_frequency, require_coaxial


def evaluate(parts: Part | Iterable[Part], frequency: float | None = None) -> "Evaluation":
    """Return a system's inductances, forces, losses and fields by formulas, with their errors.

    Args:
        parts: A system, one part, or a sequence of parts.
        frequency: The frequency in hertz; by default the system's own. Without either, the field is
            steady.

    Returns:
        An `Evaluation`, which computes each value when it is first read.

    Raises:
        NoFormulaError: If only the finite elements can solve the system.

    Examples:
        >>> from coils import Coil
        >>> result = evaluate(Coil.solenoid(0.15, 0, 0.4, turns=400))
        >>> print(result.method, f"{result.energy:.9f}")
        formulas in air 0.013284201
    """
    system = checked_system(parts)
    return Evaluation(
        system, system.frequency if frequency is None else checked_frequency(frequency)
    )


def _with_error(compute: Callable[["Evaluation"], Estimated]) -> tuple[Any, Any]:
    """The properties of a value and of its error, which are computed together and once."""

    def both(self: "Evaluation") -> Estimated:
        if compute not in self._known:
            self._known[compute] = compute(self)
        return self._known[compute]

    value = property(lambda self: both(self).value, doc=compute.__doc__)
    return value, property(lambda self: both(self).error, doc="The estimated absolute error.")


class Evaluation(LoadValues, PeakValues, PicturedField):
    """A system's values by formulas, in SI units: the result of `evaluate`.

    Values have the names that they have in a `fem.Solution`. Errors are absolute, and are estimates
    and never bounds. A value that the method does not give is NaN. At a frequency, currents and
    fields are peak amplitudes for exp(+jωt), and energies, forces and losses are means over time.

    Attributes:
        parts: The system.
        frequency: In hertz, or None for a steady field.
        method: The name of the method, such as "formulas in air".
        is_exact: Whether the method is a closed form or an exact series. The surface-current method
            is neither.

    Examples:
        >>> from coils import Coil
        >>> result = evaluate(Coil(1, 3, 0, 2))
        >>> print(f"{result.inductance[0, 0]:.9e}", result.inductance_error[0, 0] < 1e-16)
        2.533006547e-06 True
    """

    def __init__(self, parts: System, frequency: float | None) -> None:
        parts.check_frequency(frequency)
        self.parts, self.frequency = parts, frequency
        self._method = choose_method(with_distant_loop(parts), frequency)
        self._is_applied = np.array([part.source.is_applied for part in parts])
        self._known: dict[object, Estimated] = {}
        self.method, self.is_exact = self._method.name, self._method.is_exact

    @property
    def notes(self) -> tuple[str, ...]:
        """Notes on contacts, and on any self-check that the values computed so far have failed."""
        return self._method.notes

    def __repr__(self) -> str:
        return f"<Evaluation of {len(self.parts)} parts by {self.method}>"

    def _inductance(self) -> Estimated:
        """(n, n) inductance matrix in H, with zero rows for bodies; at a frequency Im Z/ω."""
        values, errors = self._method.inductance
        return self._of_real_parts(Estimated(values.real, errors))

    def _flux_linkage(self) -> Estimated:
        """(n,) flux linkage L·I of each part, in Wb."""
        amplitudes = self._method.amplitudes
        live = amplitudes != 0
        values, errors = (matrix[:, live] for matrix in self._method.inductance)
        with np.errstate(invalid="ignore"):  # opposed, coincident loops leave it undefined
            linkages = Estimated(values @ amplitudes[live], errors @ abs(amplitudes[live]))
        return self._of_real_parts(linkages)

    def _energy(self) -> Estimated:
        """The energy ½·Σ Lij·Ii·Ij in J, magnets included. The co-energy is the same."""
        currents = self._method.currents
        if currents[self._is_applied].any():
            return Estimated(np.float64(np.inf), np.float64(0))  # type: ignore[arg-type]
        terms = air.at_currents(self.inductance, currents[:, None], currents)
        errors = air.at_currents(self.inductance_error, abs(currents[:, None]), abs(currents))
        with np.errstate(invalid="ignore"):
            return Estimated(terms.sum() / 2, errors.sum() / 2)

    def _axial_forces(self) -> Estimated:
        """(n,) net axial force on each part in N, positive along +z."""
        return self._of_real_parts(self._method.axial_forces())

    def _pair_axial_forces(self) -> Estimated:
        """(n, n) axial force in N on part i from part j. It is defined only in air."""
        if not self._method.has_pair_forces:
            return self._undefined(2)
        return self._of_real_parts(self._method.pair_forces)

    def _radial_forces(self) -> Estimated:
        """(n,) radial force ∫ J·Bz dV in N, own field included, positive outwards."""
        return self._of_real_parts(self._method.radial_forces())

    def _axial_compression(self) -> Estimated:
        """(n,) compressive force in N: −∂W/∂(height) of each part's own energy, in air only."""
        if not self._method.has_pair_forces:
            return self._undefined(1)
        parts = list(map(without_pose, self._method.system))
        values = air.axial_compression(parts, self._method.currents)
        return self._of_real_parts(Estimated(values, TEN_DIGITS * abs(values)))

    def _impedance(self) -> Estimated:
        """(n, n) complex impedance matrix in Ω. Without a frequency it is the DC resistance."""
        values = np.diag(self.dc_resistances).astype(complex)
        errors = TWELVE_DIGITS * values.real
        if omega := 2 * np.pi * (self.frequency or 0.0):
            inductance, inductance_error = self._method.inductance
            values.imag = omega * inductance.real
            values.real -= omega * inductance.imag
            errors = errors + omega * inductance_error
        return self._of_real_parts(Estimated(values, errors))

    def _moments(self) -> Estimated:
        """(n,): the magnetic moment along +z in A·m²; NaN for an endless body or applied field."""
        require_coaxial(self.parts, "a magnetic moment")
        is_endless = [part.is_endless for part in self.parts]
        return Estimated(*(np.where(is_endless, np.nan, x) for x in self._method.moments()))

    def _dc_resistances(self) -> Estimated:
        """(n,) DC resistance of each part in Ω; zero without a conductivity."""
        values = np.array([steady_resistance(part) for part in self.parts])
        return Estimated(values, TWELVE_DIGITS * values)

    def _losses(self) -> Estimated:
        """(n,) power in W that each part turns into heat."""
        return self._method.induced_losses().plus(self.winding_losses, self.winding_loss_errors)

    def _winding_losses(self) -> Estimated:
        """(n,): the share of `losses` in windings. A steady current loses I²R."""
        squares = abs(self._method.amplitudes) ** 2 / (2 if self.frequency else 1)
        return Estimated(self.dc_resistances * squares, self.dc_resistance_errors * squares)

    def _eddy_losses(self) -> Estimated:
        """(n,): the share of `losses` from currents induced in bodies."""
        conducts = np.array([bool(part.material.conductivity) for part in self.parts])
        eddy = self._method.induced_losses().plus(-self.core_losses, self.core_loss_errors)
        return Estimated(*(np.where(conducts, each, 0.0) for each in eddy))

    def _core_losses(self) -> Estimated:
        """(n,): the share of `losses` from loss tangents."""
        return self._method.core_losses()

    def _circuit_inductance(self) -> Estimated:
        """(circuits, circuits) inductance matrix in H, in the order of `circuit_names`."""
        return self._of_circuits(self.inductance, self.inductance_error)

    def _circuit_flux_linkage(self) -> Estimated:
        """(circuits,) flux linkage of each circuit, in Wb."""
        return self._of_circuits(self.flux_linkage, self.flux_linkage_errors)

    def _circuit_impedance(self) -> Estimated:
        """(circuits, circuits) impedance in Ω. It is NaN at a frequency with parallel parts."""
        values, errors = self._of_circuits(self.impedance, self.impedance_error)
        unknown = np.nan if self.frequency and self.parts.parallel else 0.0
        return Estimated(values + unknown, errors + unknown)

    inductance, inductance_error = _with_error(_inductance)
    flux_linkage, flux_linkage_errors = _with_error(_flux_linkage)
    energy, energy_error = coenergy, coenergy_error = _with_error(_energy)
    axial_forces, axial_force_errors = _with_error(_axial_forces)
    pair_axial_forces, pair_axial_force_errors = _with_error(_pair_axial_forces)
    radial_forces, radial_force_errors = _with_error(_radial_forces)
    axial_compression, axial_compression_errors = _with_error(_axial_compression)
    impedance, impedance_error = _with_error(_impedance)
    moments, moment_errors = _with_error(_moments)
    losses, loss_errors = _with_error(_losses)
    winding_losses, winding_loss_errors = _with_error(_winding_losses)
    eddy_losses, eddy_loss_errors = _with_error(_eddy_losses)
    core_losses, core_loss_errors = _with_error(_core_losses)
    dc_resistances, dc_resistance_errors = _with_error(_dc_resistances)
    circuit_inductance, circuit_inductance_error = _with_error(_circuit_inductance)
    circuit_flux_linkage, circuit_flux_linkage_errors = _with_error(_circuit_flux_linkage)
    circuit_impedance, circuit_impedance_error = _with_error(_circuit_impedance)

    @property
    def _loads(self) -> Loads:
        return self._method.loads

    @property
    def _mutual_loads(self) -> Loads:
        return self._method.mutual_loads

    @property
    def resistance_error(self) -> Array:
        """(n, n): the error of the real part of `impedance`."""
        induced = (
            2 * np.pi * self.frequency * self._method.dissipation_error if self.frequency else 0
        )
        errors = TWELVE_DIGITS * np.diag(self.dc_resistances) + induced
        return self._of_real_parts(Estimated(errors, errors)).error

    @property
    def circuit_names(self) -> tuple[str, ...]:
        """The circuits' names, in the order of their first parts."""
        return tuple(self.parts.circuits)

    def flux_density(self, r: ArrayLike, z: ArrayLike) -> tuple[Values, Values]:
        """Return the magnetic flux density (B-field) at points, in tesla.

        Args:
            r: Distances from the axis, in metres.
            z: Positions along the axis, in metres. They broadcast with `r`.

        Returns:
            (Br, Bz), each with the shape of the points. At a frequency they are complex amplitudes.

        Examples:
            >>> import analytic, coils
            >>> loop = analytic.evaluate(coils.Coil.loop(0.5))
            >>> print(f"{loop.flux_density(r=0, z=0)[1]:.4e}")
            1.2566e-06
        """
        radial, axial = self._at_points(self._method.fields, "B", r, z)
        return radial, axial

    def field_strength(self, r: ArrayLike, z: ArrayLike) -> tuple[Values, Values]:
        """Return the magnetic field strength (H-field) at points, in A/m, inside matter too.

        Args:
            r: Distances from the axis, in metres.
            z: Positions along the axis, in metres. They broadcast with `r`.

        Returns:
            (Hr, Hz), each with the shape of the points. On a face it is the mean of the two sides.

        Examples:
            >>> import analytic, coils
            >>> loop = analytic.evaluate(coils.Coil.loop(0.5))
            >>> print(f"{loop.field_strength(r=0, z=0)[1]:.4f}")
            1.0000
        """
        radial, axial = self._at_points(self._method.fields, "H", r, z)
        return radial, axial

    def vector_potential(self, r: ArrayLike, z: ArrayLike) -> Values:
        """Return the azimuthal magnetic vector potential at points, in T·m.

        Args:
            r: Distances from the axis, in metres.
            z: Positions along the axis, in metres. They broadcast with `r`.

        Returns:
            A_φ, with the shape of the points.

        Examples:
            >>> import analytic, coils
            >>> loop = analytic.evaluate(coils.Coil.loop(0.5))
            >>> print(f"{loop.vector_potential(r=0.5, z=0.5):.3e}")
            7.864e-08
        """
        return self._at_points(self._method.fields, "A", r, z)[0]

    def flux_density_errors(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """Return the estimated errors of (Br, Bz) at the same points, in tesla."""
        (errors,) = self._at_points(self._method.field_errors, "B", r, z)
        return errors, errors

    def field_strength_errors(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """Return the estimated errors of (Hr, Hz) at the same points, in A/m."""
        (errors,) = self._at_points(self._method.field_errors, "H", r, z)
        return errors, errors

    def vector_potential_error(self, r: ArrayLike, z: ArrayLike) -> Array:
        """Return the estimated error of A_φ at the same points, in T·m."""
        return self._at_points(self._method.field_errors, "A", r, z)[0]

    @staticmethod
    def _at_points(
        compute: Callable[[str, Array, Array], Values], quantity: str, r: ArrayLike, z: ArrayLike
    ) -> list[Values]:
        r, z, shape = field_points(r, z)
        return [row.reshape(shape)[()] for row in np.atleast_2d(compute(quantity, r, z))]

    def _of_real_parts(self, found: Estimated) -> Estimated:
        """With zeros for the loop that stands for an applied field."""
        applied = self._is_applied
        hidden = applied if found.value.ndim == 1 else applied[:, None] | applied
        return Estimated(*(np.where(hidden, 0, each) for each in found)) if applied.any() else found

    def _undefined(self, dimensions: int) -> Estimated:
        return Estimated(*np.full((2, *dimensions * [len(self.parts)]), np.nan))

    def _of_circuits(self, values: Values, errors: Array) -> Estimated:
        """Each circuit sums its own parts only, so a loop's infinity stays in its own entry."""
        weights = circuit_weights(self.parts)

        def summed(array: Values, shares: Array) -> Values:
            for _ in range(array.ndim):
                rows = [row[row != 0] @ array[row != 0] for row in shares]
                array = np.reshape(rows, (len(shares), *array.shape[1:])).T
            return array

        with np.errstate(invalid="ignore"):
            return Estimated(summed(values, weights), summed(errors, abs(weights)))


def steady(parts: Part | Iterable[Part]) -> Evaluation:
    """The evaluation at the parts' steady currents, whatever the system's frequency."""
    return Evaluation(checked_system(parts), None)
