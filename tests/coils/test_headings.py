"""Headings are read by their words, and none that matters is passed over."""

import json
import math

import pytest

import coils
from coils import MU0, Assumption, Coil, Magnet, RoundWire
from coils.files.system_tables.vocabulary import Meaning, meaning_of

TABLE = "name,R1,R2,Z1,Z2,turns,{}\nA,1,2,0,1,5,{}\nB,3,4,0,1,5,{}\n"
ENTRY = {"r_inner": 1, "r_outer": 2, "z_min": 0, "z_max": 1, "turns": 5}


@pytest.mark.parametrize(
    ("titles", "meaning"),
    [
        ("Coil IR|innerRadius|Radius, inside|winding inner rad.|Coil I.R.", Meaning("r_inner")),
        ("Coil OD|outsideDiameter|Overall outer dia", Meaning("r_outer", diameter=True)),
        (
            "Total number of turns|# of turns|numTurns|turns per coil|No. turns (N)",
            Meaning("turns"),
        ),
        ("Coil Length|overall height|length of the winding", Meaning("dz")),
        ("Total coil current|Amp-turns", Meaning("ampere_turns")),
        ("Relative permeability μr|rel. permeability", Meaning("permeability")),
        ("Half width", Meaning("dr", half=True)),
        ("wire length|core radius|critical current|number of coils|max current|turns ratio", None),
    ],
)
def test_titles_by_their_words(titles, meaning):
    assert {title: meaning_of(title) for title in titles.split("|")} == dict.fromkeys(
        titles.split("|"), meaning
    )


@pytest.mark.parametrize(
    ("title", "harmless", "harmful", "words"),
    [
        ("XC [mm]", "0", "3904", "off the axis"),
        ("dy", "0.0", "1e-9", "off the axis"),
        ("radial offset", "0", "2", "off the axis"),
        ("Yaw [deg]", "0", "10", "angle"),
        ("Pitch [deg]", "0", "10", "angle"),
        ("rollAngle", "", "0.1", "angle"),
        ("q", "0", "3°", "angle"),
        ("axis", "z", "x", "another axis"),
        ("polarity", "+1", "-1", "sign of its turns"),
        ("core permeability", "1", "2000", "permeability"),
        ("core", "air", "N87", "magnetic"),
        ("reluctivity", "0", "1", "magnetic"),
        ("material", "copper", "soft iron", "'permeability'"),
        ("shape", "round", "racetrack", "shape"),
        ("frequency", "DC", "50", "--frequency"),
        ("f [kHz]", "0", "1", "--frequency"),
        ("mirrored", "no", "1", "copy"),
        ("number of coils", "1", "2", "factor"),
        ("connection", "series", "parallel", "in series"),
        ("background field [T]", "0", "3", "from outside"),
    ],
)
def test_a_column_that_could_change_the_physics(read, refusal, title, harmless, harmful, words):
    parts, _ = read(TABLE.format(title, harmless, harmless))
    assert parts == (Coil(1, 2, 0, 1, 5, name="A"), Coil(3, 4, 0, 1, 5, name="B"))
    message = refusal(TABLE.format(title, harmless, harmful))
    assert f"row 3, column {title!r}" in message
    assert words in message


@pytest.mark.parametrize(
    "title",
    ["thermal conductivity", "sigma [MPa]", "T [deg C]", "holes", "Fx [N]", "alpha", "core loss"],
)
def test_a_namesake_is_only_noted(read, title):
    parts, (notice,) = read(TABLE.format(title, 3, 4))
    assert parts[0] == Coil(1, 2, 0, 1, 5, name="A")
    assert title in notice


@pytest.mark.parametrize(
    "document",
    [
        lambda x: [ENTRY | {"rotation": [0, x, 0]}],
        lambda x: [ENTRY | {"placement": {"x": x}}],
        lambda x: [ENTRY | {"core": {"radius": x}}],
        lambda x: [ENTRY | {"soft": [x, x]}],
        lambda x: {"parts": [ENTRY], "omega": x},
        lambda x: {"parts": [ENTRY], "solver": {"steps": 9, "ac": {"freq": x}}},
    ],
)
def test_a_key_that_could_change_the_physics(read, refusal, document):
    assert read(json.dumps(document(0)), "a.json")[0] == (Coil(1, 2, 0, 1, 5),)
    assert "is not read" in refusal(json.dumps(document(2)), "a.json")


def test_what_is_assumed_has_a_class_of_its_own(save):
    with pytest.warns(coils.Notice) as caught:
        coils.load(save("name,R1,R2,length\nA,1,2,1\nA,3,4,1\n"))
    assert [(w.category is Assumption, "centred" in str(w.message)) for w in caught] == [
        (True, True),
        (False, False),
    ]


def test_one_cause_gives_one_message(refusal):
    rows = "".join(f"c{k},{k + 2},1,0,1,about {k}\n" for k in range(300))
    (message,) = refusal("name,R1,R2,Z1,Z2,turns\n" + rows).splitlines()
    assert "row 2, column 'turns'" in message
    assert message.endswith("(likewise in row 3, row 4, row 5, row 6, row 7 and 294 more)")
    assert len(refusal("name,R1,R2,Z1,Z2,turns\n" + rows.replace("about ", "1")).splitlines()) == 1


def test_x_is_the_radius_where_there_is_no_other(read, refusal):
    (part,), (notice,) = read("\tX, m\tZ, m\tDX, m\tDZ, m\tN,\nA\t1.687\t5.464\t0.74\t2.093\t554\n")
    assert part == Coil(1.317, 2.057, 4.4175, 6.5105, 554, name="A")
    assert "X is read as the radius" in notice
    assert "column 'y'" in refusal("x,y,z,N\n1,2,3,4\n")


def test_efit_angles_make_parallelograms(read, refusal):
    (first, second), _ = read("R,Z,W,H,AF,AF2\n3,0,2,1,45,0\n3,9,1,2,0,135\n")
    corners = [[c for r, z, _ in p.outline.rings[0] for c in (r, z)] for p in (first, second)]
    assert corners[0] == pytest.approx([2, -1.5, 4, 0.5, 4, 1.5, 2, -0.5])
    assert corners[1] == pytest.approx([3.5, 8, 4.5, 8, 2.5, 10, 1.5, 10])
    assert read("R,Z,W,H,AF,AF2\n3,0,2,1,0,90\n") == ((Coil(2, 4, -0.5, 0.5),), [])
    assert "no parallelogram" in refusal("R,Z,W,H,AF,AF2\n3,0,2,1,90,0\n")


@pytest.mark.parametrize(
    ("titles", "values", "turns", "current"),
    [
        ("current density [A/mm2]", "90", 1, 4.86e6),
        ("J [MA/m²],N", "90,1000", 1000, 4860),
        ("density,I", "9 kA/cm^2,486", 10_000, 486),
        ("J [A/mm2],N,I", "200,1000,4860", 1000, 4860),
        ("turns per layer,layers", "30,4", 120, 1),
    ],
)
def test_other_measures_of_the_excitation(read, titles, values, turns, current):
    (part,), _ = read(
        f"innerRadius [mm],outerRadius [mm],length [mm],{titles}\n420,600,300,{values}\n"
    )
    assert (part.turns, part.current) == pytest.approx((turns, current), rel=1e-14)


@pytest.mark.parametrize(
    ("title", "value", "inches"),
    [("wire diameter [in]", "0.0201", 0.0201), ("AWG", "24", 0.0201008)],
)
def test_a_layer_of_wire_from_its_length(read, title, value, inches):
    (part,), notices = read(f"diameter [in],length [in],turns,{title}\n6,33.6,1200,{value}\n")
    assert part == RoundWire(0.0762, part.wire_radius, 0, 1200, 0.0007112)
    assert part.wire_radius == pytest.approx(inches * 0.0127, rel=3e-6)
    assert "length ÷ turns" in notices[-1]


@pytest.mark.parametrize(
    ("text", "inches"),
    [("1/2 in", 0.5), ('1 1/2"', 1.5), ("2-3/16 in", 2.1875), ("1½ in", 1.5), ("¾in", 0.75)],
)
def test_fractions_of_an_inch(read, text, inches):
    (part,), _ = read(f"diameter;height;Br\n{text};1/8 in;1.32 T\n")
    assert part.r_outer == pytest.approx(inches * 0.0127, rel=1e-15)
    assert math.isclose(part.height, 0.003175)


@pytest.mark.parametrize(("title", "grade"), [("grade", "N42"), ("Material", "NdFeB N42SH")])
def test_a_grade_says_what_it_is_taken_for(read, title, grade):
    (part,), (notice,) = read(f"OD,height,{title}\n2,2,{grade}\n")
    assert part == Magnet(0, 1, -1, 1, 1.32 / MU0)
    assert "1.32 T" in notice
    assert read(f"OD,height,{title},Br\n2,2,{grade},1.3\n")[0] == (Magnet(0, 1, -1, 1, 1.3 / MU0),)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("R1,R2,dz,turns per layer\n1,2,1,30\n", "add the number of 'layers'"),
        ("R1,R2,dz,layers\n1,2,1,30\n", "layers are not the turns"),
        ("R1,R2,dz,turns per pancake\n1,2,1,30\n", "further column"),
        ("R1,R2,dz,critical current\n1,2,1,30\n", "not read"),
        ("R1,R2,dz,J\n1,2,1,90\n", "give its unit"),
        ("r,dr,dz,J [A/mm2]\n1,0,1,90\n", "area"),
        ("R1,R2,dz [mm]\n1 mm,2 mm,1/2\n", "only inches"),
        ("OD,dz,grade\n1,1,N99\n", "give the remanence"),
        ("OD,dz,grade\n1,1,Y30\n", "'remanence'"),
        ("diameter,length,turns,AWG\n1,0.1,1200,24\n", "one layer"),
        ("diameter,length,turns,AWG,layers\n1,1,1200,24,2\n", "one layer"),
        ("diameter,length,turns,AWG\n1,1,10,24 SWG\n", "no American"),
        ("diameter,length,turns,pitch,AWG\n1,1,10,0.5,24\n", "contradict"),
        ("OD,dz,Br,angle\n1,1,1,0\n", "magnetization_angle"),
    ],
)
def test_no_advice_changes_the_meaning(refusal, content, words):
    message = refusal(content)
    assert words in message
    assert "did you mean" not in message
    assert "\n" not in message
