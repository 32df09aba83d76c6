"""Corners and contacts at which the surface current is singular, with their exponents."""

from typing import NamedTuple

import numpy as np

from analytic.errors import NoFormulaError
from analytic.kernels.rows import Array
from analytic.outlines.emitters import emitter
from analytic.sections import is_wire
from analytic.surface.interfaces import AIR, Interfaces, has_surface_current
from analytic.torus import Points
from coils import Part, part_names

# The errors that the corners of a winding's section, and the rim of a sheet, leave in a panel
# of length h go as these powers of h. They allow for the rule that integrates the source's field.
_WINDING, _RIM = 3.0, 1.3
_CURVATURE_JUMP = 4.0
# Below these powers, an energy converges too slowly to be estimated, and a force too slowly for
# panels alone.
_SLOWEST_ENERGY, _SLOWEST_FORCE = 0.2, 0.25
_ENDLESS = "the axial pull grows without limit as a gap closes"
_EXPONENTS = np.linspace(0.01, 1, 199)


class Features(NamedTuple):
    """A panel of length h at the `point` leaves a relative error of about (h/scale)**power.

    No panel there need be shorter than `shortest`. A power of 0 keeps all digits in every panel.
    """

    point: Points
    scale: Array
    power: Array
    shortest: Array


class SharpContact(NamedTuple):
    """A vertex at which a force has a limit that no panel is short enough to reach."""

    point: complex
    scale: float

    def cut(self, digits: float) -> float:
        """The distance within which the force is summed as a series.

        The field there is one power of the distance, but for a share of √(distance/scale), or of
        distance/scale on the axis.
        """
        return self.scale * 10.0 ** (-digits * (2 if self.point.real else 1))


class Junctions:
    """The features of a system for energies and for forces, and the parts that have a force.

    A loop on matter acts as `loop_gains` times its current would in air. For other parts that is 1.
    Of that current, part i carries the share `loop_shares[i, loop]`. `mirrors` has the vertices of
    loops that have a force, each with a distance within which the faces mirror each other.
    """

    def __init__(self, interfaces: Interfaces) -> None:
        self._interfaces = interfaces
        system = interfaces.system
        self.has_force, self.has_radial_force = np.ones((2, len(system)), bool)
        self.loop_gains = np.ones(len(system))
        self.loop_shares: dict[tuple[int, int], float] = {}
        self.mirrors: dict[int, float] = {}
        self.sharp: list[SharpContact] = []
        self.notes: tuple[str, ...] = ()
        sources = np.vstack([self._of_source(part) for part in system if part.turns])
        arcs = interfaces.approaches
        # In a narrow curved gap, the current varies over the length √(gap × radius).
        depth = np.sqrt(arcs.gap * arcs.radius)
        gaps = np.column_stack([arcs.point, depth, 0 * depth, depth])[
            arcs.gap > interfaces.tolerance
        ]
        points = np.append(interfaces.vertices, sources[:, 0])
        vertices = [
            self._of_vertex(v, points) for v in np.flatnonzero(~interfaces.is_open).tolist()
        ]
        table = np.array([row for row in vertices if row], complex).reshape(-1, 5)
        self.for_energy, self._for_forces = (
            Features(rows[:, 0], *rows[:, 1:].real.T)
            for rows in (np.vstack([table[:, [0, 1, k, 4]], sources, gaps]) for k in (2, 3))
        )
        self.has_contacts = bool((table[:, 2] != table[:, 3]).any() or self.mirrors or self.sharp)

    def for_forces(self, digits: float) -> Features:
        """At a sharp contact, panels go on far enough past the cut to leave it undisturbed."""
        rows = [(c.point, c.cut(digits), 0.0, c.cut(digits) * 10.0**-digits) for c in self.sharp]
        point, *rest = np.array(rows, complex).reshape(-1, 4).T
        added = zip(self._for_forces[1:], np.real(rest), strict=True)
        return Features(np.append(self._for_forces.point, point), *(np.append(*x) for x in added))

    def _of_source(self, part: Part) -> Points:
        corners, tolerance = emitter(part).corners, self._interfaces.tolerance
        if is_wire(part) or part.is_loop:
            return np.array([(corner, tolerance, 0.0, tolerance) for corner in corners])
        lengths = [edge.length for edge in part.outlines[0].edges if edge.length]
        power = _RIM if has_surface_current(part) else _WINDING
        # A corner within rounding of a vertex counts as lying on it.
        vertices = self._interfaces.vertices
        nearest = vertices[abs(corners[:, None] - vertices).argmin(axis=1)]
        corners = np.where(abs(nearest - corners) <= 2 * tolerance, nearest, corners)
        return np.array([(corner, min(lengths), power, tolerance) for corner in corners])

    def _of_vertex(self, vertex: int, others: Points) -> tuple[complex, ...]:
        """Its point, scale, powers for energies and for forces, and shortest panel; or nothing."""
        interfaces = self._interfaces
        point, leaving = interfaces.vertices[vertex], np.flatnonzero(interfaces.origins == vertex)
        if not len(leaving):
            return ()
        rays, owners = interfaces.rays[leaving], np.append(interfaces.left, interfaces.right)
        parts = {*owners[leaving], *np.roll(owners, len(owners) // 2)[leaving]} - {AIR}
        parts |= {k for k, touches in interfaces.sheets.items() if touches[vertex]}
        apart = (interfaces.first != vertex) & (interfaces.last != vertex)
        distances = abs(others - point)
        scale = min(
            distances[distances > 2 * interfaces.tolerance].min(initial=interfaces.size),
            interfaces.faces[apart].distance(point).min(initial=np.inf),
            point.real or np.inf,
        )
        bend = rays.sweep / rays.length * scale
        # Faces that leave in one direction are told apart by their bends.
        angles = np.angle(rays.velocity * np.exp(0.1j)) + 1e-8 * bend
        order = np.argsort(angles)
        sectors = np.diff(angles[order], append=angles.min() + 2 * np.pi)
        permeabilities = interfaces.permeability[owners[leaving[order]]]
        if loops := [k for k in parts if interfaces.system[k].is_loop]:
            # Close to a loop, B circles it with one size in all sectors. Ampère's law gives that.
            widths = sectors - 1e-8 * (np.roll(bend[order], -1) - bend[order])
            self.loop_gains[loops] = 2 * np.pi / (widths / permeabilities).sum()
            shares = widths * (1 - 1 / permeabilities) / (2 * np.pi)
            for holder, share in zip(owners[leaving[order]].tolist(), shares, strict=True):
                self.loop_shares |= {(holder, k): share for k in loops if holder != AIR}
        if point.real == 0:
            is_flat = (abs(rays.velocity.imag) < 1e-9 * rays.length).all()
            if is_flat and len(leaving) == 1:
                return ()
            energy, force = (2.0, 1.0) if is_flat else (1.0, 0.0)
        elif len(leaving) == 2 and abs(sectors[0] - np.pi) < 1e-7 and len(parts) == 1:
            if abs(bend.sum()) < 1e-9:
                return ()
            energy = force = _CURVATURE_JUMP
        else:
            energy = 2 * corner_exponent(sectors, permeabilities)
            force = energy - 1
        if energy < _SLOWEST_ENERGY:
            raise NoFormulaError(
                f"{self._contact(point, parts)}, where the flux does not converge; give the "
                "contact a width, or leave a gap"
            )
        matter = {k for k in parts if interfaces.permeability[k] != 1}
        if live := {k for k in loops if interfaces.system[k].current}:
            # A loop is drawn to its image without limit. On a cylinder that pull is radial.
            is_upright = (abs(rays.velocity.real) < 1e-9 * rays.length).all()
            is_mirrored = len(leaving) == 2 and abs(bend.sum()) < 1e-9 < sectors.min() - 1e-6
            sheets = parts - matter - set(loops)
            if sheets or len(live) > 1:
                self.has_radial_force[list(sheets)] = False
                cause = "which of the currents there lies nearer the matter is not known"
                self._without_force(point, matter | live | sheets, cause)
            elif is_upright and is_mirrored:
                self.mirrors[vertex] = scale / 4
            else:
                self._without_force(point, matter | live, f"a loop lies on matter, and {_ENDLESS}")
        if len(parts) == 1:
            force = energy
        elif force < _SLOWEST_FORCE and len(matter) == 1:
            force = energy / 2  # a source's force is only linear in the singular field
        elif force < -1e-9:
            self._without_force(point, matter, _ENDLESS)
            force = energy
        elif force < _SLOWEST_FORCE:
            self.sharp.append(SharpContact(point, scale))
            self.notes += (
                f"{self._contact(point, parts)}. Their forces are the limit of a closing gap, but "
                "even a tiny real gap may change them greatly. Draw that gap.",
            )
            force = energy
        if len(leaving) > 1 and sectors.min() < 1e-6:
            # Near a point of tangency, the field varies down to 1/μr of the feature's size.
            return point, scale / interfaces.contrast, energy, force, 1e-11 * scale
        return point, scale, energy, force, 0.0

    def _without_force(self, point: complex, parts: set[int], cause: str) -> None:
        if self.has_force[list(parts)].any():
            self.notes += (
                f"The surface currents give no force where {self._contact(point, parts)}: {cause}. "
                "Draw the real gap.",
            )
        self.has_force[list(parts)] = False

    def _contact(self, point: complex, parts: set[int]) -> str:
        where = "" if any(self._interfaces.system[k].is_loop for k in parts) else " in a corner"
        names = " and ".join(repr(part_names(self._interfaces.system)[k]) for k in sorted(parts))
        return f"{names} touch{where} at r = {point.real:g} m, z = {point.imag:g} m"


def corner_exponent(angles: Array, permeabilities: Array) -> float:
    """The least ν, at most 1, for which a potential can go as distance**ν where sectors meet.

    A matrix for each sector carries the potential and its flux across. They come back to their
    values after a whole turn if the product, whose determinant is 1, has the trace 2.

    >>> round(corner_exponent(np.array([0.5, 1.5]) * np.pi, np.array([1e6, 1.0])), 3)
    0.665
    """
    product = np.eye(2)
    for angle, permeability in zip(angles, permeabilities, strict=True):
        cosine, sine = np.cos(_EXPONENTS * angle), np.sin(_EXPONENTS * angle)
        sector = np.array([[cosine, sine / permeability], [-sine * permeability, cosine]])
        product = np.moveaxis(sector, 2, 0) @ product
    closed = np.flatnonzero(np.trace(product, axis1=1, axis2=2) >= 2)
    return float(_EXPONENTS[max(closed[0] - 1, 0)]) if len(closed) else 1.0
