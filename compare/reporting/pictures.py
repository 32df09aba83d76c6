"""One picture of some parts or of a solved field, outside any report: for a notebook, say."""

from collections.abc import Iterable
from typing import Any

from coils import Part, as_system
from compare.reporting.field_maps import field_figures
from compare.reporting.figures import render_figure, render_sketch
from compare.reporting.geometry import describe


def parts_picture(parts: Part | Iterable[Part], image_format: str = "svg") -> bytes:
    """Return a drawing of the parts, in section through the axis.

    Args:
        parts: A system, one part, or a sequence of parts.
        image_format: "svg", "png" or "pdf".

    Returns:
        The content of the image file.

    Examples:
        >>> from coils import Coil
        >>> b"<svg" in parts_picture(Coil(1, 3, 0, 2))
        True
    """
    return render_sketch(describe(as_system(parts)), [image_format])[image_format]


def solution_picture(values: Any, image_format: str = "svg") -> bytes:
    """Return a picture of the flux lines, with the iron shaded by |B|.

    At a frequency the current density stands beside them.

    Args:
        values: A `fem.Solution` or an `analytic.Evaluation`.
        image_format: "svg", "png" or "pdf".

    Returns:
        The content of the image file.

    Examples:
        >>> import analytic, coils
        >>> solution_picture(analytic.evaluate(coils.Coil.loop(1)), "pdf")[:4]
        b'%PDF'
    """
    for figure in field_figures(values):
        return render_figure(figure, describe(values.parts), [image_format])[image_format]
    return parts_picture(values.parts, image_format)
