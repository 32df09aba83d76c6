"""One picture of some parts or of a solved field, outside any report: for a notebook, say."""

from collections.abc import Iterable
from typing import Any

from coils import Part, as_system
from compare.reporting.field_maps import field_figures
from compare.reporting.figures import render_figure, render_sketch
from compare.reporting.geometry import describe


def parts_picture(parts: Part | Iterable[Part], image_format: str = "svg") -> bytes:
    """A section through the axis, as "svg", "png" or "pdf"."""
    return render_sketch(describe(as_system(parts)), [image_format])[image_format]


def solution_picture(values: Any, image_format: str = "svg") -> bytes:
    """The flux lines of a `fem.Solution` or an `analytic.Evaluation`, with the iron shaded by |B|.

    At a frequency the current density stands beside them.
    """
    for figure in field_figures(values):
        return render_figure(figure, describe(values.parts), [image_format])[image_format]
    return parts_picture(values.parts, image_format)
