"""Users' formulas and models: reading them, matching their arguments, and running them safely.

This package is imported by the worker that runs the user's code, so it loads no solver.
"""

from coils.arithmetic.expression import Expression
from compare.usercode.binding import ArgumentMapping, BoundFormula, bind
from compare.usercode.convention import Convention
from compare.usercode.inference import default_family, default_quantity, poses_taken

__all__ = [
    "ArgumentMapping",
    "BoundFormula",
    "Convention",
    "Expression",
    "bind",
    "default_family",
    "default_quantity",
    "poses_taken",
]
