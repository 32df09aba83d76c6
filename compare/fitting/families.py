"""The families of shapes that can be fitted, each with the form of its formula.

A form holds what is known of the limit s → 0, logarithm included, so that what is left, `R`, is a
smooth function of x = s². The factor of a logarithm is the start of its series in x, or the Padé
form of that. Only `R` is fitted.
"""

from collections.abc import Callable
from dataclasses import dataclass

from coils import Coil, InputError
from coils.files.text import suggest
from compare.subjects.families import Quantity


@dataclass(frozen=True)
class FitFamily:
    """Shapes that differ in one number, s. `shape` and `form` are Python, as it will be printed."""

    name: str
    description: str
    dimension: str  # the argument that follows `radius`
    shape: str  # s, from the two
    form: str  # the quantity for one turn, from those and R, on which it depends linearly
    parts: Callable[[float], tuple[Coil, ...]]  # from the dimension, at a radius of 1 m
    size: Callable[[float], float]  # the dimension, from s, at that radius
    default_high: float
    highest: float
    limit: float | None  # R at s = 0, where that is a short number
    quantity: Quantity = "self_inductance"


def _sheet(length: float) -> tuple[Coil, ...]:
    return (Coil.solenoid(1, 0, length),)


def _loops(distance: float) -> tuple[Coil, ...]:
    return Coil.loop(1), Coil.loop(1, distance)


_FAMILIES = (
    FitFamily(
        "long-sheet",
        "a long single-layer coil, as a current sheet",
        "length",
        "2 * radius / length",
        "MU0 * pi * radius**2 / length * (R - 4 * s / (3 * pi))",
        _sheet,
        size=lambda s: 2 / s,
        default_high=1,
        highest=10,
        limit=1,
    ),
    FitFamily(
        "short-sheet",
        "a short single-layer coil, as a current sheet",
        "length",
        "length / (2 * radius)",
        "MU0 * radius * ((8 + 2 * x) / (8 + x) * log(4 / s) + R)",
        _sheet,
        size=lambda s: 2 * s,
        default_high=1,
        highest=10,
        limit=-0.5,
    ),
    FitFamily(
        "disk",
        "a flat coil (radius is the mean)",
        "width",
        "width / radius",
        "MU0 * radius * ((1 + x / 96) * log(8 / s) + R)",
        lambda width: (Coil.disk(1 - width / 2, 1 + width / 2),),
        size=lambda s: s,
        default_high=2,
        highest=2,
        limit=-0.5,
    ),
    FitFamily(
        "bitter-disk",
        "a flat Bitter coil (radius is the mean)",
        "width",
        "width / radius",
        "MU0 * radius * ((1 - 7 * x / 96) * log(8 / s) + R)",
        lambda width: (Coil.disk(1 - width / 2, 1 + width / 2, density="bitter"),),
        size=lambda s: s,
        default_high=1.5,
        highest=1.99,
        limit=-0.5,
    ),
    FitFamily(
        "square",
        "a coil of square section (radius is the mean)",
        "side",
        "side / radius",
        "MU0 * radius * ((1 + x / 24) * log(8 / s) + R)",
        lambda side: (Coil(1 - side / 2, 1 + side / 2, 0, side),),
        size=lambda s: s,
        default_high=2,
        highest=2,
        limit=None,
    ),
    FitFamily(
        "near-loops",
        "two equal coaxial loops, close together",
        "distance",
        "distance / (2 * radius)",
        "MU0 * radius * ((16 + 17 * x) / (16 + 5 * x) * log(4 / s) + R)",
        _loops,
        size=lambda s: 2 * s,
        default_high=1,
        highest=10,
        limit=-2,
        quantity="mutual_inductance",
    ),
    FitFamily(
        "far-loops",
        "two equal coaxial loops, far apart",
        "distance",
        "2 * radius / distance",
        "MU0 * pi * radius * s**3 / 16 * R",
        _loops,
        size=lambda s: 2 / s,
        default_high=1,
        highest=10,
        limit=1,
        quantity="mutual_inductance",
    ),
)

FAMILIES = {family.name: family for family in _FAMILIES}


def get_family(name: str) -> FitFamily:
    if name not in FAMILIES:
        hint = suggest(name, FAMILIES) or "."
        raise InputError(f"no family is called {name!r}{hint} Choose from {', '.join(FAMILIES)}")
    return FAMILIES[name]
