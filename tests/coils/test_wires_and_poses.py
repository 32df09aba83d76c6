"""Wire, losses and poses in files."""

import cmath
import math

import pytest

import coils
from coils import Body, Coil, InputError, RoundWire, System, changed
from tests.coils.femm.sketch import with_box
from tests.coils.femm.test_writing import read_back

pytestmark = pytest.mark.filterwarnings("ignore::coils.Notice")

SECTION = "Units,mm\nr1,r2,z1,z2,turns,conductivity [MS/m],{}\n6.5,8.3,-4.8,4.8,20,58,{}\n"
ROD = "r1,r2,z1,z2,turns,{}\n2,3,0,1,5\n0,1,0,1,,{}\n"
AWG_38 = 0.1007e-3 / 2


@pytest.mark.parametrize(
    ("titles", "values", "radius", "strands"),
    [
        ("wire diameter", "0.5", 0.25e-3, 1),
        ("wire_radius,strands", "0.05,60", 0.05e-3, 60),
        ("Number of strands,strand diameter", "60,0.1", 0.05e-3, 60),
        ("strands,strand dia,wire diameter", "7,0.1,0.35", 0.05e-3, 7),
        ("strands,AWG,wire diameter", "7,38,0.35", AWG_38, 7),
        ("wire diameter,AWG", ",38", AWG_38, 1),
    ],
)
def test_the_wire_of_a_section(read, titles, values, radius, strands):
    (coil,), _ = read(SECTION.format(titles, values))
    assert (coil.wire_radius, coil.strands) == (pytest.approx(radius, rel=2e-4), strands)
    assert coil.conductivity == 58e6
    assert read(SECTION.format(titles, values).replace(",", "\t"))[0] == (coil,)


def test_wire_that_does_not_fit_is_refused(refusal):
    assert "does not fit" in refusal(SECTION.format("wire diameter", "1.5"))


@pytest.mark.parametrize(
    "text",
    [
        SECTION.format("strands", "60"),
        SECTION.format("strand diameter", "0.1"),
        SECTION.format("wire diameter", "0.1").replace("8.3", "6.5"),
        SECTION.format("loss tangent", "0.1"),
    ],
)
def test_a_wire_or_a_loss_that_has_no_model_stops_a_frequency(read, text):
    with pytest.raises(InputError, match=r"row 3, column .* only steady"):
        read(text)[0].replace(frequency=1e5)


def test_a_layer_of_litz_is_no_solid_wire(read, refusal):
    text = "Units,mm\nradius,z,turns,pitch,strands,AWG,conductivity\n7,0,8,1.1,60,38,58e6\n"
    (coil,), _ = read(text)
    assert (coil.width, coil.height, coil.strands) == pytest.approx((1.1e-3, 8.8e-3, 60))
    assert isinstance(read(text.replace(",60,", ",1,"))[0][0], RoundWire)
    assert "outer" in refusal("radius,strands,AWG,conductivity\n1,60,38,58e6\n")


@pytest.mark.parametrize(
    ("titles", "values"),
    [
        ("permeability,loss tangent", "2000,0.02"),
        ("mu_r,tan δ", "2000,0.02"),
        ("mu',mu''", "2000,40"),
        ("μ′,μ″", "2000,40"),
        ("Re(mu),Im(mu)", "2000,40"),
        ("mu_real,mu_imag", "2000,40"),
        ("real permeability,imaginary permeability", "2000,40"),
        ("permeability", "2000-40j"),
    ],
)
def test_a_lossy_ferrite(read, refusal, titles, values):
    text = ROD.format(titles, values).replace(",5\n", ",5" + "," * len(titles.split(",")) + "\n")
    assert read(text)[0][1] == Body(0, 1, 0, 1, 2000, loss_tangent=0.02)
    gain = text.replace("-40j", "+40j").replace(",40", ",-40").replace(",0.02", ",-0.02")
    assert "must not be negative" in refusal(gain)


@pytest.mark.parametrize(
    ("titles", "values", "motion"),
    [
        ("shift_x,shift_y,shift_z", "3,4,1", {"shift_x": 3, "shift_y": 4, "shift_z": 1}),
        ("XC,YC", "3,4", {"shift_x": 3, "shift_y": 4}),
        ("x,y", "3,0", {"shift_x": 3}),
        ("Lateral offset", "3", {"shift_x": 3}),
        ("tilt [deg],tilt_towards", "20,90", {"tilt": 20, "tilt_towards": 90}),
    ],
)
def test_a_pose(read, titles, values, motion):
    (coil,), _ = read(f"r,z,dr,dz,{titles}\n1.5,0.5,1,1,{values}\n")
    assert coil == Coil(1, 2, 0, 1).moved(**motion)


def test_a_part_is_given_a_pose_and_a_group_turns_as_one():
    loops = [Coil.loop(1, z, name=name, group="rotor") for name, z in (("a", -1), ("b", 1))]
    turned = changed(loops, {"rotor.tilt": 90, "rotor.shift_y": 2, "rotor.shift_z": 3})
    assert [part.centre for part in turned] == [(-1, 2, 3), (1, 2, 3)]
    assert coils.adjustable(turned, "rotor.shift_y") == (2, "m")
    assert changed(turned, {"rotor.shift_y": 0})[0].shift_y == 0
    assert changed(turned, {"a.tilt": 80})[0].tilt == 80


@pytest.mark.parametrize("frequency", [None, 1e5])
def test_wire_and_losses_are_written_for_femm(tmp_path, frequency):
    wire = {"conductivity": 58e6, "wire_radius": 0.015}
    parts = [
        Coil(1, 2, 0, 1, 1, **wire),
        Coil(2, 3, 0, 1, -20, strands=7, **wire),
        Body(0, 1, 0, 1, 2300, loss_tangent=0.02),
    ]
    assert read_back(System(parts, frequency=frequency), tmp_path) == tuple(parts)


def test_femms_wires_and_hysteresis(read, refusal):
    wire = {"circuit": 1, "turns": 50, "Sigma": 58, "NStrands": 4, "WireD": 20}
    bare = read(str(with_box(50, LamType=4, **wire)), "a.fem")[0][1]
    assert (bare.wire_radius, bare.strands) == (0.02, 1)
    assert "square wire" in refusal(str(with_box(50, LamType=6, **wire)), "a.fem")
    assert "does not fit" in refusal(str(with_box(50, LamType=5, **wire | {"WireD": 90})), "a.fem")
    lag = {"Mu_x": 100, "Phi_hx": 20, "Phi_hy": 20}
    core = read(str(with_box(50, **lag)), "a.fem")[0][1]
    assert core.material.permeability_at(50) == pytest.approx(cmath.rect(100, -math.radians(20)))
    assert read(str(with_box(**lag)), "a.fem")[0][1].permeability == 100


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("r [in],z [in],kind\n1,2,loop\n", "in"),
        ("Units,millimetres\nr,z,kind\n1,2,loop\n", "mm"),
        ("r,z,kind\n1,2,loop\n", None),
        (str(with_box()).replace("meters", "centimeters"), "cm"),
    ],
    ids=range(4),
)
def test_a_system_remembers_its_files_length_unit(read, text, unit):
    system, _ = read(text)
    assert system.replace(frequency=1).length_unit == unit


BALL = "[[sphere]]\nradius = 0.01\npermeability = 4\n"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f'applied_field = "2 mT"\n{BALL}', "a.toml"),
        (f'applied_field = "B"\n[parameters]\nB = "20 G"\n{BALL}', "a.toml"),
        (f"{BALL}[applied_field]\nflux_density = 0.002\n", "a.toml"),
        (f'{BALL}[[applied_field]]\nBz = "20 Oe"\n', "a.toml"),
        ("kind,radius,mu_r,applied field [mT]\nsphere,0.01,4,\n,,,2\n", "a.csv"),
        ("kind,radius,mu_r,flux density\nsphere,0.01,4,\napplied-field,,,0.002\n", "a.csv"),
    ],
)
def test_an_applied_field(read, tmp_path, text, name):
    system, _ = read(text, name)
    assert system[0] == Body.sphere(0.01, permeability=4)
    assert system[1] == coils.AppliedField(system[1].flux_density)
    assert system[1].flux_density == pytest.approx(0.002)
    assert changed(system, {"part2.flux_density": "3 mT"})[1].flux_density == 0.003
    coils.save_json(system, tmp_path / "saved.json")
    assert coils.load(tmp_path / "saved.json") == system
    with pytest.raises(InputError, match="applied field"):
        coils.save_femm(system, tmp_path / "a.fem")


def test_an_applied_field_has_no_direction_or_size(refusal):
    assert "direction" in refusal(f'{BALL}[applied_field]\nB = 1\ndirection = "x"\n', "a.toml")
    assert "uniform" in refusal(f"{BALL}[applied_field]\nB = 1\nradius = 2\n", "a.toml")
    assert "must be 0" in refusal(f"{BALL}[applied_field]\nB = 1\ntilt = 20\n", "a.toml")
