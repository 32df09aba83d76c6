"""A rerun as a report."""

from compare.reporting import report_of
from compare.reporting.document import Cell, Column, Report, Section, Table
from compare.rerunning.result import Rerun, RerunValue

_COLUMNS = (
    Column("value"),
    *(Column(title, digits=12) for title in ("stored", "recomputed")),
    *(Column(title, digits=2) for title in ("difference", "allowed")),
    Column("reproduced"),
)
_NOTE = "The values are in SI units. What is allowed is the sum of both runs' errors."
_VERDICTS = {True: "reproduced", False: "not reproduced"}
_MOST_SHOWN = 20


@report_of.register
def rerun_report(result: Rerun) -> Report:
    verdict = _VERDICTS[result.reproduced]
    missed = [row for row in result.rows if not row.reproduced]
    tables = [Table("rerun", "Every value", _COLUMNS, [*map(_cells, result.rows)], _NOTE, False)]
    if missed and not result.problem:
        title = "Not reproduced" + f", the first {_MOST_SHOWN}" * (len(missed) > _MOST_SHOWN)
        shown = [_cells(row) for row in missed[:_MOST_SHOWN]]
        tables.insert(0, Table("differences", title, _COLUMNS, shown, _NOTE))
    text = [
        f"{name} was {then}, and is now {now}." for name, (then, now) in result.versions.items()
    ]
    data = {"schema": 1, "verdict": verdict, "reproduced": result.reproduced}
    data |= {name: getattr(result, name) for name in Rerun.__dataclass_fields__ if name != "rows"}
    data["rows"] = [vars(row) | {"verdict": _VERDICTS[row.reproduced]} for row in result.rows]
    sections = [Section("Values", text, tables)]
    return Report(
        "rerun", f"Rerun of {result.folder}", verdict, _summary(result, len(missed)), sections, data
    )


def _summary(result: Rerun, missed: int) -> str:
    count = len(result.rows)
    if result.problem:
        sentences = [f"The computation failed this time: {result.problem.rstrip('.')}."]
    elif missed:
        sentences = [f"{missed:,} of {count:,} values differ by more than their errors."]
    elif count:
        sentences = [f"All {count:,} values are reproduced within their errors."]
    else:
        sentences = ["The folder has no value to reproduce."]
    if result.stored_verdict and result.new_verdict:
        now = (
            "still is"
            if result.new_verdict == result.stored_verdict
            else f"is now {result.new_verdict}"
        )
        sentences.append(f"The folder's own verdict was {result.stored_verdict}, and {now}.")
    if result.changed_inputs:
        sentences.append(f"Edited since it was written: {', '.join(result.changed_inputs)}.")
    return " ".join(sentences)


def _cells(row: RerunValue) -> list[Cell]:
    stored, new = row.stored, row.recomputed
    are_numbers = isinstance(stored, int | float) and isinstance(new, int | float)
    gap = new - stored if are_numbers else None  # type: ignore[operator]
    return [row.what, stored, new, gap, row.allowed, "yes" if row.reproduced else "no"]
