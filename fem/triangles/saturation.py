"""Newton's method for both principles where the iron has a B-H curve.

A rising curve makes either functional convex, so a search along each step cannot go astray.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fem.interface import Array
from fem.triangles.elements import cell_rule, orthonormal, rule_table
from fem.triangles.level import State, UnitFields
from fem.triangles.matter import LinearLaw
from fem.triangles.points import CellField
from fem.triangles.principles import Minimizer, Principle
from fem.triangles.problem import FieldPair, MeshAndOrder, Problem
from meshes.triangles.mesh import TriangleMesh

_MOST_STEPS, _SEARCH_STEPS = 120, 25
# The factors serve for another step while each divides the energy still to gain by this.
_CHORD_GAIN = 50
# The energy still to gain at the last step, as a share of rtol. What it leaves counts as error.
_UNFINISHED = 1e-3
# A first guess comes from this degree, whose steps are cheap.
_COARSE_ORDER = 2
_GUESS_POINTS = 6


class States:
    """Solves one system on layout after layout, each time from the field found before."""

    def __init__(self, rtol: float, guess: CellField | None = None) -> None:
        self._tolerance, self.guess = _UNFINISHED * min(rtol, 1e-4), guess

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
        level = UnitFields(problem, matter.tangent(h[:, matter.saturable]))
        lifted = at.physical(problem.lifting.slopes(problem.currents[problem.driven], at))
        no_load = np.zeros(problem.dual.size)
        psi, also = _minimum(problem.dual, law, no_load, lifted, h, self._tolerance, level.dual)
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
    principle: Principle,
    law: _Law,
    load: Array,
    offset: Array,
    guess: Array,
    tolerance: float,
    solve: Minimizer | None = None,
) -> tuple[Array, bool]:
    """The unknowns, and whether they settled. The field is `offset` plus theirs.

    The first step takes the tangent at the field `guess`, which need not belong to any unknowns.
    `solve` may hold the factors of that tangent already.
    """
    at = principle.space.everywhere

    def residual(response: Array) -> Array:
        return load - principle.load(response * at.volumes, at)

    medium = law.tangent(guess, response := law.response(guess))
    solve = solve or Minimizer(principle, medium)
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
    """B at the quadrature points of the saturable cells."""
    space, cells = problem.space, problem.matter.saturable
    known = {shape.tobytes(): cell for cell, shape in enumerate(_shapes(field.mesh))}
    before = np.array([known.get(shape.tobytes(), -1) for shape in _shapes(space.mesh)[cells]])
    is_kept, b = before >= 0, np.empty((2, len(cells), len(space.weights)))
    if is_kept.any():
        old = field.coefficients[before[is_kept]]
        table, dofs = rule_table(field.degree, space.points), np.arange(old.size).reshape(old.shape)
        at = replace(space.samples(cells[is_kept]), table=table, dofs=dofs)
        b[:, is_kept] = at.flux_density(old.ravel())
    if not is_kept.all():
        # Finding points is slow, so a new cell gets the polynomial through a few.
        count = min(_GUESS_POINTS, space.degree + 1)
        (nodes, weights), modes = cell_rule(count), partial(orthonormal, count - 1)
        position = space.mesh.map(cells[~is_kept], nodes)[0]
        found = np.nan_to_num(field.flux_density(*position.reshape(2, -1))).reshape(position.shape)
        b[:, ~is_kept] = found * weights @ modes(nodes).T @ modes(space.nodes)
    return b


def _shapes(mesh: TriangleMesh) -> Array:
    return mesh.points[mesh.triangles]
