import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coils import Body, Coil, InputError, Magnet, RoundWire
from coils.outline import Outline
from coils.system import Enclosure, System
from meshes.triangles.generation import generate
from meshes.triangles.layers import with_corner_layers
from meshes.triangles.location import locate
from meshes.triangles.refinement import extended, refined
from tests.meshes.triangles.narrow_systems import KINDS, narrow_system
from tests.meshes.triangles.random_systems import areas, assert_fits, random_system
from tests.meshes.triangles.samples import plain_mesh
from tests.reference_cases import IRON

COIL = Coil(1.1, 1.3, 0, 0.2)


def widest_angle(mesh):
    return np.degrees(mesh.corner_angles(np.arange(len(mesh))).max())


# On a lattice, parts touch, cross and coincide all the time, and 0.1·k adds rounding.
tenths = st.integers(0, 3).map(lambda k: 0.1 * k)
rectangles = st.builds(
    lambda r, width, z, height: Coil(0.9 + r, 0.9 + r + width, z, z + height), *[tenths] * 4
)
wires = st.builds(
    lambda r, radius, z, turns, gap: RoundWire(1 + r, radius, z, turns, 2 * radius + gap),
    tenths,
    st.sampled_from([0.1, 0.2]),
    tenths,
    st.integers(1, 2),
    tenths,
)


@settings(max_examples=30)
@given(st.lists(rectangles | wires, min_size=1, max_size=4))
def test_touching_and_overlapping_parts_are_followed(parts):
    assert_fits(generate(tuple(parts), 1e-4), parts)


@pytest.mark.parametrize(
    "parts",
    [
        [Coil(1, 2, 0, 1e-6)],
        [Coil(0, 1, 0, 0), Magnet(0, 1, 0, 1, 1e6)],
        [Coil(1e-9, 2e-9, 0, 1e-9)],
        [Coil(1, 2, 0, 1), Coil(2 + 1e-8, 3, 0.2, 1.3), Coil.loop(1, 1e4)],
        [
            Coil.solenoid(2584.5320202518374, 331.7424342417218, 7954.590231518603),
            Coil.disk(0, 3481.845717078346, 7954.592270160002),
        ],
        [RoundWire(1, 1e-5)],
        [RoundWire(1, 0.999)],
    ],
)
def test_extreme_shapes_need_few_cells(parts):
    mesh = generate(tuple(parts), 1e-6)
    assert_fits(mesh, parts, 1e-9)
    assert len(mesh) < 5000


@pytest.mark.parametrize(
    "seeds",
    [range(20), pytest.param(range(20, 600), marks=pytest.mark.survey)],
    ids=["few", "many"],
)
def test_random_systems_get_sound_meshes(seeds):
    for seed in seeds:
        parts = random_system(seed)
        assert_fits(generate(parts, 1e-8), parts, 1e-8)


@pytest.mark.survey
@pytest.mark.parametrize("kind", KINDS)
def test_narrow_gaps_and_contacts_get_sound_meshes_and_layers(kind):
    for seed in range(12):
        parts = narrow_system(kind, seed)
        mesh = generate(parts, 1e-8)
        assert_fits(with_corner_layers(mesh, mesh.corners, 2), parts, 1e-7)


@pytest.mark.parametrize(("pitch", "most"), [(2, 27), (2.25, 36), (5, 34)])
def test_a_long_winding_needs_few_cells_for_each_turn(pitch, most):
    parts = [RoundWire(250, 1, turns=100, pitch=pitch)]
    mesh = generate(parts, 1e-6)
    assert_fits(mesh, parts)
    assert len(mesh) < 100 * most


NARROW = {
    "flat gap": lambda gap: [Body(0, 1, -1, 0, 1e3), Body(0, 1, gap, 1, 1e3)],
    "conical gap": lambda gap: [
        Body.polygon([(0, -1), (1, -1), (1, 0.7), (0, 0)], 1e3),
        Body.polygon([(0, gap), (1, 0.7 + gap), (1, 2), (0, 2)], 1e3),
    ],
    "endless plate": lambda gap: [Body(0, math.inf, -gap, 0, 1e3)],
    "ball over steel": lambda gap: [Body.sphere(1, 1 + gap, 9), Body(0, math.inf, -1, 0, 9)],
}


@pytest.mark.parametrize("name", NARROW)
def test_a_narrow_gap_costs_its_logarithm_and_has_no_flat_cells(name):
    counts = []
    for gap in 1e-2, 1e-5, 1e-8:
        parts = [*NARROW[name](gap), COIL]
        mesh = generate(parts, 1e-8)
        assert_fits(mesh, parts, 1e-7)
        assert widest_angle(mesh) < 160
        counts.append(len(mesh))
    assert max(np.diff(counts)) < 300


def test_a_pot_core_is_coarse_and_its_corners_are_found():
    parts = IRON["gapped pot core"]["parts"]
    mesh = generate(parts, 1e-8)
    assert len(mesh) < 600
    drawn = {edge.start for part in mesh.parts for edge in part.outlines[0].edges}
    assert set(map(tuple, mesh.points[mesh.corners])) == {p for p in drawn if p[0] > 0}


def test_a_ball_has_no_corner_but_a_cone_has_its_tip():
    assert not len(generate([Body.sphere(1), RoundWire(2, 0.1)], 1e-4).corners)
    mesh = generate([Body.polygon([(0, 0), (1, 0), (0, 1)]), Coil.loop(2)], 1e-4)
    assert sorted(map(tuple, mesh.points[mesh.corners])) == [(0, 1), (1, 0), (2, 0)]


def test_cells_beside_an_endless_rod_are_narrow_compared_with_their_radius():
    mesh = generate([Body(0, 1, -math.inf, math.inf, 1e6), COIL], 1e-8)
    r = mesh.points[mesh.triangles, 0]
    outside = r.min(axis=1) >= 1
    assert (r.max(axis=1)[outside] < 12 * r.min(axis=1)[outside]).all()


def test_walls_keep_their_kind_through_refinement():
    outline = Outline.polygon([(0, -3, 180), (0, 3)], holes=[[(1, -2), (1, -1), (2, -1), (2, -2)]])
    walls = ("flux-tight",) * 2 + ("permeable",) * 4
    parts = System([COIL], enclosure=Enclosure(outline, walls))
    mesh = refined(generate(parts, 1e-6))
    assert_fits(mesh, parts)
    assert not len(mesh.open_edges)
    assert mesh.edge_lengths[mesh.permeable_edges].sum() == pytest.approx(4)
    on_sphere = mesh.points[mesh.edges[mesh.flux_tight_edges]]
    assert np.hypot(*on_sphere.T) == pytest.approx(3, rel=1e-12)


@pytest.mark.parametrize(
    "part", [Coil(1, 3, 0, 1), Coil.loop(3), Coil.disk(1, 3), Coil(3, 4, 0, 1)]
)
def test_a_source_outside_the_walls_is_refused(part):
    enclosure = Enclosure(Outline.rectangle(0, 2, -2, 2), ("flux-tight",) * 4)
    with pytest.raises(InputError, match="does not lie within the enclosure"):
        generate(System([part], enclosure=enclosure), 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_corner_layers_shrink_the_cells_at_each_vertex_and_keep_the_shapes(seed):
    parts = random_system(seed)
    mesh = generate(parts, 1e-4)
    # Neighbours too, and in curved cells.
    vertices = np.union1d(mesh.corners, mesh.triangles[np.argmax(mesh.patches.curved)])
    layers = np.arange(len(vertices)) % 3
    layered = with_corner_layers(mesh, vertices, layers, 0.2)
    assert_fits(layered, parts, 1e-8)
    for vertex, count in zip(vertices, layers, strict=True):
        before, after = (m.edge_lengths[(m.edges == vertex).any(axis=1)] for m in (mesh, layered))
        assert after.max() <= max(1.2 * 0.2**count * before.max(), 1e-7 * mesh.boundary_distance)
    corners = layered.map(np.arange(len(layered)), np.array([[0.0, 1, 0], [0, 0, 1]]))[0]
    assert corners.transpose(1, 2, 0) == pytest.approx(
        layered.points[layered.triangles], rel=1e-12, abs=1e-13 * mesh.boundary_distance
    )


def test_refinement_keeps_round_sections_round_and_points_findable():
    parts = (RoundWire(1, 0.3, turns=2, pitch=0.7), Coil.solenoid(1.1, -1, 1))
    mesh, rng = generate(parts, 1e-3), np.random.default_rng(0)
    for _ in range(3):
        mesh = refined(mesh, rng.random(len(mesh)) < 0.2)
    assert_fits(mesh, parts, 1e-11)
    cells = np.arange(len(mesh))
    local = rng.dirichlet([2, 2, 2], len(mesh)).T[1:]
    point, cell, found = locate(mesh, mesh.map(cells, local[..., None])[0][..., 0].T)
    assert np.array_equal(point, cells)
    assert np.array_equal(cell, cells)
    assert found == pytest.approx(local, abs=1e-9)


def test_cells_mapped_together_are_where_they_are_one_by_one():
    mesh = refined(generate([RoundWire(1, 0.1, turns=9, pitch=0.25)], 1e-3))
    cells, local = np.arange(len(mesh)), np.random.default_rng(0).dirichlet([1, 1, 1], 5).T[1:]
    apart = mesh.map(cells, np.repeat(local[:, None], len(cells), axis=1))
    for shared, own in zip(mesh.map(cells, local), apart, strict=True):
        assert shared == pytest.approx(own, rel=1e-13, abs=1e-15)


def test_uniform_refinement_halves_every_cell():
    mesh = plain_mesh()
    finer = refined(mesh)
    assert len(finer) == 4 * len(mesh)
    assert finer.diameters == pytest.approx(mesh.diameters[finer.patch] / 2)
    assert_fits(finer, mesh.parts, 1e-13)


@pytest.mark.parametrize(
    "bodies",
    [
        [Body(0, math.inf, -0.2, -0.1, 100), Body(0, math.inf, 1, math.inf, 100)],
        [Body(0, 1, -math.inf, math.inf, 100), Body(1, math.inf, -1, -0.5, 100)],
    ],
)
def test_extension_carries_endless_bodies_along(bodies):
    mesh = generate([COIL, *bodies], 1e-3)
    larger = extended(mesh, 2)
    assert larger.boundary_distance == pytest.approx(2 * mesh.boundary_distance, rel=0.02)
    assert_fits(larger, mesh.parts)


def test_extension_doubles_the_boundary():
    mesh = plain_mesh()
    larger = extended(mesh, 3)
    assert larger.boundary_distance == pytest.approx(2 * mesh.boundary_distance)
    assert areas(larger).sum() == pytest.approx(4 * areas(mesh).sum())
    assert_fits(larger, mesh.parts, 1e-13)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([Coil(1, 1 + 1e-11, 0, 1, name="foil")], "'foil': width .* too small"),
        ([Coil.polygon([(1, 0), (2, 1), (2, 1 + 1e-11)])], "thickness .* too small"),
        ([RoundWire(1e150, 1e149)], "beyond the range"),
        ([RoundWire(1, 1e-4, turns=5000, pitch=1e-3)], "too many turns"),
        ([Coil.loop(1, z) for z in range(1001)], "too many parts"),
    ],
)
def test_what_cannot_be_meshed_is_refused(parts, message):
    with pytest.raises(InputError, match=message):
        generate(tuple(parts), 1e-6)
