"""A unit counts wherever people put it, in every kind of table."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coils
from coils.files.text import read_points, read_table, units
from coils.files.text.printouts import without_brackets
from coils.files.text.problems import Problems

pytestmark = pytest.mark.filterwarnings("ignore::coils.Notice")

HEADER, ROW = "name,r_inner,r_outer,z_min,z_max,turns,current\n", "A,20,25,0,10,100,3\n"
IN_MM = coils.Coil(0.02, 0.025, 0, 0.01, 100, 3, name="A")
STEEL = [(100, 0.5), (400, 1.25), (1000, 1.5), (20000, 1.92)]
OERSTED = 1000 / (4 * math.pi)


@pytest.mark.parametrize(
    "remark",
    [
        "Units,mm,,,,,",
        "Units,mm",
        "Unit,mm,A",
        "Units,mm,mm,mm,mm,,A",
        ",[mm],[mm],[mm],[mm],-,[A]",
        "units: millimetres",
        "# units = MM",
        "# Units mm",
        "% Length unit,mm",
        "% Length unit:        mm",
        "# length_unit = 'mm'",
        "All dimensions are in mm",
        "Helmholtz pair - all dimensions in mm, currents in A",
        "Coil table (mm)",
        "# lengths [mm]",
        "# r and z in mm",
        "# radii in mm; z in mm",
        "# name, r_inner [mm], r_outer [mm], z_min [mm], z_max [mm], turns",
    ],
)
def test_a_length_unit_above_the_header(read, remark):
    parts, notices = read(f"{remark}\n{HEADER}{ROW}")
    assert parts == (IN_MM,)
    assert not any("ignored" in notice for notice in notices)


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}Units,mm,,,,,\n{ROW}",
        f"{HEADER}{ROW}Units,mm\n",
        f"{HEADER}{ROW}\nNote: dimensions in mm.\n",
        f"{HEADER.strip()} # in mm\n{ROW}",
        f"{HEADER.strip()}  # lengths in mm\n{ROW}".replace(",", "  "),
    ],
)
def test_a_length_unit_in_or_below_the_header(read, text):
    assert read(text)[0] == (IN_MM,)


@pytest.mark.parametrize(
    "remark", ["Units,mm,kA", "# lengths in mm and currents in kA", "# r, z in mm, I in kA"]
)
def test_each_dimension_takes_its_own_unit(read, remark):
    (coil,), notices = read(f"{remark}\n{HEADER}{ROW}")
    assert (coil.r_inner, coil.current) == (0.02, 3000)
    assert any("read in kA" in notice for notice in notices)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Units,mm\n# all lengths in cm\n{HEADER}{ROW}", "row 2 cm"),
        (f"Units,mm\n{HEADER.replace('z_max', 'z_max [cm]')}{ROW}", "row 1 says mm"),
        (f"# current in kA\n{HEADER.replace('current', 'current [A]')}{ROW}", "row 1 says kA"),
        (f"# r in mm\n{HEADER}{ROW}", "without a unit"),
        (f"# mesh size in mm\n{HEADER}{ROW}", "mentions 'mm'"),
        (f"# from the kA supply\n{HEADER}{ROW}", "mentions 'kA'"),
        (f"{HEADER}{ROW.strip()} # mm\n", "mentions 'mm'"),
        (f"{HEADER}{ROW.strip()}  # mm\n".replace(",", "  "), "mentions 'mm'"),
        (f"# lengths in units of 10 mm\n{HEADER}{ROW}", "no known unit"),
        (f"# scale: 1e-3\n{HEADER}{ROW}", "no known unit"),
        (f"Размеры в мм\n{HEADER}{ROW}", "mentions 'мм'"),
        (f"单位mm\n{HEADER}{ROW}", "mentions 'mm'"),
        (f"Units,cgs\n{HEADER}{ROW}", "'cgs' is no known unit"),
        (f"% Length unit,cubits\n{HEADER}{ROW}", "not a unit of length"),
    ],
)
def test_units_that_conflict_or_are_unclear_are_refused(refusal, text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    "remark",
    [
        "# Coil A, wound in a hurry at 20 mm per layer",
        "# Units: SI",
        "# current in A and B is the same",
        "# Model,coil_mm.mph",
        "# Unit 3 of the G series",
        "# all lengths in m",
    ],
)
def test_prose_is_no_unit(read, remark):
    (coil,), _ = read(f"{remark}\n{HEADER}A,2,2.5,0,1,100,3\n")
    assert (coil.r_inner, coil.current) == (2, 3)


def test_a_default_yields_to_a_title(read):
    header = HEADER.replace("z_max", "z_max [cm]")
    assert read(f"# in mm unless stated\n{header}A,20,25,0,1,100,3\n")[0] == (IN_MM,)


def test_a_comment_in_toml_speaks_for_all_only_on_a_line_of_its_own(read, refusal):
    keys = "[[coil]]\nr_inner = 20\nr_outer = 25\nz_min = 0\nz_max = 10\ncurrent = 3"
    assert read(f"# all dimensions in mm\n{keys}", "a.toml")[0][0].r_inner == 0.02
    assert "mentions 'kA'" in refusal(f"{keys}  # in kA", "a.toml")
    assert "keep one" in refusal(f"# lengths in mm\nlength_unit = 'cm'\n{keys}", "a.toml")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("% Length unit,mm\n% r,z\n2,5\n", "a.csv"),
        ("% Length unit: mm\n% z       r\n5     2\n", "a.txt"),
        ('"% Length unit","mm"\n"% r","z"\n"2","5"\n', "a.csv"),
        ("# z [mm] r [mm]\n5,2\n", "a.csv"),
        ("# coordinates in mm\n2,5\n", "a.csv"),
        ("r,z,unit\n2,5,mm\n", "a.csv"),
        ('{"length_unit": "mm", "r": [2], "z": [5]}', "a.json"),
    ],
)
def test_points(save, text, name):
    assert read_points(save(text, name)) == ([0.002], [0.005])


@pytest.mark.parametrize(
    ("head", "h_unit", "b_unit"),
    [
        ("# H in Oe, B in T\nH,B", OERSTED, 1),
        ("# H in kOe, B in kilogauss", 1000 * OERSTED, 0.1),
        ("% Model,a.mph\n% H (kA/m),B (T)", 1000, 1),
        ("# H [kA/m],B [mT]", 1000, 1e-3),
        ("1010 steel: H in kA/m and B in tesla\nH,B", 1000, 1),
        ('"H (A_per_meter)","B (tesla)"', 1, 1),
        ('"H [kA_per_meter]","B [mTesla]"', 1000, 1e-3),
        ("Units,oersted,gauss\nH,B", OERSTED, 1e-4),
        ("# H (Oe) vs B (G)", OERSTED, 1e-4),
        ("H,B\nOe,G", OERSTED, 1e-4),
    ],
)
def test_curves(save, head, h_unit, b_unit):
    rows = "".join(f"\n{h / h_unit!r},{b / b_unit!r}" for h, b in STEEL)
    curve = coils.load_bh_curve(save(head + rows))
    assert np.c_[curve.h, curve.b][1:] == pytest.approx(np.array(STEEL), rel=1e-13)


def test_a_permeability_that_may_be_absolute(save):
    rows = "".join(f"\n{h},{b / h}" for h, b in STEEL)
    with pytest.raises(coils.InputError, match="if it is absolute"):
        coils.load_bh_curve(save(f"H (A/m),Permeability{rows}"))
    curve = coils.load_bh_curve(save(f"H (A/m),Permeability [H/m]{rows}"))
    assert curve.flux_density(1000) == pytest.approx(1.5)


def test_a_magnetization_in_gauss_is_ambiguous(save):
    with pytest.raises(coils.InputError, match="M or 4πM"):
        coils.load_bh_curve(save("H (Oe),M (G)\n1,400\n12,1190\n"))


@pytest.mark.parametrize(
    ("unit", "si_unit", "size"),
    [
        ("mG", "T", 1e-7),
        ("MG", "T", 100),
        ("µT", "T", 1e-6),
        ("kGauss", "T", 0.1),
        ("uTesla", "T", 1e-6),
        ("mNewton", "N", 1e-3),
        ("megohm", "Ω", 1e6),
        ("kOe", "A/m", 1000 * OERSTED),
        ("A_per_m2", "A/m^2", 1),
    ],
)
def test_multiples_and_maxwells_spellings(unit, si_unit, size):
    assert units.dimension(unit)
    assert units.factor(unit, si_unit) == pytest.approx(size, rel=1e-14)


def test_a_table_of_results_tells_each_columns_unit(save):
    text = "% Length unit,mm\n% B in gauss\n% r,z,Br,mf.Hz (kA/m) @ freq=50\n1,2,3,4\n"
    table, problems = read_table(save(text)), Problems()
    dimensions = zip(table.columns, ["m", "m", "T", "A/m"], strict=True)
    assert [table.unit_of(*pair, problems) for pair in dimensions] == ["mm", "mm", "gauss", "kA/m"]
    assert not problems


@given(st.integers(1, 9), st.integers(0, 999), st.sampled_from([str, repr]), st.booleans())
def test_a_matrix_as_numpy_prints_it(size, seed, show, is_complex):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(size, size)).round(rng.integers(0, 9)) * 10.0 ** rng.integers(-7, 2)
    matrix = matrix + 1j * matrix.T if is_complex else matrix
    rows = without_brackets(show(matrix)).splitlines()
    found = np.array([[complex(cell) for cell in row.split("\t")] for row in rows])
    assert found == pytest.approx(matrix, rel=1e-7, abs=1e-8)


def test_other_brackets_are_left_alone():
    assert without_brackets("L [uH] = [1 2; 3 4]") == "L [uH] = [1 2; 3 4]"
    assert without_brackets("L in uH = [1 2; 3 4];") == "# L in uH\n1\t2\n3\t4"
    for text in ("[[1, 2], [3, 4]]", "[[coil]]\npoints = [[0, 1], [2, 3]]", "r,z\n[1],[2]"):
        assert without_brackets(text) == text
    with pytest.raises(coils.InputError, match="savetxt"):
        without_brackets(str(np.eye(40)))


def test_a_dataframe_is_a_table():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(
        {"r_inner": [20, 0], "r_outer": np.float32([25, 4.1]), "z_min": 0, "z_max": 10.0}
        | {"turns": [100, None], "current": [3, None], "mu_r": [None, 50]},
        index=["A", "core"],
    )
    frame.attrs["units"] = "mm"
    assert coils.load(frame) == (IN_MM, coils.Body(0, 0.0041, 0, 0.01, 50, name="core"))
    titles = pd.MultiIndex.from_tuples([("r", "mm"), ("z", "cm")])
    assert read_points(pd.DataFrame([[2, 5]], columns=titles)) == ([0.002], [0.05])
    assert coils.load_bh_curve(pd.DataFrame(STEEL, columns=["H [A/m]", "B [T]"])).b[-1] == 1.92
    table = read_table(pd.DataFrame({"L": [1e-3, math.nan], "Z": [1 - 2j, 3j]}))
    assert [table.texts(c) for c in table.columns] == [["0.001", "nan"], ["1.0-2.0j", "0.0+3.0j"]]
    with pytest.raises(coils.InputError, match="the DataFrame, row 1, column 'r_outer'"):
        coils.load(frame.assign(r_outer="wide"))


def test_names_that_differ_only_in_normalization_are_one(read):
    composed, apart = "B\u00e9", "Be\u0301"
    parts, _ = read(f"circuit,r,z,current,kind\n{composed},1,0,2,loop\n{apart},1,1,,loop\n")
    assert parts.circuits == {composed: (0, 1)}
    loops = [coils.Coil.loop(1, z, circuit=name) for z, name in enumerate((composed, apart))]
    assert coils.System(loops).circuits == {composed: (0, 1)}
