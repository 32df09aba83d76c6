"""Distant parts as rows of axial multipoles, in which nothing cancels however far they are.

Outside its sphere, a part has the scalar potential Σ pₗ·Pₗ(cos θ)/(4π·ρˡ⁺¹). With the axes u and v
and the offset R from the first part to the second, M = −(μ0/4π)·Σ pₗ·qₙ·cₗₙ, where cₗₙ is the
coefficient of sˡ·tⁿ in 1/|R − s·u + t·v|.
"""

import math

import numpy as np

from analytic.kernels.rows import Array
from analytic.misaligned.rings import Accuracy, rings_of
from coils import MU0, Part

# At eight times the summed radii, the terms left out are below 1e-16 of the dipoles'.
_TERMS = 21


def radius_of(part: Part) -> float:
    """Of the sphere about its centre that holds it."""
    return math.hypot(part.r_outer, part.height / 2)


def far_coupling(source: Part, centre: Array, axis: Array, receiver: Part) -> tuple[Array, Array]:
    """(7,): M, and the force and torque on the receiver. (3,): the sizes of their terms.

    The receiver is at the origin about z, and the source at `centre` about `axis`.
    """
    distance = math.hypot(*centre)
    offset, up = -centre / distance, np.array([0.0, 0.0, 1.0])
    weights = np.outer(_moments(source, distance), _moments(receiver, distance))
    weights *= MU0 * distance / (4 * np.pi)
    first, third = (
        _coefficients(float(offset @ axis), offset[2], axis[2], power) for power in (0.5, 1.5)
    )

    def term(s: int, t: int) -> float:
        """The sum for sˢ·tᵗ over the cube of the distance."""
        return float((weights[s:, t:] * third[: _TERMS - s, : _TERMS - t]).sum())

    force = (term(0, 0) * offset - term(1, 0) * axis + term(0, 1) * up) / distance
    torque = np.cross(up, term(0, 1) * offset - term(1, 1) * axis)
    size = 4 * abs(weights).sum()
    values = np.concatenate([[-(weights * first).sum()], force, torque])
    return values, size * np.array([1, 3 / distance, 1])


def _moments(part: Part, unit: float) -> Array:
    """pₗ for one ampere, in the `unit` of length: the flux that it links of ∇(ρˡ·Pₗ)."""
    # This rule is exact for polynomials of the highest degree.
    nearby = np.array([2 * radius_of(part) + 0j])
    rings = rings_of(part, nearby, Accuracy(1e3, 1.0))
    r, z, moments = rings.r / unit, rings.z / unit, np.zeros(_TERMS)
    square = r * r + z * z
    # ρˡ·Pₗ and ρˡ⁻¹·Pₗ′, of the last degree and the one before.
    solid, earlier, slope = np.ones(len(r)), np.zeros(len(r)), np.zeros(len(r))
    for degree in range(1, _TERMS):
        linked = (rings.dipole.imag * degree * solid - rings.dipole.real * r * slope) / unit**2
        slope = degree * solid + z * slope
        moments[degree] = (
            2 * np.pi * (linked + rings.current / unit * r * slope / (degree + 1)).sum()
        )
        following = ((2 * degree - 1) * z * solid - (degree - 1) * square * earlier) / degree
        solid, earlier = following, solid
    return moments


def _coefficients(along_u: float, along_v: float, cosine: float, power: float) -> Array:
    """Of sˡ·tⁿ in Q^−power, with Q = |R − s·u + t·v|² and |R| = 1, by Gegenbauer's recurrence."""
    table = np.zeros((_TERMS, _TERMS))
    before, last = np.zeros(0), np.ones(1)
    table[0, 0] = 1.0
    # The terms of one total degree, by rising powers of t.
    for degree in range(1, _TERMS):
        terms = 2 * (degree + power - 1) * np.convolve(last, [along_u, -along_v])
        if degree > 1:
            terms -= (degree + 2 * power - 2) * np.convolve(before, [1, -2 * cosine, 1])
        before, last = last, terms / degree
        table[np.arange(degree, -1, -1), np.arange(degree + 1)] = last
    return table
