"""Forces and torques as vectors, in the form in which both methods give them."""

from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coils.arguments import Array


class Loads(NamedTuple):
    """Forces [0] and torques [1] along x, y and z, in the last two axes, with their errors."""

    value: NDArray[Any]  # complex for unit currents at a frequency
    error: Array

    @classmethod
    def along_z(cls, forces: Array, errors: Array) -> Self:
        """From the axial forces of a coaxial system, in which symmetry leaves nothing else."""
        both = np.zeros((2, len(forces), 2, 3))
        both[:, :, 0, 2] = forces, errors
        return cls(*both)


class LoadValues:
    """Forces and torques as vectors, under the same names for both methods. Errors are absolute."""

    if TYPE_CHECKING:

        @property
        def _loads(self) -> Loads: ...
        @property
        def _mutual_loads(self) -> Loads: ...

    @property
    def forces(self) -> Array:
        """(n, 3): the net force on each part along x, y and z, in newtons.

        Off the axis of iron or a conductor, a part's own pull on that matter is not known. Its
        row then holds `mutual_forces`, with an infinite error.
        """
        return self._loads.value[:, 0]

    @property
    def force_errors(self) -> Array:
        """(n, 3) errors of `forces`, in N."""
        return self._loads.error[:, 0]

    @property
    def torques(self) -> Array:
        """(n, 3): the torque on each part about its centre, in newton metres."""
        return self._loads.value[:, 1]

    @property
    def torque_errors(self) -> Array:
        """(n, 3) errors of `torques`, in N·m."""
        return self._loads.error[:, 1]

    @property
    def mutual_forces(self) -> Array:
        """(n, 3): the share of `forces` that comes from the currents about other axes."""
        return self._mutual_loads.value[:, 0]

    @property
    def mutual_force_errors(self) -> Array:
        """(n, 3) errors of `mutual_forces`, in N."""
        return self._mutual_loads.error[:, 0]

    @property
    def mutual_torques(self) -> Array:
        """(n, 3): the same share of `torques`."""
        return self._mutual_loads.value[:, 1]

    @property
    def mutual_torque_errors(self) -> Array:
        """(n, 3) errors of `mutual_torques`, in N·m."""
        return self._mutual_loads.error[:, 1]
