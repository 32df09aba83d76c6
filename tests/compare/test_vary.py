"""`--vary` for solve and compare: the cases, their rows, and the workers that share them."""

import json
import math
import os
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytic
import coils
import fem
from coils import Assumption, BHCurve, Body, Coil, InputError, Notice, System
from compare import converge, cross_check, solve_system
from compare.core.cases import cases_of, variations
from compare.usercode.workers import sharing

SYSTEMS = Path(__file__).parents[2] / "examples" / "systems"
THICK = SYSTEMS / "thick-coil.toml"
PAIR = System([Coil(1, 2, 0, 1, name="a"), Coil(1, 2, 2, 3, turns=3, name="b")])
CORED = System([Coil(1, 2, 0, 1, name="coil"), Body(0, 1.5, 2, 3, 100, name="core")])


@pytest.fixture(autouse=True)
def alone(monkeypatch):
    """However slow the machine, no worker starts unless a test wants one."""
    monkeypatch.setattr(sharing, "_SECONDS_ALONE", 1e4)


def values(given, unit="m", **options):
    (found,) = variations({"x": given}, lambda name: unit, **options)
    return found.values


@pytest.mark.parametrize(
    ("given", "unit", "expected"),
    [
        ("0:6mm:4", "m", (0, 0.002, 0.004, 0.006)),
        ("0:-0.3:4", "m", (0, -0.1, -0.2, -0.3)),
        ("1cm:1m:3:log", "m", (0.01, 0.1, 1)),
        ("-1:-100:3:LOG", "", (-1, -10, -100)),
        ("1, 2 kA,4", "A", (1, 2000, 4)),
        ("0,1k:3k:3", "Hz", (0, 1000, 2000, 3000)),
        ("0,30 deg", "degree", (0, 30)),
        (["5 mm", 2, "1m:2m:2"], "m", (0.005, 2, 1, 2)),
        (np.array([1, 2]), "", (1, 2)),
        (np.float64(3), "", (3,)),
        ("2 mA", None, (0.002,)),
    ],
)
def test_lists_ranges_and_units(given, unit, expected):
    assert values(given, unit) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("", "no values"),
        ([], "no values"),
        ("1:2:0", "is empty"),
        ("1:2:1", "is empty"),
        ("1:1:5", "is empty"),
        ("1:2", "LOW:HIGH:COUNT"),
        ("1:2:2.5", "LOW:HIGH:COUNT"),
        ("0:1:3:log", "reach zero"),
        ("1,,2", "missing"),
        ("1,000", "comma"),
        ("3 A", "A"),
        ("1:2:999999999999", "limit is 10,000"),
        (range(10**12), "limit is 10,000"),
        ([math.nan], "finite"),
        (None, "finite"),
        ([[1, 2]], "finite"),
    ],
)
def test_bad_values_are_refused(given, message):
    with pytest.raises(InputError, match=f"--vary x.*{message}"):
        values(given)


def test_a_bare_length_is_in_metres_unless_told():
    assert values("0:6:2", length_unit="mm") == (0, 0.006)
    with pytest.warns(Assumption, match="6 has no unit, so it is in metres and not in mm"):
        assert values("0:6:2", files_unit="mm") == (0, 6)


@given(st.integers(-999, 999), st.integers(1, 999), st.integers(2, 40))
def test_a_range_has_its_ends_and_even_steps(low, span, count):
    found = values(f"{low}mm:{low + span}mm:{count}")
    assert (found[0], found[-1], len(found)) == (low / 1000, (low + span) / 1000, count)
    assert np.diff(found) == pytest.approx(span / 1000 / (count - 1), rel=1e-9)


def test_the_last_name_runs_fastest():
    cases = cases_of(variations(["x=1,2", "y=3,4"], lambda name: ""))
    assert [tuple(each.values()) for each in cases] == [(1, 3), (1, 4), (2, 3), (2, 4)]


def test_each_row_is_that_of_a_system_built_by_hand():
    vary = {"b.current": [1, -2], "b.shift_z": "0:50cm:2"}
    result = solve_system(PAIR, 1e-6, quantity=["M(a, b)", "Fz(a)"], vary=vary)
    assert [row.quantity for row in result] == ["M(a, b)", "Fz(a)"] * 4
    for mutual, force in zip(result[::2], result[1::2], strict=True):
        current, shift = force.parameters.values()
        b = Coil(1, 2, 2 + shift, 3 + shift, 3, current)
        assert abs(mutual.value - analytic.mutual_inductance(PAIR[0], b)) <= mutual.error
        assert force.value == pytest.approx(analytic.axial_force(PAIR[0], b), rel=1e-6)
    assert result.converged
    assert result[-1]["parameters"] == {"b.current": -2, "b.shift_z": 0.5}
    assert len({*result}) == 8


def test_neither_the_order_nor_the_cache_changes_a_row(tmp_path, monkeypatch):
    def rows(shifts, cache):
        monkeypatch.setenv("COILCHECK_CACHE", str(tmp_path / cache))
        result = cross_check(PAIR, 1e-4, frequency=50, quantity="Z(a, b)", vary={"b.z": shifts})
        return sorted(result, key=lambda row: row.parameters["b.z"])

    first = rows([2.5, 4, 9], "one")
    assert first == rows([9, 2.5, 4], "two") == rows([4, 9, 2.5], "one")
    alone = cross_check(PAIR, 1e-4, frequency=50, quantity="Z(a, b)")[0]
    assert vars(first[0]) == vars(alone) | {"parameters": {"b.z": 2.5}}


def test_an_interrupted_run_resumes(monkeypatch, tmp_path):
    monkeypatch.setenv("COILCHECK_CACHE", str(tmp_path))
    solved, solve = [], fem.solve
    monkeypatch.setattr(fem, "solve", lambda *x, **k: solved.append(x) or solve(*x, **k))

    def interrupt(done, total):
        if done == 4:
            raise KeyboardInterrupt

    options = {"quantity": "L(b)", "vary": {"b.turns": "1:6:6"}}
    with pytest.raises(KeyboardInterrupt):
        solve_system(PAIR, 1e-3, progress=interrupt, **options)
    assert len(solved) == 4
    result = solve_system(PAIR, 1e-3, **options)
    assert len(solved) == 4 + 2 + 1  # the last case once more, for `solution`
    assert [row.value / result[0].value for row in result] == pytest.approx([1, 4, 9, 16, 25, 36])
    assert result.solution.parts[1].turns == 6


def test_saved_cases_tell_systems_and_settings_apart():
    def value(system=CORED, rtol=1e-2, **options):
        vary = {"coil.current": 3e6}
        return solve_system(system, rtol, quantity="flux_linkage(coil)", vary=vary, **options)[0]

    def steel(knee):
        curve = BHCurve([0, 100, 1e5], [0, knee, knee + 0.2])
        return [CORED[0], Body(0, 1.5, 2, 3, curve, name="core")]

    rows = [value(), value(rtol=1e-4), value(frequency=0), value(steel(0.1)), value(steel(1.5))]
    assert len({repr(row.value) for row in rows}) == 5


def test_a_case_that_cannot_exist_is_one_marked_row():
    vary = {"core.shift_z": [0, -1.5, 1]}
    result = solve_system(CORED, 1e-2, quantity=["L(coil)", "Fz(core)"], vary=vary)
    assert [bool(row.problem) for row in result] == [False, False, True, False, False]
    assert math.isnan(result[2].value)
    assert "overlap" in result[2].problem
    assert result.converged
    assert "3 cases, of which 1 cannot exist" in result.report(pictures=False).summary


def test_a_case_that_cannot_be_solved_is_no_agreement(monkeypatch):
    def evaluate(system, evaluate=analytic.evaluate):
        if system[1].turns == 5:
            raise analytic.NoFormulaError("none for five turns")
        return evaluate(system)

    monkeypatch.setattr(analytic, "evaluate", evaluate)
    result = cross_check(PAIR, 1e-4, quantity="L(b)", vary={"b.turns": [4, 5], "b.r_outer": [2, 0]})
    verdicts = ["agree", "not_applicable", "inconclusive", "not_applicable"]
    assert [row.verdict for row in result] == verdicts
    assert not result
    with pytest.raises(analytic.NoFormulaError):
        cross_check(PAIR, 1e-4, quantity="L(b)", vary={"b.turns": 5})
    result = solve_system(PAIR, method="formulas", quantity="L(b)", vary={"b.turns": [4, 5]})
    assert not result.converged


def test_a_wrong_formula_disagrees_in_its_case_alone(monkeypatch):
    def evaluate(system, evaluate=analytic.evaluate):
        return evaluate(
            coils.changed(system, {"b.turns": 7.01}) if system[1].turns == 7 else system
        )

    monkeypatch.setattr(analytic, "evaluate", evaluate)
    result = cross_check(PAIR, 1e-5, quantity="M(a, b)", vary={"b.turns": [6, 7, 8]})
    assert [row.verdict for row in result] == ["agree", "disagree", "agree"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"b.shift": 1}}, "b.shift_"),
        ({"vary": {"c.turns": 1}}, "no part, circuit or group"),
        ({"vary": {"a.turns": "1:2:101", "b.turns": "1:2:100"}}, "10,100; the limit is 10,000"),
        ({"vary": {"a.r_outer": [0.1, 0.2]}}, "no case can exist. At a.r_outer = 0.1 m"),
        ({"vary": {"a.turns": [1, 2]}, "quantity": "L(c)"}, "named 'c'"),
        ({"vary": {"frequency": [1, 2]}, "frequency": 50}, "given twice"),
        ({"vary": ["a.turns=1", "a.turns=2"]}, "twice"),
        ({"vary": "a.turns"}, "NAME=VALUES"),
        ({"vary": {"a.turns": [1, 2]}, "workers": 0}, "workers"),
    ],
)
def test_refusals_come_before_any_work(options, message, monkeypatch):
    monkeypatch.setattr(fem, "solve", pytest.fail)
    with pytest.raises(InputError, match=message):
        solve_system(PAIR, **options)


def test_a_files_parameters_are_varied_and_serve_in_quantities():
    quantity = "L(coil) / (turns^2 * radius)"
    vary = {"radius": "1cm,2m", "alpha": 3, "beta": 2}
    for source in (THICK, coils.load(THICK)):
        result = solve_system(source, 1e-6, quantity=quantity, vary=vary)
        true = analytic.self_inductance(Coil(1, 3, -2, 2))
        assert [row.value for row in result] == pytest.approx([true, true], rel=1e-6)
        assert result[0].unit == "H/m"
    read = coils.load(THICK, parameters={"turns": 7}).replace(frequency=50)
    (row,) = solve_system(read, 1e-3, quantity="X(coil)", vary={"alpha": 3, "coil.z": 1})
    true = 100 * math.pi * analytic.self_inductance(Coil(0.05, 0.15, 0, 0.05, 7))
    assert row.value == pytest.approx(true, rel=1e-3)
    assert converge(coils.load(THICK), quantity=quantity, levels=3).report().data["unit"] == "H/m"
    with pytest.raises(InputError, match="did you mean 'alpha'"):
        solve_system(THICK, vary={"alpah": 2})


def test_a_system_that_is_no_longer_its_files_is_not_read_again(tmp_path):
    (file := tmp_path / "coil.toml").write_text(THICK.read_text())
    system = coils.load(file)
    file.write_text(THICK.read_text().replace("turns = 100", "turns = 5"))
    with pytest.raises(InputError, match="load it again"):
        solve_system(system, vary={"alpha": 3})


def test_several_frequencies_are_the_slowest_name():
    result = solve_system(PAIR, 1e-3, frequency=[50, 60], quantity="X(a)", vary={"a.turns": [1, 2]})
    assert [row.frequency for row in result] == [50, 50, 60, 60]
    assert [row.value / result[0].value for row in result] == pytest.approx([1, 4, 1.2, 4.8])


def test_notices_outlast_the_cache():
    for _ in range(2):
        with pytest.warns(Notice, match="wavelength"):
            solve_system(PAIR, 1e-2, quantity="X(a)", vary={"frequency": [1e9, 50]})


def test_the_command_line(cli):
    options = "--vary", "alpha=0.5,3", "--vary", "radius=5cm", "--quantity", "L(coil)"
    for command in ("solve", "compare"):
        run = cli(command, THICK, *options, "--json")
        assert run.status == 0
        marked, row = run.json["rows"]
        assert row["parameters"] == {"alpha": 3, "radius": 0.05}
        assert "r_outer" in marked["problem"]
        assert [each["exists"] for each in run.json["cases"]] == [False, True]
        printed = cli(command, THICK, *options).stdout
        assert "radius [cm]" in printed
        assert "no such case" in printed
    assert cli("compare", THICK, *options, "--against", "x.csv").status == 2


def test_the_summary_of_solve_owns_up_to_a_force_that_missed_rtol(cli, tmp_path):
    weak = [Coil(1, 2, 0, 1, name="coil"), Body(0, 0.1, 200, 200.1, 1.01, name="speck")]
    coils.save_json(weak, tmp_path / "weak.json")
    result = solve_system(weak, 1e-3)
    assert result.converged
    assert result.solution.axial_force_notes
    run = cli("solve", "weak.json", "--rtol", "1e-3")
    assert run.status == 0
    assert "was reached, but NOT by every force" in " ".join(run.stdout.split())
    assert solve_system(PAIR, 1e-3).report(pictures=False).summary.endswith("0.001 was reached.")


def act(item):
    """This process waits in its first item until a worker has made the file."""
    role, path = item
    if role == "die":
        Path(path).touch()
        os._exit(3)
    deadline = time.monotonic() + 300
    while role == "wait" and not Path(path).exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    return json.dumps(os.getpid())


def test_workers_help_and_a_death_costs_one_item(monkeypatch, tmp_path):
    monkeypatch.setattr(sharing, "_SECONDS_ALONE", 0.1)
    items = [(role, tmp_path / "flag") for role in ("work", "die", "wait")]
    there, lost, here = sharing.shared_out(act, items, lambda item, cause: cause, workers=2)
    assert int(there) != int(here) == os.getpid()
    assert "died" in lost


@pytest.mark.survey
def test_workers_give_the_same_rows(monkeypatch, tmp_path):
    def rows(workers, progress=None):
        monkeypatch.setenv("COILCHECK_CACHE", str(tmp_path / str(workers)))
        vary = {"alpha": "0.5:3:6", "frequency": [0, 50]}
        return repr(cross_check(THICK, 1e-4, vary=vary, workers=workers, progress=progress).rows)

    def hold_back(done, total):
        deadline = time.monotonic() + 300
        while not done and len([*tmp_path.glob("2/*/*/*")]) < 4 and time.monotonic() < deadline:
            time.sleep(0.1)
        assert time.monotonic() < deadline

    monkeypatch.setattr(sharing, "_SECONDS_ALONE", 0)
    assert rows(2, hold_back) == rows(1)
