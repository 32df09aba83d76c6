"""Solve a system by one method, and list what it gives."""

from collections.abc import Iterable, Iterator
from os import PathLike
from typing import Any

import numpy as np

from coils import InputError, Part, System
from coils.wavelength import mind_wavelength
from compare.core.frequencies import Hertz, in_words, systems_at
from compare.core.quantities import QUANTITIES
from compare.core.rows import listed_places
from compare.core.scales import Values, self_inductances
from compare.core.verdicts import check_tolerance
from compare.solving.result import SolvedSystem, SolvedValue

_FORMULAS_RTOL = 1e-6


def solve_system(
    parts: Part | Iterable[Part],
    rtol: float | None = None,
    *,
    method: str = "fem",
    frequency: Hertz = None,
    boundary: str = "drawn",
    mesh: str | PathLike[str] | None = None,
    order: int | None = None,
    max_dofs: int | None = None,
) -> SolvedSystem:
    """Every inductance, flux linkage, force and energy of a system, each with its error.

    `method` is "fem" or "formulas". At a `frequency` in hertz, or at each of several, there are
    impedances and losses too. The other arguments are those of `fem.solve`. The formulas take no
    tolerance: their errors are only held against `rtol`, which then defaults to 1e-6.

    >>> from coils import Coil
    >>> row = solve_system(Coil(1, 3, 0, 2))[0]
    >>> print(row.quantity, f"{row.value:.6e}", row.unit, row.interval)
    inductance 2.533007e-06 H bound
    """
    options: dict[str, Any] = {"mesh": mesh, "order": order, "max_dofs": max_dofs}
    if method not in ("fem", "formulas"):
        raise InputError(f"method = {method!r} must be 'fem' or 'formulas'")
    if method == "formulas" and any(options.values()):
        raise InputError("the formulas use no mesh: drop mesh, order and max_dofs")
    if rtol is not None:
        check_tolerance(rtol, "rtol")
    rows: list[SolvedValue] = []
    notes: list[str] = []
    converged, systems = True, systems_at(parts, frequency, boundary)
    for system in systems:
        if method == "fem":
            import fem  # each method's users are spared the other's start-up time

            values: Values = fem.solve(system, rtol, **options)
            aim, reached, said = values.rtol, values.converged, values.notes
        else:
            values, aim = _by_formulas(system), rtol or _FORMULAS_RTOL
            worst = _worst_error(values)
            reached = worst <= aim
            said = () if reached else (f"The formulas are good to {worst:.2g} here.",)
            said += values.notes
        converged &= bool(reached)
        at = f"At {in_words(system.frequency or 0)}: " if len(systems) > 1 and not reached else ""
        notes += [at + note for note in said]
        rows += _rows(values)
    words = "finite elements" if method == "fem" else values.method
    return SolvedSystem(tuple(rows), words, aim, converged, tuple(dict.fromkeys(notes)), values)


def _by_formulas(system: System) -> Values:
    import analytic

    mind_wavelength(system)
    try:
        return analytic.evaluate(system)
    except analytic.NoFormulaError as error:
        raise analytic.NoFormulaError(f"{str(error).rstrip('.')}. Use --method fem.") from None


def _worst_error(values: Values) -> float:
    """Of the inductances, on the scale that `rtol` has for the finite elements."""
    roots, worst = np.sqrt(self_inductances(values)), 0.0
    # Row by row, since the whole matrix may take most of the memory.
    for root, found, errors in zip(roots, values.inductance, values.inductance_error, strict=True):
        counted = np.isfinite(found) & (root * roots > 0)
        shares = np.nan_to_num(errors[counted], nan=np.inf) / (root * roots[counted])
        worst = max(worst, float(shares.max(initial=0)))
    return worst


def _quantities(system: System) -> list[str]:
    """With a B-H curve there are two inductances, and neither goes by the bare name."""
    linked = ["inductance"] if system.is_linear else ["secant_inductance", "incremental_inductance"]
    alternating = system.frequency is not None
    linked = ["impedance"] * alternating + linked + ["flux_linkage"]
    own = ["loss"] * alternating + ["axial_force", "radial_force", "energy", "coenergy"]
    return linked + own + [f"circuit_{name}" for name in linked]


def _rows(values: Values) -> Iterator[SolvedValue]:
    system = values.parts
    for quantity in map(QUANTITIES.__getitem__, _quantities(system)):
        if not (places := listed_places(quantity, system)):
            continue
        interval_at, labels = quantity.intervals(values), quantity.labeller(system)
        for where in places:
            found = interval_at(where)
            errors = [each.error for each in found.components]
            yield SolvedValue(
                quantity.name,
                labels(where),
                quantity.unit,
                found.value,
                errors[-1],
                found.kind if found.is_finite else "estimate",
                system.frequency,
                errors[0] if len(errors) == 2 else None,
            )
