"""ITER's coils around a plasma of 15 MA: the stored energy and the forces, by both methods."""

from pathlib import Path

import coilcheck
from compare.reporting import write_report

# Points on the plasma's edge, from the Open FUSION Toolkit's ITER example.
EDGE_R = [8.2, 8.06, 7.51, 6.14, 4.51, 4.26, 4.28, 4.49, 5.125, 7.28, 8.0]
EDGE_Z = [0.41, 1.46, 2.62, 3.78, 3.02, 1.33, 0.08, -1.34, -3.4, -1.89, -0.68]

coils = coilcheck.load(Path(__file__).parents[1] / "systems/iter.csv")
# Its current is spread evenly here, which a real plasma's is not.
plasma = coilcheck.Coil.polygon(list(zip(EDGE_R, EDGE_Z, strict=True)), current=15e6, name="plasma")
parts = [*coils, plasma]

check = coilcheck.cross_check(parts)
solution = check.solution
print(f"{solution.energy_lower / 1e9:.6f} < W < {solution.energy_upper / 1e9:.6f} GJ")
for part, force in zip(parts, solution.axial_forces, strict=True):
    print(f"{part.name:7} {force / 1e6:9.3f} MN")
print(f"Formulas against finite elements: {check.verdict}")
print(write_report(coilcheck.solve_system(parts).report(), "coilcheck-out/tokamak"))
