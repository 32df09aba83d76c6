"""The faster ways for one winding and for very many give what the general way does."""

import numpy as np
import pytest

from benchmarks.grid_accuracy import random_part
from fem.grid import segments, single
from fem.grid.design import design_grid
from fem.grid.kronecker import energy_bounds
from fem.grid.shifts import shifts_for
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


def test_segments_agree_with_whole_axes(monkeypatch):
    rng = np.random.default_rng(0)
    kinds = rng.choice(["thick", "bitter", "sheet", "disk", "magnet", "full"], 30)
    parts = [random_part(rng, str(kind), *rng.integers(1, 30, 2) / 8, 0.3) for kind in kinds]
    windings = Windings.of([*parts, parts[0].shifted(1e3)])
    grid = design_grid(windings, 1e-4, None)
    whole = np.array(energy_bounds(grid, windings, 1e-6))
    monkeypatch.setattr(segments, "_FEWEST_WINDINGS", 2)
    monkeypatch.setattr(segments, "_SEGMENT_PORTS", 7)
    assert segments.mutual_energies(grid, windings, shifts_for(grid, 1e-2, True)) is not None
    roots = np.sqrt(whole[0].diagonal())
    assert (abs(energy_bounds(grid, windings, 1e-6) - whole) < 1e-14 * np.outer(roots, roots)).all()
