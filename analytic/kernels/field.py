"""The flux density of rectangular sections at points.

A section is cut into radial panels. Seen from nearby, a panel is a few sheets, each given by its
ends. Seen from afar, the ends would cancel, so it is a few loops. Likewise a ring magnet is its two
faces from nearby, and rings of charge or of dipoles from afar.
"""

import math
from typing import Any

import numpy as np

from analytic.kernels.compilation import compiled, in_threads, inlined, kernel, records, scratch
from analytic.kernels.double_double import scaled, unit_scale
from analytic.kernels.elliptic import BLOCK
from analytic.kernels.quadrature import LOG_RULE, NODES, PANEL_RATIO, WEIGHTS, gauss_order
from analytic.kernels.rows import (
    BITTER,
    MAGNET,
    PROFILE,
    R_INNER,
    R_ORIGIN,
    R_OUTER,
    Z_MAX,
    Z_MIN,
    Z_ORIGIN,
    Array,
    Indices,
)
from analytic.kernels.sources import CHARGE, DIPOLE, END, KINDS, LOOP, SOURCES, deliver

_DECAY = 34.0
# From this many heights or widths away, a difference over that length gives way to quadrature.
_HEIGHTS_AWAY = 24.0
_WIDTHS_AWAY = 8.0
# From this many radii away, the field underflows.
_NOWHERE = 1e120
# On the axis, smaller lengths count as zero: their squares would underflow in a full disk.
_AT_ORIGIN = 1e-120

# One section as seen from one point, in units of about its outer radius.
_VIEW = np.dtype(
    [
        ("point", "i8"),
        ("r", "f8"),
        ("above_bottom", "f8"),
        ("above_top", "f8"),
        ("height", "f8"),
        ("gap", "f8"),  # the axial distance to the section: 0 beside it
        ("current", "f8"),
        ("bore", "f8"),  # the share of the current that encircles the point; see END in `sources`
    ],
    align=True,
)
_MAX_PANELS = 1100  # each is four times the last, from 1e-302 to 1, on both sides of the point
# The radii a + t·direction, for t from 0 to `length`; x is the point's radius less a. `share` is
# their part of the current, times the radius in a Bitter coil. `charges` marks a distant ring.
_PANEL = np.dtype(
    [(name, "f8") for name in ("a", "x", "direction", "length", "share")] + [("charges", "i8")],
    align=True,
)


def section_fields(
    sections: Array,
    currents: Array,
    r: Array,
    z: Array,
    *,
    bounds: Indices | None = None,
    less_magnetization: bool = False,
) -> Array:
    """(Br, Bz) over μ0 at points. With `bounds`, point i has sections bounds[i]:bounds[i + 1]."""
    out = np.zeros((2, len(r)))
    shared = np.array([0, len(sections)])

    def work(part: slice) -> None:
        queues = scratch(SOURCES, len(KINDS))
        queues["kind"] = KINDS
        _section_fields(
            sections, currents, np.array(r[part]), np.array(z[part]),
            shared if bounds is None else bounds[part.start :], bounds is not None,
            less_magnetization, out[0, part], out[1, part],
            records(_VIEW, 1)[0], records(_PANEL, _MAX_PANELS), queues,
        )  # fmt: skip

    each = max(1, len(sections) // (1 if bounds is None else max(1, len(r))))
    in_threads(work, len(r), grain=1 + 8192 // each, most=1 + 65_536 // each)
    return out


@kernel
def _section_fields(
    sections: Any, currents: Any, r: Any, z: Any, bounds: Any, own_sections: bool,
    less_magnetization: bool, radial: Any, axial: Any, view: Any, panels: Any, queues: Any,
) -> None:  # fmt: skip
    outer, scale = 0.0, 1.0
    for point in range(len(r)):
        view.point = point
        group = point if own_sections else 0
        for index in range(bounds[group], bounds[group + 1]):
            section = sections[index]
            if not outer / 2 < section[R_ORIGIN] + section[R_OUTER] < 2 * outer:
                outer = section[R_ORIGIN] + section[R_OUTER]
                scale = unit_scale(outer)
            if not _look(section, currents[index], r[point], z[point], scale, view):
                continue
            offset = (r[point] if view.r else 0.0) - section[R_ORIGIN]
            for k in range(_cut(section, offset, scale, view, panels)):
                _add_panel(panels[k], section[PROFILE], view, queues, radial, axial)
            axial[point] += _local_field(
                section, offset, panels[0].charges, less_magnetization, view
            )
    for queue in queues:
        deliver(queue, radial, axial)


@compiled
def _look(section: Any, current: float, r: float, z: float, scale: float, view: Any) -> bool:
    """Fill the view, and tell whether the point is near enough to have a field."""
    view.r, view.current, view.bore = r * scale, current * scale, 0.0
    view.above_bottom = scaled((z - section[Z_ORIGIN]) - section[Z_MIN], scale)
    view.above_top = scaled((z - section[Z_ORIGIN]) - section[Z_MAX], scale)
    view.height = scaled(section[Z_MAX] - section[Z_MIN], scale)
    if view.r < _AT_ORIGIN:
        view.r = 0.0
        view.above_bottom *= abs(view.above_bottom) > _AT_ORIGIN
        view.above_top *= abs(view.above_top) > _AT_ORIGIN
        view.height *= view.height > _AT_ORIGIN
    view.gap = max(view.above_top, -view.above_bottom, 0.0)
    return max(view.r, view.gap) < _NOWHERE


@inlined
def _cut(section: Any, offset: float, scale: float, view: Any, panels: Any) -> int:
    """Fill `panels` for a point at the radius `offset` from the origin, and return their number."""
    origin, inner, outer = section[R_ORIGIN], section[R_INNER], section[R_OUTER]
    width = (outer - inner) * scale
    to_end = min(abs(view.above_bottom), abs(view.above_top))
    if width == 0 or section[PROFILE] == MAGNET:
        is_ring = width > 0 and origin + inner > 0
        beside = max(inner - offset, offset - outer, 0.0) * scale
        charges = is_ring and max(beside, to_end) > _WIDTHS_AWAY * width
        for face in range(1 + is_ring):
            edge, panel = inner if face else outer, panels[face]
            panel.a, panel.x = (origin + edge) * scale, (offset - edge) * scale
            panel.direction, panel.charges = -1.0, charges
            panel.length, panel.share = width if charges else 0.0, 1.0 - 2 * face
        return 2 if is_ring and not charges else 1

    # In the plane of an end, the first panels have the logarithm's rule. They are equally long on
    # both sides, which gives a disk's Bz as a principal value.
    first = width
    for length in (abs(offset - inner) * scale, abs(offset - outer) * scale, view.height, view.r):
        first = min(first, length or first)
    edge = min(max(offset, inner), outer)
    per_share = (
        math.log1p((outer - inner) / (origin + inner)) if section[PROFILE] == BITTER else width
    )
    count = 0
    for direction in (-1.0, 1.0):
        t, reach = 0.0, (outer - edge if direction > 0 else edge - inner) * scale
        while t < reach:
            panel = panels[count]
            panel.a = (origin + edge) * scale + direction * t
            panel.x = (offset - edge) * scale - direction * t
            stop = min(
                reach, t + (PANEL_RATIO * math.hypot(panel.x, to_end) or max(first / 2, 1e-302))
            )
            panel.direction, panel.length = direction, stop - t
            panel.share, panel.charges = panel.length / per_share, False
            t, count = stop, count + 1
    return count


@inlined
def _add_panel(panel: Any, profile: float, view: Any, queues: Any, radial: Any, axial: Any) -> None:
    """Queue the sources that make up a panel."""
    beside = abs(panel.x)
    if panel.x * panel.direction > 0:  # a distant ring magnet's panel may run towards the point
        beside = max(beside - panel.length, 0.0)
    to_end = min(abs(view.above_bottom), abs(view.above_top))
    afar = max(beside, view.gap) >= _HEIGHTS_AWAY * view.height
    kind = (DIPOLE if afar else CHARGE) if panel.charges else (LOOP if afar else END)
    queue = queues[kind]
    singular = panel.length > 0 and beside == 0 and to_end == 0
    across, down = 1, 2
    if panel.length:
        across = _radial_order(panel, beside, view.gap if afar else to_end)
    if afar:
        down = gauss_order(view.gap, beside, view.height, _DECAY + 4, math.inf)
        down += view.gap == 0 and view.height > 0
    elif not panel.charges:
        view.bore += _bore_share(panel, profile)
    for i in range(len(LOG_RULE) if singular else across):
        t = LOG_RULE[i, 0] if singular else NODES[across, i]
        weight = panel.share * view.current * (LOG_RULE[i, 1] if singular else WEIGHTS[across, i])
        shift = panel.direction * panel.length * t
        a = panel.a + shift
        if profile == BITTER:
            weight /= a
        elif panel.charges:
            weight *= panel.length
        if queue.count + down > BLOCK:
            deliver(queue, radial, axial)
        for j in range(down):
            k = queue.count
            queue.point[k], queue.r[k] = view.point, view.r
            queue.a[k], queue.x[k] = a, panel.x - shift
            if afar:
                queue.u[k] = view.above_top + view.height * NODES[down, j]
                queue.weight[k] = weight * WEIGHTS[down, j]
            else:
                queue.u[k] = view.above_bottom if j else view.above_top
                queue.weight[k] = (-weight if j else weight) / view.height
            queue.count = k + 1


@compiled
def _radial_order(panel: Any, beside: float, across: float) -> int:
    # Panels are cut at the point's radius, except for a distant ring magnet's: take its middle.
    along = beside if beside or not panel.charges else -panel.length / 2
    decay = _DECAY + 4 * panel.charges
    return gauss_order(along, across, panel.length, decay, panel.a + panel.length)


@compiled
def _bore_share(panel: Any, profile: float) -> float:
    """The panel's share of the current that encloses the point, or half that on its radius."""
    if panel.length == 0:
        return panel.share * (1 - np.sign(panel.x)) / 2
    if panel.direction < 0:
        return 0.0
    if profile == BITTER:
        return panel.share * math.log1p(panel.length / panel.a) / panel.length
    return panel.share


@compiled
def _local_field(
    section: Any, offset: float, by_charges: bool, less_magnetization: bool, view: Any
) -> float:
    """What is added to Bz at points level with the section."""
    if view.gap:
        return 0.0
    inner, outer = section[R_INNER], section[R_OUTER]
    past_inner = np.sign(offset - inner) if section[R_ORIGIN] + inner else 1.0
    if view.height == 0:
        if inner < outer and offset in (inner, outer):  # a disk's rim or centre
            return view.current * (math.inf if offset == inner else -math.inf)
        return 0.0
    share = view.bore
    if section[PROFILE] == MAGNET:
        inside = (past_inner - np.sign(offset - outer)) / 2
        share = inside if by_charges else share
        share -= inside * less_magnetization
    level = (np.sign(view.above_bottom) - np.sign(view.above_top)) / 2
    return view.current * share * level / view.height
