"""Find the coaxial parts whose sections overlap."""

import math
from collections.abc import Sequence

from coils.frames import frames_of
from coils.outline import Point
from coils.parts import Part

# Edges that were computed in floating point may cross by a few units in the last place.
_TOUCHING = 1e-14


def find_overlaps(parts: Sequence[Part], shown: int = 5) -> tuple[int, list[tuple[int, int]]]:
    """How many pairs of sections overlap rather than touch, and the indices of a few of them.

    A winding of round wire counts with the rectangle around it. Parts about different axes are
    not counted, as no `System` lets them cut each other.

    >>> from coils import Coil
    >>> find_overlaps([Coil(1, 2, 0, 1), Coil(2, 3, 0, 1), Coil.loop(2.5, 0.5)])
    (1, [(1, 2)])
    """
    import numpy as np

    if len(parts) < 2:
        return 0, []
    if any(part.is_posed for part in parts):
        found = [(f.members, *find_overlaps(f.parts, shown)) for f in frames_of(parts)]
        named = [(members[i], members[j]) for members, _, some in found for i, j in some]
        return sum(count for _, count, _ in found), sorted(named)[:shown]
    order = np.argsort([part.z_min for part in parts], kind="stable")
    low = np.array([(part.r_inner, part.z_min) for part in parts])[order].T.copy()
    high = np.array([(part.r_outer, part.z_max) for part in parts])[order].T.copy()
    # Shrunk a little, sections that only touch come apart. One of no width stays as it is.
    slack = np.minimum(_TOUCHING * np.maximum(-low, high), high / 4 - low / 4)
    # In order of z_min, a part can only meet those that start before it ends.
    ends = np.searchsorted(low[1], high[1], side="right")
    low, high = low + slack, high - slack
    count = 0
    pairs: list[tuple[int, int]] = []
    for i, end in enumerate(ends):
        later = slice(i + 1, end)
        meets = (low[:, later] <= high[:, i, None]) & (low[:, i, None] <= high[:, later])
        both = meets[0] & meets[1]
        count += int(np.count_nonzero(both))
        if len(pairs) < min(shown, count):
            others = order[later][both][: shown - len(pairs)]
            pairs += [(int(min(order[i], j)), int(max(order[i], j))) for j in others]
    return count, sorted(pairs)


def overlapping_matter(parts: Sequence[Part]) -> tuple[int, int, Point] | None:
    """Two parts that share space though one of them is matter, and a point inside both."""
    import numpy as np

    from coils.polygons import overlap

    owned = [(k, outline) for k, part in enumerate(parts) for outline in part.outlines]
    owners = np.array([k for k, _ in owned])
    is_matter = np.array([part.is_matter for part in parts])[owners]
    bounds = np.array([outline.bounds for _, outline in owned])
    reach = 2 * max(abs(edge) for edge in bounds.flat if math.isfinite(edge)) or 1.0
    r_inner, r_outer, z_min, z_max = bounds.T.copy()
    for i in np.flatnonzero(is_matter):
        near = (r_inner < r_outer[i]) & (r_inner[i] < r_outer)
        near &= (z_min < z_max[i]) & (z_min[i] < z_max)
        # A pair of two pieces of matter is met twice, and is looked at the first time.
        near &= np.where(is_matter, owners > owners[i], True)
        for j in np.flatnonzero(near):
            if point := overlap(owned[i][1], owned[j][1], reach):
                return int(min(owners[i], owners[j])), int(max(owners[i], owners[j])), point
    return None


def clashing_parts(parts: Sequence[Part]) -> tuple[int, int, str] | None:
    """Two parts that may not share space but do, and the words for that, to follow their names."""
    is_posed = any(part.is_posed for part in parts)
    frames = frames_of(parts) if is_posed else []
    for frame in [*frames] or (None,):
        members = frame.members if frame else range(len(parts))
        has_matter = len(members) > 1 and any(parts[k].is_matter for k in members)
        if has_matter and (found := overlapping_matter(frame.parts if frame else parts)):
            first, second, (r, z) = found
            return members[first], members[second], (
                f"overlap at r = {r:g} m, z = {z:g} m; matter may touch other parts but not share "
                "their space, so cut a hole for them"
            )  # fmt: skip
    if len(frames) < 2:
        return None
    from coils.clashes import first_clash

    if not (clash := first_clash(parts, frames)):
        return None
    first, second, (x, y, z) = clash
    rule = "parts with different axes may touch but not share space"
    if not any(parts[k].width and parts[k].height for k in (first, second)):
        rule = "loops, sheets and disks with different axes need a gap between them"
    return first, second, f"cut each other at x = {x:g} m, y = {y:g} m, z = {z:g} m; {rule}"
