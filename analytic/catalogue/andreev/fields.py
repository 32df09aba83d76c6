"""Demagnetizing factors, H and B of a magnetized cylinder in all of space (Andreev 2024).

Each function takes a magnet, or a current sheet for its equivalent cylinder, and broadcasts over
`r` and `z`. It returns the radial component, then the axial one. On a face a value is the mean of
the two sides, and on a rim the radial one is infinite. The two ends cancel far away, which costs
the digits of distance over length: `analytic.flux_density` keeps them all, and is faster.

The paper's many cases are one term for each end face, odd in the depth behind that face.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from analytic.catalogue.andreev.cylinder import Cylindrical, cylinders
from analytic.catalogue.precision import elliptic_integrals, extended_precision
from coils import MU0
from coils.arguments import field_points

Array = NDArray[np.float64]
# (r, depth behind an end face), both in radii -> that face's share of (Nrz, Nzz).
EndFace = Callable[[Array, Array], tuple[Array, Array]]

# The Bessel integrals run along t = s·exp(iπ/4), by the trapezoidal rule in ln s.
_RAY = np.exp(0.25j * np.pi)
_STEP = 0.125
# In radii. Closer to a rim, the integrals need arguments beyond the reach of SciPy's functions.
_CLOSEST_TO_RIM = 1e-12
# An end's share of Nzz is what remains of terms near ½. Below this it needs more than doubles.
_SMALL_SHARE = 1e-5


def demagnetizing_factors(part: Cylindrical, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """(Nrz, Nzz) by elliptic integrals and Heuman's lambda, equations (A1) to (A4).

    >>> from coils import Magnet
    >>> _, axial = demagnetizing_factors(Magnet(0, 1, -1, 1, magnetization=1e6), r=0, z=0)
    >>> print(f"{axial:.6f} {1 - 0.5**0.5:.6f}")
    0.292893 0.292893
    """
    return _factors(_elliptic_end, part, r, z)


def demagnetizing_factors_bessel(
    part: Cylindrical, r: ArrayLike, z: ArrayLike
) -> tuple[Array, Array]:
    """(Nrz, Nzz) by integrals of Bessel functions, equations (9) and (10).

    They are NaN beside a rim, within 1e-12 radii of it.
    """
    return _factors(np.vectorize(_bessel_end, otypes=[float, float]), part, r, z)


def field_strength(part: Cylindrical, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """(Hr, Hz) = −M (Nrz, Nzz) in A/m, equations (11) and (12).

    Inside a current sheet this is the H of the equivalent cylinder, not that of the coil.
    """
    radial, axial = demagnetizing_factors(part, r, z)
    magnetization = cylinders(part)[0].magnetization
    if magnetization == 0:
        radial = np.zeros_like(radial)[()]  # no current has no field, even on a rim
    return -magnetization * radial, -magnetization * axial


def flux_density(part: Cylindrical, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """(Br, Bz) = μ0 (H + M) in tesla, equations (13) and (14)."""
    radial, axial = field_strength(part, r, z)
    r, z = _points(r, z)
    between_ends = (np.sign(z - part.z_min) + np.sign(part.z_max - z)) / 2
    within = sum(c.magnetization * np.heaviside(c.radius - r, 0.5) for c in cylinders(part))
    return MU0 * radial, MU0 * (axial + within * between_ends)


def _factors(end: EndFace, part: Cylindrical, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    r, z = _points(r, z)
    radial, axial = np.zeros(r.shape), np.zeros(r.shape)
    # The factors are those of the shape, whichever way the part is wound or magnetized.
    for cylinder, sign in zip(cylinders(part), (1, -1), strict=False):
        a = cylinder.radius
        bottom, top = end(r / a, (z - cylinder.z_min) / a), end(r / a, (cylinder.z_max - z) / a)
        radial += sign * (bottom[0] - top[0])
        axial += sign * (bottom[1] + top[1])
    return radial[()], axial[()]


def _elliptic_end(r: Array, depth: Array) -> tuple[Array, Array]:
    near, far = np.hypot(depth, 1 - r), np.hypot(depth, 1 + r)
    # (1 − k²/2) K − E cancels towards the axis. Landen's transformation turns it into one R_D.
    total = near + far
    landen = special.elliprd(0, 4 * (near / total) * (far / total), 1)
    radial = 8 / (3 * np.pi) * (r / total) * total**-2.0 * landen

    # On a rim K is infinite, but the depth that multiplies it is zero.
    near = np.where(near == 0, far, near)
    complement = np.maximum((near / far) ** 2, np.finfo(float).tiny)
    k_term = depth * special.ellipkm1(complement) / (2 * np.pi * far)
    heuman = _heuman_lambda(depth / near, (1 - r) / near, complement)
    step = np.sign(depth) * np.heaviside(1 - r, 0.5) / 2
    axial = np.array(step - k_term - np.sign(1 - r) * heuman / 4)
    small = (abs(axial) < _SMALL_SHARE) & (depth != 0)
    axial[small] = list(map(_small_share, np.asarray(r)[small], np.asarray(depth)[small]))
    return radial, axial


def _small_share(r: float, depth: float) -> float:
    """The same share of Nzz, in extended precision."""
    with extended_precision(2 * np.log10(np.hypot(depth, 1 + r))) as mp:
        gap = 1 - mp.mpf(r)
        near, far = mp.hypot(depth, gap), mp.hypot(depth, 2 - gap)
        whole_first, whole_second = elliptic_integrals(mp, near / far)
        angle, complement = mp.atan2(depth, abs(gap)), (near / far) ** 2
        first, second = mp.ellipf(angle, complement), mp.ellipe(angle, complement)
        heuman = 2 / mp.pi * (whole_second * first - whole_first * (first - second))
        step = mp.sign(depth) * (1 + mp.sign(gap)) / 4
        return float(step - depth * whole_first / (2 * mp.pi * far) - mp.sign(gap) * heuman / 4)


def _heuman_lambda(sine: Array, cosine: Array, complement: Array) -> Array:
    """Λ0 = (2/π) [E F(β, k′) + K E(β, k′) − K F(β, k′)], from sin β, cos β and k′²."""
    cosine2 = np.maximum(cosine**2, 1e-100)  # keeps F finite far along the axis
    delta2 = cosine2 + (1 - complement) * sine**2
    first = sine * special.elliprf(cosine2, delta2, 1)
    first_less_second = complement * sine**3 * special.elliprd(cosine2, delta2, 1) / 3
    whole_first, whole_second = special.ellipkm1(complement), special.ellipe(1 - complement)
    return 2 / np.pi * (whole_second * first - whole_first * first_less_second)


def _bessel_end(r: float, depth: float) -> tuple[float, float]:
    near = np.hypot(depth, 1 - r)
    if near < _CLOSEST_TO_RIM:
        return (np.nan, np.nan) if near else (np.inf, 0.0)
    radial, axial = (_lipschitz_hankel(order, r, abs(depth)) / 2 for order in (1, 0))
    return radial, np.sign(depth) * axial


def _lipschitz_hankel(order: int, r: float, depth: float) -> float:
    """∫ J_order(t r) J1(t) exp(−t depth) dt from 0 to ∞.

    On the real axis it oscillates without end near a face. So the Bessel function of the larger
    argument is written as the real part of Hankel's, which decays along a ray above the axis.
    """
    near, far = np.hypot(depth, 1 - r), np.hypot(depth, 1 + r)
    s = np.exp(np.arange(np.log(1e-18 / far), np.log(60 / near), _STEP))
    if depth > 1 + r:  # it decays before it oscillates, and no pole's share has to cancel
        return _STEP * float(s @ (special.jv(order, r * s) * special.j1(s) * np.exp(-depth * s)))
    t = _RAY * s
    (small, small_order), (large, large_order) = sorted([(r, order), (1.0, 1)])
    product = special.jve(small_order, small * t) * special.hankel1e(large_order, large * t)
    # This restores the factors that SciPy's scaled functions leave out.
    product *= np.exp(small * t.imag + (1j * large - depth) * t)
    # H1·J0 has a pole at t = 0, which the path passes on an arc of π/4.
    arc = 0.5 if (large_order, small_order) == (1, 0) else 0.0
    return _STEP * float(np.sum(product * t).real) + arc


def _points(r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    flat_r, flat_z, shape = field_points(r, z)
    return flat_r.reshape(shape), flat_z.reshape(shape)
