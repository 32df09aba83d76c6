"""One worker process, seen from its parent.

loky starts it, since the standard library would run the user's script again in it or fork a
threaded process. loky's and pebble's pools will not do: the first breaks as a whole on one death,
and neither can stop a call's clock while Numba compiles.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import Any

from coils import InputError
from compare.usercode.silence import stdout_discarded
from compare.usercode.workers.serving import COMPILED, COMPILING, READY, serve

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
_ENVIRONMENT = {f"{library}_NUM_THREADS": "1" for library in _LIBRARIES} | {
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONSAFEPATH": "1",  # a file in the current folder must not replace a module at start-up
}
_START_ATTEMPTS = 3
_POLL_SECONDS = 1.0
_LONGEST_TIMEOUT = 1e6
_starting = threading.Lock()


class WorkerDiedError(Exception):
    """The worker process ended in mid-call."""


class TimedOutError(Exception):
    """The call was ended because it took too long."""


def check_timeout(timeout: object) -> None:
    is_number = isinstance(timeout, int | float) and not isinstance(timeout, bool)
    if timeout is not None and not (is_number and 0 < timeout <= _LONGEST_TIMEOUT):  # type: ignore[operator]
        raise InputError(f"timeout: must be above 0 and at most {_LONGEST_TIMEOUT:,.0f} seconds")


class Worker:
    """A process that is started on demand, and again after it has ended.

    It imports the module `preload` first, and leaves after `idle` seconds without a call.
    """

    def __init__(self, preload: str = "", idle: float | None = None) -> None:
        self._settings = preload, idle
        self._process: Any = None
        self._closed = False

    @property
    def is_alive(self) -> bool:
        return self._process is not None and self._process.is_alive()

    def call(self, pickled: bytes, timeout: float | None = None) -> Any:
        """What a pickled callable returns or raises in the worker."""
        if not self.is_alive:  # a death while idle is no call's fault
            self._start()
        try:
            self._calls.send_bytes(pickled)
            answer = self._receive(timeout)
            while answer in (COMPILING, COMPILED):
                answer = self._receive(None if answer == COMPILING else timeout)
        except (EOFError, OSError):
            raise WorkerDiedError(self.stop()) from None
        succeeded, result = pickle.loads(answer)
        if succeeded:
            return result
        raise result

    def close(self) -> None:
        """Kill it for good. Any thread may do so."""
        with _starting:
            self._closed = True
            self._kill()

    def stop(self) -> str:
        """End the process, and say how it ended."""
        if self._process is None:
            return ""
        self._kill()
        self._process.join()
        status, self._process = self._process.exitcode, None
        self._calls.close()
        self._lifeline.close()
        killed = status is not None and status < 0
        return f"signal {-status}, {signal.strsignal(-status)}" if killed else f"status {status}"

    def _receive(self, timeout: float | None) -> bytes:
        left = float("inf") if timeout is None else timeout
        # A child of the user's code may hold the pipe open after the worker's death.
        while not self._calls.poll(min(left, _POLL_SECONDS)):
            if not self.is_alive:
                raise EOFError
            if (left := left - _POLL_SECONDS) <= 0:
                self.stop()
                raise TimedOutError(f"it took more than {timeout:g} s")
        return self._calls.recv_bytes()

    def _start(self) -> None:
        self.stop()
        for _ in range(_START_ATTEMPTS):
            self._launch()
            with suppress(EOFError, OSError):
                if self._receive(None) == READY:
                    return
            ending = self.stop()
        raise BrokenExecutor(f"a worker process could not start ({ending})")

    def _launch(self) -> None:
        from loky.backend.process import LokyProcess

        self._calls, calls = multiprocessing.Pipe()
        lifeline, self._lifeline = multiprocessing.Pipe(duplex=False)
        arguments = calls, lifeline, *self._settings
        process = LokyProcess(target=serve, args=arguments, daemon=True, env=_ENVIRONMENT)
        parent = multiprocessing.current_process()
        # It inherits our standard output, on which a start-up banner would spoil a JSON document.
        with _starting, calls, lifeline, stdout_discarded():
            if self._closed:
                raise BrokenExecutor("the workers were stopped")
            # A daemon, such as a Dask worker, may have no child, lest it orphan one.
            was_daemon, parent.daemon = parent.daemon, False
            try:
                process.start()
            finally:
                parent.daemon = was_daemon
            self._process = process

    def _kill(self) -> None:
        """With its whole process group, since the user's code may have started programs."""
        if (process := self._process) is None:
            return
        if sys.platform == "win32":
            process.terminate()
            return
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
        if process.is_alive():  # it has no group of its own while it starts
            with suppress(OSError):
                os.kill(process.pid, signal.SIGKILL)
