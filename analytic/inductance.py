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
    """Return the self-inductance of a part, in henries.

    Args:
        part: A coil, round wire or magnet. A magnet counts as one turn.

    Returns:
        The self-inductance with all its turns. It is infinite for a loop.

    Examples:
        >>> from coils import Coil
        >>> round(self_inductance(Coil.solenoid(0.15, 0, 0.4, turns=400)), 9)
        0.026568401
    """
    return _entry([part], 0)


def mutual_inductance(a: Part, b: Part) -> float:
    """Return the mutual inductance of two parts, in henries.

    Args:
        a: A coil, round wire or magnet, which may be shifted or tilted.
        b: Another one.

    Returns:
        The mutual inductance with all their turns. It is infinite for coincident loops.

    Examples:
        >>> from coils import Coil
        >>> f"{mutual_inductance(Coil.loop(1), Coil.loop(1, z=1)):.9e}"
        '4.940784631e-07'
    """
    return _entry([a, b], 1)


def inductance_matrix(parts: Part | Iterable[Part]) -> Array:
    """Return the matrix of self- and mutual inductances, in henries.

    Args:
        parts: A system, or its parts. Linear iron is allowed.

    Returns:
        A symmetric (n, n) array. The row and the column of a body are zero.

    Examples:
        >>> from coils import Coil
        >>> matrix = inductance_matrix([Coil(1, 3, 0, 2), Coil(1, 3, 4, 6)])
        >>> print(f"{matrix[0, 0]:.6e} {matrix[0, 1]:.6e}")
        2.533007e-06 3.218334e-07
    """
    return _noted(evaluation := steady(parts), evaluation.inductance)


def impedance_matrix(parts: Part | Iterable[Part], frequency: float) -> Values:
    """Return the matrix of self- and mutual impedances, in ohms.

    Args:
        parts: A system, one part, or a sequence of parts.
        frequency: The frequency, in hertz.

    Returns:
        A symmetric complex (n, n) array, R + jωL, for the time factor exp(+jωt).

    Raises:
        NoFormulaError: For conductors other than endless plates, endless rods or one sphere.

    Examples:
        >>> from coils import Coil
        >>> coil = Coil(0.01, 0.02, 0, 0.01, turns=100, conductivity=4e7)
        >>> print(f"{impedance_matrix(coil, 1e3)[0, 0]:.6f}")
        0.235619+1.601626j
    """
    return _noted(evaluation := evaluate(parts, frequency), evaluation.impedance)


def energy(parts: Part | Iterable[Part]) -> float:
    """Return the magnetic energy ½·Σ Lij·Ii·Ij, in joules.

    Args:
        parts: A system, one part, or a sequence of parts.

    Returns:
        The energy at the parts' currents. It is infinite if a loop carries current.

    Examples:
        >>> from coils import Coil
        >>> round(energy(Coil.solenoid(0.15, 0, 0.4, turns=400, current=10)), 6)
        1.32842
    """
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
