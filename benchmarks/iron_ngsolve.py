"""NGSolve as a peer with iron, and the search for its fastest settings.

    python -m benchmarks.iron_ngsolve core|rod|pads|plunger|saturated-core|saturated-rod

It gets Netgen's triangles with geometric layers at the corners, high order, static condensation and
sparse Cholesky; with a B-H curve, Newton's method with a line search, started at a low order. The
search knows the true answer, and cutting the outlines into segments is not timed. NGSolve returns
one value, with no bound on its error. Neither side uses a mirror plane.
"""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import ngsolve
import numpy as np
import shapely
from netgen.geom2d import SplineGeometry
from netgen.meshing import NgException
from scipy.interpolate import make_interp_spline

from benchmarks.grid_ngsolve import inductances, on_threads, timed
from benchmarks.grid_ngsolve import true_error as matrix_error
from coils import MU0, BHCurve, Body, Coil, Part
from tests.reference_cases import IRON, soft_curve

Case = dict[str, Any]

_POT = IRON["gapped pot core"]["parts"]
_FERRITE, _STEEL = soft_curve(0.45, 160), soft_curve(1.9, 800)

WORK = {
    "core": IRON["gapped pot core"],
    "rod": IRON["ferrite rod"],
    "pads": IRON["charging pads"],
    # The stored co-energy is 8e-6 too high. Our bounds close on this one to 3e-7, and NGSolve at
    # order 8 comes within 2e-6 of it from below.
    "plunger": IRON["saturating plunger at 6 A"] | {"coenergy": 0.616931},
    # For these two, the co-energies are the middles of our bounds at 1e-7.
    "saturated-core": {
        "parts": [
            replace(_POT[0], current=600 / _POT[0].turns),
            *(replace(part, permeability=_FERRITE) for part in _POT if not part.turns),
        ],
        "coenergy": 0.023470907,
    },
    "saturated-rod": {
        "parts": [Coil(0.011, 0.015, 0, 0.02, 500, 30), Body(0, 0.01, -0.02, 0.015, _STEEL)],
        "coenergy": 5.4078423,
    },
}


@dataclass(frozen=True)
class Settings:
    unknown: Literal["A", "A/r"]
    order: int
    layers: int
    ratio: float  # of neighbouring layers
    grading: float  # Netgen's: how fast the cells grow
    corner: float  # the cells' size at iron's corners, over the distance to the nearest other edge
    margin: float  # the boundary's distance, over the system's size
    points: int  # added to the degree of the quadrature


# The fastest settings that the search found, from which the next one starts.
TUNED = {
    "core": Settings("A/r", 8, 5, 0.2, 0.35, 0.25, 25, 1),
    "rod": Settings("A", 8, 5, 0.15, 0.35, 2, 800, 0),
    "pads": Settings("A", 8, 5, 0.2, 0.4, 2, 400, 1),
    "plunger": Settings("A", 5, 2, 0.2, 0.4, 2, 25, 2),
    "saturated-core": Settings("A", 6, 1, 0.15, 0.4, 2, 6, 1),
    "saturated-rod": Settings("A", 5, 2, 0.2, 0.5, 2, 200, 1),
}
# What the search tries.
CHOICES: dict[str, Sequence[Any]] = {
    "unknown": ("A", "A/r"),
    "order": range(2, 13),
    "layers": range(9),
    "ratio": (0.1, 0.15, 0.2, 0.3),
    "grading": (0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7),
    "corner": (0.125, 0.25, 0.5, 1, 2, 100),
    "points": range(9),
    "margin": (3, 6, 12, 25, 50, 100, 200, 400, 800, 1600),
}


def target(case: Case) -> float:
    return 1e-8 if "inductance" in case else 1e-5


def true_error(value: Any, case: Case) -> float:
    """Of the coils' inductance matrix, or else of the co-energy."""
    if "inductance" in case:
        truth = np.array(case["inductance"])
        return matrix_error(value[: len(truth), : len(truth)], truth)
    return float(abs(value / case["coenergy"] - 1))


def solver(case: Case, settings: Settings, threads: int) -> Callable[[], Any]:
    """The call to be timed: it meshes, solves, and returns the inductances or the co-energy."""
    parts, mesher = case["parts"], _mesher(case["parts"], settings)
    if "inductance" in case:
        return on_threads(threads, lambda: _inductance(parts, mesher(), settings))
    strength = _spline(parts[-1].material.curve)
    return on_threads(threads, lambda: _coenergy(parts, mesher(), settings, strength))


def _mesher(parts: list[Part], settings: Settings) -> Callable[[], ngsolve.Mesh]:
    """Lengths are in units of the system's size, as Netgen's tolerances are absolute."""
    shapes = [
        shapely.Polygon(np.array(p.outlines[0].rings[0])[:, :2] / _size(parts)) for p in parts
    ]
    far = settings.margin
    box = shapely.Polygon([(0, -far), (far, -far / 2), (far, far / 2), (0, far)])
    lines = shapely.union_all([shape.exterior for shape in (*shapes, box)]).geoms
    ends = [pair for line in lines for pair in zip(line.coords, line.coords[1:], strict=False)]
    points, segments = np.unique(np.reshape(ends, (-1, 2)), axis=0, return_inverse=True)
    distances = shapely.distance(shapely.points(points)[:, None], shapely.linestrings(ends))
    sizes = settings.corner * np.where(distances > 0, distances, np.inf).min(axis=1)
    iron = shapely.union_all(
        [s for s, p in zip(shapes, parts, strict=True) if p.material.is_magnetic]
    )
    corners = shapely.get_coordinates(iron.simplify(0))
    is_sharp = (points[:, None] == corners).all(axis=2).any(axis=1) & (points[:, 0] > 0)

    def region(place: np.ndarray) -> int:
        inside = [shapely.contains_xy(shape, *place) for shape in (*shapes, box)]
        return inside.index(True) + 1 if any(inside) else 0

    sides = []
    for pair in segments.reshape(-1, 2):
        middle, (dr, dz) = points[pair].mean(axis=0), np.diff(points[pair], axis=0)[0]
        left, right = (region(middle + np.array([-dz, dr]) * step) for step in (1e-6, -1e-6))
        is_held = not (left and right) and (middle[0] > 0 or settings.unknown == "A")
        sides.append((["line", *pair.tolist()], left, right, "held" if is_held else "free"))

    def mesh() -> ngsolve.Mesh:
        geometry = SplineGeometry()
        for (r, z), size, layered in zip(points, sizes, is_sharp, strict=True):
            geometry.AppendPoint(r, z, maxh=size if layered else 1e99, hpref=int(layered))
        for line, left, right, name in sides:
            geometry.Append(line, left, right, bc=name)
        for index in range(len(parts)):
            geometry.SetMaterial(index + 1, f"part{index}")
        made = ngsolve.Mesh(geometry.GenerateMesh(grading=settings.grading))
        if settings.layers:
            made.RefineHP(settings.layers, settings.ratio)
        return made

    return mesh


def _size(parts: list[Part]) -> float:
    return max(max(part.r_outer, part.z_max, -part.z_min) for part in parts)


def _flux_density(u: Any, settings: Settings) -> Any:
    r, slope = ngsolve.x, ngsolve.grad(u)
    if settings.unknown == "A":
        return ngsolve.CF((-slope[1], u / r + slope[0]))
    return ngsolve.CF((-r * slope[1], 2 * u + r * slope[0]))


def _integrands(u: Any, v: Any, settings: Settings) -> tuple[Any, Any]:
    """r·B(u)·B(v) and r·A(v), in the forms that assemble fastest."""
    r, slopes = ngsolve.x, ngsolve.grad(u) * ngsolve.grad(v)
    if settings.unknown == "A/r":
        return r * _flux_density(u, settings) * _flux_density(v, settings), r * r * v
    return r * slopes + u * v / r + u * ngsolve.grad(v)[0] + ngsolve.grad(u)[0] * v, r * v


def _inductance(parts: list[Part], mesh: ngsolve.Mesh, settings: Settings) -> np.ndarray:
    space = ngsolve.H1(mesh, order=settings.order, dirichlet="held")
    (energy, flux), size = _integrands(*space.TnT(), settings), _size(parts)
    energy *= ngsolve.CF([1 / part.material.initial_permeability for part in parts] + [1])
    sources = [
        part.turns / (part.width * part.height) * flux * ngsolve.dx(f"part{k}", bonus_intorder=2)
        for k, part in enumerate(parts)
        if part.source.is_current
    ]
    in_all = ngsolve.dx(bonus_intorder=settings.points)
    return size**5 * inductances(space, energy.Compile() * in_all, sources)


def _spline(curve: BHCurve) -> ngsolve.BSpline:
    """μ0·H of B, through every fourth point of the curve, which is enough."""
    h = np.array(curve.h[::4])
    spline = make_interp_spline(curve.flux_density(h), MU0 * h)
    return ngsolve.BSpline(4, spline.t.tolist(), [*spline.c, 0, 0, 0, 0])


def _coenergy(
    parts: list[Part], mesh: ngsolve.Mesh, settings: Settings, strength: ngsolve.BSpline
) -> float:
    """The unknown is scaled so that B is in tesla."""
    coil, size, r, last = parts[0], _size(parts), ngsolve.x, None
    iron = mesh.Materials("|".join(f"part{k}" for k in range(1, len(parts))))
    density = MU0 * size * coil.turns * coil.current / (coil.width * coil.height)
    in_air = ngsolve.dx(definedon=~iron, bonus_intorder=1)
    in_iron = ngsolve.dx(definedon=iron, bonus_intorder=settings.points)
    for order, tolerance in ((1, 1e-2), (2, 1e-3), (settings.order, 1e-5)):
        space = ngsolve.H1(mesh, order=order, dirichlet="held")
        (u, v), state = space.TnT(), ngsolve.GridFunction(space)
        if last is not None:
            state.Set(last)
        b, test = (_flux_density(each, settings) for each in (u, v))
        product, flux = _integrands(u, v, settings)
        norm = ngsolve.sqrt(b * b + 1e-18)
        form = ngsolve.BilinearForm(space, symmetric=True, condense=True)
        form += product.Compile() * in_air
        form += (r * strength(norm) / norm * b * test).Compile() * in_iron
        energy = ngsolve.BilinearForm(space, symmetric=True)
        energy += ngsolve.Variation((r * b * b / 2).Compile() * in_air)
        energy += ngsolve.Variation((r * strength.Integrate()(norm)).Compile() * in_iron)
        load = ngsolve.LinearForm(density * flux * ngsolve.dx("part0", bonus_intorder=2))
        least, last = _newton(form, energy, load.Assemble().vec, state.vec, tolerance), state
    return -2 * math.pi * size**3 / MU0 * least


def _newton(form: Any, energy: Any, load: Any, x: Any, tolerance: float) -> float:
    """The least of energy − load·x. It stops after a step that gains less than `tolerance`."""
    residual, step, trial = (x.CreateVector() for _ in range(3))
    value, inverse = energy.Energy(x) - load.InnerProduct(x), None
    while True:
        form.Apply(x, trial)
        residual.data = load - trial
        form.AssembleLinearization(x)
        if inverse is None:
            inverse = form.mat.Inverse(form.space.FreeDofs(coupling=True), "sparsecholesky")
        else:
            inverse.Update()
        residual.data += form.harmonic_extension_trans * residual
        step.data = inverse * residual
        step.data += form.harmonic_extension * step
        step.data += form.inner_solve * residual
        for halvings in range(30):
            trial.data = x + 0.5**halvings * step
            if (lower := energy.Energy(trial) - load.InnerProduct(trial)) < value:
                break
        x.data, gain, value = trial, value - lower, lower
        if not gain * 2**halvings > tolerance * abs(value):
            return float(value)


def search(case: Case, settings: Settings) -> Iterator[tuple[float, float, Settings]]:
    """(seconds, error, settings), each time that faster settings are found to meet the target.

    It goes on from the best settings so far, where a miss counts as the time that curing it takes.
    """
    scores, open_ends, best = {}, [], math.inf
    trials = [settings]
    for _ in range(6):
        for trial in (trial for trial in trials if trial not in scores):
            try:
                seconds, value = timed(solver(case, trial, 1))
            except NgException:  # Netgen gives up on some
                scores[trial] = math.inf
                continue
            error = true_error(value, case)
            scores[trial] = seconds * max(1, error / target(case)) ** 0.2
            open_ends.append(trial)
            if error <= target(case) and seconds < best:
                best = seconds
                yield seconds, error, trial
        open_ends.sort(key=scores.__getitem__)
        trials = list(_neighbours(open_ends.pop(0)))


def _neighbours(settings: Settings) -> Iterator[Settings]:
    for name, values in CHOICES.items():
        place = values.index(getattr(settings, name))
        for value in values[max(place - 1, 0) : place + 2]:
            yield replace(settings, **{name: value})


def main(name: str) -> None:
    for seconds, error, settings in search(WORK[name], TUNED[name]):
        print(f"{seconds * 1e3:.1f} ms, error {error:.1e}, {settings}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
