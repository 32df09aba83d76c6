"""Shifted and tilted parts in every job: each verdict from both sides."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import compare
from coils import Body, Coil, InputError, Magnet, System, save_json
from compare.core.asking import ask
from compare.core.questions import Solved
from compare.reporting.pictures import parts_picture
from compare.subjects.families import get_family
from compare.usercode import Convention, poses_taken
from tests.reference_cases import MISALIGNED

CASE = MISALIGNED["loops"]
PAIR = System(replace(part, name=name) for part, name in zip(CASE["parts"], "ab", strict=True))
LOADS = ("Fx", "Fy", "Fz", "Tx", "Ty", "Tz")
TRUE = dict(zip(LOADS, CASE["force"] + CASE["torque"], strict=True))


def test_solve_and_compare_list_forces_and_torques():
    solved = {row.quantity: row.value for row in compare.solve_system(PAIR) if row.parts == ("b",)}
    names = ("force_x", "force_y", "axial_force", "torque_x", "torque_y", "torque_z")
    assert [solved[name] for name in names] == pytest.approx(list(TRUE.values()), rel=1e-7, abs=0)
    result = compare.cross_check(PAIR)
    assert result.verdict == "agree"
    assert {row.quantity for row in result if row.verdict == "agree"} == {"inductance", *names}
    assert result.report().parts[1]["tilt"] == 30
    assert parts_picture(PAIR) != parts_picture(PAIR.moved("b", tilt=5))


def test_the_torque_on_a_group_is_about_its_centre():
    rotor = [Magnet(0, 0.1, 1, 1.2, 1e3, group="rotor"), Coil.loop(0.2, 1.8, group="rotor")]
    system = System([Coil(1, 1.2, 0, 0.3, name="stator"), *rotor]).moved(
        "rotor", shift_x=0.4, tilt=20
    )

    def energy(degrees):
        stator, *turned = system.moved("rotor", tilt=degrees)
        return sum(analytic.mutual_inductance(stator, part) * part.current for part in turned)

    [row] = compare.cross_check(system, quantity="Ty(rotor)")
    assert row.verdict == "agree"
    assert row.fem == pytest.approx((energy(0.01) - energy(-0.01)) / math.radians(0.02), rel=1e-6)


def test_beside_iron_only_the_mutual_force_has_a_value():
    system = [
        Coil(0.5, 1, 0.1, 0.4, name="tx"),
        Coil(0.2, 0.5, 1, 1.2, name="rx", tilt=20),
        Body(0, math.inf, -1, 0, 9, name="iron"),
    ]
    rows = compare.solve_system(system, method="formulas")
    assert {row.parts for row in rows if "force" in row.quantity} == {("rx",)}
    asked = compare.solve_system(
        system, method="formulas", quantity=["Fz(rx)", "mutual_force_z(rx)"]
    )
    assert np.isfinite([row.value for row in asked]).tolist() == [False, True]
    assert "needs a 3-D solution" in " ".join(asked.notes)


PLAIN = st.sampled_from([0, 0, 1.5, -1.5])
SHAPES = st.sampled_from(
    [Coil.loop(0.3), Magnet(0, 0.3, -0.1, 0.1, 9), Magnet(0, 0.3, -0.1, 0.1, 9, angle=-90)]
)


@given(
    st.lists(
        st.tuples(
            SHAPES,
            PLAIN,
            PLAIN,
            PLAIN,
            st.sampled_from([0, 90, 30, -30, 180]),
            st.sampled_from([0, 90]),
        ),
        min_size=1,
        max_size=2,
        unique_by=lambda each: each[1:4],
    )
)
@settings(max_examples=60)
def test_what_symmetry_makes_zero_is_zero(placed):
    others = [part.moved(*motion) for part, *motion in placed]
    system = System([Coil(0.5, 0.7, -0.1, 0.1, name="a"), *others])
    formulas = Solved(analytic.evaluate)
    for text in (
        "M(a, part2)",
        "flux_linkage(part2)",
        *(f"{x}({y})" for x in LOADS for y in ("a", "part2")),
    ):
        question = ask(text, system)
        if question.reference(formulas).is_exactly_zero:
            found = question.interval(formulas)
            assert abs(found.value) <= found.error, text


@pytest.mark.parametrize(
    ("motion", "zeros"),
    [
        ({"shift_x": 0.3}, {"Fy", "Tx", "Tz"}),
        ({"shift_z": -1, "tilt": 30}, {"Fx", "Fy", "Fz", "Tx", "Tz"}),
        ({"tilt": 90, "tilt_towards": 90}, {"M", "Fx", "Fz", "Ty", "Tz"}),
        ({"shift_x": 0.3, "shift_y": 0.1, "tilt": 9}, set()),
    ],
)
def test_zeros_by_symmetry_are_found(motion, zeros):
    system = System([Coil(1, 2, -0.2, 0.2, name="a"), Coil.loop(0.5, 1, name="b").moved(**motion)])
    texts = {name: f"{name}(b)" for name in LOADS} | {"M": "M(a, b)"}
    formulas = Solved(analytic.evaluate)
    found = {
        n for n, text in texts.items() if ask(text, system).reference(formulas).is_exactly_zero
    }
    assert found == zeros


@pytest.mark.parametrize(
    "titles",
    [
        ["Fx [N]", "Fy [N]", "Fz [N]", "Tx [N*m]", "Ty [Nm]", "Tz [N m]"],
        [f"{what} {axis}" for what in ("force", "torque") for axis in "xyz"],
    ],
)
def test_other_peoples_forces_and_torques_are_judged(titles, tmp_path):
    for wrong, verdict in (None, "agree"), ("Fy", "disagree"), ("Tz", "disagree"):
        values = [f"{x * (1.001 if name == wrong else 1):.6e}" for name, x in TRUE.items()]
        (table := tmp_path / "theirs.csv").write_text(
            f"part,{','.join(titles)}\nb,{','.join(values)}\n"
        )
        result = compare.check_results(PAIR, table)
        assert (result.verdict, len(result.rows)) == (verdict, 6)


def test_a_coil_may_still_be_called_tx(tmp_path):
    pads = [Coil(1, 2, 0, 1, name="tx"), Coil(1, 2, 3, 4, name="rx", shift_x=1)]
    (a, m), (_, b) = analytic.inductance_matrix(pads)
    for text in (
        f",tx,rx\ntx,{a},{m}\nrx,{m},{b}\n",
        f"tx,rx\n{a},{m}\n{m},{b}\n",
        f"tx,rx,M\ntx,rx,{m}\n",
    ):
        (table := tmp_path / "theirs.csv").write_text(text)
        assert compare.check_results(pads, table, tol=1e-6).verdict == "agree"


def test_a_file_with_poses_goes_through_the_commands(cli, tmp_path):
    save_json(PAIR, tmp_path / "pair.json")
    (row,) = cli("solve", "pair.json", "--quantity", "Ty(b)", "--json").json["rows"]
    assert (row["unit"], row["value"]) == ("N·m", pytest.approx(TRUE["Ty"], rel=1e-7))
    save_json([Coil(1, 2, 0, 1), Coil(1, 2, 3, 4, name="b", tilt=5)], tmp_path / "pair.json")
    for command in (
        ["converge"],
        ["mesh"],
        ["mesh", "--mesh", "grid"],
        ["field", "--at", "0,0"],
        ["export", "m.fem"],
    ):
        refused = cli(command[0], "pair.json", *command[1:])
        assert refused.status == 2
        assert "'b' is shifted or tilted" in refused.stderr, command


def test_released_families_and_functions_keep_their_meaning():
    assert list(get_family("loop-pair").parameters) == ["distance", "radius"]
    assert poses_taken(lambda r1, r2, offset: 0, Convention()) == ()
    assert poses_taken(lambda r1, r2, d, shift=0.1, theta=1: 0, Convention()) == ()
    assert poses_taken(lambda r1, r2, h, offset, theta: 0, Convention()) == ("shift", "tilt")
    assert poses_taken(lambda r1, r2, h, d: 0, Convention({"d": "shift"})) == ("shift",)
    assert get_family("shifted-tilted-thick+loop").ranges()["tilt_towards"] == (0, 0)
    with pytest.raises(InputError, match="only a pair can be tilted"):
        get_family("tilted-thick")


def loops(r1, r2, h, offset, theta):
    """Neumann's double sum."""
    angle = 2 * np.pi * np.arange(64) / 64
    first = r1 * np.exp(1j * angle)[:, None]
    second = offset + r2 * (np.cos(angle) * math.cos(theta) + 1j * np.sin(angle))
    step = r2 * (1j * np.cos(angle) - np.sin(angle) * math.cos(theta))
    distance = np.hypot(abs(second - first), h - r2 * np.cos(angle) * math.sin(theta))
    return 4e-7 * np.pi**2 * float(((1j * first * step.conj()).real / distance).mean())


APART = {"distance": (2, 4), "radius": (0.5, 1)}


@pytest.mark.survey
def test_check_judges_a_formula_with_a_shift_and_a_tilt():
    result = compare.check(loops, ranges=APART)
    assert (result.verdict, result.subject.name) == ("agree", "shifted-tilted-loop-pair")

    def forgets_the_tilt(r1, r2, h, offset, theta):
        return loops(r1, r2, h, offset, 0) * math.cos(theta)

    def in_degrees(r1, r2, h, offset, theta):
        return loops(r1, r2, h, offset, math.radians(theta))

    assert compare.check(forgets_the_tilt, ranges=APART).verdict == "disagree"
    with pytest.raises(InputError, match=r"fits another reading(.|\n)*tilt \[deg\]"):
        compare.check(in_degrees, ranges=APART)


@pytest.mark.survey
@pytest.mark.parametrize(("factor", "verdict"), [(1, "agree"), (1.01, "disagree")])
def test_check_judges_a_torque(factor, verdict):
    def torque(r1, r2, h, theta):
        return (
            factor * (loops(r1, r2, h, 0, theta + 1e-5) - loops(r1, r2, h, 0, theta - 1e-5)) / 2e-5
        )

    ranges = APART | {"tilt": (5, 90)}
    assert compare.check(torque, quantity="Ty(b)", ranges=ranges).verdict == verdict


@pytest.mark.survey
def test_an_error_beside_a_zero_is_not_called_cancellation():
    def nearly(r1, r2, h, offset):
        return loops(r1, r2, h, offset * 1.0001, 0)

    result = compare.check(nearly, ranges={"distance": 1, "radius": 1})
    assert result.verdict == "disagree"
    assert ["passes through zero" in each.message for each in result.findings] == [True]


def test_a_table_of_shapes_may_have_a_shift_and_a_tilt(tmp_path):
    table, shapes = tmp_path / "values.csv", [(0.5, 2, 1, 30), (1, 3, 0, 90), (0.7, 2, 4, 0)]
    for factor, verdict in (1, "agree"), (1.01, "disagree"):
        rows = [
            f"1,{r},{h},{x},{t},{factor * loops(1, r, h, x, math.radians(t)) * (t != 90):.6e}"
            for r, h, x, t in shapes
        ]
        table.write_text("\n".join(["r1,r2,distance,offset,tilt [deg],M [H]", *rows]))
        assert compare.check_table(table).verdict == verdict
    table.write_text(table.read_text().replace(" [deg]", ""))
    with pytest.raises(InputError, match="an angle needs its unit"):
        compare.check_table(table)
    compare.write_shapes(blank := tmp_path / "blank.csv", "loop-pair", ranges={"tilt": (0, 30)})
    assert "shift [m],tilt [deg],tilt_towards [deg]" in blank.read_text()


def test_a_sweep_gains_the_shift_from_its_ranges(tmp_path):
    study = {
        "family": "loop-pair",
        "quantity": "Fx",
        "methods": ["analytic", "dipole-lateral-force"],
        "ranges": {"distance": 1, "radius": 1, "shift": [0, 1, 3]},
    }
    result = compare.sweep(study, tmp_path / "study", workers=1)
    assert result.study.family == "shifted-loop-pair"
    assert [each.verdict for each in result.methods.values()] == ["agree", "disagree"]
    assert result.report().parts
