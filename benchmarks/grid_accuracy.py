"""Do the grid's bounds and estimates hold? Seeded random systems, judged by the formulas.

python -m benchmarks.grid_accuracy [SYSTEMS] [FIRST_SEED]
"""

import sys
from collections import defaultdict

import numpy as np

import analytic
import fem
from coils import Coil, Magnet

KINDS = (
    "thick",
    "bitter",
    "sheet",
    "disk",
    "bitter-disk",
    "loop",
    "full",
    "full-disk",
    "magnet",
    "ring-magnet",
)
PLACES = ("near", "far", "stacked", "nested", "corner", "overlapping", "hairline")
# The formulas' own relative accuracy, which is granted to them.
INDUCTANCE_SLACK, FORCE_SLACK = 1e-12, 1e-10
BOUND_SLACK = 1e-12  # for a force that is said to be bounded


def random_part(
    rng: np.random.Generator, kind: str, r: float, z: float, size: float
) -> Coil | Magnet:
    """A part with its inner lower corner at (r, z), and an aspect ratio from 1e-3 to 1e3."""
    aspect = 10 ** rng.uniform(-3, 3) if rng.random() < 0.5 else 10 ** rng.uniform(-0.5, 0.5)
    width = 0.0 if kind in ("sheet", "loop") else size * min(aspect, 1)
    height = 0.0 if kind == "loop" or kind.endswith("disk") else size / max(aspect, 1)
    inner = 0.0 if kind in ("full", "full-disk", "magnet") else r
    edges = inner, r + width, z, z + height
    current = rng.choice([-1, 1]) * 10 ** rng.uniform(0, 1)
    if kind.endswith("magnet"):
        return Magnet(*edges, magnetization=10 * current / height)
    density = "bitter" if kind.startswith("bitter") else "uniform"
    return Coil(*edges, turns=rng.uniform(1, 20), current=current, density=density)


def random_system(seed: int) -> list[Coil | Magnet]:
    """One to four parts of any kind, each placed against the last, at any scale and offset."""
    rng = np.random.default_rng(seed)
    scale = 10 ** rng.uniform(-6, 4)
    r, z = scale, scale * rng.choice([0, 1, -1e3]) * rng.random()
    parts: list[Coil | Magnet] = []
    for _ in range(rng.integers(1, 5)):
        size = scale * 10 ** (rng.uniform(-3, 3) if rng.random() < 0.3 else rng.uniform(-1, 0.5))
        if parts:
            r, z = _beside(rng, parts[-1], str(rng.choice(PLACES)))
        parts.append(random_part(rng, str(rng.choice(KINDS)), r, z, size))
    return parts


def _beside(rng: np.random.Generator, last: Coil | Magnet, place: str) -> tuple[float, float]:
    radius = last.r_outer
    return {
        "near": (radius * rng.uniform(0.3, 2), last.z_max + radius * rng.uniform(-1, 1)),
        "far": (radius * 10 ** rng.uniform(-3, 1), last.z_max + radius * 10 ** rng.uniform(1, 4)),
        "stacked": (last.r_inner or radius, last.z_max),
        "nested": (radius, last.z_min),
        "corner": (radius, last.z_max),
        "overlapping": (radius - 0.6 * last.width, last.z_min + 0.3 * last.height),
        "hairline": (radius, last.z_max + radius * 10 ** rng.uniform(-12, -3)),
    }[place]


def force_scales(parts: list[Coil | Magnet]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each part: its summed pair forces, the scale of its radial force, and energy / radius."""
    pairs = abs(analytic.axial_force_matrix(parts)).sum(axis=1)
    own = np.array([analytic.self_inductance(p) * p.current**2 / (2 * p.r_outer) for p in parts])
    return pairs, np.fmax(abs(analytic.radial_forces(parts)), own), own


def judge(parts: list[Coil | Magnet], rtol: float) -> dict[str, float]:
    """Figures that are all at most 1 when the solution is both honest and tight."""
    solution = fem.solve(parts, rtol)
    inductance = analytic.inductance_matrix(parts)
    pairs, hoop, own = force_scales(parts)
    radial = analytic.radial_forces(parts)
    axial, axial_errors = solution.axial_forces, solution.axial_force_errors
    bounded = solution.axial_force_is_bound, solution.radial_force_is_bound
    axial_slack, radial_slack = (np.where(each, BOUND_SLACK, FORCE_SLACK) for each in bounded)
    forces = {
        "axial": (axial, analytic.axial_forces(parts), axial_errors + axial_slack * pairs),
        "radial": (
            solution.radial_forces,
            radial,
            solution.radial_force_errors + radial_slack * hoop,
        ),
    }
    return {
        f"{name} force: error / {kind}": worst_ratio(*(each[rows] for each in columns))
        for (name, columns), is_bound in zip(forces.items(), bounded, strict=True)
        for kind, rows in (("bound", is_bound), ("estimate", ~is_bound))
        if rows.any()
    } | {
        "not converged": 0.0 if solution.converged else np.inf,
        "inductance: error / half-width": worst_ratio(
            solution.inductance,
            inductance,
            solution.inductance_error + INDUCTANCE_SLACK * abs(inductance),
        ),
        "axial force: half-width / (100 rtol)": worst_ratio(
            axial_errors, 0 * axial_errors, 100 * rtol * np.where(pairs > 0, pairs, own)
        ),
        "radial force: half-width / (100 rtol)": worst_ratio(
            solution.radial_force_errors, 0 * axial_errors, 100 * rtol * hoop
        ),
    }


def worst_ratio(values: np.ndarray, truth: np.ndarray, allowed: np.ndarray) -> float:
    """The largest difference over what is allowed. Infinite and undefined values must match."""
    finite = np.isfinite(truth)
    if not np.array_equal(np.isfinite(values), finite):
        return np.inf
    differs = finite & (values != truth) & ~np.isnan(allowed)
    with np.errstate(divide="ignore"):
        return float((abs(values[differs] - truth[differs]) / allowed[differs]).max(initial=0))


def main(systems: int = 1000, first_seed: int = 0) -> None:
    figures = defaultdict(list)
    for seed in range(first_seed, first_seed + systems):
        rtol = 10.0 ** -(3 + seed % 8)
        for name, figure in judge(random_system(seed), rtol).items():
            figures[name].append(figure)
            if figure > 1:
                print(f"seed {seed}, rtol {rtol:g}: {name} = {figure:.3g}")
    for name, values in figures.items():
        failures = sum(value > 1 for value in values)
        print(f"{name:38} worst {max(values):.3g}, above 1 in {failures} of {len(values)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
