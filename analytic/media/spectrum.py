"""Integrals over a wavenumber, or sums over a degree, whose terms may fall only as a power.

They are taken an octave at a time, and cut off smoothly within the last one. The smooth cut removes
the terms that oscillate. The rest of the tail is a series in 1/k, which Richardson's rule removes.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

from analytic.kernels.rows import Array
from analytic.media.strips import gauss_rule

Values = NDArray[Any]  # real, or complex at a frequency

_TOLERANCE = 2e-13
_ROUNDING = 2e-14
# A sum that is still moving by this share of its terms has no value.
_DIVERGENCE_LIMIT = 1e-8
# A difference of large terms has their rounding. So its tolerance is relative to at least this
# share of them.
NOISY_SHARE = 1e-2
_ELIMINATED_POWERS = 6
_MOST_WAVENUMBERS = 2**17
_MOST_DEGREES = 2**14
# 32 Gauss points follow this many radians of a wave to rounding.
_PHASE = 48
# A window up to k = top leaves exp(−(top·distance/96)²) of a term in exp(jk·distance).
_REACH = 600.0
_FINEST = 1e-16  # of the extent: the shortest wave


@dataclass(frozen=True)
class Octave:
    """Wavenumbers or degrees up to `top`, with (2, nodes) weights: whole, and cut off smoothly.

    In a smooth window of them, points more than `reach` apart along the waves do not interact.
    """

    nodes: Array
    weights: Array
    top: float
    reach: float = math.inf
    positions: Callable[[Array], Array] = np.asarray  # of points along the waves

    def chunks(self, size: int) -> Iterator["Octave"]:
        for start in range(0, len(self.nodes), size):
            chosen = slice(start, start + size)
            yield replace(self, nodes=self.nodes[chosen], weights=self.weights[:, chosen])


def wavenumbers(
    extent: float, span: float, shortened: Callable[[float], float] | None = None
) -> Iterator[Octave]:
    """For a system of size `extent`, whose terms oscillate no faster than exp(jk·span).

    `shortened` gives the span that is left if no gap along the waves is longer than a given reach.
    """
    top = 1 / extent
    # High permeability and low frequency put features at very small wavenumbers.
    nodes, weights = gauss_rule(np.r_[0, top * 2.0 ** np.arange(-46, 1)], 16)
    yield Octave(nodes, np.array([weights, weights]), top)
    while octave := _octave(2 * top, span):
        top *= 2
        if shortened and 4 * shortened(_REACH / top) < span:
            yield replace(octave, weights=octave.weights[[1, 1]])
            yield from _windows(2 * top, _FINEST * extent, shortened)
            return
        yield octave


def _windows(top: float, finest: float, shortened: Callable[[float], float]) -> Iterator[Octave]:
    """What each cut-off adds to the one before: a bump over two octaves, with smooth flanks."""
    while top * finest < 1:
        reach = _REACH / top
        span = shortened(reach)
        if not ((high := _octave(top, span)) and (low := _octave(top / 2, span))):
            return
        weights = np.r_[low.weights[0] - low.weights[1], high.weights[1]]
        yield Octave(np.r_[low.nodes, high.nodes], np.array([weights, weights]), top, reach)
        top *= 2


def _octave(top: float, span: float) -> Octave | None:
    panels = max(3, math.ceil(top / 2 * span / _PHASE))
    if 32 * panels > _MOST_WAVENUMBERS:
        return None
    return _cut_off(*gauss_rule(np.linspace(top / 2, top, panels + 1), 32), top)


def degrees() -> Iterator[Octave]:
    top = 8
    yield Octave(np.arange(1.0, top + 1), np.ones((2, top)), top)
    while top < _MOST_DEGREES:
        yield _cut_off(np.arange(top + 1.0, 2 * top + 1), np.ones(top), 2 * top)
        top *= 2


def _cut_off(nodes: Array, weights: Array, top: float) -> Octave:
    return Octave(nodes, np.array([weights, weights * erfc(24 * (nodes / top - 0.75)) / 2]), top)


def rounded_size(values: Values) -> Values:
    """The magnitudes of the two parts. A small real part has some of the other's rounding."""
    return abs(values.real) + NOISY_SHARE * abs(values.imag) + 1j * abs(values.imag)


def products(left: Array, right: Values, weights: Array, sizes: Values | None = None) -> Array:
    """Σ left·right·weight over the last axis, for each row of `left` and each of `right`.

    The result is (3, 2, left, right): whole, cut off, and the sum of the terms' magnitudes, each
    as a real and an imaginary part. `sizes` is `right` before anything was taken from it.
    """
    pair = np.array([right.real, right.imag]).swapaxes(-1, -2)
    sizes = rounded_size(right if sizes is None else sizes)
    sizes = np.array([sizes.real, sizes.imag]).swapaxes(-1, -2)
    sums = [(left * row) @ pair for row in weights]
    return np.array([*sums, abs(left * weights[0]) @ sizes])


def summed(octaves: Iterable[Octave], terms: Callable[[Octave], Array]) -> tuple[Values, Values]:
    """The complex limit of `terms`, which returns what `products` does, and estimates of the
    errors of its two parts, as one complex number. An entry that does not settle is NaN."""
    whole: Array | float = 0.0
    size: Array | float = 0.0
    table: list[Array] = []
    changes: list[Array] = []
    for octave in octaves:
        added, cut, magnitude = terms(octave)
        row = [whole + cut]
        whole, size = whole + added, size + magnitude
        for power, earlier in enumerate(table[:_ELIMINATED_POWERS], 1):
            row.append(row[-1] + (row[-1] - earlier) / (2**power - 1))
        moved = [abs(new - old) for new, old in zip(row, table, strict=False)]
        value, error = row[0], np.full_like(cut, np.inf)
        # The change before counts too, so that one lucky step settles nothing.
        for new, now, before in zip(row, moved, changes, strict=False):
            doubt = np.maximum(now, 1e-3 * before)
            value, error = np.where(doubt < error, new, value), np.minimum(doubt, error)
        table, changes = row, moved
        if (error <= _TOLERANCE * size).all():
            break
    # An unsettled sum may add its last change again in each of some 30 further octaves.
    error = np.where(error <= _TOLERANCE * size, error, 30 * error) + _ROUNDING * size
    value = np.where(error <= _DIVERGENCE_LIMIT * size, value, np.nan)
    return _complex(*value), _complex(*error)


def _complex(real: Array, imaginary: Array) -> Values:
    """Without arithmetic, which would spread one part's NaN or infinity to the other."""
    number = real.astype(complex)
    number.imag = imaginary
    return number
