"""Iron beside NGSolve: three linear devices, and a saturated plunger."""

from collections.abc import Iterator

import fem
from benchmarks.harness import Row, measure
from benchmarks.iron_ngsolve import TUNED, WORK, solver, target, true_error

TITLES = {"core": "Gapped pot core", "rod": "Ferrite rod", "pads": "Charging pads"}
# The loosest power of ten at which our bounds hold the co-energy to 1e-5. On a B-H curve rtol also
# applies to the flux linkage and the energy, which are much harder.
PLUNGER_RTOL = 1e-4


def rows(threads: int) -> Iterator[Row]:
    for name in TITLES:
        yield _linear(name, threads)
    yield _plunger(threads)


def _linear(name: str, threads: int) -> Row:
    case = WORK[name]
    sides = {
        "ours": lambda: fem.solve(case["parts"], target(case)),
        "peer": solver(case, TUNED[name], threads),
    }
    ours, theirs = measure(sides).values()
    assert ours.result.converged
    return Row(
        f"{TITLES[name]} to 1e-8",
        ours,
        true_error(ours.result.inductance, case),
        _peer(name),
        theirs,
        true_error(theirs.result, case),
        "as fast (geometric mean)",
        note=f"Both include meshing. Ours gives both bounds, with {ours.result.dofs:,} unknowns "
        "each.",
    )


def _plunger(threads: int) -> Row:
    case = WORK["plunger"]
    sides = {
        "ours": lambda: fem.solve(case["parts"], PLUNGER_RTOL),
        "peer": solver(case, TUNED["plunger"], threads),
    }
    ours, theirs = measure(sides, repeats=5).values()
    half_width = ours.result.coenergy_error / ours.result.coenergy
    assert half_width <= target(case)
    return Row(
        "Saturated plunger, co-energy to 1e-5",
        ours,
        true_error(ours.result.coenergy, case),
        _peer("plunger") + ", Newton",
        theirs,
        true_error(theirs.result, case),
        "as fast",
        note=f"Ours, at rtol = {PLUNGER_RTOL:g}, bounds the co-energy to {half_width:.0e}, and "
        "also gives the flux linkage and the secant inductance with their errors.",
    )


def _peer(name: str) -> str:
    settings = TUNED[name]
    return (
        f"NGSolve, unknown {settings.unknown}, order {settings.order}, {settings.layers} layers, "
        f"grading {settings.grading:g}"
    )
