"""Iron, outlines, circuits and conductors, from tables and documents."""

import json
import math
from pathlib import Path

import pytest

import coils
from coils import MU0, BHCurve, Body, Coil, InputError, Magnet, RoundWire
from tests.reference_cases import build

DATA = Path(__file__).parents[1] / "data"
CURVE = BHCurve([100, 1000, 10_000], [0.8, 1.5, 1.8])
CURVE_TABLE = "H [A/m],B [T]\n0,0\n100,0.8\n1000,1.5\n10000,1.8\n"
TRIANGLE = [(0.001, 0), (0.002, 0), (0.0015, 0.001)]
WINDING = "[[coil]]\nr_inner = 2\nr_outer = 3\nz_min = 0\nz_max = 1\nturns = 5\n"
CORE = WINDING + "[[body]]\nr_inner = 0\nr_outer = 1\nz_min = 0\nz_max = 1\n"
BOXES = "name,r_inner,r_outer,z_min,z_max,turns,"


def reference_systems():
    cases = (c for n in ("iron", "eddy") for c in json.loads((DATA / f"{n}.json").read_text()))
    return {c["name"]: c["parts"] for c in cases if not any("soft" in p for p in c["parts"])}


def as_table(entries):
    titles = list(dict.fromkeys(key for entry in entries for key in entry))
    defaults = [{"current": 1} if "turns" in entry else {} for entry in entries]
    rows = [
        titles,
        *([(d | e).get(t, "") for t in titles] for d, e in zip(defaults, entries, strict=True)),
    ]
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def as_toml(entries):
    keys = ("".join(f"{k} = {json.dumps(v)}\n" for k, v in entry.items()) for entry in entries)
    return "".join("[[part]]\n" + text.replace('"inf"', "inf") for text in keys)


@pytest.mark.parametrize("case", reference_systems())
@pytest.mark.parametrize(
    ("name", "write"), [("a.json", json.dumps), ("a.csv", as_table), ("a.toml", as_toml)]
)
def test_the_reference_systems_read_from_every_format(read, case, name, write):
    entries = reference_systems()[case]
    assert read(write(entries), name)[0] == tuple(map(build, entries))


@pytest.mark.parametrize(
    "cell",
    [
        "1 0; 2 0; 1.5 1",
        "1,0;2,0;1.5,1;",
        "1 0; 2 0; 1,5 1",
        "(1, 0), (2, 0), (1.5, 1), (1, 0)",
        "(1;0) (2;0) (1,5;1)",
        "[[1,0],[2,0],[1.5,1]]",
        "1 mm 0 mm; 0.2 cm 0; 1.5mm 1",
    ],
)
def test_points_in_a_cell(read, cell):
    parts, notices = read(f'name,points [mm],turns\nA,"{cell}",3\n')
    assert (parts, notices) == ((Coil.polygon(TRIANGLE, 3, name="A"),), [])


@pytest.mark.parametrize(
    "points",
    [
        [[1, 0], [2, 0], [1.5, 1]],
        {"r": [1, 2, 1.5], "z": [0, 0, 1]},
        [{"r": 1, "z": 0}, {"R": "0.2 cm", "Z": 0}, {"r": 1.5, "z": 1}],
    ],
)
def test_points_in_a_document(read, points):
    document = {"length_unit": "mm", "magnets": [{"points": points, "magnetization": 5}]}
    assert read(json.dumps(document), "a.json") == ((Magnet.polygon(TRIANGLE, 5),), [])


def test_arcs_and_holes(read):
    outer, holes = (
        [(5, -2, 180), (5, 2, 180)],
        [[(4, 0), (4.5, 0), (4.5, 1)], [(6, 0, 180), (6, 0.5, 180)]],
    )
    part = Body.polygon(outer, 7, holes=holes)
    entry = {"points": outer, "holes": holes, "permeability": 7}
    assert read(json.dumps([entry]), "a.json")[0] == (part,)
    assert read(as_table([entry]))[0] == (part,)
    assert read("points,holes,mu_r\n5 -2 180°; 5 2 180,4 0; 4.5 0; 4.5 1 | 6 0 180; 6 0.5 180,7")[
        0
    ] == (part,)


def test_an_outline_may_have_the_most_points_in_several_parts(read):
    ring = [[3 + math.cos(k / 1000), math.sin(k / 1000)] for k in range(6000)]
    assert len(read(json.dumps([{"points": ring, "turns": 1}] * 2), "a.json")[0]) == 2


def test_a_last_row_with_few_numbers_is_no_note(read):
    parts, notices = read(
        BOXES + "points,permeability\nA,3,4,0,1,5,,\nB,5,6,0,1,5,,\n"
        "the soft iron yoke,,,,,,0 0; 1 0; 1 1,90\n"
    )
    assert (parts[2], notices) == (
        Body.polygon([(0, 0), (1, 0), (1, 1)], 90, name="the soft iron yoke"),
        [],
    )


@pytest.mark.parametrize(
    ("row", "part"),
    [
        ("r_inner,r_outer,z_min,z_max,μr\n0,inf,-inf,0,9", Body(0, math.inf, -math.inf, 0, 9)),
        ("r_outer,length,permeability\n1,∞,9", Body(0, 1, -math.inf, math.inf, 9)),
        ("r_outer,z_max,dz,permeability\nInfinity,0,2,9", Body(0, math.inf, -2, 0, 9)),
        ("kind,diameter,z,sigma [MS/m]\nsphere,2,3,58", Body.sphere(1, 3, 1, 5.8e7)),
        ("kind,r_outer,dz,conductivity\nbody,1,2,50 %IACS", Body(0, 1, -1, 1, 1, 2.9e7)),
        ("kind,r_outer,dz,resistivity [µΩ·cm]\nbody,1,2,2", Body(0, 1, -1, 1, 1, 5e7)),
        ("r_outer,dz,turns,current,permeability\n1,2,0,0,9", Body(0, 1, -1, 1, 9)),
        (
            "r_outer,dz,Br,recoil permeability\n1,2,1,1.05",
            Magnet(0, 1, -1, 1, 1 / MU0, permeability=1.05),
        ),
        ("R1,R2,dz,N,mu_r\n1,2,2,7,1", Coil(1, 2, -1, 1, 7)),
        ("R1,R2,dz,N,mu [H/m]\n1,2,2,7,1.257e-6", Coil(1, 2, -1, 1, 7)),
        ("R1,R2,dz,N,phase\n1,2,2,-7,120°", Coil(1, 2, -1, 1, -7, phase=120)),
        ("R1,R2,dz,conductivity\n1,2,2,5e7", Coil(1, 2, -1, 1, conductivity=5e7)),
        ("r,wire_radius,conductivity\n1,0.1,5e7", RoundWire(1, 0.1, conductivity=5e7)),
    ],
)
def test_a_row_says_what_its_part_is(read, row, part):
    assert read(row) == ((part,), [])


def test_a_radial_magnet(read):
    (part,), (notice,) = read("R1,R2,dz,magnetization,magnetization angle\n1,2,2,5,0")
    assert part == Magnet(1, 2, -1, 1, 5, angle=0)
    assert "90° is axial" in notice


def test_a_circuit_has_its_current_given_once(read):
    system, notices = read(
        BOXES + "circuit,current,phase\nA,1,2,0,1,5,P,,\nB,1,2,2,3,-5,P,3,90\nC,1,2,4,5,5,,2,\n"
    )
    assert [(p.turns, p.current, p.phase) for p in system] == [(5, 3, 90), (-5, 3, 90), (5, 2, 0)]
    assert (system.circuits, notices) == ({"P": (0, 1)}, [])


def test_only_polygons_that_overlap_get_a_notice(read):
    first = "points,turns\n1 0; 2 0; 1 1,1\n"
    assert read(first + "2 0; 2 1; 1 1,1\n")[1] == []
    assert "overlap" in read(first + "1 0; 2 0; 2 1,1\n")[1][0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            BOXES + "permeability\nA,1,2,0,1,5,\nB,5,6,0,1,5,\nC,0,1.5,0,1,,9\n",
            "row 2 and row 4: 'A' and 'C' overlap",
        ),
        (
            "points,turns\n1 0; 2 1; 2 0; 1 1,5\n",
            "row 2: the outline crosses or touches itself at (1.5, 0.5)",
        ),
        ("points,turns\n-1 0; 2 1; 2 0,5\n", "across the axis"),
        ("points,turns\n1 0 2 1 2 0,5\n", "point 1 has 6 numbers"),
        ("points;turns\n(1,5,0) (2,0) (2,1);5\n", "decimal marks"),
        ("points,z,turns\n1 0; 2 1; 2 0,4,5\n", "column 'z': the points give the section"),
        (BOXES + "holes\nA,1,9,0,9,5,2 2; 3 2; 3 3\n", "holes need an outline"),
        (BOXES + "permeability\nA,1,2,0,1,5,2000\n", "may mean a core"),
        (BOXES + "permeability\nA,1,2,0,1,,1e7\n", "row 2: Body 'A': permeability"),
        (BOXES + "permeability\nA,1,2,0,1,,steel\n", "neither a number nor the file"),
        (BOXES + "permeability\nA,1,2,0,1,,\nB,3,4,0,1,,9\n", "row 2, column 'permeability'"),
        (BOXES + "I\nA,1,inf,0,1,5,1\n", "only a body may be endless"),
        (BOXES + "density\nA,1,2,0,1,1,solid\n", "conductivity"),
        (BOXES + "kind,mu\nA,1,2,0,1,50,body,9\n", "no current of its own"),
        (BOXES + "kind\nA,1,2,0,1,,iron\n", "needs a permeability or a conductivity"),
        ("radius,z,permeability\n1,0,9\n", "kind = sphere"),
        ("kind,r_inner,r_outer,permeability\nsphere,1,2,9\n", "hollow"),
    ],
)
def test_faults_are_refused_with_their_rows(refusal, content, words):
    assert words in refusal(content)


def test_a_circuit_with_two_currents_opens_as_in_version_1_and_says_so(tmp_path):
    path = tmp_path / "groups.csv"
    path.write_text(BOXES + "circuit,I\nA,1,2,0,1,5,P,1\nB,3,4,0,1,5,P,-1\nC,5,6,0,1,5,Q,2\n")
    with pytest.warns(coils.Assumption, match="circuit 'P' carry different currents"):
        system = coils.load(path)
    assert [part.current for part in system] == [1, -1, 2]
    assert system.circuits == {"Q": (2,)}


@pytest.mark.parametrize(
    "value",
    [
        '"steel.csv"',
        "{h = [100, 1000, 10000], b = [0.8, 1.5, 1.8]}",
        '{"H [kA/m]" = [0.1, 1, 10], "B [mT]" = [800, 1500, 1800]}',
        '[{H = 100, B = 0.8}, {H = "1000 A/m", B = 1.5}, {H = 1e4, B = 1.8}]',
        "[[100, 0.8], [1000, 1.5], [10000, 1.8]]",
        "[[0.8, 100], [1.5, 1000], [1.8, 10000]]",
    ],
)
def test_a_curve_in_a_part(read, save, value):
    save(CURVE_TABLE, "steel.csv")
    assert read(f"{CORE}permeability = {value}", "a.toml")[0][1] == Body(0, 1, 0, 1, CURVE)


def test_a_table_names_its_curve(read, save):
    save(CURVE_TABLE, "1010.csv")
    assert read(BOXES + "B-H curve\nA,0,1,0,1,,1010.csv\n")[0] == (
        Body(0, 1, 0, 1, CURVE, name="A"),
    )


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("{h = [1, 2, 3], b = [1, 2, 1.5]}", "body 1, key 'permeability': B-H curve, point 3"),
        ("{h = [1, 2, 3], b = [1, 2]}", "one length"),
        ("[[1, 1], [2, 2]]", "cannot be told apart"),
        ('"falls.csv"', "falls.csv, row 5"),
    ],
)
def test_a_bad_curve_in_a_part(refusal, save, value, words):
    save(CURVE_TABLE.replace("1.8", "1.4"), "falls.csv")
    assert words in refusal(f"{CORE}permeability = {value}", "a.toml")


def written(header, convert, separator=","):
    rows = (map(repr, convert(h, b)) for h, b in zip(CURVE.h[1:], CURVE.b[1:], strict=True))
    return header + "\n" + "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.filterwarnings("ignore::coils.Assumption")
@pytest.mark.parametrize(
    "content",
    [
        written("B (kG),H (Oe)", lambda h, b: (10 * b, h * 4e-3 * math.pi)),
        written(
            "Magnetic field strength H [A/cm];Flux density [mT]",
            lambda h, b: (h / 100, b * 1000),
            ";",
        ),
        written("H_kA_m,B_gauss", lambda h, b: (h / 1000, b * 1e4)),
        written("H [A/m],J [T]", lambda h, b: (h, b - MU0 * h)),
        written("H [A/m],M [kA/m]", lambda h, b: (h, (b / MU0 - h) / 1000)),
        written("H [A/m],mu_r", lambda h, b: (h, b / MU0 / h)),
        written("B [T],relative permeability", lambda h, b: (b, b / MU0 / h)),
        written("H,B,mu_r", lambda h, b: (h, b, 5)),
        written("# as FEMM writes it", lambda h, b: (b, h), "\t"),
        json.dumps({"h": CURVE.h, "b": CURVE.b}),
        CURVE_TABLE.replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_a_curve_in_the_usual_units(save, content):
    curve = coils.load_bh_curve(save(content, "steel.txt"))
    assert curve.h == pytest.approx(CURVE.h, rel=1e-8)
    assert curve.b == pytest.approx(CURVE.b, rel=1e-12)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("H,B\n1,8000\n10,15000\n", "give its unit"),
        ("H [A/m],B [T]\n-100,-0.8\n0,0\n", "row 2"),
        ("H [A/m],B [T]\n0,0.4\n100,0.8\n", "row 2"),
        ("H [A/m],B [T],B [G]\n1,1,1\n", "keep one curve"),
        ("H [mm],B [T]\n1,1\n", "field strength"),
        ("H [A/m],loss\n1,1\n", "needs the columns"),
        ("H [A/m],B [T]\n0,0\n", "at least one point"),
    ],
)
def test_a_bad_curve_is_refused(save, content, words):
    with pytest.raises(InputError, match=rf"steel\.csv.*{words}"):
        coils.load_bh_curve(save(content, "steel.csv"))
