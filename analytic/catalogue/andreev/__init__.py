"""A. K. Andreev, "Calculation of axisymmetric current systems using the model of an axially
magnetized cylinder" (2024).

These are his definitions. His mutual energies, forces and stresses are half the physical ones, and
his axial self-force holds the current density fixed: see docs/methods/andreev.md.
"""

import math
from collections.abc import Callable
from functools import partial

from analytic.catalogue.andreev.fields import (
    demagnetizing_factors,
    demagnetizing_factors_bessel,
    field_strength,
    flux_density,
)
from analytic.catalogue.andreev.layers import (
    axial_self_stress,
    displacement_force,
    displacement_stress,
    mutual_axial_force,
    mutual_axial_stress,
    mutual_energy,
    mutual_inductance,
    mutual_radial_force,
    mutual_radial_stress,
    radial_self_stress,
)
from analytic.catalogue.andreev.single import (
    Energies,
    axial_self_force,
    energies,
    hollow_cylinder_inductance,
    is_short_coil,
    mean_demagnetizing_factor,
    nagaoka_coefficient,
    quick_radial_force,
    radial_self_force,
    self_inductance,
    short_coil_limit,
    thiele_function,
    thiele_function_quick,
    thiele_radial_force,
)
from analytic.catalogue.formula import Formula

__all__ = [
    "FORMULAS",
    "Energies",
    "axial_self_force",
    "axial_self_stress",
    "demagnetizing_factors",
    "demagnetizing_factors_bessel",
    "displacement_force",
    "displacement_stress",
    "energies",
    "field_strength",
    "flux_density",
    "hollow_cylinder_inductance",
    "is_short_coil",
    "mean_demagnetizing_factor",
    "mutual_axial_force",
    "mutual_axial_stress",
    "mutual_energy",
    "mutual_inductance",
    "mutual_radial_force",
    "mutual_radial_stress",
    "nagaoka_coefficient",
    "quick_radial_force",
    "radial_self_force",
    "radial_self_stress",
    "self_inductance",
    "short_coil_limit",
    "thiele_function",
    "thiele_function_quick",
    "thiele_radial_force",
]

_SOURCE = "Andreev 2024"
_HALF = "Half the physical value."
_DENSITY = "At a fixed current density, not a fixed current."
_BOTH = f"{_HALF} {_DENSITY}"

# Name, function, equation and quantity.
_EXACT: tuple[tuple[str, Callable[..., object], str, str], ...] = (
    ("factors-elliptic", demagnetizing_factors, "(A1) to (A4)", "demagnetizing_factors"),
    ("factors-bessel", demagnetizing_factors_bessel, "(9), (10)", "demagnetizing_factors"),
    ("field-strength", field_strength, "(11), (12)", "field_strength"),
    ("flux-density", flux_density, "(13), (14)", "flux_density"),
    ("nagaoka", nagaoka_coefficient, "(3)", "nagaoka_coefficient"),
    ("mean-factor", mean_demagnetizing_factor, "(16), (18)", "mean_demagnetizing_factor"),
    ("energies", energies, "(15), (17)", "energies"),
    ("inductance", self_inductance, "(2), (15)", "self_inductance"),
    ("short-coil", is_short_coil, "section 3", "criterion"),
    ("radial-self-force", radial_self_force, "section 4.1", "self_force"),
    ("axial-self-force", axial_self_force, "section 4.1", "self_force"),
    ("thiele", thiele_radial_force, "section 4.1", "radial_force"),
    ("radial-self-stress", radial_self_stress, "(24)", "self_stress"),
    ("axial-self-stress", axial_self_stress, "(24)", "self_stress"),
    ("mutual-energy", mutual_energy, "(19), (25)", "mutual_energy"),
    ("mutual-inductance", mutual_inductance, "(28)", "mutual_inductance"),
    ("mutual-radial-force", mutual_radial_force, "(20), (27)", "mutual_force"),
    ("mutual-axial-force", mutual_axial_force, "(21)", "mutual_force"),
    ("displacement-force", displacement_force, "(26)", "mutual_force"),
    ("mutual-radial-stress", mutual_radial_stress, "(22), (27)", "mutual_stress"),
    ("mutual-axial-stress", mutual_axial_stress, "(23)", "mutual_stress"),
    ("displacement-stress", displacement_stress, "(26)", "mutual_stress"),
)

_NOTES = {
    "factors-elliptic": "The cases of (A3) are joined into one by giving the amplitudes signs.",
    "field-strength": "Inside a current sheet, the H of the equivalent magnet.",
    "nagaoka": "Read with 2k² − 1, where the text we checked has 2k − 1.",
    "radial-self-force": "Negative outwards.",
    "axial-self-force": _DENSITY,
    "axial-self-stress": _DENSITY,
    "mutual-energy": _HALF,
    "mutual-radial-force": _HALF,
    "mutual-axial-force": _BOTH,
    "displacement-force": _HALF,
    "mutual-radial-stress": _HALF,
    "mutual-axial-stress": _BOTH,
    "displacement-stress": _HALF,
}

_cylinder = partial(Formula, source=_SOURCE, applies_to=("sheet", "magnet"))

FORMULAS = (
    *(
        _cylinder(
            f"andreev-{name}",
            function,
            equation=equation,
            quantity=quantity,
            exact=True,
            note=_NOTES.get(name, ""),
        )
        for name, function, equation, quantity in _EXACT
    ),
    _cylinder(
        "andreev-thiele-quick",
        quick_radial_force,
        equation="section 4.1",
        quantity="radial_force",
        exact=False,
        claim="several per cent, for a diameter of up to 10 lengths",
        claimed_accuracy=0.1,
        claimed_range={"height": (0.2, math.inf)},
        note="10% is our most generous reading of 'several per cent'.",
    ),
    Formula(
        "andreev-hollow-cylinder",
        hollow_cylinder_inductance,
        _SOURCE,
        "(29)",
        "self_inductance",
        ("thick",),
        exact=False,
        claim="no range or accuracy is claimed; the one example has width 0.4 and height 4 radii",
        note="The energy of a ring magnet, which is not the coil's: it vanishes with the width.",
    ),
)
