"""The resistance of round wire at a frequency: one ring, and a winding of several layers."""

import cmath
import math
from functools import partial

from scipy.special import ive

from analytic.catalogue.devices.device import Device
from analytic.catalogue.formula import Formula
from coils import MU0, Body, RoundWire, System

_COPPER = 5.8e7  # S/m


def ring(frequency: float, wire_radius: float, radius: float, conductivity: float) -> System | None:
    if wire_radius >= radius:
        return None
    wire = RoundWire(radius, wire_radius, name="ring", conductivity=conductivity)
    return System([wire], frequency=frequency)


def layered_winding(
    frequency: float,
    layers: int,
    turns: int,
    pitch: float,
    wire_radius: float,
    radius: float,
    conductivity: float,
    permeability: float,
) -> System | None:
    """With a `permeability` other than 1 it fills the height of a closed can, with no post.

    The can's ends mirror the winding into an endless one, whose field is axial and vanishes
    outside. That is the field which the formulas assume.
    """
    if pitch < 1 or wire_radius >= radius:
        return None
    step = 2 * wire_radius * pitch
    layer = partial(
        RoundWire, turns=turns, pitch=step, circuit="winding", conductivity=conductivity
    )
    parts = [layer(radius + k * step, wire_radius, name=f"layer{k + 1}") for k in range(layers)]
    if permeability == 1:
        return System(parts, frequency=frequency)
    wall, top = radius + (layers + 0.5) * step, turns * step / 2
    rim, lid = wall + radius / 2, top + radius / 2
    upper = [(rim, lid), (0, lid), (0, top), (wall, top)]
    can = Body.polygon(upper + [(r, -z) for r, z in reversed(upper)], permeability, name="can")
    return System([*parts, can], frequency=frequency)


def skin_depth_resistance(
    frequency: float, wire_radius: float, radius: float, conductivity: float
) -> float:
    """In ohms, with the current in the wire's circumference times one skin depth.

    >>> round(skin_depth_resistance(1e6, 1e-3, 0.1, 5.8e7) * 1e3, 2)
    26.09
    """
    return radius * _per_skin_depth(frequency, conductivity) / (conductivity * wire_radius)


def skin_annulus_resistance(
    frequency: float, wire_radius: float, radius: float, conductivity: float
) -> float:
    """In ohms, with the current in an annulus one skin depth thick, or else in the whole wire."""
    depth = 1 / max(1, wire_radius * _per_skin_depth(frequency, conductivity))  # in wire radii
    return _steady_resistance(radius, wire_radius, conductivity) / (depth * (2 - depth))


def straight_wire_resistance(
    frequency: float, wire_radius: float, radius: float, conductivity: float
) -> float:
    """In ohms: the exact resistance of the same length of straight wire."""
    skin, _ = _round_wire_factors(wire_radius * _per_skin_depth(frequency, conductivity))
    return skin * _steady_resistance(radius, wire_radius, conductivity)


def dowell_resistance(
    frequency: float,
    layers: int,
    turns: int,
    pitch: float,
    wire_radius: float,
    radius: float,
    conductivity: float,
) -> float:
    """In ohms. Each layer is a foil as thick as a square of the wire's area, and as porous."""
    side = math.sqrt(math.pi) * wire_radius
    porosity = side / (2 * wire_radius * pitch)
    x = (1 + 1j) * side * math.sqrt(porosity) * _per_skin_depth(frequency, conductivity)
    skin = (x / cmath.tanh(x)).real if x else 1.0
    factor = skin + (layers**2 - 1) / 3 * (2 * x * cmath.tanh(x / 2)).real
    return factor * _winding_resistance(layers, turns, pitch, wire_radius, radius, conductivity)


def ferreira_resistance(
    frequency: float,
    layers: int,
    turns: int,
    pitch: float,
    wire_radius: float,
    radius: float,
    conductivity: float,
) -> float:
    """In ohms. Each turn is a lone round wire in the uniform field at the middle of its layer."""
    skin, proximity = _round_wire_factors(wire_radius * _per_skin_depth(frequency, conductivity))
    # The field in layer m is (m − ½)·I/spacing, and the mean of (2m − 1)² is (4·layers² − 1)/3.
    factor = skin + proximity * (math.pi / (2 * pitch)) ** 2 * (4 * layers**2 - 1) / 3
    return factor * _winding_resistance(layers, turns, pitch, wire_radius, radius, conductivity)


def _per_skin_depth(frequency: float, conductivity: float) -> float:
    return math.sqrt(math.pi * frequency * MU0 * conductivity)


def _round_wire_factors(depths: float) -> tuple[float, float]:
    """For a radius of so many skin depths: R/Rdc, and the loss in a peak field H over 2πH²/σ.

    These are the usual ratios of Kelvin functions, written so that they cannot overflow.
    """
    if not depths:
        return 1.0, 0.0
    x = (1 + 1j) * depths
    ratio = complex(ive(1, x) / ive(0, x))
    return (x / (2 * ratio)).real, (x * ratio).real


def _steady_resistance(radius: float, wire_radius: float, conductivity: float) -> float:
    return 2 * radius / (conductivity * wire_radius**2)


def _winding_resistance(
    layers: int, turns: int, pitch: float, wire_radius: float, radius: float, conductivity: float
) -> float:
    mean_radius = radius + (layers - 1) * pitch * wire_radius
    return layers * turns * _steady_resistance(mean_radius, wire_radius, conductivity)


_COIL = {"radius": 0.02, "conductivity": _COPPER}
_LAYERS = {"layers": 2, "turns": 4, "pitch": 1.2, "wire_radius": 5e-4}
_MEANINGS = {
    "layers": "the number of layers",
    "turns": "the turns in each layer",
    "pitch": "the spacing of turns and of layers over the wire's diameter",
    "wire_radius": "the wire's radius in metres",
    "radius": "the radius of the innermost turns in metres",
    "conductivity": "the wire's conductivity in S/m",
    "permeability": "the relative permeability of a can around the winding; 1 for none",
}

DEVICES = (
    Device(
        "ring",
        "One turn of solid round wire.",
        ring,
        {"frequency": (1e3, 1e7), "wire_radius": (2e-4, 5e-3), **_COIL},
        _MEANINGS,
        "resistance",
        "ring",
    ),
    Device(
        "layered-winding",
        "Layers of solid round wire in series. With a permeability other than 1, a closed can "
        "mirrors them into the endless winding that the formulas assume.",
        layered_winding,
        {"frequency": (1e3, 3e5), **_LAYERS, **_COIL, "permeability": 1},
        _MEANINGS,
        "resistance",
        "winding",
    ),
)

_rule = partial(Formula, quantity="resistance", applies_to=(), exact=False, quoted=True)
_ring = partial(_rule, source="Skin effect", device="ring")
_LONG = "long layers in a field along them, which vanishes on one side of the winding"

FORMULAS = (
    _ring(
        "ring-skin-depth",
        skin_depth_resistance,
        equation="R/(σ·a·δ)",
        claim="a wire many skin depths thick, and thin beside the ring",
    ),
    _ring(
        "ring-skin-annulus",
        skin_annulus_resistance,
        equation="2R/(σ·(2aδ − δ²))",
        claim="a wire more than a skin depth in radius, and thin beside the ring",
        note="The steady resistance where the skin depth exceeds the wire's radius.",
    ),
    _ring(
        "ring-straight-wire",
        straight_wire_resistance,
        equation="Kelvin's functions",
        claim="any skin depth, for a wire that is thin beside the ring",
    ),
    _rule(
        "dowell",
        dowell_resistance,
        "Dowell 1966",
        "Δ·[ς1 + (2/3)(m² − 1)·ς2]",
        device="layered-winding",
        claim=_LONG,
        note="With squares of the wire's area, and every turn at the winding's mean radius.",
    ),
    _rule(
        "ferreira",
        ferreira_resistance,
        "Ferreira 1994",
        "Kelvin's functions",
        device="layered-winding",
        claim=_LONG,
        note="With the porosity in the proximity term, and every turn at the mean radius.",
    ),
)
