"""Work through a list in this process, and let workers help once that takes long enough."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any, Generic, TypeVar

from compare.usercode.workers.pool import LocalWorkers, available_cores
from compare.usercode.workers.process import WorkerDiedError
from compare.usercode.workers.venues import Venue

Item = TypeVar("Item")
Done = TypeVar("Done")
Progress = Callable[[int, int], None]

# A worker takes about this long to start, so a shorter job is done before it could help.
_SECONDS_ALONE = 1.0
_MANY = 100  # items, which surely take longer


def shared_out(
    work: Callable[[Item], Done],
    items: Sequence[Item],
    lost: Callable[[Item, str], Done],
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[Done]:
    """Return `work(item)` for each item, in their order.

    This process starts from the last item, and the workers from the first. Work that cannot be
    pickled stays here. It must not redirect standard output, as a worker's start does that too.

    Args:
        lost: Gives what stands for an item whose worker died, from the item and the cause.
        workers: How many processes, this one among them. By default one for each core.
        progress: Called with (done, total).

    Examples:
        >>> shared_out(abs, [-1, 2, -3], lost=lambda item, cause: None)
        [1, 2, 3]
    """
    Venue(workers=workers)  # which checks the number
    count = min(int(workers or available_cores()), len(items)) - 1
    done: dict[int, Done] = {}
    helpers = _Helpers(work, items, count)
    try:
        while len(done) < len(items):
            if progress:
                progress(len(done), len(items))
            if helpers.finished.empty() and (index := helpers.take(from_the_end=True)) is not None:
                done[index] = work(items[index])
                continue
            index, future = helpers.finished.get()
            if isinstance(error := future.exception(), WorkerDiedError):
                done[index] = lost(items[index], f"its worker process died ({error})")
            else:  # any other fault is raised here, with its traceback, or was the worker's own
                done[index] = work(items[index]) if error else future.result()
    finally:
        helpers.stop()
    if progress:
        progress(len(done), len(items))
    return [done[index] for index in range(len(items))]


class _Helpers(Generic[Item]):
    """Workers that each take the first waiting item whenever they are free."""

    def __init__(self, work: Callable[[Item], Any], items: Sequence[Item], count: int) -> None:
        self.finished: queue.SimpleQueue[tuple[int, Future[Any]]] = queue.SimpleQueue()
        self._work, self._items, self._waiting = work, items, deque(range(len(items)))
        self._pool: LocalWorkers | None = None
        delay = _SECONDS_ALONE / (10 if len(items) >= _MANY else 1)
        self._timer = threading.Timer(delay, self._start, [count])
        if count > 0:
            self._timer.start()

    def take(self, from_the_end: bool = False) -> int | None:
        with suppress(IndexError):
            return self._waiting.pop() if from_the_end else self._waiting.popleft()
        return None

    def stop(self) -> None:
        self._waiting.clear()
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        if self._pool:
            self._pool.shutdown()

    def _start(self, count: int) -> None:
        if not (count := min(count, len(self._waiting))):
            return
        self._pool = LocalWorkers(count, preload="fem")
        for _ in range(count):
            # No item waits for a worker to start: it gets one only once it has loaded the work.
            with suppress(Exception):
                self._pool.submit(bool, self._work).add_done_callback(partial(self._next, None))

    def _next(self, index: int | None, future: Future[Any]) -> None:
        if index is not None:
            self.finished.put((index, future))
        is_fit = not future.cancelled() and (index is not None or not future.exception())
        if not (is_fit and self._pool) or (index := self.take()) is None:
            return
        try:
            future = self._pool.submit(self._work, self._items[index])
        except Exception as error:  # it cannot be pickled, or the pool has been stopped
            (future := Future()).set_exception(error)
            self.finished.put((index, future))
        else:
            future.add_done_callback(partial(self._next, index))
