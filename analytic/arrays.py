"""Inductances of one turn for whole arrays of shapes, broadcasting like ufuncs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.interpolation import FEWEST_POINTS, interpolated
from analytic.kernels.loops import loop_mutuals
from analytic.kernels.pairs import interactions
from analytic.kernels.rows import BITTER, MUTUAL, R_INNER, R_OUTER, UNIFORM, Z_MAX, Array
from analytic.sections import MAX_SPAN, section_rows
from coils import MU0, InputError
from coils.arguments import common_shape, flat, real_array, refuse_where

# Larger logarithms would lose digits to their own rounding.
_MOST_LOG = 16.0


def loop_mutual_inductance(a: ArrayLike, b: ArrayLike, dz: ArrayLike) -> Array:
    """Return the mutual inductance of two coaxial circular loops, in henries (Maxwell's formula).

    Args:
        a: The radius of one loop, in metres.
        b: The radius of the other, in metres.
        dz: The axial distance between them, in metres.

    Returns:
        An array with the broadcast shape of the arguments. It is infinite for coincident loops.

    Examples:
        >>> [f"{m:.12e}" for m in loop_mutual_inductance(1, 1, [0, 1, 1e6])]
        ['inf', '4.940784630798e-07', '1.973920880212e-24']
    """
    given: tuple[tuple[str, Any, Any], ...] = (
        ("a", a, "positive"),
        ("b", b, "positive"),
        ("dz", dz, "any"),
    )
    # The kernel checks arrays of floats as it reads them, which saves two passes over each.
    a, b, dz = (
        values
        if type(values) is np.ndarray and values.dtype == float
        else real_array(name, values, sign)
        for name, values, sign in given
    )
    shape = common_shape(a=a, b=b, dz=dz)
    henries, all_valid = loop_mutuals(flat(a, shape), flat(b, shape), flat(dz, shape), MU0)
    if not (all_valid and henries.size):
        for name, values, sign in given:
            real_array(name, values, sign)
    return henries.reshape(shape)[()]


def coil_self_inductance(
    r_inner: ArrayLike, r_outer: ArrayLike, height: ArrayLike, density: str = "uniform"
) -> Array:
    """Return the self-inductance of coils of rectangular section, in henries for one turn.

    Zero width makes a current sheet, zero height a disk, and both a loop.

    Args:
        r_inner: The inner radius, in metres.
        r_outer: The outer radius, in metres.
        height: The axial length, in metres.
        density: "uniform", or "bitter" for a current density that falls as 1/r.

    Returns:
        An array with the broadcast shape of the arguments; multiply it by the square of the turns.
        It is infinite for a loop.

    Examples:
        >>> [f"{henries:.9e}" for henries in coil_self_inductance(1, 2, [0, 1])]
        ['3.794801607e-06', '2.549067316e-06']
    """
    if not (isinstance(density, str) and density in ("uniform", "bitter")):
        raise InputError(f"density = {density!r} must be 'uniform' or 'bitter'")
    inner, outer = (
        real_array("r_inner", r_inner, "not negative"),
        real_array("r_outer", r_outer, "positive"),
    )
    height = real_array("height", height, "not negative")
    shape = common_shape(r_inner=inner, r_outer=outer, height=height)
    refuse_where(outer < inner, "r_outer", outer, "must not be less than r_inner")
    refuse_where(height / MAX_SPAN > outer, "height", height, f"is over {MAX_SPAN:g} times r_outer")
    profile: ArrayLike = UNIFORM
    if density == "bitter":
        refuse_where(inner == 0, "r_inner", inner, "must be positive in a Bitter coil")
        refuse_where(
            outer / MAX_SPAN >= inner, "r_outer", outer, f"is over {MAX_SPAN:g} times r_inner"
        )
        profile = np.where(outer > inner, BITTER, UNIFORM)
    inner = np.where(inner > outer / MAX_SPAN, inner, 0.0)
    sections = section_rows(inner, outer, 0.0, height, profile)
    henries = np.full(len(sections), np.nan)
    if len(sections) >= FEWEST_POINTS:
        henries = _interpolated(sections, BITTER if density == "bitter" else UNIFORM)
    rest = np.flatnonzero(np.isnan(henries))
    henries[rest] = interactions(sections, rest, rest, with_forces=False)[:, MUTUAL]
    return (MU0 * henries).reshape(shape)[()]


def _interpolated(sections: Array, profile: int) -> Array:
    """L/μ0 where many shapes are alike, and NaN elsewhere.

    Over its inner radius, it is analytic in the logarithms of the width and the height, up to π/2
    off their real lines.
    """

    def of_unit_bore(log_width: Array, log_height: Array) -> Array:
        shapes = section_rows(0.0, np.exp(log_width), 0.0, np.exp(log_height), profile, 1.0)
        index = np.arange(len(shapes))
        return interactions(shapes, index, index, with_forces=False)[:, MUTUAL]

    inner = sections[:, R_INNER]
    with np.errstate(all="ignore"):
        logs = np.log([(sections[:, R_OUTER] - inner) / inner, sections[:, Z_MAX] / inner])
    usual = (abs(logs) < _MOST_LOG).all(axis=0)
    values = np.full(len(sections), np.nan)
    values[usual] = inner[usual] * interpolated(of_unit_bore, *logs[:, usual])
    return values
