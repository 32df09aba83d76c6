"""Line plots, maps and meshes, each drawn on one pair of axes."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import offset_copy
from numpy.typing import NDArray

from compare.reporting.document import Axis, LinePlot, MapPlot, MeshPlot, Series, Values
from compare.reporting.sketch import PALETTE, literal, outline_parts, region_of
from compare.reporting.text import printable

Array = NDArray[np.float64]
Handles = dict[str, list[Line2D]]  # the lines of each entry in a legend

OUTSIDE = "legend-outside"  # the id of a legend that needs room beside its axes

_MARKERS = "os^Dvx+<>p*h"
_DASHES: tuple[Any, ...] = (
    "-",
    *((0, pattern) for pattern in [
        (4, 1.5), (5, 1.2, 1, 1.2), (1, 1), (5, 1, 1, 1, 1, 1), (9, 1.5), (2.5, 2.5),
        (9, 1.2, 3, 1.2), (2, 0.8), (1, 1, 1, 3.5), (4, 1, 4, 1, 1, 1), (6, 4),
    ]),
)  # fmt: skip
_NEUTRAL = (6, 7)  # black and grey, in any style
_MOST_OPEN_MARKERS = 60
_TITLE_CHARACTERS, _LABEL_CHARACTERS, _LEGEND_CHARACTERS = 46, 28, 66  # to a column's width
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SYMBOL = re.compile(r"[A-Za-zΑ-ω]{1,2}(_[A-Za-zα-ω0-9])?")
_MARKS = "*XP^vD<>"
_MARK_COLOURS = ("#D55E00", "#CC79A7", "#E69F00", "#56B4E9")  # none of them is in viridis
_DIVERGING = "coolwarm"  # its ends are light enough for black lines
_RASTER = 160  # points a side, onto which scattered values are interpolated
_FLUX_LINES, _LINES_IN_IRON = 18, 11  # iron crowds them, and they would hide its colour


def draw_lines(axes: Axes, plot: LinePlot, legend: bool = True) -> Handles:
    """Each series has its own marker and dashes, so that grey print tells them apart too."""
    _frame(axes, plot)
    if plot.linear_within:
        axes.set_yscale("symlog", linthresh=plot.linear_within, linscale=2)
        sizes = [abs(y) for series in plot.series for y in series.y if y and math.isfinite(y)]
        axes.yaxis.set_major_locator(
            FixedLocator(_signed_ticks(plot.linear_within, max([plot.band, *sizes])))
        )
        axes.yaxis.set_major_formatter(lambda value, _: _signed_label(value))
    colours = rcParams["axes.prop_cycle"].by_key().get("color", PALETTE)
    looks = [k if each.colour is None else each.colour for k, each in enumerate(plot.series)]
    lined = {k for k, each in zip(looks, plot.series, strict=True) if "line" in each.style}
    handles: Handles = {}
    for look, series in zip(looks, plot.series, strict=True):
        colour = PALETTE[look] if look in _NEUTRAL else colours[look % len(colours)]
        style = {"color": colour, "marker": _MARKERS[look % len(_MARKERS)]}
        dashes = _DASHES[look % len(_DASHES)]
        if series.style == "dashed" and (look in lined or dashes == "-"):
            dashes = (0, (1, 1 + look / 2))
        if len(series.x) <= _MOST_OPEN_MARKERS:  # which let the line and the interval show
            style |= {"markerfacecolor": "none"}
        else:
            style |= {"markersize": rcParams["lines.markersize"] * 0.6, "markeredgewidth": 0.4}
        _draw_series(axes, plot, series, handles, dashes, **style)
    if plot.band:
        edges: dict[str, Any] = {"facecolor": "#e9e9e9", "edgecolor": "#777777", "linewidth": 0.5}
        axes.axhspan(-plot.band, plot.band, zorder=0, linestyle="--", **edges)
        axes.axhline(0, color="#777777", linewidth=0.5, zorder=1)
    _draw_slopes(axes, plot.slopes)
    if legend:
        _legend(axes, handles, plot.legend_title, outside=has_long_legend(plot))
    return handles


def has_long_legend(plot: LinePlot) -> bool:
    """Whether it would hide the curves."""
    labels = {series.label for series in plot.series} - {""}
    return len(labels) > 5 or any(len(label) > 26 for label in labels)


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
    handles: Handles = {}
    for index, series in enumerate(plot.marks):
        colour, marker = _MARK_COLOURS[index % 4], _MARKS[index % 8]
        colour = colour if series.colour is None else PALETTE[series.colour % len(PALETTE)]
        size = 8 if len(series.x) < 4 else 6 if marker == "*" else 4
        style = {"markeredgecolor": "white", "markeredgewidth": 0.4, "zorder": 4}
        style["clip_on"] = series.style != "points"  # the worst shape is often in a corner
        style |= {"color": colour, "marker": marker, "markersize": size}
        _draw_series(
            axes, plot, series, handles, "--" if series.style == "dashed" else "-", **style
        )
    if plot.geometry:
        _outline(axes, parts)
        axes.set_aspect("equal")
    axes.grid(False)
    with rc_context({"legend.handlelength": 1.2}):  # the colour bar leaves less room
        _legend(axes, handles, outside=True)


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
    axes.set_title(_wrapped(plot.title, _TITLE_CHARACTERS))
    axes.grid(False)
    _outline(axes, parts)


def _outline(axes: Axes, parts: Sequence[dict[str, Any]]) -> None:
    axes.locator_params(axis="x", nbins=4)
    outline_parts(axes, [part for part in parts if part["kind"] == "body"], PALETTE[6])
    outline_parts(axes, [part for part in parts if part["kind"] != "body"], PALETTE[1])


def _frame(axes: Axes, plot: LinePlot | MapPlot) -> None:
    axes.set(
        title=_wrapped(plot.title, _TITLE_CHARACTERS),
        xlabel=_label(plot.x, _TITLE_CHARACTERS),
        ylabel=_label(plot.y),
        xscale="log" if plot.x.log else "linear",
        yscale="log" if plot.y.log else "linear",
    )
    for axis, scale in (axes.xaxis, plot.x), (axes.yaxis, plot.y):
        if scale.log:
            _label_decades(axis)


def _label_decades(axis: Any) -> None:
    # Mathematics is slow to set, and the usual font has every raised digit.
    fonts = rcParams["font.family"][0], rcParams["font.sans-serif"][0]
    has_raised_digits = fonts == ("sans-serif", "DejaVu Sans")

    def decade(value: float, _: int) -> str:
        low, high = sorted(axis.get_view_interval())
        if high < 30 * low or value <= 0:
            return f"{value:g}"
        power = str(round(math.log10(value)))
        return "10" + power.translate(_RAISED) if has_raised_digits else f"$10^{{{power}}}$"

    axis.set_major_formatter(decade)
    axis.set_minor_formatter(
        lambda value, _: _minor_label(value, *sorted(axis.get_view_interval()))
    )


def _minor_label(value: float, low: float, high: float) -> str:
    """Enough labels between the decades to read a short axis by, and too few to collide."""
    leading, wanted = f"{value:.0e}"[0], "25" if low > 2e-3 and high < 1e5 else "3"
    return f"{value:g}" if high < 3 * low or (high < 30 * low and leading in wanted) else ""


def _label(axis: Axis, width: int = _LABEL_CHARACTERS) -> str:
    symbol = f"${axis.symbol}$" if _SYMBOL.fullmatch(axis.symbol) else literal(axis.symbol)
    unit = "" if axis.unit is None else f"[{literal(axis.unit) or '–'}]"
    name = ", ".join(filter(None, (_wrapped(axis.label, width), symbol)))
    return f"{name} {unit}".rstrip()


def _wrapped(text: str, width: int) -> str:
    return "\n".join(map(literal, textwrap.wrap(printable(text), width, break_on_hyphens=False)))


def _drawable(values: Values, axis: Axis) -> Array:
    array = np.array(values, dtype=float)
    return np.where(array > 0, array, np.nan) if axis.log else array


def _draw_series(
    axes: Axes,
    plot: LinePlot | MapPlot,
    series: Series,
    handles: Handles,
    dashes: Any,
    **style: Any,
) -> None:
    if "points" not in series.style:
        style["marker"] = "none"
    x, y = _drawable(series.x, plot.x), _drawable(series.y, plot.y)
    (line,) = axes.plot(x, y, linestyle="none" if series.style == "points" else dashes, **style)
    if series.errors:
        errors = np.array(series.errors, dtype=float)
        axes.vlines(x, y - errors, y + errors, color=line.get_color(), linewidth=0.7)
    if series.label:
        # The space keeps a label that starts with an underscore from being hidden.
        line.set_label(" " + literal(series.label))
        handles.setdefault(str(line.get_label()), []).append(line)


def _legend(axes: Axes, handles: Handles, title: str = "", outside: bool = False) -> None:
    """Series of one label share an entry. Outside, it is below the axes unless others are."""
    if not handles:
        return
    place: dict[str, Any] = {}
    if outside:
        has_axes_below = len(axes.get_shared_x_axes().get_siblings(axes)) > 1
        side, edge, points = ("lower", 1, 0) if has_axes_below else ("upper", 0, -26)
        anchor = offset_copy(axes.transAxes, axes.figure, y=points, units="points")  # type: ignore[arg-type]
        columns = legend_columns(list(handles))
        place = {"loc": f"{side} center", "bbox_to_anchor": (0.5, edge), "ncols": columns}
        place["bbox_transform"] = anchor
    entries = [tuple(lines) for lines in handles.values()]
    legend = axes.legend(entries, list(handles), title=literal(title) or None, **place)
    legend.set_gid(OUTSIDE if outside else "legend")


def legend_columns(labels: Sequence[str], panels: int = 1) -> int:
    """As many as fit the width of so many panels."""
    return min(max(panels * _LEGEND_CHARACTERS // (max(map(len, labels)) + 8), 1), 3 * panels)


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
            x1, y1, f" slope {slope:.3g} ", color="#555555", fontsize="small", va="top", ha="center"
        )


def _draw_values(
    axes: Axes, plot: MapPlot, x: Array, y: Array, values: Array, within: Sequence[dict[str, Any]]
) -> None:
    if plot.linear_within:
        _draw_signed(axes, plot, x, y, values)
        return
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
            axes.clabel(lines, fmt=lambda level: f"{back(level):.3g}", fontsize="small")
    flux = _on_grid(plot, x, y, np.array(plot.flux, dtype=float), False) if plot.flux else None
    if flux is not None and np.isfinite(flux[2]).any():
        # Clipped, so that the peak at a thin conductor does not take all the lines.
        low, high = np.nanpercentile(flux[2], [0.5, 99.5])
        if high > low:
            lines_at = np.linspace(low, high, (_LINES_IN_IRON if within else _FLUX_LINES) + 2)[1:-1]
            colour, width = ("#333333", 0.35) if within else ("white", 0.6)
            axes.contour(*flux, lines_at, colors=colour, linewidths=width, linestyles="solid")
    axes.figure.colorbar(image, ax=axes, label=_label(plot.value))


def _draw_signed(axes: Axes, plot: MapPlot, x: Array, y: Array, values: Array) -> None:
    """Values pass through zero between two signs. The negative side is hatched, for grey print."""
    near, lowest = plot.linear_within, np.array(plot.lowest or values, dtype=float)
    reach = max(float(np.nanmax(np.abs([values, lowest]))), near)
    style: dict[str, Any] = {"norm": SymLogNorm(near, vmin=-reach, vmax=reach), "cmap": _DIVERGING}
    # Interpolated as a power law where it is large, and as a straight line near zero.
    top, bottom = (
        _on_grid(plot, x, y, np.arcsinh(each / near), False) for each in (values, lowest)
    )
    if top is None or bottom is None:
        worst = np.where(values > -lowest, values, lowest)
        image: Any = axes.scatter(x, y, c=worst, s=25, edgecolors="black", **style)
    else:
        # Chosen after interpolating, or two large errors of opposite sign would average to none.
        worst = near * np.sinh(np.where(top[2] > -bottom[2], top[2], bottom[2]))
        grid = *top[:2], worst
        image = axes.pcolormesh(*grid, shading="gouraud", rasterized=True, **style)
        known = worst[np.isfinite(worst)]
        low, high = known.min(initial=np.inf), known.max(initial=-np.inf)
        levels = [level for level in sorted(plot.contours) if low < level < high and reach > near]
        if levels:
            dashes = ["solid" if level else "dotted" for level in levels]
            lines = axes.contour(*grid, levels, colors="black", linewidths=0.7, linestyles=dashes)
            axes.clabel(lines, [x for x in levels if x], fmt="%+.3g", fontsize="small")
        if low < -near:
            axes.contourf(*grid, [-2 * reach, -near], colors="none", hatches=["///"])
    bar = axes.figure.colorbar(image, ax=axes, label=_label(plot.value))
    ticks = _signed_ticks(near, reach)
    bar.set_ticks(ticks, labels=list(map(_signed_label, ticks)))
    bar.minorticks_off()


def _signed_ticks(near: float, reach: float) -> list[float]:
    """Zero, and on each side up to three that are far enough apart to be read."""
    decades = math.log10(max(reach / near, 1)) + 1e-9
    powers = near * 10.0 ** np.arange(0, decades, math.ceil(decades / 2.2))
    ticks = [near, 3 * near] if 0.48 < decades < 1 else powers.tolist()
    return [*(-tick for tick in reversed(ticks)), 0.0, *ticks]


def _signed_label(value: float) -> str:
    return f"{value:+.3g}".replace("-", "−") if value else "0"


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
