"""The field at given points, by the finite elements and, where there are any, by formulas."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import analytic
from coils import System
from compare.core.verdicts import ESTIMATE_MARGIN
from compare.reporting.field_maps import field_window
from fem.solution import Array, Solution

_MAP_POINTS = 120

Fields = dict[str, Any]  # flat arrays by their symbols; complex at a frequency


@dataclass(frozen=True)
class FieldSample:
    """`formula` is empty where none applies, and the errors are where they were not asked for."""

    r: Array
    z: Array
    formula: Fields
    fem: Fields
    formula_errors: Fields
    fem_errors: Fields

    @property
    def magnitude(self) -> Array:
        """|B| by the formulas, or else by the FEM."""
        return strength(self.formula or self.fem)

    @property
    def difference(self) -> Array:
        """|B by FEM − B by the formulas|; not finite where the field is singular."""
        with np.errstate(invalid="ignore"):
            return strength({key: self.fem[key] - self.formula[key] for key in ("Br", "Bz")})

    @property
    def is_at_odds(self) -> Any:
        """Where the two methods' B differ by more than their errors can explain."""
        with np.errstate(invalid="ignore"):
            radial, axial = (
                abs(self.fem[key] - self.formula[key])
                > ESTIMATE_MARGIN * (self.fem_errors[key] + self.formula_errors[key])
                for key in ("Br", "Bz")
            )
        return (radial | axial) & np.isfinite(self.difference)


def strength(fields: Fields, vector: str = "B") -> Array:
    """A vector's magnitude. At a frequency it is the root of the summed squares of amplitudes."""
    return np.hypot(abs(fields[f"{vector}r"]), abs(fields[f"{vector}z"]))


def second_method(system: System) -> tuple[analytic.Evaluation | None, str]:
    """The formulas for a system and their name, or None and why there are none."""
    try:
        evaluation = analytic.evaluate(system)
    except analytic.NoFormulaError as error:
        return None, str(error)
    return evaluation, evaluation.method


def sample_field(
    solution: Solution,
    formulas: analytic.Evaluation | None,
    r: Array,
    z: Array,
    errors: bool = True,
) -> FieldSample:
    """B and the flux; H too in a system with matter, N = −H/M for a lone magnet, and J at a
    frequency."""
    fem = _fields(solution, r, z)
    if solution.frequency is not None:
        fem["J"] = solution.current_density(r, z)
    return FieldSample(
        r,
        z,
        _fields(formulas, r, z) if formulas else {},
        fem,
        _errors(formulas, r, z) if formulas and errors else {},
        _errors(solution, r, z) if errors else {},
    )


def sample_plane(solution: Solution, formulas: analytic.Evaluation | None) -> FieldSample:
    """The field on a regular grid around the whole system, with z running fastest."""
    _, r_max, z_min, z_max = field_window(solution.parts)
    lines = np.linspace(0, r_max, _MAP_POINTS), np.linspace(z_min, z_max, _MAP_POINTS)
    r, z = np.meshgrid(*lines, indexing="ij")
    return sample_field(solution, formulas, r.ravel(), z.ravel(), errors=False)


def _fields(values: Any, r: Array, z: Array) -> Fields:
    methods = values.flux_density, values.vector_potential, values.field_strength
    return _by_symbol(values.parts, r, z, *methods)


def _errors(values: Any, r: Array, z: Array) -> Fields:
    methods = values.flux_density_errors, values.vector_potential_error
    found = _by_symbol(values.parts, r, z, *methods, values.field_strength_errors)
    return {symbol: abs(errors) for symbol, errors in found.items()}


def _by_symbol(system: System, r: Array, z: Array, b: Any, a: Any, h: Any) -> Fields:
    found = dict(zip(("Br", "Bz"), b(r, z), strict=True))
    with np.errstate(invalid="ignore"):
        found["flux"] = 2 * np.pi * r * a(r, z)
    magnets = [p for p in system if p.source.distribution == "magnetization" and p.current]
    if magnets or any(part.material.is_magnetic for part in system):
        found["Hr"], found["Hz"] = h(r, z)
    if magnets and len(system) == 1 and system.frequency is None and magnets[0].windings:
        (magnet,) = magnets
        magnetization = magnet.current / magnet.height * magnet.source.direction[1]
        found["Nrz"], found["Nzz"] = (-found[key] / magnetization for key in ("Hr", "Hz"))
    return found
