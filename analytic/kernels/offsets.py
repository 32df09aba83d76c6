"""The distribution of the offset a − b, for a and b spread evenly over two intervals.

The density of a − b is the length of the set of a that have this offset, over the product of the
widths. That is a trapezoid: it rises from a_low − b_high over the narrower width, is level at one
over the wider width, and falls to a_high − b_low. Its height as a share of that level is the
"cover". Maxwell's formula depends on |a − b|, so the trapezoid is folded about zero and cut at its
four kinks, which leaves at most four pieces on which everything is linear.

The kinks are differences of the ends, held exactly as two floats. So a piece keeps its digits
however short it is, however far away, and however nearly its two sides balance.
docs/methods/offsets.md derives all of this.
"""

from typing import Any

import numpy as np

from analytic.kernels.compilation import compiled
from analytic.kernels.double_double import Exact, less, negate, scaled, subtract, two_sum

# Pairs of values are for a piece's near and far end. Side 0 has a > b, and side 1 has a < b.
PIECE = np.dtype(
    [
        ("start", "f8"),  # the least |a − b|
        ("length", "f8"),
        ("mass", "f8"),  # the length over the wider width: the probability at a cover of 1
        ("cover", "f8", (2, 2)),  # by side and end
        ("excess", "f8", (2,)),  # the cover of side 0 less that of side 1
        ("least_a", "f8", (2, 2)),  # by side: the least a that has this offset
        ("least_b", "f8", (2, 2)),
    ],
    align=True,
)
MAX_PIECES = 4
# A field that falls as 1/u³ has nothing left beyond this many times the last offset.
_TAIL = 1e9


@compiled
def fold_offsets(a: Any, b: Any, scale: float, pieces: Any) -> int:
    """Fill `pieces` in order of distance, with lengths times `scale`, and return their number.

    An interval is (origin, low, high), with both ends measured from the origin.
    """
    a_low, a_high = two_sum(a[0], a[1]), two_sum(a[0], a[2])
    b_low, b_high = two_sum(b[0], b[1]), two_sum(b[0], b[2])
    narrow, wide = two_sum(a[2], -a[1]), two_sum(b[2], -b[1])
    if less(wide, narrow):
        narrow, wide = wide, narrow
    first, last = subtract(a_low, b_high), subtract(a_high, b_low)
    kinks = (first, subtract(a_low, b_low), subtract(a_high, b_high), last)

    # Walk outwards from the least |a − b|, kink by kink. Two points give one piece of no length.
    near = first if first[0] > 0 else negate(last) if last[0] < 0 else (0.0, 0.0)
    count = 0
    while count < MAX_PIECES:
        far = _next_kink(kinks, near)
        if not less(near, far) and count:
            break
        piece = pieces[count]
        length = subtract(far, near)[0]
        piece.start, piece.length = scaled(near[0], scale), scaled(length, scale)
        piece.mass = length / wide[0] if wide[0] else 1.0
        for end in range(2):
            excess = (0.0, 0.0)
            for side in range(2):
                offset = far if end else near
                offset = negate(offset) if side else offset
                low, high = (negate(far), negate(near)) if side else (near, far)
                overlap = (0.0, 0.0)
                if not (less(low, first) or less(last, high)):  # this side is under the trapezoid
                    overlap = _overlap(subtract(offset, first), subtract(last, offset), narrow)
                    least_a = max(a_low[0], subtract(b_low, negate(offset))[0])
                    piece.least_a[side, end] = least_a * scale
                    piece.least_b[side, end] = max(b_low[0], subtract(a_low, offset)[0]) * scale
                    if wide[0] == 0 and near[0] == 0:
                        overlap = (0.5, 0.0)  # coincident points count half on each side
                piece.cover[side, end] = overlap[0] / (narrow[0] or 1.0)
                excess = subtract(excess, overlap) if side else overlap
            piece.excess[end] = excess[0] / (narrow[0] or 1.0)
        near = far
        count += 1
    return count


@compiled
def only_side(pieces: Any, count: int) -> int:
    """The side that has all of the distribution, or −1 if both have some."""
    above = below = 0.0
    for piece in pieces[:count]:
        above += piece.cover[0, 0] + piece.cover[0, 1]
        below += piece.cover[1, 0] + piece.cover[1, 1]
    return -1 if above and below else 1 if below else 0


@compiled
def subtract_level(pieces: Any, count: int) -> int:
    """Lower the folded cover by its value at zero, at all offsets. Returns the new count.

    One more piece holds the negative cover beyond the last kink. The result is kept on side 0.
    """
    level = pieces[0].cover[0, 0] + pieces[0].cover[1, 0]
    last, tail = pieces[count - 1], pieces[count]
    tail.start = last.start + last.length
    tail.length = _TAIL * tail.start
    tail.mass = last.mass * (tail.length / last.length)
    for index in range(count + 1):
        piece = pieces[index]
        for end in range(2):
            both = piece.cover[0, end] + piece.cover[1, end] if index < count else 0.0
            # What is level but for rounding must become exactly zero.
            piece.cover[0, end] = both - level if abs(both - level) > 5e-16 * level else 0.0
            piece.cover[1, end] = piece.excess[end] = 0.0
    return count + 1


@compiled
def _next_kink(kinks: tuple[Exact, ...], near: Exact) -> Exact:
    """The least |kink| above `near`, or `near` if there is none."""
    far = near
    for kink in kinks:
        distance = negate(kink) if kink[0] < 0 else kink
        if less(near, distance) and (less(distance, far) or not less(near, far)):
            far = distance
    return far


@compiled
def _overlap(rising: Exact, falling: Exact, narrow: Exact) -> Exact:
    """The length of the set of a at an offset, from its distances to the trapezoid's two feet."""
    if narrow[0] == 0:
        return 1.0, 0.0
    ramp = rising if less(rising, falling) else falling
    return ramp if less(ramp, narrow) else narrow
