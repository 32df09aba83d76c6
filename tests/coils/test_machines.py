"""The machine files of plasma codes, and the formats that are known but not read."""

import json
import math
import pickle

import pytest

from coils import Coil

UPPER, LOWER = (0.9, 1.1, 0.45, 0.55), (0.9, 1.1, -0.55, -0.45)
MACHINE = (
    Coil(*UPPER, 3, name="P 1", circuit="P"),
    Coil(*LOWER, -3, name="P 2", circuit="P"),
    Coil(0.25, 0.35, -1, 1, 1, name="S", circuit="S"),
)


def element(turns, **geometry):
    return {"turns_with_sign": turns, "geometry": geometry}


def imas(*elements, **coil):
    return json.dumps({"pf_active": {"coil": [{"name": "A", "element": elements} | coil]}})


def box(r, z, width, height):
    return {"r": r, "z": z, "width": width, "height": height}


EFIT = """A made-up machine
 &MACHINEIN device = 'a / b', nfcoil = 2 /
 &IN3 ! the coils
 RF = 2*1.0 0.0  ZF = 0.5, -5.0D-1
 wf = 2*.2 HF(1) = 0.1 HF(2) = 0.1
 AF2 = , 90  RSI = 999999999*1
 FCID = 2*1 FCTURN = 0.5 -0.5 TURNFC = 6 FCNAME = 'P     '
 RE = 0.3 ZE = 0 WE = 0.1 HE = 2 ECTURN = 1 ECNAME = "S"
 &END
"""
TURN = {"R": [1], "dR": 0.2, "dZ": 0.1, "multiplier": 3, "resistivity": 1.55e-8}
FILES = {
    "imas": json.dumps(
        {
            "pf_active": {
                "coil": [
                    {
                        "name": "P",
                        "element": [
                            element(3, geometry_type=2, rectangle=box(1, 0.5, 0.2, 0.1)),
                            element(-3, geometry_type=2, rectangle=box(1, -0.5, 0.2, 0.1)),
                        ],
                    },
                    {
                        "identifier": "S",
                        "element": [
                            element(1, outline={"r": [0.25, 0.35, 0.35, 0.25], "z": [-1, -1, 1, 1]})
                        ],
                    },
                ]
            },
            "magnetics": {"flux_loop": [{"position": [{"r": 1, "z": 0}]}]},
        }
    ),
    "efit": EFIT,
    "fusion toolkit": json.dumps(
        {
            "limiter": [[0.5, 0], [0.6, 0.1]],
            "coils": {
                "P": [
                    {"pts": [[0.9, 0.45], [1.1, 0.45], [1.1, 0.55], [0.9, 0.55]], "nturns": 3},
                    {"rc": 1, "zc": -0.5, "w": 0.2, "h": 0.1, "nturns": -3},
                ],
                "S": {"pts": [[0.25, 1], [0.35, 1], [0.35, -1], [0.25, -1]]},
            },
        }
    ),
    "freegsnke": json.dumps(
        {
            "P": {
                "1": TURN | {"Z": [0.5], "polarity": 1},
                "2": TURN | {"Z": [-0.5], "polarity": -1},
            },
            "S": {"R": [0.3], "Z": [0], "dR": 0.1, "dZ": 2, "polarity": 1},
        }
    ),
}
BLUEMIRA = json.dumps(
    {
        "xc": [1, 1],
        "zc": [0.5, -0.5],
        "dxc": [0.1, 0.1],
        "dzc": [0.05, 0.05],
        "Ic": [7, 0],
        "coil_names": ["A", "A"],
    }
)


@pytest.mark.parametrize("form", FILES)
@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("utf-8-sig", "\r")]
)
def test_one_machine_in_every_format(read, form, encoding, end):
    assert read(FILES[form].replace("\n", end).encode(encoding), "machine")[0] == MACHINE


def test_bluemira_has_half_sizes(read, refusal):
    parts, (notice,) = read(BLUEMIRA, "a.json")
    assert parts == (
        Coil(*UPPER, 1, 7, name="A", circuit="A"),
        Coil(*LOWER, 1, 0, name="A#2", circuit="A#2"),
    )
    assert "half sizes" in notice
    assert "half sizes" in refusal("x,z,dx,dz,ctype\n1,0,0.1,0.1,PF\n")


def test_efit_shears_as_a_table_does(read):
    (sheared, *_), _ = read(EFIT.replace("AF2 = , 90", "AF = 45"), "mhdin.dat")
    assert sheared.outline == read("R,Z,W,H,AF\n1,0.5,0.2,0.1,45\n")[0][0].outline


@pytest.mark.parametrize(
    ("geometry", "bounds", "area"),
    [
        (
            {
                "oblique": {
                    "r": 5,
                    "z": 0,
                    "length_alpha": 2,
                    "length_beta": 2,
                    "alpha": 0,
                    "beta": math.pi / 6,
                }
            },
            (4, 7, 0, 3**0.5),
            2 * 3**0.5,
        ),
        (
            {"annulus": {"r": 5, "z": 1, "radius_inner": 1, "radius_outer": 2}},
            (3, 7, -1, 3),
            3 * math.pi,
        ),
        (
            {
                "thick_line": {
                    "first_point": {"r": 1, "z": 0},
                    "second_point": {"r": 4, "z": 4},
                    "thickness": 1,
                }
            },
            (0.6, 4.4, -0.3, 4.3),
            5,
        ),
    ],
)
def test_the_sections_of_imas(read, geometry, bounds, area):
    (coil,), _ = read(imas(element(2, **geometry), current={"data": [5, 5]}), "a.json")
    assert (*coil.outline.bounds, coil.outline.area, coil.current) == pytest.approx(
        (*bounds, area, 5)
    )


REFUSED = {
    "element[0]: 'width': the value is empty": imas(element(1, rectangle=box(1, 0, -9e40, 1))),
    "geometry_type 4": imas(element(1, geometry_type=4)),
    "no 'turns_with_sign'": imas({"geometry": {}}),
    "without a list pf_active.coil": json.dumps({"pf_passive": {"loop": [box(1, 0, 1, 1)] * 99}}),
    "iron_core": FILES["imas"].replace("magnetics", "iron_core"),
    "ZF needs a value": EFIT.replace(", -5.0D-1", ""),
    "F coil 2: its FCID": EFIT.replace("2*1 FC", "1 2 FC"),
    "breaks off": EFIT[:-8],
    "too many values": EFIT.replace("2*.2", "999999999*.2"),
    "without EFIT's RF": "&IN1\n ISHOT = 1\n/\n" + "1 2 3 4 5 6\n" * 99,
    "coil 'P', section 1: key 'scale'": FILES["fusion toolkit"].replace(
        '"nturns": 3', '"scale": 2'
    ),
    "circuit 'S': 'Z' has 2 values": FILES["freegsnke"].replace("[0]", "[0, 1]"),
    "'dzc' has 1 values": BLUEMIRA.replace("0.05, ", ""),
    "pickle": pickle.dumps({"R": [1.0]}),
    "HDF5": b"\x89HDF\r\n\x1a\n" + bytes(99),
    "G-EQDSK": "  EFITD   01/01/2020    #1  100ms   3  65  65\n"
    + (" 1.700000000e+00" * 5 + "\n") * 99,
    "MAKEGRID": "periods 5\nbegin filament\nmirror NIL\n" + "1 0 0 1\n" * 99,
    "--mesh": "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n",
    "never run": 'newdocument(0)\nmi_probdef(0, "meters", "axi")\n',
    "DXF": "  0\r\nSECTION\r\n  2\r\nENTITIES\r\n",
    "YAML": "# coils\ncoils:\n  - name: A\n    r: 1\n",
}


@pytest.mark.parametrize("words", REFUSED)
def test_one_line_names_the_cause(refusal, words):
    (message,) = refusal(REFUSED[words], "machine.dat").splitlines()
    assert words in message


def test_a_job_may_set_a_lower_limit(refusal):
    assert "too many parts" in refusal(EFIT, max_parts=2)
