"""Is my formula right? Judging any function against the FEM over a family of shapes or a model."""

from compare.checking import cases_report as cases_report
from compare.checking import presentation as presentation  # registers the report
from compare.checking.result import CheckedRow, CheckResult, ErrorMap, Finding, Sample, VariedCheck
from compare.checking.run import assert_agrees, check

__all__ = [
    "CheckResult",
    "CheckedRow",
    "ErrorMap",
    "Finding",
    "Sample",
    "VariedCheck",
    "assert_agrees",
    "check",
]
