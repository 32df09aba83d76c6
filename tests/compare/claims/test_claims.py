"""Other people's numbers as they come: units, exports, expressions, and what we have assumed."""

import json
import math
from pathlib import Path

import pytest

import analytic
import coils
import compare
from coils import BHCurve, Body, Coil, InputError, System
from compare.claims.reading import read_claims
from compare.core.asking import ask
from compare.core.questions import Solved

pytestmark = pytest.mark.filterwarnings("ignore::coils.Notice")

DATA = Path(__file__).parents[2] / "data"
COIL = Coil(0.02, 0.025, 0, 0.01, 100, name="A")  # 2.736 mT at its centre
THICK = Coil(0.1, 0.2, -0.05, 0.05, 100)  # 0.002549067316416 H
PAIR = System(
    [Coil(0.18, 0.22, -0.03, 0.03, 30, name="p"), Coil(0.28, 0.32, 0.07, 0.13, 20, name="s")]
)
SHAPES = "radius1,width1,height1,turns1,radius2,width2,height2,turns2,distance"
SHAPE = "0.2,0.04,0.06,30,0.3,0.04,0.06,20,0.1"  # the same pair


def pair(lift):
    return [PAIR[0], PAIR[1].shifted(lift - 0.1)]


def probe(frequency):
    metal = Body(0, math.inf, -0.004, -0.002, conductivity=3e7, name="plate")
    return System([Coil(0.01, 0.02, 0, 0.004, 50, name="c"), metal], frequency=frequency)


def true(quantity, system=PAIR):
    return ask(quantity, system).interval(Solved(analytic.evaluate)).value


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text, name="theirs.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.mark.parametrize(
    "text",
    [
        "% Model,coil.mph\n% Length unit,mm\n% r,z,Br (T),Bz (T)\n0,5,0,0.002736\n",
        "# B in gauss\nr [mm],z [mm],Br,Bz\n0,5,0,27.36\n",
        '% Description,"Magnetic flux density, r component, Magnetic flux density, z component"\n'
        "% Length unit,mm\n% r,z,mf.Br (T),mf.Bz (T)\n0,5,0,2.736E-3\n",
        '% r (mm),z (mm),"Magnetic flux density, z component (T)"\n0,5,0.002736\n',
        '"R [mm]","Z [mm]","Bz [mTesla]"\n0,5,2.736\n',
        "r [mm],z [mm],Hz [Oe]\n0,5,27.36\n",
        'r [mm],z [mm],"Magnetic field, z component (kA/m)"\n0,5,2.17726\n',
        "Bz(0, 5 mm) [mT]\n2.736\n",
    ],
)
def test_one_field_as_codes_export_it(text):
    claim = read_claims(written(text), System([COIL]), None)[-1]
    term = claim.asked_of(System([COIL]))
    assert term.where == (0, 0.005)
    assert claim.value == pytest.approx(term.interval(Solved(analytic.evaluate)).value, rel=2e-4)


@pytest.mark.parametrize(
    ("text", "quantity", "meant", "value"),
    [
        ("[[0.5 0.25]\n [0.25 0.4]]\n", None, "L(s)", 0.4),
        ("5.0e-01 2.5e-01\n2.5e-01 4.0e-01\n", None, "L(s)", 0.4),
        ('name,"Force_z [mNewton]"\ns,1.2\n', None, "Fz(s)", 1.2e-3),
        ('"Matrix1.L(p,s) [uH]"\n2.5\n', None, "M(p, s)", 2.5e-6),
        ("k(p, s)\n0.25\n", None, "k(p, s)", 0.25),
        ("L(p) [mH],k(p, s) [%]\n1,25\n", None, "k(p, s)", 0.25),
        ("L(p)/L(s)\tM(p, s) / 2 m [uH/m]\n1\t25\n", None, "M(p, s) / 2 m", 25e-6),
        ("a,b,k\np,s,0.25\n", None, "k(p, s)", 0.25),
        ("a,b,Leakage inductance [mH]\ns,p,0.25\n", None, "leakage(s, p)", 25e-5),
        ("quantity,value,unit\nleakage(s, p),2,mH\n", None, "leakage(s, p)", 2e-3),
        ('{"leakage(s, p) [mH]": 2}', None, "leakage(s, p)", 2e-3),
        ("0.25\n", "k(p, s)", "k(p, s)", 0.25),
        ("coupling\n0.25\n", "k", "k(p, s)", 0.25),
        ("name,L [mH]\np,2\n", "leakage(p, s)", "leakage(p, s)", 2e-3),
        ("name,value [mN/A^2]\ns,2\n", "Fz / I^2", "Fz(s) / I(s)^2", 2e-3),
        ("r,z,ours\n0,1,2\n", "Bz / I(p)", "Bz(0, 1) / I(p)", 2),
    ],
)
def test_what_a_value_is(text, quantity, meant, value):
    name = written(text, "theirs.json" if text[0] == "{" else "theirs.txt")
    claim = read_claims(name, PAIR, None, quantity)[-1]
    assert claim.value == pytest.approx(value)
    assert claim.asked_of(PAIR).interval(Solved(analytic.evaluate)).value == true(meant)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("f [kHz],dZ(c) [mΩ]\n1,1.5-2.5j\n", 1.5e-3 - 2.5e-3j),
        ("f [kHz],dZ(c) real [mΩ],dZ(c) imag [mΩ]\n1,1.5,-2.5\n", 1.5e-3 - 2.5e-3j),
        ("f [kHz],Im(dZ(c)) [mΩ]\n1,-2.5\n", -2.5e-3),
        ("r,z,mf.Bz (mT) @ freq=1000\n0,0,1.5-2.5i\n", 1.5e-3 - 2.5e-3j),
    ],
)
def test_at_the_frequency_of_the_file(text, value):
    (claim,) = read_claims(written(text), probe(None), None)
    assert (claim.value, claim.frequency) == (pytest.approx(value), 1000)
    assert claim.question.terms[0].system.frequency == 1000


@pytest.mark.parametrize(
    ("text", "quantity", "cause"),
    [
        ("k(p, x)\n0.25\n", None, "row 2: .*named 'x'"),
        ("L(x)/L(p)\n0.25\n", None, "named 'x'"),
        ("k(p, s) [mH]\n0.25\n", None, "not a unit of a pure number"),
        ("k(p, s)\n0.25+1j\n", None, "is a real number"),
        ("name,value\ns,1\n", "L(p)", "this row is of 's'"),
        ("name,L,Fz\np,1,1\n", "dL", "what one column holds"),
        ("r,z,mf.Bz (T) @ gap=2\n0,0,1\n", None, "could change the system"),
        ("# B in gauss\nr,z,Bz [mT]\n0,0,1\n", None, "keep one"),
    ],
)
def test_what_is_unclear_is_refused(text, quantity, cause):
    with pytest.raises(InputError, match=cause):
        read_claims(written(text), PAIR, None, quantity)


def test_units_in_a_row_of_a_table_of_shapes():
    text = "Units,mm\nradius,width,height,turns,L [uH]\n25,5,10,100,661.87\n25,5,10,100,661.89\n"
    assert [row.verdict for row in compare.check_table(written(text)).rows] == ["agree", "disagree"]


def test_a_long_number_is_held_to_its_tenth_digit():
    values = "0.002549067317420000", "0.002549067316419999"
    rows = "".join(f"0.1,0.2,0.1,100,{each}\n" for each in values)
    result = compare.check_table(written("r_inner,r_outer,height,turns,L [H]\n" + rows))
    assert [row.verdict for row in result.rows] == ["disagree", "agree"]
    assert result.rows[1].judged_digits == 11
    assert "beyond the first 11" in result.report().summary


def test_a_limit_carries_its_own_uncertainty():
    values = [0.0020050214416804783, 0.0023955947241409434, 0.0025048900513888256]
    study = compare.converge(THICK, table={"cells": [30, 120, 480], "value": values})
    assert (study.verdict, "uncertain by 0.021" in study.doubt.cause) == ("inconclusive", True)
    exact = [0.002549067316416 * (1 - 0.02 * h**2) for h in (4, 3, 2, 1)]
    assert compare.converge(THICK, table={"h": [4, 3, 2, 1], "value": exact}).verdict == "agree"


def test_expressions_in_tables_of_shapes_and_meshes():
    k, per_length = true("k(p, s)"), true("L(p)") / 0.2 * 1e6
    text = f"{SHAPES},k(a, b)\n{SHAPE},{k:.5f}\n{SHAPE},{k + 2e-5:.5f}\n"
    assert [row.verdict for row in compare.check_table(written(text)).rows] == ["agree", "disagree"]
    text = f"{SHAPES},mine [uH/m]\n{SHAPE},{per_length:.2f}\n"
    assert compare.check_table(written(text), quantity="L(a) / size")
    assert compare.check_table(written(text.replace("mine", "L(a)/size")))
    assert compare.check_table(written(f"lift,k(p, s)\n0.1,{k:.5f}\n"), model=pair)
    for factor, verdict in ((1, "agree"), (1.02, "disagree")):
        rows = "".join(f"{h},{factor * k * (1 - 1e-4 * h**2)}\n" for h in (8, 4, 2, 1))
        assert compare.converge(PAIR, table=written("h,k(p, s)\n" + rows)).verdict == verdict


def test_another_quantity_is_named_and_not_blamed():
    leakage = true("leakage(p, s)")
    for factor in (1, 1.01):
        value = f"{1e6 * factor * leakage:.3f}"
        written(f"name,L [uH]\np,{value}\n"), written(f"lift,L [uH]\n0.1,{value}\n", "table.csv")
        for job in (
            lambda **more: compare.check_results(PAIR, "theirs.csv", **more),
            lambda **more: compare.check_table("table.csv", model=pair, **more),
        ):
            if factor == 1:
                with pytest.raises(InputError, match=r"--quantity 'leakage\(p, s\)'"):
                    job()
                assert job(quantity="leakage(p, s)")
            else:
                assert job().verdict == "disagree"


def test_so_is_one_in_a_table_of_meshes():
    rows = "".join(f"{h},{true('leakage(p, s)') * (1 - 1e-4 * h**2)}\n" for h in (8, 4, 2, 1))
    with pytest.raises(InputError, match="they fit leakage"):
        compare.converge(PAIR, table=written("h,L\n" + rows), part="p")
    assert compare.converge(PAIR, table="theirs.csv", quantity="leakage(p, s)")


def test_a_value_in_the_row_of_another_part_disagrees():
    name = written(f"name,L\np,{true('L(s)'):.6e}\n")
    assert compare.check_results(PAIR, name).verdict == "disagree"


def test_data_frames():
    frame = pytest.importorskip("pandas").DataFrame
    matrix = analytic.inductance_matrix(PAIR)
    assert compare.check_results(PAIR, frame(matrix))
    assert not compare.check_results(PAIR, frame(1.01 * matrix, list("ps"), list("ps")))
    assert compare.check_table(frame({"lift": [0.1], "M [H]": [matrix[0, 1]]}), model=pair)
    levels = frame({"h": [8, 4, 2, 1]}).assign(L=lambda x: matrix[0, 0] * (1 - 1e-4 * x.h**2))
    assert compare.converge(PAIR[0], table=levels)


@pytest.mark.survey
@pytest.mark.parametrize(
    ("system", "options", "quantities"),
    [
        (PAIR, [], []),
        (PAIR, [], ["k(p, s)", "Bz(0, 0) / I(p)", "Fz(s)", "energy", "pair_axial_force", "I(p)"]),
        (probe(None), ["--frequency", "1kHz"], ["dZ(c)", "impedance", "Q(c)", "loss(plate)"]),
    ],
)
def test_what_solve_writes_is_read_back(cli, system, options, quantities):
    coils.save_json(system, "system.json")
    asked = [word for each in quantities for word in ("--quantity", each)]
    solved = cli("solve", "system.json", *options, *asked, "--json", "--out", "out").json
    for name in (written(json.dumps(solved), "solved.json"), *Path("out").rglob("solve.csv")):
        outcome = cli("compare", "system.json", *options, "--against", name, "--json")
        assert outcome.status == 0, outcome.stderr
        assert [r["value"] for r in outcome.json["rows"]] == [r["value"] for r in solved["rows"]]
    assert name != "solved.json"


@pytest.mark.survey
def test_a_change_of_impedance_under_the_heading_of_an_impedance(cli):
    change = 1e3 * true("dZ(c)", probe(1e3))
    coils.save_json(probe(None), "system.json")
    written(f"frequency,name,Z [mΩ]\n1000,c,{change:.3f}\n")
    refused = cli("compare", "system.json", "--against", "theirs.csv")
    assert (refused.status, "dZ(c)" in refused.stderr) == (2, True)
    assert (
        cli("compare", "system.json", "--against", "theirs.csv", "--quantity", "dZ(c)").status == 0
    )
    written(f"frequency,Z [mΩ]\n1000,{change:.3f}\n1000,{1.01 * change:.3f}\n")
    result = compare.check_table("theirs.csv", model=probe, quantity="dZ(c)")
    assert [row.verdict for row in result.rows] == ["agree", "disagree"]
    assert result.report().sections[0].tables[0].rows[0][3].endswith("j")


@pytest.mark.survey
def test_a_gradiometer_beside_saturated_iron():
    steel = BHCurve([100, 300, 1000, 1e4, 1e5], [0.6, 1.1, 1.45, 1.8, 2.1])
    parts = [
        Coil(0.004, 0.006, -0.004, 0.004, 100, 0.001, circuit="drive"),
        Coil(0.004, 0.006, 0.008, 0.012, 100, 0, circuit="pick"),
        Coil(0.004, 0.006, -0.012, -0.008, -100, 0, circuit="pick"),
        Coil(0.004, 0.006, 0.014, 0.018, 100, 8, name="bias"),
        Body(0, 0.002, -0.02, 0.02, steel),
    ]
    rows = "".join(f"drive,pick,{value:.8e}\n" for value in (-7.75e-7, 0, 7.75e-7))
    result = compare.check_results(parts, written("a,b,inductance\n" + rows), tol=0.01)
    assert [row.verdict for row in result] == ["agree", "disagree", "disagree"]


@pytest.mark.survey
def test_the_force_on_a_group_of_femm():
    system = coils.load(DATA / "mover.fem")
    coil = next(k for k, part in enumerate(system) if part.circuit)
    force = analytic.axial_forces(system)[coil]
    rows = f"group 2,{-force:.5e}\ngroup 2,{force:.5e}\n"
    result = compare.check_results(system, written("name,Fz\n" + rows), tol=0.01)
    assert [row.verdict for row in result] == ["agree", "disagree"]


def test_a_quantity_is_refused_for_a_solution_of_femm(cli):
    (solved,) = (DATA.parents[1] / "examples" / "systems").glob("*.ans")
    outcome = cli("compare", solved, "--quantity", "energy")
    assert (outcome.status, "drop --quantity" in outcome.stderr) == (2, True)
