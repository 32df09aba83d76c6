"""Does my mesh converge? Observed order, Richardson's value and the grid convergence index."""

from compare.convergence import comparison as comparison  # registers its report
from compare.convergence.presentation import convergence_report
from compare.convergence.result import Convergence, ConvergenceByFrequency, Level, MethodComparison
from compare.convergence.richardson import Extrapolation, extrapolate
from compare.convergence.run import converge

__all__ = [
    "Convergence",
    "ConvergenceByFrequency",
    "Extrapolation",
    "Level",
    "MethodComparison",
    "converge",
    "convergence_report",
    "extrapolate",
]
