import math

import numpy as np
from scipy import integrate, special

from coils import Body, Coil

A, B, H, N, SIGMA, MU0 = 4e-3, 6e-3, 3e-3, 200, 30e6, 4e-7 * math.pi
_x, _w = np.polynomial.legendre.leggauss(40)


def probe(lift):
    return [
        Coil(A, B, lift, lift + H, turns=N, name="probe"),
        Body(0, math.inf, -math.inf, 0, conductivity=SIGMA),
    ]


def impedance_change(lift, frequency):
    """Z over a half-space minus Z in air, by the Hankel integral."""
    w = 2 * math.pi * frequency
    k = np.linspace(1e-6, 12 / lift, 6001)
    r = (A + B) / 2 + (B - A) / 2 * _x
    radial = (special.j1(k[:, None] * r) * r) @ _w / 2
    axial = np.exp(-k * lift) * -np.expm1(-k * H) / (k * H)
    q = np.sqrt(k * k + 1j * w * MU0 * SIGMA)
    return (
        1j
        * w
        * math.pi
        * MU0
        * N**2
        * integrate.simpson((radial * axial) ** 2 * (k - q) / (k + q), x=k)
    )
