"""The co-energy, flux linkages and inductances of a saturated state.

For any B and any H that obey Gauss's and Ampère's laws, the co-energy lies between
∫ J·A dV − ∫∫ H dB dV and ∫∫ B dH dV. The difference is nowhere negative, and shows where to refine.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem.circuit_values import weighted_sums
from fem.interface import Array, Estimate
from fem.triangles.force_errors import norm_product
from fem.triangles.goal import Goal
from fem.triangles.inductance import CELLWISE_SAFETY, MatrixBounds, inductances, unit_errors
from fem.triangles.level import State, UnitFields
from fem.triangles.matter import LinearLaw, ratio
from fem.triangles.samples import Samples

# A flux linkage that all but vanishes is judged against this share of what it could be.
_LEAST_LINKAGE = 1e-2


@dataclass(frozen=True, eq=False)
class Saturated(Goal):
    """The co-energy, the flux linkage of each part that has a source, and last the energy."""

    is_bound: bool  # of the co-energy
    selection: Array  # (parts, parts with a source)

    @property
    def coenergy(self) -> Estimate:
        return Estimate(self.value[0], self.error[0], self.is_bound)

    @property
    def linkage(self) -> Estimate:
        return Estimate(
            weighted_sums(self.selection, self.value[1:-1]), self.selection @ self.error[1:-1]
        )

    @property
    def linkage_accuracy(self) -> float:
        """The largest relative error of a flux linkage."""
        return float(ratio(self.error, self.scale, 0)[1:-1].max())


def coenergy(state: State, is_rough: bool = False) -> Goal:
    """The co-energy alone. If it `is_rough`, the quadrature's error is not measured."""
    problem, field = state.problem, state.field
    stored, gaps, unsure = _integrals(state, is_rough)
    lower = problem.currents[problem.driven] @ problem.loads @ field.u - stored
    # On a given mesh the value is that mesh's own, which is the lower bound.
    share = 1.0 if problem.layout.is_given else 0.5
    cells, own = share * gaps + unsure, (field.u[None], field.currents[None])
    floor = 1e-13 * abs(lower) + problem.misfit.errors(*own, *own).item() / 2
    value = lower + (1 - share) * gaps.sum()
    arrays = np.array([[value], [cells.sum()], [floor], [abs(lower)]])
    return Goal(arrays[0], arrays[1], arrays[2], arrays[3], lambda weights: weights[0] * cells)


def saturated(state: State, is_rough: bool = False) -> Saturated:
    problem, field, level = state.problem, state.field, state.level
    currents, loop = problem.currents[problem.driven], problem.is_loop[problem.driven]
    linkage, unit = problem.loads @ field.u, np.eye(len(problem.parts))[problem.driven]
    misfits = problem.misfit.errors(level.u, unit, field.u[None], field.currents[None])[:, 0]
    bounds = coenergy(state, is_rough)
    shares, lower = [bounds.indicator(np.ones(1))], bounds.scale[0]

    for adjoint, missed, is_loop in zip(level.u, unit_errors(level).T, loop, strict=True):
        product = norm_product(missed, field.errors)
        if is_loop or field.has_loop:
            product = CELLWISE_SAFETY * missed * field.errors
        shares.append(product + state.nonlinear_errors(adjoint))
    floors = 2 * abs(level.u @ field.residual) + 1e-13 * abs(linkage) + misfits
    possible = np.sqrt(2 * abs(lower * level.own_inductances[problem.driven]))
    scales = np.maximum(abs(linkage), _LEAST_LINKAGE * possible)

    # The energy is Σ I·λ less the co-energy, which in a saturated core is far larger.
    mixing = np.vstack([np.eye(1 + len(currents)), np.append(-1, currents)])
    value = mixing @ np.append(bounds.value, linkage)
    scale = np.concatenate([[lower], scales, [max(abs(value[-1]), lower / 2)]])
    value[np.concatenate([[field.has_loop], loop & (currents != 0), [field.has_loop]])] = np.inf
    cells = abs(mixing) @ shares
    return Saturated(
        value,
        cells.sum(axis=1),
        abs(mixing) @ np.append(bounds.floor, floors),
        scale,
        lambda weights: weights @ cells,
        is_bound=problem.is_exact and not field.has_loop,
        selection=unit.T,
    )


def frozen_inductances(state: State, incremental: bool, relative_error: float) -> MatrixBounds:
    """In the linear medium that has the state's dH/dB, or else its H/B.

    That medium has an error of its own. The one from the other potential tells its size, and so
    does the `relative_error` of the flux linkages.
    """
    problem, matter = state.problem, state.problem.matter
    at, law = (
        problem.space.samples(matter.saturable),
        matter.tangent if incremental else matter.secant,
    )
    ours = law(matter.strength(state.field.flux_density(at), at.cells))
    level = state.level if incremental else UnitFields(problem, ours)
    goal, shift = inductances(level), _shift(level, law(state.field.strength(at)), at)
    floor = goal.floor + relative_error * goal.scale
    floor[np.ix_(problem.driven, problem.driven)] += 2 * abs(shift)
    return replace(goal, floor=floor, is_bound=np.zeros_like(goal.is_bound))


def _shift(level: UnitFields, other: LinearLaw, at: Samples) -> Array:
    """The change of the inductances, to first order, in the `other` medium."""
    b = at.flux_density(level.u)
    change = (other.times(b, at) - level.reluctivity.times(b, at)) * at.volumes
    return np.einsum("ikcq,ilcq->kl", b, change, optimize=True)


def _integrals(state: State, is_rough: bool) -> tuple[float, Array, Array]:
    """∫∫ H dB dV; and for each cell the gap between the bounds, and what quadrature leaves open.

    A curve is only piecewise smooth, so three rules are compared in the iron.
    """
    problem, space = state.problem, state.problem.space
    stored, unsure = np.zeros((2, len(problem.mesh)))
    gaps = state.field.errors**2 / 2
    usual = _cell_integrals(state, space.everywhere)
    stored[:] = usual[0]
    if is_rough:
        return float(stored.sum()), gaps, unsure
    uneven = space.curved.copy()
    uneven[problem.matter.saturable] = True
    for cells in space.batches(np.flatnonzero(uneven), 8):
        finer, finest = (
            _cell_integrals(state, space.samples(cells, points=space.points + more))
            for more in (2, 5)
        )
        unsure[cells] = 2 * abs(np.array([usual[:, cells], finer]) - finest).sum(axis=1).max(axis=0)
        stored[cells] = finest[0]
        saturable = np.isin(cells, problem.matter.saturable)
        gaps[cells[saturable]] = abs(finest[1, saturable])
    return float(stored.sum()), gaps, unsure


def _cell_integrals(state: State, at: Samples) -> Array:
    matter, b, h = state.problem.matter, state.field.flux_density(at), state.field.strength(at)
    stored = matter.energy_density(b, at.cells)
    gap = stored + matter.coenergy_density(h, at.cells) - (b * h).sum(axis=0)
    return (np.array([stored, gap]) * at.volumes).sum(axis=2)
