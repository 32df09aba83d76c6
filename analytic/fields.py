"""Fields of a system at points, at the parts' currents."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from analytic.evaluation import steady
from analytic.kernels.rows import Array
from coils import Part


def flux_density(parts: Part | Iterable[Part], r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """(Br, Bz) in tesla, broadcasting over `r` and `z`.

    On a sheet, a disk or a magnet's side, it is the mean of the two sides. Br is infinite on the
    edge of a sheet or magnet, Bz is infinite on the rim of a disk, and both are NaN on a loop.

    >>> from coils import Coil
    >>> radial, axial = flux_density(Coil.loop(0.5), r=0, z=0)
    >>> print(radial, f"{axial:.12e}")
    0.0 1.256637061436e-06
    """
    return steady(parts).flux_density(r, z)


def field_strength(parts: Part | Iterable[Part], r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """(Hr, Hz) = (B/μ0 − M)/μr in A/m. On a part's face, it is the mean of the two sides."""
    return steady(parts).field_strength(r, z)


def vector_potential(parts: Part | Iterable[Part], r: ArrayLike, z: ArrayLike) -> Array:
    """A_φ in T·m, broadcasting over `r` and `z`. It is infinite on a loop."""
    return steady(parts).vector_potential(r, z)
