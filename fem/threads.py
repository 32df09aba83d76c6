"""One BLAS thread, for many small products, and a second thread of our own where it was allowed.

BLAS threads that share a core wait for each other at every call, which can take twenty times as
long. Two whole tasks side by side do not.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from functools import cache

import scipy.linalg  # noqa: F401  (it has a BLAS of its own, which the controller must find loaded)
from threadpoolctl import ThreadpoolController

_lock, _limits, _users = threading.Lock(), ExitStack(), 0
_controller = cache(ThreadpoolController)
# BLAS's threads before the limit. That is the user's word on how many cores we may take.
_allowed = 1
# In the second thread: set once the first has failed, as it does on Ctrl-C.
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """While any thread is inside, and the old number after the last has left."""
    global _users, _allowed
    with _lock:
        if not _users:
            libraries = _controller().select(user_api="blas").lib_controllers
            _allowed = min((library.num_threads for library in libraries), default=1)
            _limits.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limits.close()


def side_by_side(first: Callable[[], object], second: Callable[[], object]) -> None:
    """Calls both, at the same time if BLAS was allowed more than one thread."""
    with one_blas_thread():
        if _allowed < 2:
            first()
            second()
            return
        context, abandoned = copy_context(), threading.Event()
        context.run(_abandoned.set, abandoned)
        with ThreadPoolExecutor(1) as pool:
            other = pool.submit(context.run, second)
            try:
                first()
                other.result()
            finally:
                abandoned.set()


def stop_if_abandoned() -> None:
    """For long loops. Ctrl-C reaches only the main thread, which would wait for the second."""
    if (abandoned := _abandoned.get()) and abandoned.is_set():
        raise CancelledError
