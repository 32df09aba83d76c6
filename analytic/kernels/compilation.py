"""How kernels are compiled, cached on disk and spread over threads."""

import contextlib
import hashlib
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

_CACHE_LINE = 64
_INTERPRETED = numba.config.DISABLE_JIT  # type: ignore[attr-defined]

# Kernels allocate nothing, so they need no reference counts, which are slow to compile and to run.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INTERNAL: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}

# Numba checks only the file of the cached function, not the files of the functions that it calls.
_SOURCES = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()[:12]


def compiled(function: Callable[..., Any]) -> Any:
    """A function that kernels call, in strict IEEE arithmetic."""
    return numba.njit(function, fastmath=False, **_INTERNAL)


def inlined(function: Callable[..., Any]) -> Any:
    """For one caller only. It compiles sooner, as Numba optimises each level of calls anew."""
    return numba.njit(function, inline="always", **_OPTIONS)


def vectorized(function: Callable[..., Any]) -> Any:
    """A function that kernels call, whose sums may be reordered to fill SIMD registers."""
    return numba.njit(function, fastmath={"contract", "reassoc", "nsz"}, **_INTERNAL)


def kernel(function: Callable[..., Any]) -> Any:
    """A function that Python calls. It is compiled on first use and releases the GIL."""
    if _INTERPRETED:  # compiled code meets its infinities in silence
        return np.errstate(all="ignore")(function)
    function.__qualname__ += f"_{_SOURCES}"
    dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    # With no writable folder for the cache, each process compiles for itself.
    with contextlib.suppress(RuntimeError, AttributeError):
        dispatcher.enable_caching()
    return dispatcher


def scratch(dtype: np.dtype[np.void], count: int = 1) -> NDArray[np.void]:
    """Working records, each starting on a cache line so that no SIMD load spans two."""
    size = -(-dtype.itemsize // _CACHE_LINE) * _CACHE_LINE
    memory = np.zeros(count * size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return _with_attributes(np.ndarray(count, dtype, memory, start, (size,)))


def records(dtype: np.dtype[np.void], *shape: int) -> NDArray[np.void]:
    """Small working records, closely packed."""
    return _with_attributes(np.empty(shape, dtype))


def _with_attributes(array: NDArray[np.void]) -> NDArray[np.void]:
    """Compiled code reads any record's fields as attributes. Plain Python needs a recarray."""
    return array.view(np.recarray) if _INTERPRETED else array


def in_threads(work: Callable[[slice], None], count: int, grain: int, most: int) -> None:
    """Call `work` on slices that cover range(count), each of at `most` that many items.

    A thread is worth starting for `grain` items. The threads end with the call: unlike Numba's own
    pools, that is safe under fork and when the caller is itself one of several threads.
    """
    threads = min(numba.config.NUMBA_NUM_THREADS, count // grain)  # type: ignore[attr-defined]
    # Bounded slices balance the load, and let Ctrl-C through.
    step = most if threads < 2 else min(most, -(-count // (4 * threads)))
    slices = iter([slice(start, start + step) for start in range(0, count, step)])

    def take_slices() -> None:
        try:
            for part in slices:
                work(part)
        finally:
            list(slices)  # after an error or Ctrl-C, the other threads stop too

    if threads < 2:
        take_slices()
        return
    # The caller works too. If it only waited, two new threads might be started on one core.
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(take_slices) for _ in range(threads - 1)]
        take_slices()
    for other in others:
        other.result()


class _Announcer(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    announced = False

    def on_start(self, compilation: event.Event) -> None:
        ours = compilation.data["dispatcher"].py_func.__qualname__.endswith(_SOURCES)
        if ours and not self.announced and sys.stderr:
            self.announced = True
            with contextlib.suppress(OSError):
                print("coilcheck: compiling the formulas (first use only)", file=sys.stderr)

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
