"""Iron beside NGSolve: three linear devices, and three saturated ones."""

from collections.abc import Iterator

import fem
from benchmarks.harness import Row, measure
from benchmarks.iron_ngsolve import TUNED, WORK, solver, target, true_error

TITLES = {"core": "Gapped pot core", "rod": "Ferrite rod", "pads": "Charging pads"}
SATURATED = {
    "plunger": "Saturated plunger",
    "saturated-core": "Saturated pot core",
    "saturated-rod": "Saturated rod",
}


def rows(threads: int) -> Iterator[Row]:
    for name in TITLES:
        yield _linear(name, threads)
    for name in SATURATED:
        yield _saturated(name, threads)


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
        "1.5 times faster (geometric mean)",
        note=f"Both include meshing. Ours gives both bounds, with {ours.result.dofs:,} unknowns "
        "each.",
    )


def _saturated(name: str, threads: int) -> Row:
    case = WORK[name]
    sides = {
        "ours": lambda: fem.solve(case["parts"], target(case), quantity="coenergy"),
        "peer": solver(case, TUNED[name], threads),
    }
    ours, theirs = measure(sides).values()
    half_width = ours.result.coenergy_error / ours.result.coenergy
    assert half_width <= target(case)
    return Row(
        f"{SATURATED[name]}, co-energy to 1e-5",
        ours,
        true_error(ours.result.coenergy, case),
        _peer(name) + ", Newton",
        theirs,
        true_error(theirs.result, case),
        "as fast",
        note=f"Ours is asked for the co-energy alone, and bounds it to {half_width:.0e}.",
    )


def _peer(name: str) -> str:
    settings = TUNED[name]
    return (
        f"NGSolve, unknown {settings.unknown}, order {settings.order}, {settings.layers} layers, "
        f"grading {settings.grading:g}"
    )
