"""Where the field is wanted."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from coils import InputError, Part, as_system
from coils.limits import MAX_LINE_POINTS, check_limit
from coils.parsing import parse_length, read_points

_EVERYWHERE = (0.0, math.inf, -math.inf, math.inf)


def choose_points(
    parts: Sequence[Part],
    at: Sequence[str],
    table: Path | None,
    line: str | None,
    samples: int,
    unit: str | None,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """(r, z) of all the points given. With none, `samples` points along the axis."""
    check_limit(samples, MAX_LINE_POINTS, "points on the line")
    points = [parse_point(text, "--at", unit) for text in at]
    if table is not None:
        points += zip(*read_points(table, length_unit=unit), strict=True)
    if line is not None:
        if line.count(":") != 1:
            raise InputError(f"--line {line!r}: give two ends, like 0,-1:0,1")
        start, end = (parse_point(text, "--line", unit) for text in line.split(":"))
        points += np.linspace(start, end, samples).tolist()
    if not points:
        _, bottom, top = window(parts)
        points = np.linspace((0, bottom), (0, top), samples).tolist()
    r, z = np.array(points).T
    return r, z


def window(parts: Sequence[Part]) -> tuple[float, float, float]:
    """(r_max, z_min, z_max) of a view that holds the parts and the field around them.

    Of an endless body it holds the finite edges, and it stays within an enclosure.
    """
    radii = [r for part in parts for r in (part.r_inner, part.r_outer) if math.isfinite(r)]
    heights = [z for part in parts for z in (part.z_min, part.z_max) if math.isfinite(z)] or [0.0]
    bottom, top = min(heights), max(heights)
    radius = max(radii) or top - bottom or 1.0
    margin = max(0.6 * radius, 0.2 * (top - bottom))
    enclosure = as_system(parts).enclosure
    _, right, lowest, highest = enclosure.outline.bounds if enclosure else _EVERYWHERE
    return min(radius + margin, right), max(bottom - margin, lowest), min(top + margin, highest)


def parse_point(text: str, option: str, unit: str | None) -> tuple[float, float]:
    """(r, z) in metres from the value of a command-line option."""
    try:
        if text.count(",") != 1:
            raise InputError("a point is r,z with decimal points, like 0.5,-1.2")
        r, z = (parse_length(each, unit) for each in text.split(","))
        if r < 0:
            raise InputError("r must not be negative")
    except InputError as error:
        raise InputError(f"{option} {text!r}: {error}") from error
    return r, z
