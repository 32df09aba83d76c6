"""Error maps, and accuracy against cost."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from compare.reporting.document import Axis, LinePlot, MapPlot, Series
from compare.reporting.geometry import shape_axis
from compare.subjects.models import model_axis
from compare.sweeping.result import MethodSummary, SweepResult
from compare.sweeping.study import Sobol

Array = NDArray[np.float64]

_MOST_ON_A_LINE, _MOST_ON_A_SIDE = 512, 64
_SAMPLES_PER_CELL = 6
_ERROR_AXIS = Axis("relative error", log=True)


def error_curves(result: SweepResult, methods: Sequence[MethodSummary], title: str) -> LinePlot:
    """For a study with one varied parameter."""
    (name,) = result.study.varied
    cells, places = _binned(result.points[:, 0], _MOST_ON_A_LINE)
    style = "line+points" if len(places) <= 40 else "line"
    series = [
        Series(method.label, places.tolist(), _largest(cells, method.errors), style)  # type: ignore[arg-type]
        for method in methods
    ]
    tol = result.study.tol
    series.append(Series(f"tolerance {tol:g}", [places[0], places[-1]], [tol, tol], "dashed"))
    return LinePlot(title, _axis(result, name), _ERROR_AXIS, series)


def error_map(result: SweepResult, method: MethodSummary, title: str) -> MapPlot:
    """Over the two parameters that matter most, with the largest error over all others."""
    varied = result.study.varied
    chosen = sorted(np.argsort([-_influence(c, method.errors) for c in result.points.T])[:2])
    x, y = (varied[index] for index in chosen)
    (columns, xs), (rows, ys) = (
        _binned(result.points[:, index], _side(result, varied[index])) for index in chosen
    )
    used, cells = np.unique(columns * len(ys) + rows, return_inverse=True)
    marks = []
    if worst := method.worst_point:
        marks.append(Series("worst", [worst[x]], [worst[y]], "points"))
    if method.region and len(varied) == 2:  # with more, the map shows cases from outside it
        (left, right), (bottom, top) = method.region.ranges[x], method.region.ranges[y]
        outline = [left, right, right, left, left], [bottom, bottom, top, top, bottom]
        marks.append(Series("validity region", *outline, "dashed"))
    return MapPlot(
        title,
        _axis(result, x),
        _axis(result, y),
        _ERROR_AXIS,
        xs=xs[used // len(ys)].tolist(),
        ys=ys[used % len(ys)].tolist(),
        values=_largest(cells, method.errors),
        contours=[result.study.tol],
        marks=marks,
    )


def cost_plot(result: SweepResult) -> LinePlot:
    series = [
        Series(
            each.label + ("" if each.worst_is_resolved else " (at most)"),
            [each.median_seconds] * 2,
            [each.median_error, each.worst_error],
        )
        for each in result.methods.values()
    ]
    return LinePlot("Accuracy against cost", Axis("time per case", "s", True), _ERROR_AXIS, series)


def _axis(result: SweepResult, name: str) -> Axis:
    return (model_axis if result.study.model else shape_axis)(name, result.study.ranges[name].log)


def _side(result: SweepResult, name: str) -> int:
    """How many cells an axis of a map has at most."""
    count = len(result.points)
    if len(result.study.varied) == 2 and count <= _MOST_ON_A_SIDE**2:
        return count  # every case is drawn where it lies
    if isinstance(result.study.ranges[name], Sobol):
        return min(max(2, math.isqrt(count // _SAMPLES_PER_CELL)), _MOST_ON_A_SIDE)
    return _MOST_ON_A_SIDE


def _binned(values: Array, most: int) -> tuple[NDArray[np.intp], Array]:
    """Each value's cell, among at most `most` cells of neighbours, and each cell's middle value."""
    distinct, index = np.unique(values, return_inverse=True)
    count = min(most, len(distinct))
    middles = (2 * np.arange(count) + 1) * len(distinct) // (2 * count)
    middles[[0, -1]] = 0, len(distinct) - 1  # so that the picture reaches the ends
    return index * count // len(distinct), distinct[middles]


def _largest(cells: NDArray[np.intp], errors: Array) -> list[float]:
    largest = np.full(cells.max() + 1, np.nan)
    np.fmax.at(largest, cells, errors)
    return [float(f"{error:.4g}") for error in largest]


def _influence(values: Array, errors: Array) -> float:
    """How far the mean logarithm of the error moves along one parameter."""
    known = np.isfinite(errors) & (errors > 0)
    if not known.any():
        return 0.0
    cells, _ = _binned(values[known], 4)
    return float(np.ptp(np.bincount(cells, np.log(errors[known])) / np.bincount(cells)))
