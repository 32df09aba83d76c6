"""The quantities that a study can follow, each by closed form and from an FEM solution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

import analytic
from coils import InputError, Part, part_names
from coils.parsing import suggest
from fem.solution import Solution

UNITS = {
    "inductance": "H",
    "energy": "J",
    "axial_force": "N",
    "radial_force": "N",
    "axial_compression": "N",
    "br": "T",
    "bz": "T",
    "flux": "Wb",
}
_SYNONYMS = {"self_inductance": "inductance", "mutual_inductance": "inductance"}
_AT_A_POINT = ("br", "bz", "flux")
_VANISHING = 1e-11  # of the terms that cancel

Which = str | int | Sequence[str | int] | None


@dataclass(frozen=True)
class Measured:
    value: float
    estimate: float = math.nan  # of its absolute error
    bounds: tuple[float, float] | None = None


@dataclass(frozen=True)
class Target:
    """One number that a system has."""

    label: str
    reference: float
    measure: Callable[[Solution], Measured]


def quantity_name(name: str) -> str:
    key = name.strip().lower().replace("-", "_").replace(" ", "_")
    key = _SYNONYMS.get(key, key)
    if key not in UNITS:
        hint = suggest(key, list(UNITS)) or "."
        raise InputError(f"unknown quantity {name!r}{hint} The quantities are {', '.join(UNITS)}")
    return key


def target(
    parts: Sequence[Part], quantity: str, which: Which, at: Sequence[float] | None
) -> Target:
    """`quantity` of the parts named by `which`, or at the point `at`."""
    chosen = _indices(parts, which)
    most = 0 if quantity in ("energy", *_AT_A_POINT) else 2 if quantity == "inductance" else 1
    if len(chosen) > most:
        takes = ("no part", "one part", "one part or two")[most]
        raise InputError(f"the quantity {quantity} takes {takes}, not {len(chosen)}")
    if most and not chosen and len(parts) > 1:
        raise InputError(
            f"say whose {quantity} with --part (part= in Python), twice for a mutual inductance: "
            + ", ".join(part_names(parts)[:20])
        )
    if (at is None) == (quantity in _AT_A_POINT):
        raise InputError(f"a point (--at R,Z) goes with {', '.join(_AT_A_POINT)}, and only them")
    if at is not None:
        found = _field(parts, quantity, at)
    elif quantity == "energy":
        found = Target("the energy", analytic.energy(parts), _energy)
    elif quantity == "inductance":
        found = _inductance(parts, *(chosen or [0]))
    else:
        found = _force(parts, quantity, *(chosen or [0]))
    if found.reference == 0 or not math.isfinite(found.reference):
        state = "zero" if found.reference == 0 else "infinite or undefined"
        raise InputError(f"{found.label} is {state}, so it has no relative error to follow")
    return found


def _indices(parts: Sequence[Part], which: Which) -> list[int]:
    names = part_names(parts)
    indices = []
    for item in [which] if isinstance(which, str | int) else which or []:
        if isinstance(item, int) and 0 <= item < len(parts):
            indices.append(item)
        elif item in names:
            indices.append(names.index(item))
        else:
            hint = suggest(str(item), names) or f"; there are {', '.join(names[:20])}"
            raise InputError(f"no part is called {item!r}{hint}")
    return indices


def _energy(solution: Solution) -> Measured:
    return _measured(solution.energy, solution.energy_error, solution.is_bound.all(), True)


def _measured(value: float, error: float, is_bound: bool | np.bool_, is_energy: bool) -> Measured:
    if not is_bound:
        return Measured(value, error)
    bounds = float(value - error), float(value + error)
    # The lower bound of an energy is the classical Galerkin value, whose error keeps its sign. The
    # midpoint mixes two errors of opposite signs, and can oscillate where both converge.
    return Measured(bounds[0], 2 * error, bounds) if is_energy else Measured(value, error, bounds)


def _inductance(parts: Sequence[Part], i: int, other: int | None = None) -> Target:
    j, names = i if other is None else other, part_names(parts)

    def measure(s: Solution) -> Measured:
        return _measured(s.inductance[i, j], s.inductance_error[i, j], s.is_bound[i, j], i == j)

    if i == j:
        label = f"the self-inductance of {names[i]}"
        return Target(label, analytic.self_inductance(parts[i]), measure)
    label = f"the mutual inductance of {names[i]} and {names[j]}"
    return Target(label, analytic.mutual_inductance(parts[i], parts[j]), measure)


def _force(parts: Sequence[Part], quantity: str, i: int) -> Target:
    def measure(s: Solution) -> Measured:
        if quantity == "axial_compression":
            return Measured(s.axial_compression[i], s.axial_compression_errors[i])
        return Measured(getattr(s, quantity + "s")[i], getattr(s, quantity + "_errors")[i])

    if quantity == "axial_force":
        pairs = [analytic.axial_force(parts[i], part) for k, part in enumerate(parts) if k != i]
        value = _unless_vanishing(sum(pairs), sum(map(abs, pairs)))
    elif quantity == "radial_force":
        value = analytic.radial_forces(parts)[i]
    else:
        value = analytic.axial_compression(parts)[i]
    return Target(f"the {quantity.replace('_', ' ')} on {part_names(parts)[i]}", value, measure)


def _field(parts: Sequence[Part], quantity: str, at: Sequence[float]) -> Target:
    if len(at) != 2:
        raise InputError(f"a point is two lengths, r and z, not {len(at)}")
    r, z = at
    place = f"r = {r:g} m, z = {z:g} m"
    if quantity == "flux":
        flux = 2 * math.pi * r * float(analytic.vector_potential(parts, r, z))
        return Target(f"the flux at {place}", flux, lambda s: Measured(float(s.flux(r, z))))
    k, field = ("br", "bz").index(quantity), analytic.flux_density(parts, r, z)
    return Target(
        f"{quantity.title()} at {place}",
        _unless_vanishing(float(field[k]), math.hypot(*field)),
        lambda s: Measured(float(s.flux_density(r, z)[k])),
    )


def _unless_vanishing(value: float, scale: float) -> float:
    return 0.0 if abs(value) < _VANISHING * scale else value
