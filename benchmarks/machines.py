"""`python -m benchmarks.machines [FILE]...`: `coilcheck compare` on whole tokamaks."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Row, Timing
from benchmarks.startup import COILCHECK

TARGET = "under 60 s and 2 GB"
MADE_UP = "400 upright turns and 4 sheared windings"


def rows(threads: int) -> Iterator[Row]:
    if threads == 2:
        yield Row(f"coilcheck compare, {MADE_UP}", compared(None), target=TARGET)


def tokamak() -> str:
    """An EFIT table: a solenoid of 240 turns, ten coils of 16 turns, and four sheared windings."""
    places = [(0.15 + 0.02 * (k % 2), -1.8 + 0.03 * (k // 2)) for k in range(240)]
    coils = (0.6, 1.9), (1.0, 1.7), (1.4, 1.3), (1.8, 0.8), (2.0, 0.3)
    for side in (1, -1):
        for r, z in coils:
            places += [(r + 0.021 * (k % 4), side * z + 0.031 * (k // 4)) for k in range(16)]
    lines = [f"t{k},{r:.3f},{z:.3f},0.018,0.028,0,0,1" for k, (r, z) in enumerate(places)]
    sheared = (1.5, 1, 30, 0), (1.5, -1, -30, 0), (0.5, 1.2, 0, 70), (0.5, -1.2, 0, 110)
    lines += [f"p{k},{r},{z},0.2,0.1,{a},{b},10" for k, (r, z, a, b) in enumerate(sheared)]
    return "\n".join(["name,R,Z,W,H,AF,AF2,turns", *lines])


def compared(path: Path | None) -> Timing:
    """Of a file, or of `tokamak`, with an empty cache. The result is the processor's seconds."""
    with TemporaryDirectory() as folder:
        if path is None:
            path = Path(folder) / "tokamak.csv"
            path.write_text(tokamak())
        command, start = [COILCHECK, "compare", str(path.resolve())], time.perf_counter()
        environment = os.environ | {"COILCHECK_CACHE": folder}
        with subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.DEVNULL
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
    if status:  # only 0 means that every row agrees
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Timing(time.perf_counter() - start, peak, usage.ru_utime + usage.ru_stime)


if __name__ == "__main__":
    for file in [None, *map(Path, sys.argv[1:])]:
        timing = compared(file)
        print(
            f"{file or MADE_UP}: {timing.seconds:.0f} s, {timing.result:.0f} s of the processor, "
            f"{(timing.peak_bytes or 0) / 2**20:.0f} MB; the target is {TARGET}"
        )
