"""Newton's method for both principles where the iron has a B-H curve.

A rising curve makes either functional convex, so Newton with a line search always converges.
"""

from dataclasses import dataclass

import numpy as np

from fem.interface import Array
from fem.triangles.level import State, UnitFields
from fem.triangles.matter import LinearLaw, Matter, magnitude, ratio
from fem.triangles.points import CellField
from fem.triangles.principles import Minimizer, Principle
from fem.triangles.problem import FieldPair, MeshAndOrder, Problem

_MOST_STEPS, _SEARCH_STEPS = 120, 25
# The factors serve for another step while each divides the energy still to gain by this.
_CHORD_GAIN = 50
# The energy still to gain at the last step, as a share of rtol, and the same for the co-energy
# alone. What it leaves counts as error.
_UNFINISHED, _UNFINISHED_BOUND = 1e-3, 0.3
_TIGHTENING, _TIGHTEST = 30, 1e-13
# A first guess comes from this degree, whose steps are cheap.
_COARSE_ORDER = 2
# Whole steps: how far up the curve they may go, and how many of them may gain little.
_OVERSHOOT, _PATIENCE = 2.0, 2
# They end this far from the tolerance, where their factors can do the rest.
_NEAR_PRIMAL, _NEAR_DUAL = 30, 300
# A step that the search cuts to less than this has run into a sharp knee.
_CUT_SHORT = 0.25
# The last digits come slowly at a sharp knee. After this many steps, each one doubles the energy
# that may be left, up to its share of rtol itself.
_BRISK_STEPS = 8


class States:
    """Solves one system on layout after layout, each time from the field found before."""

    def __init__(self, rtol: float, guess: CellField | None = None) -> None:
        self._tolerance, self.guess = _UNFINISHED * min(rtol, 1e-4), guess
        self._enough, self._is_first = _UNFINISHED * rtol, guess is None

    def __call__(self, layout: MeshAndOrder) -> State:
        if not self._is_first:
            # A finer layout is asked for when some quantity needs more than the energy does.
            self._tolerance = max(self._tolerance / _TIGHTENING, _TIGHTEST)
        self._is_first = False
        return self._solved(layout, (self._tolerance, self._enough))

    def for_coenergy(self, layout: MeshAndOrder, rtol: float) -> State:
        """Any admissible fields bound the co-energy, so these need hardly have converged."""
        return self._solved(layout, (_UNFINISHED_BOUND * rtol, _UNFINISHED_BOUND * rtol))

    def _solved(self, layout: MeshAndOrder, tolerances: tuple[float, float]) -> State:
        problem = Problem(layout)
        if not (len(problem.matter.saturable) and problem.currents.any()):
            return State(UnitFields(problem))
        if self.guess is None and layout.order > _COARSE_ORDER + 1:
            coarse = Problem(MeshAndOrder(layout.mesh, _COARSE_ORDER))
            rough = self._vector_potential(coarse, (1e-4, tolerances[1]))[0]
            self.guess = CellField.of(coarse.space, rough)
        u, settled, steps = self._vector_potential(problem, tolerances)
        self.guess = CellField.of(problem.space, u)

        matter, at = problem.matter, problem.dual_space.everywhere
        h = matter.strength(problem.space.everywhere.flux_density(u), at.cells)
        level = UnitFields(problem, matter.tangent(h.take(matter.saturable, axis=1)))
        lifted = at.physical(problem.lifting.slopes(problem.currents[problem.driven], at))
        no_load = np.zeros(problem.dual.size)
        law = _Law(matter, is_dual=True)
        psi, also, more = _minimum(problem.dual, law, no_load, lifted, h, tolerances, level.dual)
        field = FieldPair(problem, u, psi, problem.currents)
        return State(level, field, settled and also, steps + more)

    def _vector_potential(
        self, problem: Problem, tolerances: tuple[float, float]
    ) -> tuple[Array, bool, int]:
        matter, at = problem.matter, problem.space.everywhere
        guess = np.zeros(at.position.shape)
        if self.guess is not None:
            guess[:, matter.saturable] = self.guess.on_finer(problem.space, matter.saturable)
        load = problem.currents[problem.driven] @ problem.loads
        h = matter.strength(guess, at.cells)
        return _minimum(problem.primal, _Law(matter, is_dual=False), load, 0 * h, h, tolerances)


@dataclass(frozen=True)
class _Law:
    """H in response to the field B, or if it `is_dual` B to H, at all quadrature points."""

    matter: Matter
    is_dual: bool

    def response(self, field: Array) -> Array:
        respond = self.matter.flux_density if self.is_dual else self.matter.strength
        return respond(field, np.arange(field.shape[1]))

    def ordered(self, first: Array, second: Array) -> tuple[Array, Array]:
        """Takes B and H to the field and its response, and back."""
        return (second, first) if self.is_dual else (first, second)

    def tangent(self, h: Array, towards: Array | None = None) -> LinearLaw:
        cells = self.matter.saturable
        reluctivity = self.matter.tangent(
            h.take(cells, axis=1), None if towards is None else towards[cells]
        )
        return reluctivity.inverse if self.is_dual else reluctivity


def _minimum(
    principle: Principle,
    law: _Law,
    load: Array,
    offset: Array,
    h: Array,
    tolerances: tuple[float, float],
    solve: Minimizer | None = None,
) -> tuple[Array, bool, int]:
    """The unknowns, whether they settled, and in how many guarded steps. The field is `offset` plus
    theirs. Of the two `tolerances`, the second is enough where the first comes slowly.

    The first step takes the tangent at the strength `h`, which need not belong to any unknowns.
    `solve` may hold the factors of that tangent already.
    """
    at, (tolerance, enough) = principle.space.everywhere, tolerances

    def residual(response: Array) -> Array:
        return load - principle.load(response * at.volumes, at)

    x, solve = _approached(principle, law, load, offset, h, tolerance, solve)
    field = offset + principle.field(x, at)
    response, last, idle = law.response(field), np.inf, 0
    medium, towards, steps = None, None, 0
    for _ in range(_MOST_STEPS):
        if steps > _BRISK_STEPS:
            tolerance = max(tolerance, min(2 * tolerance, enough))
        left, energy = residual(response), np.vdot(field * at.volumes, response)
        gain = float((step := solve.direct(left)) @ left)
        if abs(gain) <= tolerance * energy:
            # Even so small a step may carry some points far beyond the knee.
            change = principle.field(step, at)
            there = law.response(field + change)
            overshoots = np.vdot(there - response, change * at.volumes) > 2 * abs(gain)
            return x + step * (not overshoots), True, steps
        if gain > last / _CHORD_GAIN or gain > 1e-3 * energy:
            medium = law.tangent(law.ordered(field, response)[1], towards)
            solve, steps = Minimizer(principle, medium), steps + 1
            gain = float((step := solve.direct(left)) @ left)
            # At a sharp knee the old factors go on promising more than there is to gain.
            if steps > _BRISK_STEPS and abs(gain) <= tolerance * energy / 3:
                return x, True, steps
        idle += bool(last / 2 < gain < 1e-13 * energy)
        if idle == 2:  # only rounding is left
            return x, True, steps
        change = principle.field(step, at)
        length, there = _searched(law, field, response, change, at.volumes, gain)
        x, field, last = x + length * step, field + length * change, gain
        if medium and not law.is_dual and (towards is not None or length < _CUT_SHORT):
            # Just below a knee the tangent does not see it, and each step would stop at the next
            # such point. The chord to the H that the step predicted does see it.
            predicted = ((response + medium.times(change, at)) * field).sum(axis=0)
            predicted = ratio(predicted, magnitude(field), 0)
            towards = predicted if towards is None else np.maximum(predicted, towards / 2)
            towards = np.maximum(towards, magnitude(there))
        response = there
    return x, False, steps


def _approached(
    principle: Principle,
    law: _Law,
    load: Array,
    offset: Array,
    h: Array,
    tolerance: float,
    solve: Minimizer | None,
) -> tuple[Array, Minimizer]:
    """Unknowns near the minimum, and their factors, by whole steps from points on the curve.

    Each solve gives a B and an H, which the curve does not quite join. Where B overshoots the knee,
    the curve's H is far too large, and Newton's method would creep back along a tangent as stiff as
    air. So the next tangent is taken no further up the curve than twice the lesser H. Nothing
    proves that this converges, so it ends when it stops gaining.
    """
    at, matter, least, idle = principle.space.everywhere, law.matter, np.inf, 0
    near = tolerance * (_NEAR_DUAL if law.is_dual else _NEAR_PRIMAL)
    for _ in range(_MOST_STEPS + 1):
        start, response = law.ordered(matter.flux_density(h, at.cells), h)
        medium = law.tangent(h)
        solve = solve or Minimizer(principle, medium)
        pull = response + medium.times(offset - start, at)
        x = solve.direct(load - principle.load(pull * at.volumes, at))
        field = offset + principle.field(x, at)
        b, h = law.ordered(field, response + medium.times(field - start, at))
        h_of_b, b_of_h = matter.strength(b, at.cells), matter.flux_density(h, at.cells)
        # This exceeds the energy that is still to gain.
        mismatch = abs(float(np.vdot((h_of_b - h) * at.volumes, b - b_of_h)))
        idle += not mismatch < least / 2
        if not mismatch >= least:
            least, best = mismatch, (x, solve)
        if idle == _PATIENCE or mismatch <= near * np.vdot(b * at.volumes, h):
            break
        h, other = (h, h_of_b) if law.is_dual else (h_of_b, h)
        h, solve = h * ratio(_OVERSHOOT * magnitude(other), magnitude(h), 1).clip(max=1), None
    return best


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
