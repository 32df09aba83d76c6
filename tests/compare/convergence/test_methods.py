"""Studies that compare methods, and other solvers' studies in the degree or the distance."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytic
from coils import Body, Coil, InputError
from compare import converge
from compare.validation import third_opinion

COIL = Coil(0.1, 0.2, -0.05, 0.05, 100, name="coil")
OTHER = Coil(0.1, 0.15, 0.1, 0.15, 30, name="other")
L = analytic.self_inductance(COIL)
# From a study of this coil with another solver.
BY_DEGREE = [
    2.00872440e-3,
    2.52235950e-3,
    2.54573192e-3,
    2.54871488e-3,
    2.54901134e-3,
    2.54905610e-3,
]
BY_DISTANCE = [2.40469891e-3, 2.53133146e-3, 2.54654416e-3, 2.54842968e-3, 2.54866489e-3]


def table(tmp_path, heading, steps, values):
    rows = "".join(f"{step},{value:.8e}\n" for step, value in zip(steps, values, strict=True))
    (path := tmp_path / "study.csv").write_text(f"{heading},L [H]\n{rows}")
    return path


@pytest.mark.parametrize("heading", ["p", "order,dofs", "Polynomial degree"])
@pytest.mark.parametrize(("factor", "verdict"), [(1, "agree"), (1.03, "disagree")])
def test_a_table_in_the_degree(tmp_path, heading, factor, verdict):
    steps = [f"{p},{115 * p * p}" if "dofs" in heading else p for p in range(1, 7)]
    study = converge(COIL, table=table(tmp_path, heading, steps, [factor * x for x in BY_DEGREE]))
    assert (study.varied, study.verdict) == ("degree", verdict)
    assert [level.degree for level in study.levels] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("heading", ["boundary radius [m]", "Air box size [dm]", "domain size"])
@pytest.mark.parametrize(("factor", "verdict"), [(1, "agree"), (0.98, "disagree")])
def test_a_table_in_the_boundary_s_distance(tmp_path, heading, factor, verdict):
    path = table(tmp_path, heading, [0.4, 0.8, 1.6, 3.2, 6.4], [factor * x for x in BY_DISTANCE])
    study = converge(COIL, table=path)
    assert (study.varied, study.verdict) == ("boundary", verdict)
    assert study.order == (pytest.approx(3, abs=0.02) if factor == 1 else None)


@given(st.booleans(), st.floats(1.5, 3), st.floats(0.05, 0.4))
def test_the_law_that_made_a_sequence_in_the_degree_is_the_one_found(is_exponential, rate, size):
    degrees = range(1, 7)
    errors = [math.exp(-rate * p) if is_exponential else p ** (-2 * rate) for p in degrees]
    study = converge(table={"degree": degrees, "value": [1 - size * each for each in errors]})
    assert study.h_meaning == ("exp(−degree)" if is_exponential else "1/degree")
    assert study.richardson == pytest.approx(1, abs=1e-9)


def test_an_observed_order_is_no_degree_and_two_changes_at_once_are_refused(tmp_path):
    sizes, values = [0.4, 0.2, 0.1, 0.05], [L * (1 - 0.01 / 4**k) for k in range(4)]
    steps = [f"{h},{order}" for h, order in zip(sizes, (1, 1.8, 1.9, 2), strict=True)]
    assert converge(COIL, table=table(tmp_path, "h,order", steps, values)).varied == "mesh"
    with pytest.raises(InputError, match="no one law fits"):
        converge(COIL, table=table(tmp_path, "h,box size", [f"{h},{1 / h}" for h in sizes], values))


@pytest.mark.gmsh
def test_the_mesh_s_error_is_told_from_the_boundary_s(cli, tmp_path):
    (tmp_path / "c.csv").write_text("r_inner,r_outer,z_min,z_max\n0.1,0.2,-0.05,0.05\n")
    lists = "--order 1,2 --outer dirichlet,neumann --distance 4 --levels 3"
    outcome = cli("converge", "c.csv", *lists.split(), "--json")
    studies = outcome.json["studies"]
    labels = ["P1, dirichlet", "P1, neumann", "P2, dirichlet", "P2, neumann"]
    assert [study["label"] for study in studies] == labels
    for study in studies:
        last, is_tight = study["rows"][-1], study["settings"]["outer"] == "dirichlet"
        assert last["mesh_error"] + last["boundary_error"] == pytest.approx(last["error"])
        assert last["mesh_error"] < 0
        assert 1e-3 < last["boundary_error"] * (-1 if is_tight else 1) < 1e-2
        assert study["observed_order"] == pytest.approx(study["theoretical_order"], rel=0.12)
        assert (study["verdict"], "outer boundary alone" in study["note"]) == ("inconclusive", True)
    assert outcome.status == 3


@pytest.mark.gmsh
@pytest.mark.survey
def test_the_degree_and_the_distance_are_studied_too():
    by_degree = converge(COIL, "order", outer="kelvin", distance=2)
    assert (by_degree.verdict, [x.degree for x in by_degree.levels]) == ("agree", [1, 2, 3, 4])
    walls = converge(COIL, "boundary", outer=["dirichlet", "neumann"], order=3).studies
    assert [study.observed_order for study in walls] == pytest.approx([3, 3], abs=0.05)
    assert [study.verdict for study in walls] == ["agree", "agree"]


@pytest.mark.gmsh
@pytest.mark.survey
def test_force_routes_and_expressions_meet_the_formulas():
    routes = ["lorentz", "maxwell", "virtual-work"]
    options = {"outer": "kelvin", "distance": 2, "levels": 3}
    result = converge([COIL, OTHER], quantity="Fz(other)", order=3, force_route=routes, **options)
    assert [study.settings["force_route"] for study in result.studies] == routes
    assert len({study.levels[-1].value for study in result.studies}) == 3
    assert max(abs(study.levels[-1].error) for study in result.studies) < 1e-3
    ball = Body.sphere(0.06, 0, 20)
    assert converge([COIL, ball], quantity="L(coil) / air(L(coil))", order=3, **options)


def test_the_tuned_solver_takes_a_list_of_orders():
    result = converge(COIL, order=[1, 2], levels=4)
    assert [round(study.observed_order) for study in result.studies] == [2, 4]
    assert len(result.report().figures[0].panels) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "tuned", "unknown": "A"}, "only --solver textbook takes --unknown"),
        ({"outer": "dirichelt"}, "did you mean 'dirichlet'"),
        ({"solver": "textbook", "order": "1,5"}, "degrees 1 to 4"),
        ({"order": "1,x"}, "whole number"),
        ({"order": []}, "empty list"),
        ({"distance": range(2, 30), "unknown": "A,rA"}, "48"),
        ({"force_route": "maxwell"}, "needs a force"),
        ({"solver": "textbook", "refine": "adaptive"}, "not adaptive"),
        ({"solver": "textbook", "quantity": "Fr(coil)"}, "gives no radial force"),
        ({"solver": "textbook", "frequency": 50}, "frequency"),
        ({"solver": "textbook", "levels": 30}, "refine = "),
    ],
)
def test_what_cannot_be_studied_is_refused_before_any_work(options, message):
    with pytest.raises(InputError, match=message):
        converge(COIL, **options, progress=lambda *_: pytest.fail("it began"))


@pytest.mark.gmsh
@pytest.mark.survey
def test_the_third_opinion_can_fail(monkeypatch):
    assert {each.verdict for each in third_opinion.third_opinions()} == {"agree"}
    monkeypatch.setattr(third_opinion, "_SYSTEMS", {"coarse": ([COIL], 1, "A", 0)})
    assert [each.verdict for each in third_opinion.third_opinions()] == ["disagree"]
