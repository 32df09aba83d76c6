"""Two shifted and tilted thick coils, beside the filaments of cfsem and magpylib.

A peer cuts each section into n × n equal cells and each of the second coil's loops into m pieces.
Its error falls as 1/n² and its time grows as n⁴, so 1e-6 would take it minutes at least. It is
stopped well short of that, and the ratio of the times is therefore a lower limit.
"""

from collections.abc import Callable, Iterator
from typing import Any

import cfsem
import magpylib
import numpy as np
from scipy.spatial.transform import Rotation

import analytic
import fem
from benchmarks.harness import Row, measure
from coils import MU0, Coil
from tests.reference_cases import MISALIGNED

CASE = MISALIGNED["thick coils"]
CFSEM_CELLS, CFSEM_POINTS = 32, 12
MAGPYLIB_CELLS, MAGPYLIB_POINTS = 12, 128


def rows(threads: int) -> Iterator[Row]:
    a, b = CASE["parts"]
    timings = measure(
        {"formulas": lambda: analytic.mutual_inductance(a, b), "fem": lambda: fem.solve([a, b])}, 21
    )
    ours, solved = timings.values()
    error = _error(ours.result, "mutual_inductance")
    yield Row("M of misaligned thick coils by formulas", ours, error, target="1e-12 in under 1 ms")
    yield Row(
        "M of misaligned thick coils by FEM, with both self-inductances",
        solved,
        _error(solved.result.inductance[0, 1], "mutual_inductance"),
        target="1e-8 in under 50 ms",
    )
    yield _race(
        "M of misaligned thick coils to 1e-6",
        "mutual_inductance",
        lambda: analytic.mutual_inductance(a, b),
        f"cfsem, {CFSEM_CELLS} × {CFSEM_CELLS} loops of {CFSEM_POINTS} points",
        lambda: cfsem_mutual(a, b, CFSEM_CELLS, CFSEM_POINTS, threads > 1),
    )
    yield _race(
        "Force between them",
        "force",
        lambda: analytic.forces([a, b])[1],
        f"magpylib getFT, {MAGPYLIB_CELLS} × {MAGPYLIB_CELLS} loops of {MAGPYLIB_POINTS} pieces",
        lambda: magpylib_loads(a, b, MAGPYLIB_CELLS, MAGPYLIB_POINTS)[0],
    )


def _race(
    work: str, key: str, ours: Callable[[], Any], peer: str, theirs: Callable[[], Any]
) -> Row:
    # The peer's one run would push our code and data out of the caches between turns.
    (first,) = measure({"ours": ours}, 21).values()
    (second,) = measure({"theirs": theirs}, 1, warm_up=False).values()
    errors = [_error(timing.result, key) for timing in (first, second)]
    return Row(
        work,
        first,
        errors[0],
        peer,
        second,
        errors[1],
        "100 times faster",
        "The peer stops short of 1e-6.",
    )


def _error(value: Any, key: str) -> float:
    return float(np.linalg.norm(np.subtract(value, CASE[key])) / np.linalg.norm(CASE[key]))


def turn_of(part: Coil) -> Rotation:
    return Rotation.from_euler("ZY", [part.tilt_towards, part.tilt], degrees=True)


def _loops(coil: Coil, cells: int) -> tuple[Any, Any, float]:
    """The radius of each, its height above the coil's centre, and the turns in one."""
    across, along = (
        (np.arange(n) + 0.5) / n for n in (cells if coil.width else 1, cells if coil.height else 1)
    )
    r, z = np.meshgrid(coil.r_inner + coil.width * across, coil.height * (along - 0.5))
    return r.ravel(), z.ravel(), coil.turns / r.size


def cfsem_mutual(a: Coil, b: Coil, cells: int, points: int, parallel: bool = False) -> float:
    """By the trapezoid rule on each loop of `b`, which converges much sooner than chords do."""
    (radii, heights, turns), (r, z, other_turns) = _loops(a, cells), _loops(b, cells)
    ring = np.outer(r, np.exp(2j * np.pi * (np.arange(points) + 0.5) / points)).ravel()
    places = turn_of(b).apply(np.column_stack([ring.real, ring.imag, z.repeat(points)])) + b.centre
    steps = turn_of(b).apply(np.column_stack([-ring.imag, ring.real, np.zeros(len(ring))]))
    normals = np.tile(a.axis, (len(radii), 1))
    vectors = (a.centre + heights[:, None] * normals, normals, places)
    potential = cfsem.vector_potential_circular_filament_cartesian(
        np.full(len(radii), turns), radii, *(tuple(v.T.copy()) for v in vectors), parallel
    )
    linked = (np.array(potential).T * steps).sum() * 2 * np.pi / points
    return float(linked * other_turns * MU0 / cfsem.MU_0)


def magpylib_loads(a: Coil, b: Coil, cells: int, pieces: int) -> tuple[Any, Any]:
    """The force on `b`, and the torque about its centre."""

    def circles(coil: Coil) -> list[Any]:
        radii, heights, turns = _loops(coil, cells)
        return [
            magpylib.current.Circle(
                position=np.add(coil.centre, z * np.array(coil.axis)),
                orientation=turn_of(coil),
                diameter=2 * r,
                current=turns * coil.current,
            )
            for r, z in zip(radii, heights, strict=True)
        ]

    found = magpylib.getFT(circles(a), circles(b), meshing=pieces, pivot=b.centre)
    force, torque = (np.reshape(each, (-1, 3)).sum(axis=0) * MU0 / magpylib.mu_0 for each in found)
    return force, torque
