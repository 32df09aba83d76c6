"""Axisymmetric magnetics files of FEMM. docs/reference/femm-files.md gives the rules."""

from coils.files.femm.regions import BlockLabel
from coils.files.femm.solution import StoredSolution, is_solution, read_solution
from coils.files.femm.writing import save_femm

__all__ = ["BlockLabel", "StoredSolution", "is_solution", "read_solution", "save_femm"]
