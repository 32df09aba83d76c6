"""The reader's other uses: single quantities, tables of results and points."""

import subprocess
import sys
from pathlib import Path

import pytest

import coils
from coils import InputError
from coils.files.text import Reading, parse_length, parse_quantity, read_points, read_table

EXAMPLES = Path(__file__).parents[2] / "examples" / "systems"


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("25 mm", 0.025),
        ("25MM", 0.025),
        ("0,5", 0.5),
        ('1.5"', 0.0381),
        ("40 mil", 0.001016),
        ("３０ μm", 3e-5),
        ("1 234.5 mm", 1.2345),
        ("0.123 456 m", 0.123456),
        ("2.5*10^-3", 0.0025),
        ("1 yard", 0.9144),
        ("7 nm", 7e-9),
    ],
)
def test_a_length_is_the_nearest_float_to_its_exact_value(text, metres):
    assert parse_length(text) == metres


@pytest.mark.parametrize(
    "text",
    [
        "",
        "mm",
        "1,234",
        "1/3 in",
        "1 2",
        "(3)",
        "1e400",
        "2 s",
        "3 degC",
        "1 nan",
        "5 %",
        "1 " + "m*" * 50,
    ],
)
def test_what_is_no_length_is_refused(text):
    with pytest.raises(InputError):
        parse_length(text)


def test_case_tells_milli_from_mega():
    assert [parse_quantity(f"1 {unit}", "A") for unit in ("mA", "MA", "KA")] == [1e-3, 1e6, 1e3]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "h [mm],L [mH]\n2,1.50\n1,1.52\n"),
        ("a.csv", "Mesh study, coil 3\nh;L\nmm;mH\n2;1,50\n1;1,52\n\nSource: our own runs\n"),
        ("a.txt", "% Model: x\n% Version: 6.1\n% h (mm)     L (mH)\n2   1.50\n1  1.52\n"),
        ("a.csv", "h [mm],L\n-,mH\n2,1.50\n1,1.52\n"),
        ("a.json", '{"solver": "x", "h_mm": [2, 1], "L_mH": [1.50, 1.52]}'),
        ("a.toml", '[[level]]\nh = "2 mm"\nL = 1.50e-3\n[[level]]\nh = "1 mm"\nL = 1.52e-3'),
    ],
)
def test_a_table_of_results_keeps_its_printed_digits(save, name, text):
    table = read_table(save(text, name))
    assert table.numbers(table.find("h"), "m") == [0.002, 0.001]
    assert table.readings(table.find("l"), "H") == [Reading(1.5e-3, 1e-5), Reading(1.52e-3, 1e-5)]


def test_a_column_lists_all_of_its_errors(save):
    table = read_table(save("h,L\n4,1 mH\n3,x\n2,1\n1,1,1\n"))
    with pytest.raises(InputError, match="3 errors"):
        table.numbers(table.find("L"), "H")


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("z [cm],r [mm]\n-2,10\n0.5,0\n", None),
        ("10 -20\n0 5\n", "mm"),
        ("# points\n0,01;-0,02\n0;0,005\n", None),
    ],
)
def test_points(save, text, unit):
    assert read_points(save(text), unit) == ([0.01, 0], [-0.02, 0.005])


@pytest.mark.parametrize(
    "text",
    [
        "r,z\n-1,0",
        "r [mm],z\n1,2",
        "r,z\n1 mm,2",
        "x,y\n1,2",
        "1,2,3",
        "A mm-sized probe\nr,z\n1,2",
    ],
)
def test_bad_points_are_refused(save, text):
    with pytest.raises(InputError):
        read_points(save(text))


@pytest.mark.parametrize("path", ["absent.csv", ".", "nul\0.csv", None])
def test_what_is_no_file_is_refused(path):
    with pytest.raises(InputError):
        coils.load(path)


def test_a_wrong_length_unit_is_refused(save):
    with pytest.raises(InputError, match="--length-unit"):
        coils.load(save("r,z\n1,0"), length_unit="kg")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.*")), ids=lambda path: path.name)
def test_the_sample_systems_load_with_no_notice_but_that_of_a_wall(path, recwarn):
    system = coils.load(path)
    assert all(part.name for part in system)
    assert ["wall" in str(each.message) for each in recwarn] == [True] * bool(system.enclosure)


def test_usual_units_need_neither_pint_nor_openpyxl(save):
    path = save("R1 [mm],R2 [in],Z1 [µm],Z2 [cm],I [kA]\n1,2,3,4,5")
    script = (
        "import sys, coils; coils.load(sys.argv[1]); print({'pint', 'openpyxl'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True) == "set()\n"
