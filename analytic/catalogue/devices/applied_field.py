"""Formulas for a uniform field: a rod's effective permeability, and a shell's shielding factor.

Each is measured by a pickup coil in its mid-plane. The field comes from one coil of a Helmholtz
pair: the other would, by symmetry, link the pickup just as much.
"""

import cmath
import math
from functools import partial

from analytic.catalogue.devices.device import Device
from analytic.catalogue.formula import Formula
from coils import MU0, Body, Coil, System


def rod(length: float, permeability: float, radius: float) -> System:
    """The pickup is a short sheet on the rod's surface, so it links the rod's flux and no other."""
    pickup = Coil.solenoid(radius, -length / 100, length / 100, name="pickup")
    core = Body(0, radius, -length / 2, length / 2, permeability, name="rod")
    return System([_drive(3 * max(length, 2 * radius)), pickup, core])


def shield(
    frequency: float, thickness: float, radius: float, conductivity: float, permeability: float
) -> System | None:
    if thickness > radius:
        return None
    inner, outer = radius - thickness / 2, radius + thickness / 2
    points = [(0, -outer, 180), (0, outer), (0, inner, -180), (0, -inner)]
    shell = Body.polygon(points, permeability, conductivity, "shell")
    pickup = Coil(0.25 * radius, 0.3 * radius, -0.025 * radius, 0.025 * radius, name="pickup")
    return System([_drive(2.5 * radius), pickup, shell], frequency=frequency)


def _drive(radius: float) -> Coil:
    return Coil(0.97 * radius, 1.03 * radius, 0.47 * radius, 0.53 * radius, name="drive")


def rod_permeability(length: float, permeability: float, radius: float) -> float:
    """μ/(1 + N·(μ − 1)), with the N of the ellipsoid that has the rod's length and diameter.

    >>> round(rod_permeability(length=2, permeability=1e9, radius=1), 6)  # as for a sphere
    3.0
    """
    return permeability / (1 + _ellipsoid_factor(length / (2 * radius)) * (permeability - 1))


def _ellipsoid_factor(aspect: float) -> float:
    """The demagnetizing factor along the axis. The eccentricity is imaginary if it is flat."""
    square = 1 - aspect**-2
    if abs(square) < 1e-3:
        return (1 / 3 + square / 5 + square**2 / 7 + square**3 / 9) / aspect**2
    eccentricity = cmath.sqrt(square)
    return (cmath.atanh(eccentricity) / eccentricity - 1).real / (square * aspect**2)


def thin_shell_shielding(
    frequency: float, thickness: float, radius: float, conductivity: float, permeability: float
) -> float:
    """|1 + 2(μ − 1)t/(3r) + jωμ0σrt/3|: the applied field over that inside a thin hollow sphere.

    >>> round(thin_shell_shielding(0, 1e-3, 0.1, 0, 3001), 9)
    21.0
    """
    shunted = 2 * (permeability - 1) * thickness / (3 * radius)
    induced = 2 * math.pi * frequency * MU0 * conductivity * radius * thickness / 3
    return math.hypot(1 + shunted, induced)


def kaden_shielding(
    frequency: float, thickness: float, radius: float, conductivity: float, permeability: float
) -> float:
    """|cosh kt + (K + 2/K) sinh(kt)/3|, with k² = jωμσ and K = kr/μr: a wall of any skin depth."""
    kt = thickness * cmath.sqrt(2j * math.pi * frequency * MU0 * permeability * conductivity)
    ratio = radius / (permeability * thickness)  # K/(kt)
    sinh_over_kt = cmath.sinh(kt) / kt if kt else 1
    return abs(cmath.cosh(kt) + (ratio * kt**2 + 2 / ratio) * sinh_over_kt / 3)


_ALUMINIUM = {"conductivity": 3.5e7, "permeability": 1}

DEVICES = (
    Device(
        "rod",
        "A cylinder at the centre of a Helmholtz pair whose radius is three times its length. The "
        "gain is the flux through its middle over that without it.",
        rod,
        {"length": (0.02, 0.4), "permeability": (10, 10_000), "radius": 0.005},
        {
            "length": "the rod's length in metres",
            "permeability": "the rod's relative permeability",
            "radius": "the rod's radius in metres",
        },
        "gain",
        ("drive", "pickup"),
    ),
    Device(
        "shield",
        "A hollow sphere in a Helmholtz pair. The shielding is the flux through a small coil at "
        "its centre without the sphere, over that with it.",
        shield,
        {"frequency": (10, 10_000), "thickness": (1e-3, 5e-3), "radius": 0.05, **_ALUMINIUM},
        {
            "thickness": "the wall's thickness in metres",
            "radius": "the sphere's mean radius in metres",
            "conductivity": "the wall's conductivity in S/m",
            "permeability": "the wall's relative permeability",
        },
        "shielding",
        ("drive", "pickup"),
    ),
)

_rule = partial(Formula, applies_to=(), exact=False, quoted=True)

FORMULAS = (
    _rule(
        "rod-permeability",
        rod_permeability,
        "Equivalent ellipsoid",
        "μ/(1 + N·(μ − 1))",
        "gain",
        device="rod",
        claim="a long rod in a uniform field",
        note="The flux through the rod's middle over that without the rod.",
    ),
    _rule(
        "shield-thin-shell",
        thin_shell_shielding,
        "Thin shell",
        "|1 + 2(μ − 1)t/(3r) + jωμ0σrt/3|",
        "shielding",
        device="shield",
        claim="a wall much thinner than its radius and than the skin depth",
    ),
    _rule(
        "shield-kaden",
        kaden_shielding,
        "Kaden",
        "|cosh kt + (K + 2/K)·sinh(kt)/3|",
        "shielding",
        device="shield",
        claim="a wall much thinner than its radius, at any skin depth",
        note="r is the wall's mean radius, which is our choice.",
    ),
)
