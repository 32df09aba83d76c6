"""Whatever a file says about its parts is used, or stops the work that it would change."""

import json
import math

import numpy as np
import pytest

import analytic
import coils
import fem
from coils import Body, Coil

pytestmark = pytest.mark.filterwarnings("ignore::coils.Notice")

DEVICE = (
    "name,r_inner,r_outer,z_min,z_max,turns,remanence,permeability,conductivity,{}\n"
    "coil,1,2,0,1,5,,,5e7,{}\nmagnet,0,0.5,0,1,,1.2,,,{}\nplate,0,2,-2,-1,,,100,1e6,{}\n"
)


def device(title, coil="", magnet="", plate=""):
    return DEVICE.format(title, coil, magnet, plate)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (device("velocity [m/s]", magnet=0.1), "a motion"),
        (device("u [km/h]", magnet=3), "a motion"),
        (device("q", plate="3000 rpm"), "a motion"),
        (device("g0 [m/s2]", magnet=9.8), "a motion"),
        (device("slew [kA/s]", coil=2), "a change in time"),
        (device("k [mS/cm]", plate=2), "a conductivity"),
        (device("E0 [kV/m]", plate=2), "an electric or magnetic property"),
        (device("U [V]", coil=12), "give its 'current'"),
        (device("fill factor", coil=0.6), "share of the section"),
        (device("stacking factor", plate=0.95), "share of the section"),
        (device("air gap [m]", plate=0.1), "a gap"),
        (device("chamfer [m]", plate=0.1), "a change of the section"),
        (device("Bs [T]", plate=0.4), "saturates"),
        (device("Bz_ext [mT]", coil=3), "from outside"),
        (device("offset_r [m]", coil=0.1), "a shift"),
        (device("twistdeg", plate=5), "an angle"),
        (device("magnetized", magnet="radially"), "magnetization_angle"),
        (device("direction", magnet="radial"), "magnetization_angle"),
        (device("variant", magnet="Halbach"), "magnetization_angle"),
        (device("notes", magnet="diametrically magnetised"), "magnetization_angle"),
    ],
    ids=lambda text: text.partition("\n")[0].rpartition(",")[2],
)
def test_what_is_not_modelled_is_refused_without_advice_to_remove_it(refusal, text, cause):
    message = refusal(text)
    assert cause in message
    assert "remove" not in message.rpartition("system.csv")[2]


@pytest.mark.parametrize(
    "text",
    [
        device("supplier", "Acme", "Magnets Ltd.", "B&Q"),
        device("mass [kg]", 1, 2, 3),
        device("price [EUR]", 1, 2, 3),
        device("water speed [m/s]", 2),
        device("loading [mΩ/m]", 2),
        device("efficiency [mT/A]", 2),
        device("Tmax [degC]", 150, 80),
        device("velocity [m/s]", 0, 0, 0),
        device("magnetized", magnet="axially"),
        device("density [kg/m3]", 8900, 7500, 7800),
        device("peak field [T]", 1, 1, 1),
        device("wire length [m]", 47),
    ],
    ids=lambda text: text.partition("\n")[0].rpartition(",")[2],
)
def test_what_only_describes_a_part_is_passed_over(read, text):
    system, _ = read(text)
    assert system == read(device("notes"))[0]
    assert system.replace(frequency=50).frequency == 50


@pytest.mark.parametrize(
    "text",
    [
        device("lamination thickness [m]", plate=0.001),
        device("construction", plate="laminated"),
        device("wire type", coil="Litz 60x0.1"),
        device("Cp [pF]", coil=30),
        device("foil thickness [m]", coil=1e-4),
        device("load [ohm]", coil=50),
        device("P [W/kg]", plate=2),
    ],
    ids=lambda text: text.partition("\n")[0].rpartition(",")[2],
)
def test_what_matters_only_at_a_frequency_stops_only_that(read, text):
    system, _ = read(text)
    assert system == read(device("notes"))[0]
    for solve in (fem.solve, analytic.evaluate):
        with pytest.raises(coils.InputError, match=r"row \d, column .* only steady fields"):
            solve(system.replace(system[:1]), frequency=1e3)


def machine(**keys):
    section = {"rc": 1.5, "zc": 0.25, "w": 0.1, "h": 0.6} | keys
    return json.dumps({"limiter": [[1, 0], [1.2, 0], [1, 1]], "coils": {"A": section}})


def test_a_rotated_section(read):
    (quarter,), _ = read(machine(rotdeg=90), "a.json")
    assert quarter == Coil(1.2, 1.8, 0.2, 0.3, name="A", circuit="A")
    assert read(machine(rotdeg=None), "a.json")[0][0].height == pytest.approx(0.6)
    (turned,), _ = read(machine(rotdeg=30), "a.json")
    # Anticlockwise: the top of the section leans towards the axis.
    cos, sin = math.sqrt(3) / 2, 0.5
    top = max(turned.outline.rings[0], key=lambda corner: corner[1])
    assert top[:2] == pytest.approx((1.5 + 0.05 * cos - 0.3 * sin, 0.25 + 0.05 * sin + 0.3 * cos))
    assert read("r,z,w,h,rotdeg\n1.5,0.25,0.1,0.6,30\n")[0][0].outline == turned.outline


def test_unread_physics_in_machine_files(refusal):
    assert "an angle" in refusal(machine(skewdeg=3), "a.json")
    assert "a motion" in refusal(machine(vz=3), "a.json")
    shape = {"r": 2, "z": 0, "width": 1, "height": 1, "tilt": 0.1}
    element = {"turns_with_sign": 1, "geometry": {"rectangle": shape}}
    assert "an angle" in refusal(json.dumps({"coil": [{"element": [element]}]}), "a.json")
    bluemira = {"xc": [2], "zc": [0], "dxc": [1], "dzc": [1], "rotation": [20]}
    assert "an angle" in refusal(json.dumps(bluemira), "a.json")


@pytest.mark.parametrize(
    ("angles", "same"), [((-150, 0), (30, 0)), ((30, -88), (30, 0)), ((0, 240), (0, 60))]
)
def test_only_the_tangents_of_efits_angles_count_and_af_wins(read, angles, same):
    namelist = "&IN3\n RF=1.5 ZF=0.5 WF=0.2 HF=0.1 AF={} AF2={} FCTURN=10\n/\n"
    given, plain = (read(namelist.format(*pair), "a.dat")[0][0] for pair in (angles, same))
    assert np.array(given.outline.rings) == pytest.approx(np.array(plain.outline.rings))


def test_turns_per_layer_beside_the_total(read, refusal):
    table = "r1,r2,length,Turns in each layer,Total turns,layers\n1,2,1,50,{},6\n"
    assert read(table.format(280))[0][0].turns == 280
    assert "contradict" in refusal(table.format(50))


@pytest.mark.parametrize("title", ["susceptibility", "Magnetic susceptibility", "χ", "chi_m"])
def test_a_susceptibility(read, title):
    parts, _ = read(f"r1,r2,z1,z2,turns,{title}\n2,3,0,1,5,\n0,1,0,1,,-0.25\n")
    assert parts[1] == Body(0, 1, 0, 1, 0.75)


def test_groups_in_tables_and_documents(read):
    text = "r1,r2,z1,z2,turns,mu_r,Group\n2,3,0,1,5,,\n0,1,0,1,,9,mover\n0,1,1,2,3,,mover\n"
    assert read(text)[0].groups == {"mover": (1, 2)}
    wire = "[[wire]]\nradius = 1\nwire_radius = 0.1\ngroup = 2\n"
    assert read(wire, "a.toml")[0].groups == {"2": (0,)}
