"""The fields at a frequency on one tensor grid, where matter is layered along z.

With u = r·Aφ/μ0, κ = ωμ0σ and the relative reluctivity ν, the weak form is

    ∫∫ (ν ∇u·∇v + jκ u v) / r  dr dz = ∫∫ J v  dr dz.

If ν and κ depend on z alone, the radial modes, ∫ R′R′/r = 1 and ∫ RR/r = θ, do not couple. Each
leaves ∫ (ν + jθκ) u v + θν u′v′ dz, which a ladder solves. Conductors of finite width do couple the
modes, and are added by iteration.

A field is an array (axial cells, functions of a cell, parts, radial modes). The functions are the
two end hats and then the bubbles. Each cell holds its own copy of its end values.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from fem.grid.ladder import LadderNetwork
from fem.grid.ports import Complex, Ports, real_product
from fem.harmonic.layered_elements import RadialAxis, raising, unit_cell
from fem.interface import Amplitudes, Array
from meshes.grid import Grid

_MOST_STEPS = 200


@dataclass(frozen=True)
class FilledCells:
    """The cells of a rectangle, with its current density or its κ."""

    radial: slice
    axial: slice
    value: float


@dataclass(frozen=True, eq=False)
class LayeredProblem:
    grid: Grid
    reluctivity: Complex  # of each axial cell
    kappa: Array  # of each axial cell
    coils: list[FilledCells]
    conductors: list[FilledCells]
    settled: float = 1e-8  # the iteration ends when its residual's norm has fallen by this factor

    @cached_property
    def radial(self) -> RadialAxis:
        return RadialAxis(self.grid.radial, self.grid.order)


class LayeredField:
    """The field of each coil at an `order` up to the grid's. On the far boundary u is `held` at
    zero, or else the tangential H is. With `currents`, there is one field for all coils."""

    def __init__(
        self, problem: LayeredProblem, order: int, *, held: bool, currents: Amplitudes | None = None
    ) -> None:
        self.problem, self.order, radial = problem, order, problem.radial
        place = np.arange(radial.size - held) % radial.order
        self.kept = np.flatnonzero((place < order - 1) | (place == radial.order - 1))
        block = np.ix_(self.kept, self.kept)
        # The stiffness is the matrix to factorise, as grading leaves it well conditioned.
        theta, self.modes = eigh(radial.mass()[block], radial.stiffness[block], check_finite=False)
        self.theta = theta.clip(min=0)
        self._couplings = [self._coupling(conductor) for conductor in problem.conductors]
        self._factorise(held)

        widths, integrals = problem.grid.axial.widths, unit_cell(order)[2]
        loads = np.zeros((len(widths), order + 1, len(problem.coils), len(theta)), complex)
        for part, coil in enumerate(problem.coils):
            across = coil.value * radial.load(coil.radial)[self.kept] @ self.modes
            loads[coil.axial, :, part] = np.outer(widths[coil.axial], integrals)[..., None] * across
        if currents is not None:
            loads = np.einsum("cfpm,p->cfm", loads, currents)[:, :, None]
        self.is_settled = True
        self.u = self._solved(loads)
        if problem.conductors:
            self.u = self._solved(loads + self._induced_loads(self.u))
        # ∫∫ J·u, for each coil in the field of each.
        self.linked = np.array(
            [
                np.einsum("cfm,cfpm->p", loads[coil.axial, :, part], self.u[coil.axial])
                for part, coil in enumerate(problem.coils if currents is None else ())
            ]
        )

    def _coupling(self, conductor: FilledCells) -> Array:
        """(modes, modes): ∫ κ R R/r across a conductor."""
        mass = self.problem.radial.mass(conductor.radial)[np.ix_(self.kept, self.kept)]
        inside = np.flatnonzero(mass.diagonal())
        modes = self.modes[inside]
        return np.asarray(modes.T @ (conductor.value * mass[np.ix_(inside, inside)] @ modes))

    def _factorise(self, held: bool) -> None:
        """Eliminate the bubbles, which leaves each cell a two-port for each mode."""
        problem, (stiffness, mass, _) = self.problem, unit_cell(self.order)
        widths, nu = problem.grid.axial.widths[:, None], problem.reluctivity[:, None]
        of_mass = (widths * (nu + 1j * problem.kappa[:, None] * self.theta))[:, None]
        of_stiffness = (nu * self.theta / widths)[:, None]
        compliance = 1 / (of_mass + of_stiffness * stiffness.diagonal()[2:, None])
        self._overlap, passed = mass[:2, 2:], of_mass * compliance
        self._compliance, self._passed = compliance[:, :, None], passed[:, :, None]
        left, right = self._overlap
        products = np.array([-left * right, left * (left + right), right * (left + right)])
        own = np.array([-mass[0, 1], *mass[:2, :2].sum(axis=1)])[:, None]
        table = of_mass * (own - real_product(products, passed))
        table[:, :1] += of_stiffness
        self._ladder = LadderNetwork(Ports(table, 0), (held, held))

    def _solved(self, loads: Complex, first: int = 0) -> Complex:
        """The field in the layers alone, in the cells from `first` on that `loads` covers."""
        ladder, last = self._ladder, first + len(loads)
        passed, bubbles = self._passed[first:last], loads[:, 2:]
        ends = loads[:, :2] - _times(self._overlap, passed * bubbles)
        nodes = np.zeros((len(ladder.compliance), *loads.shape[2:]), complex)
        nodes[first:last] = ends[:, 0]
        nodes[first + 1 : last + 1] += ends[:, 1]
        nodes = ladder.substitute(nodes, first)
        u = np.empty_like(loads)
        u[:, 0], u[:, 1] = nodes[first:last], nodes[first + 1 : last + 1]
        u[:, 2:] = self._compliance[first:last] * bubbles - passed * _times(
            self._overlap.T, u[:, :2]
        )
        return u

    def _in_conductors(self, u: Complex, first: int = 0) -> list[tuple[slice, Complex]]:
        """For each conductor: its cells among those of `u`, and the load κ·u/r there."""
        found, mass = [], unit_cell(self.order)[1]
        for conductor, coupling in zip(self.problem.conductors, self._couplings, strict=True):
            cells = slice(conductor.axial.start - first, conductor.axial.stop - first)
            widths = self.problem.grid.axial.widths[conductor.axial, None, None, None]
            along = widths * _times(mass, u[cells])
            found.append((cells, times_real(along, coupling)))
        return found

    def _induced_loads(self, applied: Complex) -> Complex:
        """The currents in the conductors, by conjugate gradients for a complex symmetric matrix.

        The layers' own solve is the preconditioner. Every residual then lies in the conductors, so
        only the cells from the lowest of them to the highest take part.
        """
        first = min(conductor.axial.start for conductor in self.problem.conductors)
        last = max(conductor.axial.stop for conductor in self.problem.conductors)

        def induced(u: Complex) -> Complex:
            load = np.zeros_like(u)
            for cells, each in self._in_conductors(u, first):
                load[cells] += 1j * each
            return load

        total, residual = np.zeros_like(applied), -induced(applied[first:last])
        direction, its_load = np.zeros((2, *residual.shape), complex)
        previous, aim = np.ones(1, complex), None
        for _ in range(_MOST_STEPS):
            response = self._solved(residual, first)
            energy = abs(_dots(residual.conj(), response))
            aim = self.problem.settled**2 * energy if aim is None else aim
            if (energy <= aim).all():
                break
            product = _dots(residual, response)
            carried, previous = _ratio(product, previous), product
            direction, its_load = response + carried * direction, residual + carried * its_load
            change = its_load + induced(direction)
            step = _ratio(product, _dots(direction, change))
            total[first:last] += step * its_load
            residual = residual - step * change
        else:
            self.is_settled = False
        return total

    def less(self, coarser: "LayeredField") -> Complex:
        """This field less one of a lower order that is held on the boundary."""
        stiffness = self.problem.radial.stiffness[np.ix_(coarser.kept, self.kept)]
        to_modes = coarser.modes.T @ stiffness @ self.modes
        return self.u - _times(raising(coarser.order, self.order), times_real(coarser.u, to_modes))

    def norms(self, u: Complex) -> Array:
        """(2 terms of the form, real and imaginary part, parts, pieces). A piece is one mode in
        one axial cell, or a whole conductor."""
        problem, widths = self.problem, self.problem.grid.axial.widths[:, None]
        slopes, values = (_squares(u, _times(each, u)) for each in unit_cell(self.order)[:2])
        nu, kappa = problem.reluctivity[:, None], problem.kappa[:, None]
        magnetic = widths * values + self.theta / widths * slopes
        lossy = nu.imag * magnetic + kappa * self.theta * widths * values
        layers = np.array([nu.real * magnetic, lossy])
        squares = np.zeros((2, 2, u.shape[2], layers[0, 0, 0].size + len(problem.conductors)))
        squares[..., : layers[0, 0, 0].size] = layers.reshape(*squares.shape[:3], -1)
        for k, (cells, load) in enumerate(self._in_conductors(u), 1):
            squares[1, ..., -k] = _squares(u[cells], load).sum(axis=(2, 3))
        return np.sqrt(abs(squares))

    def noise(self) -> Array:
        """(real and imaginary part, parts): how much `linked` may have lost with the digits of θ,
        all of which are known only to the rounding of the largest."""
        problem, widths = self.problem, self.problem.grid.axial.widths
        slopes, values = (_squares(self.u, _times(k, self.u)) for k in unit_cell(self.order)[:2])
        real, imaginary = slopes.sum(axis=-1) @ (problem.reluctivity.real / widths)
        in_layers = values.sum(axis=(0, -1)) @ (problem.kappa * widths)
        in_layers += slopes.sum(axis=(0, -1)) @ (problem.reluctivity.imag / widths)
        changes = real + imaginary + in_layers, 2 * np.sqrt(real * imaginary) + in_layers
        return np.finfo(float).eps * self.theta.max() * np.array(changes)


def times_real(u: Complex, matrix: Array) -> Complex:
    """u @ matrix, with half the arithmetic of a complex product."""
    parts = np.stack([u.real, u.imag]).reshape(-1, len(matrix)) @ matrix
    product = np.empty((*u.shape[:-1], matrix.shape[1]), complex)
    product.real, product.imag = parts.reshape(2, *product.shape)
    return product


def _times(matrix: Array, u: Complex) -> Complex:
    """A real matrix times the coefficients in each axial cell."""
    product = real_product(matrix, np.ascontiguousarray(u).reshape(*u.shape[:2], -1))
    return product.reshape(len(u), len(matrix), *u.shape[2:])


def _squares(u: Complex, load: Complex) -> Array:
    """(real and imaginary part, parts, cells, modes): each part of u times that of its `load`."""
    sums = np.einsum("cfpm,cfpm->pcm", u.view(float), load.view(float))
    return np.array([sums[..., 0::2], sums[..., 1::2]])


def _dots(first: Complex, second: Complex) -> Complex:
    """(parts, 1)"""
    return np.einsum("cfpm,cfpm->p", first, second)[:, None]


def _ratio(numerator: Complex, denominator: Complex | Array) -> Complex:
    """Zero for a coil whose iteration has nothing left to do."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator != 0)
