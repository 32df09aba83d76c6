"""Is my formula right? Judging any function against the FEM over a family of shapes or a model."""

from compare.checking import presentation as presentation  # registers the report
from compare.checking.result import CheckResult, ErrorMap, Finding, Sample
from compare.checking.run import assert_agrees, check

__all__ = ["CheckResult", "ErrorMap", "Finding", "Sample", "assert_agrees", "check"]
