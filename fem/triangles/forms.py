"""The weak forms, as scikit-fem assembles them.

The solver adds up the same integrals from reference matrices, which is many times faster at high
degrees. The tests hold it to these.
"""

import numpy as np
from skfem import BilinearForm, DiscreteField, LinearForm
from skfem.assembly.form.form import FormExtraParams
from skfem.helpers import dot, grad

from fem.interface import Array


def flux_density(u: DiscreteField, r: Array) -> Array:
    """(Br, Bz) for u = A/r."""
    return np.array([-r * grad(u)[1], 2 * u + r * grad(u)[0]])


@BilinearForm
def magnetic_energy(u: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Array:
    """∫ ν B(u)·B(v) dV."""
    r = w.x[0]
    return w.reluctivity * dot(flux_density(u, r), flux_density(v, r)) * 2 * np.pi * r


@LinearForm
def linked_flux(v: DiscreteField, w: FormExtraParams) -> Array:
    """∫ J·A(v) dV + ∫ Hc·B(v) dV, for a current density and a magnet's coercive field."""
    r = w.x[0]
    return (w.current_density * r * v + dot(w.coercive, flux_density(v, r))) * 2 * np.pi * r


@BilinearForm
def magnetic_coenergy(psi: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Array:
    """∫ μ ∇ψ·∇v dV."""
    return dot(grad(psi), grad(v)) / w.reluctivity * 2 * np.pi * w.x[0]


@LinearForm
def lifted_flux(v: DiscreteField, w: FormExtraParams) -> Array:
    """−∫ μ T·∇v dV, for any field T whose curl is the current."""
    return -dot(w.lifting, grad(v)) / w.reluctivity * 2 * np.pi * w.x[0]
