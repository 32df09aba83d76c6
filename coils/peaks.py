"""The largest |B| in a part, searched for in the field that either method gives."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coils.arguments import Array
from coils.edges import Edge
from coils.errors import InputError
from coils.outline import Outline
from coils.parts import Part
from coils.singular_points import contains, nearest_fraction, singular_point
from coils.system import System, part_names, require_coaxial

Places = NDArray[np.complex128]  # r + jz
Sizes = Callable[[Places], Array]

# B may jump on a face, so it is taken this share of the part's size inside.
_INSIDE = 2e-9
# Points along all edges together, at least and at most on each, and along each side of the section.
_ON_EDGES, _FEWEST, _MOST, _ACROSS = 2000, 9, 41, 12
# Each step looks at this many points around a maximum, and keeps the stretch beside the best.
_ZOOM, _STEPS, _CANDIDATES = 17, 6, 50
# Between the first points, a maximum is taken to rise by no more than this share.
_MAX_RISE = 0.1
# An endless part is searched to this many sizes of the system.
_REACH = 3


class Peak(NamedTuple):
    """The peak flux density in a part: the result of `peak_flux_density`.

    Attributes:
        value: The largest |B|, in tesla. It is infinite at a singular corner, and NaN if it is not
            known.
        error: An estimate of its error, in tesla.
        r: The radius at which it lies, in metres. For an infinite peak it is that of the corner.
        z: The axial position of the same place, in metres.
        note: Why there is no finite value, if there is none.

    Examples:
        >>> Peak(1.2, 1e-4, r=0.005, z=0.0).value
        1.2
    """

    value: float
    error: float
    r: float
    z: float
    note: str = ""


class PeakValues:
    """The search for a peak, under the same name for both methods."""

    parts: System
    frequency: float | None

    if TYPE_CHECKING:

        def flux_density(self, r: ArrayLike, z: ArrayLike) -> tuple[Any, Any]: ...
        def flux_density_errors(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]: ...

    def peak_flux_density(self, part: int = 0) -> Peak:
        """Return the peak field Bmax: the largest |B| anywhere in a part, its faces included.

        At a frequency |B| is √(|Br|² + |Bz|²) of the amplitudes.

        Args:
            part: Its position among the parts.

        Returns:
            Its `value` and `error` in tesla, and its place `r` and `z` in metres. At a sharp corner
            of iron, a magnet's edge or a sheet's end there is no finite peak: `value` is infinite.

        Examples:
            >>> import analytic
            >>> from coils import Coil
            >>> peak = analytic.evaluate(Coil(0.1, 0.2, -0.1, 0.1, 1000, 100)).peak_flux_density()
            >>> print(f"{peak.value:.6f} T at r = {peak.r:.3f}, z = {abs(peak.z):.3f}")
            0.410846 T at r = 0.100, z = 0.000
        """
        system = self.parts
        require_coaxial(system, "the search for a peak field")
        if not (isinstance(part, Integral) and -len(system) <= part < len(system)):
            raise InputError(f"part = {part!r} must be the position of one of {len(system)} parts")
        name, chosen = part_names(system)[part], system[part]
        if not chosen.outlines:
            raise InputError(f"{name!r} is an applied field, which has no section to search")
        if found := singular_point(system, chosen, self.frequency):
            (r, z), cause = found
            note = f"{name!r} has no finite peak of B: it grows without limit at {cause}, "
            return Peak(math.inf, 0.0, r, z, note + f"r = {r:.6g} m, z = {z:.6g} m.")
        if self.frequency and chosen.material.strands:
            note = f"The peak of B in {name!r} lies on its wires, which its model leaves out."
            return Peak(math.nan, math.nan, math.nan, math.nan, note)

        known: dict[int, Peak] = vars(self).setdefault("_peaks", {})

        def sizes(of: Callable[[Array, Array], tuple[Any, Any]]) -> Sizes:
            return lambda at: np.hypot(*map(abs, of(abs(at.real), at.imag)))

        if part not in known:
            field, error = sizes(self.flux_density), sizes(self.flux_density_errors)
            known[part] = _searched(system, chosen, field, error)
        return known[part]


def _searched(system: System, part: Part, field: Sizes, error: Sizes) -> Peak:
    """Only within a current can |B| have a maximum off the faces, so that is searched last."""
    edges, bounds = _edges(system, part)
    size = min(each for each in (*np.diff(bounds)[::2], bounds[1]) if each > 0)
    step = _INSIDE * size + 32 * np.spacing(max(map(abs, bounds)))
    found = list(_on_edges(part, edges, field, step))
    found += _within(part, bounds, field, max(value for _, value in found))
    places, values = (np.array(each) for each in zip(*found, strict=True))
    if np.isnan(values).all():
        return Peak(math.nan, math.nan, math.nan, math.nan, "The field there is not known.")
    best = int(np.nanargmax(values))
    # A rival with a larger error may be the true peak. The step inside costs a little too.
    highest = np.nanmax(values + np.nan_to_num(error(places), nan=np.inf))
    doubt = highest - values[best] + 10 * step / size * values[best]
    r, z = (
        next((edge for edge in ends if abs(edge - x) <= 20 * step), x)
        for x, ends in ((places[best].real, bounds[:2]), (places[best].imag, bounds[2:]))
    )
    return Peak(float(values[best]), float(doubt), float(r), float(z))


def _edges(system: System, part: Part) -> tuple[list[Edge], list[float]]:
    """The part's own, and those of the windings that overlap it, at which B has a kink."""
    heights = [z for each in system for z in (each.z_min, each.z_max) if math.isfinite(z)] or [0]
    radii = [r for each in system for r in (each.r_inner, each.r_outer) if math.isfinite(r)]
    reach = _REACH * (max(np.ptp(heights), *radii) or 1)
    low, high = min(heights) - reach, max(heights) + reach
    bounds = [part.r_inner, min(part.r_outer, reach), max(part.z_min, low), min(part.z_max, high)]
    outlines = (Outline.rectangle(*bounds),) if part.is_endless else part.outlines
    for other in () if part.is_matter else system:
        meets = other.r_inner < part.r_outer and part.r_inner < other.r_outer
        meets = meets and other.z_min < part.z_max and part.z_min < other.z_max
        outlines += other.outlines if meets and other is not part and not other.is_matter else ()
    edges = [edge for outline in outlines for edge in outline.edges]
    corners = [edge.start for each in system for o in each.outlines[:1] for edge in o.edges]
    return [piece for edge in edges if edge.chord for piece in _cut(edge, corners)] or edges, bounds


def _cut(edge: Edge, corners: list[tuple[float, float]]) -> list[Edge]:
    """In pieces that end beside each near corner, whose peak may be too narrow to be seen."""
    if len(corners) > _ON_EDGES // _FEWEST:
        return [edge]
    nearest = (nearest_fraction(edge, corner) for corner in corners if np.isfinite(corner).all())
    cuts = [t for t, distance in nearest if distance < edge.length / 8 and 1e-3 < t < 1 - 1e-3]
    ends = np.unique(np.round([0, *cuts, 1], 9))
    return [
        Edge(edge.at(a) if a else edge.start, edge.at(b), edge.sweep * (b - a))
        for a, b in pairwise(ends.tolist())
    ]


def _on_edges(
    part: Part, edges: list[Edge], field: Sizes, step: float
) -> Iterator[tuple[complex, float]]:
    def values_at(rows: list[tuple[Edge, Array]]) -> tuple[Places, Array]:
        places = np.array([_inside(edge, fractions, step) for edge, fractions in rows])
        values = field(places.ravel()).reshape(places.shape)
        outside = ~contains(part, places) if part.width and part.height else False
        return places, np.where(outside | np.isnan(values), -np.inf, values)

    count = min(max(_ON_EDGES // len(edges), _FEWEST), _MOST)
    rows = [(edge, (1 - np.cos(np.linspace(0, math.pi, count))) / 2) for edge in edges]
    for zoom in range(_STEPS + 1):
        places, values = values_at(rows)
        padded = np.pad(values, ((0, 0), (1, 1)), constant_values=-np.inf)
        row, column = np.nonzero((values > padded[:, :-2]) & (values >= padded[:, 2:]))
        order = np.argsort(-values[row, column], kind="stable")[:_CANDIDATES]
        if zoom == 0:
            yield from zip(places[row, column][order], values[row, column][order], strict=True)
        order = order[values[row, column][order] >= values.max() * (1 - _MAX_RISE / 8**zoom)]
        if not len(order):
            yield complex(places[0, 0]), math.nan
            return
        best = list(zip(row[order], column[order], strict=True))
        rows = [
            (edge, np.linspace(t[max(at - 1, 0)], t[min(at + 1, len(t) - 1)], _ZOOM))
            for (edge, t), at in ((rows[k], at) for k, at in best)
        ]
    yield from ((places[at], values[at]) for at in best)


def _inside(edge: Edge, fractions: Array, step: float) -> Places:
    """A region lies to the left of its edges. The ends keep clear of the edges that follow."""
    if not edge.chord:
        return np.full(len(fractions), complex(*edge.start))
    clear = min(10 * step / edge.length, 0.1)
    places, tangents = edge.sample(clear + (1 - 2 * clear) * fractions)
    return np.asarray(places + 1j * step * tangents / abs(tangents))


def _within(
    part: Part, bounds: list[float], field: Sizes, on_faces: float
) -> Iterator[tuple[complex, float]]:
    if not (part.width and part.height):
        return
    sides = np.diff(bounds)[::2] / _ACROSS
    steps = np.arange(_ACROSS) + 0.5
    places = complex(*bounds[::2]) + np.add.outer(sides[0] * steps, 1j * sides[1] * steps)
    for zoom in range(2 * _STEPS):
        inside, values = contains(part, places), np.full(places.shape, -np.inf)
        if not inside.any():
            return
        values[inside] = np.nan_to_num(field(places[inside]), nan=-np.inf)
        row, column = np.unravel_index(values.argmax(), values.shape)
        around = np.pad(inside, 1)[row : row + 3, column : column + 3]
        # One that keeps climbing towards a face belongs to the search along that face.
        is_beaten = zoom > 2 and not around.all() and values[row, column] < on_faces
        if is_beaten or zoom == 2 * _STEPS - 1:
            yield places[row, column], values[row, column]
            return
        sides, steps = sides / 3, np.arange(-4.0, 5.0)
        places = places[row, column] + np.add.outer(sides[0] * steps, 1j * sides[1] * steps)
