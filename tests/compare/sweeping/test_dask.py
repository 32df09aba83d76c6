"""A real `dask scheduler` with worker processes that nobody restarts, all on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest

import analytic
import compare
from coils import InputError, Notice
from compare.sweeping import job, load_sweep
from compare.usercode.workers import venues
from tests.compare.sweeping.support import (
    SHEETS_TOML,
    calls,
    findings,
    held_process,
    holding_method,
    run,
    sheets,
    started,
    wait_for,
)

pytest.importorskip("distributed")

DASK = [sys.executable, "-m", "dask"]
LOOPBACK_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path, request):
    """The scheduler's address and process."""
    count = getattr(request, "param", 2)
    file = tmp_path / "scheduler.json"
    quiet = {"cwd": tmp_path, "stderr": subprocess.DEVNULL}
    quiet["env"] = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}

    def read_address():
        with suppress(OSError, ValueError):
            return json.loads(file.read_text())["address"]

    with ExitStack() as stack:
        command = [*DASK, "scheduler", *LOOPBACK_ONLY, "--port", 0, "--scheduler-file", file]
        scheduler = stack.enter_context(started(command, **quiet))
        address = wait_for(read_address)
        for _ in range(count):
            command = [*DASK, "worker", address, *LOOPBACK_ONLY, "--no-nanny", "--nthreads", 1]
            stack.enter_context(started(command, **quiet))
        with venues._connect(address) as client:
            client.wait_for_workers(count, timeout=240)
        yield address, scheduler


@pytest.mark.survey
def test_dask_gives_equal_results_with_a_worker_killed_midway(cluster, cli, tmp_path):
    address, scheduler = cluster
    study, method = tmp_path / "s.toml", holding_method(tmp_path)
    study.write_text(SHEETS_TOML.replace('"analytic"', '"fem"'))

    def kill_the_held_worker():
        held_process(tmp_path).kill()
        (tmp_path / "hold").unlink()

    with ThreadPoolExecutor(1) as bystander:
        killed = bystander.submit(kill_the_held_worker)
        arguments = ["--scheduler", address, "--method", method, "--out", "dask", "--json"]
        outcome = cli("sweep", study, *arguments)
        killed.result()
    assert (outcome.status, outcome.json["recorded"], outcome.json["failed"]) == (0, 12, 0)
    assert calls(tmp_path).count(8) == 2
    run(study, tmp_path / "local", methods=[method])
    assert findings(tmp_path / "dask") == findings(tmp_path / "local")

    def kill_the_scheduler(done, total):
        if done == 5:
            scheduler.kill()

    with pytest.raises(ValueError, match="same command resumes"):
        compare.sweep(sheets(2000), "lost", scheduler=address, progress=kill_the_scheduler)
    assert 5 <= load_sweep("lost").recorded < 2000


@pytest.mark.survey
@pytest.mark.parametrize("cluster", [1], indirect=True)
def test_fatal_cases_cost_a_cluster_no_worker(cluster, monkeypatch, tmp_path):
    address, _ = cluster

    def fatal(coil):
        return os._exit(3) if coil.height in (2, 3) else analytic.self_inductance(coil)

    with venues._connect(address) as client:
        workers = client.nthreads()
        result = compare.sweep(sheets(4), tmp_path / "a", methods=[fatal], executor=client)
        assert [case.point["height"] for case in result.failures] == [2, 3]
        assert (result.recorded, client.nthreads()) == (4, workers)

        lock = threading.Lock()
        with pytest.raises(InputError, match=r"cannot be sent to a worker.*FILE\.py:FUNC"):
            compare.sweep(sheets(), tmp_path / "b", methods=[lambda coil: lock], executor=client)

        monkeypatch.setattr(job, "source_release", lambda: "another commit")
        with pytest.raises(InputError, match="not another commit; install the same"):
            compare.sweep(sheets(), tmp_path / "c", executor=client)


def test_two_commits_of_one_version_are_told_apart(tmp_path):
    for commit in "ab":
        (tmp_path / commit / "fem").mkdir(parents=True)
        (tmp_path / commit / "fem" / "solver.py").write_text(f"name = {commit!r}")
    assert job.source_release(tmp_path / "a") != job.source_release(tmp_path / "b")


def test_a_cluster_that_has_lost_every_worker_is_given_up(monkeypatch):
    counts = [{"worker": 1}] * 2
    client = SimpleNamespace(status="running", get_executor=lambda pure: None)
    client.nthreads = lambda: counts.pop() if counts else {}
    pool = venues._dask_pool(client, None, "")
    with pytest.warns(Notice, match="no workers"):
        pool.when_idle()
    monkeypatch.setattr(venues, "_DESERTED_SECONDS", -1)
    with pytest.raises(BrokenExecutor, match="lost all its workers"):
        pool.when_idle()


def test_an_unreachable_scheduler_is_bad_input(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(venues, "_CONNECT_SECONDS", 0.3)
    (tmp_path / "s.toml").write_text(SHEETS_TOML)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        outcome = cli("sweep", "s.toml", "--scheduler", address)
    assert outcome.status == 2
    assert f"no Dask scheduler answers at {address}" in outcome.stderr
