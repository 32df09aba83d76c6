"""Quadrature rules, threads and the cache of compiled code."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest

import analytic
from analytic.kernels.compilation import in_threads
from analytic.kernels.quadrature import LOG_RULE
from coils import Coil, Magnet


def test_the_logarithm_rule_is_exact():
    t, weights = LOG_RULE.T
    k = np.arange(len(t))[:, None]
    np.testing.assert_allclose(t**k @ weights, 1 / (k[:, 0] + 1), rtol=1e-14)
    np.testing.assert_allclose(t**k * np.log(t) @ weights, -1 / (k[:, 0] + 1) ** 2, rtol=1e-14)


def large_jobs(_=None):
    x = np.linspace(1.1, 2, 120_000)
    coils = [Coil(1, 2, z, z + 0.5) for z in range(40)]
    return np.concatenate(
        [
            analytic.loop_mutual_inductance(1, x, 0.1),
            analytic.flux_density(Magnet(0, 1.5, 0, 1, 1e6), x[::4], 0.3)[1],
            analytic.inductance_matrix(coils).ravel(),
        ]
    )


@pytest.mark.parametrize("threads", [1, 3])
def test_the_number_of_threads_is_numbas(monkeypatch, threads):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
    together, workers, visits = threading.Barrier(threads, timeout=60), set(), np.zeros(1200)

    def work(part):
        together.wait()
        workers.add(threading.get_ident())
        visits[part] += 1

    in_threads(work, len(visits), grain=10, most=100)
    assert len(workers) == threads
    assert (visits == 1).all()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threaded_kernels_work_from_threads_and_after_fork(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    expected = large_jobs()
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 2)
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(large_jobs, range(3)))
    if "fork" in multiprocessing.get_all_start_methods():
        with multiprocessing.get_context("fork").Pool(1) as pool:
            results.append(pool.apply_async(large_jobs).get(timeout=120))
    for result in results:
        np.testing.assert_allclose(result, expected, rtol=1e-13)


def test_compilation_is_announced_once_and_needs_no_writable_package(tmp_path):
    package = tmp_path / "analytic"
    shutil.copytree(Path(analytic.__file__).parent, package, ignore=shutil.ignore_patterns("__py*"))
    blocked = package / "kernels" / "__pycache__"
    blocked.touch()  # a file in place of the folder stops even a superuser

    def announcements(home):
        environment = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
        environment.pop("NUMBA_CACHE_DIR", None)
        script = "import analytic; print(analytic.loop_mutual_inductance(1, 1, 1))"
        run = subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        )
        assert float(run.stdout) == pytest.approx(4.940784630798e-07, rel=1e-12, abs=0)
        return run.stderr.count("compiling")

    assert [announcements(home) for home in (tmp_path, tmp_path, blocked)] == [1, 0, 1]


INTERPRETED = """
import analytic
from coils import Coil, Magnet
parts = [
    Coil.solenoid(3, 0, 100), Coil(1, 2, 20, 21), Magnet(0.2, 0.5, 0, 1, 1e3), Coil.loop(3, -1),
    Coil.disk(1, 2, -9, density="bitter"),
]
values = [
    *analytic.loop_mutual_inductance(1, 1, [0, 1]), *analytic.inductance_matrix(parts).flat,
    *analytic.axial_forces(parts), *analytic.flux_density(parts, [0, 1, 1e3], [0, 20, 1])[1],
    *analytic.coil_self_inductance([0, 1, 1, 1], [2, 1.001, 9, 1], [0.01, 0.01, 9, 0]),
    *analytic.coil_self_inductance(1, 2, [0.01, 9], "bitter"),
    *analytic.radial_forces([parts[0], Coil.loop(4, 50)]),
    *analytic.flux_density(Magnet.polygon([(1, 0, 90), (2, 0), (1, 1)], 1, angle=0), 1.5, 0.5),
]
"""


def test_kernels_run_without_compilation():
    run = subprocess.run(
        [sys.executable, "-W", "error", "-c", INTERPRETED + "print(*values)"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert not run.stderr
    exec(INTERPRETED, compiled := {})
    np.testing.assert_allclose(np.array(run.stdout.split(), float), compiled["values"], rtol=1e-11)
