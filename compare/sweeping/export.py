"""The cases of a study as cases.csv: a row for each method at each case."""

import csv
import math
from collections.abc import Iterator
from typing import Any

from compare.reporting.files import OutputFolder
from compare.reporting.tables import csv_cell
from compare.sweeping.folder import StudyFolder
from compare.sweeping.judging import assessed, relative_error
from compare.sweeping.records import Case, Result
from compare.sweeping.study import Study

CSV_NAME = "cases.csv"


def export_csv(folder: StudyFolder) -> None:
    with (
        OutputFolder(folder.path).staging() as stage,
        open(stage / CSV_NAME, "w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(csv_cell, _header(folder.study)))
        for case in folder.cases():
            writer.writerows(map(csv_cell, row) for row in _rows(folder.study, case))


def _header(study: Study) -> list[str]:
    parameters = [f"{name} [m]" if name == "size" else name for name in study.ranges]
    components = (", real", ", imaginary") if study.is_complex else ("",)
    unit = f" [{study.unit}]" * bool(study.unit)
    values = [name + c + unit for name in ("value", "reference", "half-width") for c in components]
    findings = ["interval", "relative error", "verdict", "time [s]", "problem"]
    return ["case", *parameters, "method", *values, *findings]


def _rows(study: Study, case: Case) -> Iterator[list[Any]]:
    def cells(number: Any) -> tuple[Any, ...]:
        return number if isinstance(number, tuple) else (number,) * (1 + is_complex)

    is_complex, found = study.is_complex, case.reference
    place = [case.number, *(case.point[name] for name in study.ranges)]
    against = [*cells(found and found.value), *cells(found and found.error)]
    against.append(found and found.interval.kind)
    for index, method in enumerate(study.methods):
        result = Result(None, math.nan, case.failure) if case.failure else case.results[index]
        verdict = "inconclusive" if case.failure else assessed(result, found, study.tol).verdict
        findings = [relative_error(result, found), verdict, result.seconds, result.problem]
        yield [*place, method.label, *cells(result.value), *against, *findings]
