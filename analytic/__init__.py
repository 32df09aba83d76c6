"""Inductance, forces and fields of coaxial parts by formulas, in air and among linear matter.

These functions choose a stable form for each regime, and `evaluate` gives the errors too.
`analytic.catalogue` holds the published formulas as their authors meant them.
"""

from typing import TYPE_CHECKING, Any

from analytic.arrays import coil_self_inductance, loop_mutual_inductance
from analytic.errors import NoFormulaError
from analytic.evaluation import Evaluation, evaluate
from analytic.fields import field_strength, flux_density, vector_potential
from analytic.forces import (
    axial_compression,
    axial_force,
    axial_force_matrix,
    axial_forces,
    forces,
    radial_forces,
    torques,
)
from analytic.inductance import (
    energy,
    impedance_matrix,
    inductance_matrix,
    mutual_inductance,
    self_inductance,
)

if TYPE_CHECKING:
    from analytic.media.wire import wire_internal_impedance

__all__ = [
    "Evaluation",
    "NoFormulaError",
    "axial_compression",
    "axial_force",
    "axial_force_matrix",
    "axial_forces",
    "coil_self_inductance",
    "energy",
    "evaluate",
    "field_strength",
    "flux_density",
    "forces",
    "impedance_matrix",
    "inductance_matrix",
    "loop_mutual_inductance",
    "mutual_inductance",
    "radial_forces",
    "self_inductance",
    "torques",
    "vector_potential",
    "wire_internal_impedance",
]


def __getattr__(name: str) -> Any:
    """Bessel functions are slow to import, so they wait until they are needed."""
    if name != "wire_internal_impedance":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from analytic.media.wire import wire_internal_impedance

    return wire_internal_impedance
