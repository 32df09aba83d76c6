"""The forces on all parts on one mesh, with their errors, as goals for refinement."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coils import MU0, System, as_system
from fem.interface import Array
from fem.self_checks import RESOLVED
from fem.triangles.contacts import Contacts
from fem.triangles.force_densities import ForceDensities
from fem.triangles.force_errors import NetForces, PartForce, add_errors, as_goal
from fem.triangles.level import State
from fem.triangles.matter import ratio
from fem.triangles.motions import MeshVelocity, Motion, is_live_loop, is_thick_current
from fem.triangles.singularities import AXIAL, RADIAL, singular_forces
from fem.triangles.tails import TAIL_SAFETY
from fem.triangles.virtual_work import Work
from meshes.triangles.mesh import Mask

# Beside iron a force may vanish by symmetry. It is judged against at least this share of the terms
# that it sums, and against the second once it is known not to vanish.
_LEAST_SCALES = 0.1, 1e-4
# Digits come dearer in saturated iron, so there the scale is at least this share of the largest
# force, and its square of the terms.
_LEAST_SATURATED = 0.1
_ROUNDING = 2e-14
# A share of the most ampere-turns in any part.
_WEAK = 0.03
# Pairs of fields that are evaluated at once.
_PAIRS = 8


def forces(
    state: State,
    axis: int,
    contacts: Contacts,
    *,
    lorentz: bool = False,
    bounded: float = 0.0,
    sharp: dict[int, float] | None = None,
) -> NetForces:
    """By virtual work, or with `lorentz` by the integral of J × B over each part.

    `bounded` is as in `as_goal`, and `sharp` as in `ForceDensities`.
    """
    problem, densities = state.problem, _densities(state, sharp)
    work_of = _works(densities)
    acting, singular = acting_pairs(as_system(problem.parts), axis)
    found, strengths = [], np.array([abs(part.turns * part.current) for part in problem.parts])
    undefined = contacts.undefined(axis)
    for index, part in enumerate(problem.parts):
        if part.source.is_applied:  # its currents only stand for it
            found.append(PartForce(np.zeros(len(problem.parts))))
            continue
        is_permeable = part.material.is_magnetic
        pulled = is_permeable and axis == AXIAL and not lorentz
        # A thick winding's own faces bound its force best where the stress would need 1/r.
        # In a saturated field they also keep a weak one clear of the errors of the strong.
        has_hoop_bound = axis == RADIAL and problem.is_exact and state.is_linear
        is_weak = not state.is_linear and strengths[index] < _WEAK * strengths.max()
        at_rest = lorentz or (is_permeable and not pulled)
        at_rest |= is_thick_current(part) and (has_hoop_bound or is_weak)
        motion = Motion((index,), axis, carries_mesh=not at_rest)
        force = PartForce(np.zeros(len(problem.parts)))
        # J × B leaves out a magnet's own permeability, and cannot tell a loop from its image.
        eludes = is_permeable and not (pulled or part.source.is_current)
        eludes |= lorentz and axis == AXIAL and is_live_loop(part) and not problem.is_in_air
        is_undefined = undefined[index] and not (lorentz and is_permeable)
        if is_undefined or (eludes and part.current):
            force.value = force.by_strength = np.nan
        elif pulled or (part.current and not state.is_linear):
            force = _in_whole_field(state, work_of(motion))
            if pulled:
                force.mind_corners(contacts.slowness([index], densities.extrapolated))
        elif acting[index].any():
            work = mutual = work_of(replace(motion, drags_loops=True))
            if axis == AXIAL and index in contacts.pressed:
                mutual = work_of(replace(motion, carries_mesh=False))
            force = _by_pairs(state, work, mutual, index, acting[index])
        if axis == RADIAL and part.current:
            hoop = state.level.own_inductances[index] * part.current**2 / (2 * part.r_outer)
            force.scale = max(abs(force.value), hoop if problem.is_in_air else force.scale)
            force.is_bound &= at_rest
        with np.errstate(invalid="ignore"):  # opposite infinite forces leave the sum undefined
            force.pairs += singular[index]
            force.value += singular[index].sum()
            force.by_strength += singular[index].sum()
        found.append(force)
    if not state.is_linear:
        largest = max((abs(f.value) for f in found if np.isfinite(f.value)), default=0)
        for force in found:
            force.scale = max(force.scale, _LEAST_SATURATED * largest)
    return as_goal(state, found, bounded)


def group_force(
    state: State, moved: tuple[int, ...], contacts: Contacts, sharp: dict[int, float] | None
) -> NetForces:
    """(1,): the axial force on parts that move as one. Their pulls on each other never enter."""
    densities = _densities(state, sharp)
    force = _in_whole_field(state, _works(densities)(Motion(moved, AXIAL)))
    force.mind_corners(contacts.slowness(moved, densities.extrapolated))
    return as_goal(state, [force])


def _densities(state: State, sharp: dict[int, float] | None = None) -> ForceDensities:
    problem = state.problem
    sources = {k: problem.sources[k] for k in np.flatnonzero(problem.currents).tolist()}
    return ForceDensities(problem.space, problem.matter, sources, sharp)


def _works(densities: ForceDensities) -> Callable[[Motion], Work]:
    velocity = MeshVelocity(densities.space.mesh)
    return lambda motion: Work(densities, motion, velocity.speeds(motion))


def compression(state: State) -> NetForces:
    """−∂W/∂(height) of each part's own energy, which is defined in air alone."""
    problem, work_of, found = state.problem, _works(_densities(state)), []
    for index, part in enumerate(problem.parts):
        force = PartForce(np.zeros(len(problem.parts)), is_bound=False)
        if not problem.is_in_air:
            force.value = np.nan
        elif part.source.is_applied:
            force.value = 0.0
        elif part.current and part.height:
            squeeze = _squeeze(part.z_min, part.z_max)
            work = work_of(Motion((index,), AXIAL, squeeze, drags_loops=True))
            force = _by_pairs(state, work, work, index, np.arange(len(problem.parts)) == index)
        elif part.current and part.width:
            # Across a thin layer Br is linear by Ampère's law, which gives the pressure μ0·K²/12.
            radii = (part.r_inner + part.r_outer) / part.width
            if part.source.falls_with_radius:
                radii = 2 / np.log1p(part.width / part.r_inner)
            force.value = np.pi * MU0 * (part.turns * part.current) ** 2 * radii / 12
            force.floor = _ROUNDING * force.value
        elif part.current:
            force.value = np.inf
        force.scale = abs(force.value)
        found.append(force)
    return as_goal(state, found)


def _squeeze(bottom: float, top: float) -> Callable[[Array], Array]:
    return lambda z: (((bottom + top) / 2 - z) / (top - bottom)).clip(-0.5, 0.5)


def _in_whole_field(state: State, work: Work) -> PartForce:
    value, gross = map(float, work(state.field))
    force = PartForce(np.full(len(state.problem.parts), np.nan), value)
    force.by_strength = float(work(state.field, by_strength=True)[0])
    force.floor = _ROUNDING * gross + TAIL_SAFETY * work.tail_differences(state.field)
    add_errors(force, state, work, [(state.field, state.field)])
    force.scale = max(abs(value), _least_scale(force, gross))
    if not state.is_linear:
        force.scale = max(force.scale, _LEAST_SATURATED**2 * gross)
    return force


def _by_pairs(state: State, work: Work, mutual: Work, moved: int, sources: Mask) -> PartForce:
    """In linear media, the `work` in a part's own field and the `mutual` work with each other one.

    Those fields alone do none, so they are left out with their errors, which may be far larger than
    the force.
    """
    level, currents = state.level, state.problem.currents
    unit, force = np.eye(len(currents)), PartForce(np.zeros(len(currents)))
    own, gross = level.field(unit[moved] * currents), 0.0
    others = np.flatnonzero(sources & (unit[moved] == 0))
    # A winding that lies on a flux-tight wall has no field at all.
    least = [
        1e-6 * MU0 * p.r_outer * p.turns**2 if p.outlines and p.turns else 0
        for p in state.problem.parts
    ]
    norms = np.sqrt(np.maximum(level.own_inductances, least))
    for chunk in np.array_split(others, -(-len(others) // _PAIRS)) if len(others) else ():
        # (a + b)² − (a − b)² = 4ab loses no digits if the two fields are equally strong.
        alike = ratio(abs(currents[moved]) * norms[moved], norms[chunk], 1)
        mixed = level.field(own.currents + np.multiply.outer([1, -1], alike[:, None] * unit[chunk]))
        (plus, minus), sizes = mutual(mixed)
        weights = currents[chunk] / (2 * alike)
        force.pairs[chunk] = (plus - minus) * weights
        force.by_strength += np.subtract(*mutual(mixed, by_strength=True)[0]) @ weights
        force.floor += _ROUNDING * sizes.sum(axis=0) @ abs(weights)
    products = []
    if len(others):
        rest = level.field(unit[others].sum(axis=0) * currents)
        products = [(own, rest), (rest, own)]
    if sources[moved]:
        force.pairs[moved], gross = map(float, work(own))
        force.by_strength += float(work(own, by_strength=True)[0])
        force.floor += _ROUNDING * gross
        if work is mutual:  # then one adjoint field serves two products
            products.append((own, own))
        else:
            add_errors(force, state, work, [(own, own)])
    if products:
        add_errors(force, state, mutual, products)
    force.value, force.scale = force.pairs.sum(), abs(force.pairs).sum()
    if not state.problem.is_in_air:
        force.scale = max(force.scale, _least_scale(force, gross))
    return force


def _least_scale(force: PartForce, gross: float) -> float:
    return (
        gross * _LEAST_SCALES[int(abs(force.value) > RESOLVED * (force.likely.sum() + force.floor))]
    )


def acting_pairs(parts: System, axis: int) -> tuple[Mask, Array]:
    """Each (n, n): the pairs whose force has to be computed, and the singular forces."""
    live = np.array([part.current != 0 for part in parts])
    singular = singular_forces(parts, axis)
    acting = np.isfinite(singular) & live & live[:, None]
    if axis == AXIAL and parts.is_in_air:
        # Nothing pushes along z between parts with one plane of symmetry, nor on itself.
        even = live & [part.has_mirror_plane for part in parts]
        ends = np.array([(part.z_min, part.z_max) for part in parts])
        ends[~even] = 0
        middles, blur = ends.mean(axis=1), 2 * np.spacing(abs(ends).max(axis=1))
        acting &= ~(
            even & even[:, None] & (abs(middles - middles[:, None]) <= blur + blur[:, None])
        )
        np.fill_diagonal(acting, False)
        uniform = np.array([part.source.is_applied for part in parts])
        acting &= ~(uniform | uniform[:, None])
    return acting, singular
