"""Eddy currents: the race with NGSolve, a coil over a plate, many turns and a thin skin."""

import math
from collections.abc import Iterable

import fem
from benchmarks.eddy_ngsolve import (
    TARGET,
    WORK,
    error_of_all,
    our_outputs,
    solver,
    solver_of_all,
    true_error,
)
from benchmarks.grid_ngsolve import Settings
from benchmarks.harness import Row, measure
from coils import MU0, Body, Coil, RoundWire
from fem.strands import homogenized

# The fastest settings that `python -m benchmarks.eddy_ngsolve WORK` found.
TUNED = {
    "plate": Settings("A/r", 7, 3, 0.25, 100),
    "disk": Settings("A/r", 7, 3, 0.125, 400),
}
# The same from `python -m benchmarks.eddy_ngsolve WORK all`.
TUNED_FOR_ALL = {
    "plate": Settings("A/r", 7, 3, 0.0625, 50),
    "disk": Settings("A/r", 7, 2.5, 0.03125, 600),
}
TITLES = {"plate": "Coil over a plate to 1e-7", "disk": "Levitated disk to 1e-7"}
WIRE_RADIUS, COPPER = 1e-3, 5.8e7
THREE_SKIN_DEPTHS = 9 / (math.pi * MU0 * COPPER * WIRE_RADIUS**2)  # Hz


def rows(threads: int) -> Iterable[Row]:
    for name in TITLES:
        yield _race(name, threads)
        yield race_of_all(name, threads)
    for mesh in (None, "triangles"):
        yield _plate(mesh)
    if threads == 1:
        yield _turns()
        yield _wound_section()
        yield _skin()


def _race(name: str, threads: int) -> Row:
    case, settings = WORK[name], TUNED[name]
    sides = {
        "ours": lambda: fem.solve(case["parts"], TARGET, frequency=case["frequency"]),
        "peer": solver(case, settings, threads),
    }
    ours, theirs = measure(sides, repeats=15).values()
    return Row(
        TITLES[name],
        ours,
        true_error(ours.result.impedance[0, 0], case),
        f"NGSolve, unknown {settings.unknown}, order {settings.order}, ratio {settings.ratio:g}",
        theirs,
        true_error(theirs.result, case),
        "2 times faster",
        note="The error is the larger of those in R and Z. Ours includes the choice of grid, "
        "the whole matrix and a second solve for its estimate.",
    )


def race_of_all(name: str, threads: int) -> Row:
    case, settings = WORK[name], TUNED_FOR_ALL[name]
    sides = {"ours": lambda: our_outputs(case), "peer": solver_of_all(case, settings, threads)}
    ours, theirs = measure(sides).values()
    return Row(
        TITLES[name] + ", with losses and forces",
        ours,
        error_of_all(ours.result, name),
        f"NGSolve, unknown {settings.unknown}, order {settings.order}, ratio {settings.ratio:g}",
        theirs,
        error_of_all(theirs.result, name),
        "2 times faster",
        note="The error is the largest in the impedance matrix, the loss, and the radial and axial "
        "force on each part. Ours includes an estimate of each.",
    )


def _plate(mesh: str | None) -> Row:
    case = WORK["plate"]
    sides = {"ours": lambda: fem.solve(case["parts"], 1e-8, mesh=mesh, frequency=case["frequency"])}
    (ours,) = measure(sides).values()
    return Row(
        "Coil over a plate to 1e-8" + " on triangles" * bool(mesh),
        ours,
        true_error(ours.result.impedance[0, 0], case),
        target="under 0.5 s",
    )


def _turns() -> Row:
    coil = RoundWire(0.05, WIRE_RADIUS, turns=100, pitch=2.2 * WIRE_RADIUS, conductivity=COPPER)
    sides = {"ours": lambda: fem.solve(coil, 1e-4, frequency=THREE_SKIN_DEPTHS)}
    (ours,) = measure(sides, repeats=1, warm_up=False).values()
    resistance, error = ours.result.impedance[0, 0].real, ours.result.resistance_error[0, 0]
    return Row(
        "100 solid turns of round wire, three skin depths in radius, to 1e-4",
        ours,
        target="under 30 s and 4 GB",
        note=f"R = {resistance:.6f} Ω to an estimated {error / resistance:.0e}, with "
        f"{ours.result.dofs:,} unknowns.",
    )


def many_turns() -> list[Coil | Body]:
    """900 turns of 0.15 mm wire, in 15 layers, in a gapped pot core."""
    half = [(2.75, 0.15), (5.65, 0.15), (5.65, 5.6), (10.8, 5.6), (10.8, 0), (12.75, 0)]
    half += [(12.75, 8.05), (2.75, 8.05)]
    top = Body.polygon([(r / 1000, z / 1000) for r, z in half], 2300)
    wire = {"wire_radius": 0.075e-3, "conductivity": COPPER}
    return [Coil(6.51e-3, 9.21e-3, -5.1e-3, 5.1e-3, 900, **wire), top, top.mirrored(0)]


def _wound_section() -> Row:
    def solved() -> fem.Solution:
        homogenized.cache_clear()
        return fem.solve(many_turns(), frequency=50e3)

    (ours,) = measure({"ours": solved}, repeats=3).values()
    resistance, error = ours.result.impedance[0, 0].real, ours.result.resistance_error[0, 0]
    return Row(
        "900 turns in a gapped pot core at 50 kHz, as one wound section",
        ours,
        target="under 2 s and 0.5 GB",
        note=f"R = {resistance:.3f} Ω to an estimated {error / resistance:.1%}, nearly all of it "
        f"the model's, with {ours.result.dofs:,} unknowns.",
    )


def _skin() -> Row:
    def solved(depth: float) -> fem.Solution:
        billet = Body(0, 1, -1, 1, conductivity=1 / (math.pi * MU0 * depth**2))
        return fem.solve([Coil(1.2, 1.5, -0.5, 0.5), billet], 1e-6, mesh="triangles", frequency=1)

    depths = 1e3, 1.0, 1e-1, 1e-2, 1e-3
    counts = [f"{solved(depth).dofs:,} at {depth:g}" for depth in depths]
    (ours,) = measure({"ours": lambda: solved(1e-4)}, repeats=1, warm_up=False).values()
    return Row(
        "A billet with a skin depth of 1e-4 radii, to 1e-6",
        ours,
        note=f"It takes {ours.result.dofs:,} unknowns. By the skin depth: {', '.join(counts)}.",
    )
