"""Coils and magnets of any outline, against the rectangles and round wire that they add up to."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import analytic
from analytic.coupling import couple
from analytic.kernels.rows import AXIAL, MUTUAL, RADIAL_A, RADIAL_B, STRETCH
from coils import Coil, Magnet, Outline, RoundWire

SHEARED = [(1.2, 0.1), (1.9, 0.5), (1.9, 1.4), (1.2, 1.0)]
PARTNERS = [
    Coil(3, 4, 2, 3),
    Coil(1e3, 2e3, 5e3, 6e3),
    Coil(2, 2.5, 0.5, 3, density="bitter"),
    Coil(1.4, 2.6, 0.3, 0.6),
    Coil.solenoid(1.3, 0.45, 2),
    Coil.disk(0, 1.8, 0.7),
    Coil.loop(1.45, 0.62),
    Magnet(0.5, 1.6, 0.8, 2, 1),
    RoundWire(2.25, 0.25, 0.3, turns=2, pitch=0.6),
    RoundWire(1.7, 0.2, 0.9, conductivity=1),
    Coil.polygon(SHEARED),
    Magnet.polygon([(1.3, 0.2, 100), (2.4, 0.8), (1.1, 1.5)], 1, angle=30),
]
POINTS = np.array(
    [(0, 0.3), (1e-9, 2), (1.3, 0.3), (1.5, 0.5), (1.7, 0.25), (2.5, 1.1), (90, 400)]
).T


def rows(a, b, wanted=RADIAL_A):
    return couple([a, b], np.array([0]), np.array([1]), wanted)[0, : wanted + 2]


def close(found, expected, tolerance=1e-11):
    assert_allclose(found, expected, rtol=0, atol=tolerance * np.max(np.abs(expected)))


def cut_rectangle(make, arc, inner=1.0, outer=2.0):
    """Two pieces of the rectangle from z = 0 to 1, cut along a slanted line or an arc."""
    low, high = (inner, 0.2), (outer, 0.8)
    below = make([(inner, 0), (outer, 0), (*high, arc), low])
    return below, make([(*low, -arc), high, (outer, 1), (inner, 1)])


def coil_pieces(arc, density="uniform", inner=1.0):
    pieces = cut_rectangle(lambda points: Coil.polygon(points, density=density), arc, inner)
    # The same density in both: conductances add, and so do areas.
    shares = [
        1 / analytic.impedance_matrix(replace(p, conductivity=1), 0)[0, 0].real for p in pieces
    ]
    if density == "uniform":
        shares = [piece.outlines[0].area for piece in pieces]
    pieces = [
        replace(p, current=share / sum(shares)) for p, share in zip(pieces, shares, strict=True)
    ]
    return pieces, Coil(inner, 2, 0, 1, density=density)


def magnet_pieces(arc, angle=90, inner=1.0):
    pieces = cut_rectangle(lambda points: Magnet.polygon(points, 1, angle=angle), arc, inner)
    return list(pieces), Magnet(inner, 2, 0, 1, 1, angle=angle)


CUTS = {
    "coil": coil_pieces(0),
    "coil on the axis": coil_pieces(0, inner=0.0),
    "curved Bitter coil": coil_pieces(70, "bitter"),
    "magnet on the axis": magnet_pieces(0, inner=0.0),
    "curved magnet": magnet_pieces(-70),
    "tilted magnet": magnet_pieces(40, angle=20),
}


def test_a_sheared_coil_of_diii_d():
    r, z, width, height = 1.0041, 1.5169, 0.1392, 0.1194
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    points = [(r + i * width / 2, z + j * height / 2 + i * width / 2) for i, j in corners]
    assert analytic.self_inductance(Coil.polygon(points, 58)) == pytest.approx(11.9381992e-3, 5e-9)


@pytest.mark.parametrize("name", CUTS)
def test_pieces_have_the_energy_and_fields_of_the_whole(name):
    pieces, whole = map(analytic.evaluate, CUTS[name])
    close(pieces.energy, whole.energy)
    close(pieces.radial_forces.sum(), whole.radial_forces.sum())
    assert pieces.energy_error < 1e-9 * pieces.energy
    for quantity in ("flux_density", "field_strength", "vector_potential"):
        found, expected = (np.array(getattr(x, quantity)(*POINTS)) for x in (pieces, whole))
        for k in range(POINTS.shape[1]):
            close(found[..., k], expected[..., k], 1e-10)


@pytest.mark.parametrize("partner", PARTNERS, ids=lambda part: part.kind)
@pytest.mark.parametrize("name", CUTS)
def test_pieces_act_on_any_partner_as_the_whole(name, partner):
    pieces, whole = CUTS[name]
    close(sum(piece.current * rows(piece, partner) for piece in pieces), rows(whole, partner))


def test_a_radial_magnet_is_two_disks():
    magnet, disks = Magnet(1, 2, 0, 1, 1, angle=0), [Coil.disk(1, 2, 0), Coil.disk(1, 2, 1, -1)]
    close(analytic.energy(magnet), analytic.energy(disks))
    close(analytic.flux_density(magnet, *POINTS), analytic.flux_density(disks, *POINTS))
    inside = np.subtract(analytic.flux_density(magnet, 1.5, 0.3), (4e-7 * math.pi, 0))
    close(4e-7 * math.pi * np.array(analytic.field_strength(magnet, 1.5, 0.3)), inside)


@pytest.mark.parametrize("conductivity", [0.0, 1.0])
@pytest.mark.parametrize("wire_radius", [1e-4, 0.6])
def test_a_circle_is_a_turn_of_round_wire(wire_radius, conductivity):
    wire = RoundWire(1, wire_radius, conductivity=conductivity)
    density = "solid" if conductivity else "uniform"
    outline = Outline.circle(1, 0, wire_radius)
    coil = Coil(*outline.bounds, density=density, conductivity=conductivity, outline=outline)
    found, expected = analytic.evaluate(coil), analytic.evaluate(wire)
    for quantity in ("inductance", "radial_forces", "axial_compression", "impedance"):
        close(getattr(found, quantity), getattr(expected, quantity))
    for other in (
        wire.shifted(2 * wire_radius),
        Coil(1 + wire_radius, 2, -1, 0.3),
        Coil(1, 2, 0, 1),
    ):
        close(rows(coil, other), rows(wire, other))
    r, z = 1 + wire_radius * np.array([0, 0.5, -1, 1.2]), wire_radius * np.array([0, 0.3, 0, 1])
    close(found.flux_density(r, z), expected.flux_density(r, z), 1e-10)


def test_solid_turns_squeeze_as_their_circles_do():
    wire = RoundWire(1, 0.2, turns=2, pitch=0.4, conductivity=1)
    turns = [Coil(*each.bounds, density="bitter", outline=each) for each in wire.outlines]
    stretch = couple(turns, *np.indices((2, 2)).reshape(2, -1), STRETCH)[:, STRETCH].sum()
    close(analytic.axial_compression(wire), -stretch / 2 / wire.height)


def test_a_hole_takes_away_what_would_fill_it():
    hole = [(1.3, 0.3, 180), (1.3, 0.7, 180)]
    holed = Coil.polygon([(1, 0), (2, 0), (2, 1), (1, 1)], 1 - 0.04 * math.pi, holes=[hole])
    parts = [Coil(1, 2, 0, 1), RoundWire(1.3, 0.2, 0.5, current=-0.04 * math.pi)]
    close(analytic.energy(holed), analytic.energy(parts))
    close(analytic.radial_forces(holed), analytic.radial_forces(parts).sum())


def test_a_magnetized_ball_has_a_third_of_its_magnetization_against_it():
    ball = Magnet.polygon([(0, -1, 180), (0, 1)], magnetization=3)
    radial, axial = analytic.field_strength(ball, [0, 0.5, 0.6, 0], [0, -0.7, 0.8 - 1e-12, 2])
    assert_allclose([radial, axial], [[0, 0, 0, 0], [-1, -1, -1, 2 / 8]], atol=1e-12)
    close(analytic.energy(ball), 4e-7 * math.pi * 3 * 4 / 3 * math.pi)


@pytest.mark.parametrize("name", ["magnet on the axis", "tilted magnet"])
def test_magnets_that_touch_have_the_force_of_a_closing_gap(name):
    (below, above), _ = CUTS[name]
    close(
        analytic.axial_force(above, below), analytic.axial_force(above.shifted(1e-10), below), 1e-8
    )


def test_a_magnets_corner_has_no_field():
    cone = Magnet.polygon([(0, 0), (1, 0), (0, 1)], 1)
    assert np.isnan(analytic.flux_density(cone, [1, 0], [0, 1])).all()
    assert np.isfinite(analytic.flux_density(cone, [0, 0.5], [0, 0.5])).all()
    assert math.isnan(analytic.axial_force(Coil.loop(1), cone))


coordinate = st.integers(0, 8).map(lambda k: k / 4)
triangles = st.lists(st.tuples(coordinate, coordinate), min_size=3, max_size=3).filter(
    lambda p: (p[1][0] - p[0][0]) * (p[2][1] - p[0][1]) != (p[2][0] - p[0][0]) * (p[1][1] - p[0][1])
)


@settings(max_examples=15)
@given(triangles, triangles)
def test_triangles_are_reciprocal_and_scale(first, second):
    """On a coarse lattice they often touch, overlap, share edges or reach the axis."""
    a, b = Coil.polygon(first), Coil.polygon(second, 2)
    there, back = rows(a, b), rows(b, a)
    close(there, back[[MUTUAL, AXIAL, RADIAL_B, RADIAL_A]] * [1, -1, 1, 1])
    large = [Coil.polygon(np.multiply(points, 7), n) for points, n in ((first, 1), (second, 2))]
    close(rows(*large), there * [7, 1, 1, 1])


def test_an_outline_of_too_many_edges_is_refused():
    angles = np.linspace(0, 2 * np.pi, 600, endpoint=False)
    with pytest.raises(analytic.NoFormulaError, match="600 edges"):
        analytic.self_inductance(
            Coil.polygon(np.column_stack([2 + np.cos(angles), np.sin(angles)]))
        )
