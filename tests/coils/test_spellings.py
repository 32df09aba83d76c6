"""Columns as people title and fill them: read as meant, left alone, or refused with their cause."""

import re

import pytest

from coils import MU0, Body, Coil, Magnet, RoundWire
from coils.files.system_tables.trade import awg_diameter
from tests.coils.test_damage import EXAMPLES

COIL = Coil(1, 2, 0, 1, 5, 3, name="A")
HEADER, ROW = "name,r1,r2,z1,z2,turns,current", "A,1,2,0,1,5,3"
DISC = 0, 0.005, -0.001, 0.001
WIRE = "diameter [m],length [m],turns"


@pytest.mark.parametrize(
    ("content", "part"),
    [
        ("dia [mm],thk [mm],grade\n10,2,N42", Magnet(*DISC, 1.32 / MU0)),
        ("OD [mm],Ht. [mm],Hc [kA/m],mu_r\n10,2,800,1.25", Magnet(*DISC, 1e6, permeability=1.25)),
        ("x inner,x outer,z lower,z upper\n1,2,0,1", Coil(1, 2, 0, 1)),
        ("x_center,z_center,x_width,z_height\n1.5,0.5,1,1", Coil(1, 2, 0, 1)),
        ("r1,r2,length,J0 [A mm^-2],fill factor\n1,2,2,3,0.6", Coil(1, 2, -1, 1, 1, 6e6)),
        (f"{WIRE},wire\n2,1,4,AWG 18", RoundWire(1, awg_diameter("18") / 2, 0, 4, 0.25)),
        (f"{WIRE},Wire Size (AWG)\n2,1,4,18", RoundWire(1, awg_diameter("18") / 2, 0, 4, 0.25)),
        (f"{WIRE},wire size\n2,1,4,2 mm", RoundWire(1, 0.001, 0, 4, 0.25)),
        ("kind,r1,r2,z1,z2,Rel. perm.\nsteel,1,2,0,1,90", Body(1, 2, 0, 1, 90)),
        ("kind,r1,r2,z1,z2,rho [µΩ·cm]\nbody,1,2,0,1,2", Body(1, 2, 0, 1, 1, 5e7)),
    ],
)
def test_read_as_meant(read, content, part):
    assert read(content)[0] == (part,)


@pytest.mark.parametrize(
    "column",
    ["Coil no.=3", "Phase=2", "Phase=B", "Je=120", "Location=upper", "SRF [MHz]=3", "NX=4", "F=9"],
)
def test_a_harmless_column_is_named_and_left_alone(read, column):
    title, value = column.split("=")
    parts, (notice,) = read(f"{HEADER},{title}\n{ROW},{value}")
    assert parts == (COIL,)
    assert title in notice


@pytest.mark.parametrize(
    ("titles", "values", "words"),
    [
        ("f", "50", "a frequency"),
        ("AC", "45", "an angle"),
        ("perm", "900", "a permeability"),
        ("kappa [MS/m]", "35", "a conductivity"),
        ("material", "Fe", "may be magnetic"),
        ("centre", '"(0.3, 0, 0)"', "off the axis"),
        ("nx,ny,nz", "1,0,0", "off the axis"),
        ("Number of coils", "2", "a factor"),
        ("Coil count", "2", "a factor"),
    ],
)
def test_a_column_that_could_change_the_physics_is_refused(refusal, titles, values, words):
    assert words in refusal(f"{HEADER},{titles}\n{ROW},{values}")


@pytest.mark.parametrize("title", ["turns_z", "turns2", "turns per layer", "ymin"])
def test_no_renaming_is_advised_that_changes_the_meaning(refusal, title):
    assert "did you mean" not in refusal(f"r,z,dr,dz,{title}\n1,0,0.1,0.1,4")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x,y,w,h\n1,0,0.1,0.1", "title the radius 'r'"),
        ("xc,zc,dxc,dzc\n1,0,0.1,0.1", "half sizes"),
        ("r1,r2,z1,z2,Hc [A/m],mu_r\n1,2,0,1,80,5000", "hysteresis"),
        ("r1,r2,tallness\n1,2,1", "not read: 'tallness'"),
        ('[[coil]]\nr = 1\nz = 0\ncircuit = "P"\n[circuits.P]\ncurrent = 5', "its 'current'"),
        ("&IN3 RF = -1 FCID = 1 RE = 1 ZE = 0 WE = 0.1 HE = 0.1 /", "a table that follows"),
        ("&IN3 RF = 1 ZF = 0 WF = 0.1 HF = 0.1 /\n&IN5 NSHIFTRZ = 1 /", "off the axis"),
    ],
)
def test_one_line_names_the_cause(refusal, content, words):
    (message,) = refusal(content, "system.txt").splitlines()
    assert words in message


def test_tabs_part_cells_that_hold_spaces(read):
    text = (EXAMPLES / "pot-core.csv").read_text("utf-8")
    assert read(text.replace(",", "\t")) == read(text)


def test_circuits_of_nearly_one_name_get_a_notice(read):
    system, (notice,) = read("r,z,dr,dz,circuit\n1,0,0.1,0.1,P\n1,1,0.1,0.1,-p")
    assert list(system.circuits) == ["P", "-p"]
    assert "two circuits" in notice


def test_a_document_with_bodies_states_a_version_that_older_readers_refuse(read, refusal):
    for path in EXAMPLES.glob("*.toml"):
        text = path.read_text("utf-8")
        assert "[[body]]" not in text or re.search(r"format_version = 1\.[1-9]", text)
    assert read(f"# format_version: 1.1\n{HEADER}\n{ROW}") == ((COIL,), [])
    assert "upgrade" in refusal(f"# format_version: 1.3\n{HEADER}\n{ROW}")
