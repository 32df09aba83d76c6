"""Pickling for workers that never import the user's script."""

import functools
import io
import sys
import threading
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from coils import InputError
from compare.usercode.user_files import is_users

ADVICE = (
    'Name the function as "FILE.py:FUNC", so that each worker loads it for itself, or keep it in '
    "this process with executor=ThreadPoolExecutor(1)"
)

_CACHED_FUNCTION = type(functools.cache(abs))
_registry_lock = threading.Lock()


def pack(item: Any) -> bytes:
    """`item` pickled, with the code of the user's own modules included rather than named."""
    stream = io.BytesIO()
    pickler = _Pickler(stream)
    with _registry_lock:
        try:
            pickler.dump(item)
        except Exception as error:
            raise InputError(f"a method cannot be sent to a worker: {error}. {ADVICE}") from error
        finally:
            for module in pickler.registered:
                cloudpickle.unregister_pickle_by_value(module)
    return stream.getvalue()


class _Pickler(cloudpickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.registered: list[ModuleType] = []

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, FunctionType | type | _CACHED_FUNCTION) and is_users(item.__module__):
            if isinstance(item, _CACHED_FUNCTION):  # which would be pickled by its name alone
                return _cached, (item.__wrapped__, item.cache_parameters())
            module = sys.modules.get(item.__module__)
            if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                self.registered.append(module)
        return super().reducer_override(item)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
