"""A fit as a report."""

import math
from decimal import ROUND_DOWN, Context
from typing import Any

from compare.fitting.families import FAMILIES
from compare.fitting.result import REFERENCE_ACCURACY, Fit
from compare.reporting import report_of
from compare.reporting.document import (
    Axis,
    Column,
    Figure,
    LinePlot,
    Report,
    Section,
    Series,
    Table,
)

_PLOTTED_EVERY = 4


@report_of.register
def fit_report(fit: Fit) -> Report:
    p, q = fit.rational.degrees
    summary = (
        f"The worst relative error of this formula, as printed, is {fit.worst_error:.2e}, "
        f"at s = {fit.worst_shape:.4g}."
    )
    if fit.tol is not None:
        summary += f" That {'meets' if fit.worst_error <= fit.tol else 'misses'} {fit.tol:g}."
    tables = [_coefficients(fit), *([_walsh_table(fit)] if len(fit.tried) > 1 else [])]
    return Report(
        command="fit",
        title=f"A {fit.method} formula of degree {p}/{q} for {fit.family.name}, {fit.span_text}",
        verdict=fit.verdict or "",
        summary=summary,
        sections=[
            Section("The formula", [fit.source]),
            Section("Its error", _evidence(fit), tables, [_error_curve(fit)]),
        ],
        data=_data(fit),
        attachments={"formula.py": fit.source},
    )


def families_report() -> Report:
    columns = ["Family", "Shapes", "s", "Default range", "Widest range"]
    rows = [
        [f.name, f.description, f.shape, f"0:{f.default_high:g}", f"0:{f.highest:g}"]
        for f in FAMILIES.values()
    ]
    table = Table("families", "Families", [Column(title) for title in columns], rows)
    listed = [
        {
            "name": family.name,
            "description": family.description,
            "shape": family.shape,
            "form": family.form,
            "default_range": [0, family.default_high],
            "widest_range": [0, family.highest],
        }
        for family in FAMILIES.values()
    ]
    return Report(
        command="fit",
        title="Families of shapes that can be fitted",
        verdict="",
        summary="Name one, as in: coilcheck fit disk --degree 2/1",
        sections=[Section("Families", tables=[table])],
        data={"schema": 1, "families": listed},
    )


def _evidence(fit: Fit) -> list[str]:
    fem = fit.fem_error
    text = [
        f"Measured against the exact formulas at {len(fit.measurement.shapes):,} shapes that the "
        "fit did not use, with a search around the peaks."
    ]
    if math.isfinite(fem.error):
        verb = "bound" if fem.is_bound else "estimate"
        text.append(
            f"At the worst shape, finite elements {verb} the error as {fem.value:+.3e} "
            f"± {fem.error:.1e}."
        )
    else:
        text.append("Finite elements cannot resolve the worst shape.")
    if fit.methods_conflict:
        text.append(
            "That contradicts the exact formulas, so the measured error is not to be trusted."
        )
    if fit.least_possible:
        least = float(Context(3, ROUND_DOWN).create_decimal_from_float(fit.least_possible))
        text.append(f"With the same degrees and limit, no coefficients do better than {least:.2e}.")
    if fit.measurement.rounding > max(fit.worst_error, REFERENCE_ACCURACY):
        text.append("The powers of x cancel over this range. A lower degree may do better.")
    if len(fit.tried) == 1 and fit.rational.degrees not in fit.tried:
        text.append("The degrees asked for gave no better formula than these lower ones.")
    return text


def _coefficients(fit: Fit) -> Table:
    parts = {"numerator": fit.rational.numerator, "denominator": fit.rational.denominator}
    rows: list[list[str | int | float]] = [
        [name, power, value] for name, values in parts.items() for power, value in enumerate(values)
    ]
    columns = [Column("Polynomial"), Column("Power of x"), Column("Coefficient", digits=15)]
    return Table("coefficients", "Coefficients of R", columns, rows, terminal=False)


def _walsh_table(fit: Fit) -> Table:
    numerators, denominators = (sorted(set(degrees)) for degrees in zip(*fit.tried, strict=True))
    return Table(
        "degrees",
        "Worst relative error by degree, before rounding",
        [Column("Numerator"), *(Column(f"Denominator {q}", digits=2) for q in denominators)],
        [[p, *(fit.tried.get((p, q)) for q in denominators)] for p in numerators],
    )


def _error_curve(fit: Fit) -> Figure:
    measured = fit.measurement
    shape, error = measured.worst
    shown = slice(None, None, _PLOTTED_EVERY)
    series = [
        Series(
            "against the exact formulas", measured.shapes[shown], measured.errors[shown], "line"
        ),
        Series("worst shape", [shape], [error], "points"),
    ]
    plot = LinePlot(
        fit.family.name, Axis(f"s = {fit.family.shape}"), Axis("Relative error"), series
    )
    return Figure("error", [plot], "The error of the formula as printed.")


def _data(fit: Fit) -> dict[str, Any]:
    fem = fit.fem_error
    return {
        "schema": 1,
        "family": fit.family.name,
        "quantity": fit.family.quantity,
        "shape": fit.family.shape,
        "form": fit.family.form,
        "range": fit.span,
        "method": fit.method,
        "degree": fit.rational.degrees,
        "numerator": fit.rational.numerator,
        "denominator": fit.rational.denominator,
        "source": fit.source,
        "worst_error": fit.worst_error,
        "worst_shape": fit.worst_shape,
        "shapes_measured": len(fit.measurement.shapes),
        "least_possible": fit.least_possible,
        "fem_error": {
            "lower": fem.lower,
            "upper": fem.upper,
            "interval": "bound" if fem.is_bound else "estimate",
        },
        "tried": [{"degree": degrees, "error": error} for degrees, error in fit.tried.items()],
        "tol": fit.tol,
        "verdict": fit.verdict,
    }
