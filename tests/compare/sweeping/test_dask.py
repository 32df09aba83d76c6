"""A real `dask scheduler` with two worker processes, all on loopback."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

import compare
from compare.sweeping import load_sweep
from compare.workers import venues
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
def cluster(tmp_path):
    """The scheduler's address and process."""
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
        for _ in range(2):
            command = [*DASK, "worker", address, *LOOPBACK_ONLY, "--no-nanny", "--nthreads", 1]
            stack.enter_context(started(command, **quiet))
        with venues._connect(address) as client:
            client.wait_for_workers(2, timeout=240)
        yield address, scheduler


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


def test_an_unreachable_scheduler_is_bad_input(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(venues, "_CONNECT_SECONDS", 0.3)
    (tmp_path / "s.toml").write_text(SHEETS_TOML)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        outcome = cli("sweep", "s.toml", "--scheduler", address)
    assert outcome.status == 2
    assert f"no Dask scheduler answers at {address}" in outcome.stderr
