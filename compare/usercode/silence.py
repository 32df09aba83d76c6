"""Suppress whatever users' code prints.

Both managers change the whole process, so do not enter them from several threads at once.
"""

import contextlib
import ctypes
import os
import sys
import warnings
from collections.abc import Iterator
from functools import cache
from typing import TextIO


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Discard warnings and standard output, that of compiled code and child processes too."""
    import numpy as np

    with (
        stdout_discarded(),
        np.errstate(all="ignore"),
        contextlib.redirect_stdout(_sink()),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


@contextlib.contextmanager
def stdout_discarded() -> Iterator[None]:
    """Point the descriptor of standard output nowhere."""
    if _sink().closed:
        _sink.cache_clear()
    _flush_stdout()
    try:
        saved = os.dup(1)
    except OSError:  # the process has no standard output to protect
        yield
        return
    os.dup2(_sink().fileno(), 1)
    try:
        yield
    finally:
        _flush_stdout()
        os.dup2(saved, 1)
        os.close(saved)


@cache
def _sink() -> TextIO:
    """Never closed: a module may keep the stdout that it saw on loading, as a logger does."""
    descriptor = os.open(os.devnull, os.O_WRONLY)
    return open(descriptor, "w", encoding="utf-8", errors="replace", closefd=False)


def _flush_stdout() -> None:
    for stream in filter(None, (sys.stdout, sys.__stdout__)):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)  # C's printf has a buffer of its own
