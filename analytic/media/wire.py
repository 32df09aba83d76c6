"""The skin effect in straight round wire."""

import math

import numpy as np
from numpy.typing import ArrayLike

from analytic.media.bessel import bessel_quotients
from analytic.media.spectrum import Values
from coils import MU0
from coils.arguments import common_shape, real_array


def wire_internal_impedance(
    wire_radius: ArrayLike,
    conductivity: ArrayLike,
    frequency: ArrayLike,
    permeability: ArrayLike = 1.0,
) -> Values:
    """Return the internal impedance of a lone straight round wire with skin effect, in Ω/m.

    With x² = jωμσa², it is the DC resistance times x·I0(x)/(2·I1(x)).

    Args:
        wire_radius: The radius a, in metres.
        conductivity: The conductivity, in S/m.
        frequency: The frequency, in hertz.
        permeability: The relative permeability.

    Returns:
        A complex array with the broadcast shape of the arguments, for the time factor exp(+jωt).

    Examples:
        >>> print(f"{wire_internal_impedance(1e-3, 5.8e7, 1e5):.6f}")
        0.014607+0.012996j
    """
    a = real_array("wire_radius", wire_radius, "positive")
    sigma = real_array("conductivity", conductivity, "positive")
    hertz = real_array("frequency", frequency, "not negative")
    mu = real_array("permeability", permeability, "positive")
    shape = common_shape(wire_radius=a, conductivity=sigma, frequency=hertz, permeability=mu)
    square = np.ravel(2j * math.pi * MU0 * hertz * mu * sigma * a**2)
    quotient = bessel_quotients(1.0, 1, square).reshape(shape)
    return ((1 + quotient / 2) / (math.pi * sigma * a**2))[()]
