"""`check` at exact cases, and system files as models."""

import math
from pathlib import Path

import pytest

import analytic
import coils
from coils import Assumption, Coil, InputError
from compare import assert_agrees, check, check_table, sweep, write_shapes
from compare.usercode import Expression
from compare.usercode.workers import sharing

EXAMPLES = Path(__file__).parents[3] / "examples"
THICK, PAPERS = EXAMPLES / "systems" / "thick-coil.toml", EXAMPLES / "papers"
PAIR = [Coil(1, 2, 0, 1, name="a"), Coil(1, 2, 2, 3, name="b")]


@pytest.fixture(autouse=True)
def alone(monkeypatch):
    monkeypatch.setattr(sharing, "_SECONDS_ALONE", 1e4)


def exact(radius, alpha, beta, turns):
    return analytic.self_inductance(Coil(radius, alpha * radius, 0, 2 * beta * radius, turns))


def wheeler(r, h, n):
    return coils.MU0 * math.pi * n**2 * r**2 / (h + 0.9 * r)


def test_a_family_is_judged_at_exactly_the_cases():
    vary = {"size": "2 cm", "height": [-1, 0.1, 1]}
    result = check(wheeler, tol=0.01, ranges={"turns": 20}, vary=vary)
    assert [row.verdict for row in result.rows] == ["not_applicable", "disagree", "agree"]
    assert result.rows[1].parameters == {"size": 0.02, "height": 0.1}
    true = analytic.self_inductance(Coil.solenoid(0.02, 0, 0.002, 20))
    assert result.rows[1].signed_error == pytest.approx(wheeler(0.02, 0.002, 20) / true - 1)
    assert result.held == {"offset": 0, "turns": 20, "current": 1}
    assert (len(result.samples), result.verdict) == (2, "disagree")
    assert "size = 2 cm, height = 0.1" in repr(result)
    assert assert_agrees(wheeler, tol=0.01, vary={"height": [-1, 1]})


@pytest.mark.parametrize("model", [THICK, str(THICK), coils.load(THICK)], ids=type)
def test_a_file_is_a_model(model):
    def wrong_once(radius, alpha, beta, turns):
        return exact(radius, alpha, beta, turns) * (1 + 2e-6 * (alpha == 2))

    result = check(wrong_once, tol=1e-6, model=model, vary={"alpha": "0.5,2,3"})
    assert [row.verdict for row in result.rows] == ["not_applicable", "disagree", "agree"]
    assert "r_outer" in result.rows[0].problem


def test_a_formula_takes_the_varied_names_of_any_system():
    def mine(shift_z, b_turns):
        return b_turns * analytic.mutual_inductance(PAIR[0], PAIR[1].shifted(shift_z))

    vary = {"b.turns": [2, 5], "b.shift_z": "0,1m"}
    assert check(mine, tol=1e-6, model=PAIR, quantity="M(a, b)", vary=vary)
    with pytest.raises(InputError, match=r"fits another reading \(M\(a, b\)"):
        check(mine, tol=1e-6, model=PAIR, vary=vary)
    with pytest.raises(InputError, match=r"no \[parameters\]"):
        check(mine, model=PAIR)


def test_derived_parameters_follow_and_are_not_set_in_vain():
    sheet, long = PAPERS / "sheet.toml", Expression("L0")
    result = check(long, tol=1e-3, model=sheet, vary={"b": "1m,1km"})
    assert [row.verdict for row in result.rows] == ["disagree", "agree"]
    with pytest.raises(InputError, match="no part uses it"):
        check(long, model=sheet, vary={"L0": [1, 2]})


def test_a_model_in_python_and_its_faults():
    def model(radius, alpha, beta=0.5, turns=3):
        if alpha == 4:
            raise ValueError("a slip")
        return Coil(radius, alpha * radius, 0, radius, turns) if alpha > 1 else None

    result = check(exact, model=model, vary={"radius": "5cm", "alpha": [0.5, 2, 4]})
    assert [row.verdict for row in result.rows] == ["not_applicable", "agree", "inconclusive"]
    assert not result
    assert "a slip" in result.report().summary


def test_a_formula_that_fails_in_one_case_disagrees_there():
    result = check(lambda r, h, n: wheeler(r, h, n) * (h - 2) / (h - 2), vary={"height": [2, 1e3]})
    assert [row.verdict for row in result.rows] == ["disagree", "agree"]
    assert "ZeroDivisionError" in result.report().data["rows"][0]["problem"]


def test_a_frequency_is_varied():
    def impedance(radius, alpha, beta, turns, frequency):
        return 2j * math.pi * frequency * exact(radius, alpha, beta, turns)

    result = check(impedance, model=THICK, vary={"frequency": "50,1kHz"})
    assert result
    assert [row.frequency for row in result.rows] == [50, 1000]
    assert len(result.report().tables[-1].rows) == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"heigth": 1}}, "no parameter 'heigth'"),
        ({"vary": {"height": 1}, "ranges": {"size": (1, 2)}}, "where to search"),
        ({"vary": {"height": 1}, "ranges": {"height": 2}}, "keep one"),
        ({"vary": {"height": 1}, "samples": 3}, "drop --samples"),
        ({"vary": {"height": [-1, -2]}}, "impossible"),
        ({"vary": {"alpah": 2}, "model": THICK}, "did you mean 'alpha'"),
        ({"vary": {"alpha": [0.1, 0.2]}, "model": THICK}, "r_outer"),
        ({"model": "missing.toml"}, "missing.toml"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        check(wheeler, **options)


def test_the_command_line(cli):
    formula = "31.5e-6 * (radius*(1+alpha)/2*turns)^2 / radius / (13*alpha - 7 + 18*beta)"
    options = "--model", THICK, "--vary", "alpha=0.5,1.5,3", "--tol", "0.01", "--json"
    run = cli("check", "--formula", formula, *options)
    assert run.status == 1
    assert [row["parameters"]["alpha"] for row in run.json["rows"]] == [0.5, 1.5, 3]
    assert [row["verdict"] for row in run.json["rows"]] == ["not_applicable", "agree", "disagree"]
    assert run.json["worst"]["parameters"] == {"alpha": 3}


@pytest.mark.survey
def test_a_file_is_a_model_for_a_search_a_sweep_and_a_table(tmp_path):
    ranges = {"alpha": (0.5, 3), "coil.shift_z": (0, "1 cm")}
    assert check(exact, tol=1e-6, model=THICK, ranges=ranges, samples=4)
    study = {"quantity": "L(coil) / radius", "ranges": {"alpha": [1.5, 2, 3]}}

    def normalized(radius, alpha, beta, turns):
        return exact(radius, alpha, beta, turns) / radius

    result = sweep(study, tmp_path / "study", methods=[normalized], model=str(THICK), workers=1)
    assert (result.verdict, result.recorded) == ("agree", 3)
    assert write_shapes(tmp_path / "shapes.csv", model=THICK, ranges=ranges, samples=3) == 3
    assert "alpha" in (tmp_path / "shapes.csv").read_text()


@pytest.mark.parametrize(
    ("table", "model", "options", "count"),
    [
        ("thick-coil", "thick-coil", [], 12),
        ("disk", "disk", [], 7),
        ("sheet", "sheet", ["--tol", "3e-6", "--arg", "b=0.4"], 8),
        ("sheet-example", "sheet", [], 1),
    ],
)
def test_the_papers_tables_are_reproduced(cli, table, model, options, count):
    files = "--table", PAPERS / f"{table}.csv", "--model", PAPERS / f"{model}.toml"
    run = cli("check", *files, *options, "--json")
    assert run.status == 0
    assert [row["verdict"] for row in run.json["rows"]] == ["agree"] * count


def verdicts(tmp_path, text, model, **options):
    (tmp_path / "table.csv").write_text(text, "utf-8")
    return [row.verdict for row in check_table(tmp_path / "table.csv", model=model, **options).rows]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("alpha,b,L/(N^2 R1) [uH/m]", "3,2"),
        ("α−1,b = l/R1,L/(N²R₁) [µH/m]", "2,2"),
        ("1/α,2b,L(coil)/(N^2*R1) [uH/m]", "0.3333333333333333,4"),
        ("R1/mm,α,b,f/kHz,L/N^2/R1 [uH/m]", "20,3,2,1"),
        ("coil.r_outer [cm],coil.z_max [m],L [uH]", "300,2"),
    ],
)
def test_a_papers_own_columns(tmp_path, heading, row):
    text = f"{heading}\n{row},2.5330\n{row},2.5332\n"
    assert verdicts(tmp_path, text, PAPERS / "thick-coil.toml") == ["agree", "disagree"]


def test_a_ratio_of_two_parameters_or_a_parameter_named_for_it(tmp_path):
    def by_ratio(D_over_l):
        return Coil.solenoid(D_over_l / 2, 0, 1)

    def by_lengths(D=1.0, l=3.0):  # noqa: E741
        return Coil.solenoid(D / 2, 0, l)

    text, nagaoka = "D/l,K\n0.5,0.818136\n2,0.525520\n", "L / (mu0 * pi * D^2 / 4 / l)"
    found = verdicts(tmp_path, text, by_ratio, quantity="L / (mu0 * pi * D_over_l^2 / 4)")
    assert found == verdicts(tmp_path, text, by_lengths, quantity=nagaoka, args={"D": 0.1})
    assert found == ["agree", "disagree"]
    with pytest.warns(Assumption, match="sets D, while the model keeps l = 3"):
        assert verdicts(tmp_path, text, by_lengths, quantity=nagaoka) == found
    with pytest.raises(InputError, match="Say what it holds with --quantity"):
        verdicts(tmp_path, text, by_ratio)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alpha,L/(N^2 R) [uH/m]\n2.0,3.5", "Say what the column holds"),
        ("alpha^2,L [uH]\n4,3", "does not tell alpha"),
        ("R1 [A],L [uH]\n4,3", "length"),
        ("alpha,L [uH]\n0.5,3", "r_outer"),
    ],
)
def test_headings_that_do_not_fit_the_model(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        verdicts(tmp_path, text, PAPERS / "thick-coil.toml")
