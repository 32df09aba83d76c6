"""The weak form of curl(ν curl A − Hc) = J, for a potential A that circles the axis.

Find A such that, for every test function v,

    ∫ ν B(A)·B(v) dV = ∫ J v dV + ∫ Hc·B(v) dV,    with dV = 2πr dr dz.

The elements approximate u, where A = rᵏ·u. The three usual unknowns differ only in k.
"""

import numpy as np
from numpy.typing import NDArray
from skfem import BilinearForm, DiscreteField, LinearForm
from skfem.assembly.form.form import FormExtraParams
from skfem.helpers import dot, grad

Array = NDArray[np.float64]

UNKNOWNS = {"A": 0, "rA": -1, "A/r": 1}  # the power k of each


def potential(u: DiscreteField, r: Array, k: int) -> Array:
    """The vector potential A."""
    return r**k * u


def flux_density(u: DiscreteField, r: Array, k: int) -> Array:
    """(Br, Bz) = (−∂A/∂z, ∂A/∂r + A/r)."""
    du_dr, du_dz = grad(u)
    return r**k * np.array([-du_dz, du_dr + (k + 1) * u / r])


@BilinearForm
def stiffness(u: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Array:
    """∫ ν B(u)·B(v) dV."""
    r = w.x[0]
    return w.nu * dot(flux_density(u, r, w.k), flux_density(v, r, w.k)) * 2 * np.pi * r


@BilinearForm
def surface_mass(u: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Array:
    """∮ A(u)·A(v) dS."""
    r = w.x[0]
    return potential(u, r, w.k) * potential(v, r, w.k) * 2 * np.pi * r


@LinearForm
def current_load(v: DiscreteField, w: FormExtraParams) -> Array:
    """∫ J·A(v) dV, over a section or along a sheet."""
    r = w.x[0]
    return w.J * potential(v, r, w.k) * 2 * np.pi * r


@LinearForm
def magnet_load(v: DiscreteField, w: FormExtraParams) -> Array:
    """∫ Hc·B(v) dV, for a magnet's coercive field Hc."""
    r = w.x[0]
    b_r, b_z = flux_density(v, r, w.k)
    return (w.Hc_r * b_r + w.Hc_z * b_z) * 2 * np.pi * r
