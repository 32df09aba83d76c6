"""Line plots, maps and meshes, each drawn on one pair of axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from numpy.typing import NDArray

from compare.reporting.document import Axis, LinePlot, MapPlot, MeshPlot, Series, Values
from compare.reporting.sketch import PALETTE, literal, outline_parts, region_of
from compare.reporting.text import heading

Array = NDArray[np.float64]

_MARKERS = "osD^vP<>"
_MARKS = "*XP^vD<>"
_MARK_COLOURS = ("#D55E00", "#CC79A7", "#E69F00", "#56B4E9")  # none of them is in viridis
_LINE_STYLES = {"line+points": "-", "line": "-", "dashed": "--", "points": "none"}
_RASTER = 160  # points a side, onto which scattered values are interpolated
_FLUX_LINES, _LINES_IN_IRON = 18, 11  # iron crowds them, and they would hide its colour


def draw_lines(axes: Axes, plot: LinePlot) -> None:
    _frame(axes, plot)
    if plot.linear_within:
        axes.set_yscale("symlog", linthresh=plot.linear_within, linscale=2)
        axes.yaxis.get_major_locator().set_params(numticks=9)  # type: ignore[call-arg]
    for index, series in enumerate(plot.series):
        colour = PALETTE[(index if series.colour is None else series.colour) % len(PALETTE)]
        _draw_series(axes, plot, series, color=colour, marker=_MARKERS[index % 8], markersize=4)
    _draw_slopes(axes, plot.slopes)
    axes.grid(color="#e3e3e3", linewidth=0.6)
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": 2, "fontsize": 7}
    _legend(axes, plot.series, **(below if len(plot.series) > 6 else {}))  # or it hides curves


def draw_map(axes: Axes, plot: MapPlot, parts: Sequence[dict[str, Any]]) -> None:
    _frame(axes, plot)
    x, y = _drawable(plot.xs, plot.x), _drawable(plot.ys, plot.y)
    values = np.array(plot.values, dtype=float)
    known = values[np.isfinite(values)]
    if plot.value.log:
        known = known[known > 0]
        # An error of exactly zero takes the lowest colour; it is not missing.
        values = np.maximum(values, known.min() if known.size else 1e-16)
    if np.isfinite(values + x + y).any():
        _draw_values(axes, plot, x, y, values, [p for k, p in enumerate(parts) if k in plot.within])
    if plot.geometry:
        axes.autoscale_view()
        axes.set_autoscale_on(False)
    for index, series in enumerate(plot.marks):
        colour, marker = _MARK_COLOURS[index % 4], _MARKS[index % 8]
        colour = colour if series.colour is None else PALETTE[series.colour % len(PALETTE)]
        size = 10 if len(series.x) < 4 else 8 if marker == "*" else 5
        style = {"markeredgecolor": "white", "markeredgewidth": 0.6, "zorder": 4}
        style["clip_on"] = series.style != "points"  # the worst shape is often in a corner
        _draw_series(axes, plot, series, color=colour, marker=marker, markersize=size, **style)
    if plot.geometry:
        _outline(axes, parts)
        axes.set_aspect("equal")
    _legend(axes, plot.marks, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)


def draw_mesh(axes: Axes, plot: MeshPlot, parts: Sequence[dict[str, Any]]) -> None:
    points = np.column_stack([plot.r, plot.z])
    filled = set(plot.filled)
    cells = PolyCollection(
        [points[list(cell)] for cell in plot.cells],
        facecolors=["#BFE0F5" if index in filled else "white" for index in range(len(plot.cells))],
        edgecolors="#444444",
        linewidths=0.25,
        rasterized=len(plot.cells) > 5_000,
    )
    axes.add_collection(cells)
    window = plot.window or (min(plot.r), max(plot.r), min(plot.z), max(plot.z))
    axes.set(xlim=window[:2], ylim=window[2:], xlabel="r [m]", ylabel="z [m]", aspect="equal")
    axes.set_title(literal(plot.title))
    _outline(axes, parts)


def _outline(axes: Axes, parts: Sequence[dict[str, Any]]) -> None:
    axes.locator_params(axis="x", nbins=4)
    outline_parts(axes, [part for part in parts if part["kind"] == "body"], PALETTE[6])
    outline_parts(axes, [part for part in parts if part["kind"] != "body"], PALETTE[1])


def _frame(axes: Axes, plot: LinePlot | MapPlot) -> None:
    axes.set(
        title=literal(plot.title),
        xlabel=_label(plot.x),
        ylabel=_label(plot.y),
        xscale="log" if plot.x.log else "linear",
        yscale="log" if plot.y.log else "linear",
    )
    if plot.x.log:
        axes.xaxis.set_minor_formatter(lambda value, _: _minor_label(value, *axes.get_xlim()))


def _minor_label(value: float, low: float, high: float) -> str:
    """Enough labels between the decades to read a short axis by, and too few to collide."""
    leading = f"{value:.0e}"[0]
    return f"{value:g}" if high < 3 * low or (high < 30 * low and leading in "25") else ""


def _label(axis: Axis) -> str:
    return literal(heading(axis)) + " [–]" * (axis.unit == "")


def _drawable(values: Values, axis: Axis) -> Array:
    array = np.array(values, dtype=float)
    return np.where(array > 0, array, np.nan) if axis.log else array


def _draw_series(axes: Axes, plot: LinePlot | MapPlot, series: Series, **style: Any) -> None:
    if "points" not in series.style:
        style["marker"] = "none"
    x, y = _drawable(series.x, plot.x), _drawable(series.y, plot.y)
    axes.plot(x, y, linestyle=_LINE_STYLES[series.style], linewidth=1.4, **style)
    # The space keeps a label that starts with an underscore from being hidden.
    axes.lines[-1].set_label(" " + literal(series.label) if series.label else "_")


def _legend(axes: Axes, series: Sequence[Series], **placement: Any) -> None:
    if any(each.label for each in series):
        axes.legend(framealpha=0.85, edgecolor="none", **placement)


def _draw_slopes(axes: Axes, slopes: Sequence[float]) -> None:
    """Dotted guides that start a little below the first series."""
    if not (slopes and axes.lines):
        return
    points = np.asarray(axes.lines[0].get_xydata())
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < 2:
        return
    (x0, y0), x1 = points[0], points[-1, 0]
    x1 = x0 * (x1 / x0) ** 0.6
    for slope in slopes:
        y1 = y0 / 4 * (x1 / x0) ** slope
        axes.plot([x0, x1], [y0 / 4, y1], ":", color="#555555", linewidth=1)
        axes.text(
            x1, y1, f" slope {slope:.3g} ", color="#555555", fontsize=8, va="top", ha="center"
        )


def _draw_values(
    axes: Axes, plot: MapPlot, x: Array, y: Array, values: Array, within: Sequence[dict[str, Any]]
) -> None:
    norm = LogNorm() if plot.value.log else Normalize()
    grid = _on_grid(plot, x, y, values, plot.value.log)
    if grid is None:
        image: Any = axes.scatter(x, y, c=values, norm=norm, s=25)
    elif within:
        norm.vmin, table = 0, _spread(*grid)
        image = axes.pcolormesh(*grid[:2], table, norm=norm, shading="gouraud", rasterized=True)
        image.set(cmap="YlOrRd", clip_path=(region_of(axes, within), axes.transData))
    else:
        image = axes.pcolormesh(*grid, norm=norm, shading="gouraud", rasterized=True)
        levels = [c for c in sorted(plot.contours) if np.nanmin(values) < c < np.nanmax(values)]
        if levels:
            # Level lines of an error are found in its logarithm, where it is nearly linear.
            scale, back = (np.log, np.exp) if plot.value.log else (np.asarray, np.asarray)
            lines = axes.contour(
                *grid[:2], scale(grid[2]), scale(levels), colors="white", linestyles="solid"
            )
            axes.clabel(lines, fmt=lambda level: f"{back(level):.3g}", fontsize=8)
    flux = _on_grid(plot, x, y, np.array(plot.flux, dtype=float), False) if plot.flux else None
    if flux is not None and np.isfinite(flux[2]).any():
        # Clipped, so that the peak at a thin conductor does not take all the lines.
        low, high = np.nanpercentile(flux[2], [0.5, 99.5])
        if high > low:
            lines_at = np.linspace(low, high, (_LINES_IN_IRON if within else _FLUX_LINES) + 2)[1:-1]
            colour, width = ("#333333", 0.35) if within else ("white", 0.6)
            axes.contour(*flux, lines_at, colors=colour, linewidths=width, linestyles="solid")
    axes.figure.colorbar(image, ax=axes, label=_label(plot.value))


def _spread(xs: Array, ys: Array, table: Array) -> Array:
    """With each gap filled from the nearest point, so that the colour reaches a part's edge."""
    from scipy.spatial import KDTree

    points, known = np.stack(np.meshgrid(xs, ys), axis=-1), np.isfinite(table)
    return table[known][KDTree(points[known]).query(points)[1]]


def _on_grid(
    plot: MapPlot, x: Array, y: Array, values: Array, log: bool
) -> tuple[Array, Array, Array] | None:
    """The values on a tensor grid, or None where the points span no area."""
    from scipy.interpolate import griddata
    from scipy.spatial import QhullError

    placed = np.isfinite(x + y)
    x, y, values = x[placed], y[placed], values[placed]
    (xs, columns), (ys, rows) = (np.unique(each, return_inverse=True) for each in (x, y))
    if min(len(xs), len(ys)) < 2:
        return None
    if len(xs) * len(ys) == len(values) and min(len(xs), len(ys)) >= _RASTER // 4:
        table = np.full((len(ys), len(xs)), np.nan)
        table[rows, columns] = values
        return xs, ys, table
    u, xs = _unit_interval(x, plot.x)
    v, ys = _unit_interval(y, plot.y)
    steps = np.linspace(0, 1, _RASTER)
    try:
        table = griddata((u, v), np.log(values) if log else values, (steps, steps[:, None]))
    except QhullError:
        return None
    return xs, ys, np.exp(table) if log else table


def _unit_interval(values: Array, axis: Axis) -> tuple[Array, Array]:
    """Each value's place along the axis, from 0 to 1, and the raster's points on that axis."""
    places = np.log(values) if axis.log else values
    spaced = np.geomspace if axis.log else np.linspace
    return (places - places.min()) / np.ptp(places), spaced(values.min(), values.max(), _RASTER)
