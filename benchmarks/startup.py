"""How long a user waits for the command itself."""

import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Row, Timing, measure

COILCHECK = str(Path(sys.executable).with_name("coilcheck"))
POT_CORE = str(Path(__file__).parents[1] / "examples/systems/pot-core.csv")


def time_command(*arguments: str, repeats: int, compiled: bool = True) -> Timing:
    def run() -> None:
        with TemporaryDirectory() as empty:
            caches = {"COILCHECK_CACHE": empty} | ({} if compiled else {"NUMBA_CACHE_DIR": empty})
            command = [COILCHECK, *arguments]
            subprocess.run(
                command, cwd=empty, env=os.environ | caches, check=True, capture_output=True
            )

    (timing,) = measure({"run": run}, repeats, warm_up=False).values()
    return replace(timing, peak_bytes=None)


def comparisons() -> Iterator[Row]:
    """A `compare` with iron, with and without its report."""
    time_command("compare", POT_CORE, repeats=1)  # compiles, if that is still to do
    plain = time_command("compare", POT_CORE, repeats=5)
    yield Row("coilcheck compare of a pot core", plain, target="under 3 s")
    written = time_command("compare", POT_CORE, "--out", "report", repeats=5)
    added = replace(written, seconds=written.seconds - plain.seconds)
    yield Row("What --out adds to that", added, target="under 1.5 s")


def rows(threads: int) -> Iterator[Row]:
    if threads < 2:
        return
    yield Row("coilcheck --help", time_command("--help", repeats=11), target="under 0.3 s")
    first = time_command("validate", repeats=1, compiled=False)
    yield Row("coilcheck validate, first use, with compilation", first, target="under 60 s")
    yield Row("coilcheck validate", time_command("validate", repeats=3))
    yield from comparisons()
    check = time_command("check", "babic-thick", repeats=1)
    yield Row("coilcheck check of a thick-coil formula, empty cache", check, target="under 30 s")
    iron = time_command("check", "gapped-core-mclyman", "--tol", "0.2", repeats=1)
    yield Row("coilcheck check with iron, two parameters, empty cache", iron, target="under 60 s")
    yield Row("coilcheck audit", time_command("audit", repeats=3), target="under 10 s")
