"""Richardson extrapolation and the grid convergence index from three meshes.

The procedure is that of Celik, Ghia, Roache, Freitas, Coleman and Raad, "Procedure for estimation
and reporting of uncertainty due to discretization in CFD applications", J. Fluids Eng. 130 (2008).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from coils import InputError

SAFETY_FACTOR = 1.25

_ORDERS = (1e-3, 100.0)


@dataclass(frozen=True)
class Extrapolation:
    order: float
    value: float  # at h = 0
    uncertainty: float  # of the finest value, in its unit
    gci: float  # the same, relative to the finest value


def extrapolate(h: Sequence[float], values: Sequence[float]) -> Extrapolation | None:
    """Return the Richardson extrapolation of three meshes, at any two refinement ratios.

    It fits value = limit + c·h^order.

    Args:
        h: The three mesh sizes, coarsest first, in any one unit.
        values: The value on each mesh.

    Returns:
        The fit, with its `order` and the limit as `value`. It is None if no positive order fits,
        because the values oscillate, repeat or diverge. The published equation takes an absolute
        value, which would give a diverging sequence an order too.

    Examples:
        >>> fit = extrapolate([0.4, 0.2, 0.1], [1.16, 1.04, 1.01])
        >>> round(fit.order, 9), round(fit.value, 9)
        (2.0, 1.0)
    """
    from scipy.optimize import brentq  # slow to import, and bad input should not wait

    if len(h) != 3 or len(values) != 3 or not h[0] > h[1] > h[2] > 0:
        raise InputError("extrapolation needs three values, and three sizes h that decrease")
    coarse, medium, fine = values
    e32, e21 = coarse - medium, medium - fine
    if e21 == 0 or not 0 < e32 / e21 < math.inf:
        return None
    log_r32, log_r21 = math.log(h[0] / h[1]), math.log(h[1] / h[2])

    def misfit(p: float) -> float:
        """ln[r21^p (r32^p − 1)/(r21^p − 1)] − ln(e32/e21), in a form that cannot overflow."""
        shape = math.expm1(-p * log_r32) / math.expm1(-p * log_r21)
        return p * log_r32 + math.log(shape) - math.log(e32 / e21)

    if not misfit(_ORDERS[0]) < 0 < misfit(_ORDERS[1]):
        return None
    order = brentq(misfit, *_ORDERS, xtol=1e-14)
    correction = e21 * math.exp(-order * log_r21) / math.expm1(-order * log_r21)
    uncertainty = SAFETY_FACTOR * abs(correction)
    gci = uncertainty / abs(fine) if fine else math.inf
    return Extrapolation(order, fine + correction, uncertainty, gci)


def order_drift(h: Sequence[float], values: Sequence[complex]) -> float:
    """By how much the order changes over the last four levels, relatively; infinite if unknown."""
    if len(values) < 4:
        return math.inf
    sizes = [abs(each) for each in values[-4:]]
    before, last = (extrapolate(h[-4:][k : k + 3], sizes[k : k + 3]) for k in (0, 1))
    return abs(last.order / before.order - 1) if before and last else math.inf
