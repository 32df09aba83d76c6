"""Sequences of grids for convergence studies. Each changes one thing and holds the rest."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, islice, takewhile

import numpy as np

from coils import Part
from fem.grid.design import MAX_ORDER, Budget, build_grid, design_grid, far_margins, feature_sizes
from fem.grid.indicator import cell_errors
from fem.grid.solver import solve_on
from fem.grid.windings import Windings
from fem.solution import Solution
from meshes.grid import Grid

_H_ORDER = 2
# What a sequence holds fixed is made good to this, so that it does not stall the sequence.
_HELD = 1e-13
_MARKED_SHARE = 0.8


def refinements(
    parts: tuple[Part, ...], refine: str, order: int | None, levels: int
) -> Iterator[Solution]:
    """The grid's share of `fem.refinements`. It ends early at the largest grid allowed."""
    windings = Windings.of(parts)
    for grid in takewhile(Budget().admits, islice(_SEQUENCES[refine](windings, order), levels)):
        yield solve_on(parts, windings, grid)


def _coarse_grid(windings: Windings, order: int | None) -> Grid:
    """A few cells on each winding, and cells that double from there to a distant boundary."""
    cores, margins = feature_sizes(windings), far_margins(windings.extent, _HELD)
    return build_grid(windings, order or _H_ORDER, 2.0, cores, margins)


def _uniform(windings: Windings, order: int | None) -> Iterator[Grid]:
    grid = _coarse_grid(windings, order)
    while True:
        yield grid
        grid = grid.bisected()


def _graded(windings: Windings, order: int | None) -> Iterator[Grid]:
    """Cells shrink by half, and at the edges by as much more as keeps the element's full order."""
    order, margins = order or _H_ORDER, far_margins(windings.extent, _HELD)
    for level in count():
        cores = feature_sizes(windings) * max(2.0 ** (-level * max(order - 1, 0)), _HELD)
        yield build_grid(windings, order, 3 ** (0.5**level), cores, margins)


def _adaptive(windings: Windings, order: int | None) -> Iterator[Grid]:
    """Bisect the rows and columns that account for most of the gap between the bounds."""
    grid = _coarse_grid(windings, order)
    while True:
        yield grid
        radial, axial = cell_errors(grid, windings)
        ranked = np.sort(np.concatenate([radial, axial]))[::-1]
        threshold = ranked[np.searchsorted(np.cumsum(ranked), _MARKED_SHARE * ranked.sum())]
        # The slack keeps cells that are equal by symmetry together.
        marked = (errors >= 0.999 * threshold for errors in (radial, axial))
        grid = Grid(
            grid.radial.bisected(next(marked)), grid.axial.bisected(next(marked)), grid.order
        )


def _order(windings: Windings, order: int | None) -> Iterator[Grid]:
    cores, margins = feature_sizes(windings) * _HELD**0.5, far_margins(windings.extent, _HELD)
    grid = build_grid(windings, 1, 3.0, cores, margins)
    return (replace(grid, order=degree) for degree in range(order or 1, MAX_ORDER + 1))


def _boundary(windings: Windings, order: int | None) -> Iterator[Grid]:
    """The distance from the system's centre to the boundary doubles."""
    for level in range(1, 60):
        distance = 2**level * windings.extent
        margins = distance - windings.r.max(), distance - np.ptp(windings.z) / 2
        yield design_grid(windings, _held_at(order), order, margins=margins)


def _held_at(order: int | None) -> float:
    """As near to `_HELD` as an order gets with a few hundred cells a decade."""
    return max(_HELD, 1e-4**order) if order else _HELD


_SEQUENCES: dict[str, Callable[[Windings, int | None], Iterator[Grid]]] = {
    "uniform": _uniform,
    "graded": _graded,
    "adaptive": _adaptive,
    "order": _order,
    "boundary": _boundary,
}
