"""The weights that sum the values of parts into the values of their circuits."""

import numpy as np

from coils.arguments import Array
from coils.system import System


def circuit_weights(system: System) -> Array:
    """(circuits, parts): the steady current in each part for one ampere in a circuit.

    With this W, the circuits have the matrix W·L·Wᵀ and the flux linkages W·λ. The sign of a
    winding is in its turns, and so already in L.

    >>> from coils import Coil
    >>> parts = Coil.loop(1, circuit="P"), Coil.loop(2), Coil.loop(3, circuit="P")
    >>> circuit_weights(System(parts))
    array([[1., 0., 1.]])
    """
    weights = np.zeros((len(system.circuits), len(system)))
    for row, (name, members) in zip(weights, system.circuits.items(), strict=True):
        row[list(members)] = _shares(system, members) if name in system.parallel else 1.0
    return weights


def _shares(system: System, members: tuple[int, ...]) -> Array:
    """Of a parallel circuit: as its parts' currents, or as their areas if it carries none."""
    shares = np.array([system[k].current for k in members])
    if not shares.sum():
        shares = np.array([sum(each.area for each in system[k].outlines) for k in members])
    return shares / shares.sum()
