"""Formulas for shifted and tilted coils: Grover's integrals, the cosine rule and dipoles.

We have not read Grover's book. His formulas are as commonly quoted, in the form that follows from
Maxwell's for coaxial loops.
"""

import math
from functools import partial
from typing import NamedTuple, Self

import numpy as np

import analytic
from analytic.catalogue.formula import POSES, Formula
from coils import MU0, Coil, InputError, Part
from coils.arguments import Array
from coils.parts import Kind
from coils.vectors import cross, dot, length, plus, square_to

_FIRST_POINTS, _MOST_POINTS = 32, 2**17
_SAME_DIRECTION = 1e-14


class RelativePose(NamedTuple):
    """How one part lies to another: metres `along` its axis and `aside` from it, and radians."""

    along: float
    aside: float
    tilt: float
    towards: float  # the azimuth of the tilt, from the direction of `aside`

    @classmethod
    def between(cls, first: Part, second: Part) -> Self:
        offset = plus(second.centre, first.centre, -1)
        x = square_to(first.axis, offset)
        east, north, up = (dot(second.axis, e) for e in (x, cross(first.axis, x), first.axis))
        tilt, towards = math.atan2(math.hypot(east, north), up), math.atan2(north, east)
        return cls(dot(offset, first.axis), dot(offset, x), tilt, towards)

    def linkage(self, a: float, b: Array | float, rise: Array | float, angles: Array) -> Array:
        """Grover's integrand for loops of radii a and b, the second `rise` along its own axis.

        It is Maxwell's M of the coaxial loop through each point, times the rate at which the point
        circles the first axis. The arguments broadcast, with the angles in the last dimension.
        """
        cos, sin, turn = math.cos(self.tilt), math.sin(self.tilt), np.exp(1j * self.towards)
        forwards, sideways = b * np.cos(angles), b * np.sin(angles)
        place = self.aside + turn * (forwards * cos + rise * sin + 1j * sideways)
        step = turn * (1j * forwards - sideways * cos)
        height = self.along + rise * cos - forwards * sin
        radius = np.maximum(abs(place), 1e-30 * np.max(b))
        rate = (place.conjugate() * step).imag / radius**2
        return np.asarray(rate * analytic.loop_mutual_inductance(a, radius, height))


def inclined_circles(first: Coil, second: Coil) -> float:
    """Grover's integral for two loops in any position, in henries.

    >>> tilted = Coil.loop(0.1, 0.1, shift_x=0.05, shift_y=0.02, tilt=30, tilt_towards=90)
    >>> f"{inclined_circles(Coil.loop(0.2), tilted):.9e}"
    '6.371031948e-08'
    """
    lie, points, mean = RelativePose.between(first, second), _FIRST_POINTS, math.inf
    while points <= _MOST_POINTS:
        terms = lie.linkage(first.r_outer, second.r_outer, 0.0, even_angles(points))
        last, mean, points = mean, terms.mean(), 2 * points
        if abs(mean - last) <= 1e-14 * abs(terms).mean():
            break
    return float(first.turns * second.turns * mean)


def parallel_circles(first: Coil, second: Coil) -> float:
    """The same for loops with parallel axes, in henries."""
    if length(cross(first.axis, second.axis)) > _SAME_DIRECTION:
        raise InputError("the formula is for parallel axes; grover-inclined takes a tilt")
    return inclined_circles(first, second)


def cosine_rule(first: Coil, second: Coil) -> float:
    """M₀·cos θ in henries, for a loop that is tilted about a point of the other's axis."""
    lie = RelativePose.between(first, second)
    if abs(lie.aside) > _SAME_DIRECTION * max(abs(lie.along), first.r_outer):
        raise InputError("the formula is for a centre on the axis; grover-inclined takes a shift")
    coaxial = analytic.loop_mutual_inductance(first.r_outer, second.r_outer, lie.along)
    return float(first.turns * second.turns * coaxial * math.cos(lie.tilt))


def dipole_mutual(first: Part, second: Part) -> float:
    """μ0·(3(m₁·n)(m₂·n) − m₁·m₂)/(4πR³) in henries, with the moments of one ampere.

    >>> f"{dipole_mutual(Coil.loop(1), Coil.loop(1, shift_x=100)):.4e}"
    '-9.8696e-13'
    """
    return float(_moment(second) @ _dipole_field(first, second))


def dipole_force(on: Part, source: Part) -> Array:
    """The force (x, y, z) in newtons between two point dipoles."""
    direction, distance = _bearing(source, on)
    a, b = _moment(source) * source.current, _moment(on) * on.current
    along_a, along_b = a @ direction, b @ direction
    pull = along_a * b + along_b * a + (a @ b - 5 * along_a * along_b) * direction
    return np.asarray(3 * MU0 / (4 * math.pi * distance**4) * pull)


def dipole_axial_force(on: Part, source: Part) -> float:
    """Its component along z."""
    return float(dipole_force(on, source)[2])


def dipole_lateral_force(on: Part, source: Part) -> float:
    """Its component along x."""
    return float(dipole_force(on, source)[0])


def dipole_torque(on: Part, source: Part) -> float:
    """The component of m × B along y, in newton metres."""
    field = source.current * _dipole_field(source, on)
    return float(np.cross(on.current * _moment(on), field)[1])


def even_angles(count: int) -> Array:
    """The nodes of the trapezoid rule on a circle."""
    return 2 * np.pi * (np.arange(count) + 0.5) / count


def _moment(part: Part) -> Array:
    """Of one ampere: the turns times their mean area, along the axis."""
    inner, outer = part.r_inner, part.r_outer
    if not part.source.is_current:
        square = (outer**2 - inner**2) * part.source.direction[1]
    elif part.source.falls_with_radius and part.width:
        square = part.width * (inner + outer) / (2 * math.log1p(part.width / inner))
    else:
        square = (inner**2 + inner * outer + outer**2) / 3
    return math.pi * square * part.turns * np.array(part.axis)


def _bearing(source: Part, other: Part) -> tuple[Array, float]:
    offset = plus(other.centre, source.centre, -1)
    if not (distance := length(offset)):
        raise InputError("the formula has no value for two dipoles in one place")
    return np.array(offset) / distance, distance


def _dipole_field(source: Part, other: Part) -> Array:
    """Of one ampere in the source, at the other's centre."""
    (direction, distance), moment = _bearing(source, other), _moment(source)
    field = 3 * (moment @ direction) * direction - moment
    return np.asarray(MU0 / (4 * math.pi * distance**3) * field)


_ANY: tuple[Kind, ...] = ("loop", "sheet", "disk", "bitter-disk", "thick", "bitter", "magnet")
_MAXWELL = "M is Maxwell's, for the coaxial loop through each point of the second loop."
_grover = partial(
    Formula, source="Grover 1946", quantity="mutual_inductance", applies_to=("loop",), quoted=True
)
_dipoles = partial(
    Formula,
    source="Point dipoles",
    applies_to=_ANY,
    exact=False,
    claim="for a distance that is large beside both parts",
    note="Each moment is the part's exact one. The error falls as the square of the distance.",
    quoted=True,
    poses=POSES,
)

FORMULAS = (
    _grover(
        "grover-parallel",
        parallel_circles,
        equation="(1/π)∫ (1 − (d/b)·cos φ)·M(a, bV, z)/V² dφ",
        exact=True,
        note=_MAXWELL,
        poses=("shift",),
    ),
    _grover(
        "grover-inclined",
        inclined_circles,
        equation="(1/π)∫ (cos θ − (d/b)·cos φ)·M(a, bV, z)/V² dφ",
        exact=True,
        note=f"{_MAXWELL} The equation is for axes in one plane; any others are taken too.",
        poses=POSES,
    ),
    _grover(
        "grover-cosine",
        cosine_rule,
        equation="M₀·cos θ",
        exact=False,
        claim="for a small second loop, or a distant one",
        note="Grover multiplies it by a factor from a table, which is often left out, as here.",
        poses=("tilt",),
    ),
    _dipoles(
        "dipole-mutual",
        dipole_mutual,
        equation="μ0·(3(m₁·n)(m₂·n) − m₁·m₂)/(4πR³)",
        quantity="mutual_inductance",
    ),
    _dipoles(
        "dipole-axial-force", dipole_axial_force, equation="∂(m·B)/∂z", quantity="axial_force"
    ),
    _dipoles(
        "dipole-lateral-force", dipole_lateral_force, equation="∂(m·B)/∂x", quantity="force_x"
    ),
    _dipoles("dipole-torque", dipole_torque, equation="m × B, about y", quantity="torque_y"),
)
