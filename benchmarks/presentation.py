"""Benchmark rows as a report."""

import os
import platform
import statistics
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Row, Timing
from compare.reporting.document import (
    Axis,
    Cell,
    Column,
    Figure,
    LinePlot,
    Report,
    Section,
    Series,
    Table,
)

PACKAGES = ("numpy", "numba", "scikit-fem", "ngsolve", "cfsem", "magpylib")

Measured = Sequence[tuple[int, Row]]  # each row with its number of threads


def benchmark_report(by_threads: Mapping[int, Sequence[Row]]) -> Report:
    by_work: dict[str, list[tuple[int, Row]]] = {}
    for threads, found in by_threads.items():
        for row in (row for row in found if not row.curve):
            by_work.setdefault(row.work, []).append((threads, row))
    rows = [each for group in by_work.values() for each in group]
    tables = [
        _races([(n, row) for n, row in rows if row.theirs and not row.growth]),
        _growth([(n, row) for n, row in rows if row.growth]),
        _alone([(n, row) for n, row in rows if not row.theirs]),
        _settings([group[0][1] for group in by_work.values()]),
    ]
    points = [row for row in by_threads[1] if row.curve]
    figures = [_error_against_time(points)] if points else []
    versions = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    machine = f"{_processor()}, {os.cpu_count()} cores, {platform.system()}"
    summary = f"Measured on {machine}, with Python {platform.python_version()}, {versions}."
    section = Section("Median times and true errors", [], [t for t in tables if t.rows], figures)
    return Report("bench", "Speed beside the peers", "", summary, [section], reproduce="make bench")


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def _races(rows: Measured) -> Table:
    columns = [Column("work"), Column("threads"), Column("ours", "ms"), Column("theirs", "ms")]
    columns += [Column("times faster", digits=3), Column("target")]
    columns += [Column(f"{side} error", digits=1) for side in ("our", "their")]
    columns += [Column(f"{side} memory", "MB") for side in ("our", "their")]
    cells: list[list[Cell]] = [
        [
            *(row.work, threads, *map(_milliseconds, _sides(row)), _speed_up(row), row.target),
            *(row.our_error, row.their_error, *map(_megabytes, _sides(row))),
        ]
        for threads, row in rows
    ]
    ratios: dict[tuple[str, int], list[float]] = {}
    for threads, row in rows:
        if "geometric mean" in row.target:
            ratios.setdefault((row.target, threads), []).append(_speed_up(row))
    note = " ".join(
        f"Rows with the target “{target}”, threads: {n}: {statistics.geometric_mean(found):.3g}."
        for (target, n), found in ratios.items()
    )
    return Table("peers", "Beside the peers", columns, cells, note)


def _growth(rows: Measured) -> Table:
    columns = [Column("work"), Column("threads"), Column("time", "ms")]
    columns += [Column("a tenth of it", "ms"), Column("factor", digits=3), Column("memory", "MB")]
    cells: list[list[Cell]] = [
        [
            *(row.work, threads, *map(_milliseconds, _sides(row))),
            *(1 / _speed_up(row), _megabytes(row.ours), row.target),
        ]
        for threads, row in rows
    ]
    return Table("growth", "Growth", [*columns, Column("target")], cells)


def _alone(rows: Measured) -> Table:
    columns = [Column("work"), Column("threads"), Column("time", "ms"), Column("error", digits=1)]
    columns += [Column("memory", "MB"), Column("target")]
    cells: list[list[Cell]] = [
        [row.work, n, _milliseconds(row.ours), row.our_error, _megabytes(row.ours), row.target]
        for n, row in rows
    ]
    return Table("alone", "Without a peer", columns, cells)


def _settings(rows: Sequence[Row]) -> Table:
    cells = [[r.work, r.peer, r.note] for r in rows if (r.peer or r.note) and not r.growth]
    return Table("settings", "Settings", [*map(Column, ("work", "against", "note"))], cells)


def _sides(row: Row) -> tuple[Timing, Timing]:
    assert row.theirs
    return row.ours, row.theirs


def _speed_up(row: Row) -> float:
    ours, theirs = _sides(row)
    return theirs.seconds / ours.seconds


def _milliseconds(timing: Timing) -> float:
    rounded = float(f"{timing.seconds * 1e3:.3g}")
    return int(rounded) if rounded >= 100 else rounded


def _megabytes(timing: Timing) -> int | None:
    return None if timing.peak_bytes is None else round(timing.peak_bytes / 1e6)


def _error_against_time(points: Sequence[Row]) -> Figure:
    curves: dict[str, list[Row]] = {}
    for point in sorted(points, key=lambda point: -(point.our_error or 0)):
        curves.setdefault(point.curve, []).append(point)
    series = [
        Series(name, [row.ours.seconds * 1e3 for row in rows], [row.our_error for row in rows])
        for name, rows in sorted(curves.items(), key=lambda curve: curve[0].lower())
    ]
    time, error = Axis("time", "ms", log=True), Axis("relative error", log=True)
    return Figure("error-time", [LinePlot("One coil (1, 3, 2), one thread", time, error, series)])
