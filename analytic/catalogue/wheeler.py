"""Wheeler's formulas for radio coils (Proc. IRE 16, 1928), from metres to henries.

We have not read the paper: formulas and claims are as commonly quoted. They have a for the mean
radius, b for the length and c for the radial depth.
"""

import math

from analytic.catalogue.formula import Formula
from coils import Coil

SOURCE = "Wheeler 1928"

_MICROHENRY_PER_INCH = 1e-6 / 0.0254


def single_layer(coil: Coil) -> float:
    """a²n²/(9a + 10b) µH, in inches.

    >>> round(single_layer(Coil.solenoid(0.0254, 0, 0.0254, turns=19)) * 1e6, 9)
    19.0
    """
    return _wheeler(coil, 9, 10, 0)


def multilayer(coil: Coil) -> float:
    """0.8 a²n²/(6a + 9b + 10c) µH, in inches."""
    return 0.8 * _wheeler(coil, 6, 9, 10)


def spiral(coil: Coil) -> float:
    """a²n²/(8a + 11c) µH, in inches."""
    return _wheeler(coil, 8, 0, 11)


def _wheeler(coil: Coil, per_radius: int, per_length: int, per_depth: int) -> float:
    a = (coil.r_inner + coil.r_outer) / 2
    denominator = per_radius * a + per_length * coil.height + per_depth * coil.width
    return _MICROHENRY_PER_INCH * coil.turns**2 * a * (a / denominator)


FORMULAS = (
    Formula(
        name="wheeler-single-layer",
        function=single_layer,
        source=SOURCE,
        equation="a²n²/(9a + 10b)",
        quantity="self_inductance",
        applies_to=("sheet",),
        exact=False,
        quoted=True,
        claim="1% where the length exceeds 0.8 radii",
        claimed_accuracy=0.01,
        claimed_range={"height": (0.8, math.inf)},
    ),
    Formula(
        name="wheeler-multilayer",
        function=multilayer,
        source=SOURCE,
        equation="0.8a²n²/(6a + 9b + 10c)",
        quantity="self_inductance",
        applies_to=("thick",),
        exact=False,
        quoted=True,
        claim="about 1% where the three terms of the denominator are about equal",
        claimed_accuracy=0.01,
        claimed_range={"width": (0.54, 0.66), "height": (0.6, 0.7333)},
        note="The range is our reading of 'about equal': 9b and 10c within 10% of 6a.",
    ),
    Formula(
        name="wheeler-spiral",
        function=spiral,
        source=SOURCE,
        equation="a²n²/(8a + 11c)",
        quantity="self_inductance",
        applies_to=("disk",),
        exact=False,
        quoted=True,
        claim="5% where the width exceeds 0.2 mean radii",
        claimed_accuracy=0.05,
        claimed_range={"width": (0.2, 2.0)},
    ),
)
