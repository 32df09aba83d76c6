"""Small studies, and sweeps in processes of their own that a test can stop at a known case."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future

import psutil

import compare
from compare.sweeping import load_sweep

COILCHECK = [sys.executable, "-c", "from coilcheck.cli import main; raise SystemExit(main())"]


class Inline(Executor):
    """Runs each case at once, in the test's own thread."""

    def submit(self, fn, /, *args):
        future = Future()
        future.set_result(fn(*args))
        return future


def sheets(count=12, **changes):
    """A study of heights 1, 2, ... that needs no FEM."""
    ranges = {"height": {"linear": [1, count], "count": count}, "size": 1}
    study = {"family": "sheet", "reference": "analytic", "methods": ["lundin-handbook"]}
    return study | {"ranges": ranges} | changes


SHEETS_TOML = """family = "sheet"
reference = "analytic"
methods = ["lundin-handbook"]
[ranges]
height = { linear = [1, 12], count = 12 }
size = 1
"""

# It logs each call, and stays in the case of height 8 for as long as the file "hold" exists.
HOLDING_METHOD = """
import os, pathlib, time
import analytic

def held(coil):
    here = pathlib.Path(__file__).parent
    with open(here / "calls", "a") as log:
        log.write(f"{coil.height:g}\\n")
    if coil.height == 8 and (here / "hold").exists():
        (here / "pid.new").write_text(str(os.getpid()))
        os.replace(here / "pid.new", here / "pid")
        while (here / "hold").exists():
            time.sleep(0.02)
    return analytic.self_inductance(coil)
"""


def run(study, folder, **options):
    return compare.sweep(study, folder, executor=Inline(), **options)


def findings(folder):
    """All that a folder says of its cases, but for the timings."""
    return {
        case.number: (
            case.point,
            case.reference and (case.reference.value, case.reference.error),
            [(result.value, result.problem) for result in case.results],
            case.failure,
        )
        for case in load_sweep(folder).cases()
    }


def holding_method(folder):
    (folder / "held.py").write_text(HOLDING_METHOD)
    (folder / "hold").touch()
    return f"{folder / 'held.py'}:held"


def calls(folder):
    return sorted(map(int, (folder / "calls").read_text().split()))


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return found


def held_process(folder):
    wait_for((folder / "pid").exists)
    return psutil.Process(int((folder / "pid").read_text()))


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextlib.contextmanager
def started(arguments, **options):
    """A process in a group of its own, as a shell starts one, that does not outlast the block."""
    arguments = list(map(str, arguments))
    if os.name == "posix":  # tests that run as a background job inherit a deaf ear to Ctrl-C
        options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(arguments, text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()
