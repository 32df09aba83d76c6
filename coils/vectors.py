"""Points, directions and tilts in space, in plain floats: NumPy is slower for three numbers."""

import math

Vector = tuple[float, float, float]

Z_AXIS: Vector = (0.0, 0.0, 1.0)


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def plus(a: Vector, b: Vector, times: float = 1.0) -> Vector:
    """a + times·b."""
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


def length(a: Vector) -> float:
    return math.hypot(*a)


def square_to(axis: Vector, towards: Vector) -> Vector:
    """The unit vector at right angles to `axis` that is nearest `towards`; any if none is."""
    side = cross(axis, towards)
    if length(side) <= 1e-15 * length(towards):
        side = cross(axis, (1.0, 0.0, 0.0) if abs(axis[0]) < 0.7 else (0.0, 1.0, 0.0))
    x, y, z = found = cross(side, axis)
    size = length(found)
    return x / size, y / size, z / size


def phasor_of(degrees: float) -> complex:
    """cos + j·sin. Whole quarter turns are exact."""
    rest = math.remainder(degrees, 90)
    quarters = round((math.fmod(degrees, 360) - rest) / 90)
    return 1j ** (quarters % 4) * complex(
        math.cos(math.radians(rest)), math.sin(math.radians(rest))
    )


def tilted(vector: Vector, tilt: float, towards: float) -> Vector:
    """The vector, turned as +z is when it leans by `tilt` degrees to the azimuth `towards`.

    >>> tilted(Z_AXIS, 90, 90)
    (0.0, 1.0, 0.0)
    """
    if not tilt:
        return vector
    azimuth = phasor_of(towards)
    level = complex(vector[0], vector[1]) * azimuth.conjugate()
    leant = complex(vector[2], level.real) * phasor_of(tilt)
    level = complex(leant.imag, level.imag) * azimuth
    return level.real + 0.0, level.imag + 0.0, leant.real + 0.0
