"""A system's values and their errors, with no verdict, behind `coilcheck solve`."""

from compare.solving.presentation import solve_report
from compare.solving.result import SolvedSystem, SolvedValue
from compare.solving.run import solve_system

__all__ = ["SolvedSystem", "SolvedValue", "solve_report", "solve_system"]
