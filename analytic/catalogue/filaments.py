"""The filament method: each section is cut into equal cells, and each cell becomes a loop.

`subdivision` is the count of cells across the width and along the height. A side of no length is
not cut. The loops themselves are exact, so all of the error is the method's.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

import analytic
from analytic.catalogue.formula import POSES, Formula
from analytic.catalogue.misaligned import RelativePose, even_angles
from coils import MU0, Coil, InputError
from coils.limits import check_limit
from coils.parts import Kind

Subdivision = tuple[int, int]

DEFAULT_SUBDIVISION = (10, 10)
MAX_FILAMENTS = 10_000
_POINTS_ON_A_LOOP = 96

# Rosa's geometric mean distance of a rectangle from itself, over the sum of its two sides.
_MEAN_DISTANCE = 0.2235


@dataclass(frozen=True)
class _Filaments:
    """A loop at each radius and each height, with the `turns` of its radius."""

    radii: NDArray[np.float64]
    heights: NDArray[np.float64]  # above the coil's z_min
    turns: NDArray[np.float64]


def self_inductance(coil: Coil, subdivision: Subdivision = DEFAULT_SUBDIVISION) -> float:
    """All pairs of loops, and each cell as a ring by its geometric mean distance, in henries.

    >>> round(self_inductance(Coil(1, 3, 0, 2), (30, 30)) * 1e6, 3)
    2.533
    """
    cells = _cut(coil, subdivision)
    radii, layers = cells.radii, len(cells.heights)
    distance = _MEAN_DISTANCE * (coil.width / len(radii) + coil.height / layers)
    rings = MU0 * radii * (np.log(8 * radii / distance) - 2)
    # Pairs of layers the same distance apart are alike.
    pairs = np.r_[layers, 2 * np.arange(layers - 1, 0, -1)]
    gaps = cells.heights - cells.heights[0]
    total = 0.0
    for index, radius in enumerate(radii):
        mutual = analytic.loop_mutual_inductance(radius, radii[:, None], gaps)
        mutual[index, 0] = rings[index]
        total += cells.turns[index] * (cells.turns @ mutual @ pairs)
    return float(total)


def mutual_inductance(
    first: Coil, second: Coil, subdivision: Subdivision = DEFAULT_SUBDIVISION
) -> float:
    """The sum over all pairs of loops, in henries. It is infinite if two of them coincide."""
    ours, theirs = _cut(first, subdivision), _cut(second, subdivision)
    total = 0.0
    for radius, turns in zip(ours.radii, ours.turns, strict=True):
        for height in ours.heights + (first.z_min - second.z_min):
            gaps = theirs.heights - height
            mutual = analytic.loop_mutual_inductance(radius, theirs.radii[:, None], gaps)
            total += turns * (theirs.turns @ mutual).sum()
    return float(total)


def misaligned_mutual_inductance(
    first: Coil, second: Coil, subdivision: Subdivision = DEFAULT_SUBDIVISION
) -> float:
    """The same for any poses, with Grover's integral on each pair of loops, in henries."""
    ours, theirs = _cut(first, subdivision), _cut(second, subdivision)
    lie, total = RelativePose.between(first, second), 0.0
    radii, rises = theirs.radii[:, None, None], theirs.heights[:, None] - second.height / 2
    for height in ours.heights - first.height / 2:
        seen = lie._replace(along=lie.along - height)
        for radius, turns in zip(ours.radii, ours.turns, strict=True):
            terms = seen.linkage(radius, radii, rises, even_angles(_POINTS_ON_A_LOOP))
            total += turns * (theirs.turns @ terms.mean(axis=2)).sum()
    return float(total)


def axial_force(on: Coil, source: Coil, subdivision: Subdivision = DEFAULT_SUBDIVISION) -> float:
    """The force of the source's loops on those of `on`, in newtons along +z."""
    ours, theirs = _cut(on, subdivision), _cut(source, subdivision)
    loops = [
        Coil.loop(radius, height, turns, source.current)
        for radius, turns in zip(theirs.radii, theirs.turns, strict=True)
        for height in theirs.heights
    ]
    heights = ours.heights + (on.z_min - source.z_min)
    radial_field, _ = analytic.flux_density(loops, ours.radii[:, None], heights)
    return float(-2 * np.pi * on.current * ((ours.turns * ours.radii) @ radial_field).sum())


def subdivided(name: str) -> Formula | None:
    """The formula that a name such as "filaments-mutual-30x5" asks for, if it is such a name."""
    for formula in FORMULAS:
        if match := re.fullmatch(rf"{formula.name}-([0-9]{{1,9}})x([0-9]{{1,9}})", name):
            subdivision = int(match[1]), int(match[2])
            _check(subdivision)
            return replace(
                formula,
                name=name,
                function=partial(formula.function, subdivision=subdivision),
                note=f"{match[1]} cells across the width and {match[2]} along the height.",
            )
    return None


def _check(subdivision: Subdivision) -> None:
    if (
        not isinstance(subdivision, tuple | list)
        or len(subdivision) != 2
        or not all(isinstance(count, Integral) and count > 0 for count in subdivision)
    ):
        raise InputError(f"subdivision = {subdivision!r} must be two whole numbers, 1 or more")
    check_limit(int(subdivision[0]) * int(subdivision[1]), MAX_FILAMENTS, "filaments in a coil")


def _cut(coil: Coil, subdivision: Subdivision) -> _Filaments:
    _check(subdivision)
    across = subdivision[0] if coil.width else 1
    along = subdivision[1] if coil.height else 1
    step = coil.width / across
    inner = coil.r_inner + step * np.arange(across)
    is_bitter = coil.source.falls_with_radius and step
    shares = np.log1p(step / inner) if is_bitter else np.ones(across)
    return _Filaments(
        radii=inner + step / 2,
        heights=coil.height * (np.arange(along) + 0.5) / along,
        turns=coil.turns * shares / (shares.sum() * along),
    )


_WINDINGS: tuple[Kind, ...] = ("thick", "bitter", "sheet", "disk", "bitter-disk")


def _method(
    name: str, function: Callable[..., float], quantity: str, kinds: tuple[Kind, ...]
) -> Formula:
    return Formula(
        name=name,
        function=function,
        source="Filament method",
        equation="sum over loops",
        quantity=quantity,
        applies_to=kinds,
        exact=False,
        claim="converges as the cells shrink",
        note=f"10 by 10 cells. The name {name}-30x5 gives 30 across the width and 5 along the "
        "height. Cells must be small beside their radius and beside the gap between two coils.",
    )


FORMULAS = (
    _method("filaments", self_inductance, "self_inductance", _WINDINGS),
    _method("filaments-mutual", mutual_inductance, "mutual_inductance", (*_WINDINGS, "loop")),
    _method("filaments-force", axial_force, "axial_force", (*_WINDINGS, "loop")),
    replace(
        _method(
            "filaments-misaligned",
            misaligned_mutual_inductance,
            "mutual_inductance",
            (*_WINDINGS, "loop"),
        ),
        equation=f"sum over loops, with {_POINTS_ON_A_LOOP} points on each",
        poses=POSES,
    ),
)
