"""Short formulas for one-parameter families of shapes, derived as Lundin (1984) derived his."""

from compare.fitting import presentation  # noqa: F401 (registers the report)
from compare.fitting.derivation import fit
from compare.fitting.families import FAMILIES, FitFamily
from compare.fitting.result import Fit

__all__ = ["FAMILIES", "Fit", "FitFamily", "fit"]
