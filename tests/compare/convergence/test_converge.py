from pathlib import Path

import pytest

import analytic
from coils import Body, Coil, InputError, Notice
from compare import converge
from tests.reference_cases import EDDY, IRON, soft_curve

COIL = Coil(0.1, 0.2, 0, 0.1, turns=100, name="a")
PAIR = [COIL, Coil.solenoid(0.15, 0.15, 0.3, turns=50, current=-2, name="b")]


@pytest.mark.parametrize(
    ("refine", "degree", "order"),
    [("graded", 1, 2), ("uniform", 1, 2), ("uniform", 2, 4), ("boundary", None, 3)],
)
def test_the_grid_shows_its_theoretical_orders(refine, degree, order):
    study = converge(COIL, refine, order=degree)
    assert (study.verdict, study.status) == ("agree", "asymptotic")
    assert study.order == pytest.approx(order, rel=0.1)
    assert abs(study.richardson / study.reference - 1) < abs(study.levels[-1].error) / 4
    assert all(level.estimate_ratio >= 1 and level.seconds > 0 for level in study.levels)


def test_adaptive_refinement_needs_fewer_unknowns():
    adaptive, uniform = (
        converge(COIL, how, order=1, levels=5).levels for how in ("adaptive", "uniform")
    )
    assert adaptive[-1].dofs < uniform[2].dofs
    assert abs(adaptive[-1].error) < abs(uniform[1].error)


def test_an_order_that_the_elements_cannot_have_is_a_transient():
    study = converge(Coil.disk(0.1, 0.2), "adaptive", order=2, levels=5)
    assert (study.status, study.order) == ("pre_asymptotic", None)


def test_raising_the_degree_converges_exponentially_and_then_stalls_on_rounding():
    assert "exponentially" in str(converge(COIL, "order"))
    study = converge(COIL, "p", levels=13)
    assert (study.verdict, study.status) == ("agree", "stalled_on_rounding")
    assert [level.order for level in study.levels] == [None] * 13


def test_moving_the_boundary_of_a_coarse_mesh_stalls():
    study = converge(COIL, "boundary", order=1, levels=6, tol=1e-6)
    assert (study.verdict, study.status) == ("inconclusive", "stalled_on_truncation")


def test_a_sequence_that_ends_early_says_so():
    with pytest.warns(Notice, match="refine no further"):
        converge(Coil.solenoid(1, 0, 1), "order", order=14, levels=40)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"part": ["a", "b"]},
        {"quantity": "axial-force", "part": "b"},
        {"quantity": "radial_force", "part": 0},
        {"quantity": "axial_compression", "part": "a"},
        {"quantity": "Br", "at": (0.05, 0.12)},
        {"at": (0, 0.05)},
        {"quantity": "flux", "at": (0.05, 0.12)},
    ],
)
def test_every_quantity_reaches_its_closed_form(options):
    assert converge(PAIR, "order", order=4, levels=3, tol=1e-4, **options).verdict == "agree"


def test_a_closed_form_outside_the_bounds_disagrees(monkeypatch):
    wrong = analytic.inductance_matrix(COIL) * (1 - 1e-5)
    monkeypatch.setattr(analytic.Evaluation, "inductance", wrong)
    study = converge(COIL, "order")
    assert (study.verdict, study.bounds_hold) == ("disagree", False)


def test_triangles():
    study = converge(COIL, "uniform", mesh="triangles", order=1, levels=5)
    assert (study.verdict, study.source) == ("agree", "triangles")
    assert study.order == pytest.approx(2, rel=0.15)


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [
        (None, {}, "give a system"),
        (COIL, {"refine": "gradd"}, "graded"),
        (COIL, {"quantity": "enrgy"}, "energy"),
        (COIL, {"levels": 2}, "three levels"),
        (COIL, {"levels": 10**6}, "too many"),
        (COIL, {"tol": -1}, "between 0 and 1"),
        (COIL, {"quantity": "bz"}, "a point"),
        (COIL, {"quantity": "axial_force"}, "is zero"),
        (COIL, {"quantity": "br", "at": (0.3, 0.05)}, "is zero"),
        (COIL, {"table": "t.csv", "order": 2}, "its own meshes"),
        (COIL, {"column": "L"}, "table"),
        (Coil.loop(1), {}, "infinite"),
        (PAIR, {"quantity": "inductance"}, "say whose"),
        (PAIR, {"quantity": "mutual_inductance", "part": "a"}, "two parts"),
        (PAIR, {"part": "c"}, "no part, circuit or group is named"),
        (PAIR, {"quantity": "energy", "part": "a"}, "takes no part"),
    ],
)
def test_bad_requests_are_refused(parts, options, message):
    with pytest.raises(InputError, match=message):
        converge(parts, **options)


@pytest.fixture
def system(cli):
    Path("coil.csv").write_text("name,r_inner,r_outer,z_min,z_max,turns\na,100,200,0,100,100\n")
    return ["coil.csv", "--length-unit", "mm"]


def test_the_command_writes_json_and_a_report(cli, system):
    outcome = cli("converge", *system, "--order=1", "--at=0,50", "--json", "--out=out")
    assert outcome.status == 0
    assert outcome.json["reference"] == pytest.approx(analytic.flux_density(COIL, 0, 0.05)[1])
    assert len(outcome.json["rows"]) == 5
    assert Path("out/convergence.svg").exists()


@pytest.mark.parametrize(
    ("factors", "status", "words"),
    [
        ((0.992, 0.998, 0.9995), 0, "order 2.00"),
        ((0.84, 0.96, 0.99), 3, "the limit is itself uncertain"),
        ((0.74, 0.86, 0.89), 1, "stalled on truncation"),
        ((0.84, 1.04, 0.99), 3, "oscillates"),
    ],
)
def test_the_command_judges_a_table(cli, system, factors, status, words):
    exact = analytic.self_inductance(COIL)
    rows = [f"{h},{exact * factor!r}" for h, factor in zip((4, 2, 1), factors, strict=True)]
    Path("femm.csv").write_text("\n".join(["h,L", *rows]))
    outcome = cli("converge", *system, "--table", "femm.csv")
    assert outcome.status == status
    assert words in " ".join(outcome.stdout.split())
    assert ("Richardson" in outcome.stdout) == ("order 2.00" in outcome.stdout)


def test_iron_is_followed_between_its_bounds():
    rod = IRON["ferrite rod"]
    study = converge(rod["parts"], "order", tol=2e-2)
    assert (study.verdict, study.method) == ("agree", "surface currents")
    assert all(x.bounds[0] < rod["inductance"][0][0] < x.bounds[1] for x in study.levels)


@pytest.mark.survey
def test_without_a_second_method_the_reference_is_a_finer_solve():
    core = Body(0, 0.01, -0.03, 0.03, soft_curve(1.9, 800, points=60))
    study = converge([Coil(0.012, 0.02, -0.02, 0.02, 500, 40), core], "order", tol=1e-2)
    assert (study.verdict, study.quantity) == ("agree", "the coenergy")
    assert "no second method" in study.report().sections[0].text[0]


def test_a_circuit_is_followed_by_its_name():
    parts = [Coil(1, 2, z, z + 1, turns, circuit="P") for z, turns in ((0, 3), (2, -4))]
    study = converge(parts, "order", part="P")
    assert study.verdict == "agree"
    assert study.reference == pytest.approx(analytic.inductance_matrix(parts).sum())


def test_a_field_has_the_solvers_estimate():
    study = converge(COIL, "order", at=(0.05, 0.12), levels=4)
    assert all(level.estimate_ratio >= 1 for level in study.levels)


def test_several_frequencies():
    plate = EDDY["coil over an endless aluminium plate"]
    result = converge(plate["parts"], "order", order=2, levels=3, frequency=[100, 900])
    report = result.report()
    assert (result.verdict, report.figures[0].key) == ("agree", "frequency")
    assert report.data["rows"][-1]["value"] == pytest.approx(complex(*plate["impedance"]), rel=1e-4)
