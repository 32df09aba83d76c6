"""Cells that cover a radial times an axial piece, in layers around the corner nearest x = u = 0."""

import math
from typing import Any

import numpy as np

from analytic.kernels.cells import integrate_cell, place_corner, place_gauss, place_logarithmic
from analytic.kernels.compilation import compiled, inlined
from analytic.kernels.quadrature import LOG_PANEL, PANEL_RATIO, gauss_order, logarithmic_order

# Near x = u = 0, Maxwell's formula is f + g·ln(distance). The rule of the corner cell takes f and g
# for polynomials, but they are singular on the axis. So it spans at most this share of the radius.
INWARDS = 0.45
# Extra accuracy for distant cells, where the integrand falls as a power, not as a logarithm.
_POLE_DECAY = 7.0
_LONGEST_STRIDE = math.exp(LOG_PANEL)

PLAN = np.dtype(
    [
        ("decay", "f8"),  # quadrature errors are held to about exp(−decay)
        ("corner", "f8"),  # the largest side of the cell at x = u = 0; see INWARDS
        ("width", "f8"),  # the extent in x and in u over which the integral is spread
        ("height", "f8"),
        ("reach", "f8"),  # a force's 1/distance has a mean of about 1/reach; 0 without forces
    ],
    align=True,
)


@inlined
def integrate_pieces(radial: Any, axial: Any, plan: Any, cell: Any, queue: Any) -> None:
    """The covered rectangle grows from (x0, u0) to (x1, u1) by three cells at a time.

    Box 0 lies above it, box 1 beside it, and box 2 across its corner. No cell is longer than
    PANEL_RATIO times its distance from the singularity at x = u = 0.
    """
    width, height = radial.length, axial.length
    distance = math.hypot(radial.start, axial.start)
    if distance:
        x1, u1 = min(width, PANEL_RATIO * distance), min(height, PANEL_RATIO * distance)
    else:
        x1, u1 = min(width, plan.corner), min(height, plan.corner)
        if x1 and u1:
            x1, u1 = min(x1, 2 * u1), min(u1, 2 * x1)
    x0 = u0 = 0.0
    first = True
    while first or x0 < width or u0 < height:
        for box in range(2 if first else 0, 3):
            x, dx = (0.0, x0) if box == 0 else (x0, x1 - x0)
            u, du = (0.0, u0) if box == 1 else (u0, u1 - u0)
            if (dx or not width) and (du or not height) and (first or _is_new(box, dx, du)):
                size, decay = _place(radial, axial, x, dx, u, du, plan, cell)
                if cell.count:
                    integrate_cell(cell, radial, axial, size, decay, queue)
        x0, u0, first = x1, u1, False
        x1 = min(width, x0 + PANEL_RATIO * math.hypot(radial.start + x0, axial.start))
        u1 = min(height, u0 + PANEL_RATIO * math.hypot(radial.start, axial.start + u0))
        if cell.own and u0 == height and x0 > 2 * (axial.start + height):
            x1 = _stride(x0, x1, width, cell)
        elif cell.own and x0 == width and u0 > 2 * width:
            u1 = _stride(u0, u1, height, cell)


@compiled
def _stride(start: float, stop: float, end: float, cell: Any) -> float:
    """Where the next cell ends, in a section far longer than it is thick.

    Between its thickness and its radius the integrand is smooth in the logarithm of the offset, so
    one cell with a rule in that logarithm replaces many layers.
    """
    far = min(end, _LONGEST_STRIDE * start, cell.radius / 8)
    return far if far > 2 * stop else stop


@compiled
def _is_new(box: int, dx: float, du: float) -> bool:
    """Along a piece of no length, only the cell that advances the other way adds anything."""
    return du > 0 if box == 0 else dx > 0 if box == 1 else dx > 0 and du > 0


@compiled
def _place(
    radial: Any, axial: Any, x0: float, dx: float, u0: float, du: float, plan: Any, cell: Any
) -> tuple[float, float]:
    """Put nodes in the cell. Returns its distance (or else size), and its tolerance's −ln."""
    mass = radial.mass * (dx / radial.length if dx else 1.0)
    mass *= axial.mass * (du / axial.length if du else 1.0)
    x, u = radial.start + x0, axial.start + u0
    distance = math.hypot(x, u)
    size = distance or max(dx, du)
    decay = plan.decay + _POLE_DECAY * min(1.0, distance / cell.radius)
    if dx and (du or cell.own):
        # A cell with a small share of the integral needs fewer digits. Near the singularity, a
        # force grows as 1/q, and an inductance as a logarithm.
        growth = max(plan.reach / size if du else 2 * math.log(cell.radius / size), 2.0)
        share = (dx / plan.width) * (du / plan.height if du else 1.0) * growth
        if share < 1:
            decay += math.log(share)
    if distance == 0:
        place_corner(cell, dx, du, decay, mass)
        return size, decay
    cell.count = 0
    along_x = dx > du
    start, length, across = (x, dx, du) if along_x else (u, du, dx)
    if cell.own and length > 2 * PANEL_RATIO * distance:  # a long cell from `_stride`
        span = math.log1p(length / start)
        count = max(
            gauss_order(0.0, start, across, decay - span, math.inf),
            gauss_order(0.0, length, across, decay, math.inf),
        )
        order = logarithmic_order(span, decay)
        place_logarithmic(cell, along_x, start, span, order, across, count, mass)
    elif decay > -8:
        nx = gauss_order(x, u, dx, decay, cell.radius)
        nu = gauss_order(u, x, du, decay, math.inf)
        place_gauss(cell, x0, dx, nx, u0, du, nu, mass)
    return distance, decay
