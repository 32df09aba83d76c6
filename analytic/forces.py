"""Forces on parts, at their currents."""

from collections.abc import Iterable

from analytic.errors import NoFormulaError
from analytic.evaluation import Evaluation, steady
from analytic.kernels.rows import Array
from coils import Part
from coils.frames import frames_of
from coils.system import require_coaxial


def axial_force(on: Part, source: Part) -> float:
    """The force in newtons on one part from another, positive along +z.

    It is infinite for a loop on the end of a sheet, and NaN for coincident loops.

    >>> from coils import Coil
    >>> f"{axial_force(Coil.loop(1, z=1), Coil.loop(1)):.9e}"
    '-7.183656729e-07'
    """
    return float(axial_forces([on, source])[0])


def axial_force_matrix(parts: Part | Iterable[Part]) -> Array:
    """The antisymmetric (n, n) matrix of the axial force on part i from part j, in newtons."""
    return _in_air(parts, "the force of one part on another").pair_axial_forces


def axial_forces(parts: Part | Iterable[Part]) -> Array:
    """The (n,) net axial force on each part, in newtons."""
    return steady(parts).axial_forces


def forces(parts: Part | Iterable[Part]) -> Array:
    """Return the net force on each part, in newtons.

    Args:
        parts: The parts, which may be shifted or tilted.

    Returns:
        An (n, 3) array of the components along x, y and z. `evaluate` gives their errors.

    >>> from coils import Coil
    >>> beside = Coil.loop(0.03, shift_x=0.09)
    >>> f"{forces([Coil.loop(0.05), beside])[1, 0]:.9e}"
    '4.091047378e-07'
    """
    return steady(parts).forces


def torques(parts: Part | Iterable[Part]) -> Array:
    """Return the torque on each part about its centre, in newton metres.

    Args:
        parts: The parts, which may be shifted or tilted.

    Returns:
        An (n, 3) array of the components along x, y and z. `evaluate` gives their errors.

    >>> from coils import Coil
    >>> f"{torques([Coil.loop(1), Coil.loop(0.001, tilt=90)])[1, 1]:.3e}"
    '-1.974e-12'
    """
    return steady(parts).torques


def radial_forces(parts: Part | Iterable[Part]) -> Array:
    """The (n,) integral of J·Bz over each part in newtons, own field included, positive outwards.

    The hoop tension is this over 2π. It is infinite for a loop that carries current.
    """
    evaluation = steady(parts)
    if len(frames_of(evaluation.parts)) > 1:
        require_coaxial(evaluation.parts, "a radial force")
    return evaluation.radial_forces


def axial_compression(parts: Part | Iterable[Part]) -> Array:
    """The (n,) −∂W/∂(height) of each part's own energy at constant current, in newtons.

    This is the mean over the part's height of the force with which it squeezes itself. A disk has
    the limit of a flat coil, and a loop that carries current has infinity.
    """
    return _in_air(parts, "a part's own energy").axial_compression


def _in_air(parts: Part | Iterable[Part], what: str) -> Evaluation:
    evaluation = steady(parts)
    if not evaluation.parts.is_in_air:
        raise NoFormulaError(
            f"{what} is not defined among permeable matter; axial_forces gives the net forces"
        )
    return evaluation


# `analytic.forces` was released as this module, so the function of that name stands in for it.
vars(forces).update(
    {
        each.__name__: each
        for each in (
            axial_compression,
            axial_force,
            axial_force_matrix,
            axial_forces,
            radial_forces,
        )
    }
)
