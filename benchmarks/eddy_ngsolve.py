"""NGSolve as a peer at a frequency, and the search for its fastest settings.

    python -m benchmarks.eddy_ngsolve plate|disk

It is set up as in `grid_ngsolve`: graded quadrilaterals, high order, static condensation and sparse
Cholesky. The search knows the true answer, and NGSolve returns one value with no error estimate.
"""

import itertools
import math
import sys
from collections.abc import Callable
from typing import Any

import ngsolve
import numpy as np

from benchmarks.grid_ngsolve import Settings, grid_lines, on_threads, quadrilaterals, timed
from coils import MU0
from tests.reference_cases import EDDY

TARGET = 1e-7
WORK = {"plate": EDDY["coil over an endless aluminium plate"], "disk": EDDY["levitated disk"]}


def true_error(impedance: complex, case: dict[str, Any]) -> float:
    """The larger of the relative errors in the first part's resistance and in its impedance."""
    truth = complex(*case["impedance"])
    return max(abs(impedance.real / truth.real - 1), abs(impedance / truth - 1))


def solver(case: dict[str, Any], settings: Settings, threads: int) -> Callable[[], complex]:
    """The call to be timed: it builds the mesh, assembles, and returns the first impedance."""
    r, z = grid_lines(case["parts"], settings)
    return on_threads(threads, lambda: _impedance(case, settings, r, z))


def _impedance(
    case: dict[str, Any], settings: Settings, r_lines: np.ndarray, z_lines: np.ndarray
) -> complex:
    parts, omega = case["parts"], 2 * math.pi * case["frequency"]
    held = "far|top|bottom" + "|axis" * (settings.unknown == "A")
    mesh = quadrilaterals(parts, r_lines, z_lines)
    space = ngsolve.H1(mesh, order=settings.order, dirichlet=held, complex=True)
    (u, v), r, grad = space.TnT(), ngsolve.x, ngsolve.grad
    if settings.unknown == "A":
        energy, mass, flux = r * grad(u) * grad(v) + u * v / r, r * u * v, r * v
    else:
        energy, mass, flux = r * r * r * grad(u) * grad(v), r * r * r * u * v, r * r * v
    form = ngsolve.BilinearForm(space, symmetric=True, condense=True)
    form += energy.Compile() * ngsolve.dx(bonus_intorder=1)
    rate = 1j * omega * MU0 * parts[-1].conductivity
    form += rate * mass * ngsolve.dx(f"coil{len(parts) - 1}", bonus_intorder=2)
    form.Assemble()
    density = parts[0].turns / (parts[0].width * parts[0].height)
    source = ngsolve.LinearForm(density * flux * ngsolve.dx("coil0", bonus_intorder=2))
    load = source.Assemble().vec
    work = load.CreateVector()
    work.data = form.inner_solve * load
    total = load.InnerProduct(work, conjugate=False)
    load.data += form.harmonic_extension_trans * load
    work.data = form.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky") * load
    return 2j * math.pi * MU0 * omega * (total + load.InnerProduct(work, conjugate=False))


def main(name: str) -> None:
    case, best = WORK[name], math.inf
    choices = (6, 5, 7, 4), (3, 2, 4), ("A/r", "A"), (100, 200, 400)
    for order, ratio, unknown, margin in itertools.product(*choices):
        previous = math.inf
        for level in range(6):
            settings = Settings(unknown, order, ratio, 2.0**-level, margin)  # type: ignore[arg-type]
            seconds, impedance = timed(solver(case, settings, 1))
            error = true_error(impedance, case)
            if error <= TARGET and seconds < best:
                best = seconds
                print(f"{seconds * 1e3:.1f} ms, error {error:.1e}, {settings}", flush=True)
            if error <= TARGET or seconds > min(best, 0.4) or error > previous:
                break
            previous = 1.2 * error


if __name__ == "__main__":
    main(*sys.argv[1:])
