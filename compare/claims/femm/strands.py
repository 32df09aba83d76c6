"""FEMM's model of a region wound with strands, which coilcheck's own solver leaves out.

It is needed to repeat FEMM's numbers, and to take its share out of them. The fits are David
Meeker's, as in `GetFillFactor` of xfemm's post-processor.
"""

import cmath
import math
from typing import NamedTuple

from numpy.polynomial.polynomial import polyval

from coils import MU0
from coils.files.femm import BlockLabel

_STRANDED, _SQUARE = 4, 6
_PROXIMITY_FIT = (0.7756067409818643, 0.6873854335408803, 0.06841584481674128, -0.07143732702512284)
_SKIN_FIT = (0.8824642871525136, -0.008605512994838827, 0.7223208744682307, -0.2157183942377177)
# Over the radius of a round strand: the pitch of equivalent foils, and of the circle that holds the
# flux between strands, both for a fill of 1.
_FOIL_PITCH, _FLUX_RADIUS = 1.6494541661869013, 1.5299240194394943


class StrandedMedium(NamedTuple):
    """A region as a uniform medium, with an electric field of (resistivity + jω·inductance)·J."""

    steady_resistivity: float
    resistivity: float
    inductance: float = 0.0  # in H·m, from the field between the strands
    permeability: complex = 1.0


def strands_of(region: BlockLabel, area: float, omega: float) -> StrandedMedium:
    wire, sigma = region.wire, region.conductivity
    fill = abs(region.turns) * wire.metal_area / area if wire else 1.0
    steady = 1 / (sigma * fill) if sigma * fill else 0.0
    if not (wire and fill):
        return StrandedMedium(steady, steady)
    if wire.kind == _SQUARE:
        pitch = wire.diameter / math.sqrt(fill)
        local = MU0 * pitch * (pitch - wire.diameter) / 6
    else:
        radius = (
            wire.diameter / 2 * math.sqrt(max(wire.strands, 1) if wire.kind == _STRANDED else 1)
        )
        pitch, spread = (
            _FOIL_PITCH * radius / math.sqrt(fill),
            math.log(_FLUX_RADIUS / math.sqrt(fill)),
        )
        local = MU0 * (radius**2 * spread / (2 * fill) - pitch**2 / 12)
    if not (omega and sigma):
        return StrandedMedium(steady, steady, local)
    if wire.kind == _SQUARE:
        share = math.sqrt(fill)
        foil = _screened(1j * omega * MU0 * sigma * share * wire.diameter**2 / 4)
        permeability = share * foil + 1 - share
        impedivity = steady / foil + 1j * omega * MU0 * pitch**2 * (1 - share) / 4
    else:
        speed = 1j * omega * MU0 * sigma * radius**2 / 2
        proximity, skin = (float(polyval(fill, fit)) for fit in (_PROXIMITY_FIT, _SKIN_FIT))
        permeability = 1 + 1.5 * fill / proximity * (_screened(proximity * speed) - 1)
        impedivity = steady * (1 / _screened(skin * speed) + (spread - skin / 3) * speed)
    impedivity -= 1j * omega * MU0 * permeability * pitch**2 / 12
    return StrandedMedium(steady, impedivity.real, impedivity.imag / omega, permeability)


def _screened(square: complex) -> complex:
    """The mean field in a conducting foil over that at its faces."""
    root = cmath.sqrt(square)
    return cmath.tanh(root) / root
