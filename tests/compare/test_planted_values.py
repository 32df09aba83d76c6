"""For each command: a planted wrong value never agrees, and a right one never disagrees."""

import warnings
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import compare
from coils import Coil, Notice
from compare.core.quantities import QUANTITIES

TOLS = st.sampled_from([3e-2, 1e-3, 1e-5])
FAULTS = st.sampled_from(
    [
        lambda tol: -1.0,
        lambda tol: 2.0,
        lambda tol: 1e-3,
        lambda tol: 1 + 3 * tol,
        lambda tol: 1 - 3 * tol,
    ]
)
VALUES = [("inductance", (0, 0)), ("inductance", (0, 1)), ("axial_force", (1,)), ("energy", ())]


@st.composite
def pairs(draw):
    """From close neighbours to a small, far pickup coil."""
    radius, distance = (10 ** draw(st.floats(*span)) for span in ((-2, 0.5), (0, 2)))
    first = Coil(1, 1.3, -0.4, 0, 10, 2.0, name="a")
    height = draw(st.sampled_from([0, 0.2])) * radius
    return first, Coil(radius, 1.1 * radius, distance, distance + height, 5, -3.0, name="b")


def against(parts, text, **options):
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=Notice):
        (path := Path(folder) / "theirs.csv").write_text(text, encoding="utf-8")
        return compare.check_results(parts, path, **options)


def has_its_doubts_explained(rows):
    return all("; " in row.note for row in rows if row.verdict in ("inconclusive", "unconfirmed"))


@settings(max_examples=8)
@given(pairs(), TOLS, FAULTS)
def test_against(parts, tol, fault):
    formulas, lines = analytic.evaluate(parts), ["quantity,part_a,part_b,value"]
    for name, where in VALUES:
        right, names = (
            QUANTITIES[name].interval(formulas, where).value,
            [*map("ab".__getitem__, where), "", ""],
        )
        lines += [f"{name},{names[0]},{names[1]},{x:.12e}" for x in (right, right * fault(tol))]
    result = against(parts, "\n".join(lines), tol=tol)
    assert "disagree" not in {row.verdict for row in result[::2]}
    assert "agree" not in {row.verdict for row in result[1::2]}
    assert (result[0].verdict, result[1].verdict) == ("agree", "disagree")
    assert has_its_doubts_explained(result)


@pytest.mark.survey
@settings(max_examples=10)
@given(st.floats(0, 3), st.floats(-2, 2), TOLS, FAULTS)
def test_against_a_table_of_fields(r, z, tol, fault):
    coil = Coil(1, 1.3, -0.4, 0.1)
    right = float(analytic.flux_density(coil, r, z)[1])
    rows = [f"{r!r},{z!r},{value:.12e}" for value in (right, right * fault(tol))]
    result = against(coil, "\n".join(["r,z,Bz", *rows]), tol=tol)
    assert result[0].verdict != "disagree"
    assert result[1].verdict != "agree"


@pytest.mark.survey
def test_one_wrong_value_among_thousands_is_found():
    coil, z = Coil(1, 1.3, -0.4, 0.1), np.linspace(-2, 2, 3000)
    field = analytic.flux_density(coil, 0, z)[1]
    field[1234] *= 1.003
    rows = (f"0,{a!r},{b:.9e}" for a, b in zip(z.tolist(), field, strict=True))
    result = against(coil, "\n".join(["r,z,Bz", *rows]), tol=1e-3)
    assert [k for k, row in enumerate(result) if row.verdict != "agree"] == [1234]
    assert result.verdict == "disagree"


@settings(max_examples=10)
@given(pairs(), TOLS, FAULTS, st.sampled_from(VALUES))
def test_compare(parts, tol, fault, planted):
    name, where = planted
    attribute = {"axial_force": "axial_forces"}.get(name, name)
    wrong = np.array(getattr(analytic.evaluate(parts), attribute))
    wrong[where] *= fault(tol)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(analytic.Evaluation, attribute, wrong)
        result = compare.cross_check(parts, tol=tol)
    labels = QUANTITIES[name].labels(result.solution.parts, where)
    (row,) = (row for row in result if (row.quantity, row.parts) == (name, labels))
    if row.upper - row.lower < tol * abs(row.fem):
        assert row.verdict == result.verdict == "disagree"
    else:  # beyond what the finest mesh resolves, a row must not claim the digits
        assert result.solution.rtol < 1e-11 or row.verdict != "agree"
        assert row.digits < -np.log10(tol) + 0.31
    unspoilt = (other for other in result if other is not row and other.quantity != "energy")
    assert "disagree" not in {other.verdict for other in unspoilt}
    assert has_its_doubts_explained(result)


def test_a_row_that_confirms_no_digit_is_refined_or_else_unconfirmed():
    far = Coil(1, 1.3, 0, 0.4), Coil(0.01, 0.011, 400, 400.002)
    assert compare.cross_check(far, refine=False)[1].verdict == "unconfirmed"
    refined = compare.cross_check(far)[1]
    assert (refined.verdict, refined.digits >= 1) == ("agree", True)


COIL = Coil(0.1, 0.2, 0, 0.1, turns=100)


@cache
def inductance():
    return analytic.self_inductance(COIL)


@st.composite
def errors(draw, second_term):
    """(h, relative errors) of a solver that converges, from well to hardly at all."""
    h = 1 / np.cumprod([1, *draw(st.lists(st.floats(1.3, 2.5), min_size=2, max_size=5))])
    size = draw(st.sampled_from([-1, 1])) * 10 ** draw(st.floats(-4, -0.3))
    order, share = draw(st.floats(0.5, 4)), draw(st.floats(-second_term, second_term))
    return h, size * h**order * (1 + share * h)


def converged(h, values, tol):
    return compare.converge(COIL, table={"h": h, "value": values * inductance()}, tol=tol)


@settings(max_examples=300)
@given(errors(second_term=0), st.none() | TOLS, FAULTS)
def test_converge_never_agrees_with_a_wrong_limit(sequence, tol, fault):
    h, error = sequence
    study = converged(h, fault(tol or 1e-3) * (1 + error), tol)
    assert study.verdict != "agree"
    assert bool(study.doubt) == (study.verdict == "inconclusive")


@settings(max_examples=100)
@given(errors(second_term=0), st.none() | TOLS, FAULTS)
def test_nor_with_one_that_passes_through_the_true_value(sequence, tol, fault):
    h, error = sequence
    limit = fault(tol or 1e-3)
    assert converged(h, limit + (1 - limit) * error / error[-1], tol).verdict != "agree"


@settings(max_examples=300)
@given(errors(second_term=0.5), st.none() | TOLS)
def test_converge_never_disagrees_with_the_right_limit(sequence, tol):
    h, error = sequence
    assert converged(h, 1 + error, tol).verdict != "disagree"


@settings(max_examples=8)
@given(st.sampled_from(["uniform", "graded", "adaptive", "order", "boundary"]), TOLS, FAULTS)
def test_converge_on_our_own_meshes(refine, tol, fault):
    assert compare.converge(COIL, refine, levels=4, tol=tol).verdict != "disagree"
    wrong = np.array([[inductance() * fault(tol)]])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(analytic.Evaluation, "inductance", wrong)
        assert compare.converge(COIL, refine, levels=4, tol=tol).verdict != "agree"
