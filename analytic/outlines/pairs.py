"""Mutual inductance and forces of two parts, if one is neither a rectangle nor round wire."""

import numpy as np

from analytic.kernels.rows import AXIAL, MUTUAL, RADIAL_A, RADIAL_B, Array
from analytic.outlines.coil import OutlineCoil
from analytic.outlines.emitter import Emitter, boxes_meet, without_strays
from analytic.outlines.emitters import emitter
from analytic.outlines.magnet import OutlineMagnet
from analytic.sections import exchanged
from coils import Part

# Each term of a sum is a thousand times more accurate than the 1e-10 that is promised for the sum.
_TERMS = 1e-3


def interact_outlines(first: Part, second: Part, wanted: int) -> tuple[Array, Array]:
    """The row for μ0 = 1 and one ampere-turn each, and the sizes that its errors scale with."""
    a = emitter(first)
    b = a if second == first else emitter(second)
    if _rank(b) > _rank(a):
        row, sizes = interact_outlines(second, first, wanted)
        return exchanged(row), abs(exchanged(sizes))
    assert isinstance(a, OutlineCoil | OutlineMagnet)
    if second.is_loop:
        row = exchanged(a.on_loop(second, wanted))[0]
        sizes = abs(row) + _TERMS * a.cancellation * _natural_sizes(row, first)
        return row, sizes
    row, sizes = _summed(a, b, wanted)
    if a is b and wanted != MUTUAL:
        row[AXIAL], row[[RADIAL_A, RADIAL_B]] = 0.0, (row[RADIAL_A] + row[RADIAL_B]) / 2
    elif (
        isinstance(b, OutlineMagnet)
        and a is not b
        and wanted != MUTUAL
        and boxes_meet(first, second)
    ):
        # Where faces coincide, each magnet sees the other's field from its own side. Take the mean.
        row = (row + exchanged(_summed(b, a, wanted)[0])) / 2
    return row, sizes


def _rank(source: Emitter) -> int:
    """The higher is summed over its elements, and the lower responds to them."""
    return isinstance(source, OutlineCoil) + 2 * isinstance(source, OutlineMagnet)


def _summed(a: OutlineCoil | OutlineMagnet, b: Emitter, wanted: int) -> tuple[Array, Array]:
    elements, currents = a.elements(b)
    terms = without_strays(b.respond(elements, wanted), currents)
    row, gross = currents @ terms, abs(currents) @ abs(terms)
    return row, abs(row) + _TERMS * b.cancellation * (gross + _natural_sizes(gross, a.part, b.part))


def _natural_sizes(row: Array, *parts: Part) -> Array:
    """What the columns would be without a symmetry, from the others and the extent of the parts."""
    extent = (
        max(p.r_outer for p in parts) + max(p.z_max for p in parts) - min(p.z_min for p in parts)
    )
    sizes = np.full(len(row), abs(row[MUTUAL]))
    sizes[AXIAL : RADIAL_B + 1] = (
        np.nan_to_num(abs(row[AXIAL : RADIAL_B + 1])).sum() + abs(row[MUTUAL]) / extent
    )
    return sizes
