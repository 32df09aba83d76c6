"""The axisymmetric finite-element solver. It shares no numerics with the formulas."""

from fem.meshed_turns import solve_turns
from fem.solution import Discretization, Solution
from fem.solver import SOLVER_VERSION, refinements, solve

__all__ = ["SOLVER_VERSION", "Discretization", "Solution", "refinements", "solve", "solve_turns"]
