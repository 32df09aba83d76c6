"""Inductance and energy of parts."""

import warnings
from collections.abc import Iterable

import numpy as np

from analytic.coupling import checked_system, couple
from analytic.errors import NoFormulaError
from analytic.evaluation import Evaluation, evaluate, steady
from analytic.kernels.rows import MUTUAL, Array
from analytic.methods.in_air import Values
from analytic.misaligned.pairs import mutual_in_air
from coils import InputError, Notice, Part, System
from coils.frames import frames_of


def self_inductance(part: Part) -> float:
    """The self-inductance in henries: infinite for a loop.

    >>> from coils import Coil
    >>> round(self_inductance(Coil.solenoid(0.15, 0, 0.4, turns=400)), 9)
    0.026568401
    """
    return _entry([part], 0)


def mutual_inductance(a: Part, b: Part) -> float:
    """The mutual inductance in henries: infinite for coincident loops.

    >>> from coils import Coil
    >>> f"{mutual_inductance(Coil.loop(1), Coil.loop(1, z=1)):.9e}"
    '4.940784631e-07'
    """
    return _entry([a, b], 1)


def inductance_matrix(parts: Part | Iterable[Part]) -> Array:
    """The symmetric (n, n) matrix of self- and mutual inductances, in henries."""
    return _noted(evaluation := steady(parts), evaluation.inductance)


def impedance_matrix(parts: Part | Iterable[Part], frequency: float) -> Values:
    """The symmetric complex (n, n) matrix in ohms at a `frequency` in hertz, for exp(+jωt).

    Raises `NoFormulaError` for conductors other than endless plates, endless rods or one sphere.

    >>> from coils import Coil
    >>> coil = Coil(0.01, 0.02, 0, 0.01, turns=100, conductivity=4e7)
    >>> print(f"{impedance_matrix(coil, 1e3)[0, 0]:.6f}")
    0.235619+1.601626j
    """
    return _noted(evaluation := evaluate(parts, frequency), evaluation.impedance)


def energy(parts: Part | Iterable[Part]) -> float:
    """½·Σ Lij·Ii·Ij in joules: infinite if a loop carries current."""
    evaluation = steady(parts)
    if evaluation.parts.is_posed and evaluation.notes and np.isnan(evaluation.energy):
        raise NoFormulaError(evaluation.notes[0])
    return float(evaluation.energy)


def _noted(evaluation: Evaluation, matrix: Values) -> Values:
    """A bare matrix has no notes, so what misaligned parts leave out of it is told as a warning."""
    if evaluation.parts.is_posed and evaluation.notes and np.isnan(matrix).any():
        warnings.warn(evaluation.notes[0], Notice, stacklevel=3)
    return matrix


def _entry(parts: list[Part], column: int) -> float:
    """Of the matrix's first row. In air it needs no other entry."""
    system = checked_system(parts)
    if any(part.source.is_applied for part in system):
        raise InputError("an applied field has no inductance; `evaluate` gives each part's flux")
    if not system.is_in_air:
        return float(steady(system).inductance[0, column])
    if system.is_posed:
        frames = frames_of(system)
        if len(frames) > 1:
            return mutual_in_air(*system)
        system = System(frames[0].parts)
    return float(couple(system, np.array([0]), np.array([column]), MUTUAL)[0, MUTUAL])
