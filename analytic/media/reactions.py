"""The change in inductances, forces and fields that the bodies cause, compared with air."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from analytic import air_fields
from analytic.coupling import couple
from analytic.kernels.rows import AXIAL, MUTUAL, RADIAL_A, Array, Indices
from analytic.media.medium import AirSources, Medium, SourceModes
from analytic.media.spectrum import Octave, Values, products, summed
from coils import MU0

# The share of an image's value by which the formulas in air may miss it.
_IMAGE_ERRORS = {MUTUAL: 1e-12, AXIAL: 1e-11, RADIAL_A: 1e-11}
_POINTS = 48


class Reaction:
    """Each array has a row for every part of the system, and comes with an estimate of its error.

    At a frequency the inductance and the fields are complex, and forces and losses are means over
    time. A value is NaN where its series does not converge, as for a loop on a surface.
    """

    def __init__(self, medium: Medium) -> None:
        self._medium, self.method = medium, medium.method
        self._sources = np.flatnonzero(medium.is_source)
        self._mean = 1.0 if medium.frequency is None else 0.5

    @property
    def inductance(self) -> Values:
        return self._inductance[0]

    @property
    def inductance_error(self) -> Array:
        return abs(self._inductance[1])

    @property
    def dissipation_error(self) -> Array:
        """Of the inductance's imaginary part alone, which may be much the smaller."""
        return self._inductance[1].imag

    @property
    def axial_forces(self) -> Array:
        return self._axial[0]

    @property
    def axial_force_errors(self) -> Array:
        return self._axial[1]

    @property
    def radial_forces(self) -> Array:
        """On the currents of the sources. The squeeze on induced currents is not computed: NaN."""
        return self._radial[0]

    @property
    def radial_force_errors(self) -> Array:
        return self._radial[1]

    @property
    def losses(self) -> Array:
        return self._losses[0]

    @property
    def loss_errors(self) -> Array:
        return self._losses[1]

    @cached_property
    def core_losses(self) -> Array:
        """(2, parts): the share of `losses` that a loss tangent causes, and its error."""
        materials = [part.material for part in self._medium.system]
        tangents = np.array([each.loss_tangent for each in materials])
        conducts = np.array([bool(each.conductivity) for each in materials])
        core = np.where(conducts, 0.0, self._losses)
        if (mixed := conducts & (tangents > 0)).any():
            core[:, mixed] = (tangents * self._powers(np.real))[:, mixed]
        return core

    def fields(self, r: Array, z: Array) -> Values:
        """(3, points): A, Br and Bz at the points of two flat arrays. On a surface, the mean of
        the two sides."""
        first, second = self._medium.regions(r, z)
        total = np.zeros((3, len(r)), complex)
        for region in np.union1d(first, second):
            shares = ((first == region) * 1.0 + (second == region)) / 2
            chosen = np.flatnonzero(shares)
            total[:, chosen] += shares[chosen] * self._fields_in(region, r[chosen], z[chosen])
        return total.real if self._medium.frequency is None else total

    @cached_property
    def _inductance(self) -> tuple[Values, Values]:
        value, error = self._pairs(MUTUAL)
        is_loop = [not (part.width or part.height) for part in self._medium.sources]
        # A loop's own inductance is infinite in air, whatever is added to it.
        diverges = np.diag(is_loop) & ~np.isfinite(value.real)
        value.real[diverges] = error.real[diverges] = 0.0
        count, rows = len(self._medium.system), np.ix_(self._sources, self._sources)
        matrix, errors = np.zeros((2, count, count), complex)
        matrix[rows], errors[rows] = (value + value.T) / 2, (error + error.T) / 2
        return matrix.real if self._medium.frequency is None else matrix, errors

    @cached_property
    def _axial(self) -> Array:
        medium = self._medium
        forces = self._on_sources(AXIAL)
        value, error = self._over_bodies(lambda modes: modes.pulls)
        for rows, air, pairs in self._air_pairs(AXIAL):
            pulls = self._at_currents(pairs, rows, air.owners).sum(axis=0)
            for body in np.unique(air.bodies[air.bodies >= 0]):
                value[body] -= pulls[air.bodies == body].sum()
                error[body] += _IMAGE_ERRORS[AXIAL] * abs(pulls[air.bodies == body]).sum()
        forces[:, medium.is_body] = self._mean * value, self._mean * error
        return forces

    @cached_property
    def _radial(self) -> Array:
        forces = self._on_sources(RADIAL_A)
        forces[:, [bool(self._medium.eddy_factor(part)) for part in self._medium.system]] = np.nan
        return forces

    @cached_property
    def _losses(self) -> Array:
        return self._powers(np.imag)

    def _powers(self, side: Callable[[Values], Array]) -> Array:
        medium = self._medium
        powers = np.zeros((2, len(medium.system)))
        if medium.frequency:
            found = self._over_bodies(lambda modes: side(modes.powers))
            powers[:, medium.is_body] = medium.angular_frequency / 2 * np.array(found)
        return powers

    def _summed(self, terms: Callable[[SourceModes], Array]) -> tuple[Values, Values]:
        medium = self._medium
        return summed(
            medium.octaves(), lambda octave: np.sum([*map(terms, medium.modes(octave))], 0)
        )

    def _over_bodies(self, rows: Callable[[SourceModes], Array]) -> tuple[Array, Array]:
        def terms(modes: SourceModes) -> Array:
            values, sizes = rows(modes)
            return products(np.ones((1, values.shape[-1])), values, modes.weights, sizes)

        value, error = self._summed(terms)
        return value[0].real, error[0].real

    def _pairs(self, column: int) -> tuple[Values, Values]:
        """(sources, sources): the flux that j adds in i, or its derivative by i's z or r."""
        homes = self._medium.homes

        def terms(modes: SourceModes) -> Array:
            sums = np.zeros((3, 2, len(homes), len(homes)))
            for home in np.unique(homes):
                for moments, amplitudes, sizes in zip(
                    modes.moments[column], modes.amplitudes[home], modes.sizes[home], strict=True
                ):
                    rows = homes == home
                    sums[:, :, rows] += products(moments[rows], amplitudes, modes.weights, sizes)
            return sums

        value, error = self._summed(terms)
        for rows, air, pairs in self._air_pairs(column):
            np.add.at(value, np.ix_(rows, air.owners), pairs)
            sizes = abs(pairs.real) + 1j * abs(pairs.imag)
            np.add.at(error, np.ix_(rows, air.owners), _IMAGE_ERRORS[column] * sizes)
        return value, error

    def _air_pairs(self, column: int) -> Iterator[tuple[Indices, AirSources, Array]]:
        """For each region, its sources, the parts in air that it needs, and their interactions."""
        medium = self._medium
        for home in np.unique(medium.homes):
            rows, air = np.flatnonzero(medium.homes == home), medium.air_sources(home)
            if air.parts:
                first, second = np.indices((len(rows), len(air.parts))).reshape(2, -1)
                parts = [*(medium.sources[k] for k in rows), *air.parts]
                pairs = couple(parts, first, second + len(rows), column)[:, column]
                yield rows, air, _scaled(pairs.reshape(len(rows), -1), air.factors)

    def _at_currents(self, pairs: Values, rows: Indices, columns: Indices) -> Array:
        currents = np.outer(self._medium.currents[rows].conj(), self._medium.currents[columns])
        return (np.where(currents == 0, 0, pairs) * currents).real

    def _on_sources(self, column: int) -> Array:
        value, error = self._pairs(column)
        every, sizes = np.arange(len(value)), abs(self._medium.currents)
        forces = np.zeros((2, len(self._medium.system)))
        forces[0, self._sources] = self._at_currents(value, every, every).sum(axis=1)
        live = np.outer(sizes, sizes)
        forces[1, self._sources] = (np.where(live == 0, 0, abs(error)) * live).sum(axis=1)
        return self._mean * forces

    def _fields_in(self, region: int, r: Array, z: Array) -> Values:
        medium = self._medium
        known: dict[tuple[float, float], list[tuple[Array, Values]]] = {}

        def amplitudes(octave: Octave) -> list[tuple[Array, Values]]:
            key = len(octave.nodes), octave.weights.sum()
            # On a shortened axis the sources' places depend on the points, so nothing is reused.
            if key not in known or np.isfinite(octave.reach):
                known[key] = [
                    (each.weights, medium.currents @ [each.amplitudes[region], each.sizes[region]])
                    for each in medium.modes(octave)
                ]
            return known[key]

        def terms(octave: Octave, points: Indices) -> Array:
            sums = np.zeros((3, 2, 3, len(points)))
            shapes = medium.shapes(region, octave, r[points], z[points])
            for (weights, (amplitude, size)), shape in zip(amplitudes(octave), shapes, strict=True):
                values = np.einsum("cspm,sm->cpm", shape, amplitude) @ weights.T
                sums[:2] += np.moveaxis(np.array([values.real, values.imag]), -1, 0)
                sums[2] += np.einsum("cspm,sm->cp", abs(shape), abs(size) * weights[0])
            return sums

        fields = np.empty((3, len(r)), complex)
        for points in _batches(medium, r, z):
            octaves = medium.octaves(r[points], z[points])
            fields[:, points] = summed(octaves, partial(terms, points=points))[0]
        air = medium.air_sources(region)
        currents = air.factors * medium.currents[air.owners]
        for unit, share in ((1, currents.real), (1j, currents.imag)):
            if share.any():
                fields[0] += unit * air_fields.potential(air.parts, share, r, z)
                fields[1:] += unit * MU0 * air_fields.field(air.parts, share, r, z)
        return fields


def _scaled(pairs: Array, factors: Values) -> Values:
    """Part by part, since a loop's infinity times a complex factor would be NaN in both."""
    if not np.iscomplexobj(factors):
        return pairs * factors
    scaled = (pairs * factors.real).astype(complex)
    scaled.imag = np.where(factors.imag == 0, 0.0, pairs) * factors.imag
    return scaled


def _batches(medium: Medium, r: Array, z: Array) -> Iterator[Indices]:
    """Of points that are about as far away. A far one needs finer steps of the wavenumber, which
    would use up the modes before the series at a near one has settled."""
    size = max(max(part.r_outer, part.height) for part in medium.sources)
    distances = np.hypot(r, z - medium.sources[0].z_min)
    shells = np.log2(np.maximum(distances / size, 1)).astype(int)
    for shell in np.unique(shells):
        points = np.flatnonzero(shells == shell)
        yield from np.array_split(points[np.argsort(distances[points])], -(-len(points) // _POINTS))
