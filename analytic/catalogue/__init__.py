"""The catalogue of published formulas, implemented as their authors intended.

>>> from coils import Coil
>>> round(get("wheeler-spiral")(Coil.disk(1, 2, turns=1000)), 3)
3.851
"""

from analytic.catalogue.formula import Formula
from analytic.catalogue.registry import FORMULAS, get

__all__ = ["FORMULAS", "Formula", "get"]
