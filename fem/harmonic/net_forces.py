"""Mean forces with their errors, on finer meshes where that of the impedances is not enough."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coils import as_system
from fem.harmonic.estimators import Estimator
from fem.harmonic.forces import (
    GROSS,
    TAILS,
    VALUE,
    Displacements,
    force_densities,
    lorentz_forces,
    virtual_work,
)
from fem.interface import Array, Estimate
from fem.self_checks import RESOLVED, aimed_scales, with_shortfall
from fem.triangles.contacts import Contacts, Groups, contacts
from fem.triangles.corners import singular_vertices
from fem.triangles.singularities import AXIAL, AXIS_NAMES, RADIAL
from fem.triangles.tails import TAIL_SAFETY

# Of two estimates the smaller is the likelier to be an accident, so it has to be this much smaller.
_PREFERENCE_FACTOR = 10
# The impedances' tolerance on each further mesh, as a share of rtol.
_TIGHTER = 1 / 20, 1 / 1000
# A force is judged against at least this share of the terms that it sums if it may vanish, and
# against the second once it is known not to; and against the third of the largest force.
_LEAST_SCALES, _LEAST_OF_LARGEST = (0.1, 0.01), 0.1


@dataclass(frozen=True, eq=False)
class _Trial:
    """The forces on one mesh. Arrays are (2, groups), for both axes."""

    value: Array
    error: Array
    scale: Array
    contacts: Contacts

    def worst(self, axis: int, rows: slice) -> float:
        """The largest relative error."""
        error, scale = self.error[axis, rows], self.scale[axis, rows]
        counts = np.isfinite(self.value[axis, rows]) & (scale > 0)
        return float((error[counts] / scale[counts]).max(initial=0))


class MeanForces:
    """The forces of one solve. Each mesh serves both axes, and all groups of parts."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._finer: dict[int, Estimator | None] = {0: estimator}
        self._trials: dict[tuple[int, Groups], _Trial] = {}

    def on_parts(self, axis: int) -> Estimate:
        return self._refined(self._singles, axis, slice(None))

    def on_groups(self, groups: Groups) -> Estimate:
        """Along z. Only the first group's force is refined for."""
        return self._refined(groups, AXIAL, slice(1))

    @cached_property
    def _singles(self) -> Groups:
        return tuple((index,) for index in range(len(self._estimator.answer.currents)))

    def _refined(self, groups: Groups, axis: int, aimed: slice) -> Estimate:
        rtol, best = self._estimator.rtol, self._trial(0, groups)
        assert best
        cause = self._estimator.limit
        for level in range(1, len(_TIGHTER) + 1):
            if best.worst(axis, aimed) <= rtol or not (finer := self._trial(level, groups)):
                break
            best = min(finer, best, key=lambda trial: trial.worst(axis, aimed))
        else:
            if (finest := self._finer[len(_TIGHTER)]) and finest.has_converged:
                cause = "it needs far more digits than the impedances do; ask for a smaller rtol"
        scale = np.zeros(len(groups))
        scale[aimed] = best.scale[axis, aimed]
        return with_shortfall(
            Estimate(best.value[axis], best.error[axis]),
            scale,
            rtol,
            as_system(self._estimator.answer.space.mesh.parts),
            f"{AXIS_NAMES[axis]} force",
            lambda worst: best.contacts.slow_corner(groups[worst], axis) or cause,
            groups,
        )

    def _trial(self, level: int, groups: Groups) -> _Trial | None:
        if level not in self._finer:
            coarser = self._finer[level - 1]
            self._finer[level] = coarser and coarser.for_forces(_TIGHTER[level - 1])
        if (estimator := self._finer[level]) and (level, groups) not in self._trials:
            self._trials[level, groups] = _measured(estimator, groups, extrapolates=level > 0)
        return self._trials.get((level, groups))


def _measured(estimator: Estimator, groups: Groups, extrapolates: bool) -> _Trial:
    mesh = estimator.answer.space.mesh
    touching = contacts(mesh, *singular_vertices(mesh))
    sharp = touching.sharp if extrapolates else {}
    moves = {each: Displacements(each, groups) for each in estimator.meshes}
    found = estimator.measure(
        lambda field: virtual_work(field, moves[field.space.mesh], sharp),
        lambda rows: rows[GROSS],
    )
    values, gross = found.value[VALUE], found.value[GROSS]
    extrapolated = force_densities(estimator.answer, sharp).extrapolated
    slowness = np.array([touching.slowness(group, extrapolated) for group in groups])
    errors = found.error[VALUE] * slowness + TAIL_SAFETY * found.value[TAILS]
    errors[moves[mesh].strains_a_loop & np.isfinite(values) & (gross > 0)] = np.inf
    # The stress of the coils' field drowns the force on weak induced currents; J × B does not.
    is_passive = np.array([not (part.turns or part.material.is_magnetic) for part in mesh.parts])
    if all(len(group) == 1 for group in groups) and is_passive.any():
        direct = estimator.measure(
            lorentz_forces, lambda both: np.nan_to_num(abs(both), posinf=0).sum(axis=0)
        )
        order = [index for (index,) in groups]
        value, error = direct.value[:, order], direct.error[:, order]
        is_better = is_passive[order] & (_PREFERENCE_FACTOR * error < errors)
        values = np.where(is_better, value, values)
        errors = np.where(is_better, _PREFERENCE_FACTOR**0.5 * error, errors)
    undefined = [[bool(touching.cause(axis, each)) for each in groups] for axis in (RADIAL, AXIAL)]
    values, errors = np.where(undefined, np.nan, [values, errors])

    sizes = np.nan_to_num(abs(values), posinf=0)
    least = gross * np.take(_LEAST_SCALES, (sizes > RESOLVED * errors).astype(int))
    least = np.maximum(least, _LEAST_OF_LARGEST * sizes.max(axis=1, keepdims=True))
    scales = np.array([*map(aimed_scales, values, errors, np.maximum(sizes, least))])
    return _Trial(values, errors, scales, touching)
