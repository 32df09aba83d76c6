"""The axial force on the portion of a part that lies above a plane.

The force on a filament is its current times ∂Φ/∂z, so along z it adds up to a difference of fluxes.
"""

from collections.abc import Callable

import numpy as np

from coils import Coil, Part
from coils.outline import Outline
from fem.interface import Array
from fem.triangles.elements import line_rule
from fem.triangles.sources import radial_profile
from meshes.triangles.curves import Curves

_PANELS = 64


def force_above(part: Part, z: float, potential: Callable[[Array, Array], Array]) -> float:
    """For a plane between the ends of a part that is not permeable, from the `potential` A_φ."""
    if part.windings:
        columns = [_winding_columns(sign, winding, z) for sign, winding in part.windings]
    elif part.source.is_current:
        columns = [_outline_columns(part, outline, z) for outline in part.outlines]
    else:
        return np.nan
    r, heights, weights = np.hstack(columns)
    r, heights, weights = (each[weights != 0] for each in (r, heights, weights))
    with np.errstate(invalid="ignore"):  # opposite infinities leave a sum undefined
        return float(2 * np.pi * r * potential(r, heights) @ weights)


def _winding_columns(sign: int, winding: Coil, z: float) -> Array:
    """(3, points): r, z and the weight of the flux there."""
    fractions, shares = _gauss(_PANELS) if winding.width else (np.zeros(1), np.ones(1))
    r = winding.r_inner + winding.width * fractions
    weights = sign * winding.turns * winding.current / winding.height * shares
    weights = weights * radial_profile(winding, r)
    ends = np.repeat([z, winding.z_max], len(r))
    return np.array([np.tile(r, 2), ends, np.concatenate([-weights, weights])])


def _outline_columns(part: Part, outline: Outline, z: float) -> Array:
    """The same by Green's theorem, with what lies below the plane pressed up against it."""
    if outline.bounds[3] <= z:
        return np.empty((3, 0))
    fractions, shares = _gauss(_PANELS if outline.bounds[2] < z else _PANELS // 8)
    curves = Curves.of(outline.edges)
    places = curves.at(fractions[:, None])
    headings = curves.direction * np.exp(1j * curves.sweep * (fractions[:, None] - 0.5))
    steps = (headings.real * curves.length * shares[:, None]).ravel()
    r, heights = places.real.ravel(), places.imag.ravel()
    if part.source.falls_with_radius:
        steps = steps / r
    weights = steps * part.source.turns_each * part.current / (steps @ (heights - heights.mean()))
    return np.array([r, np.maximum(heights, z), weights])


def _gauss(panels: int) -> tuple[Array, Array]:
    """On [0, 1], in panels that crowd towards the ends, where the flux is least smooth."""
    cuts, (nodes, weights) = (1 - np.cos(np.linspace(0, np.pi, panels + 1))) / 2, line_rule(4)
    widths = np.diff(cuts)[:, None]
    return (cuts[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
