"""The function that an executor runs for each case, in this process or in another."""

import pickle
import threading
import uuid
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Self

from msgspec.structs import replace

from coils import InputError
from compare.core.cache import source_release
from compare.sweeping.evaluation import Evaluator
from compare.sweeping.records import Case
from compare.sweeping.study import OwnCode, Point, Study
from compare.usercode.workers import shipping
from fem.threads import one_blas_thread


class Job:
    """Called with a case's number and point. Pickled once, and set up once in each process."""

    def __init__(self, load: Callable[[], tuple[Study, OwnCode]]) -> None:
        self._load = load
        self._packed = b""
        self._evaluator: Evaluator | None = None
        self._lock = threading.Lock()

    @classmethod
    def of(cls, study: Study, code: OwnCode) -> Self:
        return cls(lambda: (replace(study, ranges={}), code))

    def __call__(self, number: int, point: Point) -> Case:
        with self._lock:
            self._evaluator = self._evaluator or Evaluator(*self._load())
        with one_blas_thread():
            return self._evaluator.evaluate(number, point)

    def __reduce__(self) -> tuple[Any, ...]:
        # The token keeps a worker that outlives this run from reusing its methods in the next.
        self._packed = self._packed or shipping.pack((uuid.uuid4(), self._load()))
        return _arrived, (self._packed, source_release())


@lru_cache(maxsize=4)
def _arrived(packed: bytes, release: str) -> Job:
    """A job in a worker. It is unpacked when called, since an error here would end the worker."""

    def load() -> tuple[Study, OwnCode]:
        if release != source_release():
            raise InputError(
                f"a worker has coilcheck {source_release()}, not {release}; install the same"
            )
        try:
            return pickle.loads(packed)[1]
        except Exception as error:
            raise InputError(f"a worker cannot load a method: {error}. {shipping.ADVICE}") from None

    return Job(load)
