"""The order at which theory says that the energy's error falls under uniform refinement.

Elements of degree p give h^2p. A corner at which the potential goes as (distance)^λ allows h^2λ.
"""

import numpy as np

from fem.textbook.forces import is_magnetized
from fem.textbook.forms import Array
from fem.textbook.model import MeshedSystem


def energy_order(model: MeshedSystem, degree: int) -> float:
    # A winding's corner has λ = 2, and parabolas that stand for arcs cost h⁴ too.
    exponents = [float(degree), 2.0]
    starts, angles = _wedges(model)
    mesh = model.mesh
    for part, cells in enumerate(model.cells):
        if not len(cells):
            exponents.append(1.0)  # the logarithm at the end of a sheet
        elif is_magnetized(model, part):
            filled = np.bincount(mesh.t[:, cells].ravel(), angles[:, cells].ravel()) / np.pi
            is_corner = (abs(filled - filled.round()) > 0.01) & (mesh.p[0, : len(filled)] > 0)
            for vertex in np.flatnonzero(is_corner):
                corner, around = np.nonzero(mesh.t == vertex)
                turn = np.argsort(starts[corner, around])
                wedges = angles[corner, around][turn], model.permeability[around][turn]
                exponents.append(corner_exponent(*wedges))
    return 2 * min(exponents)


def corner_exponent(angles: Array, permeabilities: Array) -> float:
    """The least λ, up to 1, at a point where wedges of these angles and materials meet.

    In each wedge the potential is ρ^λ·(a·cos λθ + b·sin λθ). A and the tangential H carry over
    from one to the next, and must come back to their values after a whole turn.

    >>> round(corner_exponent(np.array([0.5, 1.5]) * np.pi, np.array([1e6, 1])), 3)
    0.667
    """
    exponents = np.linspace(0, 1, 4001)[1:]
    transfer = np.eye(2)
    for angle, mu in zip(angles, permeabilities, strict=True):
        cos, sin = np.cos(exponents * angle), np.sin(exponents * angle)
        transfer = np.array([[cos, mu * sin], [-sin / mu, cos]]).transpose(2, 0, 1) @ transfer
    # A matrix of determinant 1 has the eigenvalue 1 where its trace is 2.
    return float(exponents[np.trace(transfer, axis1=1, axis2=2) >= 2].min(initial=1.0))


def _wedges(model: MeshedSystem) -> tuple[Array, Array]:
    """(3, cells): the direction of the middle of each corner of each cell, and its angle."""
    corners = np.array([[0.0, 1, 0], [0, 0, 1]])
    jacobians = model.mapping.DF(corners)
    ahead, behind = (
        np.einsum("i,ijcq,jq->qc", [1, 1j], jacobians, np.roll(corners, step, axis=1) - corners)
        for step in (-1, 1)
    )
    return np.angle(ahead / abs(ahead) + behind / abs(behind)), abs(np.angle(ahead / behind))
