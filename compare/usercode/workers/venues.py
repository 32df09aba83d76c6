"""Where a sweep runs: on local workers, on a Dask cluster, or on the caller's executor."""

import math
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

from coils import InputError, Notice
from coils.limits import check_limit
from compare.usercode.workers.pool import LocalWorkers, available_cores, in_worker
from compare.usercode.workers.process import check_timeout

MAX_WORKERS = 1024

_CONNECT_SECONDS = 10
_DESERTED_SECONDS = 120  # for a cluster that has lost all its workers to get one back
# Cases handed out at a time: enough to keep every worker busy, and no more for a longer study.
_SMALLEST_WINDOW, _CASES_PER_WORKER = 128, 4


@dataclass(frozen=True)
class Pool:
    submit: Callable[..., Future[Any]]
    workers: int
    when_idle: Callable[[], None] = lambda: None  # called while no case comes back

    @property
    def window(self) -> int:
        return max(_SMALLEST_WINDOW, _CASES_PER_WORKER * self.workers)


@dataclass(frozen=True)
class Venue:
    """The caller's choice of where to run, checked before anything is written."""

    executor: Any = None
    scheduler: str | None = None
    workers: int | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        if self.executor is not None and self.scheduler is not None:
            raise InputError("give an executor or a scheduler, not both")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError(f"{self.executor!r:.60} is not a concurrent.futures executor")
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler):
            raise InputError(f"scheduler: {self.scheduler!r:.60} is not an address")
        if self.workers is not None:
            if not isinstance(self.workers, Integral) or self.workers < 1:
                raise InputError(f"workers: must be a whole number, 1 or more, not {self.workers}")
            check_limit(self.workers, MAX_WORKERS, "workers")
        check_timeout(self.timeout)
        is_dask = self.scheduler is not None or hasattr(self.executor, "get_executor")
        if self.workers and (is_dask or self.executor is not None):
            raise InputError("workers are for local workers, not a scheduler or executor")
        if self.timeout and self.executor is not None and not is_dask:
            raise InputError("a timeout is for local workers and Dask, not another executor")

    @contextmanager
    def opened(self, preload: str) -> Iterator[Pool]:
        """Workers import the module `preload` before any clock starts."""
        if self.scheduler is not None:
            with _connect(self.scheduler) as client:
                yield _dask_pool(client, self.timeout, preload)
        elif hasattr(self.executor, "get_executor"):  # a Dask client itself
            yield _dask_pool(self.executor, self.timeout, preload)
        elif self.executor is not None:
            yield Pool(self.executor.submit, getattr(self.executor, "_max_workers", 1))
        else:
            count = int(self.workers or available_cores())
            with LocalWorkers(count, self.timeout, preload) as executor:
                yield Pool(executor.submit, count)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "coilcheck[dask]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); give the address that "
            "`dask scheduler` prints, as in tcp://HOST:8786"
        ) from None


def _dask_pool(client: Any, timeout: float | None, preload: str) -> Pool:
    """Each Dask worker hands its calls to a process of ours, so that a fatal one cannot kill it.

    Dask would try such a call on three more workers, and may not replace those that die.
    """
    executor, last_manned = client.get_executor(pure=False), math.inf

    def submit(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        # Pickled here, since Dask would put an error of its own in place of ours.
        return executor.submit(
            in_worker, pickle.dumps(partial(function, *arguments)), timeout, preload
        )

    def watch() -> None:
        nonlocal last_manned
        if client.status != "running" or client.nthreads():
            last_manned = time.monotonic()
        elif time.monotonic() > last_manned + _DESERTED_SECONDS:
            raise BrokenExecutor("the Dask scheduler has lost all its workers")
        else:
            message = "the Dask scheduler has no workers; waiting for one"
            warnings.warn(message, Notice, stacklevel=1)

    watch()
    return Pool(submit, sum(client.nthreads().values()), watch)
