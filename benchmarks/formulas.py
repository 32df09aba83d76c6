"""The formulas beside cfsem and magpylib, and how their time grows with the job."""

import json
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import cfsem
import magpylib
import numpy as np
from numpy.typing import NDArray

import analytic
from analytic import catalogue
from benchmarks.harness import Row, measure
from coils import MU0, Body, Coil, Magnet, load
from tests.analytic.reference import cases, neumann, torus

Array = NDArray[np.float64]

# cfsem uses CODATA's μ0. That difference is a convention, not an error.
TO_OUR_MU0 = MU0 / cfsem.MU_0
MAGNET = Magnet(0, 1, -1, 1, magnetization=1 / MU0)


def rows(threads: int) -> Iterator[Row]:
    yield loops(threads)
    yield from thick_coils()
    yield iter_matrix()
    yield magnet_field()
    yield _growth("coils' inductance matrix", 200, _matrix_job, "at most 100 times the time")
    yield _growth("field points of a thick coil", 100_000, _field_job, "about 10 times the time")
    if threads > 1:
        yield iron_bodies()


def loops(threads: int) -> Row:
    rng = np.random.default_rng(1)
    b, dz, one = rng.uniform(0.1, 3, 10**6), rng.uniform(-3, 3, 10**6), np.ones(1)
    timings = measure(
        {
            "ours": lambda: analytic.loop_mutual_inductance(1.0, b, dz),
            "theirs": lambda: cfsem.flux_circular_filament(one, one, 0 * one, b, dz, threads > 1),
        }
    )
    ours, theirs = timings.values()
    errors = _errors(
        ours.result, theirs.result * TO_OUR_MU0, lambda i: torus.maxwell(1, b[i], dz[i]), 500
    )
    peer = "cfsem flux_circular_filament"
    return Row(
        "1e6 loop mutual inductances", ours, errors[0], peer, theirs, errors[1], "2 times faster"
    )


def thick_coils() -> Iterator[Row]:
    """Lyle's formula refuses long coils, so both rows time it on shapes that it accepts."""
    rng = np.random.default_rng(2)
    width, height = 10 ** rng.uniform(-2, np.log10([[1.5], [3.0]]), (2, 10**5))
    inner, outer = 1 - width / 2, 1 + width / 2
    shapes = list(zip(width.tolist(), height.tolist(), strict=True))
    any_outer, any_height = 1 + 10 ** rng.uniform(-6, 3, 10**5), 10 ** rng.uniform(-6, 4, 10**5)
    timings = measure(
        {
            "ours": lambda: analytic.coil_self_inductance(inner, outer, height),
            "whole range": lambda: analytic.coil_self_inductance(1, any_outer, any_height),
            "theirs": lambda: [cfsem.self_inductance_lyle6(1.0, w, h, 1) for w, h in shapes],
        },
        repeats=5,
    )
    ours, whole, theirs = timings.values()
    exact = catalogue.get("babic-thick")
    errors = _errors(
        ours.result,
        np.array(theirs.result) * TO_OUR_MU0,
        lambda i: exact(Coil(inner[i], outer[i], 0, height[i])),
        sample=50,
    )
    work, peer = "1e5 thick-coil self-inductances", "cfsem self_inductance_lyle6, per coil"
    note = (
        "Widths of 0.01 to 1.5 and heights of 0.01 to 3 mean radii, which Lyle's formula accepts."
    )
    yield Row(work, ours, errors[0], peer, theirs, errors[1], "3 times faster", note)

    true = [exact(Coil(1, any_outer[i], 0, any_height[i])) for i in range(100)]
    error = float(abs(whole.result[:100] / true - 1).max())
    note = (
        "Widths of 1e-6 to 1e3 and heights of 1e-6 to 1e4 inner radii. The peer refuses long "
        "coils, so its time and error are those on the shapes that it accepts."
    )
    yield Row(f"{work}, all shapes", whole, error, peer, theirs, errors[1], "as fast", note)


def iter_matrix() -> Row:
    parts = load(cases.ITER)
    arguments: dict[str, Any] = {
        "r": [(part.r_inner + part.r_outer) / 2 for part in parts],
        "z": [(part.z_min + part.z_max) / 2 for part in parts],
        "dr": [part.width for part in parts],
        "dz": [part.height for part in parts],
        "td": [1 / (part.width * part.height) for part in parts],
        "nr": [30] * len(parts),
        "nz": [30] * len(parts),
    }
    filaments = partial(cfsem.inductance_matrix_axisymmetric_coaxial_rectangular_coils, **arguments)
    formulas = partial(analytic.inductance_matrix, parts)
    ours, theirs = measure({"ours": formulas, "theirs": filaments}, repeats=5).values()
    true = np.array(json.loads(cases.ITER_MATRIX.read_text()))
    errors = [float(abs(m / true - 1).max()) for m in (ours.result, theirs.result * TO_OUR_MU0)]
    peer = "cfsem, 30×30 filaments"
    return Row(
        "ITER's matrix by formulas", ours, errors[0], peer, theirs, errors[1], "10 times faster"
    )


def magnet_field() -> Row:
    r, z = _points(10**6)
    half_height = np.ones_like(r)
    sides = {
        "ours": lambda: analytic.flux_density(MAGNET, r, z),
        "theirs": lambda: magpylib.core.magnet_cylinder_axial_Bfield(half_height, r, z),
    }
    ours, theirs = measure(sides, repeats=5).values()
    errors = _errors(
        ours.result[0] + 1j * ours.result[1],
        theirs.result[0] + 1j * theirs.result[2],
        lambda i: complex(*neumann.field(MAGNET, r[i], z[i])[1:]),
        sample=5,
    )
    peer = "magpylib's core function"
    return Row(
        "B of a cylinder magnet at 1e6 points",
        ours,
        errors[0],
        peer,
        theirs,
        errors[1],
        "3 times faster",
    )


def iron_bodies() -> Row:
    """Separate rings, whose four corners each need their own small panels."""

    def forces(count: int) -> Any:
        rings = (Body(3 + k % 5, 3.7 + k % 5, k // 5, k // 5 + 0.7, 1000) for k in range(count))
        return analytic.evaluate([Coil(1, 2, 0, 1), *rings]).axial_forces

    forces(1)
    sides = {str(count): partial(forces, count) for count in (50, 5)}
    large, small = measure(sides, repeats=1, warm_up=False).values()
    work, note = "50 iron bodies by surface currents", "Both get seven digits."
    return Row(
        work,
        large,
        peer="5 of them",
        theirs=small,
        target="under 15 s and 1 GB",
        note=note,
        growth=True,
    )


def _errors(ours: Any, theirs: Any, true: Callable[[int], complex], sample: int) -> list[float]:
    """Each side's worst error, on the first items and on those where the two differ most."""
    chosen = [*range(sample), *np.argsort(abs(theirs / ours - 1))[-sample:]]
    expected = np.array([true(i) for i in chosen])
    return [float(abs(side[chosen] / expected - 1).max()) for side in (ours, theirs)]


def _points(count: int) -> tuple[Array, Array]:
    rng = np.random.default_rng(3)
    return rng.uniform(0, 4, count), rng.uniform(-4, 4, count)


def _matrix_job(count: int) -> Callable[[], Any]:
    """Coils on a square lattice, with gaps a quarter of their size."""
    side = math.isqrt(count)
    corners = [(1 + 0.1 * (k % side), 0.1 * (k // side)) for k in range(count)]
    return partial(analytic.inductance_matrix, [Coil(r, r + 0.08, z, z + 0.08) for r, z in corners])


def _field_job(count: int) -> Callable[[], Any]:
    return partial(analytic.flux_density, Coil(1, 2, -0.5, 0.5), *_points(count))


def _growth(what: str, count: int, job: Callable[[int], Callable[[], Any]], target: str) -> Row:
    large, small = measure({"large": job(10 * count), "small": job(count)}, repeats=3).values()
    return Row(
        f"{10 * count:,} {what}",
        large,
        peer=f"{count:,} of them",
        theirs=small,
        target=target,
        growth=True,
    )
