"""Shifted and tilted parts, drawn from the side and from above."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from coils.arguments import Array
from coils.vectors import Z_AXIS, Vector, cross, square_to, tilted
from compare.reporting.geometry import Described, bounds_of, extent, length_unit_of, outlines_of
from compare.reporting.sketch import GROUPS, MAX_LABELS, PALETTE, group_of, literal

_CIRCLE = np.exp(2j * np.pi * np.arange(97) / 96)


def draw_poses(canvas: Canvas, parts: Sequence[Described]) -> None:
    """The side view lies in the plane of the largest shift, or else of the first tilt."""
    shift = max((complex(p.get("shift_x", 0), p.get("shift_y", 0)) for p in parts), key=abs)
    leaning = next((p.get("tilt_towards", 0.0) for p in parts if "tilt" in p), 0.0)
    azimuth = round(math.degrees(np.angle(shift)) if shift else leaning, 6) % 180
    across = tilted(Z_AXIS, 90, azimuth)
    name = {0: "x", 90: "y"}.get(int(azimuth) if azimuth % 90 == 0 else -1)
    unit, metres = length_unit_of(parts)
    side, top = canvas.subplots(1, 2)
    for axes, title, view, labels in (
        (side, "From the side", (across, Z_AXIS), (name or f"towards {azimuth:.4g}°", "z")),
        (top, "From above", ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0)), ("x", "y")),
    ):
        xlabel, ylabel = (f"{label} [{literal(unit)}]" for label in labels)
        axes.set(title=title, xlabel=xlabel, ylabel=ylabel)
        axes.set_aspect("equal", adjustable="datalim")
        for part in parts:
            _draw(axes, part, view, metres, 1.5 * max(map(abs, extent(parts))))
            if axes is side and len(parts) <= MAX_LABELS:
                place = np.array(view) @ _centre(part) / metres
                axes.annotate(
                    literal(part["name"][:40]), place, (4, 3), "data", "offset points", fontsize=8
                )
    for label, index in GROUPS.items():
        if any(group_of(part) == label for part in parts):
            top.plot([], [], "s", color=PALETTE[index], label=label)
    top.legend(loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False)


def _draw(
    axes: Axes, part: Described, view: tuple[Vector, Vector], metres: float, reach: float
) -> None:
    """Its rims and its axis, and its section if the view is more across that axis than along."""
    axis, centre = tilted(Z_AXIS, part.get("tilt", 0), part.get("tilt_towards", 0)), _centre(part)
    sight, colour = cross(*view), PALETTE[GROUPS[group_of(part)]]
    outwards = square_to(axis, cross(sight, axis))
    basis = np.array([outwards, cross(axis, outwards), axis])

    def seen(x: Array, y: Array, z: Array) -> Array:
        local = np.column_stack(np.broadcast_arrays(x, y, z - centre[2]))
        return np.asarray((local @ basis + centre) @ np.transpose(view) / metres)

    reach = math.inf if np.isfinite(bounds_of(part)).all() else reach
    outlines = outlines_of(part, reach)[:200]
    inner, outer, bottom, top = np.clip(bounds_of(part), -reach, reach)
    for r, z in {(r, z) for r in (inner, outer) for z in (bottom, top)}:
        rim = r * _CIRCLE
        axes.plot(*seen(rim.real, rim.imag, z).T, color=colour, linewidth=0.6)
    half = (top - bottom) / 2 + outer / 4
    line = seen(np.zeros(2), np.zeros(2), (top + bottom) / 2 + np.array([-half, half]))
    axes.plot(*line.T, "-.", color=colour, linewidth=0.6)
    axes.plot(*line.mean(axis=0), "+", color=colour, markersize=5)
    if abs(np.dot(sight, axis)) > 0.7:
        faces = [[seen(*_xy(r * _CIRCLE[::turn]), top) for r, turn in ((outer, 1), (inner, -1))]]
    else:
        traced = [[np.array([*ring, ring[0]]).T for ring in each.traced(6)] for each in outlines]
        faces = [
            [seen(sign * r, 0 * r, z) for r, z in rings] for rings in traced for sign in (1, -1)
        ]
    for rings in faces:
        path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        axes.add_patch(PathPatch(path, edgecolor=colour, facecolor=colour + "55", linewidth=1.2))
        if inner == outer and bottom == top and len(faces) > 1:
            axes.plot(*rings[0][0], "o", color=colour, markersize=4)


def _xy(points: np.ndarray) -> tuple[Array, Array]:
    return points.real, points.imag


def _centre(part: Described) -> Array:
    ends = [z for z in bounds_of(part)[2:] if math.isfinite(z)] or [0.0]
    return np.array([part.get("shift_x", 0.0), part.get("shift_y", 0.0), (ends[0] + ends[-1]) / 2])
