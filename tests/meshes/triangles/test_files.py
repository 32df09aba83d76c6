from dataclasses import replace

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coils import Body, Coil, InputError, Magnet, Notice, RoundWire
from meshes.triangles.generation import generate
from meshes.triangles.reading import read_mesh
from meshes.triangles.rims import misplaced_areas
from meshes.triangles.tensor import from_lines
from meshes.triangles.writing import SUFFIXES, write_mesh
from tests.meshes.triangles.random_systems import areas, random_system
from tests.meshes.triangles.samples import COIL, plain_mesh, write_raw, write_with_gmsh

MESH = plain_mesh()
POINTS = np.column_stack([MESH.points, np.zeros(len(MESH.points))])
CELLS, INSIDE = MESH.triangles, MESH.section(0)
AIR = np.setdiff1d(np.arange(len(MESH)), INSIDE)


def section_areas(mesh):
    return [abs(mesh.signed_areas[mesh.section(k)]).sum() for k in range(len(mesh.parts))]


def assert_same(found, expected):
    assert len(found) == len(expected)
    assert np.sort(found.points, axis=0) == pytest.approx(np.sort(expected.points, axis=0))
    assert section_areas(found) == pytest.approx(section_areas(expected))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_kind_and_any_name_reads_back(tmp_path, suffix):
    parts = (
        Coil(1, 2, 0, 1, name='<script> "a" & \\'),
        Coil(1.5, 3, 0.5, 2, name="Spule-ä 線"),
        Magnet(0, 0.5, 0, 1, 1e6, name="air"),
        Coil.solenoid(4, 0, 1, name="a_b%$"),
        Coil.disk(1, 4, 3, name="air"),
        Coil.loop(2, 4),
    )
    mesh = plain_mesh(parts)
    write_mesh(tmp_path / f"m{suffix}", mesh)
    assert_same(read_mesh(tmp_path / f"m{suffix}", parts), mesh)


@pytest.mark.parametrize(
    "seeds",
    [range(3, 15), pytest.param(range(15, 150), marks=pytest.mark.survey)],
    ids=["few", "many"],
)
def test_polygons_arcs_bodies_and_walls_read_back(tmp_path, seeds):
    for seed in seeds:
        parts, path = random_system(seed), tmp_path / f"m{SUFFIXES[seed % 3]}"
        mesh = generate(parts, 1e-3)
        write_mesh(path, mesh)
        back = read_mesh(path, parts)
        assert len(back) == len(mesh)
        assert len(back.permeable_edges) == len(mesh.permeable_edges)
        found, expected = (
            [areas(m)[m.section(k)].sum() for k in range(len(parts))] for m in (back, mesh)
        )
        assert found == pytest.approx(expected, rel=1e-7, abs=0)


SHAPES = (
    Coil.polygon([(0.1, 0), (0.3, 0.05, 90), (0.2, 0.2)], name="wedge"),
    Body.sphere(0.06, -0.1, name="ball"),
    Body.polygon(
        [(0.1, -0.3), (0.3, -0.3), (0.3, -0.1), (0.1, -0.1)],
        holes=[[(0.15, -0.2, 180), (0.25, -0.2, 180)]],
        name="yoke",
    ),
)


@pytest.mark.gmsh
@pytest.mark.parametrize("order", [1, 2])
def test_shapes_are_found_without_names_and_their_chords_are_measured(tmp_path, order):
    path = write_with_gmsh(tmp_path / "m.msh", SHAPES, reach=2, grouped=False, ElementOrder=order)
    mesh = read_mesh(path, SHAPES)
    for index, part in enumerate(SHAPES):
        missing = abs(areas(mesh)[mesh.section(index)].sum() - part.outline.area)
        misplaced = misplaced_areas(mesh, index)[2].sum()
        assert misplaced == pytest.approx(missing, rel=0.15, abs=1e-11)
        assert (misplaced < 1e-11) == (order == 2)


@pytest.mark.gmsh
@pytest.mark.parametrize(
    "other",
    [
        Coil.polygon([(0.1, 0), (0.3, 0.05), (0.2, 0.2)]),
        Coil.polygon([(0.1, 0), (0.3, 0.05, 90), (0.201, 0.2)]),
        Body(0.1, 0.3, -0.3, -0.1001),
        Body.polygon(
            SHAPES[2].outline.rings[0], holes=[[(0.11, -0.29), (0.1101, -0.29), (0.11, -0.2899)]]
        ),
        Body(0, np.inf, -0.3, -0.1),
    ],
    ids=["no arc", "moved corner", "moved side", "tiny hole", "endless"],
)
def test_a_shape_that_the_cells_do_not_follow_is_refused(tmp_path, other):
    path = write_with_gmsh(tmp_path / "m.msh", SHAPES, reach=2, grouped=False)
    with pytest.raises(InputError, match=r"cells do not .* outline of part 'part1'"):
        read_mesh(path, (other,))


@pytest.mark.gmsh
@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        (".msh", {"MshFileVersion": 4.0}),
        (".msh", {"MshFileVersion": 2.2, "SaveAll": 1}),
        *(
            (".msh", {"MshFileVersion": 4.0, key: 2 - (key != "partitions")})
            for key in ("SaveParametric", "partitions")
        ),
        *(
            (".msh", {"MshFileVersion": version, "Binary": binary, key: value})
            for version in (2.2, 4.1)
            for binary in (0, 1)
            for key, value in (("SaveParametric", 1), ("partitions", 3))
        ),
        *(
            (suffix, {"ElementOrder": order, "RecombineAll": quads})
            for suffix in (".inp", ".mesh", ".vtk", ".med")
            for order in (1, 2)
            for quads in (0, 1)
            # Gmsh itself crashes on quadrilaterals in Medit's format.
            if not quads or suffix in (".inp", ".vtk")
        ),
        (".inp", {"ElementOrder": 2, "RecombineAll": 1, "SecondOrderIncomplete": 1}),
        (".inp", {"SaveGroupsOfNodes": 1, "SaveAll": 1}),
        (".med", {"RecombineAll": 1}),
        (".med", {"ElementOrder": 2, "RecombineAll": 1, "SecondOrderIncomplete": 1}),
    ],
    ids=str,
)
def test_every_promised_format_as_gmsh_writes_it(tmp_path, suffix, options):
    parts = (COIL, Coil.solenoid(0.05, 0, 0.1, name="sheet"), RoundWire(0.2, 0.02, 0.2, name="w"))
    path = write_with_gmsh(tmp_path / f"m{suffix}", parts, reach=2, **options)
    mesh = read_mesh(path, parts)
    assert section_areas(mesh)[0] == pytest.approx(0.01)
    if options.get("ElementOrder") == 2:
        assert misplaced_areas(mesh, 2)[2].sum() < 1e-12
    if suffix in (".msh", ".inp", ".med") and "SaveAll" not in options:
        with pytest.raises(InputError, match="the extent of region 'coil'"):
            read_mesh(path, (replace(parts[1], name="coil"),))


@pytest.mark.gmsh
@pytest.mark.parametrize(
    ("name", "options", "remedy"),
    [
        ("m.vtk", {"Binary": 1}, "Mesh.Binary = 0"),
        ("m.med", {"ElementOrder": 2, "RecombineAll": 1}, "Mesh.SecondOrderIncomplete = 1"),
    ],
)
def test_a_valid_file_that_is_not_read_gets_the_export_option(tmp_path, name, options, remedy):
    with pytest.raises(InputError, match=remedy):
        read_mesh(write_with_gmsh(tmp_path / name, [COIL], reach=2, **options), (COIL,))


@pytest.mark.gmsh
@pytest.mark.parametrize("suffix", [".inp", ".msh", ".mesh", ".vtk", ".vtu", ".xdmf"])
def test_any_encoding_and_line_end_and_abaqus_axisymmetric_elements(tmp_path, suffix):
    path = tmp_path / f"m{suffix}"
    if suffix in (".vtu", ".xdmf"):
        write_mesh(path, MESH)
    else:
        write_with_gmsh(path, [COIL], reach=2, ElementOrder=2)
    expected = read_mesh(path, (COIL,))
    text = path.read_text().replace("CPS6", "CAX6M").replace("coil", "Spule-ä")
    for encoding, ending in ("utf-16", "\r\n"), ("cp1252", "\r"), ("utf-8-sig", "\n"):
        path.write_text(text, encoding, newline=ending)
        assert_same(read_mesh(path, (COIL,)), expected)


@pytest.mark.parametrize(("factor", "unit"), [(1000, "millimetres"), (1 / 0.0254, "inches")])
@pytest.mark.parametrize("part", [COIL, RoundWire(0.1, 0.01, name="coil")])
def test_a_mesh_in_another_unit_is_scaled_with_a_notice(tmp_path, factor, unit, part):
    mesh = generate([part], 1e-3)
    path = write_raw(tmp_path / "m.msh", mesh.points * factor, mesh.triangles, mesh.section(0))
    with pytest.warns(Notice, match=f"m.msh: .* in {unit}"):
        assert_same(read_mesh(path, (part,)), mesh)


def test_a_mesh_with_x_for_its_axis_is_turned_with_a_notice(tmp_path):
    path = write_raw(tmp_path / "m.msh", POINTS[:, [1, 0, 2]], CELLS, INSIDE)
    with pytest.warns(Notice, match="with x as the axis"):
        assert_same(read_mesh(path, (COIL,)), MESH)


@pytest.mark.gmsh
@pytest.mark.parametrize("suffix", [".inp", ".mesh", ".vtk", ".med"])
def test_no_format_needs_groups(tmp_path, suffix):
    path = write_with_gmsh(tmp_path / f"m{suffix}", [COIL], reach=2, grouped=False)
    assert section_areas(read_mesh(path, (COIL,))) == pytest.approx([0.01])


@pytest.mark.parametrize("side", [1, -1])
def test_a_half_model_is_mirrored_with_a_notice(tmp_path, side):
    parts = (
        COIL.shifted(1),
        Coil(0.2, 0.4, 1.05, 1.2),
        Coil(0.2, 0.4, 0.8, 0.95),
        Coil.loop(0.4, 1),
    )
    r, z = np.array([0, 0.1, 0.2, 0.4, 3]), np.array([0, 0.05, 0.2, 3])
    half = from_lines(parts, r, np.sort(1 + side * z))
    path = write_raw(tmp_path / "m.msh", half.points, half.triangles, half.section(0))
    with pytest.warns(Notice, match="half a model, and mirrored at z = 1 m"):
        assert_same(read_mesh(path, parts), from_lines(parts, r, np.union1d(1 + z, 1 - z)))
    with pytest.raises(InputError, match="part 'part2'"):
        read_mesh(path, (parts[0], Coil(0.2, 0.4, 0.7, 0.95)))


def test_a_region_of_another_name_is_found_by_its_shape(tmp_path):
    path = write_raw(tmp_path / "m.msh", POINTS, CELLS, INSIDE, name="other")
    assert_same(read_mesh(path, (COIL,)), MESH)


@pytest.mark.gmsh
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_gmsh_files_of_every_flavour(tmp_path, capfd, version, binary, order):
    parts = (
        COIL,
        Coil(0.15, 0.3, 0, 0.1, name="overlapping coil"),
        Coil.solenoid(0.05, 0, 0.1, name="sheet"),
        Coil.loop(0.4, 0.1, name="loop"),
        RoundWire(0.2, 0.02, 0.2, name="wire"),
    )
    options = {"MshFileVersion": version, "Binary": binary, "ElementOrder": order}
    mesh = read_mesh(write_with_gmsh(tmp_path / "m.msh", parts, reach=3, **options), parts)
    assert section_areas(mesh)[:2] == pytest.approx([0.01, 0.015])
    misplaced = misplaced_areas(mesh, 4)[2].sum() / (np.pi * 0.02**2)
    assert misplaced < 1e-10 if order == 2 else 0.01 < misplaced < 0.1
    assert capfd.readouterr().out == ""


@pytest.mark.gmsh
@pytest.mark.parametrize(
    "options",
    [
        {"SaveAll": 1, "name_air": False},
        {"RecombineAll": 1},
        {"RecombineAll": 1, "ElementOrder": 2},
        {"RecombineAll": 1, "ElementOrder": 2, "SecondOrderIncomplete": 1},
    ],
)
def test_unnamed_air_and_quadrilaterals(tmp_path, options):
    mesh = read_mesh(write_with_gmsh(tmp_path / "m.msh", [COIL], reach=3, **options), (COIL,))
    assert section_areas(mesh) == pytest.approx([0.01])


@pytest.mark.gmsh
@pytest.mark.parametrize(
    ("meshed", "options", "message"),
    [
        (COIL, {"name_air": False}, "no edge on the axis.*physical group"),
        (COIL, {"ElementOrder": 3}, "triangle10 cells are not supported"),
        (RoundWire(0.1, 0.0105, name="wire"), {}, "do not follow the outline of part 'wire'"),
    ],
)
def test_slips_in_gmsh_are_named(tmp_path, meshed, options, message):
    path = write_with_gmsh(tmp_path / "m.msh", [meshed], reach=3, **options)
    part = COIL if meshed is COIL else replace(meshed, wire_radius=0.01)
    with pytest.raises(InputError, match=message):
        read_mesh(path, (part,))


@pytest.mark.parametrize("suffix", [".inp", ".vtu", ".vtk", ".med"])
def test_other_formats_with_named_regions(tmp_path, suffix):
    mesh = meshio.Mesh(POINTS, [("triangle", CELLS)], cell_sets={"air": [AIR], "COIL": [INSIDE]})
    if suffix == ".med":
        mesh.cell_data["cell_tags"] = [-np.isin(np.arange(len(CELLS)), INSIDE).astype(int)]
        mesh.cell_tags = {-1: ["coil"]}
    mesh.write(tmp_path / f"m{suffix}")
    assert_same(read_mesh(tmp_path / f"m{suffix}", (COIL,)), MESH)


@pytest.mark.parametrize(
    ("points", "cells"),
    [
        (POINTS.astype(np.float32).astype(float), CELLS),
        (POINTS[:, [0, 2, 1]], CELLS),
        (POINTS - [1e-17, 0, 0], CELLS),
        (POINTS[CELLS.ravel()] * (1 + 1e-7), np.arange(CELLS.size).reshape(-1, 3)),
        (np.vstack([POINTS, [-5, 0, 7]]), CELLS),
    ],
    ids=["single precision", "x-z plane", "rounded axis", "repeated nodes", "unused node"],
)
def test_harmless_differences_are_taken_in(tmp_path, points, cells):
    assert_same(read_mesh(write_raw(tmp_path / "m.msh", points, cells, INSIDE), (COIL,)), MESH)


def moved(vertex, place):
    points = POINTS.copy()
    points[vertex] = place
    return points


FAR_CELL = int(np.argmin(np.hypot(*(MESH.centres - [1, 1]).T)))
FIRST, SECOND, THIRD = CELLS[FAR_CELL]
FAULTS = {
    "outline of part 'coil' near.*'air', 'other'": {"name": "other", "points": POINTS * 1.01},
    "parts seem to be in millimetres": {"points": POINTS / 1000},
    "extent of region 'coil' is r = 0.1001 to": {"points": POINTS * [1.001, 1, 1]},
    "3-D mesh, or one outside": {"points": moved(FIRST, POINTS[FIRST] + [0, 0, 1])},
    "3-D mesh \\(tetra": {"cells": CELLS[:, [0, 1, 2, 2]], "cell_type": "tetra"},
    "no triangles": {"cells": CELLS[:, :2], "cell_type": "line"},
    "points at r < 0, down to -0.01": {"points": POINTS - [0.01, 0, 0]},
    "degenerate cells: 2 with no area": {"points": moved(FIRST, POINTS[SECOND])},
    "degenerate cells: some overlap": {"points": moved(FIRST, [3.1, 3.3, 0])},
    "finite coordinates": {"points": moved(FIRST, np.nan)},
    "has a hole": {
        "cells": np.where((np.arange(len(CELLS)) == FAR_CELL)[:, None], CELLS[0], CELLS)
    },
    "2 pieces": {
        "points": np.vstack([POINTS, POINTS[CELLS[FAR_CELL]] + [0.01, 0.02, 0]]),
        "cells": np.vstack([CELLS, len(POINTS) + np.arange(3)]),
    },
}


@pytest.mark.parametrize("message", FAULTS)
def test_each_fault_is_named_with_the_file(tmp_path, message):
    arguments = {"points": POINTS, "cells": CELLS, "inside": INSIDE} | FAULTS[message]
    with pytest.raises(InputError, match=f"m.msh: .*{message}"):
        read_mesh(write_raw(tmp_path / "m.msh", **arguments), (COIL,))


def test_a_sheet_must_be_embedded(tmp_path):
    sheet = Coil.solenoid(0.33, 0, 0.01, name="sheet")
    points = np.vstack([POINTS, [[0.33, 0, 0], [0.33, 0.01, 0]]])
    marks = (np.arange(len(points)) >= len(POINTS)).astype(int)
    meshio.Mesh(points, [("triangle", CELLS)], {"sheet": marks}).write(tmp_path / "m.vtu")
    with pytest.raises(InputError, match="embed it"):
        read_mesh(tmp_path / "m.vtu", (sheet,))


@pytest.mark.parametrize(("name", "message"), [("none.msh", "no such file"), ("m.stl", "use .msh")])
def test_paths_that_are_no_mesh(tmp_path, name, message):
    (tmp_path / "m.stl").touch()
    with pytest.raises(InputError, match=message):
        read_mesh(tmp_path / name, (COIL,))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "m.msh",
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9000000000\n$EndNodes",
            "too many",
        ),
        ("m.msh", "$MeshFormat\n3 0 8\n$EndMeshFormat\n", "version 3.*Mesh.MshFileVersion"),
        ("m.msh", "$NOD\n0\n$ENDNOD\n", "version 1.*Mesh.MshFileVersion"),
        ("m.inp", "*Node\n1, 0, 0\n*Elset, elset=a, generate\n1, 9000000000", "too many members"),
        ("m.inp", "*Include, input=nodes.inp", "another file"),
        ("m.inp", "*Instance, name=a\n0, 1, 0\n*Node\n1, 0, 0", "moves the nodes"),
        ("m.inp", "*Node\n1, 0, 0\n*Element, type=C3D4\n1, 1, 1, 1, 1", "3-D mesh"),
        ("m.mesh", "Dimension 2 Vertices 9000000000", "too many Vertices"),
        (
            "m.vtk",
            "# vtk DataFile Version 2.0\n\nASCII\nPOINTS 9000000000 double",
            "too many nodes",
        ),
        ("m.xdmf", '<DataItem Dimensions="90000000 3" Format="HDF">', "too large"),
        ("m.inp", "*Node" + ",a" * 100_000, "too many characters"),
        ("m.inp", "*Node\n1,0,0\n*Nset,generate" + "\n1,1" * 100_001, "too many ranges"),
        ("m.mesh", "\n" * 12_000_001, "too many lines"),
        ("m.vtu", '<!DOCTYPE a [<!ENTITY b "c">]><VTKFile/>', "XML entities"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_read_is_refused_at_once_with_the_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_mesh(tmp_path / name, (COIL,))


FLAVOURS = {
    "2.msh": {"MshFileVersion": 2.2},
    "2-binary.msh": {"MshFileVersion": 2.2, "Binary": 1},
    "2-parametric.msh": {"MshFileVersion": 2.2, "Binary": 1, "SaveParametric": 1},
    "40.msh": {"MshFileVersion": 4.0},
    "41.msh": {"ElementOrder": 2, "partitions": 2},
    "41-binary.msh": {"Binary": 1},
    **{f"m{suffix}": {} for suffix in (".inp", ".mesh", ".vtk", ".med")},
}


@pytest.mark.filterwarnings("ignore::coils.Notice")
@pytest.mark.parametrize(
    "name", [*(pytest.param(name, marks=pytest.mark.gmsh) for name in FLAVOURS), "m.vtu", "m.xdmf"]
)
def test_a_damaged_file_gives_a_mesh_or_an_input_error(tmp_path, name):
    path = tmp_path / name
    if name in FLAVOURS:
        write_with_gmsh(path, [COIL], reach=1.5, size=1, **FLAVOURS[name])
    else:
        write_mesh(path, plain_mesh(reach=1))
    data = path.read_bytes()
    junk = st.binary(max_size=4) | st.sampled_from([b"-", b" nan ", b"e99", b"\n", b"9" * 12, b"."])

    @settings(max_examples=40)
    @given(st.integers(0, len(data)), junk, st.integers(0, 2))
    def damage(place, junk, how):
        path.write_bytes(data[:place] + junk + (b"", data[place:], data[place + len(junk) :])[how])
        try:
            found = section_areas(read_mesh(path, (COIL,)))
        except InputError:
            return
        assert found == pytest.approx([0.01])

    damage()
