"""Do the estimates at a frequency hold? Seeded random systems, judged by a better value.

    python -m benchmarks.eddy_accuracy [SYSTEMS] [FIRST_SEED]

A third of the systems have plates, rods or a sphere, and are judged by the exact series. The others
have finite bodies and solid turns, which no formula covers; half of those suit the grid. They are
judged by a solve on other triangles, to a hundredth of the tolerance. Either judge is granted its
own error.
"""

import math
import sys
import warnings
from collections import defaultdict
from typing import Any

import numpy as np

import analytic
import fem
from coils import MU0, Body, Coil, Notice, Part, RoundWire, System

FREQUENCY, POINTS = 1e3, 8
# The name of each quantity's error, in a solution and in the formulas' evaluation alike.
ERRORS = {
    "impedance": "impedance_error",
    "losses": "loss_errors",
    "axial_forces": "axial_force_errors",
    "radial_forces": "radial_force_errors",
    "flux_linkage": "flux_linkage_errors",
}


def _decades(rng: np.random.Generator, low: float, high: float) -> float:
    return float(10 ** rng.uniform(low, high))


def _conductivity(rng: np.random.Generator, size: float, permeability: float = 1.0) -> float:
    """For a skin depth from 1e-4 to 1e3 sizes, and near one size in half of the draws."""
    depth = size * (_decades(rng, -4, 3) if rng.random() < 0.5 else _decades(rng, -2, 0.5))
    return 1 / (math.pi * FREQUENCY * MU0 * permeability * depth**2)


def _material(rng: np.random.Generator, size: float) -> dict[str, Any]:
    permeability = _decades(rng, 0, 3.5) if rng.random() < 0.4 else 1.0
    return {"permeability": permeability, "conductivity": _conductivity(rng, size, permeability)}


def _drive(rng: np.random.Generator) -> dict[str, Any]:
    return {"current": rng.uniform(0.5, 2), "phase": rng.choice([0, rng.uniform(0, 360)])}


def _winding(rng: np.random.Generator, r: float, z: float, size: float) -> Part:
    """A wound coil of any kind, with its inner lower corner at (r, z)."""
    kind = rng.choice(["thick", "thick", "bitter", "sheet", "disk", "loop", "triangle"])
    width, height = size * _decades(rng, -1.5, 0), size * _decades(rng, -1.5, 0)
    fields = {"turns": rng.uniform(1, 20), **_drive(rng)}
    if kind == "triangle":
        return Coil.polygon([(r, z), (r + width, z + 0.3 * height), (r, z + height)], **fields)
    width, height = width * (kind not in ("sheet", "loop")), height * (kind not in ("disk", "loop"))
    density = "bitter" if kind == "bitter" else "uniform"
    return Coil(r, r + width, z, z + height, density=density, **fields)


def with_formula(rng: np.random.Generator, size: float) -> list[Part]:
    kind, gap = rng.choice(["plates", "rods", "sphere"]), size * _decades(rng, -2, 0)
    faces = np.cumsum([0, *(size * _decades(rng, -2, 0) for _ in range(rng.integers(1, 3)))])
    if kind == "plates":
        faces[-1] = rng.choice([faces[-1], np.inf])
        bodies = [
            Body(0, np.inf, -faces[k + 1], -faces[k], **_material(rng, size))
            for k in range(len(faces) - 1)
        ]
        r, z = size, gap
    elif kind == "rods":
        faces += size * rng.choice([0, 0.5])
        bodies = [
            Body(faces[k], faces[k + 1], -np.inf, np.inf, **_material(rng, size))
            for k in range(len(faces) - 1)
        ]
        r, z = faces[-1] + gap, 0.0
    else:
        bodies = [Body.sphere(size, **_material(rng, size))]
        r, z = size + max(gap, size / 20), size * rng.uniform(-1, 1)
    first = _winding(rng, r, z, size)
    second = _winding(rng, r * rng.uniform(1, 2), first.z_max + size * _decades(rng, -2, 0), size)
    return [first, second][: rng.integers(1, 3)] + bodies


def without_formula(rng: np.random.Generator, size: float) -> list[Part]:
    """A stack of parts, the first of which is driven. Some touch."""
    parts, z = [], 0.0
    for kind in [rng.integers(3), *rng.integers(6, size=rng.integers(1, 3))]:
        r = size * rng.uniform(0.3, 1.5)
        width, height = size * _decades(rng, -1.5, 0), size * _decades(rng, -1.5, 0)
        section, solid = (r, r + width, z, z + height), {"conductivity": _conductivity(rng, width)}
        if kind == 0:
            part = _winding(rng, r, z, size)
        elif kind == 1:
            part = Coil(*section, density="solid", **solid, **_drive(rng))
        elif kind == 2:
            radius, turns = width / 5, int(rng.integers(1, 4))
            pitch = 2 * radius * (1 + _decades(rng, -2, 0))
            part = RoundWire(r, radius, 0, turns, pitch, **solid, **_drive(rng))
            part = part.shifted(z + size / 100 - part.z_min)
        elif kind == 3:
            corners = (r, z), (r + width, z), (r + rng.uniform(0, width), z + height)
            part = Body.polygon(corners, **_material(rng, size))
        else:
            part = Body(r * (kind == 4), *section[1:], **_material(rng, size))
        parts.append(part)
        touches = rng.random() < 0.2 and part.is_rectangle and part.height > 0
        z = part.z_max + (0 if touches else size * _decades(rng, -2.5, 0))
    return parts


def for_the_grid(rng: np.random.Generator, size: float) -> list[Part]:
    """Thick windings and rings of a few skin depths, over a plate or not."""
    parts, z = [], size * _decades(rng, -2.5, 0)
    for is_ring in rng.permutation([False, True, rng.random() < 0.5])[: rng.integers(2, 4)]:
        r, width, height = (size * _decades(rng, low, 0) for low in (-1, -2, -2))
        section = r * (rng.random() < 0.7), r + width, z, z + height
        depth = math.sqrt((section[1] - section[0]) * height) * _decades(rng, -0.8, 2)
        if is_ring and parts:
            parts.append(Body(*section, conductivity=1 / (math.pi * FREQUENCY * MU0 * depth**2)))
        else:
            parts.append(Coil(*section, turns=rng.uniform(1, 20), **_drive(rng)))
        z += height + size * _decades(rng, -2.5, 0) * (rng.random() < 0.8)
    plate = Body(0, np.inf, -size * _decades(rng, -2, 1), 0, **_material(rng, size))
    return [*parts, plate] if rng.random() < 0.5 else parts


def random_system(seed: int) -> System:
    rng = np.random.default_rng(seed)
    build = (with_formula, without_formula, for_the_grid)[seed % 3]
    return System(build(rng, _decades(rng, -3, 1)), frequency=FREQUENCY)


def _ratios(values: Any, errors: Any, truth: Any, slack: Any) -> np.ndarray:
    """True error over estimate, wherever both sides give a finite value."""
    known = np.isfinite(truth) & np.isfinite(slack) & np.isfinite(values)
    missed = (abs(values[known] - truth[known]) - slack[known]).clip(min=0)
    with np.errstate(divide="ignore"):
        return np.divide(missed, errors[known], out=np.zeros_like(missed), where=missed > 0)


def judge(seed: int) -> dict[str, np.ndarray]:
    """Figures that are all at most 1 when the solve has converged and its estimates hold."""
    system, rtol = random_system(seed), 10.0 ** -(3 + seed // 3 % (4 if seed % 3 else 6))
    solution = fem.solve(system, rtol)
    truth = (
        fem.solve(system, rtol / 100, mesh="triangles") if seed % 3 else analytic.evaluate(system)
    )
    both = solution, truth
    figures = {
        name: _ratios(*(getattr(side, each) for side in both for each in (name, error)))
        for name, error in ERRORS.items()
    }
    figures["not converged"] = np.array([0.0 if solution.converged else np.inf])
    figures["resistance"] = _ratios(
        *(each for side in both for each in (side.impedance.real, side.resistance_error))
    )
    if seed % (10 if seed % 3 else 4):  # point values cost more than all the rest
        return figures
    rng, first = np.random.default_rng(seed), system[0]
    r = first.r_outer * rng.uniform(0, 2, POINTS)
    z = first.z_min + first.r_outer * rng.uniform(-1, 1, POINTS)
    methods = ("flux_density", "flux_density_errors")
    figures["flux density"] = _ratios(
        *(np.array(getattr(side, method)(r, z)) for side in both for method in methods)
    )
    return figures


def main(systems: int = 210, first_seed: int = 0) -> None:
    warnings.simplefilter("ignore", Notice)
    figures = defaultdict(list)
    for seed in range(first_seed, first_seed + systems):
        for name, ratios in judge(seed).items():
            figures[name, "a finer solve" if seed % 3 else "the series"] += list(ratios)
            if not (ratios <= 1).all():
                print(f"seed {seed}: {name} = {ratios.max():.3g}", flush=True)
    for (name, by), values in sorted(figures.items()):
        misses, worst = sum(not value <= 1 for value in values), max(values, default=0)
        print(f"{name:14} by {by:14} worst {worst:.3g}, above 1 in {misses} of {len(values)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
