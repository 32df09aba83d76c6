import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
from coils import MU0, Coil, InputError, save_femm
from coils.files.femm import read_solution
from compare import check_femm_solution
from compare.claims.femm.integrals import StoredIntegrals
from compare.claims.femm.stored_field import StoredField
from tests.coils.femm.sketch import Sketch, coil_in, with_box
from tests.compare.femm.first_order import EXAMPLE, solve_to_file, write_example

pytestmark = pytest.mark.filterwarnings("ignore::coils.Notice")

OPEN_FLUX = 2 * analytic.self_inductance(Coil(1, 2, -1, 1, turns=100))


def winding(sketch, **material):
    sketch.box(1, 2, -1, 1)
    sketch.label(1.5, 0, "Wire", circuit=sketch.circuit("P", 2), turns=100, **material)
    sketch.label(3, 0)
    return sketch


def walled(radius=4, frequency=0, **material):
    sketch = Sketch(Frequency=frequency)
    sketch.half_disc(radius, boundary=sketch.define("Bdry", "wall", BdryType=0))
    return winding(sketch, **material)


def mixed():
    """With four times the c0 that suits a dipole."""
    sketch = Sketch()
    sketch.half_disc(4, boundary=sketch.define("Bdry", "open", BdryType=2, c0=4 / (MU0 * 4)))
    return winding(sketch), (4,)


def shells():
    """Far from the permeabilities that would stand for open space."""
    sketch = Sketch()
    sketch.path(*((0, z) for z in (-4.4, -4.2, -4, 4, 4.2, 4.4)))
    for radius in 4, 4.2, 4.4:
        wall = sketch.define("Bdry", "wall", BdryType=0) if radius == 4.4 else 0
        sketch.arc((0, -radius), (0, radius), boundary=wall)
    sketch.label(4.1, 0, "u1", Mu_x=0.5)
    sketch.label(4.3, 0, "u2", Mu_x=3)
    return winding(sketch), (4, 4.2, 4.4)


def kelvin():
    """With a wrong inner radius among its settings."""
    sketch = Sketch(extZo=20, extRo=4, extRi=1)
    periodic = sketch.define("Bdry", "pair", BdryType=4)
    sketch.half_disc(4, boundary=periodic)
    sketch.half_disc(4, z=20, boundary=periodic)
    sketch.label(1, 20, flags=1)
    return winding(sketch), (4,)


def integrals(path):
    return StoredIntegrals(StoredField(read_solution(path)))


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    def solve(sketch, size, radii=()):
        return solve_to_file(sketch, tmp_path_factory.mktemp("femm") / "model.ans", size, radii)

    return solve


def test_the_stored_field_gives_back_the_solvers_own_integrals(solved):
    path, linked = solved(walled(), 0.2)
    stored = integrals(path)
    assert stored.potential_times_current == pytest.approx(linked, rel=1e-9)
    assert stored.flux_linkage("P").shown == pytest.approx(linked / 2, rel=1e-9)
    assert stored.energies[0].shown == pytest.approx(linked.real / 2, rel=5e-3)


def test_a_coarse_mesh_disagrees_a_fine_one_agrees_and_the_error_goes_as_the_square(solved):
    coarse, fine = (check_femm_solution(solved(walled(), size).path) for size in (0.8, 0.2))
    assert [row.verdict for row in coarse] == ["disagree"] * 2
    assert [row.verdict for row in fine] == ["agree"] * 2
    assert 8 < coarse[0].difference / fine[0].difference < 30
    assert fine[0].mesh_share == fine[0].difference < 0
    assert fine[0].fem == pytest.approx(OPEN_FLUX + fine[0].boundary_share * fine[0].fem, rel=2e-4)


@pytest.mark.parametrize("factor", [-1, 0.5, 1.03, 1.001])
def test_a_planted_factor_never_agrees_unless_it_is_within_the_tolerance(solved, factor):
    path = solved(walled(), 0.2).path
    model, nodes = path.read_text().split("[Solution]\n")
    count, *lines = nodes.split("\n")
    for k, (r, z, flux, mark) in enumerate(map(str.split, lines[: int(count)])):
        lines[k] = f"{r} {z} {factor * float(flux)} {mark}"
    path.write_text(f"{model}[Solution]\n" + "\n".join([count, *lines]))
    assert check_femm_solution(path)[0].verdict == ("agree" if factor == 1.001 else "disagree")


def test_a_wall_counts_against_the_value_only_in_open_space(solved):
    path = solved(walled(), 0.2).path
    row = check_femm_solution(path, boundary="open")[0]
    assert row.verdict == "disagree"
    assert row.lower <= OPEN_FLUX <= row.upper
    assert row.mesh_share + row.boundary_share == pytest.approx(row.difference, rel=1e-3)
    assert row.boundary_share < -0.05 < -0.01 < row.mesh_share < 0


@pytest.mark.parametrize("model", [mixed, shells, kelvin])
def test_the_boundarys_share_is_what_is_left_on_a_mesh_without_error(solved, model):
    sketch, radii = model()
    coarse, fine = (check_femm_solution(solved(sketch, h, radii).path) for h in (0.3, 0.15))
    for before, after in zip(coarse, fine, strict=True):
        extrapolated = (4 * after.difference - before.difference) / 3
        assert abs(after.boundary_share) > 0.015
        assert after.boundary_share == pytest.approx(extrapolated, abs=5e-4)
        assert after.mesh_share == pytest.approx(before.mesh_share / 4, rel=0.25)


def test_the_cells_errors_add_up_to_the_energys(solved):
    sketch = Sketch()
    sketch.box(0, 4, -4, 4, boundary=sketch.define("Bdry", "wall", BdryType=0))
    found = check_femm_solution(solved(winding(sketch), 0.5).path)
    assert found.cell_errors.sum() == pytest.approx(found[1].fem - found[1].value, rel=0.1)


@pytest.mark.parametrize(
    ("sketch", "quantities"),
    [
        (with_box(Mu_x=1.05, H_c=100, angle=90), ["circuit_flux_linkage", "coenergy"]),
        pytest.param(
            with_box(BHPoints=[(0, 0), (5e-5, 2), (1e-4, 10), (2e-4, 60)]),
            ["circuit_flux_linkage", "energy", "coenergy"],
            marks=pytest.mark.survey,
        ),
        (with_box(J_re=1e-4), ["circuit_flux_linkage", "flux_linkage", "energy"]),
        (with_box(circuit=0, turns=5), ["circuit_flux_linkage"] * 2 + ["energy"]),
        (with_box(circuit=50, Sigma=1), ["circuit_flux_linkage"] * 2 + ["energy"]),
        (with_box(0.5, Sigma=1), ["circuit_impedance"]),
        (with_box(0.5, circuit=300, Sigma=1), ["circuit_impedance"] * 2),
        (with_box(0.5, circuit=0, Sigma=1), ["circuit_impedance", "circuit_flux_linkage"]),
    ],
    ids=["magnet", "B-H", "density", "idle", "solid", "ring", "driven ring", "open ring"],
)
def test_each_kind_of_region_agrees_as_far_as_its_mesh_goes(solved, sketch, quantities):
    path = solved(sketch, 0.2).path
    found = check_femm_solution(path, tol=0.03)
    assert [row.quantity for row in found] == quantities
    assert {row.verdict for row in found} == {"agree"}
    assert check_femm_solution(path, 1e-5, tol=1e-4).verdict == "disagree"


@pytest.mark.parametrize("frequency", [None, 50])
def test_a_model_that_we_exported_is_judged_with_its_turns(solved, tmp_path, frequency):
    coils = [Coil(1, 2, 0.5, 1.5, turns=10), Coil(1, 2, -1.5, -0.5, turns=-7, current=-2)]
    save_femm(coils, tmp_path / "m.fem", frequency=frequency)
    text = (tmp_path / "m.fem").read_text()
    radius = float(re.search(r"\[extRi\] *= *(\S+)", text)[1])
    found = check_femm_solution(solved(text, 0.2, (radius,)).path, tol=0.02)
    assert [row.verdict for row in found] == ["agree"] * (2 if frequency else 3)


def test_a_model_without_current_has_nothing_to_disagree_on(solved):
    sketch = walled()
    sketch.lists["Circuit"][0]["TotalAmps_re"] = 0
    found = check_femm_solution(solved(sketch, 1).path)
    assert [(row.value, row.fem) for row in found] == [(0, 0)] * 2
    assert found.report().verdict != "disagree"


def test_stranded_wire_is_in_femms_value_but_not_in_its_error(solved):
    plain = check_femm_solution(solved(walled(), 0.3).path)[0]
    wire = {"LamType": 3, "NStrands": 1, "WireD": 30, "Sigma": 58}
    row = check_femm_solution(solved(walled(**wire), 0.3).path)[0]
    assert row.difference == pytest.approx(plain.difference)
    assert row.value - row.strands == pytest.approx(plain.value)
    # Rosa's correction for round wire on a square lattice, with its pitch and diameter.
    rosa = 2 * MU0 * 1.5 * 100 * (math.log(math.sqrt(2 / 100) / 0.03) + 0.155)
    assert row.strands == pytest.approx(rosa, rel=0.05)


def test_a_loss_that_is_mostly_femms_model_of_strands_is_not_confirmed(solved):
    wire = {"LamType": 3, "NStrands": 1, "WireD": 100, "Sigma": 58}
    thick, thin = (
        check_femm_solution(solved(walled(frequency=f, **wire), 0.2).path)[0] for f in (10, 0.01)
    )
    assert thin.verdict == "agree"
    assert thick.verdict != "agree"


def test_the_example_is_what_its_solver_writes(tmp_path):
    fresh = integrals(write_example(tmp_path / "example").path).flux_linkage("coil").shown
    assert integrals(EXAMPLE.with_suffix(".ans")).flux_linkage("coil").shown == pytest.approx(
        fresh, rel=0.02
    )
    assert (tmp_path / "example.fem").read_text() == EXAMPLE.with_suffix(".fem").read_text()


def test_the_command_gives_the_rows_of_against_and_draws_the_mesh(cli, tmp_path):
    ran = cli("compare", EXAMPLE.with_suffix(".ans"), "--json", "--out", "out")
    assert ran.status == 1
    row = ran.json["rows"][0]
    assert row["value"] == ran.json["femm"]["circuits"]["coil"]["flux_linkage"] < row["lower"]
    assert (tmp_path / "out/femm-mesh.png").stat().st_size > 10_000
    assert cli("compare", EXAMPLE.with_suffix(".ans"), "--tol", "0.2").status == 0
    refused = cli("compare", EXAMPLE.with_suffix(".ans"), "--frequency", "50")
    assert (refused.status, "solved it at" in refused.stderr) == (2, True)


def test_a_damaged_solution_gives_numbers_or_an_input_error(solved, tmp_path):
    data = solved(coil_in(), 5).path.read_bytes()
    junk = st.sampled_from([b"", b"-", b" nan ", b"e40", b"\n", b"9" * 12, b".", b"0", b"1"])

    @settings(max_examples=150)
    @given(st.integers(data.index(b"[Solution]"), len(data)), junk, st.integers(0, 2))
    def damage(place, junk, how):
        rest = (b"", data[place:], data[place + len(junk) :])[how]
        (tmp_path / "m.ans").write_bytes(data[:place] + junk + rest)
        try:
            stored = integrals(tmp_path / "m.ans")
        except InputError:
            return
        assert np.isfinite([stored.flux_linkage("P").shown, stored.energies[0].shown]).all()

    damage()
