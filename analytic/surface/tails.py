"""Extrapolate the force at a sharp contact from the last panels into the corner.

Panels shrink by one ratio towards the corner, and the field there is a power of the distance. So
the forces on successive panels form a geometric series, which can be summed to the end.
"""

import numpy as np

from analytic.kernels.rows import Array
from analytic.surface.panels import Panels

# The ratio is measured across this many panels.
_SPAN = 2
_LARGEST_RATIO = 1 - 1e-9


def sum_tails(forces: Array, doubts: Array, panels: Panels, corner: complex, cut: float) -> None:
    """Replace the `forces` (sides, panels) within `cut` of a corner by the sum of their series.

    `doubts` gets the change that follows from starting the series one panel farther out.
    """
    distance = abs(panels.curves.offset)
    faces = []
    for ray in np.unique(panels.ray[panels.curves.anchor == corner]):
        inwards = np.flatnonzero(panels.ray == ray)
        inwards = inwards[np.argsort(-distance[inwards])]
        faces.append(np.split(inwards, [np.count_nonzero(distance[inwards] > cut)]))

    def beyond(skipped: int) -> Array:
        """(sides, faces): the sum past the cut, by the panels that end `skipped` before it."""
        last, earlier = (
            forces[:, [outer[-1 - skipped - back] for outer, _ in faces]] for back in (0, _SPAN)
        )
        if not earlier.any():
            return 0 * last
        largest = abs(earlier).max()
        ratio = abs((last / largest * earlier).sum() / (earlier / largest * earlier).sum())
        ratio = min(ratio ** (1 / _SPAN), _LARGEST_RATIO)
        return last * ratio ** (1 + skipped) / (1 - ratio)

    tails, others = beyond(0), beyond(1)
    for (_, inner), tail, other in zip(faces, tails.T, others.T, strict=True):
        forces[:, inner] = 0.0
        forces[:, inner[0]], doubts[:, inner[0]] = tail, abs(tail - other)
