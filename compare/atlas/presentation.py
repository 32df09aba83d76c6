"""The atlas as a report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from analytic import catalogue
from analytic.catalogue.devices import DEVICES
from compare.atlas.claims import JudgedClaim
from compare.atlas.figures import plate_figure
from compare.atlas.plates import tolerances
from compare.atlas.survey import Plate
from compare.reporting.document import Cell, Column, Number, Report, Section, Table
from compare.sweeping import Region
from compare.sweeping.presentation import as_point, error_cell

_READING = (
    "Errors are relative to the finite-element value. A device with iron or at a frequency is "
    "described in SI units. Otherwise lengths are over the mean radius. For a pair, radius is the "
    "ratio of the mean radii, and width2 and height2 describe the second part, whose shift is "
    "along x and whose tilt is in degrees. For round wire, width is the wire's diameter, and "
    "pitch is over that diameter. The boxes in which every sampled shape is within a tolerance "
    "are our measurements, not the authors' claims. Claims are as the catalogue records them; a "
    "fault may lie in the text we checked. Where we have not read the source, the ruling is on "
    "the claim as commonly quoted, which may have lost conditions that its author stated."
)
_METHOD = (
    "Each claimed range, as far as its figure covers it, was searched for its worst shape, and "
    "the FEM judged that shape and a spread of others. Refuted: the whole FEM interval lies beyond "
    "the claimed accuracy at the shape given. Confirmed: the search found no such shape, and every "
    "interval lies within it. No figure: the source gives a range and no accuracy."
)


def atlas_report(plates: Sequence[Plate]) -> Report:
    claims = [claim for plate in plates for claim in plate.claims]
    names = {name for plate in plates for name in plate.result.methods} & catalogue.FORMULAS.keys()
    cases = sum(plate.result.recorded for plate in plates)
    rulings = Counter(
        claim.ruling + " as commonly quoted" * claim.quoted
        for claim in claims
        if claim.ruling != "no figure"
    )
    counts = ", ".join(f"{count} {ruling}" for ruling, count in sorted(rulings.items()))
    unsettled = any(claim.ruling == "inconclusive" for claim in claims) or any(
        plate.result.failed for plate in plates
    )
    return Report(
        command="atlas",
        title="Atlas of approximate formulas",
        verdict="inconclusive" if unsettled else "",
        summary=f"{len(names)} formulas against finite elements at {cases:,} shapes. "
        f"Claims of accuracy: {counts}.",
        sections=[Section("Claims", [_READING], [_claims(claims)]), *map(_section, plates)],
        data={"schema": 1, "claims": claims, "rows": [r for p in plates for r in _data(p)]},
    )


def _claims(claims: Sequence[JudgedClaim]) -> Table:
    order = ("refuted", "inconclusive", "confirmed", "no figure")
    rows: list[list[Cell]] = [
        [
            claim.formula,
            _claim_text(claim),
            f"{claim.family}: {_box(claim.ranges)}",
            Number(claim.error, 3 if claim.error > 200 * claim.error_half_width else 1),
            f"{claim.error_half_width:.0e} ({'bound' if claim.is_bound else 'estimate'})",
            as_point(claim.shape),
            _ruling_text(claim),
        ]
        for claim in sorted(claims, key=lambda claim: order.index(claim.ruling))
    ]
    titles = ("formula", "claim", "searched", "worst error", "±", "at", "ruling")
    return Table("claims", "Claims", [Column(title) for title in titles], rows, _METHOD)


def _ruling_text(claim: JudgedClaim) -> str:
    quoted = " as commonly quoted (we have not read the paper)" if claim.quoted else ""
    return claim.ruling + quoted + (f"; holds for {_box(claim.holds)}" if claim.holds else "")


def _claim_text(claim: JudgedClaim) -> str:
    formula = catalogue.get(claim.formula)
    text = f"{formula.credit}: {formula.claim}"
    if claim.rival:
        return (
            f"{text}. That is {claim.rival}, whose error at this shape is {claim.rival_error:.3g}"
        )
    if claim.accuracy and not formula.claimed_accuracy:
        return f"{text}. We read that as {claim.accuracy:g}"
    return f"{text}. {formula.note}" if claim.accuracy and formula.note else text


def _section(plate: Plate) -> Section:
    result, study = plate.result, plate.result.study
    unsaid = () if study.model else ("size", "turns", "pitch")
    fixed = {name: x for name, x in study.fixed.items() if not name.startswith(unsaid)}
    device = DEVICES.get(study.family)
    text = f"{device.description} " if device else ""
    text += (
        f"The {study.quantity.replace('_', ' ')} at {result.recorded:,} shapes"
        f"{f', with {as_point(fixed)}' if fixed else ''}. The FEM's intervals are "
        f"{'estimates' if result.estimates else 'bounds'}, with a median half-width of "
        f"{result.reference_error:.0e}; below that, the figure shows an upper limit."
    )
    if result.failed:
        text += f" {result.failed} cases failed: {result.failures[0].failure}"
    formulas = [catalogue.FORMULAS[name] for name in result.methods if name in catalogue.FORMULAS]
    notes = [
        f"{each.name}: {each.credit}, {each.equation}. {each.note}".strip() for each in formulas
    ]
    return Section(study.title, [text, *notes], [_regions(plate)], [plate_figure(plate)])


def _regions(plate: Plate) -> Table:
    study = plate.result.study
    rows: list[list[Cell]] = [
        [
            name,
            *(map(_region_text, plate.regions[name])),
            error_cell(method.worst_error, method.worst_is_resolved),
            *(["{:+.2g} to {:+.2g}".format(*plate.signed[name])] if plate.signed else []),
            float(f"{1e3 * method.median_seconds:.1g}"),
        ]
        for name, method in plate.result.methods.items()
    ]
    titles = ["formula", *(f"measured within {tol:g}" for tol in tolerances(study.family))]
    titles += ["worst error", *["signed errors"] * bool(plate.signed)]
    columns = [*map(Column, titles), Column("time", "ms")]
    return Table(plate.key, study.title, columns, rows, terminal=False)


def _box(ranges: Mapping[str, tuple[float, float]]) -> str:
    """
    >>> _box({"width": (0.01, 0.5), "height": (2, 2)})
    'width 0.01 to 0.5, height 2'
    """
    return ", ".join(
        f"{name} {low:.4g}" + (f" to {high:.4g}" if high > low else "")
        for name, (low, high) in ranges.items()
    )


def _region_text(region: Region | None) -> str:
    if region is None:
        return "nowhere"
    has_extent = any(low < high for low, high in region.ranges.values())
    return _box(region.ranges) if has_extent else "isolated shapes"


def _data(plate: Plate) -> list[dict[str, Any]]:
    tols = tolerances(plate.result.study.family)
    return [
        {
            "formula": name,
            "plate": plate.key,
            "worst_error": method.worst_error,
            "worst_point": method.worst_point,
            "signed_errors": plate.signed.get(name),
            "regions": {
                f"{tol:g}": region and region.ranges
                for tol, region in zip(tols, plate.regions[name], strict=True)
            },
        }
        for name, method in plate.result.methods.items()
    ]
