"""Arithmetic written as text: formulas, quantities and parameters. None of it is run as code."""

from coils.arithmetic.expression import Expression, Operand, TooManyTermsError

__all__ = ["Expression", "Operand", "TooManyTermsError"]
