"""TEAM problem 28: at what height do eddy currents carry an aluminium disk?"""

from scipy.optimize import brentq

import coilcheck
from coilcheck import Body, Coil
from compare.reporting import write_report

FREQUENCY = 50  # Hz
WEIGHT = 1.050  # N


def device(height: float) -> list[coilcheck.Part]:
    return [
        Coil(0.027, 0.055, -0.052, 0, turns=960, current=20, name="inner", circuit="coils"),
        Coil(0.080, 0.095, -0.052, 0, turns=-576, current=20, name="outer", circuit="coils"),
        Body(0, 0.065, height, height + 0.003, conductivity=3.4e7, name="disk"),
    ]


def lift(height: float) -> float:
    return coilcheck.solve(device(height), frequency=FREQUENCY).axial_forces[2]


height = brentq(lambda height: lift(height) - WEIGHT, 0.005, 0.02, xtol=1e-6)
print(f"The disk rests at {1e3 * height:.2f} mm. The measured height is quoted as 11.3 mm.")

solved = coilcheck.solve_system(device(height), frequency=FREQUENCY)
print(f"It turns {solved.solution.losses[2]:.2f} W into heat.")
print(write_report(solved.report(), "coilcheck-out/levitated-disk"))
