"""A faster way to the impedances, losses and forces of rectangular windings beside conductors.

It gives up on whatever it cannot bring to the tolerance, which then goes to the triangles. So do
fields, when they are asked for.
"""

import math
from functools import partial

import numpy as np

from coils import MU0, Coil, Part, System
from fem.grid.design import edge_cores, graded_towards, order_and_ratio
from fem.grid.windings import Windings
from fem.harmonic.impedance import LEAST_ERROR, summed_products
from fem.harmonic.layered import FilledCells, LayeredField, LayeredProblem
from fem.harmonic.layered_field import GriddedSystem, LayeredEddyField, driving_currents
from fem.harmonic.layered_values import DrivenLayers
from fem.harmonic.solver import OnFirstUse, check, solution_of
from fem.interface import Amplitudes, Array, Discretization
from fem.part_values import steady_resistance
from fem.solution import Solution
from fem.threads import one_blas_thread
from fem.triangles.design import STEP, reach_for
from fem.triangles.goal import Goal
from fem.triangles.matter import ratio as share_of
from fem.triangles.solver import DEFAULT_RTOL
from meshes.grid import Grid, GridAxis
from meshes.triangles.mesh import extent
from meshes.triangles.skin import skin_depth

# A conductor's section over the square of its skin depth. The iteration's steps grow as its root.
_STRONGEST = 50
# Beyond these, the dense radial modes or the fields of all coils cost more than triangles do.
_MOST_RADIAL_UNKNOWNS, _MOST_COEFFICIENTS = 700, 4_000_000
_ATTEMPTS = 3
# What the iteration may leave, as a share of the tolerance. A force feels it to first order.
_ITERATION_SHARE = 1e-4
# A more distant boundary costs digits in the radial modes, so it serves no less than this × rtol.
_FARTHEST = 0.3
# The grid's rules are made for bounds; an estimate mostly comes out this many times lower.
_ESTIMATE_BELOW_BOUND = 3


def _suits(system: System) -> bool:
    if system.enclosure or system.parallel or not system.is_linear:
        return False
    if any(p.source.is_current and p.material.is_magnetic_at(system.frequency) for p in system):
        return False
    known = (_is_thick_winding(p) or _is_plate(p) or _is_weak_ring(p, system) for p in system)
    return all(known) and any(map(_is_thick_winding, system))


def _is_thick_winding(part: Part) -> bool:
    is_wound = part.source.distribution == "uniform"
    return is_wound and part.is_rectangle and part.width > 0 and part.height > 0


def _is_plate(part: Part) -> bool:
    return part.source.distribution == "none" and part.r_inner == 0 and math.isinf(part.width)


def _is_weak_ring(part: Part, system: System) -> bool:
    if part.source.distribution != "none" or part.is_endless or part.material.is_magnetic:
        return False
    depth = skin_depth(part, system.frequency or 0.0)
    return part.is_rectangle and part.width * part.height <= _STRONGEST * depth**2


@one_blas_thread()
def on_grid(system: System, rtol: float | None, max_dofs: int | None) -> Solution | None:
    """The solution, unless the system does not suit the grid or `rtol` is out of its reach."""
    if not _suits(system):
        return None
    rtol = rtol or DEFAULT_RTOL
    tolerance = _ESTIMATE_BELOW_BOUND * rtol
    for _ in range(_ATTEMPTS):
        if not (layout := _affordable_layout(system, max_dofs, 0.0, tolerance)):
            break
        goal, linked, fields = _measured(system, layout.problem, layout.unit)
        if goal.meets(rtol):
            check(system, None)
            grid = layout.problem.grid
            boundary = layout.unit * min(grid.radial.widths.sum(), grid.axial.widths.sum() / 2)
            mesh = Discretization("grid", grid.order, grid.cells, grid.dofs, float(boundary))
            accuracy, noise = (share_of(x, goal.scale, 0).max() for x in (goal.error, goal.floor))
            design, triangles = (
                partial(_affordable_layout, system, max_dofs, _FARTHEST * min(rtol, tolerance)),
                OnFirstUse(system, rtol, max_dofs),
            )
            field = LayeredEddyField(triangles, system, layout, fields, accuracy, noise, design)
            return solution_of(system, rtol, goal, linked, mesh, field)
        if not (goal.floor <= rtol / 2 * goal.scale).all():
            break
        tolerance /= 5 * goal.excess(rtol).max()
    return None


def _affordable_layout(
    system: System, max_dofs: int | None, cut_off: float, tolerance: float
) -> GriddedSystem | None:
    layout = _layout(system, min(tolerance, 0.1), cut_off)
    grid = layout.problem.grid
    too_large = grid.dofs * len(layout.problem.coils) > _MOST_COEFFICIENTS
    too_wide = grid.order * len(grid.radial.widths) > _MOST_RADIAL_UNKNOWNS
    return None if too_large or too_wide or grid.dofs > (max_dofs or math.inf) else layout


def _layout(system: System, tolerance: float, cut_off: float) -> GriddedSystem:
    """On the grid that should reach `tolerance`, with a boundary for no less than `cut_off`."""
    frequency = system.frequency or 0.0
    plates = [part for part in system if _is_plate(part)]
    finite = [part for part in system if not _is_plate(part)]
    # The corners of a conductor are as singular as those of a winding of its shape.
    shapes = Windings.of([Coil(p.r_inner, p.r_outer, p.z_min, p.z_max) for p in finite])
    unit, (order, ratio) = shapes.unit, order_and_ratio(tolerance, None)
    depths = np.array([skin_depth(part, frequency) for part in finite + plates]) / unit
    cores = np.minimum(edge_cores(shapes, tolerance, order, ratio), depths[: len(finite)])
    faces = np.array([(part.z_min, part.z_max) for part in finite + plates]) / unit
    margin = reach_for(system, max(tolerance, cut_off)) * extent(system)[1] / unit
    radial = graded_towards(shapes.r, cores, 0.0, ratio, margin)
    axial = graded_towards(faces, np.append(cores, depths[len(finite) :]), -np.inf, ratio, margin)

    def cells(axis: GridAxis, start: float, end: float) -> slice:
        return slice(*axis.line_nodes[axis.lines.searchsorted([start / unit, end / unit])].tolist())

    def block(part: Part) -> FilledCells:
        value = 2 * math.pi * frequency * MU0 * part.material.conductivity
        if _is_thick_winding(part):
            value = part.turns / (part.width * part.height)
        across = cells(radial, part.r_inner, part.r_outer)
        return FilledCells(across, cells(axial, part.z_min, part.z_max), value * unit**2)

    reluctivity, kappa = np.ones(len(axial.widths), complex), np.zeros(len(axial.widths))
    blocks, coils, rings = [block(part) for part in system], [], []
    for part, filled in zip(system, blocks, strict=True):
        if _is_plate(part):
            reluctivity[filled.axial] = 1 / part.material.permeability_at(frequency)
            kappa[filled.axial] = filled.value
        elif _is_thick_winding(part):
            coils.append(filled)
        elif part.material.conductivity:
            rings.append(filled)
    grid, settled = Grid(radial, axial, order + STEP), min(1e-8, _ITERATION_SHARE * tolerance)
    problem = LayeredProblem(grid, reluctivity, kappa, coils, rings, settled)
    return GriddedSystem(problem, unit, blocks, tolerance)


def _measured(
    system: System, problem: LayeredProblem, unit: float
) -> tuple[Goal, Amplitudes, tuple[DrivenLayers, DrivenLayers]]:
    """The goal of `impedance.Comparison`, the complex inductances, and both fields."""
    answer = LayeredField(problem, problem.grid.order, held=False)
    coarse = LayeredField(problem, problem.grid.order - STEP, held=True)
    driven = np.flatnonzero([_is_thick_winding(part) for part in system])

    def in_henries(matrices: Amplitudes) -> Amplitudes:
        full = np.zeros((*matrices.shape[:-2], len(system), len(system)), matrices.dtype)
        full[..., driven[:, None], driven] = 2 * math.pi * MU0 * unit * matrices
        return full

    omega = 2 * math.pi * (system.frequency or 0.0)
    linked, units = in_henries((answer.linked + answer.linked.T) / 2), np.array([[[1]], [[omega]]])
    steady = np.diag([steady_resistance(part) for part in system])
    value = np.array([linked.real, steady - omega * linked.imag])
    scale = _geometric_means(np.einsum("kii->ki", value))
    norms = answer.norms(answer.less(coarse))
    reducible = units * in_henries(np.array([summed_products(norms, kind) for kind in (0, 1)]))
    floor = units * in_henries(_geometric_means(answer.noise())) + LEAST_ERROR * scale
    if not (answer.is_settled and coarse.is_settled):
        floor += np.inf
    first, second = (DrivenLayers.of(each, driving_currents(system)) for each in (answer, coarse))
    return Goal(value, reducible, floor, scale, np.zeros_like), linked, (first, second)


def _geometric_means(values: Array) -> Array:
    roots = np.sqrt(abs(values))
    return roots[:, :, None] * roots[:, None]
