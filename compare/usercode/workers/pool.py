"""Many workers, as an executor."""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from compare.usercode.workers.process import Worker

_IDLE_SECONDS = 60.0
_of_this_thread = threading.local()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class LocalWorkers(ThreadPoolExecutor):
    """Threads that each feed a worker. A death fails the one call that it interrupted."""

    def __init__(self, count: int, timeout: float | None = None, preload: str = "") -> None:
        self._timeout = timeout
        self._workers = [Worker(preload) for _ in range(count)]
        unused = list(self._workers)
        super().__init__(count, initializer=lambda: _adopt(unused.pop()))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(in_worker, pickle.dumps(partial(fn, *args, **kwargs)), self._timeout)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End every worker at once. Calls still running or queued get no result."""
        super().shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()
        super().shutdown()
        for worker in self._workers:
            worker.stop()


def in_worker(pickled: bytes, timeout: float | None = None, preload: str = "") -> Any:
    """Run a pickled callable in this thread's worker. Another pool's thread gets one on loan."""
    if not hasattr(_of_this_thread, "worker"):
        _adopt(Worker(preload, _IDLE_SECONDS))
    return _of_this_thread.worker.call(pickled, timeout)


def _adopt(worker: Worker) -> None:
    _of_this_thread.worker = worker
