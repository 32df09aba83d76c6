"""The coupling of two charging pads falls as one slides off the other, and then changes sign.

It is one command:

    coilcheck solve examples/systems/charging-pads.toml --vary rx.shift_x=0:60mm:31 \\
        --quantity "k(tx, rx)" --out pads
"""

from pathlib import Path

import coilcheck
from compare.reporting import write_report

pads = Path(__file__).parents[1] / "systems/charging-pads.toml"
result = coilcheck.solve_system(pads, vary={"rx.shift_x": "0:60mm:31"}, quantity="k(tx, rx)")
for row in result[::3]:
    print(f"{1e3 * row.parameters['rx.shift_x']:3.0f} mm  k = {row.value:+.7f} ± {row.error:.0e}")
print(write_report(result.report(), "coilcheck-out/charging-pads"))
