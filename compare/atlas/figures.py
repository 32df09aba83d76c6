"""A plate's figure: the errors that we measured, with the sources' claims drawn beside them."""

from analytic.catalogue.devices import DEVICES
from compare.atlas.claims import JudgedClaim
from compare.atlas.survey import Plate
from compare.reporting.document import Figure, LinePlot, MapPlot, Panel, Series
from compare.sweeping import plots
from compare.sweeping.result import MethodSummary


def plate_figure(plate: Plate) -> Figure:
    methods = list(plate.result.methods.values())
    panels: list[Panel] = (
        [_curves(plate)]
        if len(plate.result.study.varied) == 1
        else [_map(plate, method) for method in methods]
    )
    return Figure(plate.key, panels)


def _curves(plate: Plate) -> LinePlot:
    """A claim is a level line over its range, in the colour of its formula."""
    result = plate.result
    (name,) = result.study.varied
    plot = plots.error_curves(result, list(result.methods.values()), result.study.title)
    *curves, tolerance = plot.series
    tolerance.label = f"our {tolerance.label}"
    claimed = [
        Series(
            f"{claim.formula}: {_label(claim)}",
            claim.ranges[name],
            [claim.accuracy] * 2,
            "line+points",
            colour=list(result.methods).index(claim.formula),
        )
        for claim in plate.claims
        if claim.accuracy and name in claim.ranges
    ]
    plot.series = [*curves, tolerance, *claimed]
    return plot


def _map(plate: Plate, method: MethodSummary) -> MapPlot:
    """A claim is a solid box, and the one that we measured a dashed one."""
    study = plate.result.study
    plot = plots.error_map(plate.result, method, method.label)
    if device := DEVICES.get(study.family):
        for axis in plot.x, plot.y:
            axis.unit = "m" if "metres" in device.meanings.get(axis.label, "") else axis.unit
    for mark in plot.marks:
        if mark.style == "dashed":
            mark.label = f"our measurement: within {study.tol:g}"
    for claim in plate.claims:
        if claim.formula == method.label and tuple(claim.ranges) == tuple(study.varied):
            (left, right), (bottom, top) = claim.ranges.values()
            outline = [left, right, right, left, left], [bottom, bottom, top, top, bottom]
            plot.marks = [*plot.marks, Series(_label(claim), *outline, "line")]
    return plot


def _label(claim: JudgedClaim) -> str:
    accuracy = f"{claim.accuracy:g} claimed" if claim.accuracy else "range claimed"
    return accuracy + ", as commonly quoted" * claim.quoted
