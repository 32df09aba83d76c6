"""NGSolve as a peer, and the search for its fastest settings.

    python -m benchmarks.grid_ngsolve thick|long|flat|iter [TARGET ...]

It gets graded quadrilaterals, high order, static condensation, sparse Cholesky, the better of two
formulations, and half the domain for a single coil. The search knows the true answer, and the
choice of grid lines is not timed. NGSolve returns one value, with no bound on its error.
"""

import itertools
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import netgen.meshing
import ngsolve
import numpy as np

import analytic
import coils
from coils import MU0, Coil
from meshes.grid import graded_axis

TARGET = 1e-8
WORK: dict[str, Sequence[Coil]] = {
    "thick": [Coil(1, 3, 0, 2)],
    "long": [Coil(1, 1.2, 0, 20)],
    "flat": [Coil(1, 2, 0, 0.01)],
    "iter": coils.load(Path(__file__).parents[1] / "tests" / "data" / "iter.csv"),
}


@dataclass(frozen=True)
class Settings:
    unknown: Literal["A", "A/r"]
    order: int
    ratio: float  # of neighbouring cells
    core: float  # where the grading stops at an edge, over the longer side of the section
    margin: float  # from the coils to the boundary, over the largest radius


def true_error(inductance: np.ndarray, truth: np.ndarray) -> float:
    """The largest error of an entry, over √(Lii·Ljj)."""
    roots = np.sqrt(truth.diagonal())
    return float((abs(inductance - truth) / np.outer(roots, roots)).max())


def solver(parts: Sequence[Coil], settings: Settings, threads: int) -> Callable[[], np.ndarray]:
    """The call to be timed: it builds the mesh, assembles, and returns the inductance matrix."""
    r, z = grid_lines(parts, settings)
    return on_threads(threads, lambda: _inductance(parts, settings, r, z))


def on_threads(threads: int, call: Callable[[], Any]) -> Callable[[], Any]:
    def run() -> Any:
        ngsolve.SetNumThreads(threads)
        if threads == 1:
            return call()
        with ngsolve.TaskManager():
            return call()

    return run


def grid_lines(parts: Sequence[Coil], settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    def nodes(edges: list[tuple[float, float]], start: float) -> np.ndarray:
        cores = {start: np.inf, np.inf: np.inf}
        for part, pair in zip(parts, edges, strict=True):
            for edge in pair:
                core = settings.core * max(x for x in (part.width, part.height) if x < np.inf)
                if start < edge < np.inf:
                    cores[edge] = min(cores.get(edge, np.inf), core)
        lines = np.array(sorted(line for line in cores if line >= start))
        margin = settings.margin * max(p.r_outer for p in parts if not p.is_endless)
        axis = graded_axis(lines, np.array([cores[x] for x in lines]), settings.ratio, margin)
        return lines[1] + axis.nodes_from(lines[1])

    bottom = (parts[0].z_min + parts[0].z_max) / 2 if len(parts) == 1 else -np.inf
    return (
        nodes([(part.r_inner, part.r_outer) for part in parts], 0.0),
        nodes([(part.z_min, part.z_max) for part in parts], bottom),
    )


def quadrilaterals(parts: Sequence[Coil], r: np.ndarray, z: np.ndarray) -> ngsolve.Mesh:
    mesh = netgen.meshing.Mesh(dim=2)
    mesh.AddPoints(np.array([(x, y, 0.0) for x in r for y in z]))
    node = np.arange(r.size * z.size, dtype=np.int32).reshape(r.size, z.size)
    quads = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1)
    x, y = np.meshgrid((r[1:] + r[:-1]) / 2, (z[1:] + z[:-1]) / 2, indexing="ij")
    regions = {
        f"coil{k}": (part.r_inner < x) & (x < part.r_outer) & (part.z_min < y) & (y < part.z_max)
        for k, part in enumerate(parts)
    }
    regions["air"] = ~np.any(list(regions.values()), axis=0)
    for name, inside in regions.items():
        mesh.AddElements(dim=2, index=mesh.AddRegion(name, dim=2), data=quads[inside], base=0)
    sides = {"axis": node[0], "far": node[-1], "top": node[:, -1], "bottom": node[:, 0]}
    for name, side in sides.items():
        segments = np.stack([side[:-1], side[1:]], axis=-1)
        mesh.AddElements(dim=1, index=mesh.AddRegion(name, dim=1), data=segments, base=0)
    return ngsolve.Mesh(mesh)


def _inductance(
    parts: Sequence[Coil], settings: Settings, r_lines: np.ndarray, z_lines: np.ndarray
) -> np.ndarray:
    mirrored = len(parts) == 1
    held = "far|top" + "|bottom" * (not mirrored) + "|axis" * (settings.unknown == "A")
    space = ngsolve.H1(
        quadrilaterals(parts, r_lines, z_lines), order=settings.order, dirichlet=held
    )
    (u, v), r, grad = space.TnT(), ngsolve.x, ngsolve.grad
    if settings.unknown == "A":
        energy, flux = r * grad(u) * grad(v) + u * v / r, r * v
    else:
        energy, flux = r * r * r * grad(u) * grad(v), r * r * v
    sources = [
        part.turns / (part.width * part.height) * flux * ngsolve.dx(f"coil{k}", bonus_intorder=2)
        for k, part in enumerate(parts)
    ]
    half = inductances(space, energy.Compile() * ngsolve.dx(bonus_intorder=1), sources)
    return (1 + mirrored) * half


def inductances(space: ngsolve.H1, energy: Any, sources: Sequence[Any]) -> np.ndarray:
    """From the integrals of the weak form, by static condensation and sparse Cholesky."""
    form = ngsolve.BilinearForm(space, symmetric=True, condense=True)
    form += energy
    form.Assemble()
    inverse = form.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky")
    loads = ngsolve.MultiVector(form.mat.CreateColVector(), len(sources))
    for k, source in enumerate(sources):
        loads[k] = ngsolve.LinearForm(source).Assemble().vec
    # fᵀK⁻¹f is the interior's share plus the skeleton's, so the solution is never extended inwards.
    work = ngsolve.MultiVector(loads[0], len(sources))
    work[:] = form.inner_solve * loads
    total = loads.InnerProduct(work).NumPy().copy()
    work[:] = form.harmonic_extension_trans * loads
    for load, carried in zip(loads, work, strict=True):
        load.data += carried
    work[:] = inverse * loads
    return 2 * np.pi * MU0 * (total + loads.InnerProduct(work).NumPy())


def search(
    parts: Sequence[Coil], target: float = TARGET
) -> Iterator[tuple[float, float, Settings]]:
    """(seconds, error, settings), each time that faster settings are found to meet the target."""
    truth, best = analytic.inductance_matrix(parts), np.inf
    # The boundary's error falls as the cube of its distance, so one trial finds the least margin.
    trial = Settings("A", 5, 3, 0.005, 20)
    least = 20 * (true_error(solver(parts, trial, 1)(), truth) / target) ** (1 / 3)
    digits = round(-np.log10(target))
    orders = sorted(
        range(max(digits - 4, 1), digits + 3), key=lambda order: abs(order - digits + 1)
    )
    ratios, rooms = (3, 2.5, 2, 4, 5, 6), (1.3, 2)
    if len(parts) > 1:  # each trial takes seconds, so keep to what suits single coils
        orders, ratios, rooms = orders[:4], ratios[:4], (1.5,)
    for order, ratio, unknown, room in itertools.product(orders, ratios, ("A", "A/r"), rooms):
        previous = np.inf
        for level in range(14):
            settings = Settings(unknown, order, ratio, 2.0**-level, float(f"{room * least:.2g}"))
            seconds, inductance = timed(solver(parts, settings, 1))
            error = true_error(inductance, truth)
            if error <= target and seconds < 1.2 * best:
                seconds = min(timed(solver(parts, settings, 1))[0] for _ in range(3))
                if seconds < best:
                    best = seconds
                    yield seconds, error, settings
            if error <= target or seconds > best or (level % 3 == 2 and error > previous / 2):
                break
            previous = error if level % 3 == 0 else previous


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = call()
    return time.process_time() - start, result


def main(name: str, *targets: str) -> None:
    for target in map(float, targets or [TARGET]):
        for seconds, error, settings in search(WORK[name], target):
            print(f"{target:g}: {seconds * 1e3:.1f} ms, error {error:.1e}, {settings}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
