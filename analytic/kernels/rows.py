"""The columns of the arrays that kernels take and return."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

# A section. Its edges are measured from an origin, so that thin wire keeps its digits.
R_ORIGIN, R_INNER, R_OUTER, Z_ORIGIN, Z_MIN, Z_MAX, PROFILE = range(7)
# How current is spread over the width. A magnet has +1 on its outer and −1 on its inner face.
# A round section has its centre at (R_ORIGIN, Z_ORIGIN + Z_MIN) and the radius R_OUTER, and is
# uniform or falls as 1/r; kernels never see one.
UNIFORM, BITTER, MAGNET, ROUND, ROUND_BITTER = range(5)

# An interaction, for one ampere-turn in each section and μ0 = 1. With a and b the radii and u the
# axial offset of a from b, these are the means of M, ∂M/∂u, ∂M/∂a, ∂M/∂b and u·∂M/∂u.
MUTUAL, AXIAL, RADIAL_A, RADIAL_B, STRETCH = range(5)
