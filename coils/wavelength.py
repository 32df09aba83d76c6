"""Warn if a system is too large, beside the wavelength, to neglect displacement currents."""

import math
import warnings

from coils.errors import Notice
from coils.system import System

_LIGHT_SPEED = 299_792_458.0
# Displacement currents change a result by about (2π·size/wavelength)², which is 0.4% at this share.
_WAVELENGTH_SHARE = 0.01


def mind_wavelength(system: System) -> None:
    """Give a notice if the system's finite edges span more than a hundredth of the wavelength."""
    heights = [z for part in system for z in (part.z_min, part.z_max) if math.isfinite(z)] or [0]
    radii = [r for part in system for r in (part.r_inner, part.r_outer) if math.isfinite(r)]
    size = max(max(heights) - min(heights), 2 * max(radii))
    size += max(math.dist(part.centre[:2], system[0].centre[:2]) for part in system)
    if system.frequency and size * system.frequency > _WAVELENGTH_SHARE * _LIGHT_SPEED:
        message = (
            f"the system is {size:.3g} m across, which is not small beside the wavelength of "
            f"{_LIGHT_SPEED / system.frequency:.3g} m; capacitance and radiation are left out"
        )
        warnings.warn(message, Notice, stacklevel=4)
