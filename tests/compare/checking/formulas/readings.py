"""Formulas that are right, or wrong where it says so."""

from math import hypot, log, pi

from coilcheck import MU0, Body, Coil, Magnet, axial_force, loop_mutual_inductance


def maxwell(r1, r2, dz):
    return float(loop_mutual_inductance(r1, r2, dz))


def force(r1, h1, magnetization1, r2, h2, d, N, I):  # noqa: E741
    coil = Coil.solenoid(r2, d - h2 / 2, d + h2 / 2, turns=N, current=I)
    return axial_force(Magnet(0, r1, -h1 / 2, h1 / 2, magnetization1), coil)


def b_field(r_inner, r_outer, height, current_density):
    """Bz at the centre of a thick coil."""
    h = height / 2
    ratio = (r_outer + hypot(r_outer, h)) / (r_inner + hypot(r_inner, h))
    return MU0 * current_density * h * log(ratio)


def on_axis(i, a, x):
    """Bz of a loop of radius a, at x along its axis."""
    return MU0 * i * a * a / 2 / (a * a + x * x) ** 1.5


def mutual_inductance(r1, r2, h, offset=0.0):
    """Wrong wherever the sideways offset is not zero."""
    return maxwell(r1, r2, h) * (1 + offset)


def transformer(sep):
    core = [(0, -8), (12.75, -8), (12.75, 8), (0, 8)]
    window = [(5.65, -5.6), (10.8, -5.6), (10.8, 5.6), (5.65, 5.6)]

    def metres(points):
        return [(r / 1e3, z / 1e3) for r, z in points]

    return [
        Coil(6.5e-3, 8e-3, -5e-3, 5e-3, turns=60, name="p"),
        Coil(8e-3 + sep, 9.5e-3 + sep, -5e-3, 5e-3, turns=20, name="s"),
        Body.polygon(metres(core), 2300, holes=[metres(window)]),
    ]


def leakage_inductance(sep):
    """Good to a few percent."""
    return MU0 * 60**2 * 2 * pi * (8e-3 + sep / 2) * (sep + 1e-3) / 11.2e-3
