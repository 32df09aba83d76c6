"""The cross-section of a part, from the edges, centre, size or points that its row gives."""

import math
from fractions import Fraction
from typing import NamedTuple, NoReturn

from coils.errors import InputError
from coils.files.system_tables.draft import CONSISTENT, Draft
from coils.files.text.problems import listing, quote
from coils.files.text.quantities import to_float
from coils.outline import Outline
from coils.parallelograms import is_sheared, parallelogram, rotated_rectangle

_RADIAL = ("r_inner", "r_outer", "r", "dr")
_AXIAL = ("z_min", "z_max", "z", "dz")
ANGLES = ("shear", "side_angle", "section_angle")

# A float only where it is infinite.
Extent = tuple[Fraction | float, Fraction | float]


class DrawnSection(NamedTuple):
    """(r_inner, r_outer, z_min, z_max), and the outline within them unless it is that rectangle."""

    edges: tuple[float, float, float, float]
    outline: Outline | None = None

    @property
    def area(self) -> float:
        r_inner, r_outer, z_min, z_max = self.edges
        return self.outline.area if self.outline else (r_outer - r_inner) * (z_max - z_min)


def section(draft: Draft, solid: bool) -> DrawnSection:
    """A radius alone makes a `solid` part, or else a thin one."""
    if "points" in draft.given:
        outline = _polygon(draft)
    elif draft.kind == "sphere" or "ball" in draft.given:
        outline = _sphere(draft)
    else:
        draft.forbid(("holes",), "holes need an outline; give the part's corners as points")
        radial = _extent(draft, _RADIAL) or (_solid_radius if solid else _thin_radius)(draft)
        axial = axial_extent(draft)
        r_inner, r_outer, z_min, z_max = map(to_float, (*radial, *axial))
        shear, side_angle = draft.value("shear"), draft.value("side_angle")
        if turn := draft.value("section_angle"):
            draft.forbid(ANGLES[:2], "the section is rotated too; give its corners as points")
            draft.note("section_angle", "the section is turned anticlockwise about its centre")
            return DrawnSection(*rotated_rectangle(*radial, *axial, turn))
        if not is_sheared(shear, side_angle):
            return DrawnSection((r_inner, r_outer, z_min, z_max))
        if r_outer < r_inner or z_max < z_min:
            raise InputError("a parallelogram needs a positive width and height")
        outline = parallelogram(r_inner, r_outer, z_min, z_max, shear, side_angle)
        draft.note("shear" if shear else "side_angle", "read as EFIT's angle of a parallelogram")
        if shear and is_sheared(0, side_angle):
            draft.note("side_angle", "ignored where AF is given too, as in EFIT")
    return DrawnSection(outline.bounds, outline)


def axial_extent(draft: Draft) -> Extent:
    return _extent(draft, _AXIAL) or _axial_default(draft)


def _polygon(draft: Draft) -> Outline:
    others = (*_RADIAL, *_AXIAL, "ball", *ANGLES)
    draft.forbid(others, "the points give the section; leave this blank")
    rings = draft.entries.rings
    if len(rings["points"]) != 1 or draft.kind == "sphere":
        draft.refuse(draft.entries.columns["points"], "give one outline, and any holes as 'holes'")
    return Outline.polygon(rings["points"][0], rings.get("holes", ()))


def _sphere(draft: Draft) -> Outline:
    sizes = [name for name in ("r", "r_outer", "ball") if name in draft.given]
    if not sizes:
        draft.lack(("r", "r_outer"), "a sphere needs its radius")
    used = ("ball",) if "ball" in sizes else (sizes[0], "z")
    others = (*_RADIAL, *_AXIAL, "holes", *ANGLES)
    draft.forbid(
        tuple(name for name in others if name not in used),
        "a sphere takes a radius and z; leave this blank, or draw a hollow one by its points",
    )
    if "ball" in sizes:
        values = [x for ring in draft.entries.rings["ball"] for point in ring for x in point]
        if len(values) != 2:
            draft.refuse(draft.entries.columns["ball"], "a ball is [z, radius]")
        draft.note("ball", "read as [z, radius] of a sphere")
        z, radius = values
    else:
        if "z" not in draft.given:
            draft.assume_centred()
        z, radius = draft.value("z"), draft.value(sizes[0], math.inf)
    if not (0 < radius < math.inf and math.isfinite(z)):
        raise InputError(f"the radius of a sphere must be positive and finite, not {radius:g} m")
    return Outline.circle(0.0, z, radius)


def _extent(draft: Draft, names: tuple[str, ...]) -> Extent | None:
    """The two edges, from the edges, the centre and the size; None if too few are given."""
    endless = draft.entries.endless
    low, high, centre, size = values = [draft.numbers.get(n, endless.get(n)) for n in names]
    if size is not None and size < 0:
        draft.refuse(draft.entries.columns[names[3]], f"{names[3]} must not be negative")
    if endless.keys() & names:
        # Floats from here on, as a fraction too large for one cannot be added to infinity.
        low, high, centre, size = (None if v is None else to_float(v) for v in values)
        if sum(value is not None for value in values) > 2:
            draft.contradict(names, "an endless part takes two of them")
    edges: Extent
    if low is not None and high is not None:
        edges = low, high
    elif size is not None and low is not None:
        edges = low, low + size
    elif size is not None and high is not None:
        edges = high - size, high
    elif size is not None and centre is not None:
        edges = centre - size / 2, centre + size / 2
    else:
        return None
    if sum(value is not None for value in values) > 2:
        implied: tuple[Fraction | float, ...] = (
            *edges,
            (edges[0] + edges[1]) / 2,
            edges[1] - edges[0],
        )
        slack = CONSISTENT * max(abs(Fraction(edge)) for edge in edges)
        pairs = zip(values, implied, strict=True)
        if any(v is not None and not -slack <= v - w <= slack for v, w in pairs):
            draft.contradict(names, "keep two of them")
    return edges


def _thin_radius(draft: Draft) -> tuple[Fraction, Fraction]:
    if draft.numbers.keys() & _RADIAL != {"r"}:
        _incomplete(draft, _RADIAL)
    if draft.kind not in ("sheet", "loop"):
        if draft.numbers.keys() >= {"z", "dz"}:
            draft.lack(("dr",), "the radial width dr is missing; it is 0 for a current sheet")
        draft.assume(_RADIAL, "dr", "of zero width")
    return draft.numbers["r"], draft.numbers["r"]


def _solid_radius(draft: Draft) -> Extent:
    given = draft.given & _RADIAL
    if given not in ({"r"}, {"r_outer"}):
        _incomplete(draft, _RADIAL)
    draft.assume(("r_inner", "dr"), "r_inner", "solid" if given == {"r"} else "")
    return Fraction(0), draft.numbers.get(given.pop(), math.inf)


def _axial_default(draft: Draft) -> Extent:
    given = draft.given & _AXIAL
    flat = draft.kind in ("disk", "bitter-disk", "loop")
    if given == {"z"}:
        if not flat and draft.numbers.keys() >= {"r", "dr"}:
            draft.lack(("dz",), "the height dz is missing; it is 0 for a disk or a loop")
        if not flat:
            draft.assume(_AXIAL, "dz", "of zero height")
        return draft.numbers["z"], draft.numbers["z"]
    if given != {"dz"} and (given or not flat):
        _incomplete(draft, _AXIAL)
    if "dz" in draft.entries.endless:
        return -math.inf, math.inf
    draft.assume_centred()
    half = draft.numbers.get("dz", Fraction(0)) / 2
    return -half, half


def _incomplete(draft: Draft, names: tuple[str, ...]) -> NoReturn:
    low, high, centre, size = names
    partner = {low: high, high: low, centre: size, size: centre}
    wanted = [partner[name] for name in names if name in draft.given][:1] or [low, high]
    unread = listing(quote(column.title) for column in draft.roles.suspects)
    draft.lack(
        (*wanted, *names),
        f"no {' and no '.join(wanted)}; give {low} and {high}, "
        f"or the centre {centre} and the size {size}" + (unread and f" (not read: {unread})"),
    )
