"""How wrong is the solution that FEMM stored, and where is its mesh too coarse?

The file is in FEMM's format, but was solved by our tests with FEMM's kind of element.
"""

from pathlib import Path

import coilcheck
from compare.reporting import write_report

check = coilcheck.check_femm_solution(Path(__file__).parents[1] / "systems/coarse-solenoid.ans")
for row in check:
    print(
        f"{row.quantity}: {row.verdict}. The mesh changes it by {row.mesh_share:.2%}, "
        f"and the wall by {row.boundary_share:.2%}."
    )
print(write_report(check.report(), "coilcheck-out/femm-model"))
