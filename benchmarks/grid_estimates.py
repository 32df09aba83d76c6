"""Do the grid's estimates hold where they are most at risk? Judged by the formulas.

python -m benchmarks.grid_estimates fields [SYSTEMS] [FIRST_SEED]   point values, by place
python -m benchmarks.grid_estimates levels [SYSTEMS] [FIRST_SEED]   forces on coarse grids
"""

import sys
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import analytic
import fem
from benchmarks.grid_accuracy import FORCE_SLACK, force_scales, random_system, worst_ratio
from coils import Part

POINTS = 12  # for each place in each system
FIELD_SLACK = 1e-11  # granted to the formulas, relative to the parts' own fields
REFINES = ("uniform", "graded", "adaptive", "order", "boundary")


def random_points(rng: np.random.Generator, part: Part) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Points at the places around a part where field formulas tend to fail."""

    def decades(low: float, high: float) -> np.ndarray:
        return 10 ** rng.uniform(low, high, POINTS)

    def around(r: np.ndarray, z: np.ndarray, distance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        angle = rng.uniform(0, 2 * np.pi, POINTS)
        return abs(r + distance * np.cos(angle)), z + distance * np.sin(angle)

    size = max(part.r_outer, part.height)
    radii, heights = (part.r_inner, part.r_outer), (part.z_min, part.z_max)
    r, z = rng.uniform(*radii, POINTS), rng.uniform(*heights, POINTS)
    r_edge, z_edge = rng.choice(radii, POINTS), rng.choice(heights, POINTS)
    on_side = rng.random(POINTS) < 0.5
    return {
        "nearby": around(r, z, size * decades(-2, 0.5)),
        "near the axis": (part.r_outer * decades(-12, -1), z + size * rng.normal(size=POINTS)),
        "on a face": (np.where(on_side, r_edge, r), np.where(on_side, z, z_edge)),
        "beside an edge": around(r_edge, z_edge, size * decades(-9, -2)),
        "far away": around(r, z, size * decades(1, 6)),
    }


def field_figures(seed: int) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """For each place: true error / estimate, and the estimate of B over rtol·|B| there."""
    parts, rtol = random_system(seed), 10.0 ** -(3 + seed % 8)
    field = fem.solve(parts, rtol).discrete_field
    for place, (r, z) in random_points(np.random.default_rng(seed), parts[0]).items():
        each = np.array(
            [[analytic.vector_potential(p, r, z), *analytic.flux_density(p, r, z)] for p in parts]
        )
        usable = np.isfinite(each).all(axis=(0, 1))
        values = np.array([field.potential(r, z), *field.flux_density(r, z)])[:, usable]
        errors, each = field.field_errors(r, z)[:, usable], each[:, :, usable]
        local = np.hypot(each[:, 1], each[:, 2]).sum(axis=0)
        slack = FIELD_SLACK * np.array([abs(each[:, 0]).sum(axis=0), local, local])
        missed = abs(values - each.sum(axis=0))
        ratios = missed / np.where(missed > 0, errors + slack, 1)
        yield place, ratios.max(axis=0), errors[1:].max(axis=0) / (rtol * local)


def level_ratios(seed: int) -> Iterator[tuple[str, float]]:
    """True error / estimate of each kind of force, on the first levels of one sequence."""
    parts, refine, order = random_system(seed)[:2], REFINES[seed % 5], 1 + seed // 5 % 3
    pairs, hoop, _ = force_scales(parts)
    compression = analytic.axial_compression(parts)
    truths = {
        "axial_force": (analytic.axial_forces(parts), pairs),
        "radial_force": (analytic.radial_forces(parts), hoop),
        "axial_compression": (compression, abs(compression)),
    }
    for level in fem.refinements(parts, refine, order=order + 3 * (refine == "boundary"), levels=3):
        for name, (truth, scale) in truths.items():
            values = getattr(level, name.replace("force", "forces"))
            allowed = getattr(level, f"{name}_errors") + FORCE_SLACK * scale
            yield f"{name}, {refine}", worst_ratio(values, truth, allowed)


def main(survey: str, systems: int = 200, first_seed: int = 0) -> None:
    ratios, widths = defaultdict(list), defaultdict(list)
    for seed in range(first_seed, first_seed + systems):
        if survey == "fields":
            for place, ratio, width in field_figures(seed):
                ratios[place] += [(each, seed) for each in ratio]
                widths[place] += list(width)
        else:
            for name, figure in level_ratios(seed):
                ratios[name].append((figure, seed))
    for name, values in sorted(ratios.items()):
        failures, (worst, seed) = sum(not value <= 1 for value, _ in values), max(values)
        print(f"{name:28} above 1 in {failures} of {len(values)}, worst {worst:.3g} (seed {seed})")
        if name in widths:
            median, most = np.quantile(widths[name], [0.5, 0.95], method="nearest")
            print(f"{'':28} estimate / (rtol |B|): median {median:.2g}, 95% below {most:.2g}")


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
