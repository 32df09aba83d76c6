import math
import sys

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

import analytic
import compare
import fem
from coils import MU0, Coil, InputError
from compare.subjects import subject as subjects
from compare.subjects.families import proportions

right = analytic.self_inductance


def check(*arguments, **options):
    return compare.check(*arguments, **{"samples": 6, **options})


def wrong_where(condition, function=right):
    return lambda *parts: function(*parts) * (1.01 if condition(*parts) else 1)


def maxwell(a, b):
    m = 4 * a.r_outer * b.r_outer / ((a.r_outer + b.r_outer) ** 2 + (a.z_min - b.z_min) ** 2)
    shape = ((2 - m) * ellipk(m) - 2 * ellipe(m)) / math.sqrt(m)
    return MU0 * a.turns * b.turns * math.sqrt(a.r_outer * b.r_outer) * shape


@pytest.mark.parametrize("family", ["thick", "bitter", "sheet", "disk", "bitter-disk", "magnet"])
@pytest.mark.usefixtures("short_search")
def test_a_right_formula_agrees(family):
    result = check(right, family, 1e-7)
    assert (result.verdict, result.findings, result.map.share) == ("agree", (), 1)
    assert result.digits > 7
    assert result


@pytest.mark.parametrize(
    ("function", "family", "quantity"),
    [
        (maxwell, "loop-pair", "mutual_inductance"),
        (analytic.mutual_inductance, "thick+disk", "mutual_inductance"),
        (analytic.axial_force, "magnet+sheet", "axial_force"),
    ],
)
@pytest.mark.usefixtures("short_search")
def test_a_right_formula_for_a_pair_agrees(function, family, quantity):
    result = check(function, family, 1e-4)
    assert (result.verdict, result.quantity) == ("agree", quantity)


@pytest.mark.usefixtures("short_search")
def test_one_part_in_a_million_is_seen():
    assert check(lambda coil: right(coil) * (1 + 1e-6), "sheet", 5e-7).verdict == "disagree"
    assert check(lambda coil: right(coil) * (1 + 1e-6), "sheet", 2e-6).verdict == "agree"


@pytest.mark.usefixtures("short_search")
def test_a_tolerance_beyond_the_fem_is_inconclusive():
    result = check(right, "sheet", 1e-15, ranges={"height": 1}, samples=1)
    assert result.verdict == "inconclusive"
    assert not result


def test_an_error_in_a_small_region_is_found():
    def inside(coil):
        shape = proportions([coil])
        return 0.3 < shape["width"] < 0.36 and 2 < shape["height"] < 2.6

    result = check(wrong_where(inside), "thick")
    assert result.verdict == "disagree"
    assert inside(*result.worst.parts)
    assert result.map.share > 0.99


@pytest.mark.parametrize(
    ("condition", "axis"),
    [
        (lambda coil: coil.r_outer > 50, "size"),
        (lambda coil: coil.r_outer < 2e-4, "size"),
        (lambda coil: coil.turns > 5000, "turns"),
        (lambda coil: coil.turns % 1, "turns"),
        (lambda coil: coil.current < 0, "current"),
        (lambda coil: coil.z_max < 0, "offset"),
    ],
)
@pytest.mark.usefixtures("short_search")
def test_an_error_at_another_placement_is_found_and_named(condition, axis):
    result = check(wrong_where(condition), "sheet")
    assert result.verdict == "disagree"
    assert [f.message.split()[4] for f in result.findings if f.kind == "dependence"] == [axis]


@pytest.mark.usefixtures("short_search")
def test_an_offset_that_rounds_a_thin_shape_neither_blurs_nor_hides_a_verdict():
    thin = {"height": (1e-7, 1e-6)}
    assert check(right, "sheet", 1e-9, ranges=thin).verdict == "agree"
    formula = wrong_where(lambda coil: coil.z_min > 5 * coil.r_outer)
    assert check(formula, "sheet", 1e-9, ranges=thin).verdict == "disagree"


@pytest.mark.usefixtures("short_search")
def test_the_worst_shape_is_searched_for():
    def bump(coil):
        shape = proportions([coil])
        distance = math.hypot(math.log(shape["width"] / 0.2), math.log(shape["height"] / 3))
        return right(coil) * (1 + 0.01 / (1 + 20 * distance))

    worst = check(bump, "thick").worst
    assert worst.shape == pytest.approx({"width": 0.2, "height": 3}, rel=0.01)
    assert worst.error == pytest.approx(0.01, rel=0.1)


@pytest.mark.usefixtures("short_search")
def test_equal_radii_are_tried():
    formula = wrong_where(lambda a, b: a.r_outer == b.r_outer, maxwell)
    assert check(formula, "loop-pair", ranges={"radius": (0.3, 5)}).worst.shape["radius"] == 1


@pytest.mark.usefixtures("short_search")
def test_the_region_said_to_hold_does_hold():
    whole = check("wheeler-single-layer", "sheet", 1e-2, ranges={"height": (0.01, 100)})
    assert whole.verdict == "disagree"
    assert 0.5 < whole.map.holds["height"][0] < 1  # Wheeler claims 1% from 0.8
    assert check("wheeler-single-layer", "sheet", 1e-2, ranges=whole.map.holds)


@pytest.mark.usefixtures("short_search")
def test_the_region_of_a_pair_holds_for_every_parameter():
    def as_loops(a, b):
        loops = (Coil.loop(c.r_outer, (c.z_min + c.z_max) / 2, c.turns) for c in (a, b))
        return maxwell(*loops)

    whole = check(as_loops, "sheet+loop", 1e-2)
    assert list(whole.map.holds) == ["distance", "radius", "height"]
    assert check(as_loops, "sheet+loop", 1e-2, ranges=whole.map.holds)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (sys.exit, "raised SystemExit"),
        (lambda: np.sqrt(-1.0), "returned NaN"),
        (lambda: math.inf, "returned infinity"),
        (lambda: print("no return"), "returned None"),
        (lambda: 1j, "complex"),
        (lambda: np.ones(2), "2 values"),
    ],
)
@pytest.mark.usefixtures("short_search")
def test_a_failure_is_a_finding_at_that_shape(fault, words, capsys):
    result = check(lambda c: fault() if 2 < c.height / c.r_outer < 3 else right(c), "sheet")
    (finding,) = result.findings
    assert (result.verdict, finding.kind) == ("disagree", "failure")
    assert words in finding.message
    assert 2 < result.worst.shape["height"] < 3
    assert any(sample.verdict == "agree" for sample in result.samples)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("value", [0, 1e308, -1e-320])
@pytest.mark.usefixtures("short_search")
def test_an_absurd_constant_is_reported_like_any_error(value):
    result = check(lambda coil: value, "sheet")
    assert (result.report().verdict, result.digits) == ("disagree", 0)


@pytest.mark.usefixtures("short_search")
def test_overlapping_pairs_are_tried_only_on_request():
    def overlap(sheet, disk):
        return (
            disk.r_inner <= sheet.r_inner <= disk.r_outer
            and sheet.z_min <= disk.z_min <= sheet.z_max
        )

    formula = wrong_where(overlap, analytic.mutual_inductance)
    assert check(formula, "sheet+disk").verdict == "agree"
    assert check(formula, "sheet+disk", overlap=True).verdict == "disagree"


@pytest.mark.usefixtures("short_search")
def test_the_verdict_never_comes_from_the_closed_forms(monkeypatch):
    def faulty(coil):
        return 1.1 * right(coil)

    monkeypatch.setattr(analytic, "self_inductance", faulty)
    assert check(right, "sheet").verdict == "agree"
    result = check(faulty, "sheet")
    assert (result.verdict, result.map.against) == ("disagree", "FEM")


@pytest.mark.usefixtures("short_search")
def test_a_local_fault_in_the_closed_forms_convicts_nobody(monkeypatch):
    faulty = wrong_where(lambda coil: 2 < coil.height / coil.r_outer < 2.5)
    monkeypatch.setattr(subjects, "closed_form", lambda parts, _: faulty(*parts))
    assert check(right, "sheet").verdict == "agree"


@pytest.mark.usefixtures("short_search")
def test_a_second_formula_needs_few_new_solves(monkeypatch):
    check(right, "disk", samples=24)
    solves, solve = [], fem.solve
    monkeypatch.setattr(fem, "solve", lambda *a: solves.append(a) or solve(*a))
    check(right, "disk", samples=24)
    assert not solves
    check(lambda coil: right(coil) * (1 + coil.width / coil.r_outer), "disk", samples=24)
    assert len(solves) <= 4


@pytest.mark.usefixtures("short_search")
def test_assert_agrees():
    assert compare.assert_agrees(right, "sheet", samples=6).digits > 5
    with pytest.raises(AssertionError, match=r"(?s)disagree.*constant factor.*Coil\(r_inner="):
        compare.assert_agrees(lambda coil: 2 * right(coil), "sheet", samples=6)
    with pytest.raises(AssertionError, match="inconclusive"):
        compare.assert_agrees(right, "sheet", 1e-15, ranges={"height": 1}, samples=1)


@pytest.mark.usefixtures("short_search")
def test_the_thin_torus_formula_holds_only_for_thin_wire():
    def torus(wire):
        return MU0 * wire.radius * (math.log(8 * wire.radius / wire.wire_radius) - 1.75)

    fixed = {"turns": 1, "pitch": 1, "size": 0.1, "offset": 0, "current": 1}
    assert check(torus, "round-wire", ranges=fixed | {"width": 0.02}).verdict == "agree"
    assert check(torus, "round-wire", ranges=fixed | {"width": 0.5}).verdict == "disagree"


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((right, "thick", 0), {}, "between 0 and 1"),
        ((right, "thick", math.nan), {}, "between 0 and 1"),
        ((right, "thick"), {"samples": 0}, "whole number"),
        ((right, "thick"), {"samples": 10**9}, "too many"),
        ((right, "thick"), {"quantity": "mutual"}, "thick-pair"),
        ((right, "thick"), {"ranges": {"length": 1}}, "no parameter 'length'"),
        ((maxwell, "thick"), {}, "If it takes two parts"),
        ((right, "loop-pair"), {}, "If it takes one part"),
        (("lundin-handbook", "thick"), {}, "applies to sheet"),
        ((analytic.axial_force, "loop-pair"), {"ranges": {"distance": 0}}, "nothing to judge"),
    ],
)
def test_bad_requests_are_refused(arguments, options, message):
    with pytest.raises(InputError, match=message):
        compare.check(*arguments, **options)
