"""The field along a line, and over the plane."""

import numpy as np

from compare.fields.sampling import FieldSample, strength
from compare.reporting.document import Axis, Figure, LinePlot, MapPlot, Series
from compare.reporting.field_maps import field_figures
from fem.solution import Solution


def line_figure(points: FieldSample) -> Figure:
    along_z = np.ptp(points.z) >= np.ptp(points.r)
    axis, places = Axis("z" if along_z else "r", "m"), (points.z if along_z else points.r).tolist()
    is_complex = np.iscomplexobj(points.fem["Bz"])
    parts = {"Re ": np.real, "Im ": np.imag} if is_complex else {"": np.real}
    curves = [(name + key, key, part) for name, part in parts.items() for key in ("Br", "Bz")]
    series = []
    for colour, (label, key, part) in enumerate(curves):
        if points.formula:
            formula = part(points.formula[key]).tolist()
            series.append(Series(f"{label}, formula", places, formula, "line", colour))
        fem = Series(f"{label}, FEM", places, part(points.fem[key]).tolist(), colour=colour)
        fem.style = "points" if points.formula else "line+points"
        series.append(fem)
    errors = [Series("the FEM's estimate", places, strength(points.fem_errors).tolist())]
    if points.formula:
        errors.append(Series("|B FEM − B formula|", places, points.difference.tolist()))
    return Figure(
        "line",
        [
            LinePlot("Flux density along the line", axis, Axis("B", "T"), series),
            LinePlot("Error", axis, Axis("error of B", "T", log=True), errors),
        ],
    )


def map_figure(solution: Solution, plane: FieldSample) -> Figure:
    (figure,) = field_figures(solution)
    panels = list(figure.panels)
    if plane.formula:
        peak = plane.magnitude[np.isfinite(plane.magnitude)].max(initial=0) or 1
        axes = Axis("r", "m"), Axis("z", "m"), Axis("|B FEM − B formula| / peak |B|", log=True)
        values = plane.r.tolist(), plane.z.tolist(), (plane.difference / peak).tolist()
        panels.append(MapPlot("Difference", *axes, *values, geometry=True))
    return Figure("map", panels, figure.caption)
