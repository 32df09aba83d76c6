"""Fields of a system at points, at the parts' currents."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from analytic.evaluation import steady
from analytic.kernels.rows import Array
from coils import Part


def flux_density(parts: Part | Iterable[Part], r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """Return the magnetic flux density (B-field) at points, in tesla.

    On a sheet, a disk or a magnet's side, it is the mean of the two sides. Br is infinite on the
    edge of a sheet or magnet, Bz is infinite on the rim of a disk, and both are NaN on a loop.

    Args:
        parts: A system, one part, or a sequence of parts.
        r: Distances from the axis, in metres.
        z: Positions along the axis, in metres. They broadcast with `r`.

    Returns:
        (Br, Bz), each with the shape of the points.

    Examples:
        >>> from coils import Coil
        >>> radial, axial = flux_density(Coil.loop(0.5), r=0, z=0)
        >>> print(radial, f"{axial:.12e}")
        0.0 1.256637061436e-06
    """
    return steady(parts).flux_density(r, z)


def field_strength(parts: Part | Iterable[Part], r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """Return the magnetic field strength (H-field) at points, in A/m.

    H = (B/μ0 − M)/μr. On a part's face it is the mean of the two sides.

    Args:
        parts: A system, one part, or a sequence of parts.
        r: Distances from the axis, in metres.
        z: Positions along the axis, in metres. They broadcast with `r`.

    Returns:
        (Hr, Hz), each with the shape of the points.

    Examples:
        >>> from coils import Coil
        >>> f"{field_strength(Coil.loop(0.5, current=3), r=0, z=0)[1]:.6f}"
        '3.000000'
    """
    return steady(parts).field_strength(r, z)


def vector_potential(parts: Part | Iterable[Part], r: ArrayLike, z: ArrayLike) -> Array:
    """Return the azimuthal magnetic vector potential at points, in T·m.

    Args:
        parts: A system, one part, or a sequence of parts.
        r: Distances from the axis, in metres.
        z: Positions along the axis, in metres. They broadcast with `r`.

    Returns:
        A_φ, with the shape of the points. It is infinite on a loop.

    Examples:
        >>> from coils import Coil
        >>> f"{vector_potential(Coil.loop(1), r=1, z=1):.6e}"
        '7.863503e-08'
    """
    return steady(parts).vector_potential(r, z)
