"""Curves from one command. `python -m benchmarks.vary` prints their wall and CPU times."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Row
from benchmarks.startup import time_command
from coils import Body, Coil, save_json

PLUNGER = str(Path(__file__).parents[1] / "examples/systems/plunger.toml")
STROKE = "--vary", "plunger.shift_z=0:6mm:13", "--quantity", "Fz(plunger)", "--rtol", "1e-3"
FREQUENCIES = "--vary", "frequency=10:1MHz:200:log"
PROBE = Coil(6.15e-3, 12.4e-3, 0.88e-3, 7.03e-3, turns=3790, name="probe")
PLATE = Body(0, math.inf, -12.22e-3, 0, conductivity=30.6e6, name="plate")
_NOTE = "The whole command with an empty cache, and with the start of its worker."


def rows(threads: int, repeats: int = 3) -> Iterator[Row]:
    if threads < 2:
        return
    time_command("solve", PLUNGER, "--rtol", "1e-2", repeats=1)  # compiles, if that is still to do
    stroke = time_command("solve", PLUNGER, *STROKE, repeats=repeats)
    work = "A 13-point stroke of the saturated plunger to 1e-3"
    yield Row(work, stroke, target="under 20 s", note=_NOTE)
    with TemporaryDirectory() as folder:
        save_json([PROBE, PLATE], plate := f"{folder}/plate.json")
        for what, options in (("the impedance", ["--quantity", "Z(probe)"]), ("all values", [])):
            timing = time_command("solve", plate, *FREQUENCIES, *options, repeats=repeats)
            work = f"200 frequencies of a coil over a plate to 1e-6: {what}"
            yield Row(work, timing, target="under 5 s", note=_NOTE)


if __name__ == "__main__":
    for row in rows(2, repeats=1):
        used = os.times()
        cpu = used.children_user + used.children_system
        print(f"{row.work}: {row.ours.seconds:.1f} s; {cpu:.1f} s of CPU so far")
