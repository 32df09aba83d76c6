"""Sequences of the textbook solver: finer meshes, higher degrees or a more distant boundary."""

import cmath
import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coils import InputError, System
from coils.circuits import circuit_weights
from compare.convergence.methods import MethodLists, MethodSettings
from compare.convergence.result import EXPONENTIAL, Level
from compare.core.questions import Question, Solved
from fem import textbook
from fem.textbook import scope

# The quantities of the table that can be read from a textbook solution.
_GIVEN = {
    *("inductance", "flux_linkage", "energy", "coenergy", "axial_force", "current"),
    *("circuit_inductance", "circuit_flux_linkage", "circuit_current", "br", "bz", "b"),
}
_USUAL_LEVELS, _FEWEST_LEVELS = 5, 3
# Unless more levels were asked for, a mesh with more unknowns than this is not refined again.
_COSTLY_DOFS = 12_000
H_MEANINGS = {
    "uniform": "longest edge in a part/1 m",
    "order": EXPONENTIAL,
    "boundary": "size of the system/boundary",
}
_STEPPED = {"uniform": "refine", "order": "order", "boundary": "distance"}
# The errors that a study does not reduce start small.
_USUAL: dict[str, dict[str, Any]] = {
    "uniform": {},
    "order": {"order": 1, "refine": 1},
    "boundary": {"order": 4, "refine": 1, "distance": 2.0},
}


class Settings(NamedTuple):
    """The arguments of one `textbook.solve`."""

    order: int = 2
    unknown: str = "A"
    outer: str = "dirichlet"
    distance: float = 10.0
    refine: int = 0


class _Answer(NamedTuple):
    values: dict[str, float]  # by each route to the forces
    seconds: dict[str, float]
    h: float
    dofs: int
    cells: int
    energy_order: float


class StudyPlan(NamedTuple):
    """One method's study."""

    shown: MethodSettings  # with the defaults filled in, but without what is varied
    steps: list[Settings]
    route: str


def plans(
    question: Question,
    lists: MethodLists,
    refine: str,
    mesh: str | os.PathLike[str] | None,
    count: int | None,
) -> list[StudyPlan]:
    """What is to be solved for each method. What the textbook solver cannot do is refused."""
    if refine not in H_MEANINGS:
        raise InputError(f"the textbook solver refines by {', '.join(H_MEANINGS)}; not {refine}")
    if mesh in ("grid", "triangles") or (mesh and refine == "boundary"):
        raise InputError("here the textbook solver makes its own meshes, with pygmsh; drop --mesh")
    for term in question.terms:
        scope.check_system(term.system)
        if term.quantity.name not in _GIVEN:
            raise InputError(
                f"the textbook solver gives no {term.quantity.words}, only inductances, flux "
                "linkages, energies, axial forces and B; drop --solver textbook"
            )
    has_forces = any(term.quantity.is_force for term in question.terms)
    if not has_forces and "force_route" in lists.methods[0]:
        raise InputError("--force-route needs a force, as in --quantity 'Fz(coil)'")
    found = []
    for method in lists.methods:
        given = _USUAL[refine] | dict(method)
        route = given.pop("force_route", "virtual-work")
        first = Settings(**given)
        steps = _steps(first, refine, count, lists.steps)
        for each in steps:
            scope.check_mesh_settings(each.distance, each.refine, mesh)
        hidden = {"refine", _STEPPED[refine], *["distance"] * bool(mesh)}
        shown = {key: x for key, x in first._asdict().items() if key not in hidden}
        found.append(
            StudyPlan(shown | ({"force_route": route} if has_forces else {}), steps, route)
        )
    return found


def _steps(
    first: Settings, refine: str, count: int | None, given: Sequence[float]
) -> list[Settings]:
    numbers = range(count or _USUAL_LEVELS)
    usual: dict[str, Sequence[float]] = {
        "uniform": numbers,
        "order": [p for p in textbook.ELEMENTS if p >= first.order][:count],
        "boundary": [first.distance * 2**k for k in numbers],
    }
    return [first._replace(**{_STEPPED[refine]: x}) for x in given or usual[refine]]  # type: ignore[arg-type]


class TextbookSeries:
    """Solves for one question, once for each of the settings that the methods compared share."""

    def __init__(
        self, question: Question, routes: Sequence[str], mesh: str | os.PathLike[str] | None
    ) -> None:
        self._question, self._routes, self._mesh = question, routes, mesh
        self._known: dict[Settings, _Answer] = {}

    def levels(
        self, steps: Sequence[Settings], refine: str, route: str, all_of_them: bool
    ) -> Iterator[Level]:
        """A level's `unbounded` value is that of the same mesh with Kelvin's exact boundary."""
        for count, settings in enumerate(steps, 1):
            found, exact = self._answer(settings), None
            if self._mesh is None or settings.outer == "kelvin":
                exact = self._answer(settings._replace(outer="kelvin")).values[route]
            by_step = {"order": math.exp(-settings.order), "boundary": 1 / settings.distance}
            yield Level(
                h=by_step.get(refine, found.h),
                value=found.values[route],
                dofs=found.dofs,
                cells=found.cells,
                degree=settings.order,
                seconds=found.seconds[route],
                unbounded=exact,
            )
            own = found.dofs / (2 if settings.outer == "kelvin" else 1)
            is_costly = refine == "uniform" and count >= _FEWEST_LEVELS and own > _COSTLY_DOFS
            if is_costly and not all_of_them:
                return

    def theoretical_order(self, settings: Settings, refine: str) -> float | None:
        """In the distance for any quantity, and in h for those that follow from the energy."""
        if refine == "boundary":
            order = textbook.OUTER_BOUNDARIES[settings.outer]
            return order if math.isfinite(order) else None
        is_known = refine == "uniform" and not self._question.is_derivative
        return self._answer(settings).energy_order if is_known else None

    def _answer(self, settings: Settings) -> _Answer:
        if settings not in self._known:
            self._known[settings] = self._solved(settings)
        return self._known[settings]

    def _solved(self, settings: Settings) -> _Answer:
        element, solutions = textbook.ELEMENTS[settings.order](), []

        def solve(system: System) -> TextbookValues:
            solutions.append(textbook.solve(system, element, *settings[1:], mesh=self._mesh))
            return TextbookValues(solutions[-1])

        solved, start = Solved[Any](solve), time.perf_counter()
        for term in self._question.terms:
            solved(term.system)
        values, seconds, solving = {}, {}, time.perf_counter() - start
        for route in self._routes:
            start = time.perf_counter()
            values[route] = self._value(lambda x, route=route: replace(solved(x), route=route))
            seconds[route] = solving + time.perf_counter() - start
        main = max(solutions, key=lambda each: len(each.parts))
        order = min(each.energy_order for each in solutions)
        return _Answer(values, seconds, main.h, main.dofs, main.basis.mesh.nelements, order)

    def _value(self, solve: Callable[..., Any]) -> float:
        value = self._question.interval(Solved(solve)).value
        if not cmath.isfinite(value):
            raise InputError(f"the textbook solver has no value for {self._question.label} here")
        return value


@dataclass(frozen=True, eq=False)
class TextbookValues:
    """A textbook solution under the names by which quantities are read. It knows no errors."""

    solution: textbook.TextbookSolution
    route: str = "virtual-work"
    frequency = None
    inductance_error = energy_error = coenergy_error = axial_force_errors = 0.0
    flux_linkage_errors = circuit_inductance_error = circuit_flux_linkage_errors = 0.0

    @property
    def parts(self) -> System:
        return self.solution.parts

    @property
    def inductance(self) -> np.ndarray:
        return self.solution.inductance

    @property
    def energy(self) -> float:
        return self.solution.energy

    coenergy = energy

    @property
    def flux_linkage(self) -> np.ndarray:
        return self.inductance @ self.solution.currents

    @property
    def circuit_inductance(self) -> np.ndarray:
        weights = circuit_weights(self.parts)
        return weights @ self.inductance @ weights.T

    @property
    def circuit_flux_linkage(self) -> np.ndarray:
        return circuit_weights(self.parts) @ self.flux_linkage

    @cached_property
    def axial_forces(self) -> np.ndarray:
        return self.solution.axial_forces(self.route)

    def flux_density(self, r: ArrayLike, z: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        return self.solution.flux_density(r, z)

    def flux_density_errors(self, r: ArrayLike, z: ArrayLike) -> tuple[float, float]:
        return 0.0, 0.0
