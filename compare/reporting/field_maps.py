"""A solved field as figures: flux lines, iron shaded by |B|, and the current density."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from coils import MU0, Part, System
from coils.arguments import Array
from compare.core.frequencies import in_words
from compare.reporting.document import Axis, Figure, MapPlot, Series
from compare.reporting.geometry import describe, extent

Window = Sequence[float]  # r_min, r_max, z_min, z_max

_EVEN_LINES = 90
_MAX_EXTRA_LINES = 110
# The formulas sum over the parts at each point, so their pictures cost in proportion.
_MAX_PARTS_BY_FORMULAS = 50
_SKIN_DEPTHS = (0.3, 0.7, 1.2, 2, 3, 5)
_R, _Z = Axis("r", "m"), Axis("z", "m")


def field_figures(values: Any) -> list[Figure]:
    """The pictures of a `fem.Solution` or an `analytic.Evaluation`, for a report of its parts."""
    system: System = values.parts
    by_fem = hasattr(values, "discretization")
    if system.is_posed:  # no half plane holds its field
        return []
    if not by_fem and sum(len(part.outlines) for part in system) > _MAX_PARTS_BY_FORMULAS:
        return []
    panels, caption = [_flux_panel(values)], "A section through the axis, with lines of equal flux."
    if values.frequency is not None:
        caption += f" Peak amplitudes at {in_words(values.frequency)}; the lines are those at t = 0"
        caption += ", for exp(+jωt)."
        conductors = [k for k, part in enumerate(system) if part.material.conductivity]
        panels += [_current_panel(values, conductors)] if conductors and by_fem else []
    return [Figure("flux-lines", panels, caption)]


def _flux_panel(values: Any) -> MapPlot:
    system = values.parts
    iron = [k for k, part in enumerate(system) if part.material.is_magnetic]
    iron = iron if any(system[k].material.initial_permeability > 2 for k in iron) else []
    r, z = _raster(system, field_window(system), values.frequency)
    with np.errstate(invalid="ignore"):
        flux = 2 * np.pi * r * np.real(values.vector_potential(r, z))
    shaded = _inside([system[k] for k in iron], r, z) if iron else np.ones(len(r), bool)
    strength = np.full(len(r), np.nan)
    strength[shaded] = np.hypot(*map(abs, values.flux_density(r[shaded], z[shaded])))
    title = "Flux lines, |B| in iron" if iron else "Flux lines and |B|"
    plot = _map(title, Axis("|B|", "T", log=not iron), r, z, strength, iron)
    plot.flux = _rounded(flux)
    ring = system.enclosure.outline.traced()[0] if system.enclosure else []
    view = shapely.box(1e-6 * r.max(), z.min(), r.max(), z.max())
    if ring and shapely.LinearRing(ring).intersects(view):
        rs, zs = zip(*ring, ring[0], strict=True)
        plot.marks = [Series("wall", rs, zs, "dashed", colour=7)]
    return plot


def _current_panel(solution: Any, conductors: list[int]) -> MapPlot:
    parts = [solution.parts[k] for k in conductors]
    whole = field_window(solution.parts)
    edges = np.clip(
        [(part.r_inner, part.r_outer, part.z_min, part.z_max) for part in parts],
        np.repeat(whole[::2], 2),
        np.repeat(whole[1::2], 2),
    )
    (left, bottom), (right, top) = edges[:, ::2].min(axis=0), edges[:, 1::2].max(axis=0)
    # A closer view of the same shape, so that the two panels come out equally large.
    width, height = whole[1], whole[3] - whole[2]
    zoom = min(1.0, 1.15 * max((right - left) / width, (top - bottom) / height))
    left = np.clip((left + right - zoom * width) / 2, 0, (1 - zoom) * width)
    bottom = np.clip((bottom + top - zoom * height) / 2, whole[2], whole[3] - zoom * height)
    window = left, left + zoom * width, bottom, bottom + zoom * height
    r, z = _raster(parts, window, solution.frequency)
    inside, density = _inside(parts, r, z), np.full(len(r), np.nan)
    density[inside] = abs(solution.current_density(r[inside], z[inside]))
    return _map("Current density", Axis("|J|", "A/m²"), r, z, density, conductors)


def _map(title: str, axis: Axis, r: Array, z: Array, values: Array, within: list[int]) -> MapPlot:
    # The field at a corner of iron or at a filament is infinite, and must not take all the colours.
    if np.isfinite(values).any():
        low, high = np.percentile(values[np.isfinite(values)], [1, 98 if within else 99.9])
        values = np.clip(values, max(low, high / 1e4) if axis.log else 0, high)
    return MapPlot(
        title, _R, _Z, axis, r.tolist(), z.tolist(), _rounded(values), geometry=True, within=within
    )


def field_window(system: System) -> Window:
    """A view of the parts and the field around them, within any enclosure."""
    radius, bottom, top = extent(describe(system))
    margin = max(0.4 * radius, 0.1 * (top - bottom))
    window = 0.0, radius + margin, bottom - margin, top + margin
    if not system.enclosure:
        return window
    _, right, low, high = system.enclosure.outline.bounds
    return 0.0, min(window[1], right), max(window[2], low), min(window[3], high)


def _raster(parts: Sequence[Part], window: Window, frequency: float | None) -> list[Array]:
    """Flat (r, z) of a tensor grid that also resolves thin parts and their skins."""
    lines = []
    for k in 0, 2:
        low, high = window[k : k + 2]
        extra = [
            line
            for part in parts
            for outline in (part.outlines if part.is_matter else ())
            for line in _lines_within(outline.bounds[k : k + 2], _skin_depth(part, frequency))
        ]
        own = np.unique([line for line in extra if low < line < high])
        if len(own) > _MAX_EXTRA_LINES:
            own = np.linspace(own[0], own[-1], 2 * _MAX_EXTRA_LINES)
        lines.append(np.union1d(np.linspace(low, high, _EVEN_LINES), own))
    return [each.ravel() for each in np.meshgrid(*lines, indexing="ij")]


def _lines_within(ends: Sequence[float], skin: float) -> list[float]:
    low, high = ends
    size = high - low
    depths = [share * size for share in (1e-3, 0.15, 0.3, 0.5)]
    depths += [share * skin for share in (1e-3, *_SKIN_DEPTHS) if share * skin < size / 2]
    return [line for depth in depths if depth < math.inf for line in (low + depth, high - depth)]


def _skin_depth(part: Part, frequency: float | None) -> float:
    material = part.material
    rate = math.pi * (frequency or 0) * MU0 * material.conductivity
    return (rate * material.initial_permeability) ** -0.5 if rate else math.inf


def _inside(parts: Sequence[Part], r: Array, z: Array) -> Any:
    found, reach = np.zeros(len(r), bool), 2 * max(r.max(), abs(z).max())
    for part in parts:
        for outline in part.outlines:
            rings = [np.clip(x, -reach, reach) if part.is_endless else x for x in outline.traced()]
            found |= shapely.contains_xy(shapely.Polygon(rings[0], rings[1:]), r, z)
    return found


def _rounded(values: Array) -> list[float]:
    """No picture shows more digits, and report.json stores every value."""
    return [float(f"{value:.5g}") for value in values]
