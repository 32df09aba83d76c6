"""The edges of a rectangular section, from whichever of its measures a row gives."""

from fractions import Fraction
from typing import NoReturn

from coils.parsing.quantities import to_float
from coils.system_files.draft import CONSISTENT, Draft

_RADIAL = ("r_inner", "r_outer", "r", "dr")
_AXIAL = ("z_min", "z_max", "z", "dz")


def section(draft: Draft, solid: bool) -> tuple[float, float, float, float]:
    """(r_inner, r_outer, z_min, z_max). A radius alone makes a `solid` part, or else a thin one."""
    r_inner, r_outer = _extent(draft, _RADIAL) or (_solid_radius if solid else _thin_radius)(draft)
    z_min, z_max = _extent(draft, _AXIAL) or _axial_default(draft)
    return to_float(r_inner), to_float(r_outer), to_float(z_min), to_float(z_max)


def _extent(draft: Draft, names: tuple[str, ...]) -> tuple[Fraction, Fraction] | None:
    """The two edges, from the edges, the centre and the size; None if too few are given."""
    low, high, centre, size = values = [draft.numbers.get(name) for name in names]
    if size is not None and size < 0:
        draft.refuse(draft.entries.columns[names[3]], f"{names[3]} must not be negative")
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
        implied = (*edges, (edges[0] + edges[1]) / 2, edges[1] - edges[0])
        slack = CONSISTENT * max(map(abs, edges))
        if any(v is not None and abs(v - w) > slack for v, w in zip(values, implied, strict=True)):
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


def _solid_radius(draft: Draft) -> tuple[Fraction, Fraction]:
    given = draft.numbers.keys() & _RADIAL
    if given not in ({"r"}, {"r_outer"}):
        _incomplete(draft, _RADIAL)
    draft.assume(("r_inner", "dr"), "r_inner", "solid" if given == {"r"} else "")
    return Fraction(0), draft.numbers[given.pop()]


def _axial_default(draft: Draft) -> tuple[Fraction, Fraction]:
    given = draft.numbers.keys() & _AXIAL
    flat = draft.kind in ("disk", "bitter-disk", "loop")
    if given == {"z"}:
        if not flat and draft.numbers.keys() >= {"r", "dr"}:
            draft.lack(("dz",), "the height dz is missing; it is 0 for a disk or a loop")
        if not flat:
            draft.assume(_AXIAL, "dz", "of zero height")
        return draft.numbers["z"], draft.numbers["z"]
    if given != {"dz"} and (given or not flat):
        _incomplete(draft, _AXIAL)
    draft.assume_centred()
    half = draft.numbers.get("dz", Fraction(0)) / 2
    return -half, half


def _incomplete(draft: Draft, names: tuple[str, ...]) -> NoReturn:
    low, high, centre, size = names
    partner = {low: high, high: low, centre: size, size: centre}
    wanted = [partner[name] for name in names if name in draft.numbers][:1] or [low, high]
    draft.lack(
        (*wanted, *names),
        f"no {' and no '.join(wanted)}; give {low} and {high}, "
        f"or the centre {centre} and the size {size}",
    )
