"""FEMM's stored solutions, integrated and judged. docs/how-to/femm-results.md tells how."""

from compare.femm import presentation as presentation
from compare.femm.result import FemmCheck, FemmEntry
from compare.femm.run import check_femm_solution

__all__ = ["FemmCheck", "FemmEntry", "check_femm_solution"]
