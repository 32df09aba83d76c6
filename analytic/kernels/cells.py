"""Quadrature over one cell of the plane of offsets (x, u) between two sections.

A pair of sections is a fourfold integral of Maxwell's formula. In terms of the radial offset x, the
axial offset u and the position along the radial overlap, it is threefold, and singular only where
x = u = 0. A cell is a rectangle within one radial and one axial piece (see `offsets`), given by its
distances from the pieces' near ends.
"""

import math
from typing import Any

import numpy as np

from analytic.kernels.compilation import compiled, inlined
from analytic.kernels.elliptic import BLOCK
from analytic.kernels.filaments import add_up
from analytic.kernels.quadrature import (
    LOG_PANEL,
    LOG_RULE,
    MAX_ORDER,
    NODES,
    PANEL_RATIO,
    WEIGHTS,
    gauss_order,
    logarithmic_order,
)

_COLUMNS = ("x", "u", "even", "odd", "near", "a", "b", "overlap")
CELL = np.dtype(
    [
        *((name, "f8", (MAX_ORDER**2,)) for name in _COLUMNS),
        ("count", "i8"),
        ("side", "i8"),  # of the radial piece
        ("narrow", "f8"),  # the smaller of the two widths
        ("radius", "f8"),  # the smaller outer radius
        ("axis_floor", "f8"),  # radii below this add too little to be worth resolving
        ("own", "i8"),  # whether this is a self-inductance, for which cheaper rules are safe
        ("bitter_a", "i8"),
        ("bitter_b", "i8"),
    ],
    align=True,
)


@compiled
def place_gauss(
    cell: Any, x0: float, dx: float, nx: int, u0: float, du: float, nu: int, mass: float
) -> None:
    """A product of Gauss rules."""
    for i in range(nx):
        x, weight = x0 + dx * NODES[nx, i], mass * WEIGHTS[nx, i]
        for j in range(nu):
            k = np.uint64(i * nu + j)
            cell.x[k], cell.u[k], cell.even[k] = x, u0 + du * NODES[nu, j], weight * WEIGHTS[nu, j]
    cell.count = nx * nu


@compiled
def place_logarithmic(
    cell: Any, along_x: bool, start: float, span: float, order: int,
    across: float, count: int, mass: float,
) -> None:  # fmt: skip
    """A product of Gauss rules: in the logarithm of x or u from `start`, and from 0 to `across`."""
    mass *= span / math.expm1(span)
    for i in range(order):
        stretch = math.exp(span * NODES[order, i])
        far, weight = start * stretch, mass * stretch * WEIGHTS[order, i]
        for j in range(count):
            k, near = np.uint64(i * count + j), across * NODES[count, j]
            cell.x[k], cell.u[k] = (far, near) if along_x else (near, far)
            cell.even[k] = weight * WEIGHTS[count, j]
    cell.count = order * count


@compiled
def place_corner(cell: Any, dx: float, du: float, decay: float, mass: float) -> None:
    """Rays from the singular corner (Duffy), each with a rule that is exact for the logarithm."""
    count = 0
    for steep in range(2):
        reach, spread = (du, dx) if steep else (dx, du)
        if reach == 0:
            continue
        rays = gauss_order(0.0, reach, spread, decay, math.inf)
        for i in range(rays):
            across, weight = spread * NODES[rays, i], mass * WEIGHTS[rays, i]
            x, u = (across, reach) if steep else (reach, across)
            for j in range(len(LOG_RULE)):
                k, t = np.uint64(count + j), LOG_RULE[j, 0]
                cell.x[k], cell.u[k] = x * t, u * t
                cell.even[k] = weight * LOG_RULE[j, 1] * (t if spread else 1.0)
            count += len(LOG_RULE)
    cell.count = count


@inlined
def integrate_cell(
    cell: Any, radial: Any, axial: Any, size: float, decay: float, queue: Any
) -> None:
    """Queue the pairs of loops at the placed offsets, of which `size` is the largest or near it."""
    _weigh(cell, radial, axial, size)
    least, height, longest = _extent(cell)
    # At a fixed offset, moving both loops is singular only where one meets the other's mirror image
    # in the axis, at a + b = ±iu.
    radius = max(least / 2, cell.axis_floor)
    if cell.own and longest > PANEL_RATIO * max(radius, height / 2):
        _along_logarithm(cell, radius, height, longest, decay, queue)
        return
    start = 0.0
    while start < 1:
        along = radius + start * longest
        step = PANEL_RATIO * max(along, height / 2) / longest if longest else 1.0
        stop = start + step if start + 1.2 * step < 1 else 1.0
        length = (stop - start) * longest
        order = gauss_order(along, height / 2, length, decay, min(cell.radius, 2 * along))
        for i in range(order):
            position = start + (stop - start) * NODES[order, i]
            _enqueue(cell, position, (stop - start) * WEIGHTS[order, i], queue)
        start = stop


@inlined
def _along_logarithm(
    cell: Any, radius: float, height: float, longest: float, decay: float, queue: Any
) -> None:
    """A wide overlap, in the logarithm of the radius. The singularity is π/2 off that line."""
    span = math.log1p(longest / radius)
    panels = math.ceil(span / LOG_PANEL)
    length, singular = span / panels, math.log(max(height / (2 * radius), 1.0))
    for panel in range(panels):
        start = panel * length
        order = gauss_order(start - singular, math.pi / 2, length, decay, math.inf)
        if cell.bitter_a:  # the density's pole is π off the line, anywhere along it
            order = max(order, gauss_order(-length / 2, math.pi, length, decay + 2, math.inf))
        order = max(order, logarithmic_order(length, decay))
        for i in range(order):
            stretch = math.exp(start + length * NODES[order, i])
            weight = length * WEIGHTS[order, i] * stretch
            _enqueue(cell, (stretch - 1) * radius / longest, weight * radius / longest, queue)


@compiled
def _extent(cell: Any) -> tuple[float, float, float]:
    """The least a + b, the least u and the longest radial overlap."""
    least = height = math.inf
    longest = 0.0
    for k in range(cell.count if cell.narrow else 0):
        least = min(least, cell.a[k] + cell.b[k])
        height = min(height, cell.u[k])
        longest = max(longest, cell.overlap[k])
    return least, height, longest


@compiled
def _weigh(cell: Any, radial: Any, axial: Any, size: float) -> None:
    """Turn places within the pieces into offsets, radii and weights."""
    side = cell.side
    per_x = 1 / radial.length if radial.length else 0.0
    per_u = 1 / axial.length if axial.length else 0.0
    cover0, cover1 = radial.cover[side, 0], radial.cover[side, 1]
    a0, a1 = radial.least_a[side, 0], radial.least_a[side, 1]
    b0, b1 = radial.least_b[side, 0], radial.least_b[side, 1]
    even0, even1 = axial.cover[0, 0] + axial.cover[1, 0], axial.cover[0, 1] + axial.cover[1, 1]
    odd0, odd1 = axial.excess[0], axial.excess[1]
    x_start, u_start, narrow = radial.start, axial.start, cell.narrow
    sign, per_size = 1.0 - 2 * side, 1 / size
    for k in range(cell.count):
        s, t = cell.x[k] * per_x, cell.u[k] * per_u
        x, u = x_start + cell.x[k], u_start + cell.u[k]
        cover = cover0 + s * (cover1 - cover0)
        weight = cell.even[k] * cover
        cell.x[k], cell.u[k] = sign * x, u
        cell.near[k] = size * math.sqrt((x * per_size) ** 2 + (u * per_size) ** 2)
        cell.even[k] = weight * (even0 + t * (even1 - even0))
        cell.odd[k] = weight * (odd0 + t * (odd1 - odd0))
        cell.a[k], cell.b[k] = a0 + s * (a1 - a0), b0 + s * (b1 - b0)
        cell.overlap[k] = cover * narrow


@compiled
def _enqueue(cell: Any, position: float, weight: float, queue: Any) -> None:
    loops = queue.loops
    bitter_a, bitter_b = cell.bitter_a, cell.bitter_b
    done = 0
    while done < cell.count:
        count = min(cell.count - done, BLOCK - queue.count)
        # Unsigned indices spare the test for negative ones, which would stop vectorisation.
        source, target = np.uint64(done), np.uint64(queue.count)
        for step in range(np.uint64(count)):
            k, i = source + step, target + step
            shift = position * cell.overlap[k]
            a, b, u = cell.a[k] + shift, cell.b[k] + shift, cell.u[k]
            queue.even[i] = weight * cell.even[k]
            loops.product[i], loops.near[i] = a * b, cell.near[k]
            loops.far_squared[i] = (a + b) * (a + b) + u * u
        # Separate passes, so that the commonest case pays for neither.
        for step in range(np.uint64(count if queue.with_forces else 0)):
            k, i = source + step, target + step
            shift = position * cell.overlap[k]
            queue.a[i], queue.b[i] = cell.a[k] + shift, cell.b[k] + shift
            queue.x[i], queue.u[i], queue.odd[i] = cell.x[k], cell.u[k], weight * cell.odd[k]
        for step in range(np.uint64(count if bitter_a | bitter_b else 0)):
            k, i = source + step, target + step
            shift = position * cell.overlap[k]
            a, b = cell.a[k] + shift, cell.b[k] + shift
            density = 1 / ((a if bitter_a else 1.0) * (b if bitter_b else 1.0))
            queue.even[i] *= density
            queue.odd[i] *= density
        done += count
        queue.count += count
        if queue.count == BLOCK:
            add_up(queue)
