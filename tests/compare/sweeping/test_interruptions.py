"""Real processes and real signals."""

import os
import signal
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import active_children, get_context

import pytest
from threadpoolctl import threadpool_info

import compare
from coils import InputError, Notice
from compare.sweeping import load_sweep
from compare.usercode.workers import process as worker_process
from tests.compare.sweeping.support import (
    COILCHECK,
    SHEETS_TOML,
    Inline,
    calls,
    findings,
    has_ended,
    held_process,
    holding_method,
    run,
    sheets,
    started,
    wait_for,
)

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.mark.parametrize(("sent", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_leaves_no_worker_and_no_lock_and_resumes(tmp_path, sent, status):
    study, folder, method = tmp_path / "s.toml", tmp_path / "study", holding_method(tmp_path)
    study.write_text(SHEETS_TOML)
    arguments = ["sweep", study, "--out", folder, "--method", method, "--workers", 1]
    with started([*COILCHECK, *arguments], stderr=subprocess.PIPE) as process:
        worker = held_process(tmp_path)
        wait_for(lambda: load_sweep(folder).recorded == 7)
        with pytest.raises(InputError, match="another sweep is running"):
            run(study, folder, methods=[method])
        os.killpg(process.pid, getattr(signal, sent))
        stderr = process.communicate()[1]
    assert process.returncode == status
    assert "Traceback" not in stderr
    assert ("same command resumes" in stderr) == (sent == "SIGINT")
    wait_for(lambda: has_ended(worker))

    unfinished = load_sweep(folder)
    assert (unfinished.missing, unfinished.report().verdict) == (5, "inconclusive")
    (tmp_path / "hold").unlink()
    result = run(study, folder, methods=[method])
    assert (result.computed, result.verdict) == (5, "agree")
    assert calls(tmp_path) == sorted([*range(1, 13), 8])


@pytest.mark.survey
def test_deaths_and_hangs_cost_only_the_guilty_cases(tmp_path):
    marker = tmp_path / "died once"

    def troublesome(coil):
        print("noise on stdout", flush=True)
        if coil.height == 3 and not marker.exists():
            marker.touch()
            os._exit(1)
        if coil.height == 5:
            os.kill(os.getpid(), signal.SIGKILL)
        while coil.height == 12:
            signal.pause()
        return max(pool["num_threads"] for pool in threadpool_info())

    result = compare.sweep(sheets(), tmp_path / "s", methods=[troublesome], workers=1, timeout=5)
    assert [(case.point["height"], case.failure[:31]) for case in result.failures] == [
        (5, "it killed its worker (signal 9,"),
        (12, "it took more than 5 s"),
    ]
    assert [case.results[1].value for case in result.cases() if not case.failure] == [1] * 10
    assert result.methods["lundin-handbook"].verdict == "inconclusive"
    assert not active_children()


def test_workers_that_cannot_start_stop_the_run_and_blame_no_case(tmp_path, monkeypatch):
    monkeypatch.setattr(worker_process, "_ENVIRONMENT", {"PYTHONHASHSEED": "no number"})
    with pytest.raises(InputError, match=r"could not start \(status 1\)"):
        compare.sweep(sheets(), tmp_path, workers=1)
    assert load_sweep(tmp_path).recorded == 0


def test_a_script_needs_no_main_guard_and_gets_equal_results_everywhere(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"""
import functools, compare

@functools.cache
def factor(turns):
    return turns**2 * 1e-6

print("once")
compare.sweep({sheets()}, "local", methods=[lambda coil: factor(coil.turns) / coil.height])
""")
    with ThreadPoolExecutor(3) as threads:
        method = [lambda coil: coil.turns**2 * 1e-6 / coil.height]
        compare.sweep(sheets(), tmp_path / "threads", methods=method, executor=threads)
        assert threads.submit(int).result() == 0  # the caller's executor is left running
    # The script comes second, so that it finds the kernels compiled and has nothing to announce.
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("once\n", "")
    assert findings(tmp_path / "local") == findings(tmp_path / "threads")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_broken_process_pool_is_replaced(tmp_path):
    marker = tmp_path / "died once"

    def dies_once(coil):
        if coil.height == 6 and not marker.exists():
            marker.touch()
            os._exit(1)
        return 1.0

    with ProcessPoolExecutor(1, get_context("fork")) as pool, pytest.warns(Notice, match="died"):
        result = compare.sweep(sheets(), tmp_path / "s", methods=[dies_once], executor=pool)
    assert (result.recorded, result.failed) == (12, 0)
    assert len((result.folder / "cases.jsonl").read_text().splitlines()) == 12


def test_a_bystander_of_a_death_on_a_cluster_is_not_blamed(tmp_path):
    bystanders = [5]

    class KilledWorker(Exception):
        pass

    class Cluster(Inline):
        """Case 4 always kills its worker, and the first time takes case 5 with it."""

        def submit(self, job, number, point):
            if number != 4 and not (number in bystanders and bystanders.pop()):
                return super().submit(job, number, point)
            future = Future()
            future.set_exception(KilledWorker())
            return future

    result = compare.sweep(sheets(), tmp_path, executor=Cluster())
    assert (result.recorded, [case.number for case in result.failures]) == (12, [4])


def test_an_executor_that_is_shut_down_is_reported(tmp_path):
    threads = ThreadPoolExecutor(1)
    threads.shutdown()
    with pytest.raises(InputError, match=r"executor stopped.*0 of 12 cases are saved"):
        compare.sweep(sheets(), tmp_path, executor=threads)
