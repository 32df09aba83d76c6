"""Newton's method for both principles where the iron has a B-H curve.

A rising curve makes either functional convex, so a search along each step cannot go astray.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.interface import Array
from fem.triangles.elements import cell_rule, orthonormal
from fem.triangles.level import State, UnitFields
from fem.triangles.matter import LinearLaw
from fem.triangles.points import CellField
from fem.triangles.principles import Minimizer, Principle
from fem.triangles.problem import FieldPair, MeshAndOrder, Problem

_MOST_STEPS, _SEARCH_STEPS = 120, 25
# The factors serve for another step while each divides the energy still to gain by this.
_CHORD_GAIN = 50
# A first guess comes from this degree, whose steps are cheap.
_COARSE_ORDER = 2


class States:
    """Solves one system on layout after layout, each time from the field found before."""

    def __init__(self, rtol: float, guess: CellField | None = None) -> None:
        self._tolerance, self.guess = min(max((rtol / 10) ** 2, 1e-22), 1e-10), guess

    def __call__(self, layout: MeshAndOrder) -> State:
        problem = Problem(layout)
        if not (len(problem.matter.saturable) and problem.currents.any()):
            level = UnitFields(problem)
            return State(level, level.field(problem.currents))
        if self.guess is None and layout.order > _COARSE_ORDER:
            coarse = Problem(MeshAndOrder(layout.mesh, _COARSE_ORDER))
            self.guess = CellField.of(coarse.space, self._vector_potential(coarse, 1e-4)[0])
        u, settled = self._vector_potential(problem, self._tolerance)
        self.guess = CellField.of(problem.space, u)

        matter, at = problem.matter, problem.dual_space.everywhere
        h = matter.strength(problem.space.everywhere.flux_density(u), at.cells)
        law = _Law(
            lambda h: matter.flux_density(h, at.cells),
            lambda h, _: matter.tangent(h[:, matter.saturable]).inverse,
        )
        lifted = at.physical(problem.lifting.slopes(problem.currents[problem.driven], at))
        no_load = np.zeros(problem.dual.size)
        psi, also = _minimum(problem.dual, law, no_load, lifted, h, self._tolerance)
        level = UnitFields(problem, matter.tangent(h[:, matter.saturable]))
        return State(level, FieldPair(problem, u, psi, problem.currents), settled and also)

    def _vector_potential(self, problem: Problem, tolerance: float) -> tuple[Array, bool]:
        matter, at = problem.matter, problem.space.everywhere
        guess = np.zeros(at.position.shape)
        if self.guess is not None:
            guess[:, matter.saturable] = _transferred(self.guess, problem)
        law = _Law(
            lambda b: matter.strength(b, at.cells),
            lambda _, h: matter.tangent(h[:, matter.saturable]),
        )
        load = problem.currents[problem.driven] @ problem.loads
        return _minimum(problem.primal, law, load, 0 * guess, guess, tolerance)


@dataclass(frozen=True)
class _Law:
    """H of B, or B of H, at all quadrature points."""

    response: Callable[[Array], Array]
    tangent: Callable[[Array, Array], LinearLaw]  # from the field and its response


def _minimum(
    principle: Principle, law: _Law, load: Array, offset: Array, guess: Array, tolerance: float
) -> tuple[Array, bool]:
    """The unknowns, and whether they settled. The field is `offset` plus theirs.

    The first step takes the tangent at the field `guess`, which need not belong to any unknowns.
    """
    at = principle.space.everywhere

    def residual(response: Array) -> Array:
        return load - principle.load(response * at.volumes, at)

    medium = law.tangent(guess, response := law.response(guess))
    solve = Minimizer(principle, medium)
    x = solve.direct(residual(response + medium.times(offset - guess, at)))
    field = offset + principle.field(x, at)
    response, last, idle = law.response(field), np.inf, 0
    for _ in range(_MOST_STEPS):
        left, energy = residual(response), np.vdot(field * at.volumes, response)
        gain = float((step := solve.direct(left)) @ left)
        if abs(gain) <= tolerance * energy:
            return x + step, True
        if gain > last / _CHORD_GAIN or gain > 1e-3 * energy:
            solve = Minimizer(principle, law.tangent(field, response))
            gain = float((step := solve.direct(left)) @ left)
        idle += bool(last / 2 < gain < 1e-13 * energy)
        if idle == 2:  # only rounding is left
            return x, True
        change = principle.field(step, at)
        length, response = _searched(law, field, response, change, at.volumes, gain)
        x, field, last = x + length * step, field + length * change, gain
    return x, False


def _searched(
    law: _Law, field: Array, response: Array, change: Array, volumes: Array, gain: float
) -> tuple[float, Array]:
    """The length of step at which the functional's slope, −`gain` at first, has all but vanished;
    and the response there."""
    low, high, length, weighted = (0.0, -gain), None, 1.0, change * volumes
    for _ in range(_SEARCH_STEPS):
        there = law.response(field + length * change)
        slope = np.vdot(there - response, weighted) - gain
        if abs(slope) <= 0.2 * abs(gain):
            break
        low, high = ((length, slope), high) if slope < 0 else (low, (length, slope))
        if high is None:
            length *= 2
        else:
            share = min(max(low[1] / (low[1] - high[1]), 0.25), 0.75)
            length = low[0] + share * (high[0] - low[0])
    else:
        there = law.response(field + length * change)
    return length, there


def _transferred(field: CellField, problem: Problem) -> Array:
    """B at the quadrature points of the saturable cells, by way of a few points in each."""
    space, count = problem.space, min(4, problem.space.degree + 1)
    (nodes, weights), cells = cell_rule(count), problem.matter.saturable
    position = space.mesh.map(cells, nodes)[0]
    b = np.nan_to_num(field.flux_density(*position.reshape(2, -1))).reshape(position.shape)
    return b * weights @ orthonormal(count - 1, nodes).T @ orthonormal(count - 1, space.nodes)
