"""The grid solver against NGSolve, and its growth with the number of coils."""

from collections.abc import Iterable, Sequence

import numpy as np

import analytic
import fem
from benchmarks.grid_ngsolve import TARGET, WORK, Settings, solver, true_error
from benchmarks.harness import Row, measure
from coils import Coil

# The fastest settings that `python -m benchmarks.grid_ngsolve WORK TARGET` found.
TUNED = {
    ("thick", 1e-3): Settings("A", 4, 3, 1.0, 9.5),
    ("thick", 1e-4): Settings("A", 4, 3, 0.5, 20),
    ("thick", 1e-6): Settings("A/r", 5, 2, 0.5, 150),
    ("thick", 1e-8): Settings("A/r", 7, 2.5, 0.125, 680),
    ("thick", 1e-10): Settings("A/r", 8, 2, 0.125, 2000),
    ("long", 1e-8): Settings("A", 5, 2, 0.0078125, 1600),
    ("flat", 1e-8): Settings("A/r", 8, 3, 0.015625, 380),
    ("iter", 1e-8): Settings("A/r", 8, 2.5, 0.25, 460),
}
TITLES = {
    "thick": "One coil (1, 3, 2) to 1e-8",
    "long": "One coil (1, 1.2, 20) to 1e-8",
    "flat": "One coil (1, 2, 0.01) to 1e-8",
    "iter": "ITER's 14×14 matrix to 1e-8",
}
GROWTH_RTOL = 1e-6


def stacked(count: int) -> list[Coil]:
    return [Coil(1, 1.2, 0.15 * k, 0.15 * k + 0.1) for k in range(count)]


def scattered(count: int) -> list[Coil]:
    """Coils of which no two share a grid line."""
    rng = np.random.default_rng(count)
    corners, sides = rng.uniform((1, -8), (12, 8), (count, 2)), rng.uniform(0.1, 0.6, (count, 2))
    return [Coil(r, r + w, z, z + h) for (r, z), (w, h) in zip(corners, sides, strict=True)]


def rows(threads: int) -> Iterable[Row]:
    for name in TITLES:
        yield race_to_the_target(name, threads)
    for rtol in (1e-3, 1e-4):
        yield _race("thick", rtol, threads, f"One coil (1, 3, 2) to {rtol:.0e}", "2 times faster")
    for name, rtol in TUNED:
        if name == "thick":
            race = _race(name, rtol, threads, f"One coil (1, 3, 2) to {rtol:g}")
            yield Row(race.work, race.ours, race.our_error, curve="coilcheck")
            if race.theirs:
                yield Row(race.work, race.theirs, race.their_error, curve="NGSolve")
    yield _growth("stacked", stacked(20), stacked(200))
    yield _growth("scattered", scattered(20), scattered(200))


def race_to_the_target(name: str, threads: int) -> Row:
    target = "5 times faster, under 1 GB" if name == "iter" else "20 times faster"
    return _race(name, TARGET, threads, TITLES[name], target)


def _race(name: str, rtol: float, threads: int, title: str, target: str = "") -> Row:
    parts, settings = WORK[name], TUNED[name, rtol]
    sides = {"ours": lambda: fem.solve(parts, rtol), "peer": solver(parts, settings, threads)}
    ours, theirs = measure(sides, repeats=5 if len(parts) > 1 else 15).values()
    truth, solution = analytic.inductance_matrix(parts), ours.result
    width = true_error(truth + solution.inductance_error, truth)
    return Row(
        title,
        ours,
        true_error(solution.inductance, truth),
        f"NGSolve, unknown {settings.unknown}, order {settings.order}, ratio {settings.ratio:g}",
        theirs,
        true_error(theirs.result, truth),
        target,
        note=f"Ours includes the choice of grid and both bounds, of half-width {width:.0e}.",
    )


def _growth(layout: str, few: Sequence[Coil], many: Sequence[Coil]) -> Row:
    sides = {
        "many": lambda: fem.solve(many, GROWTH_RTOL),
        "few": lambda: fem.solve(few, GROWTH_RTOL),
    }
    large, small = measure(sides, repeats=3).values()
    return Row(
        f"{len(many)} {layout} coils by FEM to {GROWTH_RTOL:g}",
        large,
        true_error(large.result.inductance, analytic.inductance_matrix(many)),
        f"{len(few)} coils",
        small,
        true_error(small.result.inductance, analytic.inductance_matrix(few)),
        target="at most 100 times the time, under 4 GB",
        growth=True,
    )
