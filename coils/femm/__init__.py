"""Axisymmetric magnetics files of FEMM. docs/reference/femm-files.md gives the rules."""

from coils.femm.regions import Region
from coils.femm.solution import StoredSolution, is_solution, read_solution
from coils.femm.writing import save_femm

__all__ = ["Region", "StoredSolution", "is_solution", "read_solution", "save_femm"]
