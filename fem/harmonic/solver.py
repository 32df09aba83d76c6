"""Solve a system at its frequency: adaptively on our own mesh, or once on a given one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from os import fspath

import numpy as np

from coils import InputError, System, part_names
from coils.limits import MAX_TRIANGLE_DOFS, check_limit
from coils.wavelength import mind_wavelength
from fem.harmonic.adaptivity import adapted, check_fit, fits
from fem.harmonic.discrete_field import EddyField
from fem.harmonic.estimators import ByDegrees, ByReference, Estimator, Reading, Sizes
from fem.harmonic.excitation import Excitation
from fem.harmonic.impedance import compared, matrices, scales
from fem.harmonic.model_error import with_model_error
from fem.harmonic.phasors import Phasors, phasors_on
from fem.interface import Amplitudes, Array, Discretization, Estimate
from fem.solution import Solution
from fem.triangles.adaptivity import order_on
from fem.triangles.elements import MAX_ORDER
from fem.triangles.goal import Goal
from fem.triangles.matter import ratio
from fem.triangles.solver import DEFAULT_RTOL, MeshFile, check_order
from fem.triangles.studies import sequence
from meshes.triangles.mesh import TriangleMesh, extent
from meshes.triangles.reading import read_mesh
from meshes.triangles.skin import skin_depth

# Of the system's size. A thinner skin is lost in the rounding of the coordinates.
_THINNEST_SKIN = 1e-8
_REFERENCE_RTOLS = (1e-4, 1e-6, 1e-8, 1e-10)
# Unknowns that forces may spend on a mesh of their own, unless the caller says otherwise.
_FORCE_DOFS = 150_000


def solve(
    system: System,
    rtol: float | None = None,
    *,
    mesh_file: MeshFile = None,
    order: int | None = None,
    max_dofs: int | None = None,
) -> Solution:
    """The share of `fem.solve` for a system with a frequency."""
    check(system, order)
    check_limit(max_dofs or 0, MAX_TRIANGLE_DOFS, "degrees of freedom on triangles")
    rtol = rtol or DEFAULT_RTOL
    if mesh_file is not None:
        mesh = read_mesh(mesh_file, system)
        order = order or order_on(mesh, max_dofs, fits)
        return GivenMeshes(system, mesh_file, rtol).on_given(mesh, order)[0]
    goal, estimator = _adapted(system, rtol, order, max_dofs)
    cause = "rounding allows no better; use a larger rtol"
    if goal.excess(rtol).max() > 1:
        cause = estimator.limit
    return _solution(system, rtol, goal, estimator, "triangles", cause)


def refinements(
    system: System,
    refine: str,
    *,
    mesh_file: MeshFile = None,
    order: int | None = None,
    levels: int = 5,
) -> Iterator[Solution]:
    """The share of `fem.refinements` for a system with a frequency."""
    check(system, order)
    on_given = GivenMeshes(system, mesh_file).on_given
    return sequence(system, refine, mesh_file, order, levels, on_given, fits)


def check(system: System, order: int | None) -> None:
    """Refuse what cannot be solved at a frequency, and warn where the model does not hold."""
    check_order(order)
    frequency, size = system.frequency or 0.0, extent(system)[1]
    for name, part in zip(part_names(system), system, strict=True):
        if part.material.curve:
            raise InputError(
                f"{name!r} has a B-H curve, whose response at a frequency is no sine wave; give it "
                "a constant permeability, or solve without a frequency"
            )
        if (depth := skin_depth(part, frequency)) < _THINNEST_SKIN * size:
            raise InputError(
                f"the skin depth in {name!r} is {depth:.3g} m at {frequency:g} Hz, below "
                f"{_THINNEST_SKIN:g} of the system's size, which no mesh resolves; lower the "
                "frequency or the conductivity"
            )
    mind_wavelength(system)


class GivenMeshes:
    """Solves one system on meshes that may be far too coarse for it.

    Two degrees on such a mesh can agree and both miss the skin. So the error is measured against
    an adaptive solve, which is tightened until it is well below that error.
    """

    def __init__(self, system: System, mesh_file: MeshFile, rtol: float = DEFAULT_RTOL) -> None:
        self._system, self._rtol = system, rtol
        self._name = "triangles" if mesh_file is None else fspath(mesh_file)
        self._references: dict[float, tuple[Goal, ByDegrees]] = {}

    def on_given(self, mesh: TriangleMesh, order: int) -> tuple[Solution, Goal]:
        check_fit(mesh, order)
        answer = phasors_on(mesh, order)
        for tolerance in _REFERENCE_RTOLS:
            if tolerance not in self._references:
                self._references[tolerance] = _adapted(self._system, tolerance)
            reference, by_degrees = self._references[tolerance]
            estimator = ByReference(Excitation.of(answer), by_degrees, self._rtol)
            goal = _against(answer, reference)
            if not (goal.meets(3 * tolerance) and reference.meets(tolerance)):
                break
        cause = estimator.limit
        return _solution(self._system, self._rtol, goal, estimator, self._name, cause), goal


def _against(answer: Phasors, reference: Goal) -> Goal:
    def indicator(weights: Array) -> Array:
        mesh, order = answer.space.mesh, answer.space.degree
        other = order + 1 if order < MAX_ORDER else order - 1
        return compared(mesh, order, other, np.ones(len(mesh))).indicator(weights)

    value = matrices(answer)
    error = ByReference.error(value, Estimate(reference.value, reference.error))
    return Goal(value, error, np.zeros_like(error), scales(answer), indicator)


def _adapted(
    system: System,
    rtol: float,
    order: int | None = None,
    max_dofs: int | None = None,
    for_forces: bool = False,
) -> tuple[Goal, ByDegrees]:
    result = adapted(system, rtol, order, max_dofs, for_forces)
    answer, other = Excitation.of(result.answer), Excitation.of(result.check)
    # A goal of its own lets go of the fields of all the parts.
    goal = Goal(result.value, result.reducible, result.floor, result.scale, np.zeros_like)
    accuracy = float(ratio(goal.error, goal.scale, 0).max())
    limit = "the mesh may not grow any further; raise max_dofs" + " or the order" * bool(order)
    tighten = partial(_tightened, system, rtol, order, max_dofs)
    return goal, ByDegrees(answer, other, result.margin, accuracy, rtol, limit, tighten)


def _tightened(
    system: System, rtol: float, order: int | None, max_dofs: int | None, share: float, spent: int
) -> ByDegrees | None:
    budget = max_dofs or _FORCE_DOFS // (1 if (order or 4) >= 4 else 4)
    if 2 * spent > budget:
        return None
    finer = _adapted(system, share * rtol, order, budget, for_forces=True)[1]
    return replace(finer, tighten=partial(_tightened, system, rtol, order, max_dofs))


class OnFirstUse:
    """The estimator of an adaptive solve, which is put off until something needs it."""

    def __init__(self, system: System, rtol: float, max_dofs: int | None) -> None:
        self._arguments, self.rtol = (system, rtol, None, max_dofs), rtol

    @cached_property
    def _solved(self) -> ByDegrees:
        return _adapted(*self._arguments)[1]

    @property
    def answer(self) -> Excitation:
        return self._solved.answer

    @property
    def meshes(self) -> set[TriangleMesh]:
        return self._solved.meshes

    def measure(self, reading: Reading, sizes: Sizes = np.asarray) -> Estimate:
        return self._solved.measure(reading, sizes)

    @property
    def last_degrees(self) -> tuple[Excitation, Excitation]:
        return self._solved.last_degrees

    @property
    def limit(self) -> str:
        return self._solved.limit

    @property
    def has_converged(self) -> bool:
        return self._solved.has_converged

    def for_forces(self, share: float) -> Estimator | None:
        return self._solved.for_forces(share)

    def sharpened(self) -> Estimator:
        return self._solved.sharpened()


def _solution(
    system: System, rtol: float, goal: Goal, estimator: Estimator, name: str, cause: str
) -> Solution:
    answer = estimator.answer
    space, mesh = answer.space, answer.space.mesh
    field = EddyField(estimator)
    notes = field.contacts.notes
    if not goal.meets(rtol):
        counted = goal.scale > 0
        reached = (goal.error[counted] / goal.scale[counted]).max()
        notes = (f"The impedances reached {reached:.1e}, not {rtol:g}: {cause}.", *notes)
    cells = Discretization(name, space.degree, len(mesh), space.size, mesh.boundary_distance)
    solution = solution_of(system, rtol, goal, answer.inductance, cells, field, notes)
    return with_model_error(solution, answer) if answer.wound else solution


def solution_of(
    system: System,
    rtol: float,
    goal: Goal,
    linked: Amplitudes,
    discretization: Discretization,
    field: EddyField,
    notes: tuple[str, ...] = (),
) -> Solution:
    """`linked` is the complex inductance matrix, which is finite even for loops."""
    omega = 2 * math.pi * (system.frequency or 0.0)
    (inductance, resistance), (inductance_error, resistance_error) = goal.value, goal.error
    impedance = resistance.astype(complex)
    impedance.imag = omega * inductance if omega else 0.0
    linkage, energy = _linkage_and_energy(system, goal, linked, field.estimator)
    return Solution(
        parts=system,
        rtol=rtol,
        converged=goal.meets(rtol),
        discretization=discretization,
        inductance=inductance,
        inductance_error=inductance_error,
        is_bound=np.zeros(inductance.shape, dtype=bool),
        energy=float(energy.value),
        energy_error=float(energy.error),
        discrete_field=field,
        notes=notes,
        frequency=system.frequency,
        known_flux_linkage=linkage,
        known_impedance=Estimate(impedance, np.hypot(resistance_error, omega * inductance_error)),
        known_resistance_error=resistance_error,
    )


def _linkage_and_energy(
    system: System, goal: Goal, linked: Amplitudes, estimator: Estimator
) -> tuple[Estimate, Estimate]:
    """Each part's flux linkage λ, and the mean energy Re(Ī·λ)/4."""
    omega = 2 * math.pi * (system.frequency or 0.0)
    currents = np.array([part.phasor for part in system])
    if system.parallel:
        currents = estimator.answer.currents
    error = np.hypot(goal.error[0], goal.error[1] / omega if omega else 0.0) @ abs(currents)
    energy_error = abs(currents) @ goal.error[0] @ abs(currents) / 4
    if system.parallel:  # the shares of the current have errors too
        error = error + estimator.measure(lambda each: each.linkage).error
        energy_error += estimator.measure(lambda each: np.array(each.energy)).error
    linkage, infinite = linked @ currents, np.isinf(goal.value[0][:, currents != 0]).any(axis=1)
    energy = math.inf if infinite[currents != 0].any() else (currents.conj() @ linkage).real / 4
    linkage = np.where(infinite, np.inf, linkage)
    return Estimate(linkage, error), Estimate(np.array(energy), np.array(energy_error))
