"""A formula on the user's own geometry, or on a ready one."""

import itertools
import math
from pathlib import Path

import pytest

import analytic
import compare
import fem
from analytic.catalogue import devices
from coils import BHCurve, Body, Coil, InputError, Notice
from compare.checking import interpolation
from compare.subjects import models
from tests.compare.sweeping.support import Inline

pytestmark = pytest.mark.usefixtures("short_search")

LIFTS = {"lift": (0.2, 2)}


@pytest.fixture(autouse=True)
def few_solves(monkeypatch):
    monkeypatch.setattr(models.ModelSubject, "samples", 5)
    monkeypatch.setattr(interpolation, "_PEAKS", 2)


def coil_at(lift, **options):
    return Coil(1, 2, lift, lift + 1, turns=10, **options)


def over_iron(lift, permeability=50):
    return [Body(0, math.inf, -math.inf, 0, permeability, name="iron"), coil_at(lift, name="coil")]


def by_image(lift, permeability=50):
    coil, strength = coil_at(lift), (permeability - 1) / (permeability + 1)
    mutual = analytic.mutual_inductance(coil, coil_at(-lift - 1))
    return analytic.self_inductance(coil) + strength * mutual


def in_series(lift):
    return [coil_at(lift, name="a", circuit="P"), coil_at(-1, name="b", circuit="P")]


def over_copper(lift):
    return [coil_at(lift), Body(0, math.inf, -0.5, 0, conductivity=1e5, name="plate")]


def impedance(lift, frequency):
    return analytic.impedance_matrix(over_copper(lift), frequency)[0, 0]


def test_a_right_formula_with_iron_agrees_and_its_solves_are_kept(monkeypatch):
    result = compare.check(by_image, model=over_iron, ranges=LIFTS)
    assert (result.verdict, result.quantity, result.map.against) == ("agree", "inductance", "FEM")
    monkeypatch.setattr(fem, "solve", lambda *_: pytest.fail("solved again"))
    assert compare.check(by_image, model=over_iron, ranges=LIFTS)


def test_a_slip_is_named():
    result = compare.check(lambda lift: 1e6 * by_image(lift), model=over_iron, ranges=LIFTS)
    assert result.verdict == "disagree"
    assert "microhenries" in result.findings[0].message


def test_an_error_between_the_samples_is_found():
    def formula(lift):
        return by_image(lift) * (1.003 if 0.71 < lift < 0.72 else 1)

    result = compare.check(formula, model=over_iron, ranges=LIFTS)
    assert result.verdict == "disagree"
    assert 0.71 < result.worst.shape["lift"] < 0.72


@pytest.mark.parametrize("factor", [1.003, math.nan])
def test_one_wrong_call_is_not_forgotten(factor):
    calls = itertools.count()

    def formula(lift):
        return by_image(lift) * (factor if next(calls) == 100 else 1)

    assert compare.check(formula, model=over_iron, ranges=LIFTS).verdict == "disagree"


@pytest.mark.parametrize(
    ("quantity", "part", "value"),
    [
        ("inductance", "P", lambda values: values.inductance.sum()),
        ("inductance", ("a", "b"), lambda values: values.inductance[0, 1]),
        ("force", 1, lambda values: values.axial_forces[1]),
        ("energy", None, lambda values: values.energy),
        ("flux_linkage", "b", lambda values: values.flux_linkage[1]),
    ],
)
def test_any_quantity_of_any_part_or_circuit(quantity, part, value, monkeypatch):
    monkeypatch.setattr("compare.checking.search.SCREENED_POINTS", 16)
    options = {"model": in_series, "ranges": LIFTS, "quantity": quantity, "part": part}
    assert compare.check(lambda lift: value(analytic.evaluate(in_series(lift))), **options)


def test_a_count_stays_whole_and_any_default_can_be_replaced():
    def stack(lift=None, copies=2):
        return [coil_at(lift + 2 * k) for k in range(copies)]

    def energy(lift, copies):
        return analytic.evaluate(stack(lift, copies)).energy

    assert compare.check(energy, model=stack, ranges={"lift": 1})
    assert compare.check(energy, model=stack, ranges={"lift": 1, "copies": 3})


def test_a_part_that_was_assumed_is_said():
    result = compare.check(lambda lift: 1, model=in_series, ranges={"lift": 1})
    assert "inductance of a, model in_series. With --part it can be that of b, P" in str(
        result.arguments.lines
    )


@pytest.mark.survey
def test_frequency_is_a_parameter_and_both_components_count(monkeypatch):
    monkeypatch.setattr("compare.checking.search.SCREENED_POINTS", 16)
    options = {"model": over_copper, "ranges": {"lift": 0.5, "frequency": ("1 Hz", "1 kHz")}}

    def resistance(lift, frequency):
        return impedance(lift, frequency).real

    def slightly_lossy(lift, frequency):
        return impedance(lift, frequency) + 0.003 * resistance(lift, frequency)

    assert compare.check(impedance, **options)
    assert compare.check(resistance, **options)
    assert compare.check(slightly_lossy, **options, quantity="impedance").verdict == "disagree"
    mirrored = compare.check(lambda **point: impedance(**point).conjugate(), **options)
    assert "exp(−jωt)" in mirrored.findings[0].message


@pytest.mark.survey
def test_a_straight_curve_is_linear_iron():
    def saturable(current):
        steel = BHCurve([0, 1e9], [0, 50 * 4e-7 * math.pi * 1e9])
        return [coil_at(0.5, current=current), Body(0, 3, -1, 0, steel)]

    linear = fem.solve([coil_at(0.5), Body(0, 3, -1, 0, 50)]).inductance[0, 0]

    def flux_linkage(current):
        return linear * current

    assert compare.check(flux_linkage, model=saturable, ranges={"current": (1, 100)})


@pytest.mark.survey
@pytest.mark.parametrize("formula", devices.FORMULAS, ids=lambda formula: formula.name)
def test_every_formula_for_a_device_is_judged_on_it(formula):
    spans = devices.DEVICES[formula.device].ranges
    lowest = {name: span[0] for name, span in spans.items() if isinstance(span, tuple)}
    result = compare.check(formula.name, tol=1e-6, ranges=lowest)
    assert (result.family, result.verdict) == (formula.device, "disagree")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ranges": {}}, "needs a range or a value for lift"),
        ({"ranges": {"lfit": 1}}, "did you mean 'lift'"),
        ({"ranges": {"lift": -0.5}}, "lift = -0.5.*overlap"),
        ({"part": "iron"}, "a body has no inductance"),
        ({"part": "coils"}, "did you mean 'coil'"),
        ({"quantity": "resistance"}, "needs a frequency"),
        ({"family": "sheet"}, "not both"),
        ({"model": lambda lift: 1 / 0}, "gave no parts at lift = 0.2.*ZeroDivisionError"),
        ({"model": lambda lift, freq=50: over_copper(lift)}, "freq.*has no frequency"),
        ({"model": lambda lift: None}, "returns None"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        compare.check(by_image, **{"model": over_iron, "ranges": LIFTS} | options)


MODEL = """
import pathlib
from coils import Coil

def build(length, radius=1.0):
    turns = int(pathlib.Path(__file__).with_name("turns").read_text())
    return Coil.solenoid(radius, 0, length, turns)

def wheeler(a, l):
    return 100 * a * a / (9 * a + 10 * l)
"""
MEANINGS = {"a": "radius [in]", "l": "length [in]"}


@pytest.fixture
def model_file(cli):
    Path("m.py").write_text(MODEL)
    Path("turns").write_text("10")


@pytest.mark.usefixtures("model_file")
def test_the_command_takes_a_model_with_units(cli):
    arguments = [f"--arg={name}={meaning}" for name, meaning in MEANINGS.items()]
    arguments += ["--unit=uH", "--model=m.py:build", "--range=length=100cm:5m", "--tol=0.01"]
    outcome = cli("check", "m.py:wheeler", *arguments, "--json")
    assert (outcome.status, outcome.json["ranges"]["length"]) == (0, [1, 5])


@pytest.mark.usefixtures("model_file")
def test_a_sweep_resumes_only_with_the_same_model():
    def sweep():
        study = {"tol": 0.01, "methods": ["analytic"], "ranges": {"length": [0.1, 1, 10]}}
        own = {"model": "m.py:build", "methods": ["m.py:wheeler"], "args": MEANINGS, "unit": "uH"}
        return compare.sweep(study, "study", executor=Inline(), **own)

    counts = [each.counts["agree"] for each in sweep().methods.values()]
    assert (counts, sweep().computed) == ([3, 2], 0)
    Path("turns").write_text("11")
    with pytest.raises(InputError, match=r"its model.*has changed"):
        sweep()
    Path("turns").write_text("10")
    Path("m.py").write_text(MODEL.replace("0, length", "0, min(length, 99)"))
    with pytest.raises(InputError, match=r"its model.*has changed"):
        sweep()


@pytest.mark.survey
def test_a_sweep_over_frequency_stores_complex_values(tmp_path):
    study = {"ranges": {"lift": 0.5, "frequency": {"log": ["1 Hz", "1 kHz"], "count": 3}}}
    methods = {"right": impedance, "real": lambda **point: impedance(**point).real}
    with pytest.warns(Notice, match=r"real: .* fits another reading \(R\(part1\)"):
        result = compare.sweep(
            study, tmp_path, model=over_copper, methods=methods, executor=Inline()
        )
    assert [each.verdict for each in result.methods.values()] == ["agree", "disagree"]
    assert "value, imaginary [Ω]" in (tmp_path / "cases.csv").read_text("utf-8")
    assert compare.sweeping.load_sweep(tmp_path).report().verdict == "disagree"
