"""The fields of a solution at arbitrary points."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from coils import MU0, InputError, Part, System
from coils.arguments import field_points
from fem.interface import (
    AlternatingField,
    Amplitudes,
    Array,
    DiscreteField,
    Discretization,
    Estimate,
    MatterField,
)


class PointValues:
    """The methods of a `Solution` that take points. All broadcast over `r` and `z`.

    At a frequency the fields are complex peak amplitudes, for exp(+jωt). Errors are estimates, and
    are infinite where none can be given.
    """

    parts: System
    frequency: float | None
    discretization: Discretization
    discrete_field: DiscreteField

    def vector_potential(self, r: ArrayLike, z: ArrayLike) -> Amplitudes:
        """Return the azimuthal magnetic vector potential at points, in T·m.

        Args:
            r: Distances from the axis, in metres.
            z: Positions along the axis, in metres. They broadcast with `r`.

        Returns:
            A_φ, with the shape of the points.

        Examples:
            >>> import coils, fem
            >>> loop = fem.solve(coils.Coil.loop(0.5), 1e-6)
            >>> print(f"{loop.vector_potential(r=0.5, z=0.5):.3e}")
            7.864e-08
        """
        r, z, shape = field_points(r, z)
        return self.discrete_field.potential(r, z).reshape(shape)[()]

    def vector_potential_error(self, r: ArrayLike, z: ArrayLike) -> Array:
        """An estimate of the error of `vector_potential`."""
        r, z, shape = field_points(r, z)
        return self.discrete_field.field_errors(r, z)[0].reshape(shape)[()]

    def flux(self, r: ArrayLike, z: ArrayLike) -> Amplitudes:
        """Return the magnetic flux through coaxial circles, in webers.

        Args:
            r: The circles' radii, in metres.
            z: Positions along the axis, in metres. They broadcast with `r`.

        Returns:
            2πr·A_φ, with the shape of the points.

        Examples:
            >>> import coils, fem
            >>> loop = fem.solve(coils.Coil.loop(1), 1e-6)
            >>> print(f"{loop.flux(r=1, z=1):.3e}")
            4.941e-07
        """
        r, z, shape = field_points(r, z)
        return (2 * np.pi * r * self.discrete_field.potential(r, z)).reshape(shape)[()]

    def flux_density(self, r: ArrayLike, z: ArrayLike) -> tuple[Amplitudes, Amplitudes]:
        """Return the magnetic flux density (B-field) at points, in tesla.

        Args:
            r: Distances from the axis, in metres.
            z: Positions along the axis, in metres. They broadcast with `r`.

        Returns:
            (Br, Bz), each with the shape of the points. At a frequency they are complex amplitudes.

        Examples:
            >>> import coils, fem
            >>> loop = fem.solve(coils.Coil.loop(0.5), 1e-6)
            >>> print(f"{loop.flux_density(r=0, z=0)[1]:.4e}")
            1.2566e-06
        """
        r, z, shape = field_points(r, z)
        return _shaped(self.discrete_field.flux_density(r, z), shape)

    def flux_density_errors(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """Estimates of the errors of (Br, Bz)."""
        r, z, shape = field_points(r, z)
        return _shaped(self.discrete_field.field_errors(r, z)[1:], shape)

    def field_strength(self, r: ArrayLike, z: ArrayLike) -> tuple[Amplitudes, Amplitudes]:
        """Return the magnetic field strength (H-field) at points, in A/m, inside matter too.

        Args:
            r: Distances from the axis, in metres.
            z: Positions along the axis, in metres. They broadcast with `r`.

        Returns:
            (Hr, Hz), each with the shape of the points. On a face it is the mean of the two sides.

        Examples:
            >>> import coils, fem
            >>> loop = fem.solve(coils.Coil.loop(0.5), 1e-6)
            >>> print(f"{loop.field_strength(r=0, z=0)[1]:.4f}")
            1.0000
        """
        r, z, shape = field_points(r, z)
        if self._takes_matter:
            return _shaped(self._strength(r, z).value, shape)
        radial, axial = self.discrete_field.flux_density(r, z)
        magnetization = sum(_axial_magnetization(part, r, z) for part in self.parts)
        return _shaped((radial / MU0, axial / MU0 - magnetization), shape)

    def field_strength_errors(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """Estimates of the errors of (Hr, Hz)."""
        r, z, shape = field_points(r, z)
        if self._takes_matter:
            return _shaped(self._strength(r, z).error, shape)
        return _shaped(self.discrete_field.field_errors(r, z)[1:] / MU0, shape)

    def current_density(self, r: ArrayLike, z: ArrayLike) -> Amplitudes:
        """J_φ in A/m² at a frequency, driven and induced."""
        if self.frequency is None:
            raise InputError(
                "the current density is solved for only at a frequency, which may be 0"
            )
        r, z, shape = field_points(r, z)
        return cast(AlternatingField, self.discrete_field).current_density(r, z).reshape(shape)[()]

    def demagnetizing_factors(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """(Nrz, Nzz) = −H/M of a system that is a single magnet."""
        magnet = self.parts[0]
        if len(self.parts) > 1 or not is_rigid_axial_magnet(magnet) or magnet.current == 0:
            raise InputError(
                "demagnetizing factors need a system of one magnet with M ≠ 0, "
                "along the axis and of permeability 1"
            )
        magnetization = magnet.current / magnet.height * magnet.source.direction[1]
        radial, axial = self.field_strength(r, z)
        return -radial / magnetization, -axial / magnetization

    @property
    def _takes_matter(self) -> bool:
        in_air = self.discretization.mesh in ("grid", "grid and triangles")
        return not in_air or self.frequency is not None

    def _strength(self, r: Array, z: Array) -> Estimate:
        return cast(MatterField, self.discrete_field).field_strength(r, z)


def is_rigid_axial_magnet(part: Part) -> bool:
    source = part.source
    is_magnet = source.distribution == "magnetization"
    return is_magnet and not source.direction[0] and not part.material.is_magnetic


def _shaped(
    pair: Amplitudes | tuple[Amplitudes, Amplitudes], shape: tuple[int, ...]
) -> tuple[Amplitudes, Amplitudes]:
    return pair[0].reshape(shape)[()], pair[1].reshape(shape)[()]


def _axial_magnetization(part: Part, r: Array, z: Array) -> Array | float:
    """Of a rectangular part, with half of it on a face. The axis is not a face."""
    if not is_rigid_axial_magnet(part):
        return 0.0
    past_inner = np.sign(r - part.r_inner) if part.r_inner else 1.0
    radial = past_inner - np.sign(r - part.r_outer)
    inside = radial * (np.sign(z - part.z_min) - np.sign(z - part.z_max)) / 4
    return part.current / part.height * part.source.direction[1] * inside
