"""The points at which `coilcheck field` evaluates: a list, a table or a line."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from coils import InputError, Part, as_system
from coils.files.text import parse_length, read_points
from coils.limits import MAX_LINE_POINTS, check_limit
from compare.reporting.field_maps import field_window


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
        *_, bottom, top = field_window(as_system(parts))
        points = np.linspace((0, bottom), (0, top), samples).tolist()
    r, z = np.array(points).T
    return r, z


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
