"""The error of a force on one mesh.

A force is quadratic in the field. With e the field's error, its own error is therefore a linear
functional of e, which the mismatches of the field and of an adjoint field bound, plus the work of
e alone, which is at most the largest strain times the squared mismatch.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from fem.interface import Array, Estimate
from fem.self_checks import aimed_scales
from fem.triangles.adaptivity import are_stuck
from fem.triangles.goal import Goal
from fem.triangles.inductance import CELLWISE_SAFETY
from fem.triangles.level import State
from fem.triangles.motions import is_thick_current
from fem.triangles.problem import FieldPair
from fem.triangles.virtual_work import Work
from meshes.triangles.mesh import Mask

# For the quadrature of a mismatch with a factor 1/r, which has three points to spare each way.
_RATIONAL_SAFETY = 1.1
# Along an edge, an error's mean is taken to be at least this share of its norm.
_LEAST_MEAN = 0.01
# Of `Contacts.slowness`. True errors have reached a third of this.
_CORNER_SHARE = 0.25
# A bound that misses rtol by more than this is given up for an estimate, if that is much smaller.
FORCE_SLACK = 20


@dataclass(eq=False)
class PartForce:
    """Errors are given for each cell. The `strict` ones add up to a product of norms, which holds
    on any mesh; the `likely` ones take the errors of two fields to meet only within cells."""

    pairs: Array  # (parts,): from each part's field, if there is such a thing
    value: float = 0.0
    by_strength: float = 0.0
    scale: float = 0.0
    floor: float = 0.0
    likely: Array = field(default_factory=lambda: np.zeros(1))
    strict: Array | None = field(default_factory=lambda: np.zeros(1))
    is_bound: bool = True

    def mind_corners(self, slowness: float) -> None:
        """The cells at a sharp contact see only a share of the pull that they hold."""
        if self.strict is None:
            self.likely = self.likely * max(1, slowness * _CORNER_SHARE)


@dataclass(frozen=True, eq=False)
class NetForces(Goal):
    """Net forces (n,) along one axis."""

    pairs: Array  # (n, n): on part i from part j
    by_strength: Array  # the same from the scalar potential
    likely: Array  # an estimate of the error
    strict: Array  # an error that holds on any mesh; NaN where the work is not continuous
    is_bound: Mask  # of `strict`

    def estimate(self, rtol: float | None) -> Estimate:
        """With the strict errors; but if `rtol` was aimed at, not where they fall clearly short."""
        is_strict = np.isfinite(self.strict)
        if rtol is not None:
            aim = rtol * self.scale
            is_near = self.strict <= np.maximum(FORCE_SLACK * aim, 3 * self.likely)
            is_strict &= (self.strict <= aim) | (is_near & (self.likely > aim))
        finite = np.isfinite(self.value)
        error = np.where(finite, np.where(is_strict, self.strict, self.likely), abs(self.value))
        return Estimate(
            self.value,
            np.nan_to_num(error, nan=np.nan, posinf=0),
            is_strict & self.is_bound & finite,
        )


def add_errors(
    force: PartForce, state: State, work: Work, products: list[tuple[FieldPair, FieldPair]]
) -> None:
    """In each product, the work is linearized about the first field and the second one varies."""
    problem, adjoint_of = state.problem, cache(lambda x: state.level.adjoint(work.derivative(x)))
    for about, varied in products:
        adjoint, missed = adjoint_of(about)
        nonlinear = state.nonlinear_errors(adjoint)
        cellwise = missed * varied.errors
        if not work.is_continuous:
            # An error's norm says little about its mean along an edge, which is far smaller.
            near, differences = work.edge_mismatch(about, varied)
            cellwise[near] *= np.clip(differences / (cellwise[near].sum() or 1), _LEAST_MEAN, 1)
        cellwise += work.strain * about.errors * varied.errors
        # Saturation brings a margin of its own, in `nonlinear`.
        safety = CELLWISE_SAFETY if state.is_linear or not work.is_continuous else 1
        force.likely = force.likely + safety * cellwise + nonlinear
        if force.strict is None or about.has_loop or varied.has_loop or not work.is_continuous:
            force.strict = None
        else:
            first = _RATIONAL_SAFETY * norm_product(missed, varied.errors)
            second = work.strain.max() * norm_product(about.errors, varied.errors)
            force.strict = force.strict + first + second + nonlinear
        no_current = 0 * varied.currents[None]
        misfit = problem.misfit.errors(
            adjoint[None], no_current, varied.u[None], varied.currents[None]
        )
        force.floor += 2 * abs(float(adjoint @ varied.residual)) + 2 * misfit.item()
    force.is_bound = problem.is_exact and state.is_linear


def norm_product(first: Array, second: Array) -> Array:
    """(cells,): shares of the product of two norms."""
    a, b = np.linalg.norm(first), np.linalg.norm(second)
    return (first**2 * b / a + second**2 * a / b) / 2 if a and b else np.zeros_like(first)


def as_goal(state: State, found: list[PartForce], bounded: float = 0.0) -> NetForces:
    """Refinement will aim at the likely errors. With a tolerance for the `bounded` ones it aims at
    the bounds of thick windings, and at any other bound that is nearly within it."""
    strict = np.array([np.nan if f.strict is None else f.strict.sum() for f in found])
    likely = np.fmin([force.likely.sum() for force in found], strict)
    aimed = np.zeros((len(found), len(state.problem.mesh)))
    for index, (row, force) in enumerate(zip(aimed, found, strict=True)):
        row[:] = force.likely
        wants_bound = (
            bool(bounded)
            and force.is_bound
            and (
                is_thick_current(state.problem.parts[index])
                or strict[index] <= FORCE_SLACK * bounded * force.scale
            )
        )
        if force.strict is not None and (wants_bound or force.strict.sum() < row.sum()):
            row[:] = force.strict
    floor, stuck = np.array([force.floor for force in found]), are_stuck(state.problem.mesh)
    beyond_help, aimed[:, stuck] = aimed[:, stuck].sum(axis=1), 0
    values, scales = np.array([(force.value, force.scale) for force in found]).T
    return NetForces(
        values,
        aimed.sum(axis=1),
        floor + 3 * beyond_help,
        scales if state.problem.is_in_air else aimed_scales(values, likely + floor, scales),
        lambda weights: weights @ aimed,
        pairs=np.array([force.pairs for force in found]),
        by_strength=np.array([force.by_strength for force in found]),
        likely=likely + floor,
        strict=strict + floor,
        is_bound=np.array([force.is_bound for force in found]),
    )
