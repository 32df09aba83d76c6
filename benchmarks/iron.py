"""Iron on triangles: a gapped pot core with both bounds, and a saturated plunger.

python -m benchmarks.iron
"""

from collections.abc import Iterator
from functools import partial

from threadpoolctl import threadpool_limits

import fem
from benchmarks.harness import Row, measure
from tests.reference_cases import IRON

POT_CORE, PLUNGER = IRON["gapped pot core"], IRON["saturating plunger at 6 A"]


def plunger_with_force() -> fem.Solution:
    solution = fem.solve(PLUNGER["parts"], 1e-5)
    solution.axial_forces  # noqa: B018 (forces are computed on first use)
    return solution


def rows(threads: int) -> Iterator[Row]:
    with threadpool_limits(threads):
        core = measure({"ours": partial(fem.solve, POT_CORE["parts"], 1e-8)}, 5)["ours"]
        sides = {"flux": partial(fem.solve, PLUNGER["parts"], 1e-5), "force": plunger_with_force}
        flux, force = measure(sides, 1, warm_up=False).values()

    own, half_width = core.result.inductance[0, 0], core.result.inductance_error[0, 0]
    yield Row(
        "A gapped pot core to 1e-8, both bounds",
        core,
        abs(own / POT_CORE["inductance"][0][0] - 1),
        target="under 2 s and 1 GB",
        note=f"half-width {half_width / own:.1e} with {core.result.dofs:,} unknowns",
    )
    solution = flux.result
    yield Row(
        "A saturated plunger: co-energy to 1e-5, flux linkage to 1e-4",
        flux,
        abs(solution.flux_linkage[0] / PLUNGER["flux_linkage"] - 1),
        target="under 10 s",
        note=f"half-width {solution.coenergy_error / solution.coenergy:.1e} of the co-energy",
    )
    pull, error = force.result.axial_forces[2], force.result.axial_force_errors[2]
    yield Row(
        "The same, and all forces to 1e-4",
        force,
        abs(pull / PLUNGER["axial_force"] - 1),
        target="under 10 s",
        note=f"estimate {abs(error / pull):.1e} of the plunger's pull",
    )


if __name__ == "__main__":
    for row in rows(threads=1):
        memory = f"{(row.ours.peak_bytes or 0) / 2**20:.0f} MB"
        print(
            f"{row.work}: {row.ours.seconds:.2f} s, {memory}, error {row.our_error:.1e}; {row.note}"
        )
