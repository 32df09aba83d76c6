"""The magnetization curve of a soft material, and its energy densities."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from coils.arguments import Array, real_array
from coils.constants import MU0
from coils.cubics import RisingCubic, femm_spline, monotone_slopes
from coils.errors import InputError
from coils.limits import MAX_CURVE_POINTS, check_limit

Interpolation = Literal["monotone", "femm"]


@dataclass(frozen=True, init=False, repr=False)
class BHCurve:
    """The B-H curve of an isotropic saturating material without hysteresis.

    The curve starts at (0, 0), which is added if it is missing. Its methods take magnitudes, and
    broadcast.

    Args:
        h: The field strength at each point, in A/m.
        b: The flux density at each point, in tesla.
        interpolation: With "monotone", B(H) is a monotone cubic with a continuous slope through
            every point, and goes on past the last with slope μ0. "femm" is FEMM's spline for H(B),
            which may miss the points and keeps its last slope.

    Examples:
        >>> curve = BHCurve([100, 1000, 10_000], [0.8, 1.5, 1.8])
        >>> print(f"{curve.flux_density(1000):.3f} T, {curve.field_strength(1.8 + MU0):.1f} A/m")
        1.500 T, 10001.0 A/m
    """

    h: tuple[float, ...]
    b: tuple[float, ...]
    interpolation: Interpolation

    def __init__(
        self, h: ArrayLike, b: ArrayLike, *, interpolation: Interpolation = "monotone"
    ) -> None:
        if interpolation not in ("monotone", "femm"):
            raise InputError(f"interpolation = {interpolation!r} must be 'monotone' or 'femm'")
        h, b = _checked_points(h, b)
        object.__setattr__(self, "h", tuple(h.tolist()))
        object.__setattr__(self, "b", tuple(b.tolist()))
        object.__setattr__(self, "interpolation", interpolation)

    def __repr__(self) -> str:
        reading = "" if self.interpolation == "monotone" else ", interpolation='femm'"
        return f"BHCurve(h={list(self.h)}, b={list(self.b)}{reading})"

    def flux_density(self, h: ArrayLike) -> Array:
        """B at the field strength `h`."""
        return self._cubic.value(h) if self._b_of_h else self._cubic.inverse(h)

    def field_strength(self, b: ArrayLike) -> Array:
        """H at the flux density `b`."""
        return self._cubic.inverse(b) if self._b_of_h else self._cubic.value(b)

    def slope(self, h: ArrayLike) -> Array:
        """dB/dH in H/m at the field strength `h`."""
        if self._b_of_h:
            return self._cubic.slope(h)
        return 1 / self._cubic.slope(self._cubic.inverse(h))

    def energy_density(self, b: ArrayLike) -> Array:
        """∫ H dB in J/m³, up to the flux density `b`."""
        return self._cubic.conjugate(b) if self._b_of_h else self._cubic.integral(b)

    def coenergy_density(self, h: ArrayLike) -> Array:
        """∫ B dH in J/m³, up to the field strength `h`."""
        return self._cubic.integral(h) if self._b_of_h else self._cubic.conjugate(h)

    @property
    def pieces(self) -> tuple[Array, bool]:
        """The table of `RisingCubic.pieces`, and whether that gives B of H, and not H of B."""
        return self._cubic.pieces, self._b_of_h

    @property
    def _b_of_h(self) -> bool:
        return self.interpolation == "monotone"

    @cached_property
    def _cubic(self) -> RisingCubic:
        h, b = np.array(self.h), np.array(self.b)
        if self._b_of_h:
            return RisingCubic(h, b, monotone_slopes(h, b, floor=MU0), last_slope=MU0)
        return femm_spline(b, h)


def _checked_points(h: ArrayLike, b: ArrayLike) -> tuple[Array, Array]:
    h, b = real_array("BHCurve: h", h, "not negative"), real_array("BHCurve: b", b, "not negative")
    if h.ndim != 1 or h.shape != b.shape:
        raise InputError(f"BHCurve: h and b must be lists of one length, not {h.shape}, {b.shape}")
    check_limit(len(h), MAX_CURVE_POINTS, "points on a B-H curve")
    added = int(not (len(h) and h[0] == b[0] == 0))
    h, b = np.r_[[0.0] * added, h], np.r_[[0.0] * added, b]
    if len(h) < 2:
        raise InputError("BHCurve: give at least one point besides (0, 0)")
    for k in np.flatnonzero((np.diff(h) <= 0) | (np.diff(b) <= 0))[:1] + 1:
        raise InputError(
            f"BHCurve: point {k + 1 - added}, H = {h[k]:g} A/m and B = {b[k]:g} T, does not lie "
            f"above H = {h[k - 1]:g} A/m and B = {b[k - 1]:g} T; both must rise from (0, 0)"
        )
    return h, b
