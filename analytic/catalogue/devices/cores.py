"""Magnetic circuits: a gapped pot core, and a plunger in the same pot.

The pot has a centre post, end plates half as thick as the post's radius, and an outer wall of the
post's area, so that the flux meets the same section at each corner of the window.
"""

import math
from functools import partial

from analytic.catalogue.devices.device import Device
from analytic.catalogue.formula import Formula
from coils import MU0, Body, Coil, System

_BOBBIN = 0.1  # the share of the window that stays empty on each side of the winding


def gapped_core(
    gap: float,
    permeability: float,
    radius: float,
    window_width: float,
    window_height: float,
    turns: float,
) -> System | None:
    """One gap, in the middle of the post."""
    if gap >= window_height:
        return None
    wall, rim, top, lid = _pot(radius, window_width, window_height)
    upper = [(rim, lid), (0, lid), (0, gap / 2), (radius, gap / 2), (radius, top), (wall, top)]
    core = Body.polygon(upper + [(r, -z) for r, z in reversed(upper)], permeability, name="core")
    return System([_winding(radius, window_width, window_height, turns, 1.0), core])


def plunger(
    gap: float,
    permeability: float,
    radius: float,
    window_width: float,
    window_height: float,
    clearance: float,
    turns: float,
    current: float,
) -> System | None:
    """The upper half of the post is the stop. The plunger enters from below, through the plate."""
    if gap >= window_height / 2 or clearance >= window_width:
        return None
    wall, rim, top, lid = _pot(radius, window_width, window_height)
    hole = radius + clearance
    outside = [(hole, -top), (hole, -lid), (rim, -lid), (rim, lid), (0, lid)]
    inside = [(0, 0), (radius, 0), (radius, top), (wall, top), (wall, -top)]
    return System(
        [
            _winding(radius, window_width, window_height, turns, current),
            Body.polygon(outside + inside, permeability, name="yoke"),
            Body(0, radius, -lid - radius - gap, -gap, permeability, name="plunger"),
        ]
    )


def reluctance_inductance(
    gap: float,
    permeability: float,
    radius: float,
    window_width: float,
    window_height: float,
    turns: float,
) -> float:
    """N² over the reluctances of the gap and the core, with no fringing and no leakage.

    >>> round(reluctance_inductance(1e-3, math.inf, 0.01, 0.008, 0.02, 100) * 1e3, 3)
    3.948
    """
    core = _core_reluctance(gap, permeability, radius, window_width, window_height)
    return turns**2 / (_gap_reluctance(gap, radius) + core)


def widened_gap_inductance(
    gap: float,
    permeability: float,
    radius: float,
    window_width: float,
    window_height: float,
    turns: float,
) -> float:
    """The same, with the gap's length added to the diameter of its face."""
    core = _core_reluctance(gap, permeability, radius, window_width, window_height)
    return turns**2 / (_gap_reluctance(gap, radius + gap / 2) + core)


def fringing_factor_inductance(
    gap: float,
    permeability: float,
    radius: float,
    window_width: float,
    window_height: float,
    turns: float,
) -> float:
    """The reluctance model times 1 + g/√A · ln(2G/g), where G is the window's height."""
    factor = 1 + gap / (math.sqrt(math.pi) * radius) * math.log(2 * window_height / gap)
    return factor * reluctance_inductance(
        gap, permeability, radius, window_width, window_height, turns
    )


def ideal_pull(gap: float, radius: float, turns: float, current: float) -> float:
    """μ0 A (N I)²/(2 g²) in newtons: all the ampere-turns lie across the gap.

    >>> round(ideal_pull(1e-3, 0.01, 500, 1), 2)
    49.35
    """
    return MU0 * math.pi * (radius * turns * current / gap) ** 2 / 2


def reluctance_pull(
    gap: float,
    permeability: float,
    radius: float,
    window_width: float,
    window_height: float,
    clearance: float,
    turns: float,
    current: float,
) -> float:
    """Φ²/(2 μ0 A) in newtons, with Φ from the reluctances of gap, iron and radial clearance."""
    around = math.log1p(clearance / radius) / (MU0 * math.pi * radius)
    iron = _core_reluctance(gap, permeability, radius, window_width, window_height)
    flux = turns * current / (_gap_reluctance(gap, radius) + around + iron)
    return flux**2 / (2 * MU0 * math.pi * radius**2)


def _pot(radius: float, width: float, height: float) -> tuple[float, float, float, float]:
    """The wall's inner and outer radius, and the upper plate's lower and upper z."""
    return radius + width, math.hypot(radius + width, radius), height / 2, (height + radius) / 2


def _winding(radius: float, width: float, height: float, turns: float, current: float) -> Coil:
    inner, outer = radius + _BOBBIN * width, radius + (1 - _BOBBIN) * width
    top = (0.5 - _BOBBIN) * height
    return Coil(inner, outer, -top, top, turns, current, name="winding")


def _gap_reluctance(gap: float, radius: float) -> float:
    return gap / (MU0 * math.pi * radius**2)


def _core_reluctance(
    gap: float, permeability: float, radius: float, width: float, height: float
) -> float:
    """Post and wall between the plates' mid-planes, and radially through the plates between."""
    along = (2 * height + radius - gap) / (math.pi * radius**2)
    across = 2 * math.log1p(width / radius) / (math.pi * radius)
    return (along + across) / (MU0 * permeability)


_POT = {"radius": 0.01, "window_width": 0.008, "window_height": 0.02}
_ACTUATOR = {"clearance": 1e-4, "turns": 500, "current": 1}
_MEANINGS = {
    "gap": "the length of the air gap in metres",
    "permeability": "the iron's relative permeability",
    "radius": "the post's radius in metres",
    "window_width": "the window's radial width in metres",
    "window_height": "the window's height in metres",
    "clearance": "the radial gap around the plunger in metres",
    "turns": "the number of turns",
    "current": "the current in amperes",
}

DEVICES = (
    Device(
        "gapped-core",
        "A closed pot of linear iron, with a gap in the middle of its post. The wall has the "
        "post's area, and the winding fills 80% of the window's width and height.",
        gapped_core,
        {"gap": (1e-4, 4e-3), "permeability": (100, 10_000), **_POT, "turns": 100},
        _MEANINGS,
        "self_inductance",
        "winding",
    ),
    Device(
        "plunger",
        "A flat-faced plunger enters a pot of linear iron through one end, and is drawn to a stop "
        "in the middle of the winding.",
        plunger,
        {"gap": (1e-4, 8e-3), "permeability": (100, 10_000), **_POT, **_ACTUATOR},
        _MEANINGS,
        "axial_force",
        "plunger",
    ),
)

_rule = partial(Formula, source="Magnetic circuit", applies_to=(), exact=False, quoted=True)
_core = partial(_rule, quantity="self_inductance", device="gapped-core")
_pull = partial(_rule, quantity="axial_force", device="plunger")

FORMULAS = (
    _core(
        "gapped-core-reluctance",
        reluctance_inductance,
        equation="N²/(Rgap + Rcore)",
        claim="a gap much shorter than the post is wide",
        note="No fringing and no leakage. The core's mean path is our choice.",
    ),
    _core(
        "gapped-core-widened",
        widened_gap_inductance,
        equation="the gap's area is π(r + g/2)²",
        claim="a short gap, whose length is added to the diameter of its face",
    ),
    _core(
        "gapped-core-mclyman",
        fringing_factor_inductance,
        source="McLyman",
        equation="F = 1 + g/√A · ln(2G/g)",
        claim="corrects the reluctance model for fringing; no accuracy is quoted",
        note="F multiplies the whole inductance, and G is the window's height.",
    ),
    _pull(
        "plunger-ideal",
        ideal_pull,
        equation="μ0·A·(N·I)²/(2g²)",
        claim="a short gap that holds all of the circuit's reluctance",
    ),
    _pull(
        "plunger-reluctance",
        reluctance_pull,
        equation="Φ²/(2·μ0·A)",
        claim="a short gap, and iron that is not saturated",
        note="With the iron and the radial clearance in series. No fringing and no leakage.",
    ),
)
