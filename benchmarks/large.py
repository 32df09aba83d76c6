"""Large systems on triangles: a Tesla coil through `coilcheck compare`, and fifty iron bodies."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import fem
from benchmarks.harness import Row, measure
from benchmarks.startup import time_command
from coils import Body, Coil, Part

TESLA_COIL = "radius [mm],wire_radius [mm],turns,pitch [mm]\n50,0.2,1200,0.45\n"
GROWTH_RTOL = 1e-6


def rows(threads: int) -> Iterator[Row]:
    yield _growth() if threads == 1 else _tesla_coil()


def among_rings(count: int) -> list[Part]:
    """A coil inside rings of iron, five abreast, of which no two are alike."""
    random, parts = np.random.default_rng(0), [Coil(0.5, 0.9, 0, count / 5, turns=100)]
    rings = []
    for row, column in np.ndindex(count // 5, 5):
        r, z = np.sort(random.uniform([0.05, 0.6], [0.4, 0.95], (2, 2)))
        rings.append(Body(*(1 + column + r), *(row + z), 10 ** random.uniform(1, 4)))
    return [*parts, *rings]


def _growth() -> Row:
    sides = {str(n): partial(fem.solve, among_rings(n), GROWTH_RTOL) for n in (50, 5)}
    many, few = measure(sides, repeats=3, warm_up=False).values()
    assert many.result.converged
    assert few.result.converged
    return Row(
        f"A coil among 50 iron bodies to {GROWTH_RTOL:g}, both bounds",
        many,
        peer="5 bodies",
        theirs=few,
        target="under 4 GB",
        note=f"{many.result.dofs:,} unknowns against {few.result.dofs:,}.",
        growth=True,
    )


def _tesla_coil() -> Row:
    """The command must exit with 0, which means that every row agrees."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "tesla.csv"
        path.write_text(TESLA_COIL)
        timing = time_command("compare", str(path), repeats=1)
    return Row("coilcheck compare, a Tesla coil of 1,200 round turns", timing, target="under 15 s")
