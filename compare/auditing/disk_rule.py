"""The error of approximating a coil by a disk, which Babic (2021) allows where D/b > 10."""

from dataclasses import dataclass

from analytic.catalogue import get
from coils import Coil
from compare.auditing.recipes.neumann import neumann_self_inductance

DIAMETERS_OVER_HEIGHT = (10, 100, 1000)
_ALPHAS = (1.01, 1.1, 1.5, 2.0, 3.0, 10.0)


@dataclass(frozen=True)
class DiskRuleErrors:
    """The relative error in a uniform coil's self-inductance, at each of DIAMETERS_OVER_HEIGHT."""

    alpha: float  # outer over inner radius
    errors: tuple[float, ...]


def disk_rule_errors() -> tuple[DiskRuleErrors, ...]:
    """D is the inner diameter, the stricter of the two that the rule names."""
    return tuple(
        DiskRuleErrors(
            alpha, tuple(_error(Coil(1, alpha, 0, 2 / n)) for n in DIAMETERS_OVER_HEIGHT)
        )
        for alpha in _ALPHAS
    )


def _error(coil: Coil) -> float:
    return get("babic-disk-rule")(coil) / neumann_self_inductance(coil)[0] - 1
