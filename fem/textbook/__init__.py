"""The solver of a textbook, in plain scikit-fem: to be read, changed and compared with.

Read `forms`, then `solver`, then `forces`. It shares no assembly with the tuned solvers.
"""

from fem.textbook.forces import FORCE_ROUTES
from fem.textbook.forms import UNKNOWNS
from fem.textbook.solution import TextbookSolution
from fem.textbook.solver import ELEMENTS, OUTER_BOUNDARIES, solve

__all__ = ["ELEMENTS", "FORCE_ROUTES", "OUTER_BOUNDARIES", "UNKNOWNS", "TextbookSolution", "solve"]
