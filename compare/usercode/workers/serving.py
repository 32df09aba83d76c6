"""The main loop of a worker process."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

# What a worker says besides its answers, which are pickles.
READY, COMPILING, COMPILED = b"ready", b"compiling", b"compiled"

_PR_SET_PDEATHSIG = 1


def serve(calls: Connection, lifeline: Connection, preload: str, idle: float | None) -> None:
    """Answer calls until the parent has gone, or none has come for `idle` seconds."""
    _detach(lifeline)
    if preload:  # before it says that it is ready, so that no time limit counts the imports
        import_module(preload)
    reporting = False
    with suppress(EOFError, OSError):
        calls.send_bytes(READY)
        while idle is None or calls.poll(idle):
            call = calls.recv_bytes()
            if not reporting and "numba" in sys.modules:
                _report_compilations(calls)
                reporting = True
            calls.send_bytes(_answer(call))
    os._exit(0)


def _detach(lifeline: Connection) -> None:
    """Leave Ctrl-C and the terminal to the parent, and end with it, even in mid-call."""
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    else:
        os.setsid()
    if sys.platform == "linux":
        # The thread below cannot run while compiled code holds the interpreter's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    warnings.simplefilter("ignore")
    # The user's code may start processes of its own, and in the usual way.
    del os.environ["PYTHONSAFEPATH"]
    multiprocessing.current_process().daemon = False
    multiprocessing.set_start_method(None, force=True)


def _report_compilations(calls: Connection) -> None:
    """Stop the parent's clock for Numba, or a time limit could end each compilation unfinished."""
    from numba.core import event

    class Reporter(event.Listener):
        depth = 0

        def on_start(self, compilation: Any) -> None:
            self.depth += 1
            calls.send_bytes(COMPILING)

        def on_end(self, compilation: Any) -> None:
            self.depth -= 1
            if not self.depth:
                calls.send_bytes(COMPILED)

    event.register("numba:compile", Reporter())


def _answer(call: bytes) -> bytes:
    try:
        return pickle.dumps((True, pickle.loads(call)()))
    except Exception as error:
        return pickle.dumps((False, error))
