import csv
import random
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
from coils import Coil, InputError, Magnet
from compare import check_table, write_shapes
from compare.claims.shapes.families import read_shape_table
from compare.usercode import Convention

HEADER = "radius [mm],width [mm],height [mm],turns,L [uH]"
COIL = "25,5,10,100"  # 661.87163835 µH
LOOPS = 1e9 * analytic.mutual_inductance(Coil.loop(0.1, 0), Coil.loop(0.2, 0.05))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def judged(text, **options):
    Path("values.csv").write_text(text, encoding="utf-8")
    return check_table("values.csv", **options)


@pytest.mark.parametrize(
    ("printed", "tol", "verdict"),
    [
        ("662", None, "agree"),
        ("661.87", None, "agree"),
        ("661.871638", None, "agree"),
        ("6.6187*^2", None, "agree"),
        ("661.88", None, "disagree"),
        ("661.870", None, "disagree"),
        ("-661.87", None, "disagree"),
        ("NaN", None, "disagree"),
        ("#DIV/0!", None, "disagree"),
        ("7e2", None, "inconclusive"),
        ("665.0", 1e-2, "agree"),
        ("675.0", 1e-2, "disagree"),
        ("662", 1e-6, "inconclusive"),
    ],
)
def test_a_value_is_held_to_its_printed_digits(printed, tol, verdict):
    assert judged(f"{HEADER}\n{COIL},{printed}\n", tol=tol).verdict == verdict


def test_a_value_that_is_cut_off_is_told_so():
    result = judged(f"{HEADER}\n{COIL},661.871\n")
    assert result.verdict == "disagree"
    assert "cut off" in result.report().data["rows"][0]["note"]


def test_an_empty_cell_or_an_infinite_truth_forbids_agreement():
    assert judged(f"{HEADER}\n{COIL},661.87\n25,5,20,100,\n").verdict == "inconclusive"
    loops = f"r1,r2,d,M [nH]\n0.1,0.2,0.05,{LOOPS:.5g}\n0.1,0.1,0,"
    assert judged(loops + "5.0000\n").verdict == "inconclusive"
    assert judged(loops + "Inf\n").verdict == "agree"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("ID [cm];OD [cm];Length [cm];N;Inductance [mH]\n4,5;5,5;1;100;0,66187", {}),
        ("r dr dz n L\n2.5e-02 5.0e-03 1.0e-02 1.0e+02 6.6187e-04", {}),
        ("r_inner,r_outer,z_min,z_max,turns,value\n.0225,.0275,1,1.01,100,.66187", {"unit": "mH"}),
        (
            "a,c,L,error\n2.5,0.5,661.87,3",
            {"unit": "uH"}
            | {"args": {"a": "radius [cm]", "c": "width [cm]", "error": "ignore"}}
            | {"constants": {"height": "10 mm", "turns": 100}},
        ),
        (f"r1,r2,d,M [nH]\n0.1,0.2,0.05,{LOOPS:.6g}", {}),
        ("radius,current,z,Bz [uT]\n1,2,0,1.2566", {}),
        ("radius [mm],height [mm],remanence,z,Bz\n10,20,1.2,0,0.84853", {}),
    ],
)
def test_tables_as_people_write_them(text, options):
    options = dict(options)
    options["args"] = options.get("args", {}) | options.pop("constants", {})
    assert judged(text + "\n", **options).verdict == "agree"


@pytest.mark.parametrize(
    ("text", "args", "cause"),
    [
        ("a,c,b,N,L\n1,1,1,1,1", {}, "--arg a=radius --arg c=width --arg b=height"),
        ("r,dr,dz,mu_r,L\n1,1,1,100,1", {}, "needs a --model"),
        ("r [mm],dr,dz,L\n1,1,1,1", {}, "give it one too"),
        ("a [mm],dr,dz,L\n1,1,1,1", {"a": "radius [in]"}, "keep one"),
        ("r,dr,dz,L\n1,3,1,1", {}, "row 2"),
        ("r,dr,dz,L\n1,1,1,", {}, "fill it in"),
        ("r,dr,dz,turns\n1,1,1,1", {}, "which column"),
        ("radius,height,Br,z,Bz\n1,1,1,0,1", {}, "remanence or the radial field"),
        ("radius,current,Bz\n1,1,1", {}, "point_z"),
        ("r,dr,dz,L\n" + "1,1,1,1\n" * 10_001, {}, "10,000"),
    ],
    ids=lambda each: each[:24] if isinstance(each, str) else "",
)
def test_what_is_unclear_is_refused(text, args, cause):
    with pytest.raises(InputError, match=cause):
        judged(text + "\n", args=args)


def test_a_component_that_jumps_is_not_judged_on_the_surface():
    result = judged("radius,height,current,point_r,point_z,Bz\n1,1,1,1,0,1.0e-6\n")
    assert result.verdict == "inconclusive"
    assert "two values" in result.rows[0].doubt.cause


def filled(path, values, spoil=1.0):
    header, *rows = csv.reader(Path(path).read_text("utf-8").splitlines())
    count = rows[0].count("")
    lines = [",".join(header)]
    for row in rows:
        found = values(*map(float, row[:-count]))
        factor = spoil if row is rows[-1] else 1
        lines.append(",".join([*row[:-count], *(f"{factor * x:.5e}" for x in found)]))
    return "\n".join(lines) + "\n"


def thick(r, dr, dz, n):
    return [analytic.self_inductance(Coil(r - dr / 2, r + dr / 2, 0, dz, n))]


def force(r1, h1, n1, i1, r2, n2, i2, d):
    sheet = Coil.solenoid(r1, -h1 / 2, h1 / 2, n1, i1)
    return [analytic.axial_force(sheet, Coil.loop(r2, d, n2, i2))]


def field(radius, height, magnetization, r, z):
    magnet = Magnet(0, radius, -height / 2, height / 2, magnetization)
    radial, axial = analytic.flux_density([magnet], r, z)
    return radial * (z != 0), axial


@pytest.mark.parametrize(
    ("family", "quantity", "values"),
    [("thick", None, thick), ("sheet+loop", "force", force), ("magnet", "B", field)],
)
def test_written_shapes_are_read_back_and_judged_from_both_sides(family, quantity, values):
    assert write_shapes("shapes.csv", family, quantity=quantity, samples=4) == 4
    assert judged(filled("shapes.csv", values), tol=1e-4).verdict == "agree"
    wrong = judged(filled("shapes.csv", values, spoil=1.0003), tol=1e-4)
    assert {row.place for row in wrong.rows if row.verdict == "disagree"} == {"row 5"}


def test_a_models_parameters_are_columns():
    def model(radius, turns=100, height=0.01):
        return [Coil(radius - 0.0025, radius + 0.0025, 0, height, turns)]

    assert judged("radius [mm],L [uH]\n25,661.87\n", model=model).verdict == "agree"
    halved = {"model": model, "args": {"turns": 50}}
    assert judged("radius [mm],L [uH]\n25,165.47\n", **halved).verdict == "agree"
    assert judged("radius [mm],L [uH]\n25,661.87\n", **halved).verdict == "disagree"
    with pytest.raises(InputError, match="one column must hold the values"):
        judged("radius,mu_r,L\n1,1,1\n", model=model)


def test_a_ready_model_at_a_frequency():
    """At 10 Hz a thin ring has its steady resistance, σ⁻¹/(R − √(R² − a²))."""
    text = "frequency,wire_radius [mm],resistance [mohm]\n10,0.5,{}\n"
    assert judged(text.format("2.758"), family="ring").verdict == "agree"
    assert judged(text.format("2.759"), family="ring").verdict == "disagree"


def test_the_command(cli):
    written = cli("check", "--write-table", "shapes.xlsx", "--samples", 3)
    assert (written.status, "check --table shapes.xlsx" in written.stderr) == (0, True)
    assert "fill it in" in cli("check", "--table", "shapes.xlsx").stderr
    assert "overwrite" in cli("check", "--write-table", "shapes.xlsx").stderr
    Path("paper.csv").write_text(f"{HEADER}\n{COIL},661.87\n{COIL},616.87\n")
    outcome = cli("check", "--table", "paper.csv", "--json", "--out", "out")
    assert outcome.status == 1
    assert [row["verdict"] for row in outcome.json["rows"]] == ["agree", "disagree"]
    assert "swapped" in outcome.json["rows"][1]["note"]
    assert Path("out/report.html").exists()
    assert cli("check", "--table", "paper.csv", "--tol", 0.1).status == 0
    assert cli("check", "--table", "paper.csv", "--range", "height=1").status == 2


SAMPLES = [
    f"{HEADER}\n{COIL},661.87\n50,12.5,40,250,6212.95\n",
    "r1;r2;d;turns1;density2;width2;height2;F [N]\n0,1;0,2;0,05;3;bitter;0,01;0,01;1,5e-6\n",
    "radius\theight\tremanence [T]\tr\tz\tBr\tBz\n1\t2\t1.2\t0.5\t3\t0.01\t0.02\n",
]
PIECES = [*',;\t\n"[]()-.0e*^', "nan", "1e999", "mm", "L", "z", "\x00", "µ", "turns", "2"]


@settings(max_examples=200)
@given(st.sampled_from(SAMPLES), st.integers(0, 2**32))
def test_a_damaged_table_is_read_or_refused(tmp_path_factory, sample, seed):
    chance, text = random.Random(seed), sample
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        text = text[:start] + chance.choice([*PIECES, ""]) + text[start + chance.randint(0, 8) :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(text, encoding="utf-8")
    with suppress(InputError):
        table = read_shape_table(str(path), None, None, Convention(), "")
        assert all(cell.parts for cell in table.cells)
