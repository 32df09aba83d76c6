"""The shorter way for one winding gives what the general way does."""

import numpy as np
import pytest

from benchmarks.grid_accuracy import random_part
from fem.grid import single
from fem.grid.design import design_grid
from fem.grid.kronecker import energy_bounds
from fem.grid.windings import Windings


@pytest.mark.parametrize("kind", ["thick", "full", "sheet", "disk", "full-disk", "magnet"])
def test_both_ways_agree_to_rounding(kind, monkeypatch):
    rng, cases = np.random.default_rng(len(kind)), []
    for order in (None, None, None, None, None, None, 1, 2, 14, 24):
        winding = Windings.of([random_part(rng, kind, 1, 0, 10 ** rng.uniform(-2, 2))])
        grid = design_grid(winding, 10 ** -rng.uniform(1, min(3 * (order or 4), 13)), order)
        if single.suits(grid, winding):
            cases.append((grid, winding, energy_bounds(grid, winding, 1e-6)))
    assert len(cases) > 6
    monkeypatch.setattr(single, "suits", lambda *_: False)
    for grid, winding, bounds in cases:
        assert np.array(bounds) / energy_bounds(grid, winding, 1e-6) == pytest.approx(1, abs=1e-14)
