"""FEMM's models as systems."""

import math
from dataclasses import replace

import pytest

from coils import MU0, BHCurve, Body, Coil, Enclosure, InputError, Magnet, Outline
from coils.files.femm import is_solution, read_solution
from tests.coils.femm.sketch import Sketch, coil_in, with_box

COIL = Coil(1, 2, -1, 1, 100, 2, name="P", circuit="P")
BOX = 3, 4, 0, 1
TABLE = [(0, 0), (1, 100), (1.5, 1000), (1.8, 10_000)]
CURVE = BHCurve([100, 1000, 10_000], [1, 1.5, 1.8], interpolation="femm")


@pytest.fixture
def model(read):
    return lambda sketch: read(str(sketch), "model.fem")[0]


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        ("inches", 0.0254),
        ("millimeters", 1e-3),
        ("centimeters", 0.01),
        ("mils", 2.54e-5),
        ("microns", 1e-6),
    ],
)
def test_every_length_unit(model, unit, metres):
    (coil,) = model(coil_in(LengthUnits=unit))
    assert coil == replace(COIL, r_inner=metres, r_outer=2 * metres, z_min=-metres, z_max=metres)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_encoding_line_end_and_name(read, encoding, end):
    text = str(coil_in()).upper().replace('"P"', '"Spule außen"').replace("\n", end)
    assert read(text.encode(encoding), "model.txt")[0][0].circuit == "Spule außen"


@pytest.mark.parametrize(
    ("label", "part"),
    [
        ({"Mu_x": 500, "Sigma": 5.8}, Body(*BOX, 500, 5.8e6, "X")),
        ({"Mu_x": 500, "Sigma": 5, "d_lam": 0.3, "LamFill": 0.9}, Body(*BOX, 450, 0, "X")),
        ({"Mu_x": 7, "Mu_y": 9, "BHPoints": TABLE}, Body(*BOX, CURVE, name="X")),
        (
            {"Mu_x": 1.05, "H_c": 9e5, "angle": -90},
            Magnet(*BOX, 945e3, "X", permeability=1.05, angle=-90),
        ),
        ({"J_re": -2, "Sigma": 58, "turns": 7}, Coil(*BOX, 1, -2e6, name="X")),
        ({"frequency": 50, "J_im": 2}, Coil(*BOX, 1, 2e6, name="X", phase=90)),
        ({"frequency": 50, "Sigma": 58}, Body(*BOX, 1, 5.8e7, "X")),
        ({"circuit": 3, "turns": -9, "J_re": 5}, Coil(*BOX, -9, 3, name="Q", circuit="Q")),
        (
            {"circuit": 3, "turns": 9, "Sigma": 58},
            Coil(*BOX, 9, 3, name="Q", circuit="Q", conductivity=5.8e7),
        ),
        (
            {"frequency": 50, "circuit": 0, "Sigma": 5, "Mu_x": 9},
            Coil(*BOX, 1, 0, "solid", "Q", circuit="Q", conductivity=5e6, permeability=9),
        ),
    ],
)
def test_what_a_region_becomes(model, label, part):
    system = model(with_box(**label))
    assert system == (COIL, part)
    assert system.frequency == label.get("frequency")


@pytest.mark.parametrize(
    "label", [{}, {"LamType": 3, "Sigma": 58, "Mu_x": 5}, {"turns": 2, "Sigma": 58}]
)
def test_what_carries_no_current_is_air(model, label):
    assert model(with_box(frequency=50, **label)) == (COIL,)


def test_a_magnet_with_a_table_has_the_remanence_of_its_coercivity(model):
    magnet = model(with_box(H_c=5000, BHPoints=[(0, 0), (0.2, 2500), (0.4, 5000)], angle=90))[1]
    assert MU0 * magnet.magnetization == pytest.approx(0.4)
    assert magnet.material.coercive_field(magnet.magnetization) == pytest.approx(5000)


def test_wire_has_the_resistance_of_its_metal_and_a_notice(read):
    sketch = with_box(circuit=1, turns=50, LamType=5, Sigma=58, NStrands=4, WireD=20)
    (_, coil), notices = read(str(sketch), "a.fem")
    assert (coil.conductivity, coil.wire_radius, coil.strands) == (5.8e7, 0.01, 4)
    assert any("stranded wire is left out" in notice for notice in notices)


@pytest.mark.parametrize(
    ("sigma", "weights"), [(58, (math.log(4 / 3), math.log(7 / 5))), (0, (1, 2))]
)
def test_a_parallel_circuit_shares_its_current(model, sigma, weights):
    sketch = coil_in()
    circuit = sketch.circuit("Q", 6, series=False)
    for r1, r2 in ((3, 4), (5, 7)):
        sketch.box(r1, r2, 0, 1)
        sketch.label(r1 + 0.5, 0.5, circuit=circuit, Sigma=sigma)
    system = model(sketch)
    assert system.parallel == {"Q"}
    assert [p.current for p in system[1:]] == pytest.approx(
        [6 * w / sum(weights) for w in weights], rel=1e-12
    )


def test_circuits_of_one_name_stay_apart(model):
    assert len(model(str(with_box(circuit=3)).replace('"Q"', '"P"')).circuits) == 2


def test_faces_with_holes_islands_and_stray_lines(model):
    sketch = coil_in()
    sketch.box(3, 8, -2, 2)
    sketch.circle(4, 0, 1)  # touches the left side, where there is no point
    sketch.box(6, 7, -1, 1)
    sketch.circle(6.5, 0, 0.25)
    sketch.path((7, 1), (8, 2))  # joins a hole to the outline
    sketch.path((3, 2), (4, 1.5))  # leads nowhere
    sketch.label(5.5, 1.5, "yoke", Mu_x=9)
    sketch.label(4.99, 0, "ring", Mu_x=8)
    sketch.label(6.5, 0, "core", Mu_x=7)
    sketch.label(6.5, 0.3)
    areas = {part.name: part.outlines[0].area for part in model(sketch)}
    assert areas == pytest.approx(
        {"P": 2, "yoke": 18 - math.pi, "ring": math.pi, "core": math.pi / 16}
    )


def test_lines_that_cross_or_lie_on_one_another_are_cut(model):
    sketch = coil_in()
    sketch.box(3, 5, 0, 2)
    sketch.box(4, 6, 0, 1 + 1e-15)
    sketch.path((3, 0), (5, 0))
    sketch.label(4.5, 0.5, "both", Mu_x=2)
    sketch.label(20, 20, flags=2)
    assert model(sketch) == (COIL, Body(4, 5, 0, 1, 2, name="both"))


def test_a_ball_on_the_axis(model):
    sketch = coil_in()
    sketch.arc((1e-17, 2), (0, 4))
    sketch.label(0.99, 3, "ball", Mu_x=9)
    assert model(sketch)[1] == Body.sphere(1, 3, 9, name="ball")


def test_walls_are_kept_as_drawn(model):
    sketch = Sketch()
    sketch.path((0, 0), (9, 0))
    sketch.path((9, 0), (9, 4), (9, 9), (0, 9), (0, 0), boundary=sketch.define("Bdry", "zero"))
    sketch.box(1, 2, 0, 1)
    sketch.box(4, 5, 4, 5)
    sketch.holes.append((4.5, 4.5, 0))
    sketch.label(1.5, 0.5, J_re=1)
    sketch.label(8, 8)
    system = model(sketch)
    rings = Outline.rectangle(0, 9, 0, 9).rings[0], ((4, 4, 0), (4, 5, 0), (5, 5, 0), (5, 4, 0))
    walls = ("permeable", *["flux-tight"] * 3, *["permeable"] * 4)
    assert system.enclosure == Enclosure(Outline(rings), walls)


@pytest.mark.parametrize(
    ("height", "label", "words"),
    [(0, {"J_re": 1}, "symmetry"), (0, {"Mu_x": 9}, "symmetry"), (1, None, "without a mesh")],
)
def test_open_space_is_refused_where_it_would_be_another_device(model, height, label, words):
    sketch = Sketch()
    sketch.path((0, 0), (9, 0))
    sketch.path((9, 0), (9, 9), (0, 9), (0, 0), boundary=sketch.define("Bdry", "zero"))
    sketch.box(4, 5, 4, 5)
    sketch.label(4.5, 4.5, J_re=1)
    sketch.label(8, 8)
    assert model(sketch).with_boundary("open").enclosure is None
    sketch.box(1, 2, height, 2)
    if label:
        sketch.label(1.5, 1.5, **label)
    else:
        sketch.holes.append((1.5, 1.5, 0))
    with pytest.raises(InputError, match=words):
        model(sketch).with_boundary("open")


def test_what_lies_beyond_a_wall_is_dropped(model):
    sketch = coil_in()
    sketch.half_disc(20)
    sketch.label(15, 0, Mu_x=9)
    system = model(sketch)
    assert (system, system.enclosure.outline) == ((COIL,), Outline.circle(0, 0, 10))


def with_shells(*materials):
    sketch = coil_in()
    sketch.arcs.clear()
    for k in range(len(materials) + 1):
        sketch.half_disc(10 + k / len(materials), boundary=int(k == len(materials)))
    for k, (name, permeability) in enumerate(materials):
        sketch.label(10 + (k + 0.5) / len(materials), 0, name, Mu_x=permeability)
    return sketch


def with_kelvin(**material):
    sketch = coil_in({"BdryType": 4})
    sketch.half_disc(1, 11, boundary=1)
    sketch.label(0.5, 11, flags=1, **material)
    return sketch


@pytest.mark.parametrize(
    ("sketch", "words"),
    [
        (with_shells(("u1", 12)), "shells"),
        (with_shells(("a", 2.4), ("b", 0.03), ("c", 400)), "3 outer shells"),
        (with_kelvin(), "Kelvin"),
        (coil_in({"BdryType": 2, "c0": 0.2 / MU0}), "mixed boundary condition stands"),
        (coil_in({"BdryType": 2, "c0": 1}), "does not suit"),
    ],
)
def test_devices_for_open_space(read, sketch, words):
    system, (notice,) = read(str(sketch), "a.fem")
    assert (system, system.enclosure) == ((COIL,), None)
    assert words in notice


def test_a_real_shield_is_no_shell(model):
    system = model(with_shells(("mu-metal", 5e4)))
    assert system[1].name == "mu-metal"
    assert system.enclosure


def changed(change):
    sketch = coil_in()
    change(sketch)
    return sketch


REFUSED = {
    "planar": coil_in(ProblemType="planar"),
    "heat flow": coil_in(dT=0),
    "electrostatics": with_box(ex=1),
    "previous solution": coil_in(PrevSoln='"a.ans"'),
    "format 4.0": coil_in(Format=3.2),
    "furlongs": coil_in(LengthUnits="furlongs"),
    "frequency": coil_in(Frequency=-1),
    "laminations on edge": with_box(LamType=1),
    "laminations at a frequency": with_box(50, d_lam=0.3, Sigma=2),
    "hysteresis": with_box(50, Phi_hx=20),
    "B-H curve at a frequency": with_box(50, BHPoints=TABLE),
    "must rise": with_box(BHPoints=TABLE[::-1]),
    "anisotropy": with_box(Mu_x=2, Mu_y=3),
    "Lua": with_box(H_c=1, lua='"os.exit()"'),
    "magnet in a circuit": with_box(circuit=1, H_c=1),
    "given current density": with_box(50, J_re=1, Sigma=58),
    "applied fields": coil_in({"A_1": 1}),
    "small skin depth": coil_in({"BdryType": 1}),
    "antiperiodic": coil_in({"BdryType": 5}),
    "is periodic": coil_in({"BdryType": 4}),
    "Kelvin region of air": with_kelvin(Mu_x=3),
    "within the model": changed(lambda s: s.path((4, 0), (5, 0), boundary=1)),
    "has no label": changed(lambda s: s.box(3, 4, 0, 1)),
    "shares a region": changed(lambda s: s.label(5, 5, Mu_x=9)),
    "outside the drawing": changed(lambda s: s.label(50, 5, J_re=9)),
    "crosses the axis": changed(lambda s: s.box(-1, 0, 2, 3)),
    "cut off": changed(lambda s: (s.box(20, 21, 0, 1), s.label(20.5, 0.5, J_re=1))),
    "at a point": changed(lambda s: s.points.append((5, 5, s.define("Point", "I", I_re=1), 0))),
    "empty": Sketch(),
    "cut short": str(coil_in())[:-16],
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_is_not_modelled_is_named_in_one_line(refusal, words):
    (message,) = refusal(str(REFUSED[words]), "a.fem").splitlines()
    assert words in message


def test_unused_properties_are_not_judged(model):
    sketch = coil_in(Frequency=50)
    sketch.define("Block", "unused", LamType=1, BHPoints=TABLE[::-1])
    sketch.define("Bdry", "unused", BdryType=5)
    assert model(sketch) == (COIL,)


SOLVED = str(coil_in({"BdryType": 2, "c0": 8e7}, Frequency=50, LengthUnits="millimeters")) + (
    "[Solution]\n3\n0\t0\t0\t0\t-1\n2\t0\t1e-003\t2\t-1\n0\t4\t0\t0\t-1\n"
    "1\n0\t1\t2\t1\t-1\t-1\t-1\n2\n1\t3\t0\n0\t4\t5\n0\n"
)


def test_a_stored_solution(read, save):
    path = save(SOLVED.replace("\n", "\r\n"), "a.txt")
    with pytest.warns(UserWarning, match="open space"):
        stored = read_solution(path)
    assert stored.system == read(SOLVED, "a.ans")[0]
    assert stored.nodes.tolist() == [[0, 0], [0.002, 0], [0, 0.004]]
    assert stored.flux.tolist() == [0, 1e-3 + 2j, 0]
    assert (stored.triangles.tolist(), stored.labels.tolist()) == ([[0, 1, 2]], [1])
    assert [(r.part, r.added_density, r.voltage_gradient) for r in stored.regions] == [
        (0, 3e6, 0),
        (None, 0, 4 + 5j),
    ]
    assert (stored.circuits, stored.boundary, stored.mixed) == ({"P": 2}, "mixed", 8e7)
    assert is_solution(path)
    assert not is_solution(save(str(coil_in()), "b.ans"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (str(coil_in()), "no .Solution"),
        (SOLVED[:-20], "cut short"),
        (SOLVED.replace("0\t1\t2\t1\t", "0\t1\t3\t1\t"), "triangle 0"),
        (SOLVED.replace("1e-003", "nan"), "not finite"),
        (SOLVED.replace("1e-003", "1.#IND"), "nodes of the solution cannot be read"),
        (SOLVED.replace("[Solution]\n3", "[Solution]\n3000000000"), "too many nodes"),
    ],
)
def test_a_damaged_solution(save, text, words):
    with pytest.raises(InputError, match=rf"a\.ans.*{words}"):
        read_solution(save(text, "a.ans"))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"Mu_x": 9, "d_lam": 0.35, "Sigma": 2}, "laminations"),
        ({"circuit": 1, "turns": 9, "LamType": 7, "Sigma": 37, "WireD": 1}, "copper-clad"),
    ],
)
def test_a_steady_model_is_not_solved_at_a_frequency_without_its_losses(read, refusal, keys, cause):
    system, _ = read(str(with_box(**keys)), "a.fem")
    with pytest.raises(InputError, match=cause):
        system.replace(frequency=50)
    assert cause in refusal(str(with_box(50, **keys)), "a.fem")
