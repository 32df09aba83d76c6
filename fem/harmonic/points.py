"""Fields and the current density at arbitrary points."""

import numpy as np

from fem.harmonic.excitation import Excitation
from fem.interface import Amplitudes
from fem.triangles.matter import Matter
from fem.triangles.points import Probes

# The rows of `PhasorProbes.phasors`.
A_AND_B, STRENGTH = slice(0, 3), slice(3, 5)


class PhasorProbes(Probes):
    def phasors(self, field: Excitation) -> Amplitudes:
        """(5, points): A, Br, Bz, Hr and Hz."""
        values = self.fields(field.space.degree, field.u[field.space.dofs])
        h = values[1:] * Matter(self.mesh).reluctivity[:, self.cells]
        return self.mean(np.vstack([values, h]))

    def current_density(self, field: Excitation) -> Amplitudes:
        """On a conductor's surface, the value inside it. Sheets, disks and loops do not count."""
        r = self.places[:, 0]
        density = r * self.polynomials(field.space.degree, field.induced)[0]
        for index, source in field.sources.items():
            power = int(self.mesh.parts[index].source.falls_with_radius)
            for piece in (piece for piece in source if piece.dimension == 2):
                moment = (piece.turns * piece.at.r**power).sum(axis=1)
                steady = np.zeros(len(self.mesh))
                steady[piece.cells] = moment / piece.at.areas.sum(axis=1)
                inside = steady[self.cells] != 0
                share = steady[self.cells[inside]] / r[inside] ** power
                density[inside] += field.currents[index] * share
        has_current = np.bincount(self.point, density != 0, self.count) > 0
        return self.mean(density, (density != 0) | ~has_current[self.point])
