"""Lorenz's current sheet, and the ring, narrow disk and short solenoid as limits.

Equations (12) to (24) of Babic and Akyel (2020). Inductances are in henries. Here b = l/(2R).
"""

import math

from analytic.catalogue.formula import Formula
from analytic.catalogue.precision import EXTENDED, decades, elliptic_integrals, extended_precision
from coils import MU0, Coil, InputError, RoundWire

SOURCE = "Babic and Akyel 2020"


def lorenz_self_inductance(sheet: Coil) -> float:
    """Equation (12): a current sheet, exactly.

    >>> round(lorenz_self_inductance(Coil.solenoid(1, 0, 0.2)) * 1e6, 7)
    4.0134454
    """
    with extended_precision(_lost_digits(sheet)) as mp:
        radius, length = mp.mpf(sheet.r_outer), mp.mpf(sheet.height)
        k = 2 * radius / mp.hypot(2 * radius, length)
        first, second = elliptic_integrals(mp, k * length / (2 * radius))
        bracket = (
            length / (k * radius) * first
            - (length**2 - 4 * radius**2) / (k * length * radius) * second
            - 4 * radius / length
        )
        return MU0 * sheet.turns**2 * float(2 * radius**2 / (3 * length) * bracket)


def lorenz_self_inductance_by_ratio(sheet: Coil) -> float:
    """Equation (19): the same in terms of b."""
    with extended_precision(_lost_digits(sheet)) as mp:
        b = mp.mpf(sheet.height) / sheet.r_outer / 2
        k = 1 / mp.hypot(1, b)
        first, second = elliptic_integrals(mp, k * b)
        bracket = first + (1 - b**2) / b**2 * second - k / b**2
        return _scale(sheet) * float(2 / (3 * k) * bracket)


def short_solenoid(sheet: Coil) -> float:
    """Equation (23): (19) with the leading terms of K and E.

    >>> round(short_solenoid(Coil.solenoid(1, 0, 0.2)) * 1e6, 7)
    4.0037786
    """
    with extended_precision(_lost_digits(sheet)) as mp:
        b = mp.mpf(sheet.height) / sheet.r_outer / 2
        root = mp.hypot(1, b)
        bracket = (
            (3 + b**2) / root * mp.ln(4 * root / b)
            + 2 * (root * (1 - b**2) - 1) / b**2
            - (1 - b**2) / (2 * root)
        )
        return _scale(sheet) * float(bracket / 3)


def very_short_solenoid(sheet: Coil) -> float:
    """Equations (18) and (24), which are the same."""
    return _scale(sheet) * (math.log(8 * sheet.r_outer / sheet.height) - 0.5)


def narrow_disk_conway(disk: Coil) -> float:
    """Equation (15)."""
    return _scale(disk) * (math.log(8 * disk.r_outer / disk.width) - 0.5)


def normalized_narrow_disk(alpha_minus_one: float) -> float:
    """Equation (15) as L/(N²·R1) in H/m, for a disk too narrow for its radii to be doubles."""
    alpha = 1 + alpha_minus_one
    return MU0 * alpha * (math.log(8 * alpha / alpha_minus_one) - 0.5)


def narrow_disk_luo(disk: Coil) -> float:
    """Equation (17)."""
    diameter = disk.r_inner + disk.r_outer
    return MU0 * disk.turns**2 * diameter / 2 * (math.log(4 * diameter / disk.width) - 0.5)


def ring(wire: RoundWire, internal: float = 0.25) -> float:
    """Equation (14): one turn of thin wire. `internal` is Y: 0 for a current on the surface.

    With the default, a uniform current, it is Kirchhoff's equation (16).
    """
    if wire.turn_count != 1:
        raise InputError(f"the ring formula is for one turn of wire, not {wire.turns}")
    return MU0 * wire.radius * (math.log(8 * wire.radius / wire.wire_radius) - 2 + internal)


def _scale(coil: Coil) -> float:
    return MU0 * coil.turns**2 * coil.r_outer


def _lost_digits(sheet: Coil) -> float:
    return 2 * (decades(sheet.r_outer, sheet.height) + decades(sheet.height, sheet.r_outer)) + 1


FORMULAS = (
    Formula(
        name="lorenz",
        function=lorenz_self_inductance,
        source=SOURCE,
        equation="(12)",
        quantity="self_inductance",
        applies_to=("sheet",),
        exact=True,
        claim="any length",
        note=EXTENDED,
    ),
    Formula(
        name="lorenz-19",
        function=lorenz_self_inductance_by_ratio,
        source=SOURCE,
        equation="(19)",
        quantity="self_inductance",
        applies_to=("sheet",),
        exact=True,
        claim="any length",
        note=EXTENDED,
    ),
    Formula(
        name="babic-short-solenoid",
        function=short_solenoid,
        source=SOURCE,
        equation="(23)",
        quantity="self_inductance",
        applies_to=("sheet",),
        exact=False,
        claim="more precise than (18) for length over diameter from 1e-6 to 0.1",
        claimed_range={"height": (2e-6, 0.2)},
        note=f"{EXTENDED} It is in fact the less precise: see Table 6 in the audit.",
    ),
    Formula(
        name="luo-short-solenoid",
        function=very_short_solenoid,
        source=SOURCE,
        equation="(18), (24)",
        quantity="self_inductance",
        applies_to=("sheet",),
        exact=False,
        claim="the limit of a very short sheet; tabulated up to length over diameter 0.1",
        claimed_range={"height": (0.0, 0.2)},
    ),
    Formula(
        name="conway-narrow-disk",
        function=narrow_disk_conway,
        source=SOURCE,
        equation="(15)",
        quantity="self_inductance",
        applies_to=("disk",),
        exact=False,
        claim="the limit of a narrow disk",
    ),
    Formula(
        name="luo-narrow-disk",
        function=narrow_disk_luo,
        source=SOURCE,
        equation="(17)",
        quantity="self_inductance",
        applies_to=("disk",),
        exact=False,
        claim="the limit of a narrow disk",
        note="With the mean radius, (R1 + R2)/2. The text we checked lacks the 2.",
    ),
    Formula(
        name="kirchhoff-ring",
        function=ring,
        source=SOURCE,
        equation="(14), (16)",
        quantity="self_inductance",
        applies_to=("round-wire",),
        exact=False,
        claim="one turn, in the limit of a thin wire",
        note="Y = 1/4, for a uniform current. Pass internal=0 for a current on the surface.",
    ),
)
