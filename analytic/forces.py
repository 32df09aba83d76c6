"""Forces on parts, at their currents."""

from collections.abc import Iterable

from analytic.errors import NoFormulaError
from analytic.evaluation import Evaluation, steady
from analytic.kernels.rows import Array
from coils import Part
from coils.frames import frames_of
from coils.system import require_coaxial


def axial_force(on: Part, source: Part) -> float:
    """Return the axial force on one part from another, in newtons.

    Args:
        on: The part on which the force acts.
        source: The part whose field exerts it.

    Returns:
        The force at the parts' currents, positive along +z. It is infinite for a loop on the end of
        a sheet, and NaN for coincident loops.

    Examples:
        >>> from coils import Coil
        >>> f"{axial_force(Coil.loop(1, z=1), Coil.loop(1)):.9e}"
        '-7.183656729e-07'
    """
    return float(axial_forces([on, source])[0])


def axial_force_matrix(parts: Part | Iterable[Part]) -> Array:
    """Return the axial force between each pair of parts, in newtons.

    Args:
        parts: Coils and magnets in air.

    Returns:
        An antisymmetric (n, n) array. Entry (i, j) is the force along +z on part i from part j.

    Examples:
        >>> from coils import Coil
        >>> f"{axial_force_matrix([Coil.loop(1), Coil.loop(1, z=1)])[1, 0]:.4e}"
        '-7.1837e-07'
    """
    return _in_air(parts, "the force of one part on another").pair_axial_forces


def axial_forces(parts: Part | Iterable[Part]) -> Array:
    """Return the net axial force on each part, in newtons.

    Args:
        parts: A system, one part, or a sequence of parts.

    Returns:
        An (n,) array at the parts' currents, positive along +z.

    Examples:
        >>> from coils import Coil
        >>> [f"{force:.4e}" for force in axial_forces([Coil.loop(1), Coil.loop(1, z=1)])]
        ['7.1837e-07', '-7.1837e-07']
    """
    return steady(parts).axial_forces


def forces(parts: Part | Iterable[Part]) -> Array:
    """Return the net force on each part, in newtons.

    Args:
        parts: The parts, which may be shifted or tilted.

    Returns:
        An (n, 3) array of the components along x, y and z. `evaluate` gives their errors.

    Examples:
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

    Examples:
        >>> from coils import Coil
        >>> f"{torques([Coil.loop(1), Coil.loop(0.001, tilt=90)])[1, 1]:.3e}"
        '-1.974e-12'
    """
    return steady(parts).torques


def radial_forces(parts: Part | Iterable[Part]) -> Array:
    """Return the radial (hoop) force on each part, in newtons.

    This is ∫ J·Bz dV over the part, with its own field included. The hoop tension is this over 2π.

    Args:
        parts: A system, or its parts, on one axis.

    Returns:
        An (n,) array, positive outwards. It is infinite for a loop that carries current.

    Examples:
        >>> from coils import Coil
        >>> f"{radial_forces(Coil(1, 3, 0, 2, current=1000))[0]:.4f}"
        '1.1329'
    """
    evaluation = steady(parts)
    if len(frames_of(evaluation.parts)) > 1:
        require_coaxial(evaluation.parts, "a radial force")
    return evaluation.radial_forces


def axial_compression(parts: Part | Iterable[Part]) -> Array:
    """Return the axial force with which each part compresses itself, in newtons.

    This is −∂W/∂(height) of the part's own energy at constant current, which is the mean of the
    compressive force over its height.

    Args:
        parts: Coils and magnets in air.

    Returns:
        An (n,) array. A disk has the limit of a flat coil, and a loop that carries current has
        infinity.

    Examples:
        >>> from coils import Coil
        >>> f"{axial_compression(Coil(1, 3, 0, 2, current=1000))[0]:.4f}"
        '0.2496'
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
