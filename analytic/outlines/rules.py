"""Quadrature along a curve past singular points, with no more nodes than each panel needs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic.kernels.clustering import composite_rules
from analytic.kernels.rows import Array, Indices
from analytic.torus import Points


class Rule(NamedTuple):
    """For each node its integral, position and weight. `owner` is sorted."""

    owner: Indices
    node: Array
    weight: Array


def convergence_rate(singular: Points) -> Array:
    """ln ρ of the Bernstein ellipse round [0, 1] through a point. Gauss's error is ρ^(−2n)."""
    return np.arccosh(np.clip(abs(singular) + abs(singular - 1), 1.0, 1e100))


def clustered_rule(
    breaks: Array,
    singular: Points,
    decay: float,
    snap: ArrayLike = 0.0,
    degree: ArrayLike = 3,
    pole_scale: Array | None = None,
) -> Rule:
    """Rules with errors of about exp(−decay), for many integrals over ranges of length 1.

    Row i of `breaks` holds the limits and kinks of integral i, and row i of `singular` its complex
    singularities. One within `snap` of the path is taken to be a logarithm on it. The integrand
    may hold a polynomial of the given `degree`. It is bounded but for logarithms, so that short
    panels need fewer digits, unless a `pole_scale` is given: then it may have a pole, whose finite
    part is taken in lengths of that scale times the variable.
    """
    settings = np.empty((3, len(breaks)))
    settings[0], settings[1], settings[2] = snap, degree, 0 if pole_scale is None else pole_scale
    low, high = breaks.min(axis=1, keepdims=True), breaks.max(axis=1, keepdims=True)
    nearest = np.clip(singular.real, low, high)
    on_path = abs(singular - nearest) <= settings[0, :, None]
    singular = np.where(on_path, nearest, singular)
    breaks = np.sort(np.hstack([breaks, np.where(on_path, nearest, low)]), axis=1)
    return Rule(*composite_rules(breaks, np.array([singular.real, singular.imag]), settings, decay))
