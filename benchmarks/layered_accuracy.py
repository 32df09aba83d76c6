"""Whether the errors of losses and forces from the grid hold, on seeded systems at a frequency.

    python -m benchmarks.layered_accuracy [SYSTEMS [FIRST SEED]]

Each figure is the distance from a tighter solve on triangles, over the sum of both errors.
"""

import math
import sys
from collections import defaultdict

import numpy as np

import fem
from coils import MU0, Body, Coil, System

_ERRORS = {
    "losses": "loss_errors",
    "axial_forces": "axial_force_errors",
    "radial_forces": "radial_force_errors",
}


def random_system(seed: int) -> System:
    """One or two windings, above up to two plates or a ring, some of which touch."""
    rng = np.random.default_rng(seed)

    def size(least: float, most: float) -> float:
        return float(10 ** rng.uniform(math.log10(least), math.log10(most)))

    def conductivity(skin_depth: float, permeability: float = 1) -> float:
        return 1 / (math.pi * MU0 * permeability * skin_depth**2)

    parts: list[Coil | Body] = []
    inner = size(0.1, 1) * (seed % 7 > 0)
    for _ in range(rng.integers(1, 3)):
        bottom, outer = size(0.02, 1) * (seed % 5 > 0), inner + size(0.05, 1)
        section = inner, outer, bottom, bottom + size(0.05, 2)
        parts.append(Coil(*section, current=rng.normal(), phase=rng.choice([0, 90, 25])))
        inner = outer + size(0.02, 0.5)
    top = -size(0.02, 0.5) * (seed % 2)
    if seed % 3 == 0:
        hole, width, height = size(0.1, 1) * (seed % 4 > 0), size(0.3, 2), size(0.03, 0.5)
        depth = math.sqrt(width * height / size(0.01, 40))
        parts.append(Body(hole, hole + width, top - height, top, conductivity=conductivity(depth)))
        top -= height + size(0.02, 0.5)
    for _ in range(rng.integers(seed % 3 > 0, 3)):
        permeability, bottom = rng.choice([1, size(2, 500)]), top - size(0.02, 2)
        sigma = conductivity(size(0.03, 10), permeability)
        parts.append(Body(0, math.inf, bottom, top, permeability, conductivity=sigma))
        top = bottom - size(0.02, 0.5) * rng.integers(2)
    return System(parts, frequency=1)


def misses(solution: fem.Solution, other: fem.Solution) -> dict[str, np.ndarray]:
    found = {}
    for value, error in _ERRORS.items():
        distance = abs(getattr(solution, value) - getattr(other, value))
        allowed = getattr(solution, error) + getattr(other, error)
        found[value] = distance[distance != 0] / allowed[distance != 0]
    return {name: each for name, each in found.items() if len(each)}


def surveyed(seed: int) -> tuple[fem.Solution, dict[str, np.ndarray]]:
    system, rtol = random_system(seed), (1e-3, 1e-5, 1e-7)[seed // 3 % 3]
    solution = fem.solve(system, rtol)
    return solution, misses(solution, fem.solve(system, rtol / 30, mesh="triangles"))


def main(systems: int = 48, first_seed: int = 0) -> None:
    found, alone = defaultdict(list), 0
    for seed in range(first_seed, first_seed + systems):
        solution, figures = surveyed(seed)
        on_grid = solution.discretization.mesh == "grid"
        alone += on_grid and "_solved" not in vars(solution.discrete_field.estimator)
        for name, values in figures.items():
            found[name] += values.tolist()
            if not (values <= 1).all():
                print(f"seed {seed}: {name} = {values}", flush=True)
    print(f"{alone} of {systems} systems needed no triangles")
    for name, values in found.items():
        held = sum(value <= 1 for value in values)
        print(f"{name:14} holds in {held} of {len(values)}; worst {max(values):.2g}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
