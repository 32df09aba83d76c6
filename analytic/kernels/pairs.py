"""Mutual inductance and forces of two rectangular sections, in any position and of any shape.

Closed forms for such pairs are differences over the sections' corners, and lose every digit for
thin, flat, long or distant coils. Here Maxwell's formula for loops is integrated with positive
weights instead, so that nothing cancels. The plane of offsets is cut into cells that shrink towards
the singularity, and each cell gets the Gauss order that its distance calls for.
"""

import math
from typing import Any

import numpy as np

from analytic.kernels.cells import CELL
from analytic.kernels.compilation import compiled, in_threads, kernel, records, scratch
from analytic.kernels.double_double import unit_scale
from analytic.kernels.faces import choose_face, is_thick, weigh_face
from analytic.kernels.filaments import FILAMENTS, add_up
from analytic.kernels.layers import INWARDS, PLAN, integrate_pieces
from analytic.kernels.offsets import MAX_PIECES, PIECE, fold_offsets, only_side, subtract_level
from analytic.kernels.rows import (
    AXIAL,
    BITTER,
    MUTUAL,
    PROFILE,
    R_INNER,
    R_ORIGIN,
    R_OUTER,
    RADIAL_A,
    RADIAL_B,
    STRETCH,
    Z_MAX,
    Z_MIN,
    Z_ORIGIN,
    Array,
    Indices,
)
from analytic.kernels.tall import is_tall, tall_inductance

# Quadrature errors are held to about exp(−decay).
_DECAY = 31.0
_FINE_DECAY = 37.0
# Outside a winding this many radii tall, the field is so much weaker than in its bore that rounding
# would hide it. The radial force on a section outside then needs a second pass.
_LONG = 16.0


def interactions(
    sections: Array,
    a: Indices,
    b: Indices,
    with_forces: bool,
    fine: bool = False,
) -> Array:
    """A row for each pair (sections[a], sections[b]). Without forces, it holds MUTUAL alone.

    `fine` is for results that will be subtracted: it leaves no error but rounding.
    """
    out = np.zeros((len(a), 5 if with_forces else 1))

    def work(part: slice) -> None:
        pieces = records(PIECE, 2, MAX_PIECES + 1)
        working = (scratch(dtype)[0] for dtype in (PLAN, CELL, FILAMENTS))
        _interactions(sections, a[part], b[part], out[part], fine, *pieces, *working)

    in_threads(work, len(a), grain=256, most=8192)
    return out


@kernel
def _interactions(
    sections: Any, first: Any, second: Any, out: Any, fine: bool,
    radial: Any, axial: Any, plan: Any, cell: Any, queue: Any,
) -> None:  # fmt: skip
    queue.with_forces = out.shape[1] > 1
    for pair in range(len(first)):
        a, b = sections[first[pair]], sections[second[pair]]
        plan.decay = _FINE_DECAY if fine else _DECAY
        own = first[pair] == second[pair] and not queue.with_forces
        by_faces, cell.own = own and is_thick(a), own and not fine
        scale, normalisation = _prepare(a, b, queue.with_forces, plan, cell)
        if cell.own and is_tall(a):
            value = tall_inductance(a, scale, cell.bitter_a, queue)
            out[pair, MUTUAL] = normalisation * value / scale
            continue
        is_long = queue.with_forces and plan.height > _LONG
        # A thick coil's own inductance takes a pass for each of three faces (see `faces`). Other
        # pairs take one, and a second for the radial force outside a long winding (see _LONG).
        for face in range(3 if by_faces else 2 if is_long else 1):
            r_a, z_a = (a[R_ORIGIN], a[R_INNER], a[R_OUTER]), (a[Z_ORIGIN], a[Z_MIN], a[Z_MAX])
            r_b, z_b = (b[R_ORIGIN], b[R_INNER], b[R_OUTER]), (b[Z_ORIGIN], b[Z_MIN], b[Z_MAX])
            factor = normalisation
            if by_faces:
                r_a, z_a, z_b, weight = choose_face(a, face, scale, plan, cell)
                if weight == 0:
                    continue
                factor *= weight
            radial_count = fold_offsets(r_a, r_b, scale, radial)
            axial_count = fold_offsets(z_a, z_b, scale, axial)
            if by_faces:
                weigh_face(axial[0], cell)
            outside = only_side(radial, radial_count) if is_long and face else -1
            if is_long and face:
                # An even spread over all u is an endless winding, which has no field outside it.
                # Taking it away changes nothing but the size of the terms that cancel.
                if outside < 0 or axial[0].start:
                    break
                axial_count = subtract_level(axial, axial_count)
            elif queue.with_forces:
                plan.height = min(plan.height, _unbalanced(axial, axial_count) or plan.height)
            # With equal radial profiles, the radial offsets x and −x give the same, so one is done.
            mirrored = a[PROFILE] == b[PROFILE] and r_a == r_b
            queue.count = 0
            queue.mutual = queue.u_w = queue.x_w = queue.b_v = queue.a_v = queue.uu_w = 0.0
            for side in range(1 if mirrored else 2):
                cell.side = side
                for i in range(radial_count):
                    if radial[i].cover[side, 0] + radial[i].cover[side, 1] > 0:
                        for j in range(axial_count):
                            integrate_pieces(radial[i], axial[j], plan, cell, queue)
            add_up(queue)
            if outside < 0:
                _mark_divergence(radial[0], axial[0], queue)
                _collect(queue, mirrored, factor, scale, out[pair])
            elif outside == 0:
                out[pair, RADIAL_A] = factor * (queue.b_v + queue.x_w)
            else:
                out[pair, RADIAL_B] = factor * (queue.a_v - queue.x_w)


@compiled
def _prepare(a: Any, b: Any, with_forces: int, plan: Any, cell: Any) -> tuple[float, float]:
    """Fill in the pair's sizes. Returns the unit of length, and what normalises 1/r densities."""
    outer_a, outer_b = a[R_ORIGIN] + a[R_OUTER], b[R_ORIGIN] + b[R_OUTER]
    scale = unit_scale(max(outer_a, outer_b))
    width_a, width_b = (a[R_OUTER] - a[R_INNER]) * scale, (b[R_OUTER] - b[R_INNER]) * scale
    inner_a, inner_b = (a[R_ORIGIN] + a[R_INNER]) * scale, (b[R_ORIGIN] + b[R_INNER]) * scale
    cell.bitter_a, cell.bitter_b = a[PROFILE] == BITTER, b[PROFILE] == BITTER
    cell.narrow = min(width_a, width_b)
    cell.axis_floor = 0.0 if cell.bitter_a | cell.bitter_b else 1e-7 * cell.narrow
    cell.radius = min(outer_a, outer_b) * scale
    plan.corner = min(max(inner_a, inner_b, cell.axis_floor), INWARDS * cell.radius)
    plan.width = min(max(width_a, width_b), max(inner_a, inner_b, cell.axis_floor))
    plan.height = max(a[Z_MAX] - a[Z_MIN], b[Z_MAX] - b[Z_MIN]) * scale
    plan.reach = max(plan.width, plan.height) if with_forces else 0.0
    if not with_forces:
        plan.height = min(plan.height, plan.corner)
    normalisation = 1.0
    if cell.bitter_a:
        normalisation *= width_a / math.log1p(width_a / inner_a)
    if cell.bitter_b:
        normalisation *= width_b / math.log1p(width_b / inner_b)
    return scale, normalisation


@compiled
def _unbalanced(axial: Any, count: int) -> float:
    """The length of u over which +u and −u do not cancel, and so make an axial force."""
    total = 0.0
    for j in range(count):
        total += axial[j].length * abs(axial[j].excess[0] + axial[j].excess[1]) / 2
    return total


@compiled
def _mark_divergence(radial: Any, axial: Any, queue: Any) -> None:
    """Set what is infinite or undefined: for a loop on a loop, a sheet's end or a disk's rim."""
    if radial.start or axial.start:
        return
    if radial.length == 0 and axial.length == 0:
        queue.mutual = math.inf
        queue.u_w = queue.a_v = queue.b_v = queue.uu_w = math.nan
    elif radial.length == 0 and axial.excess[0]:
        queue.u_w = -math.inf * axial.excess[0]
    elif axial.length == 0 and radial.excess[0]:
        queue.x_w = -math.inf * radial.excess[0]


@compiled
def _collect(queue: Any, mirrored: bool, factor: float, scale: float, out: Any) -> None:
    if mirrored:
        factor *= 2
        queue.x_w = 0.0
        queue.a_v = queue.b_v = (queue.a_v + queue.b_v) / 2
    out[MUTUAL] += factor * queue.mutual / scale
    if queue.with_forces:
        out[AXIAL] = factor * queue.u_w
        out[RADIAL_A] = factor * (queue.b_v + queue.x_w)
        out[RADIAL_B] = factor * (queue.a_v - queue.x_w)
        out[STRETCH] = factor * queue.uu_w / scale
