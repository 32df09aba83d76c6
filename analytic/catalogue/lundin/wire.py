"""Circular filaments and tori of thin round wire (Lundin 1984, sections 1.4, 1.5 and 1.9)."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import elliprd

from analytic.catalogue.formula import require_kind
from analytic.catalogue.lundin.distances import gmd_area_itself, gmd_two_areas
from coils import MU0, Coil, InputError, RoundWire
from coils.limits import MAX_WIRE_TURNS, check_limit


def loops_mutual_inductance(first: Coil, second: Coil) -> float:
    """Maxwell's mutual inductance of two loops in henries, equations (1.41) to (1.43).

    >>> f"{loops_mutual_inductance(Coil.loop(1), Coil.loop(1, z=1)):.6e}"
    '4.940785e-07'
    """
    a1, a2, d = _loop_pair(first, second)
    return first.turns * second.turns * float(_maxwell(a1, a2, d))


def close_loops_mutual_inductance(first: Coil, second: Coil) -> float:
    """The mutual inductance of two nearly coincident loops in henries, equation (1.44).

    Their common radius is taken as the geometric mean, as in (1.41).
    """
    a1, a2, d = _loop_pair(first, second)
    one_turn = _thin_rings(math.sqrt(a1) * math.sqrt(a2), math.hypot(d, a1 - a2))
    return first.turns * second.turns * one_turn


def torus_inductance(wire: RoundWire) -> float:
    """The inductance of one turn of thin round wire in henries, equation (1.55).

    >>> f"{torus_inductance(RoundWire(0.1, 0.001)):.4e}"
    '6.2010e-07'
    """
    _require_one_turn(wire)
    return _thin_rings(wire.radius, gmd_area_itself(wire.wire_radius))


def torus_pair_mutual_inductance(first: RoundWire, second: RoundWire) -> float:
    """The mutual inductance of two close turns of one radius in henries, equation (1.56)."""
    _require_one_turn(first)
    _require_one_turn(second)
    if not math.isclose(first.radius, second.radius, rel_tol=1e-12):
        raise InputError(
            f"the formula needs tori of equal radii, not {first.radius!r} and {second.radius!r}"
        )
    distance = gmd_two_areas(first.wire_radius, second.wire_radius, abs(first.z - second.z))
    return first.turns * second.turns * _thin_rings(first.radius, distance)


def tori_inductance(wire: RoundWire) -> float:
    """The inductance of a single layer of thin round wire in henries, equation (1.94).

    >>> round(tori_inductance(RoundWire(0.15, 0.00025, turns=400, pitch=0.001)), 8)
    0.02655342
    """
    require_kind(wire, "round-wire")
    turns = wire.turn_count
    check_limit(turns, MAX_WIRE_TURNS, "turns of round wire")
    apart = np.arange(1, turns)
    own = _thin_rings(wire.radius, gmd_area_itself(wire.wire_radius))
    mutual = _maxwell(wire.radius, wire.radius, apart * wire.pitch)
    return turns * own + 2 * float(np.sum((turns - apart) * mutual))


def _maxwell(a1: float, a2: float, d: ArrayLike) -> NDArray[np.float64]:
    """μ0 √(a1 a2) g(k), with g = (2/k − k) K − (2/k) E.

    That difference cancels as k⁴, so g is taken as 2 (K − E)/√k₁ of Landen's modulus k₁, and K − E
    from Carlson's integral.
    """
    near, far = np.hypot(d, a1 - a2), np.hypot(d, a1 + a2)
    total = near + far
    k1 = 4 * (a1 / total) * (a2 / total)
    g = 2 / 3 * k1**1.5 * elliprd(0, 4 * (near / total) * (far / total), 1)
    return MU0 * math.sqrt(a1) * math.sqrt(a2) * g


def _thin_rings(radius: float, mean_distance: float) -> float:
    """Equation (1.52)."""
    return MU0 * radius * (math.log(8 * radius / mean_distance) - 2) if mean_distance else math.inf


def _loop_pair(first: Coil, second: Coil) -> tuple[float, float, float]:
    require_kind(first, "loop")
    require_kind(second, "loop")
    return first.r_outer, second.r_outer, first.z_min - second.z_min


def _require_one_turn(wire: RoundWire) -> None:
    require_kind(wire, "round-wire")
    if wire.turn_count != 1:
        raise InputError(f"the formula is for one turn, not {wire.turns}; see 'lundin-tori'")
