"""Figures as SVG, PDF and PNG. The same report gives the same bytes."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure as Canvas

from compare.reporting.document import Figure, LinePlot, MapPlot
from compare.reporting.panels import draw_lines, draw_map, draw_mesh
from compare.reporting.pose_sketch import draw_poses
from compare.reporting.sketch import draw_sketch

_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "legend.fontsize": 8,
    "svg.fonttype": "none",  # text stays text, so the viewer's fonts supply any script
    "svg.hashsalt": "coilcheck",
    "pdf.fonttype": 42,  # journals refuse Type 3
    "savefig.dpi": 130,
}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
}
FORMATS = tuple(_UNDATED)


def render_figure(
    figure: Figure, parts: Sequence[dict[str, Any]], formats: Sequence[str] = FORMATS
) -> dict[str, bytes]:
    count = max(len(figure.panels), 1)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    width, height = {1: (6.2, 4.2), 2: (4.9, 3.9), 3: (3.9, 3.5)}[columns]
    if all(isinstance(panel, MapPlot) and panel.geometry for panel in figure.panels):
        height *= 1.3  # half a section is most often taller than it is wide
    with _styled():
        canvas = Canvas((width * columns, height * rows), layout="compressed")
        for number, panel in enumerate(figure.panels, 1):
            axes = canvas.add_subplot(rows, columns, number)
            if isinstance(panel, LinePlot):
                draw_lines(axes, panel)
            elif isinstance(panel, MapPlot):
                draw_map(axes, panel, parts)
            else:
                draw_mesh(axes, panel, parts)
        return _images(canvas, formats)


def render_sketch(
    parts: Sequence[dict[str, Any]], formats: Sequence[str] = FORMATS
) -> dict[str, bytes]:
    with _styled():
        if any({"shift_x", "shift_y", "tilt"} & part.keys() for part in parts):
            draw_poses(canvas := Canvas((9, 4.2), layout="constrained"), parts)
        else:
            canvas = Canvas((6.2, 4.6), layout="compressed")
            draw_sketch(canvas.add_subplot(), parts)
        return _images(canvas, formats)


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Missing glyphs and crowded layouts say nothing about the user's coils.
        warnings.simplefilter("ignore", UserWarning)
        yield


def _images(canvas: Canvas, formats: Sequence[str]) -> dict[str, bytes]:
    # Laid out once, not once for each format.
    canvas.draw_without_rendering()
    canvas.set_layout_engine("none")
    box = canvas.get_tightbbox().padded(0.08)
    images = {}
    for suffix in formats:
        stream = io.BytesIO()
        canvas.savefig(stream, format=suffix, metadata=_UNDATED[suffix], bbox_inches=box)
        images[suffix] = stream.getvalue()
    return images
