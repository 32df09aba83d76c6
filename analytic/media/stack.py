"""One mode of the field in a stack of layers, which may be plane or cylindrical.

In each layer the mode is a sum of two shapes: one that rises to 1 at the upper (or outer) face, and
one that falls from 1 at the lower face. A and the tangential H are continuous, and so is their
ratio, the admittance Y. Every array ends in an axis over the modes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.media.spectrum import Values


@dataclass(frozen=True)
class Layer:
    """The admittances of the two shapes at the (lower, upper) face, and the logarithm of each
    shape's value at the face where it is small. An endless layer has None for those."""

    rising: tuple[Values, Values]
    falling: tuple[Values, Values]
    log_ends: tuple[Values, Values] | None
    # The admittance less that of air, where that is known without cancellation.
    excess: Values | None = None

    def flipped(self) -> "Layer":
        (a, b), (c, d) = self.rising, self.falling
        return Layer((-d, -c), (-b, -a), self.log_ends and self.log_ends[::-1], self.excess)

    @cached_property
    def ends(self) -> tuple[Values | float, Values | float]:
        return (np.exp(self.log_ends[0]), np.exp(self.log_ends[1])) if self.log_ends else (0.0, 0.0)

    @cached_property
    def lost(self) -> Values | float:
        """The share of a wave that does not survive the way across and back."""
        return -np.expm1(self.log_ends[0] + self.log_ends[1]) if self.log_ends else 1.0


class _Behind(NamedTuple):
    """All that lies behind one face of a layer, as seen from the layer."""

    admittance: Values
    reflection: Values
    emitted: Values | float  # (sources, modes): what the sources behind it send, if none returns


class Waves(NamedTuple):
    """(2, sources, modes), for the lower and the upper face of a layer."""

    arriving: Values
    leaving: Values  # the amplitudes of the falling and of the rising shape
    reflection: Values  # (2, 1, modes)
    passed: Values  # what leaves, less the reflection of what arrives


def waves(layers: Sequence[Layer], moments: Sequence[Values]) -> list[Waves]:
    """`moments` (2, sources, modes) are the means of each layer's falling and rising shape over
    the sources in it, and zero for the others."""
    direct = [
        np.array([each[side] / (layer.rising[side] - layer.falling[side]) for side in (0, 1)])
        for layer, each in zip(layers, moments, strict=True)
    ]
    below = _faces(layers, direct)
    above = _faces([layer.flipped() for layer in layers[::-1]], [a[::-1] for a in direct[::-1]])
    return [_echoes(*each) for each in zip(layers, direct, below, above[::-1], strict=True)]


def _faces(layers: Sequence[Layer], direct: Sequence[Values]) -> list[_Behind]:
    """The lower face of each layer, by elimination from the bottom up."""
    first = layers[0]
    admittance = first.rising[1]
    faces = [_Behind(admittance, np.zeros_like(admittance), 0.0)]
    load = direct[0][1] * (first.rising[1] - first.falling[1])
    # The admittance of the rising shape less the true one, carried along because it can be tiny.
    mismatch = np.zeros_like(admittance)
    for previous, layer, (to_lower, to_upper) in zip(layers, layers[1:], direct[1:], strict=False):
        (up_low, up_high), (down_low, down_high) = layer.rising, layer.falling
        if layer.excess is None or previous.excess is None:
            mismatch = mismatch + (up_low - previous.rising[1])
        else:
            mismatch = mismatch + (layer.excess - previous.excess)
        total = admittance - down_low
        reflection = mismatch / total
        if np.iscomplexobj(reflection) and not up_low.imag.any():
            # 1 + reflection keeps the digits of the loss beside a nearly perfect conductor.
            reflection = reflection.real + 1j * ((up_low - down_low) / total).imag
        faces.append(_Behind(admittance, reflection, load / total))

        rise, fall = layer.ends
        kept, lost = rise * fall, layer.lost
        pivot = admittance * lost + kept * up_low - down_low
        own = (to_upper + fall * reflection * to_lower) * (up_high - down_high) * total
        load = (rise * (up_low - down_low) * load + own) / pivot
        mismatch = mismatch * kept * (up_high - down_high) / pivot
        curvature = down_high * up_low - up_high * down_low
        admittance = (
            admittance * (up_high - kept * down_high) + curvature - lost * down_high * up_low
        ) / pivot
    return faces


def _echoes(layer: Layer, direct: Values, below: _Behind, above: _Behind) -> Waves:
    """Sum the reflections back and forth between the two faces."""
    rise, fall = layer.ends
    echo: Values | float = 1.0
    if layer.log_ends:
        # 1 − (reflection below)·(reflection above), expanded: between two iron plates it is tiny.
        (up_low, up_high), (down_low, down_high) = layer.rising, layer.falling
        escaping = (
            below.admittance * (up_high - down_high)
            + above.admittance * (up_low - down_low)
            + (up_low * down_high - down_low * up_high)
        ) / ((below.admittance - down_low) * (above.admittance + up_high))
        echo = layer.lost + rise * fall * escaping
    down, up = direct[0] + rise * above.emitted, direct[1] + fall * below.emitted
    arriving = (
        np.array([down + rise * above.reflection * up, up + fall * below.reflection * down]) / echo
    )
    reflection = np.array([below.reflection, above.reflection])[:, None]
    passed = np.array([np.broadcast_to(face.emitted, down.shape) for face in (below, above)])
    return Waves(arriving, reflection * arriving + passed, reflection, passed)
