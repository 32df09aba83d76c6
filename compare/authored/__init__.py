"""Formulas as their authors wrote them: plain numbers, an expression, or a table of values.

This package is imported by the worker that runs the user's code, so it loads no solver.
"""

from compare.authored.binding import ArgumentMapping, BoundFormula, bind
from compare.authored.convention import Convention
from compare.authored.expression import Expression
from compare.authored.inference import default_family, default_quantity

__all__ = [
    "ArgumentMapping",
    "BoundFormula",
    "Convention",
    "Expression",
    "bind",
    "default_family",
    "default_quantity",
]
