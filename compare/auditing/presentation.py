"""An audit as a report: the findings first, then the rules, then every value."""

from collections.abc import Iterator
from itertools import groupby

from compare.auditing.disk_rule import DIAMETERS_OVER_HEIGHT
from compare.auditing.engine import Audit
from compare.auditing.judging import APPROXIMATION_LIMIT, AuditRow
from compare.auditing.slips import Slip
from compare.claims.digits import RESOLUTION, shown_digits, shown_like
from compare.reporting import report_of
from compare.reporting.document import Cell, Column, Number, Report, Section, Table
from compare.reporting.text import file_stem

_JSON_KEYS = ("source", "location", "printed", "unit", "computed", "verdict", "note")

_CAVEAT = (
    "A formula and an independent method, finite elements or a direct integral, agree against each "
    "of these values. We checked machine-extracted texts of the papers, and a discrepancy may have "
    "come in with the extraction, so look at the published page before you cite one."
)
_GROUPING = (
    "Values with one number in the first column come from one slip, such as a wrong label or a "
    "shifted row. A value that nothing explains counts as a slip of its own."
)
_RULES = {
    "confirmed": "Less than one unit of its last printed digit from the true value, or within "
    f"{RESOLUTION:g} of it, relatively, if it has more digits than we resolve.",
    "approximation": "What its approximate method gives; or, for a method that we cannot repeat "
    f"exactly, within {APPROXIMATION_LIMIT:.0%} of the true value.",
    "discrepant": "Neither, and a formula and an independent method agree against it.",
    "not_checkable": "The text does not define it fully, or our own methods do not settle it.",
}


@report_of.register
def audit_report(audit: Audit) -> Report:
    sections = (
        _discrepancies(audit),
        _errata(audit),
        _disk_rule(audit),
        _approximations(audit),
        _unchecked(audit),
        _verdicts(audit),
        _all_values(audit),
    )
    return Report(
        command="audit",
        title="Audit of the printed values",
        verdict="" if audit.complete else "inconclusive",
        summary=_summary(audit),
        sections=[section for section in sections if any(table.rows for table in section.tables)],
        data={
            "schema": 1,
            "rules": _RULES,
            "counts": audit.counts(),
            "slips": [
                {"source": s.source, "cause": s.cause, "locations": [r.location for r in s.rows]}
                for s in audit.slips
            ],
            "rows": [{key: getattr(row, key) for key in _JSON_KEYS} for row in audit.rows],
        },
    )


def _summary(audit: Audit) -> str:
    counts, slips = audit.counts(), len(audit.slips)
    origin = f" The discrepant ones come from at most {slips} slip{'s' * (slips > 1)}."
    return (
        f"Of {len(audit.rows)} printed values, {counts['confirmed']} are confirmed, "
        f"{counts['approximation']} are approximations, {counts['discrepant']} are discrepant in "
        f"the text we checked, and {counts['not_checkable']} cannot be checked."
    ) + (origin if slips else "")


def _discrepancies(audit: Audit) -> Section:
    titles = ("Slip", "Location", "Printed", "Right value", "Unit", "Relative error")
    tables = [
        Table(
            f"discrepant-{file_stem(source).lower()}",
            f"Discrepant in {source}",
            [Column(title) for title in (*titles, "Likely cause")],
            [line for number, slip in enumerate(slips, 1) for line in _lines(number, slip)],
        )
        for source, slips in groupby(audit.slips, lambda slip: slip.source)
    ]
    return Section("Values to correct", [_CAVEAT, _GROUPING], tables)


def _lines(number: int, slip: Slip) -> Iterator[list[Cell]]:
    """A slip's values. One that stands in several columns of a row gets one line."""
    for _, group in groupby(slip.rows, lambda row: (row.line, row.printed)):
        row, *others = group
        location = f"{row.line}, {len(others) + 1} columns" if others else row.location
        cause = row.cause or "unknown"
        if row.method_value is not None:
            cause += f"; its method gives {shown_like(row.printed, row.method_value)}"
        yield [number, location, row.printed, _true(row), row.unit, _error(row), cause]


def _errata(audit: Audit) -> Section:
    rows = [[paper.source, erratum] for paper in audit.papers for erratum in paper.errata]
    title = "Equations and statements to read differently"
    columns = [Column("Source"), Column("In the text we checked")]
    return Section(title, tables=[Table("errata", title, columns, rows, terminal=False)])


def _disk_rule(audit: Audit) -> Section:
    title = "The error of taking a coil for a disk"
    columns = [Column("R2/R1"), *(Column(f"D/b = {n}", "%") for n in DIAMETERS_OVER_HEIGHT)]
    rows: list[list[Cell]] = [
        [row.alpha, *(Number(100 * error, 3) for error in row.errors)] for row in audit.disk_rule
    ]
    note = (
        "Babic (2021) takes a coil of height b for a disk where D/b > 10. This is how far the "
        "disk's self-inductance then exceeds that of the uniform coil, with D the inner diameter. "
        "The narrower the winding, the larger the error."
    )
    return Section(title, tables=[Table("disk-rule", title, columns, rows, note)])


def _approximations(audit: Audit) -> Section:
    title = "Approximations and their true errors"
    titles = ("Source", "Location", "Printed", "True value", "Unit", "Relative error")
    rows: list[list[Cell]] = [
        [row.source, row.location, row.printed, _true(row), row.unit, _error(row)]
        for row in audit.rows
        if row.verdict == "approximation"
    ]
    table = Table("approximations", title, list(map(Column, titles)), rows, terminal=False)
    return Section(title, tables=[table])


def _unchecked(audit: Audit) -> Section:
    title = "Values that cannot be checked"
    columns = list(map(Column, ("Source", "Location", "Printed", "Unit", "Reason")))
    rows = [
        [row.source, row.location, row.printed, row.unit, row.note]
        for row in audit.rows
        if row.verdict == "not_checkable"
    ]
    table = Table("not-checkable", title, columns, rows, terminal=not audit.complete)
    return Section(title, tables=[table])


def _verdicts(audit: Audit) -> Section:
    counts: list[list[Cell]] = [
        [
            paper.source,
            *audit.counts(paper.source).values(),
            sum(slip.source == paper.source for slip in audit.slips),
        ]
        for paper in audit.papers
    ]
    rules = Table(
        "rules",
        "What the verdicts mean",
        [Column("Verdict"), Column("A printed value is")],
        list(_RULES.items()),
        "A relative error is the printed value over the true one, less 1.",
        terminal=False,
    )
    columns = list(map(Column, ("Source", *audit.counts(), "slips")))
    return Section(
        "Verdicts", tables=[Table("counts", "Verdicts by paper", columns, counts), rules]
    )


def _all_values(audit: Audit) -> Section:
    titles = ("Location", "Printed", "Computed", "Unit", "Verdict", "Note")
    tables = [
        Table(
            f"values-{file_stem(paper.source).lower()}",
            paper.source,
            list(map(Column, titles)),
            [
                [row.location, row.printed, _true(row), row.unit, row.verdict, row.note]
                for row in audit.rows
                if row.source == paper.source
            ],
            paper.citation,
            terminal=False,
        )
        for paper in audit.papers
    ]
    return Section("Every value", tables=tables)


def _true(row: AuditRow) -> Number:
    return Number(row.computed, shown_digits(row.printed))


def _error(row: AuditRow) -> Number:
    return Number(row.error, 2)
