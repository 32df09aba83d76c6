"""Disks: Babic and Akyel (2020), equations (6) and (8) to (11), and all of Babic (2021).

α = R2/R1. A narrow disk cancels twice the digits of α − 1, in its integrals as well, so the
quadrature too runs in extended precision.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

from analytic.catalogue.formula import Formula
from analytic.catalogue.precision import (
    EXTENDED,
    Context,
    Real,
    decades,
    elliptic_integrals,
    extended_precision,
    quarter_turn_integral,
)
from coils import MU0, Coil, InputError

Form = Literal[9, 10, 14]


def normalized_disk_inductance(alpha_minus_one: float, form: Form = 14) -> float:
    """L/(N²·R1) of a uniform disk in H/m, from α − 1, which may be far below a double's 1e-16.

    `form` is the equation: (9) or (10) of 2020, both within (8), or (14) of 2021.

    >>> normalized_disk_inductance(1e-16)
    4.8281005017105...e-05
    """
    if not 0 < alpha_minus_one < math.inf:
        raise InputError(f"alpha_minus_one = {alpha_minus_one!r} must be positive and finite")
    if form not in _INTEGRALS:
        raise InputError(f"form = {form!r} must be 9, 10 or 14")
    with extended_precision(2 * decades(1, alpha_minus_one)) as mp:
        excess = mp.mpf(alpha_minus_one)
        alpha = 1 + excess
        closed = alpha * _elliptic_term(mp, 1, alpha) + (alpha**3 + 1) * (2 * mp.catalan - 1)
        return MU0 * float(2 * (closed - _INTEGRALS[form](mp, alpha)) / (3 * excess**2))


def disk_self_inductance(disk: Coil, form: Form = 14) -> float:
    """The self-inductance of a uniform disk in henries, by equation `form`: 9, 10 or 14."""
    if disk.r_inner < 1e-18 * disk.r_outer:
        return full_disk_self_inductance(replace(disk, r_inner=0))
    per_radius = normalized_disk_inductance(disk.width / disk.r_inner, form)
    return per_radius * disk.r_inner * disk.turns**2


def full_disk_self_inductance(disk: Coil) -> float:
    """(11) of 2020 and (15) of 2021: a uniform disk with no hole, in henries.

    >>> round(full_disk_self_inductance(Coil.disk(0, 1, turns=100)), 12)
    0.006969570426
    """
    if disk.r_inner:
        raise InputError(f"the full-disk formula needs r_inner = 0, not {disk.r_inner!r}")
    with extended_precision() as mp:
        return MU0 * disk.turns**2 * disk.r_outer * float(2 * (2 * mp.catalan - 1) / 3)


def bitter_disk_self_inductance(disk: Coil) -> float:
    """(6) of the addendum and (18) of 2021: a disk with J ∝ 1/r, in henries.

    >>> round(bitter_disk_self_inductance(Coil.disk(1, 2, turns=1000, density="bitter")), 12)
    3.569912886725
    """
    with extended_precision(2 * decades(disk.r_outer, disk.width)) as mp:
        r1, r2 = mp.mpf(disk.r_inner), mp.mpf(disk.r_outer)
        excess = _elliptic_term(mp, r1, r2) - (r1 + r2)
        return MU0 * disk.turns**2 * float(4 * excess / mp.ln(r2 / r1) ** 2)


def disk_mutual_inductance(first: Coil, second: Coil) -> float:
    """(12) of 2021: two uniform disks in one plane, apart, touching or overlapping, in henries.

    >>> round(disk_mutual_inductance(Coil.disk(0.5, 1, 0, 100), Coil.disk(0.4, 0.6, 0, 100)), 12)
    0.010014392107
    """
    _require_one_plane(first, second)
    with extended_precision(_lost_digits(first, second)) as mp:
        total = mp.fsum(
            sign * (rho * ell * _elliptic_term(mp, rho, ell) - arsinh_integral(mp, rho, ell))
            for sign, rho, ell in _corners(mp, first, second)
            if rho and ell  # the term vanishes on the axis
        )
        return MU0 * first.turns * second.turns * float(total / 3 / first.width / second.width)


def bitter_disk_mutual_inductance(first: Coil, second: Coil) -> float:
    """(17) of 2021: two Bitter disks in one plane, apart, touching or overlapping, in henries."""
    _require_one_plane(first, second)
    with extended_precision(_lost_digits(first, second)) as mp:
        corners = _corners(mp, first, second)
        total = mp.fsum(sign * _elliptic_term(mp, rho, ell) for sign, rho, ell in corners)
        logs = mp.fprod(mp.ln(mp.mpf(disk.r_outer) / disk.r_inner) for disk in (first, second))
        return MU0 * first.turns * second.turns * float(2 * total / logs)


def self_inductance_as_disk(coil: Coil) -> float:
    """Rule (B) of 2021: the self-inductance of a coil taken for a disk, in henries."""
    if coil.source.falls_with_radius:
        return bitter_disk_self_inductance(coil)
    return disk_self_inductance(coil)


def mutual_inductance_as_disks(first: Coil, second: Coil) -> float:
    """Rule (B) of 2021 for two coils of one density about one mid-plane, in henries."""
    if first.source.falls_with_radius != second.source.falls_with_radius:
        raise InputError("the disk formulas need two uniform coils or two Bitter coils")
    if first.source.falls_with_radius:
        return bitter_disk_mutual_inductance(first, second)
    return disk_mutual_inductance(first, second)


def arsinh_integral(mp: Context, rho: Real, ell: Real) -> Real:
    """I_n of (12), which is I_0 of (13) and (14)."""
    ell3, rho3 = ell**3, rho**3

    def kernel(cos: Real, sin: Real) -> Real:
        s = 2 * sin * cos
        # ρ + l cos 2β and l + ρ cos 2β, arranged so that neither cancels as β → π/2.
        first, second = rho - ell + 2 * ell * cos**2, ell - rho + 2 * rho * cos**2
        return ell3 * mp.asinh(first / (ell * s)) + rho3 * mp.asinh(second / (rho * s))

    return quarter_turn_integral(mp, kernel, ell3 + rho3)


def _integrals_of_9(mp: Context, alpha: Real) -> Real:
    complement = (alpha - 1) / (alpha + 1)
    k0 = 2 * mp.sqrt(alpha) / (alpha + 1)

    def integral(offset: Real) -> Real:
        return quarter_turn_integral(
            mp, lambda cos, _: mp.ln(offset + mp.hypot(complement, k0 * cos)), size=1
        )

    s1, s2 = integral(1), integral(complement)
    return (alpha**3 + 1) * s1 - (alpha**3 - 1) * s2 - mp.pi * mp.ln(k0 / 2)


def _integrals_of_10(mp: Context, alpha: Real) -> Real:
    excess, half_cube = alpha - 1, alpha**3 / 2

    def kernel(cos: Real, sin: Real) -> Real:
        """That of S10, plus α³ times that of S20. A root is a hypotenuse, to stay real."""
        twice, across, y = 2 * cos, alpha * sin, alpha * cos
        shifted, x, far = excess + twice * cos, across - 1, y + 1
        s10 = mp.ln(shifted + mp.hypot(shifted, twice * sin))
        # Rationalized where it would cancel.
        below = x + mp.hypot(x, y) if x > 0 else y * y / (mp.hypot(x, y) - x)
        return s10 + half_cube * mp.ln((far + mp.hypot(far, across)) / below)

    return mp.pi / 2 * mp.ln2 + quarter_turn_integral(mp, kernel, alpha**3)


_INTEGRALS = {
    9: _integrals_of_9,
    10: _integrals_of_10,
    14: lambda mp, alpha: arsinh_integral(mp, 1, alpha),
}


def _elliptic_term(mp: Context, rho: Real, ell: Real) -> Real:
    """(ρ + l)·E(k), with k² = 4ρl/(ρ + l)²."""
    return (rho + ell) * elliptic_integrals(mp, (rho - ell) / (rho + ell))[1]


def _corners(mp: Context, first: Coil, second: Coil) -> Iterator[tuple[int, Real, Real]]:
    """((−1)ⁿ, ρ_n, l_n) for n = 1 to 4."""
    radii = (first.r_inner, first.r_outer, second.r_inner, second.r_outer)
    r1, r2, r3, r4 = map(mp.mpf, radii)
    yield from ((-1, r1, r3), (1, r1, r4), (-1, r2, r4), (1, r2, r3))


def _lost_digits(first: Coil, second: Coil) -> float:
    size = max(first.r_outer, second.r_outer)
    return sum(decades(size, c.width) + 2 * decades(size, c.r_outer) for c in (first, second))


def _require_one_plane(first: Coil, second: Coil) -> None:
    ends = (first.z_min, first.z_max, -second.z_min, -second.z_max)
    offset = abs(math.fsum(ends)) / 2
    if offset > 4 * math.ulp(max(map(abs, ends))):
        raise InputError(f"the formula is for disks in one plane; these are {offset:g} m apart")


def _uniform_disk(name: str, source: str, equation: str, form: Form, mended: str = "") -> Formula:
    return Formula(
        name=name,
        function=partial(disk_self_inductance, form=form),
        source=source,
        equation=equation,
        quantity="self_inductance",
        applies_to=("disk",),
        exact=True,
        claim="any α, down to α − 1 = 1e-16",
        note=f"{EXTENDED} {mended}".strip(),
    )


_2020, _2021 = "Babic and Akyel 2020", "Babic 2021"
_RULE = "a coil is a disk if D/b > 10, for its height b and each diameter D"
# The rule's own region, height < r_inner/5, is not a box; this is the largest box within it.
_RULE_RANGE = {"width": (0.0, 1.0), "height": (0.0, 0.1)}
_SECOND_RULE_RANGE = {f"{side}2": ends for side, ends in _RULE_RANGE.items()}
_ONE_PLANE = {"distance": (0.0, 0.0)}

FORMULAS = (
    _uniform_disk(
        "babic-disk-9",
        _2020,
        "(8), (9)",
        9,
        "With π ln(k0/2) − (α³ + 1) S1 for the (π/2) ln(k0/2) + S10 of the text we checked.",
    ),
    _uniform_disk("babic-disk-10", _2020, "(8), (10)", 10),
    _uniform_disk("babic-disk", _2021, "(13), (14)", 14),
    Formula(
        name="babic-disk-normalized",
        function=normalized_disk_inductance,
        source=_2021,
        equation="(14)",
        quantity="normalized_inductance",
        meanings={"alpha_minus_one": "width/inner_radius"},
        applies_to=("disk",),
        exact=True,
        claim="any α, down to α − 1 = 1e-16",
        note=f"Takes the number α − 1 and gives L/(N²·R1) in H/m. {EXTENDED}",
    ),
    Formula(
        name="babic-full-disk",
        function=full_disk_self_inductance,
        source=_2020,
        equation="(11); 2021: (15)",
        quantity="self_inductance",
        applies_to=("disk",),
        exact=True,
        claim="a disk with no hole",
        claimed_range={"width": (2.0, 2.0)},
        note="With the outer radius for the R1 of (11) in the text we checked.",
    ),
    Formula(
        name="babic-bitter-disk",
        function=bitter_disk_self_inductance,
        source=_2020,
        equation="(6); 2021: (18)",
        quantity="self_inductance",
        applies_to=("bitter-disk",),
        exact=True,
        claim="any α",
        note=f"{EXTENDED} With the addendum's factor 4 in (6).",
    ),
    Formula(
        name="babic-disk-mutual",
        function=disk_mutual_inductance,
        source=_2021,
        equation="(12)",
        quantity="mutual_inductance",
        applies_to=("disk",),
        exact=True,
        claim="disks in one plane: apart, touching or overlapping",
        claimed_range=_ONE_PLANE,
        note=EXTENDED,
    ),
    Formula(
        name="babic-bitter-disk-mutual",
        function=bitter_disk_mutual_inductance,
        source=_2021,
        equation="(17)",
        quantity="mutual_inductance",
        applies_to=("bitter-disk",),
        exact=True,
        claim="disks in one plane: apart, touching or overlapping",
        claimed_range=_ONE_PLANE,
        note=EXTENDED,
    ),
    Formula(
        name="babic-disk-rule",
        function=self_inductance_as_disk,
        source=_2021,
        equation="rule (B)",
        quantity="self_inductance",
        applies_to=("thick", "bitter"),
        exact=False,
        claim=_RULE,
        claimed_range=_RULE_RANGE,
        note="The error goes with height over width, not over diameter, so the rule does not bound "
        "it. `coilcheck audit disks` tabulates it.",
    ),
    Formula(
        name="babic-disk-rule-mutual",
        function=mutual_inductance_as_disks,
        source=_2021,
        equation="rule (B)",
        quantity="mutual_inductance",
        applies_to=("thick", "bitter"),
        exact=False,
        claim=_RULE,
        claimed_range=_RULE_RANGE | _SECOND_RULE_RANGE | _ONE_PLANE,
        note="For two coils of one density with a common mid-plane.",
    ),
)
