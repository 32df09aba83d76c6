"""Files with parameters, systems changed by name, and systems saved whole."""

import json
import math
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import coils
from coils import BHCurve, Body, Coil, InputError, Magnet, RoundWire, System, adjustable, changed
from tests.coils.femm.test_writing import SYSTEMS

pytestmark = pytest.mark.filterwarnings("ignore::coils.Notice")

MODEL = """
[parameters]
outer = "alpha * radius"
radius = "50 mm"
alpha = 2
{}

[[coil]]
r_inner = "radius"
r_outer = "outer"
z_min = 0
z_max = "{}"
"""


def model(z_max="radius / 2", more=""):
    return MODEL.format(more, z_max)


def test_parameters_are_listed_and_set(save):
    path = save(model(), "a.toml")
    assert coils.load(path) == (Coil(0.05, 0.1, 0, 0.025),)
    assert coils.load(path).length_unit == "mm"
    for radius in (0.06, "6 cm"):
        given = {"radius": radius, "alpha": 1.1}
        assert coils.load(path, parameters=given) == (Coil(0.06, 0.066, 0, 0.03),)
    listed = coils.load_parameters(path, parameters={"alpha": 3})
    assert [(n, p.value, p.unit, p.is_derived) for n, p in listed.items()] == [
        ("outer", 0.15, "m", True),
        ("radius", 0.05, "m", False),
        ("alpha", 3, "", False),
    ]


@pytest.mark.parametrize(
    ("text", "more", "value"),
    [
        ("radius + 2 mm", "", 0.052),
        ("3 mm + radius", "", 0.053),
        ("1 in/alpha", "", 0.0127),
        ("2*radius", "", 0.1),
        ("area / radius", 'area = "4 cm^2"', 0.008),
        ("sqrt(radius * 2 mm)", "", 0.01),
        ("max(radius, outer)", "", 0.1),
        ("radius * sin(slope)", 'slope = "30 deg"', 0.025),
        ("radius * cos(pi / 3)", "", 0.025),
        ("gap", 'gap = {value = 0.5, unit = "in"}', 0.0127),
        ("sqrt(1 / (pi * f * mu0 * s))", 'f = "1 kHz"\ns = "58 MS/m"', 2.0898068e-3),
        ("β * radius", '"β" = 3', 0.15),
    ],
)
def test_arithmetic_with_units(read, text, more, value):
    assert read(model(text, more), "a.toml")[0][0].z_max == pytest.approx(value, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "more", "cause"),
    [
        ("raduis", "", "'raduis' is no parameter; did you mean 'radius'?"),
        ("a", 'a = "b"\nb = "2 * c"\nc = "a"', "a → b → c → a"),
        ("a", 'a = "a + 1"', "a → a"),
        ("radius + 2", "", "like units"),
        ("radius * outer", "", "not a unit of length"),
        ("exp(radius)", "", "pure number"),
        ("radius / (alpha - 2)", "", "divides by zero"),
        ("radius * sqrt(-alpha)", "", "no value"),
        ("radius * 10^(alpha * 500)", "", "no value"),
        ("__import__('os').getcwd()", "", "z_max"),
        ("radius + 2 m", "m = 3", "may be a unit"),
        ("radius", "pi = 3", "constant"),
        ("radius", "x = [1, 2]", "parameter 'x'"),
        ("radius", 'x = "3 kg"', "not a unit"),
    ],
)
def test_bad_arithmetic_is_refused_by_name(refusal, text, more, cause):
    assert cause in refusal(model(text, more), "a.toml")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"radios": 1}, "did you mean 'radius'"),
        ({"radius": "3 A"}, "it is in m"),
        ({"alpha": "3 mm"}, "has no unit"),
        ({"alpha": math.nan}, "finite"),
        ({"alpha": None}, "must be a number"),
    ],
)
def test_bad_values_for_parameters(refusal, given, cause):
    assert cause in refusal(model(), "a.toml", parameters=given)


def test_only_documents_have_parameters(save, refusal):
    assert coils.load_parameters(save("r,z,kind\n1,0,loop\n")) == {}
    assert "has no [parameters]" in refusal("r,z,kind\n1,0,loop\n", parameters={"r": 2})


def test_parameters_reach_outlines_materials_and_the_frequency(read):
    document = {
        "length_unit": "mm",
        "frequency": "2 * f",
        "parameters": {"a": 5, "mu": 300, "f": "1 kHz", "Br": "1.2 T"},
        "body": [{"points": [[0, 0], ["a", 0], [0, "2 * a"]], "permeability": "mu"}],
        "magnet": [{"r_outer": "a", "z_min": "-a", "z_max": 0, "magnetization": "Br / mu0"}],
    }
    system, _ = read(json.dumps(document), "a.json")
    assert system[0] == Body.polygon([(0, 0), (0.005, 0), (0, 0.01)], 300)
    assert (system[1].magnetization, system.frequency) == (pytest.approx(1.2 / coils.MU0), 2000)


def test_an_older_file_with_a_table_of_that_name_opens_as_before(read):
    text = "[parameters]\nsolver = 'fast'\n[[coil]]\nr1 = 1\nr2 = 2\nz1 = 0\nz2 = 1\n"
    system, (notice,) = read(text, "a.toml")
    assert system == (Coil(1, 2, 0, 1),)
    assert "ignored: 'parameters'" in notice


def test_an_angle_that_may_be_in_radians(read, refusal):
    text = "format_version = 1.2\n[[magnet]]\nr1=1\nr2=2\nz1=0\nz2=1\nBr=1\nmagnetization_angle="
    assert "radians" in refusal(f"{text}'pi / 4'", "a.toml")
    assert read(f"{text}'pi / 4 * 1 rad'", "a.toml")[0][0].angle == pytest.approx(45)


LENGTHS = st.integers(1, 99_999).map(lambda n: Decimal(n) / 1000)


@given(LENGTHS, LENGTHS)
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_parts_that_touch_on_paper_touch_exactly(read, a, b):
    lower = 'r1 = 0\nr2 = 1\nz1 = 0\nz2 = "a + b"\nmu = 9\nname = "lower"'
    upper = f'r1 = 0\nr2 = 1\nz1 = "{a + b:.4f} mm"\nz2 = 1\nmu = 9\nname = "upper"'
    text = f'[parameters]\na = "{a:.4f} mm"\nb = "{b:.4f} mm"\n[[body]]\n{lower}\n[[body]]\n{upper}'
    system, _ = read(text, "a.toml")
    assert system[0].z_max == system[1].z_min
    moved = changed(system, {"lower.shift_z": f"-{b:.4f} mm", "upper.z_min": f"{a:.4f} mm"})
    assert moved[0].z_max == moved[1].z_min


DEVICE = System(
    [
        Coil(2, 3, 0, 1, 10, 2, name="upper", circuit="pair"),
        Coil(2, 3, -2, -1, -10, 2, name="lower", circuit="pair"),
        Magnet(0, 1, 0, 1, 1e6, name="magnet", group="group 2"),
        Body.polygon([(0, 1), (1, 1), (0, 2)], BHCurve([1], [1]), name="cap", group="group 2"),
        Body.sphere(0.5, -3, 10, name="ball"),
        RoundWire(5, 0.1, name="turn.1"),
        Body(0, math.inf, -math.inf, -9, conductivity=1e6, name="ground"),
    ]
)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"upper.current": "3 kA"}, {0: {"current": 3000}, 1: {"current": 3000}}),
        ({"pair.turns": 7}, {0: {"turns": 7}, 1: {"turns": -7}}),
        ({"pair.radius": 4}, {k: {"r_inner": 3.5, "r_outer": 4.5} for k in (0, 1)}),
        ({"upper.r_inner": 3.5, "upper.r_outer": 4}, {0: {"r_inner": 3.5, "r_outer": 4}}),
        ({"upper.height": 3}, {0: {"z_min": -1, "z_max": 2}}),
        ({"upper.height": 3, "upper.z_min": 0}, {0: {"z_max": 3}}),
        ({'"group 2".shift_z': 0.5}, {2: {"z_min": 0.5}, 3: {"z_min": 1.5, "z_max": 2.5}}),
        ({"group 2.remanence": coils.MU0}, {2: {"magnetization": 1}}),
        ({"magnet.radius": 0.5}, {2: {"r_inner": 0, "r_outer": 0.5}}),
        ({"cap.permeability": 50, "cap.z": 3}, {3: {"permeability": 50, "z_max": 3.5}}),
        ({"ball.radius": 1}, {4: {"r_outer": 1, "z_min": -4, "z_max": -2}}),
        ({"turn.1.wire_radius": "5 cm", "turn.1.shift_z": 1}, {5: {"z_max": 1.05}}),
        ({"ground.shift_z": 1}, {6: {"z_min": -math.inf, "z_max": -8}}),
    ],
)
def test_a_system_is_changed_by_name(values, expected):
    for k, (part, old) in enumerate(zip(changed(DEVICE, values), DEVICE, strict=True)):
        assert {key: getattr(part, key) for key in expected.get(k, ())} == expected.get(k, {})
        assert (part == old) == (k not in expected)


def test_names_tell_their_values_and_units():
    names = ("pair.current", "magnet.shift_z", "upper.turns", "magnet.angle", "ground.conductivity")
    found = [adjustable(DEVICE, name) for name in names]
    assert found == [(2, "A"), (0, "m"), (10, ""), (90, "degree"), (1e6, "S/m")]
    assert changed(DEVICE, {"frequency": "1 kHz"}).frequency == 1000


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"uper.current": 1}, "did you mean 'upper.current'"),
        ({"upper.curent": 1}, "did you mean 'upper.current'"),
        ({"freqency": 1}, "did you mean 'frequency'"),
        ({"magnet.current": 1}, "has no 'current'; it has"),
        ({"cap.r_outer": 2}, "has no 'r_outer'"),
        ({"pair.z_min": 0}, "differ in z_min"),
        ({"upper.current": 1, "lower.current": 2}, "sets this too"),
        ({"upper.current": "1 mm"}, "not a unit of current"),
        ({"magnet.shift_z": 0.5}, "overlap"),
        ({"upper.r_inner": 4}, "must not be less"),
    ],
)
def test_a_change_that_cannot_be_made(values, cause):
    with pytest.raises(InputError, match=cause):
        changed(DEVICE, values)


def test_a_parallel_circuit_keeps_its_shares():
    system = SYSTEMS["parallel"]
    assert adjustable(system, "P.current").value == 4
    assert [part.current for part in changed(system, {"P.current": 8})] == [2, 6]
    for name in ("part1.current", "part1.height"):
        with pytest.raises(InputError, match="parallel"):
            changed(system, {name: 2})


ODD = System(
    [Magnet(0, 0.1 + 0.2, 0, 1, 0, " inf ", group="-"), Body(1, 2, 0, 1), Coil.loop(3, current=0)],
    length_unit="in",
    steady_only="laminations",
)


@pytest.mark.parametrize("system", [*SYSTEMS.values(), DEVICE.replace(frequency=0), ODD])
def test_a_saved_system_reads_back_whole(tmp_path, system):
    coils.save_json(system, tmp_path / "a.json")
    again = coils.load(tmp_path / "a.json")
    elsewhere = {"origin": None}  # the file that each was read from
    assert (again, vars(again) | elsewhere) == (system, vars(system) | elsewhere)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"turns": 10.0', '"trns": 10.0', "part 1: 'trns' is no key"),
        ('"r_inner": 2.0, ', "", "'r_inner' is missing"),
        ('"turns": 10.0', '"turns": [[1]]', "plain values"),
        ('"Magnet"', '"Path"', "its 'class'"),
        ("1.2", "1.9", "upgrade"),
        ("[0.0, 1.0, 0.0], [1.0, 1.0, 0.0]", "[1.0, 1.0, 0.0], [0.0, 1.0, 0.0]", "anticlockwise"),
    ],
)
def test_a_damaged_saved_system(tmp_path, refusal, old, new, cause):
    coils.save_json(DEVICE, tmp_path / "a.json")
    assert cause in refusal((tmp_path / "a.json").read_text().replace(old, new), "b.json")
