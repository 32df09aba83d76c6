"""Do the triangles' estimates hold where they are most at risk? Seeded random systems.

python -m benchmarks.triangles_estimates points|levels|saturation [SYSTEMS] [FIRST_SEED]

Each figure is a true error over its estimate, so above 1 the estimate was too small.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import analytic
import fem
from benchmarks import iron_accuracy, triangles_accuracy
from benchmarks.iron_accuracy import ratio
from coils import MU0, BHCurve, Body, System

POINTS = 200
FIELDS = {
    "flux_density": "flux_density_errors",
    "field_strength": "field_strength_errors",
    "vector_potential": "vector_potential_error",
}
FORCES = {
    "axial_forces": "axial_force_errors",
    "radial_forces": "radial_force_errors",
    "axial_compression": "axial_compression_errors",
}
SATURATED = {
    "coenergy": "coenergy_error",
    "flux_linkage": "flux_linkage_errors",
    "secant_inductance": "secant_inductance_error",
    "incremental_inductance": "incremental_inductance_error",
    "axial_forces": "axial_force_errors",
}
Figures = Iterator[tuple[str, np.ndarray]]


def system_with_formulas(seed: int) -> System:
    """In air for two seeds of three, and else among iron."""
    if seed % 3:
        return System(triangles_accuracy.random_system(seed))
    return iron_accuracy.random_system(seed // 3)[0]


def compared(ours: object, truth: object, names: dict[str, str], *at: np.ndarray) -> Figures:
    def read(side: object, name: str) -> np.ndarray:
        return np.array(getattr(side, name)(*at) if at else getattr(side, name))

    for name, error in names.items():
        yield name, ratio(*(read(side, each) for side in (ours, truth) for each in (name, error)))


def random_points(system: System, rng: np.random.Generator) -> np.ndarray:
    """From 1e-4 to 10 sizes from the corners of the parts, and a tenth of them near the axis."""
    corners = np.array(
        [(r, z) for p in system for r in (p.r_inner, p.r_outer) for z in (p.z_min, p.z_max)]
    )
    corners = corners[np.isfinite(corners).all(axis=1)]
    steps = corners[:, 0].max() * 10 ** rng.uniform(-4, 1, POINTS) * rng.normal(size=(2, POINTS))
    r, z = rng.choice(corners, POINTS).T + steps
    r[: POINTS // 10] *= 1e-6
    return np.array([abs(r), z])


def points(seed: int) -> Figures:
    """On our own mesh, and on one of low order that is taken as given."""
    system = system_with_formulas(seed)
    truth, at = analytic.evaluate(system), random_points(system, np.random.default_rng(seed))
    solution = fem.solve(system, 10.0 ** -(3 + seed % 4), mesh="triangles")
    yield from compared(solution, truth, FIELDS, *at)
    given = next(fem.refinements(system, "order", mesh="triangles", order=1 + seed % 4))
    for name, figures in compared(given, truth, FIELDS, *at):
        yield f"{name}, given mesh", figures


def levels(seed: int) -> Figures:
    """The first levels of each kind of study."""
    system = system_with_formulas(seed)
    truth, refine = analytic.evaluate(system), ("uniform", "graded", "adaptive", "order")[seed % 4]
    for level in fem.refinements(
        system, refine, mesh="triangles", order=1 + seed % 5 // 3, levels=2
    ):
        yield from compared(level, truth, {"inductance": "inductance_error"} | FORCES)


def saturating_system(seed: int) -> System:
    """A system among iron, with a coarse table for each body and 3e4 to 1e7 A/m from the source."""
    rng, parts = np.random.default_rng(seed), list(iron_accuracy.random_system(seed)[0])
    knee, source = 10 ** rng.uniform(0.5, 3.5), parts[0]
    h = knee * np.geomspace(0.2, 3000, rng.integers(5, 30))
    shape = np.tanh(h / knee) if seed % 2 else h / (h + knee)
    curve = BHCurve(h, MU0 * h + rng.uniform(0.4, 2.2) * shape)
    gain = 10 ** rng.uniform(4.5, 7) * source.r_outer / abs(source.turns * source.current)
    strength = "magnetization" if source.kind == "magnet" else "current"
    parts[0] = replace(source, **{strength: gain * getattr(source, strength)})
    return System(replace(p, permeability=curve) if isinstance(p, Body) else p for p in parts)


def saturation(seed: int) -> Figures:
    """No second method exists, so a solve that is a hundred times as accurate stands in."""
    solution, tighter = (fem.solve(saturating_system(seed), rtol) for rtol in (1e-3, 1e-5))
    yield from compared(solution, tighter, SATURATED)
    yield "rtol missed", 2.0 * np.array([not solution.converged, not tighter.converged])
    alone = fem.solve(saturating_system(seed), (1e-2, 1e-3, 1e-4)[seed % 3], quantity="coenergy")
    for name, figures in compared(alone, tighter, SATURATED):
        yield f"{name}, for co-energy", figures
    yield "rtol missed", 2.0 * np.array([not alone.converged])


def main(kind: str, systems: int = 48, first_seed: int = 0) -> None:
    survey = {"points": points, "levels": levels, "saturation": saturation}[kind]
    found = defaultdict(list)
    for seed in range(first_seed, first_seed + systems):
        for name, figures in survey(seed):
            found[name] += (known := figures[~np.isnan(figures)]).tolist()
            if (known > 1).any():
                print(f"seed {seed}: {name} = {known.max():.3g} in {(known > 1).sum()}", flush=True)
    for name, values in found.items():
        print(
            f"{name:32} holds in {sum(value <= 1 for value in values):,} of {len(values):,}; "
            f"median {np.median(values):.2g}, worst {max(values):.2g}"
        )


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
