import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coils import InputError, Notice
from coils.limits import MAX_SWEEP_CASES
from compare.sweeping.definition import define
from tests.compare.sweeping.support import SHEETS_TOML, sheets


def points(family, ranges, **more):
    study, _ = define({"family": family, "methods": "analytic", "ranges": ranges, **more})
    return [point for _, point in study.points()]


def column(rows, name):
    return [row[name] for row in rows]


def test_the_four_kinds_of_range():
    def heights(form, **more):
        return column(points("sheet", {"height": form}, **more), "height")

    assert heights({"linear": [0.1, 0.5], "count": 5}) == [0.1, 0.2, 0.3, 0.4, 0.5]
    assert heights({"log": [0.01, 10], "count": 4}) == [0.01, 0.1, 1, 10]
    assert heights([3, 1, 2]) == heights(np.array([3, 1, 2, 1])) == [3, 1, 2]
    assert heights({"sobol": [1, 16]}, samples=4) == [1, 4, 8, 2]
    assert heights({"sobol": [1, 5], "scale": "linear"}, samples=4) == [1, 3, 4, 2]


def test_sobol_points_are_crossed_with_the_grid_whose_last_parameter_runs_fastest():
    ranges = {"turns": {"values": [1, 2]}, "height": [1, 2, 3], "width": {"sobol": [0.25, 1]}}
    rows = points("thick", ranges, samples=2)
    assert [(row["width"], row["height"], row["turns"]) for row in rows] == [
        (width, height, turns) for width in (0.25, 0.5) for height in (1, 2, 3) for turns in (1, 2)
    ]


def test_sobol_points_run_on_across_blocks():
    heights = column(points("sheet", {"height": {"sobol": [1, 2]}}, samples=2500), "height")
    assert len(set(heights)) == 2500


def test_with_no_ranges_the_family_is_sampled():
    study, _ = define({"family": "thick", "methods": ["analytic"]})
    assert (study.varied, study.total) == (["width", "height"], 64)


def test_a_whole_parameter_stays_whole():
    assert column(points("round-wire", {"turns": {"log": [1, 9], "count": 8}}), "turns") == [
        1, 2, 3, 4, 5, 7, 9,
    ]  # fmt: skip
    sampled = column(points("round-wire", {"turns": {"sobol": [1, 9]}}), "turns")
    assert set(sampled) == set(range(1, 10))


def test_a_size_may_carry_a_unit():
    assert column(points("sheet", {"size": "50 mm"}), "size") == [0.05]


def test_two_listed_values_get_a_notice_since_they_look_like_a_range():
    with pytest.warns(Notice, match="just the two values"):
        assert len(points("sheet", {"height": [1, 10]})) == 2


def test_the_reference_is_finer_than_the_tolerance_and_than_any_fem_method():
    fem = {"name": "fem", "rtol": 1e-7}
    assert define(sheets(tol=1e-4))[0].rtol == 1e-6
    assert define(sheets(methods=[fem]))[0].rtol == 1e-9


def height(form):
    return {"ranges": {"height": form}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"famly": "thick"}, "unknown key 'famly'; did you mean 'family'"),
        ({"family": "shet"}, "family: unknown family 'shet'; did you mean 'sheet'"),
        ({"family": 3}, "family: 3 is not a name"),
        ({"quantity": "axial_force"}, "quantity: .* 'sheet-pair'"),
        ({"tol": "1%"}, "tol: '1%' is not a number"),
        ({"tol": 1}, "tol: must be between 0 and 1"),
        ({"rtol": float("nan")}, "rtol: nan is not a finite"),
        ({"reference": "femm"}, "reference: .*did you mean 'fem'"),
        ({"samples": 10}, "samples: .*no range"),
        ({"methods": []}, "methods: none given.*lundin-handbook"),
        ({"methods": ["lundin-handbok"]}, "entry 1: .*did you mean 'lundin-handbook'"),
        ({"methods": ["fem", "analytical"]}, "entry 2: .*did you mean 'analytic'"),
        ({"methods": ["wheeler-spiral"]}, "for disk, but .*family is sheet"),
        ({"methods": ["fem", "FEM"]}, "listed twice"),
        ({"methods": ["analytic"]}, "cannot judge"),
        ({"methods": [{"rtol": 0.1}]}, "needs a name"),
        ({"methods": [{"name": "fem", "rtl": 0.1}]}, "did you mean 'rtol'"),
        ({"methods": [{"name": "fem", "mesh": "a.msh"}]}, "mesh: must be 'grid' or 'triangles'"),
        ({"methods": [{"name": "fem", "order": 99}]}, "entry 1: order = 99"),
        ({"methods": [lambda a, b: 0]}, "a and b could mean several things"),
        ({"ranges": {"hight": 1}}, "ranges.hight: .*did you mean 'height'"),
        ({"ranges": {"tol": 0.1}}, r"move its line above \[ranges\]"),
        ({"ranges": [1]}, "ranges: must be a table"),
        (height([]), "ranges.height: the list is empty"),
        (height(-1), "ranges.height: .*impossible"),
        (height(True), "true is not a number"),
        (height({"log": [1, 2]}), "say how many"),
        (height({"log": [1, 2], "count": 2.5}), "count: must be a whole number"),
        (height({"log": [2, 1], "count": 3}), "must be below"),
        (height({"log": [1, 2, 5]}), "not a pair of ends"),
        (height({"log": [1, 2], "linear": [1, 2], "count": 3}), "write a number"),
        (height({"sobol": [1, 2], "count": 3}), "`samples`"),
        (height({"lineal": [1, 2], "count": 3}), "did you mean 'linear'"),
        ({"family": "loop-pair", "ranges": {"distance": {"sobol": [0, 1]}}}, "cannot start at 0"),
    ],
)
def test_a_mistake_is_named(change, message):
    with pytest.raises(InputError, match=f"^study: .*{message}"):
        define(sheets(**change))


_WORDS = st.sampled_from(["name", "fem", "log", "sobol", "count", "values", "height", "size"])
_ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | _WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_WORDS, inner, max_size=3),
    max_leaves=6,
)


@pytest.mark.filterwarnings("ignore::coils.Notice")
@settings(max_examples=150)
@given(st.sampled_from([*sheets(), "title", "tol", "samples", "quantity", "height"]), _ANYTHING)
def test_any_value_gives_a_study_or_an_input_error(key, value):
    try:
        study, _ = define(sheets(**height(value) if key == "height" else {key: value}))
    except InputError:
        return
    assert next(study.points())[1]["height"] > 0


@pytest.mark.parametrize(
    "method", ['"bomb.py:f"', '"bomb:f"', '{ name = "bomb.py:f" }', '"bomb.py"']
)
def test_a_study_file_never_runs_code(cli, tmp_path, monkeypatch, method):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "bomb.py").write_text("open('ran', 'w').close()\nf = float\n")
    (tmp_path / "s.toml").write_text(SHEETS_TOML.replace('"lundin-handbook"', method))
    outcome = cli("sweep", "s.toml")
    assert outcome.status == 2
    assert "s.toml: methods, entry 1" in outcome.stderr
    assert "--method" in outcome.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bomb.py", "s.toml"]


def test_the_limit_itself_is_accepted():
    assert define(sheets(MAX_SWEEP_CASES))[0].total == MAX_SWEEP_CASES
    with pytest.raises(InputError, match="too many sweep cases"):
        define(sheets(MAX_SWEEP_CASES + 1))


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_a_study_past_the_limit_is_refused_under_a_memory_cap_before_the_solvers_load(tmp_path):
    (tmp_path / "s.toml").write_text(SHEETS_TOML.replace("count = 12", "count = 1e15"))
    program = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
from coilcheck.cli import main
print(main(["sweep", "s.toml"]), sorted({"fem", "analytic", "numba", "scipy"} & set(sys.modules)))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout == "2 []\n"
    assert "s.toml: too many sweep cases" in done.stderr
    assert not (tmp_path / "coilcheck-out").exists()
