"""Figures as SVG, PDF and PNG, one or two columns wide. The same report gives the same bytes."""

import io
import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any, cast

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.transforms import Bbox

from coils import InputError
from compare.reporting.document import Figure, LinePlot, MapPlot, Panel, Report
from compare.reporting.panels import (
    OUTSIDE,
    Handles,
    draw_lines,
    draw_map,
    draw_mesh,
    has_long_legend,
    legend_columns,
)
from compare.reporting.pose_sketch import draw_poses
from compare.reporting.sketch import draw_sketch, literal
from compare.reporting.styles import Style, styled

Parts = Sequence[dict[str, Any]]

_GUTTER = 0.16  # inches between two columns
_LOWER_PANEL = 0.45  # of the height of the one that it is stacked under
_LEGEND_LINE = 0.14  # inches
_RASTER_DPI = 200  # of colour maps within SVG and PDF
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
}
FORMATS = tuple(_UNDATED)


def render_figure(
    figure: Figure, parts: Parts, formats: Sequence[str] = FORMATS, style: Style = None
) -> dict[str, bytes]:
    with styled(style):
        canvas = _drawn(figure, parts, Canvas)[0]
        return _images(canvas, formats, crop=any(map(_is_to_scale, figure.panels)))


def render_sketch(
    parts: Parts, formats: Sequence[str] = FORMATS, style: Style = None
) -> dict[str, bytes]:
    with styled(style):
        return _images(_sketched(parts, Canvas), formats, crop=True)


def plot_report(report: Report, ax: Any = None, style: Style = None) -> Axes:
    """Draw the first figure, or else the parts, or else the count of each verdict."""
    figure = next((each for each in report.figures if each.panels), None)
    if not figure and ax is not None and _are_posed(report.parts):
        raise InputError("shifted or tilted parts need a whole figure; call plot() without ax")
    if ax is None:
        from matplotlib import pyplot  # which a notebook shows, and which is slow to import

        with styled(style):
            if figure:
                return _drawn(figure, report.parts, pyplot.figure)[1][0]
            if report.parts:
                return _sketched(report.parts, pyplot.figure).axes[0]
            return _draw_tally(pyplot.figure(layout="compressed").add_subplot(), report)
    given = list(np.ravel(ax))
    # The caller's axes belong to the caller's figure, whose style is the one in force.
    with styled(style) if style else nullcontext():
        for axes, panel in zip(given, figure.panels if figure else (), strict=False):
            _draw(axes, panel, report.parts)
        if not figure and report.parts:
            draw_sketch(given[0], report.parts)
        elif not figure:
            _draw_tally(given[0], report)
    return given[0]


def _draw_tally(axes: Axes, report: Report) -> Axes:
    counts = Counter(str(row.get("verdict")) for row in report.data.get("rows", ()))
    names = [literal(name.replace("_", " ")) for name in counts]
    axes.bar_label(axes.barh(names, list(counts.values())), padding=2)
    axes.set(xlabel="values", xmargin=0.1)
    return axes


def _drawn(figure: Figure, parts: Parts, new: Callable[..., Canvas]) -> tuple[Canvas, list[Axes]]:
    count, (width, height) = max(len(figure.panels), 1), rcParams["figure.figsize"]
    if figure.stacked:
        columns, heights = 1, [0.85, *[0.85 * _LOWER_PANEL] * (count - 1)]
    else:
        # Half a section is most often taller than it is wide.
        are_sections = all(map(_is_to_scale, figure.panels))
        columns = 3 if are_sections and count % 3 == 0 else min(count, 2)
        heights = [1.3 if are_sections else 1.0] * math.ceil(count / columns)
    width = width if columns == 1 else 2 * width + _GUTTER
    canvas = new(figsize=(width, height * sum(heights)), layout="compressed")
    grid = canvas.add_gridspec(len(heights), columns, height_ratios=heights)
    all_axes = [canvas.add_subplot(grid[0])]
    for number in range(1, count):
        shared = all_axes[0] if figure.stacked else None
        all_axes.append(canvas.add_subplot(grid[number], sharex=shared))
    if _share_a_legend(figure.panels):
        handles: Handles = {}
        for axes, lines in zip(all_axes, figure.panels, strict=True):
            handles = draw_lines(axes, cast(LinePlot, lines), legend=False) | handles
        entries: list[Any] = [tuple(lines) for lines in handles.values()]
        across = legend_columns(list(handles), columns)
        place: dict[str, Any] = {"loc": "outside lower center", "ncols": across}
        canvas.legend(entries, list(handles), **place)
        legends = 1 + len(handles) / across
    else:
        for axes, panel in zip(all_axes, figure.panels, strict=False):
            _draw(axes, panel, parts)
        legends = max(map(_lines_outside, all_axes)) * (1 if figure.stacked else len(heights))
    if figure.stacked:
        for axes in all_axes[:-1]:
            axes.set_xlabel("")
            axes.tick_params(which="both", labelbottom=False)
        canvas.align_ylabels()
    canvas.set_figheight(canvas.get_figheight() + _LEGEND_LINE * legends)
    return canvas, all_axes


def _share_a_legend(panels: Sequence[Panel]) -> bool:
    """Whether several have long legends, in which a label always means the same look."""
    plots = [each for each in panels if isinstance(each, LinePlot) and has_long_legend(each)]
    looks = {
        (series.label, k if series.colour is None else series.colour)
        for plot in plots
        for k, series in enumerate(plot.series)
        if series.label
    }
    return 1 < len(plots) == len(panels) and len(looks) == len(dict(looks))


def _lines_outside(axes: Axes) -> float:
    """About how many lines its legend has, if that needs room of its own."""
    legend = axes.get_legend()
    if legend is None or legend.get_gid() != OUTSIDE:
        return 0
    return 1 + len(legend.texts) / legend_columns([each.get_text() for each in legend.texts])


def _sketched(parts: Parts, new: Callable[..., Canvas]) -> Canvas:
    width, height = rcParams["figure.figsize"]
    if _are_posed(parts):
        canvas = new(figsize=(2 * width + _GUTTER, 1.2 * height), layout="constrained")
        draw_poses(canvas, parts)
    else:
        canvas = new(figsize=(width, 1.2 * height), layout="compressed")
        draw_sketch(canvas.add_subplot(), parts)
    return canvas


def _are_posed(parts: Parts) -> bool:
    return any({"shift_x", "shift_y", "tilt"} & part.keys() for part in parts)


def _draw(axes: Axes, panel: Panel, parts: Parts) -> None:
    if isinstance(panel, LinePlot):
        draw_lines(axes, panel)
    elif isinstance(panel, MapPlot):
        draw_map(axes, panel, parts)
    else:
        draw_mesh(axes, panel, parts)


def _is_to_scale(panel: Panel) -> bool:
    return panel.geometry if isinstance(panel, MapPlot) else not isinstance(panel, LinePlot)


def _images(canvas: Canvas, formats: Sequence[str], crop: bool) -> dict[str, bytes]:
    """A picture to scale is cropped. Any other keeps the column's width, unless text overflows."""
    # Laid out once, not once for each format.
    if engine := canvas.get_layout_engine():
        engine.execute(canvas)
    canvas.set_layout_engine("none")
    box = canvas.get_tightbbox()
    box = box.padded(0.04) if crop else Bbox.union([box, canvas.bbox_inches])
    images = {}
    for suffix in formats:
        stream, dpi = io.BytesIO(), None if suffix == "png" else _RASTER_DPI
        canvas.savefig(stream, format=suffix, metadata=_UNDATED[suffix], bbox_inches=box, dpi=dpi)
        images[suffix] = stream.getvalue()
    return images
