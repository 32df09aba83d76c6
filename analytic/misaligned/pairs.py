"""The mutual inductance, force and torque of two parts about different axes.

The source's field is analytic but on the circles of its corners. Such a circle, of radius a about
the centre c and the axis n, is where the distance from the complex point q = c + j·a·n vanishes.
So the singular angles on a ring of the receiver are the roots of a quadratic, and the mean round
the ring is singular where two of them meet: at r + jz = ±√(qx² + qy²) + j·qz. Every rule is
graded towards these places before anything is evaluated.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np

from analytic.graded import graded_rule, ragged
from analytic.kernels.rows import Array, Indices
from analytic.methods.in_air import Estimated, InAir, Values
from analytic.misaligned.multipoles import far_coupling, radius_of
from analytic.misaligned.rings import Accuracy, Complex, Rings, is_thick, rings_of
from analytic.sections import is_section
from coils import Part, System
from coils.frames import POSE_ROUNDING, Frame, without_pose
from coils.misalignment import carrying
from coils.vectors import cross, dot, length, plus, square_to

Wanted = Literal["inductance", "loads"]

_FINE, _COARSE = Accuracy(31.0, 1e-10), Accuracy(27.0, 1e-8)
# The errors of the fields of a rectangle in air, as shares of an integral's terms and of itself.
_ROUNDING, _BIAS = 1e-14, 2e-13
# Parts this many times their summed radii apart are given by their multipoles.
_FAR = 8.0
# A field is nearly uniform on a receiver this many radii away, so that the terms cancel.
_UNIFORM_BEYOND = 30.0
# Beyond this many even steps round a ring, graded panels need fewer.
_MOST_STEPS = 160
_RINGS_AT_ONCE = 256
# In sizes of the pair: far enough to be infinite, and near enough for rounding.
_ENDLESS = 1e5
# Of the distance from the origin: how far a winding's faces keep from a current sheet on them.
_INSET = 12 * POSE_ROUNDING


def is_better_receiver(a: Part, b: Part) -> bool:
    """Whether to integrate over `a` rather than over `b`: the cheaper, unless its terms cancel."""
    ranks = [(not p.is_rectangle, is_thick(p), p.width + p.height > 0, p.r_outer) for p in (a, b)]
    small, large = (a, b) if ranks[0] <= ranks[1] else (b, a)
    if small.r_outer < large.r_outer:
        offset = plus(small.centre, large.centre, -1)
        r, z = length(cross(offset, large.axis)), dot(offset, large.axis)
        beside = min(abs(r - large.r_outer), abs(r - large.r_inner) if large.r_inner else math.inf)
        if math.hypot(beside, abs(z) - large.height / 2) > _UNIFORM_BEYOND * small.r_outer:
            return large is a
    return small is a


def mutual_in_air(a: Part, b: Part) -> float:
    """The mutual inductance alone, in henries, of two parts in different frames."""
    if not (a.turns and b.turns):
        return 0.0
    source, receiver = (b, a) if is_better_receiver(a, b) else (a, b)
    field = InAir(System([carrying(without_pose(source), 1.0)]), None)
    return MisalignedPair(field, Frame.of(source), receiver).mutual_inductance()


class MisalignedPair:
    """A `receiver` in the field of a coaxial `source`, which lies in a `frame` and carries 1 A.

    Vectors are in the receiver's coordinates until they are returned.
    """

    def __init__(self, source: InAir, frame: Frame, receiver: Part) -> None:
        self._source, self._receiver = source, receiver
        first = source.system[0]
        self._is_alone = len(source.system) == 1 and not first.is_matter
        self._level = first.centre[2]
        offset = plus(
            plus(frame.anchor, receiver.centre, -1), frame.axis, self._level - frame.level
        )
        is_tilted = length(cross(frame.axis, receiver.axis)) > 0
        x_axis = square_to(receiver.axis, frame.axis if is_tilted else offset)
        basis = x_axis, cross(receiver.axis, x_axis), receiver.axis
        self._basis = np.array(basis)
        self._centre, self._axis = (
            np.array([dot(e, v) for e in basis]) for v in (offset, frame.axis)
        )
        # Axes in one plane make it a mirror plane, and half of each ring is enough.
        self._is_mirrored = abs(self._centre[1]) <= 4e-16 * length(offset)
        # The field jumps across a disk or a face of matter, on which a winding may lie.
        inset = _INSET * (length(receiver.centre) + receiver.r_outer)
        jumps = is_thick(receiver) and not (self._is_alone and is_thick(first))
        self._inset = inset if jumps and self._is_flush(inset) else 0.0
        self._is_far = self._is_alone and (
            length(offset) > _FAR * (radius_of(first) + radius_of(receiver))
        )

    def mutual_inductance(self) -> float:
        """The value of `estimate("inductance")` alone, in henries."""
        if self._is_far:
            return float(self._far[0][0])
        return float(self._integral("inductance", _FINE)[0][0, 0])

    def estimate(self, wanted: Wanted) -> Estimated:
        """(1, 1) for the inductance, or (2, 3) for the force and the torque along x, y and z."""
        if self._is_far:
            rows = (slice(1), (1, 1)) if wanted == "inductance" else (slice(1, 7), (2, 3))
            value = self._far[0][rows[0]].reshape(rows[1])
            error = _ROUNDING * (self._far[1][:1] if wanted == "inductance" else self._far[1][1:])
        else:
            value, sizes = self._integral(wanted, _FINE)
            is_sharp = self._is_alone and is_section(self._source.system[0])
            coarse, of_fields = self._integral(wanted, _COARSE, by_errors=not is_sharp)
            error = np.linalg.norm(value - coarse, axis=1) + (0 if is_sharp else of_fields)
            if self._inset:
                error += 2 * self._inset / min(self._receiver.width, self._receiver.height) * sizes
            error += _ROUNDING * sizes + _BIAS * np.linalg.norm(value, axis=1)
        if wanted == "loads":
            value = value @ self._basis
        return Estimated(value, np.broadcast_to(error[:, None], value.shape))

    def _is_flush(self, slack: float) -> bool:
        """Whether a corner of the receiver lies in a plane of the source's corners."""
        if math.hypot(*self._axis[:2]) * self._receiver.r_outer > slack:
            return False
        ours, theirs = (
            np.array([edge.start[1] for p in parts for each in p.outlines for edge in each.edges])
            for parts in ([self._receiver], self._source.system)
        )
        levels = self._centre[2] + self._axis[2] * (theirs - self._level)
        return bool((abs(ours[:, None] - self._receiver.centre[2] - levels) <= slack).any())

    @cached_property
    def _far(self) -> tuple[Array, Array]:
        return far_coupling(self._source.system[0], self._centre, self._axis, self._receiver)

    def _integral(
        self, wanted: Wanted, accuracy: Accuracy, by_errors: bool = False
    ) -> tuple[Values, Array]:
        """The sums, and those of their terms' sizes or, `by_errors`, of the fields' errors."""
        poles, source = self._poles, self._source.system[0]
        if self._is_alone and is_thick(source):
            # Its field is continuous, so a panel at a corner errs by the square of its length.
            thinness = min(source.width, source.height) / radius_of(self._receiver)
            finest = math.sqrt(accuracy.finest * min(thinness, 1.0))
            accuracy = accuracy._replace(finest=max(finest, accuracy.finest))
        across = np.sqrt(poles[0] ** 2 + poles[1] ** 2)
        meetings = np.append(1j * poles[2] + across, 1j * poles[2] - across)
        singular = abs(meetings.real) + 1j * meetings.imag
        rings = rings_of(self._receiver, singular, accuracy, self._inset)
        total: Values = np.zeros((1, 1) if wanted == "inductance" else (2, 3))
        sizes = np.zeros(len(total))
        for ring, angle, weight in self._angles(rings, accuracy):
            terms = _Terms(self._source, self._centre, self._axis, self._level, rings, ring, angle)
            values, gross = (
                terms.linkage(by_errors) if wanted == "inductance" else terms.loads(by_errors)
            )
            total, sizes = total + values @ weight, sizes + gross @ weight
        if self._is_mirrored and wanted == "loads":
            total = total * [[1, 0, 1], [0, 1, 0]]
        return total, sizes

    @cached_property
    def _poles(self) -> Complex:
        """(3, circles): the complex point of each circle on which the field may be singular."""
        corners = set()
        for part in self._source.system:
            for edge in (edge for outline in part.outlines for edge in outline.edges):
                # An arc's singularities lie behind it, so points on it are on the safe side.
                count = math.ceil(abs(edge.sweep) * 4 / math.pi)
                places = [edge.start, *(edge.at(k / count) for k in range(1, count))]
                on_axis_too = part.source.is_current or not part.is_rectangle
                corners |= {
                    complex(z - self._level, r)
                    for r, z in places
                    if math.isfinite(r + z) and (r or on_axis_too)
                }
        poles = self._centre[:, None] + self._axis[:, None] * np.array(list(corners))
        if not self._core_radius:
            return poles
        # The distance from the axis vanishes as that from a pole far along a null vector does.
        across = np.array(square_to(tuple(self._axis), (0.0, 1.0, 0.0)))
        null = across + 1j * np.cross(self._axis, across)
        reach = _ENDLESS * (np.linalg.norm(self._centre) + radius_of(self._receiver))
        return np.column_stack([poles, self._centre + reach * null])

    @cached_property
    def _core_radius(self) -> float:
        """The least radius of the source's parts that the receiver lies beside, or else 0.

        Beside a part, A holds its flux over the radius, which is singular on its axis.
        """
        receiver, (x, y, z) = self._receiver, self._axis.tolist()
        along = float(self._centre @ self._axis)
        level, sine = self._level - along, math.hypot(x, y)
        reach = abs(z) * receiver.height / 2 + sine * receiver.r_outer
        farthest = math.dist(self._centre, along * self._axis) + receiver.r_outer
        farthest += sine * receiver.height / 2
        beside = (
            part.r_outer
            for part in self._source.system
            if level - reach < part.z_max and part.z_min < level + reach and farthest > part.r_outer
        )
        return min(beside, default=0.0)

    def _angles(self, rings: Rings, accuracy: Accuracy) -> Iterator[tuple[Indices, Array, Array]]:
        """Batches of nodes: the ring, the angle on it, and the weight."""
        span = np.pi if self._is_mirrored else 2 * np.pi
        unit = self._receiver.r_outer
        x, y, z = self._poles / unit
        for start in range(0, len(rings.r), _RINGS_AT_ONCE):
            batch = slice(start, start + _RINGS_AT_ONCE)
            r = rings.r[batch, None] / unit
            # With w = exp(jφ), the distance from a pole vanishes where r·(m·w + p/w) = middle.
            p, m = r * (x + 1j * y), r * (x - 1j * y)
            middle = r * r + (rings.z[batch, None] / unit - z) ** 2 + (x * x + y * y)
            root = np.sqrt(middle * middle - 4 * p * m)
            larger = (middle + np.where((middle.conj() * root).real < 0, -root, root)) / 2
            # The second root, and the inverse of the first. Either is 0 if it is out of reach.
            w = np.concatenate([p, m], axis=1) / np.tile(larger + 1e-150, 2) + 1e-150
            depth = abs(np.log(abs(w)))
            if self._core_radius:  # a root nearer than this is where the ring passes the real axis
                last = depth[:, len(x) - 1 :: len(x)]
                np.maximum(last, np.log1p(self._core_radius / unit / (r + 1e-150)) / 2, out=last)
            steps = accuracy.decay / (depth.min(axis=1) + 1e-9) + 4
            even = np.flatnonzero(steps <= _MOST_STEPS)
            if len(even):
                counts = np.ceil(steps[even] * (span / (2 * np.pi))).astype(int)
                row, step = ragged(counts)
                counts = counts[row]
                yield start + even[row], (step + 0.5) * span / counts, 2 * np.pi / counts
            if len(even) < len(steps):
                close = np.flatnonzero(steps > _MOST_STEPS)
                angle = np.angle(w[close]) * np.repeat([1, -1], len(x)) % (2 * np.pi)
                # Each root also counts one turn away, and sines grow far from the real line.
                angle = np.hstack([angle, angle + np.where(angle < np.pi, 2, -2) * np.pi])
                singular = angle + 1j * np.tile(depth[close].clip(max=2), 2)
                breaks = np.tile(np.arange(0, span + 1, np.pi / 2), (len(close), 1))
                row, nodes, weights = graded_rule(breaks, singular, accuracy.finest, accuracy.decay)
                yield start + close[row], nodes, weights * (2 * np.pi / span)


class _Terms:
    """The integrands at some angles on some rings, with their sizes or errors."""

    def __init__(
        self, source: InAir, centre: Array, axis: Array, level: float, rings: Rings, ring: Indices,
        angle: Array,
    ) -> None:  # fmt: skip
        self._source, self._axis, self._rings, self._ring = source, axis, rings, ring
        self._cos, self._sin = np.cos(angle), np.sin(angle)
        r = rings.r[ring]
        self._points = np.array([r * self._cos, r * self._sin, rings.z[ring]])
        outwards = self._points - centre[:, None]
        height = axis @ outwards
        outwards -= axis[:, None] * height
        self._r, self._z = np.hypot(np.hypot(*outwards[:2]), outwards[2]), height + level
        self._outwards = outwards / (self._r + 1e-300)

    def linkage(self, by_errors: bool) -> tuple[Values, Array]:
        current, dipole = self._rings.current[self._ring], self._rings.dipole[self._ring]
        (x, y, z), (ux, uy, uz) = self._outwards, self._axis
        wired = np.flatnonzero(current)
        potential = np.zeros(len(x), self._source.amplitudes.dtype)
        potential[wired] = self._field("A", wired)[0]
        along = (uz * x - ux * z) * self._cos - (uy * z - uz * y) * self._sin
        values = current * potential * along
        sizes = abs(current) * (self._errors("A") if by_errors else abs(potential))
        if self._rings.dipole.any():
            (bx, by, bz), size = self._density(by_errors)
            values += dipole.real * (bx * self._cos + by * self._sin) + dipole.imag * bz
            sizes += abs(dipole) * size
        return values[None, None], sizes[None]

    def loads(self, by_errors: bool) -> tuple[Values, Array]:
        current, charge = self._rings.current[self._ring], self._rings.charge[self._ring]
        density, size = self._density(by_errors)
        along = np.array([-self._sin, self._cos, 0 * current])
        force = current * np.cross(along, density, axis=0) + charge * density
        size = size * np.hypot(current, charge)
        torque = np.cross(self._points, force, axis=0)
        return np.array([force, torque]), np.array(
            [size, size * np.linalg.norm(self._points, axis=0)]
        )

    def _density(self, by_errors: bool) -> tuple[Values, Array]:
        radial, axial = self._field("B", slice(None))
        size = 2 * self._errors("B") if by_errors else abs(radial) + abs(axial)
        return radial * self._outwards + axial * self._axis[:, None], size

    def _field(self, quantity: str, chosen: Indices | slice) -> Values:
        values = self._source.fields(quantity, self._r[chosen], self._z[chosen])
        # A node may be rounded onto an edge that the receiver touches, where its weight is tiny.
        return np.where(np.isinf(values), 0, values)

    def _errors(self, quantity: str) -> Array:
        return self._source.field_errors(quantity, self._r, self._z)
