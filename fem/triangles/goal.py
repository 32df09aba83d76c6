"""The goal of adaptive refinement: quantities on one mesh, with their error indicators."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.interface import Array


@dataclass(frozen=True, eq=False)
class Goal:
    """The arrays are shaped alike."""

    value: Array
    reducible: Array  # the error that refinement lowers
    floor: Array  # the error from rounding and from outlines that the mesh misses
    scale: Array  # what a relative tolerance refers to
    # For weights shaped like `value`: each cell's part in the weighted sum of `reducible`.
    indicator: Callable[[Array], Array]

    @property
    def error(self) -> Array:
        """The whole error; zero where the value is infinite or undefined."""
        return np.where(np.isfinite(self.value), self.reducible + self.floor, 0)

    def meets(self, rtol: float) -> bool:
        return bool((self.error <= rtol * self.scale)[np.isfinite(self.value)].all())

    def excess(self, rtol: float) -> Array:
        """The reducible error over what is allowed, or over the floor if that is out of reach."""
        allowed = np.maximum(rtol * self.scale - self.floor, 0.3 * self.floor)
        counts = np.isfinite(self.value) & (allowed > 0)
        return np.divide(self.reducible, allowed, out=np.zeros_like(allowed), where=counts)

    def burden(self, rtol: float) -> Array:
        """(cells,): shares of the errors that are too large. They add up to the worst excess."""
        excess = self.excess(rtol)
        weights = np.divide(excess, self.reducible, out=np.zeros_like(excess), where=excess > 1)
        shares = self.indicator(weights)
        return shares * (excess.max() / shares.sum()) if shares.any() else shares
