"""Forces by routes that do not share the code of the force that they judge."""

import dataclasses
from typing import NamedTuple

import numpy as np

import fem
from coils import Coil

RTOL = 1e-3
GAP = 1e-7
# What that gap leaves of a force's limit, as a share of the largest force.
_GAP_BIAS = 3e-4
# What an extrapolation to no gap may be off by, as a share of what it adds.
_AITKEN_BIAS = 0.1
# Central differences over this step are good to the next share of a force.
_STEP, _STEP_BIAS = 0.004, 1e-3


class Forces(NamedTuple):
    """Arrays (2, parts), radial and axial. NaN stands for no opinion."""

    value: np.ndarray
    error: np.ndarray

    @classmethod
    def of(cls, solved, bias=0.0):
        value = np.array([solved.radial_forces, solved.axial_forces])
        error = np.array([solved.radial_force_errors, solved.axial_force_errors])
        return cls(value, error + bias * largest(value))


def largest(values):
    return np.nan_to_num(abs(values), posinf=0).max(axis=1, keepdims=True)


def judge_for(combination):
    system = combination.system()
    is_lossy = any(part.material.is_lossy_at(system.frequency) for part in system)
    keeps_sources = all(part.phasor or not part.current for part in system)
    if system.frequency and keeps_sources and not is_lossy and combination.contact == "apart":
        return half_the_steady_force
    return slope_of_the_coenergy if combination.contact == "apart" else closing_gap


def closing_gap(combination):
    """With a gap, no force is taken from the field on a face."""
    near = Forces.of(fem.solve(combination.system(GAP), RTOL), _GAP_BIAS)
    is_iron = all(part.material.is_magnetic for part in combination.system()[:2])
    if not (is_iron and combination.contact == "corner"):
        return near
    # Between two corners of iron the force nears its limit as a low power of the gap, which three
    # gaps tell, by Aitken's rule.
    wide, middle = fem.solve(combination.system(100 * GAP), RTOL).axial_forces, near.value[1]
    near = Forces.of(fem.solve(combination.system(GAP / 100), RTOL), _GAP_BIAS)
    first, second = middle - wide, near.value[1] - middle
    is_moving = abs(second) > 3 * near.error[1]
    rest = np.divide(second**2, first - second, out=np.zeros(len(wide)), where=is_moving)
    near.value[1] += rest
    near.error[1] += _AITKEN_BIAS * abs(rest)
    return near


def half_the_steady_force(combination):
    steady = fem.solve(combination.system().replace(frequency=None), RTOL)
    return Forces(*(each / 2 for each in Forces.of(steady)))


def slope_of_the_coenergy(combination):
    """The axial force on the part. Among induced currents the slope gives only that on a plain
    winding, so there it is the driver's; that the forces add up to zero is tested besides."""
    system = combination.system()
    system = system.replace([_thickened(part) for part in system])
    moved = 2 if system.frequency else 0
    solutions = [
        fem.solve(
            system.replace([p.shifted(dz) if k == moved else p for k, p in enumerate(system)]), 1e-5
        )
        for dz in (-_STEP, _STEP)
    ]
    value, error = np.full((2, 2, len(system)), np.nan)
    value[1, moved] = (solutions[1].coenergy - solutions[0].coenergy) / (2 * _STEP)
    error[1, moved] = sum(each.coenergy_error for each in solutions) / (2 * _STEP)
    return Forces(value, error + _STEP_BIAS * abs(value))


def _thickened(part, half=0.005):
    """A loop's energy is infinite. A thin square has its force, up to the square of its side."""
    if not part.outlines or part.width or part.height:
        return part
    r, z = part.r_outer, part.z_min
    square = Coil(r - half, r + half, z - half, z + half, part.turns, part.current)
    return dataclasses.replace(square, **part.pose)
