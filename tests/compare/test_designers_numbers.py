"""Resistance, losses, moments and peaks as `solve` and `compare` give them."""

import math
from dataclasses import replace

import pytest

import compare
from coils import AppliedField, BHCurve, Body, Coil, InputError, Magnet, System
from compare.core.asking import ask
from compare.core.ladder import Ladder
from compare.crosscheck import turns
from compare.reporting.geometry import geometry_table
from fem.harmonic import wound

WOUND = Coil(0.01, 0.0106, 0, 0.0024, 4, 2, name="w", wire_radius=0.25e-3, conductivity=58e6)
DC = 4 * 2 * 0.0103 / (58e6 * 0.25e-3**2)
MAGNET = Magnet(0, 0.005, -0.008, -0.002, -1e6, "m")
BALL = Body.sphere(0.008, 0, 4, name="ball")


def values(result):
    return {(row.quantity, *row.parts): row.value for row in result}


def test_a_steady_solve_gives_resistance_and_power_where_the_wire_is_known():
    parts = [replace(WOUND, circuit="P"), Coil(0.02, 0.03, 0, 0.01, name="bare")]
    found = values(compare.solve_system(parts))
    assert found["resistance", "w", "w"] == found["circuit_resistance", "P", "P"]
    assert [found["resistance", "w", "w"], found["loss", "w"]] == pytest.approx([DC, 4 * DC])
    assert not any("bare" in key for key in found if key[0] in ("resistance", "loss"))
    with pytest.raises(InputError, match="'bare' has none"):
        compare.solve_system(parts, quantity="R(bare)")
    direct = compare.solve_system(WOUND, 1e-3, frequency=0, quantity="loss(w)")
    assert direct[0].value == pytest.approx(4 * DC)


def test_the_report_says_which_part_of_the_error_is_the_models():
    result = compare.solve_system(WOUND, 1e-3, frequency=1e5, quantity=["Q(w)", "Z(w)"])
    quality, impedance = result
    assert result.converged
    assert 0.9 * quality.error < quality.model_error < quality.error
    assert 0.9 * impedance.real_error < impedance.real_model_error < impedance.real_error
    assert result.report().tables[0].columns[-1].title == "of it, the model's"


@pytest.mark.survey
def test_the_ladder_does_not_climb_for_the_error_of_a_model():
    question = ask("R(w)", System([WOUND], frequency=1e5))
    (found,) = Ladder(1e-7).answers(question, cache=False)
    assert found.relative_error > 1e-3
    assert "model of a wound section" in found.doubt.cause


def test_the_model_is_judged_against_meshed_turns(monkeypatch):
    def verdict(tol=None):
        return compare.cross_check(WOUND, 1e-3, tol, frequency=1e5, quantity="Z(w)").verdict

    assert (verdict(), verdict(0.03), verdict(2e-3)) == ("agree", "agree", "disagree")
    true = wound.homogenized
    monkeypatch.setattr(wound, "homogenized", lambda *x: true(*x)._replace(inductance=0))
    assert verdict() == "disagree"


def test_too_many_strands_are_not_meshed():
    litz = replace(WOUND, strands=turns.MAX_STRANDS, wire_radius=1e-5)
    with pytest.raises(InputError, match="'w', and 2,000 strands are too many"):
        compare.cross_check(litz, frequency=1e5)


def test_an_applied_field_is_cross_checked_with_its_moments():
    parts = [AppliedField(0.002, "earth"), replace(WOUND, current=0), BALL]
    result = compare.cross_check(parts, 1e-4)
    assert result.verdict == "agree"
    assert {"moment", "flux_linkage"} <= {row.quantity for row in result}
    assert not any(row.quantity == "energy" or "earth" in row.parts for row in result)
    (shielding,) = compare.solve_system(parts, 1e-4, quantity="air(Bz(0, 0)) / Bz(0, 0)")
    assert shielding.value == pytest.approx(0.5, rel=1e-4)
    for quantity, cause in ("energy", "infinite"), ("moment(earth)", "applied field has no"):
        with pytest.raises(InputError, match=cause):
            compare.solve_system(parts, quantity=quantity)


def test_a_moment_that_symmetry_cancels_is_zero():
    pair = [Coil.loop(0.01, z, current=z) for z in (-0.02, 0.02)]
    found = compare.solve_system([*pair, BALL], 1e-2, quantity="moment(ball)")[0]
    assert (found.value, found.error, found.unit) == (0, 0, "A·m²")
    found = compare.solve_system([*pair, BALL.shifted(0.005)], 1e-2, quantity="moment(ball)")[0]
    assert found.value > 10 * found.error


def test_a_peak_comes_with_its_place_or_with_its_corner():
    parts = [replace(WOUND, group="both"), replace(MAGNET, group="both")]
    result = compare.solve_system(parts, method="formulas", quantity=["Bmax(w)", "Bmax(both)"])
    assert result[0].place == pytest.approx((0.01, 0))
    assert (result[1].value, result[1].place) == (math.inf, (0.005, -0.008))
    assert any("'m' has no finite peak" in note for note in result.notes)


def test_a_magnet_is_no_coil_and_lengths_are_in_the_files_unit():
    result = compare.solve_system(System([MAGNET, WOUND], length_unit="mm"), 1e-4)
    report = result.report()
    table = geometry_table(report)
    magnet = {column.title: cell for column, cell in zip(table.columns, table.rows[0], strict=True)}
    assert (magnet["direction"], magnet["turns"], magnet["r_outer"]) == ("-z", None, 5)
    assert {column.unit for column in table.columns if column.title == "r_outer"} == {"mm"}
    assert not any(row[0] == "inductance" and "m" in row[1] for row in report.tables[0].rows)
    assert "inductance of w" in report.summary
    assert report.data["geometry"][0]["r_outer"] == 0.005
    assert ("inductance", "m", "m") in values(result)


def test_a_saturated_inductance_says_that_it_is_secant():
    core = Body(0, 0.008, 0, 0.003, BHCurve([100, 1000], [0.5, 1]))
    assert "secant" in compare.solve_system([WOUND, core], 0.1, quantity="L(w)").report().summary
