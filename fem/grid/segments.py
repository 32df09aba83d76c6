"""The bounds for hundreds of windings, without solving along a whole axis for each.

An axis is cut into segments, and each source into its pieces in them. Pieces in one segment are
solved for on that segment alone. Everything to its left acts on it only through the load q that the
elimination passes to its first node. With u the response there, that adds q·u to a pair's
response, so all pairs in different segments come from one matrix product.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fem.grid.axis_problem import AxisProblem
from fem.grid.ladder import LadderNetwork, Profiles, Response
from fem.grid.shifts import Shifts
from fem.grid.windings import Windings
from fem.interface import Array
from meshes.grid import Grid

Indices = NDArray[np.intp]

_FEWEST_WINDINGS, _SEGMENT_PORTS = 30, 24
_BATCH_NUMBERS = 6_000_000


@dataclass(frozen=True)
class _Segment:
    first: int
    last: int
    members: Indices
    pieces: Profiles


class _SegmentedAxis:
    """Windings with the same extent along the axis share one profile."""

    def __init__(self, grid: Grid, windings: Windings, radial: bool) -> None:
        self.problem = AxisProblem(
            (grid, grid), windings, radial, windings.densities if radial else 1
        )
        spans = self.problem.spans
        keys = np.column_stack([spans.nodes, spans.bitter])
        _, distinct, self.profile = np.unique(keys, True, True, axis=0)
        self.profile, self.count = self.profile.ravel(), len(distinct)
        points, densities = self.problem.sources.points, self.problem.sources.densities
        self.segments = []
        for first in range(0, spans.ports, _SEGMENT_PORTS):
            last = min(first + _SEGMENT_PORTS, spans.ports)
            on_nodes, on_ports = points[distinct, first : last + 1], densities[distinct, first:last]
            on_nodes[:, -1] = 0  # that node is the next segment's first
            members = np.flatnonzero(on_nodes.any(axis=1) | on_ports.any(axis=(1, 2)))
            pieces = Profiles(on_nodes[members], on_ports[members])
            self.segments.append(_Segment(first, last, members, pieces))
        self.pairs = sum(len(segment.members) ** 2 for segment in self.segments)


class _Responses:
    """The real parts of the responses of all pairs along one axis, made for one shift at a time."""

    def __init__(self, axis: _SegmentedAxis, ladder: LadderNetwork) -> None:
        shifts, self._axis = ladder.compliance.shape[1], axis
        # For each shift, rows of q and of the conjugate of u, as pairs of real numbers.
        passed, felt = np.zeros((2, shifts, axis.count, len(axis.segments)), complex)
        load, within, places = np.zeros((axis.count, shifts), complex), [], []
        for k, segment in enumerate(axis.segments):
            members, window = segment.members, ladder.window(segment.first, segment.last)
            passed[..., k] = load.T
            load *= window.transfer.prod(axis=0)
            if len(members):
                response = Response(window, segment.pieces)
                felt[:, members, k] = response.values[0].T.conj()
                load[members] += response.loads[-1]
                within.append(response.measure(segment.pieces).real.reshape(-1, shifts))
                places.append((members[:, None] * axis.count + members).ravel())
        self._passed, self._felt = passed.view(float), felt.view(float)
        self._within, self._places = np.vstack(within).T.copy(), np.concatenate(places)

    def __getitem__(self, shift: int) -> Array:
        """(windings, windings)"""
        passed, felt, profile = self._passed[shift], self._felt[shift], self._axis.profile
        matrix = np.hstack([passed, felt]) @ np.hstack([felt, passed]).T
        np.add.at(matrix.reshape(-1), self._places, self._within[shift])
        return matrix.take(profile, axis=1).take(profile, axis=0)


def mutual_energies(grid: Grid, windings: Windings, rule: Shifts) -> Array | None:
    """(windings, windings, 2): the lower and the upper energies, before the rule's error. It is
    None where this is no faster: for few windings, or long ones that overlap along an axis."""
    if len(windings) < _FEWEST_WINDINGS or windings.ring.any():
        return None
    axes = [_SegmentedAxis(grid, windings, radial) for radial in (True, False)]
    if max(axis.pairs for axis in axes) > 3 * len(windings) ** 2:
        return None
    total = np.zeros((2, len(windings), len(windings)))
    stored = sum(axis.pairs + 4 * axis.count * len(axis.segments) for axis in axes)
    for shifts in rule.batches(grid, most=_BATCH_NUMBERS // (2 * stored)):
        radial = _Responses(axes[0], axes[0].problem.ladder(shifts.radial))
        axial = _Responses(axes[1], axes[1].problem.ladder(shifts.axial))
        for k, weight in enumerate(np.tile(shifts.weights, 2)):
            product = radial[k]
            product *= axial[k]
            product *= weight
            total[k // len(shifts.weights)] += product
    return total.transpose(1, 2, 0)
