"""NGSolve as a peer at a frequency, and the search for its fastest settings.

    python -m benchmarks.eddy_ngsolve plate|disk [all]

It is set up as in `grid_ngsolve`: graded quadrilaterals, high order, static condensation and sparse
Cholesky. The search knows the true answer, and NGSolve returns one value with no error estimate.
With `all`, it gives what `coilcheck solve` lists: the impedance matrix, losses and forces.
"""

import itertools
import math
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import ngsolve
import numpy as np

import fem
from benchmarks.grid_ngsolve import Settings, grid_lines, on_threads, quadrilaterals, timed
from benchmarks.grid_ngsolve import true_error as matrix_error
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


def _assembled(
    case: dict[str, Any], settings: Settings, r_lines: np.ndarray, z_lines: np.ndarray
) -> tuple[Any, Any]:
    """The condensed matrix, and r·A of its test function."""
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
    return form.Assemble(), flux


def _impedance(
    case: dict[str, Any], settings: Settings, r_lines: np.ndarray, z_lines: np.ndarray
) -> complex:
    parts, omega = case["parts"], 2 * math.pi * case["frequency"]
    form, flux = _assembled(case, settings, r_lines, z_lines)
    space = form.space
    density = parts[0].turns / (parts[0].width * parts[0].height)
    source = ngsolve.LinearForm(density * flux * ngsolve.dx("coil0", bonus_intorder=2))
    load = source.Assemble().vec
    work = load.CreateVector()
    work.data = form.inner_solve * load
    total = load.InnerProduct(work, conjugate=False)
    load.data += form.harmonic_extension_trans * load
    work.data = form.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky") * load
    return 2j * math.pi * MU0 * omega * (total + load.InnerProduct(work, conjugate=False))


class Outputs(NamedTuple):
    impedance: np.ndarray  # of the coils, which come before the conductor
    loss: float
    forces: np.ndarray  # (radial and axial, parts)


def our_outputs(case: dict[str, Any], rtol: float = TARGET, mesh: str | None = None) -> Outputs:
    solution = fem.solve(case["parts"], rtol, mesh=mesh, frequency=case["frequency"])
    forces = np.array([solution.radial_forces, solution.axial_forces])
    return Outputs(solution.impedance[:-1, :-1], solution.losses[-1], forces)


@cache
def _reference(name: str) -> Outputs:
    """From the triangles, which neither side of the race uses."""
    return our_outputs(WORK[name], TARGET / 100, "triangles")


def error_of_all(found: Outputs, name: str) -> float:
    """The largest relative error. A force counts as at least a tenth of the largest on its axis."""
    truth = _reference(name)
    sizes = np.maximum(abs(truth.forces), abs(truth.forces).max(axis=1, keepdims=True) / 10)
    return max(
        *(
            matrix_error(part(found.impedance), part(truth.impedance))
            for part in (np.real, np.imag)
        ),
        abs(found.loss / truth.loss - 1),
        (abs(found.forces - truth.forces) / sizes).max(),
    )


def solver_of_all(case: dict[str, Any], settings: Settings, threads: int) -> Callable[[], Outputs]:
    r, z = grid_lines(case["parts"], settings)
    return on_threads(threads, lambda: _outputs(case, settings, r, z))


def _outputs(
    case: dict[str, Any], settings: Settings, r_lines: np.ndarray, z_lines: np.ndarray
) -> Outputs:
    (*coils, body), omega = case["parts"], 2 * math.pi * case["frequency"]
    form, flux = _assembled(case, settings, r_lines, z_lines)
    inverse = form.mat.Inverse(form.space.FreeDofs(coupling=True), inverse="sparsecholesky")
    field, loads, units = ngsolve.GridFunction(form.space), [], []
    densities = [coil.turns / (coil.width * coil.height) for coil in coils]
    for k, (coil, density) in enumerate(zip(coils, densities, strict=True)):
        source = ngsolve.LinearForm(density * flux * ngsolve.dx(f"coil{k}", bonus_intorder=2))
        loads.append(load := source.Assemble().vec)
        units.append(unit := load.CreateVector())
        unit.data = inverse * (load + form.harmonic_extension_trans * load).Evaluate()
        unit.data += form.harmonic_extension * unit
        unit.data += form.inner_solve * load
        field.vec.data += MU0 * coil.current * unit
    linked = np.array([[f.InnerProduct(u, conjugate=False) for u in units] for f in loads])

    r, slope, mesh = ngsolve.x, ngsolve.grad(field), form.space.mesh
    if settings.unknown == "A":  # r·A and its derivatives
        linkage, slopes = r * field, ngsolve.CF((field + r * slope[0], r * slope[1]))
    else:
        linkage, slopes = r * r * field, r * ngsolve.CF((2 * field + r * slope[0], r * slope[1]))

    def integral(integrand: Any, part: int, order: int) -> np.ndarray:
        region = mesh.Materials(f"coil{part}")
        return np.array(ngsolve.Integrate(integrand.Compile(), mesh, definedon=region, order=order))

    forces = [
        coil.current * density * integral(slopes, k, settings.order + 2).real
        for k, (coil, density) in enumerate(zip(coils, densities, strict=True))
    ]
    products = ngsolve.Conj(linkage) / r * ngsolve.CF((linkage, slopes))
    induced = omega * body.conductivity * integral(products, len(coils), 2 * settings.order + 2)
    forces.append(-induced[1:].imag)
    impedance = 2j * math.pi * MU0 * omega * linked
    return Outputs(impedance, math.pi * omega * induced[0].real, math.pi * np.array(forces).T)


def main(name: str, outputs: str = "impedance") -> None:
    case, best = WORK[name], math.inf
    choices: Any = (6, 5, 7, 4), (3, 2, 4), ("A/r", "A"), (100, 200, 400)
    if outputs == "all":  # each trial takes longer, so keep near what suits the impedance
        choices = (7, 8, 6), (3, 2.5, 2, 4), ("A/r",), (600, 400, 200, 100, 50)
    for order, ratio, unknown, margin in itertools.product(*choices):
        previous = math.inf
        for level in range(2 if outputs == "all" else 0, 10):
            settings = Settings(unknown, order, ratio, 2.0**-level, margin)  # type: ignore[arg-type]
            if outputs == "all":
                seconds, found = timed(solver_of_all(case, settings, 1))
                error = error_of_all(found, name)
            else:
                seconds, impedance = timed(solver(case, settings, 1))
                error = true_error(impedance, case)
            if error <= TARGET and seconds < best:
                best = seconds
                print(f"{seconds * 1e3:.1f} ms, error {error:.1e}, {settings}", flush=True)
            if error <= TARGET or seconds > min(best, 0.8) or error > previous:
                break
            previous = 1.2 * error


if __name__ == "__main__":
    main(*sys.argv[1:])
