"""The field of a system as a report."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compare.core.frequencies import conventions
from compare.fields.expressions import ExpressionAtPoints
from compare.fields.figures import line_figure, map_figure
from compare.fields.sampling import Fields, FieldSample, strength
from compare.reporting.document import Cell, Column, Number, Report, Section, Table
from compare.reporting.geometry import describe, walls_in_words
from compare.reporting.text import justified
from fem.solution import Array, Solution

UNITS = {"Br": "T", "Bz": "T", "flux": "Wb", "Hr": "A/m", "Hz": "A/m", "Nrz": "", "Nzz": ""}
UNITS |= {"J": "A/m²"}

_TABLES = {
    "field": ("Flux density", ("Br", "Bz")),
    "flux": ("Flux through the circle of radius r", ("flux",)),
    "field-strength": ("Field strength", ("Hr", "Hz")),
    "demagnetizing": ("Demagnetizing factors N = −H/M", ("Nrz", "Nzz")),
    "current-density": ("Current density, with no estimate of its error", ("J",)),
}
_DIGITS_WITHOUT_AN_ERROR = 4


def field_report(
    title: str,
    solution: Solution,
    method: str,
    points: FieldSample,
    on_line: bool,
    plane: FieldSample | None,
    asked: Sequence[ExpressionAtPoints] = (),
) -> Report:
    """`method` names the formulas, or says why there are none."""
    tables = [
        _table(key, heading, symbols, points)
        for key, (heading, symbols) in _TABLES.items()
        if symbols[0] in points.fem
    ]
    tables += [_asked_table(number, each, points) for number, each in enumerate(asked, 1)]
    text = [*conventions(solution.frequency), *walls_in_words(solution.parts), *solution.notes]
    sections = [Section("Values", text, tables, [line_figure(points)] if on_line else [])]
    if plane is not None:
        sections.append(Section("The whole field", figures=[map_figure(solution, plane)]))
    sides = {"analytic": points.formula, "fem": points.fem, "fem_error": points.fem_errors}
    rows = [
        {"r": points.r[k], "z": points.z[k]}
        | {side: {key: x[k] for key, x in fields.items()} or None for side, fields in sides.items()}
        for k in range(len(points.r))
    ]
    for k, row in enumerate(rows if asked else ()):
        row["quantities"] = {each.text: _asked_data(each, k) for each in asked}
    geometry = describe(solution.parts)
    data = {
        "schema": 1,
        "rtol": solution.rtol,
        "frequency": solution.frequency,
        "method": method if points.formula else None,
        "units": {"r": "m", "z": "m"} | {symbol: UNITS[symbol] for symbol in points.fem},
        "geometry": geometry,
        "rows": rows,
    }
    summary = " ".join(_summary(solution, method, points))
    return Report("field", title, "", summary, sections, data, geometry)


def _asked_table(number: int, asked: ExpressionAtPoints, points: FieldSample) -> Table:
    columns = [Column("r", "m"), Column("z", "m")]
    cells: list[Sequence[Cell]] = [points.r.tolist(), points.z.tolist()]
    for side, found in (("formula", asked.formula), ("FEM", asked.fem)):
        parts = list(zip(*(each.components for each in found), strict=False))
        for name, part in zip(("Re ", "Im ") if len(parts) == 2 else ("",), parts, strict=False):
            columns += [Column(name + side, asked.unit), Column(f"{name}{side} ±", asked.unit, 1)]
            cells += [[justified(x.value, x.error) for x in part], [x.error for x in part]]
    key = "quantity" + f"-{number}" * (number > 1)
    return Table(key, asked.text, columns, list(zip(*cells, strict=True)))


def _asked_data(asked: ExpressionAtPoints, k: int) -> dict[str, Any]:
    fem, formula = asked.fem[k], asked.formula[k].value if asked.formula else None
    return {"unit": asked.unit, "analytic": formula, "fem": fem.value, "fem_error": fem.error}


def _largest(values: Array) -> float:
    return float(values[np.isfinite(values)].max(initial=0))


def _summary(solution: Solution, method: str, points: FieldSample) -> Iterator[str]:
    errors = strength(points.fem_errors)
    finite = np.isfinite(points.difference if points.formula else points.magnitude)
    if np.isfinite(errors[finite]).any():
        yield (
            f"At these points |B| is up to {_largest(points.magnitude):.4g} T, and the FEM's "
            f"estimated error at most {_largest(errors[finite]):.2g} T. A part's peak field may be "
            'larger; `solve --quantity "Bmax(PART)"` searches for it.'
        )
    if not points.formula:
        yield f"The values are the FEM's alone, since {method}."
    elif finite.any():
        difference = _largest(points.difference)
        yield f"The second method ({method}) differs by at most {difference:.2g} T."
        if count := points.is_at_odds.sum():
            yield f"Points where that is more than the errors explain, so trust neither: {count}."
    if not finite.all():
        yield f"Points where a method has no finite B: {(~finite).sum()}."
    if count := (finite & ~np.isfinite(errors)).sum():
        yield f"Points where the FEM cannot estimate its error, as on an edge: {count}."
    if not solution.converged:
        yield f"The finite elements did not reach rtol = {solution.rtol:.3g}."


def _table(key: str, title: str, symbols: Sequence[str], points: FieldSample) -> Table:
    unit, first = UNITS[symbols[0]], symbols[0]
    columns = [Column("r", "m"), Column("z", "m")]
    cells: list[Sequence[Cell]] = [points.r.tolist(), points.z.tolist()]
    sides = (
        ("formula", points.formula, points.formula_errors),
        ("FEM", points.fem, points.fem_errors),
    )
    for symbol in symbols:
        for side, fields, errors in sides:
            for part, numbers in _numbers(fields, errors, symbol):
                columns.append(Column(f"{part}{symbol} {side}", unit))
                cells.append(numbers)
    with np.errstate(invalid="ignore"):
        if first in points.formula:
            gaps = [points.fem[symbol] - points.formula[symbol] for symbol in symbols]
            columns.append(Column("difference", unit, digits=2))
            cells.append(np.linalg.norm(gaps, axis=0).tolist())
    if first in points.fem_errors:
        columns.append(Column("FEM ±", unit, digits=1))
        cells.append(np.max([points.fem_errors[symbol] for symbol in symbols], axis=0).tolist())
    return Table(key, title, columns, list(zip(*cells, strict=True)), terminal=key != "flux")


def _numbers(fields: Fields, errors: Fields, symbol: str) -> Iterator[tuple[str, list[Any]]]:
    """A column with the digits that its errors justify, or two for a complex quantity."""
    if symbol not in fields:
        return
    values = fields[symbol]
    parts = {"Re ": values.real, "Im ": values.imag} if np.iscomplexobj(values) else {"": values}
    for name, numbers in parts.items():
        if symbol in errors:
            yield name, list(map(justified, numbers.tolist(), errors[symbol].tolist()))
        else:
            yield name, [Number(x, _DIGITS_WITHOUT_AN_ERROR) for x in numbers.tolist()]
