"""A pot core with a gap in its post, and two formulas for its inductance.

coilcheck check examples/gapped_core.py:reluctance --model examples/gapped_core.py:pot_core \\
    --range gap=0.1mm:2mm --range permeability=500:5000 --tol 0.05
"""

import math

import fem
from coils import MU0, Body, Coil, Part

POST, WALL, RIM = 0.010, 0.018, 0.0206  # radii, m; the wall has the post's area
TOP, LID = 0.010, 0.015  # the heights of the window and of the core above the mid-plane, m
TURNS = 100
AREA = math.pi * POST**2
PATH = 0.057  # through the core, as if all of it had the post's area, m


def pot_core(gap: float, permeability: float) -> list[Part]:
    upper = [(RIM, LID), (0, LID), (0, gap / 2), (POST, gap / 2), (POST, TOP), (WALL, TOP)]
    outline = upper + [(r, -z) for r, z in reversed(upper)]
    winding = Coil(0.011, 0.017, -0.008, 0.008, TURNS, name="winding")
    return [winding, Body.polygon(outline, permeability, name="core")]


def reluctance(gap: float, permeability: float) -> float:
    return MU0 * TURNS**2 * AREA / (gap + PATH / permeability)


def with_fringing(gap: float, permeability: float) -> float:
    factor = 1 + gap / math.sqrt(AREA) * math.log(4 * TOP / gap)
    return factor * reluctance(gap, permeability)


if __name__ == "__main__":
    print(f"FEM: {fem.solve(pot_core(1e-3, 2000), 1e-4).inductance[0, 0]:.4g} H")
    for formula in (reluctance, with_fringing):
        print(f"{formula.__name__}: {formula(1e-3, 2000):.4g} H")
