"""A result is true only when it agrees, so that a user's `assert` can fail."""

from dataclasses import replace

import pytest

import analytic
import compare
from coils import Coil

COIL = Coil(1, 2, 0, 1, name="c")
L = analytic.self_inductance(COIL)


@pytest.mark.parametrize(("factor", "is_true"), [(1, True), (1.5, False)])
def test_results_of_other_codes(tmp_path, factor, is_true):
    (path := tmp_path / "theirs.csv").write_text(f"part,inductance\nc,{factor * L:.8e}\n")
    assert bool(compare.check_results(COIL, path)) is is_true


@pytest.mark.parametrize(("factor", "is_true"), [(1, True), (1.5, False)])
def test_a_table_of_meshes(factor, is_true):
    sizes = [0.08, 0.04, 0.02, 0.01, 0.005]
    table = {"h": sizes, "value": [factor * L * (1 - h**2) for h in sizes]}
    assert bool(compare.converge(COIL, table=table)) is is_true
    assert not compare.converge(table=table)  # without a system nothing is judged


@pytest.mark.parametrize("verdict", ["disagree", "inconclusive", "not_applicable"])
def test_a_cross_check(verdict):
    result = compare.cross_check(COIL, 1e-4)
    assert result
    assert not replace(result, rows=tuple(replace(row, verdict=verdict) for row in result))
