"""The magnetic moments of the parts in a steady field, as a goal for refinement.

Matter has the moment ∫ (Bz/μ0 − Hz) dV. That is a functional of B, whose error the mismatches of
the field and of its adjoint bound.
"""

import numpy as np

from coils import MU0
from fem.interface import Array
from fem.part_values import section_integral, source_moments
from fem.triangles.force_errors import norm_product
from fem.triangles.goal import Goal
from fem.triangles.inductance import CELLWISE_SAFETY
from fem.triangles.level import State
from fem.triangles.samples import Samples
from fem.triangles.sources import unit_coercive_field

# A moment that all but cancels is judged against this share of ∫ |M| dV.
_LEAST_SCALE, _ROUNDING = 1e-2, 1e-13


def moments(state: State) -> Goal:
    """(parts,) in A·m². That of an endless body is NaN."""
    problem, parts = state.problem, state.problem.parts
    values = source_moments(parts) * problem.currents
    floors, scales = _ROUNDING * abs(values), abs(values)
    cells = np.zeros((len(parts), len(problem.mesh)))
    for index, part in enumerate(parts):
        if part.is_endless:
            values[index] = np.nan
        elif part.material.is_magnetic:
            of_currents = values[index] * part.source.is_current
            of_matter, size, cells[index], floors[index] = _of_matter(state, index)
            values[index] = of_currents + of_matter
            scales[index] = max(abs(values[index]), _LEAST_SCALE * size)
    return Goal(values, cells.sum(axis=1), floors, scales, lambda weights: weights @ cells)


def _of_matter(state: State, index: int) -> tuple[float, float, Array, float]:
    """The moment, ∫ |M| dV, the error from each cell, and the error that no cell removes."""
    problem, field, part = state.problem, state.field, state.problem.parts[index]
    space, section = problem.space, problem.mesh.section(index)
    coercive = part.current * unit_coercive_field(part)[1]

    def magnetization(at: Samples) -> Array:
        b = field.flux_density(at)
        return (b[1] / MU0 - problem.matter.strength(b, at.cells)[1] + coercive) * at.volumes

    value, size, errors = 0.0, 0.0, np.zeros(len(problem.mesh))
    density = np.zeros((2, len(problem.mesh), len(space.weights)))
    for cells in space.batches(section, 4):
        at = space.samples(cells)
        shares = magnetization(space.samples(cells, points=space.points + 3))
        value, size = value + shares.sum(), size + abs(shares).sum()
        # Neither a curved cell nor a B-H curve has a polynomial to integrate.
        errors[cells] = abs(shares.sum(axis=1) - magnetization(at).sum(axis=1))
        axial = np.array([0 * at.r, 1 + 0 * at.r])
        density[:, cells] = axial / MU0 - state.level.reluctivity.times(axial, at)

    adjoint, missed = state.level.adjoint(density)
    errors += state.nonlinear_errors(adjoint)
    if field.has_loop:
        errors += CELLWISE_SAFETY * missed * field.errors
    else:
        errors += norm_product(missed, field.errors)
    misfit = problem.misfit.errors(
        adjoint[None], 0 * field.currents[None], field.u[None], field.currents[None]
    )
    volume = abs(sum(space.samples(c).volumes.sum() for c in space.batches(section)))
    unmeshed = abs(2 * np.pi * section_integral(part, 1) / volume - 1)
    floor = 2 * (abs(adjoint @ field.residual) + misfit.item()) + (_ROUNDING + 2 * unmeshed) * size
    return value, size, errors, float(floor)
