"""A formula's signed error over one or two parameters, as a figure."""

import math
from collections.abc import Sequence

from compare.checking.result import CheckResult, Sample
from compare.reporting.document import Axis, Figure, LinePlot, MapPlot, Series

Extremes = tuple[list[float | None], list[float | None]]  # the lowest and highest of each cell

_ROUNDING = 1e-13  # the sign of a smaller error means nothing
_ERROR = Axis("relative error")
_MARK_COLOURS = {"FEM: agree": 5, "FEM: disagree": 1, "FEM: inconclusive": 3, "worst": 4}
# These make an error vary within a cell, whatever the place in it.
_SCATTERING = {"wrong_power", "dependence", "cancellation", "not_repeatable"}


def error_figures(result: CheckResult) -> list[Figure]:
    if not result.map.axes or not result.map.errors:
        return []
    is_a_line = len(result.map.axes) == 1
    caption = (
        f"The signed relative error against the {result.map.against}, at its worst over all that "
        f"else was varied, with the tolerance of ±{result.tol:g}. It is positive where the formula "
        "is too large in size, and is drawn up to ±1. The scale is linear near zero and "
        f"logarithmic beyond{', where negative errors are hatched' * (not is_a_line)}. "
        "The marks are the FEM's verdicts"
        f"{', and the errors between them are interpolated' * (result.map.against == 'FEM')}."
    )
    return [Figure("map", [(_line if is_a_line else _map)(result, _extremes(result))], caption)]


def _extremes(result: CheckResult) -> Extremes:
    """Where only the place changes the error, a cell with both signs has a zero, and shows it."""
    shapes = [x for x in result.subject.parameters if len(set(result.ranges.get(x, ()))) > 1]
    is_smooth = len(shapes) <= len(result.map.axes) and not result.subject.is_complex
    is_smooth &= not any(finding.kind in _SCATTERING for finding in result.findings)
    found: Extremes = [], []
    for low, high in zip(result.map.lowest, result.map.highest, strict=True):
        one = (low + high) / 2 if low < 0 < high else max(low, high, key=abs)
        for side, end in zip(found, (one, one) if is_smooth else (low, high), strict=True):
            side.append(_drawable(end))
    return found


def _drawable(error: float) -> float | None:
    return None if math.isnan(error) else min(max(error, -1.0), 1.0)


def _linear_within(errors: Sequence[float | None], tol: float) -> float:
    """The tolerance, or less if that would leave a good formula's error without colour."""
    largest = max((abs(error) for error in errors if error), default=tol)
    if largest > tol / 3:
        return tol
    return min(tol, max(10.0 ** math.floor(math.log10(largest)), _ROUNDING))


def _axis(result: CheckResult, name: str) -> Axis:
    low, high = result.ranges[name]
    return result.subject.axis(name, log=low > 0 and high > 5 * low)


def _groups(result: CheckResult) -> dict[str, list[Sample]]:
    groups = {
        f"FEM: {verdict}": [s for s in result.samples if s.verdict == verdict and not s.problem]
        for verdict in ("agree", "disagree", "inconclusive")
    }
    return {label: group for label, group in (groups | {"worst": [result.worst]}).items() if group}


def _failed_cells(result: CheckResult) -> list[tuple[float, ...]]:
    cells = zip(result.map.centres, result.map.errors, strict=True)
    return [centre for centre, error in cells if math.isinf(error)]


def _line(result: CheckResult, extremes: Extremes) -> LinePlot:
    (name,) = result.map.axes
    centres = [x for (x,) in result.map.centres]
    lines = extremes[: 1 + (extremes[0] != extremes[1])]
    series = [Series("error", centres, each, "line", 0) for each in lines]
    for look, (label, group) in enumerate(_groups(result).items(), 1):
        errors = [_drawable(sample.signed_error) for sample in group]
        widths = [min(sample.reference.resolution, 1) for sample in group]
        places = [sample.shape[name] for sample in group]
        series.append(Series(label, places, errors, "points", look, widths))
    if failed := [x for (x,) in _failed_cells(result)]:
        series.append(Series("no value", failed, [1.0] * len(failed), "points", 7))
    near = _linear_within([*extremes[0], *extremes[1]], result.tol)
    return LinePlot("Where it holds", _axis(result, name), _ERROR, series, (), near, result.tol)


def _map(result: CheckResult, extremes: Extremes) -> MapPlot:
    x, y = result.map.axes
    marks = [
        Series(label, [s.shape[x] for s in group], [s.shape[y] for s in group], "points")
        for label, group in _groups(result).items()
    ]
    for mark in marks:
        mark.colour = _MARK_COLOURS[mark.label]
    if failed := _failed_cells(result):
        marks.insert(
            0, Series("no value", [c[0] for c in failed], [c[1] for c in failed], "points", 7)
        )
    return MapPlot(
        "Where it holds",
        _axis(result, x),
        _axis(result, y),
        _ERROR,
        xs=[centre[0] for centre in result.map.centres],
        ys=[centre[1] for centre in result.map.centres],
        values=extremes[1],
        lowest=extremes[0],
        linear_within=_linear_within([*extremes[0], *extremes[1]], result.tol),
        contours=[-result.tol, 0, result.tol],
        marks=marks,
    )
