"""Interleaved timing, peak memory, and the rows that benchmarks report."""

import ctypes
import gc
import statistics
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Timing:
    seconds: float  # the median wall time
    peak_bytes: int | None  # the most resident memory that one call added; None off Linux
    result: Any  # what the last call returned


@dataclass(frozen=True)
class Row:
    """One piece of work. Errors are true errors, against a better reference than either side."""

    work: str
    ours: Timing
    our_error: float | None = None
    peer: str = ""  # its name and settings; or, for growth, the smaller job compared with
    theirs: Timing | None = None
    their_error: float | None = None
    target: str = ""  # in words
    note: str = ""
    growth: bool = False  # `theirs` is our own job at a tenth of the size
    curve: str = ""  # if set, not a table row but a point of this curve of error against time


def measure(
    sides: Mapping[str, Callable[[], Any]], repeats: int = 7, warm_up: bool = True
) -> dict[str, Timing]:
    """Time each side `repeats` times, taking turns, so that a drifting machine favours none."""
    if warm_up:
        for call in sides.values():
            call()
    times: dict[str, list[float]] = {name: [] for name in sides}
    results = {}

    def timed(name: str) -> None:
        start = time.perf_counter()
        results[name] = sides[name]()
        times[name].append(time.perf_counter() - start)

    peaks = {name: _peak_memory(partial(timed, name)) for name in sides}
    for _ in range(repeats - 1):
        for name in sides:
            timed(name)
    return {
        name: Timing(statistics.median(times[name]), peaks[name], results[name]) for name in sides
    }


def measure_topic(topic: str, threads: int) -> list[Row]:
    """The rows of a module here, without what the calls returned: that may not pickle."""
    return [
        replace(
            row,
            ours=replace(row.ours, result=None),
            theirs=row.theirs and replace(row.theirs, result=None),
        )
        for row in import_module(f"benchmarks.{topic}").rows(threads)
    ]


def _peak_memory(call: Callable[[], Any]) -> int | None:
    """By the kernel's high-water mark, which also sees what compiled libraries allocate."""
    gc.collect()
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        call()
        return None
    before = _status_bytes("VmRSS")
    call()
    return max(_status_bytes("VmHWM") - before, 0)


def _status_bytes(key: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(key))
