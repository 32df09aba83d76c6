"""A part as a set of coaxial rings, which together feel an outside field as the part does.

Loops, sheets, disks and the faces of magnets are rings of current. A thick winding needs its
surface only. With any H = h(r)·ẑ whose curl is its current density, and W = w(r)·φ̂ whose curl is H,

    ∫ J·A dV = ∮ (H × A + W × B)·n dS        and        ∫ J × B dV = ∮ (n × H) × B + (n·H)·B dS,

as the outside field B has neither curl nor divergence in the winding.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic.graded import graded_rule
from analytic.kernels.rows import Array
from coils import Part
from coils.edges import Edge

Complex = NDArray[np.complex128]

# The two faces of a winding this flat would cancel, so it is a stack of disks instead.
_FLAT = 0.01


class Rings(NamedTuple):
    """For one ampere. `z` is from the part's centre, and the others are per radian of a ring."""

    r: Array
    z: Array
    current: Array  # times r: it feels A and t × B
    charge: Array  # times r: it feels the force B
    dipole: Complex  # radial + j·axial: it links B


class Accuracy(NamedTuple):
    """A rule errs by exp(−`decay`), and grades towards a contact down to `finest` of its length."""

    decay: float
    finest: float


def is_thick(part: Part) -> bool:
    """Whether its current fills a volume."""
    return part.source.is_current and part.width > 0 and part.height > 0


def rings_of(part: Part, singular: Complex, accuracy: Accuracy, inset: float = 0.0) -> Rings:
    """The rings for a field whose mean round the axis is analytic but at the points `singular`.

    Those are r + jz, with z from the part's centre. A thick winding's rings lie `inset` inside it.
    """
    level, source = part.centre[2], part.source
    singular = singular + 1j * level
    if source.falls_with_radius and part.width:
        poles = [z for outline in part.outlines for _, z, _ in outline.rings[0]]
        singular = np.append(singular, 1j * np.array(poles))
    if not source.is_current:
        edges = [edge for edge in part.outlines[0].edges if _carries(edge, source.direction)]
        place, step = _along(edges, singular, accuracy)
        current = (step * complex(*source.direction).conjugate()).real / part.height
    elif not is_thick(part) or (part.is_rectangle and part.height < _FLAT * part.width):
        place, current = _across_rectangle(part, singular, accuracy)
    else:
        return _surface_rings(part, singular, accuracy, inset)
    nothing = np.zeros(len(place))
    return Rings(
        place.real, place.imag - level, current * place.real, nothing, nothing.astype(complex)
    )


def _carries(edge: Edge, direction: tuple[float, float]) -> bool:
    """Whether a magnet's face has a current M × n."""
    along = sum((b - a) * m for a, b, m in zip(edge.start, edge.end, direction, strict=True))
    return bool(along or edge.sweep) and not edge.on_axis


def _across_rectangle(part: Part, singular: Complex, accuracy: Accuracy) -> tuple[Complex, Array]:
    """The places and currents of a product rule."""
    heights, shares = np.array([part.z_min]), np.ones(1)
    if part.height:
        # Each singular point as it is seen from the nearest radius.
        beside = singular.real - singular.real.clip(part.r_inner, part.r_outer)
        side = Edge((0.0, part.z_min), (0.0, part.z_max))
        place, step = _along([side], beside + 1j * singular.imag, accuracy)
        heights, shares = place.imag, step.imag / part.height
    if not part.width:
        return part.r_outer + 1j * heights, part.turns * shares
    disks = [Edge((part.r_inner, z), (part.r_outer, z)) for z in heights.tolist()]
    place, step = _along(disks, singular, accuracy, shares)
    current = step.real / (place.real if part.source.falls_with_radius else 1.0)
    span = math.log1p(part.width / part.r_inner) if part.source.falls_with_radius else part.width
    return place, part.turns / span * current


def _surface_rings(part: Part, singular: Complex, accuracy: Accuracy, inset: float) -> Rings:
    outer = part.r_outer
    # h and w vanish at the outer radius, and with them a cylindrical face there.
    edges = [
        edge
        for outline in part.outlines
        for edge in outline.edges
        if edge.sweep or not edge.start[0] == edge.end[0] == outer
    ]
    place, step = _along(edges, singular, accuracy)
    r, normal = place.real, -1j * step
    profile = _bitter if part.source.falls_with_radius else _uniform
    h, rw = profile(r, outer)
    density = part.turns / _total(part, edges, profile)
    if inset:
        place = place - inset * normal / abs(normal) * (r > inset)
    return Rings(
        place.real,
        place.imag - part.centre[2],
        -density * h * r * normal.real,
        density * h * r * normal.imag,
        1j * density * rw * normal,
    )


def _uniform(r: Array, outer: float) -> tuple[Array, Array]:
    """h and r·w for a current density of 1."""
    depth = outer - r
    return depth, -depth * depth * (outer / 2 - depth / 3)


def _bitter(r: Array, outer: float) -> tuple[Array, Array]:
    """h and r·w for a current density of 1/r."""
    h = np.log1p((outer - r) / r)
    return h, r * r * h / 2 - (outer - r) * (outer + r) / 4


def _total(
    part: Part, edges: Sequence[Edge], profile: Callable[[Array, float], tuple[Array, Array]]
) -> float:
    """The current through the section for the profile's density: the circulation of h."""
    if part.is_rectangle:
        return float(profile(np.array(part.r_inner), part.r_outer)[0]) * part.height
    poles = 1j * np.array([edge.start[1] for edge in edges])
    place, step = _along(edges, poles, Accuracy(40.0, 1e-3))
    return -float(profile(place.real, part.r_outer)[0] @ step.imag)


def _along(
    edges: Sequence[Edge], singular: Complex, accuracy: Accuracy, shares: Array | None = None
) -> tuple[Complex, Complex]:
    """Nodes r + jz on the edges, and their steps dr + j·dz, each times its edge's share."""
    starts, ends = np.array([(complex(*edge.start), complex(*edge.end)) for edge in edges]).T
    chords = ends - starts
    # Each singular point as a complex fraction of each edge.
    fractions = (singular - starts[:, None]) / chords[:, None]
    arcs = [(k, edge) for k, edge in enumerate(edges) if edge.sweep]
    breaks = np.zeros((len(edges), 9 if arcs else 2))
    breaks[:, -1] = 1.0
    for k, edge in arcs:
        centre = complex(*edge.centre)
        turned = (singular - centre) / (complex(*edge.at(0.5)) - centre)
        fractions[k] = 0.5 - 1j * np.log(np.where(turned == 0, 1e-9, turned)) / edge.sweep
        # Sines grow off the real line, so an arc counts as singular one radian from it.
        fractions[k] = fractions[k].real + 1j * abs(fractions[k].imag).clip(max=1 / abs(edge.sweep))
        pieces = math.ceil(abs(edge.sweep) * 4 / math.pi)
        breaks[k] = (np.arange(9) / pieces).clip(max=1)
    owner, nodes, weights = graded_rule(breaks, fractions, accuracy.finest, accuracy.decay)
    place, slope = starts[owner] + nodes * chords[owner], chords[owner]
    for k, edge in arcs:
        place[owner == k], slope[owner == k] = edge.sample(nodes[owner == k])
    return place, slope * (weights if shares is None else weights * shares[owner])
