"""A right formula is never blamed for what was assumed, and a wrong one is never excused."""

import shlex
import shutil
from pathlib import Path

import pytest

import analytic
import compare
from coils import MU0, Coil, InputError
from compare.subjects.readings import fitting_quantity
from compare.usercode import Expression

pytestmark = pytest.mark.usefixtures("short_search")
survey = pytest.mark.survey

FOLDER = Path(__file__).with_name("formulas")
TRANSFORMER = "--model f.py:transformer --range sep=0.2mm:1mm --tol 0.1"
PROBE = "--model eddy.py:probe --range lift=1mm --range frequency=10kHz"


@pytest.fixture
def check(cli):
    """Runs a command line beside the formulas. In wrong.py they are 50% too large."""
    shutil.copy(FOLDER / "readings.py", "f.py")
    shutil.copy(FOLDER / "impedance_change.py", "eddy.py")
    Path("wrong.py").write_text(
        "import functools, f, eddy\n"
        "def spoilt(right): return functools.wraps(right)(lambda *a, **k: 1.5 * right(*a, **k))\n"
        "for module in f, eddy:\n"
        "    globals().update({k: spoilt(v) for k, v in vars(module).items() if callable(v)})\n"
    )
    return lambda line: cli("check", *shlex.split(line.removeprefix("coilcheck check")))


def offered(outcome):
    assert outcome.status == 2, outcome
    (command,) = [
        x.strip() for x in outcome.stderr.splitlines() if x.startswith("  coilcheck check")
    ]
    return command


@pytest.mark.parametrize(
    ("line", "options"),
    [
        pytest.param(
            "f.py:maxwell", "--family loop-pair --quantity mutual_inductance", marks=survey
        ),
        pytest.param("f.py:b_field", "--quantity 'Bz(0, 0)'", marks=survey),
        pytest.param("f.py:on_axis", "Bz --arg a=radius --arg x=point_z", marks=survey),
        pytest.param(f"f.py:leakage_inductance {TRANSFORMER}", "'leakage(p, s)'", marks=survey),
        pytest.param(f"eddy.py:impedance_change {PROBE}", "'dZ(probe)'", marks=survey),
    ],
)
def test_the_command_that_is_offered_agrees_and_convicts_a_wrong_formula(check, line, options):
    command = offered(check(f"{line} --samples 3"))
    assert options in command
    assert check(command).status == 0
    wrong = "wrong.py:" + command.partition(":")[2]
    assert check(wrong).status == 1
    if "on_axis" not in line:  # whose arguments have no meaning without the options
        assert check(f"wrong.py:{line.partition(':')[2]} --samples 3").status == 1


@survey
def test_beside_a_magnet_the_turns_and_the_current_are_the_coils(check):
    assert check("f.py:force --family magnet+sheet --samples 3").status == 0
    assert check("wrong.py:force --family magnet+sheet --samples 3").status == 1


def test_a_range_is_refused_if_the_formula_means_something_else_by_its_name(check):
    outcome = check("f.py:mutual_inductance --range offset=0.1:2")
    assert outcome.status == 2
    assert "has an argument offset" in outcome.stderr


def test_an_argument_that_keeps_its_default_is_no_clash_without_a_range():
    def mutual_inductance(r1, r2, h, offset=0.0):
        return maxwell(r1, r2, h) * (1 + offset)

    assert compare.check(mutual_inductance, samples=2)


def maxwell(r1, r2, d):
    return float(analytic.loop_mutual_inductance(r1, r2, d))


MAXWELL = "m = 4*r1*r2/((r1+r2)^2+d^2); mu0*sqrt(r1*r2/m)*((2-m)*{}(m)-2*{}(m))"


def test_the_other_elliptic_integral_is_offered_only_where_the_name_leaves_it_open():
    with pytest.raises(InputError, match=r"of the parameter(.|\n)*ellipk\(m\)"):
        compare.check(Expression(MAXWELL.format("K", "E")), samples=2)
    modulus = MAXWELL.format("ellipk", "ellipe").replace("k(m)", "k(sqrt(m))")
    assert compare.check(Expression(modulus), samples=2).verdict == "disagree"


def test_one_count_of_turns_may_be_either_parts():
    def mutual(r1, r2, d, n):
        return n * maxwell(r1, r2, d)

    with pytest.raises(InputError, match="--arg n=turns1"):
        compare.check(mutual, samples=2)


def test_a_fault_in_one_corner_is_not_excused_by_exchanging_the_parts():
    def mutual(r1, r2, d):
        return maxwell(r1, r2, d) * (1.1 if r2 > 3.8 * r1 else 1)

    assert compare.check(mutual, samples=2).verdict == "disagree"


@survey
def test_a_function_of_a_part_is_for_a_sheet_only_if_it_ignores_the_width():
    def sheet(coil):
        radius = (coil.r_inner + coil.r_outer) / 2
        return analytic.self_inductance(Coil.solenoid(radius, coil.z_min, coil.z_max, coil.turns))

    with pytest.raises(InputError, match="--family sheet"):
        compare.check(sheet, samples=2)
    wrong = compare.check(lambda coil: sheet(coil) * (1 + coil.width / coil.r_outer), samples=2)
    assert wrong.verdict == "disagree"


def coils(gap):
    return [
        Coil(1, 2, 0, 1, 10, name="p", circuit="one"),
        Coil(1, 2, 1 + gap, 2 + gap, 5, name="s", circuit="two", group="mover"),
        Coil(3, 4, 1 + gap, 2 + gap, 7, name="t", circuit="two", group="mover"),
    ]


def on_the_model(function, **options):
    return compare.check(function, model=coils, ranges={"gap": 0.5}, **options)


L = analytic.inductance_matrix(coils(0.5))
PUSH = -analytic.axial_forces(coils(0.5))[0]


@pytest.mark.parametrize(
    ("value", "stated", "quantity"),
    [
        (L[1:, 1:].sum(), None, "L(two)"),
        (L[2, 2], "inductance", "L(t)"),
        (PUSH, "axial_force", "Fz(two)"),
        (L[0, 1] / (L[0, 0] * L[1, 1]) ** 0.5, None, "k(one, s)"),
    ],
)
def test_each_circuit_part_and_defined_quantity_of_a_model_is_tried(value, stated, quantity):
    with pytest.raises(InputError) as refusal:
        on_the_model(lambda gap: value, quantity=stated)
    found = str(refusal.value).partition("--quantity ")[2].partition("\n")[0]
    assert shlex.split(found) == [quantity]
    assert on_the_model(lambda gap: value, quantity=quantity)
    assert on_the_model(lambda gap: 1.01 * value, quantity=stated).verdict == "disagree"


def test_what_was_stated_is_not_doubted():
    assert on_the_model(lambda gap: L[2, 2], quantity="L(p)").verdict == "disagree"
    assert on_the_model(lambda gap: L[2, 2], part="p").verdict == "disagree"
    with pytest.raises(InputError, match="--quantity Fz"):
        on_the_model(lambda gap: -PUSH, part="p")


def test_half_the_inductance_is_not_excused_as_the_energy_at_one_ampere():
    assert on_the_model(lambda gap: L.sum() / 2).verdict == "disagree"


def test_a_reading_that_is_much_closer_is_named_beside_the_verdict():
    result = on_the_model(lambda gap: 1.02 * L[1, 1])
    assert result.verdict == "disagree"
    assert "--quantity 'L(s)'" in result.findings[-1].message


def test_values_without_a_formula():
    assert fitting_quantity([(coils(0.5), L[2, 2])], 1e-6, "H") == "L(t)"
    assert fitting_quantity([(coils(0.5), L[2, 2])], 1e-6, "N") is None
    assert fitting_quantity([(coils(0.5), 1.0001 * L[2, 2])], 1e-6) is None
    loop = [Coil(1, 1.001, 4, 4.001, current=2)]
    assert fitting_quantity([(loop, MU0)], 1e-3, in_a_family=True) == "Bz(0, 0)"


@pytest.mark.parametrize(("factor", "verdict"), [(1, "agree"), (1.01, "disagree")])
def test_an_expression_chooses_the_family_and_takes_a_unit(factor, verdict):
    centre = Expression(f"{factor}*1e3*mu0*n*i/(2*r)")
    result = compare.check(centre, quantity="Bz(0, 0)", unit="mT", samples=2)
    assert (result.family, result.verdict) == ("loop", verdict)

    def on_the_second(r1, r2, d):
        return factor * 1e6 * analytic.axial_force(Coil.loop(r2, d), Coil.loop(r1, 0))

    result = compare.check(on_the_second, quantity="Fz(b)", unit="uN", samples=2)
    assert (result.family, result.verdict) == ("loop-pair", verdict)


@survey
def test_a_sweep_offers_the_quantity_that_fits(tmp_path):
    def f(r1, r2, d):
        return analytic.axial_force(Coil.loop(r2, d), Coil.loop(r1, 0))

    study = {"family": "loop-pair", "ranges": {"distance": [0.5, 1, 2], "radius": [1.5]}}
    with pytest.raises(InputError, match=r"--quantity 'Fz\(b\)'"):
        compare.sweep(study, tmp_path / "a", methods=[f], workers=1)
    assert compare.sweep(study, tmp_path / "b", methods=[f], workers=1, quantity="Fz(b)")
    wrong = {"wrong": lambda r1, r2, d: 1.5 * f(r1, r2, d)}
    assert compare.sweep(study, tmp_path / "c", methods=wrong, workers=1).verdict == "disagree"
