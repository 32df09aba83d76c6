"""One magnetized cylinder: energies, Nagaoka's coefficient and self-forces (Andreev 2024).

A `part` is a current sheet or a magnet. Signs and definitions are Andreev's;
docs/methods/andreev.md sets them beside the physical ones.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

from scipy.optimize import brentq

from analytic.catalogue.andreev.cylinder import Cylindrical, cylinders, solid_cylinder
from analytic.catalogue.andreev.integrals import (
    energy_integral,
    mean_factor_integral,
    own_derivative,
)
from analytic.catalogue.formula import require_kind
from analytic.catalogue.precision import decades, elliptic_integrals, extended_precision
from coils import MU0, Coil, InputError, Magnet


@dataclass(frozen=True)
class Energies:
    """The terms of equation (17), in joules: `cylinder` = `endless` − `demagnetizing`."""

    cylinder: float  # E_cyl, which is also the energy of the equivalent coil
    endless: float  # E_0, of the same length of an endless cylinder
    demagnetizing: float  # E_p

    def __float__(self) -> float:
        """As one number it is the physical energy, which is what `check` judges."""
        return self.cylinder


def nagaoka_coefficient(part: Cylindrical) -> float:
    """Nagaoka's coefficient in Lorenz's form, equation (3), read with 2k² − 1."""
    cylinder = solid_cylinder(part)
    a, h = cylinder.radius, cylinder.length
    with extended_precision(2 * (decades(a, h) + decades(h, a))) as mp:
        aspect = mp.mpf(h) / a
        k = 2 / mp.hypot(2, aspect)
        first, second = elliptic_integrals(mp, k * aspect / 2)
        elliptic = ((2 * k**2 - 1) * second + (1 - k**2) * first) / k**3
        return float(8 / (3 * mp.pi * aspect) * (elliptic - 1))


def mean_demagnetizing_factor(part: Cylindrical) -> float:
    """Nzz averaged over the volume, equation (16). By (18) it is 1 − Nagaoka's coefficient.

    >>> coil = Coil.solenoid(0.05, 0, 0.5)
    >>> round(mean_demagnetizing_factor(coil), 9), round(1 - nagaoka_coefficient(coil), 9)
    (0.079907329, 0.079907329)
    """
    outer, *bore = cylinders(part, current=1.0)
    if not bore:
        return mean_factor_integral(outer.length / outer.radius)
    return 1 - self_inductance(part) * part.height / (MU0 * _face_area(part))


def energies(part: Cylindrical) -> Energies:
    """The energy of a cylinder and its two terms, equations (15) and (17).

    >>> round(energies(Coil.solenoid(0.05, 0, 0.5, turns=500, current=5)).cylinder, 5)
    0.05676
    """
    magnetization = cylinders(part)[0].magnetization
    endless = MU0 * magnetization**2 / 2 * _face_area(part) * part.height
    return Energies(_energy(part), endless, endless * mean_demagnetizing_factor(part))


def self_inductance(part: Cylindrical) -> float:
    """2 E_cyl/I² in henries, equations (2) and (15). A magnet counts as one turn."""
    return 2 * _energy(part, current=1.0)


def is_short_coil(part: Cylindrical) -> bool:
    """Whether the demagnetizing energy is at least the cylinder's, or mean Nzz ≥ 1/2: section 3."""
    return mean_demagnetizing_factor(part) >= 0.5


@cache
def short_coil_limit() -> float:
    """The length over the diameter up to which a coil is short, section 3.

    >>> round(short_coil_limit(), 6)
    0.449904
    """
    return float(brentq(lambda x: mean_factor_integral(2 * x) - 0.5, 0.1, 1.0, xtol=1e-16))


def radial_self_force(part: Cylindrical) -> float:
    """−dE/da in newtons, section 4.1. The physical force, positive outwards, is its negative.

    >>> round(radial_self_force(Coil.solenoid(0.05, 0, 0.5, turns=500, current=5)), 3)
    -2.178
    """
    return -own_derivative(solid_cylinder(part), "radius")


def axial_self_force(part: Cylindrical) -> float:
    """−dE/dh at a fixed current *density* in newtons, section 4.1.

    The compression of a coil at a fixed current is 2E/h plus this.

    >>> round(axial_self_force(Coil.solenoid(0.05, 0, 0.5, turns=500, current=5)), 3)
    -0.123
    """
    return -own_derivative(solid_cylinder(part), "length")


def thiele_function(ratio: float) -> float:
    """Thiele's force function of the diameter over the length, section 4.1.

    >>> round(thiele_function(1.0), 4), round(thiele_function_quick(1.0), 4)
    (0.5794, 0.5714)
    """
    if _checked(ratio) == 0:
        return 0.0
    with extended_precision(2 * decades(ratio, 1)) as mp:
        complement = 1 / mp.hypot(1, ratio)
        _, second = elliptic_integrals(mp, complement)
        return float(2 / mp.pi * ratio * ratio * (second / (ratio * complement) - 1))


def thiele_function_quick(ratio: float) -> float:
    """Callen and Josephs's 4r/(2h + 3r) for Thiele's function of `ratio` = 2r/h, section 4.1."""
    return 4 * _checked(ratio) / (4 + 3 * ratio)


def thiele_radial_force(part: Cylindrical) -> float:
    """(μ0/2) π h² M² times Thiele's function: the outward force on a cylinder, in newtons."""
    unit, ratio = _thiele_terms(part)
    return unit * thiele_function(ratio)


def quick_radial_force(part: Cylindrical) -> float:
    """The outward force on a cylinder in newtons, with the quick form of Thiele's function."""
    unit, ratio = _thiele_terms(part)
    return unit * thiele_function_quick(ratio)


def hollow_cylinder_inductance(coil: Coil) -> float:
    """A thick coil's inductance in henries from a ring magnet of its section, equation (29).

    The ring carries two opposed sheets, not the coil's current, so this is near the truth only for
    shapes like that of Andreev's example.

    >>> round(hollow_cylinder_inductance(Coil(0.04, 0.06, 0, 0.2, turns=500)), 6)
    0.008695
    """
    require_kind(coil, "thick")
    ring = Magnet(coil.r_inner, coil.r_outer, coil.z_min, coil.z_max, magnetization=1.0)
    return coil.turns**2 * self_inductance(ring)


def _energy(part: Cylindrical, current: float | None = None) -> float:
    return math.fsum(energy_integral(*pair) for pair in product(cylinders(part, current), repeat=2))


def _face_area(part: Cylindrical) -> float:
    bore = part.r_inner if part.source.distribution == "magnetization" else 0.0
    return math.pi * (part.r_outer - bore) * (part.r_outer + bore)


def _thiele_terms(part: Cylindrical) -> tuple[float, float]:
    cylinder = solid_cylinder(part)
    unit = MU0 / 2 * math.pi * (cylinder.length * cylinder.magnetization) ** 2
    return unit, 2 * cylinder.radius / cylinder.length


def _checked(ratio: float) -> float:
    if not 0 <= ratio < math.inf:
        raise InputError(f"diameter over length must be finite and not negative, not {ratio!r}")
    return ratio
