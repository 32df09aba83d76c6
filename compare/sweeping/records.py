"""The records of a study folder, and the append-only files that hold them, one a line."""

import math
import os
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Generic, Self, TypeVar

import msgspec
from msgspec import Meta, Struct

from compare.core.cache import restored, stored
from compare.core.verdicts import Doubt, Interval
from compare.sweeping.study import Point

Record = TypeVar("Record", bound=Struct)
StoredNumber = float | tuple[float, float]  # a complex number is [re, im]

_SYNC_SECONDS = 1.0
_LONGEST_LINE = 1 << 20


class StoredInterval(Struct, frozen=True, omit_defaults=True):
    """The reference: `value` ± `error`, which is a bound if `bound` and otherwise an estimate."""

    value: StoredNumber
    error: StoredNumber
    bound: bool
    seconds: float
    floor: StoredNumber = 0.0
    doubt: Doubt | None = None

    @classmethod
    def of(cls, found: Interval, seconds: float) -> Self:
        value, error, floor = map(stored, (found.value, found.error, found.floor))
        return cls(value, error, found.is_bound, seconds, floor or 0.0, found.doubt)

    @property
    def interval(self) -> Interval:
        value, error, floor = map(restored, (self.value, self.error, self.floor))
        return Interval(value, error, self.bound, floor, self.doubt)


class Result(Struct, frozen=True, omit_defaults=True):
    """What one method gave: a finite `value`, or None and the `problem`."""

    value: StoredNumber | None
    seconds: float
    problem: str = ""
    declined: bool = False  # a catalogue formula said that it is not meant for these parts

    @property
    def number(self) -> Any:
        """The value as a float or a complex number, and NaN for none."""
        return math.nan if self.value is None else restored(self.value)


class Case(Struct, frozen=True, omit_defaults=True):
    """One point of a study, with a result for each method in order unless the case has failed.

    With neither `reference` nor `failure`, the quantity is infinite, undefined or zero by symmetry
    at this point, so that no relative error exists.
    """

    number: Annotated[int, Meta(ge=0)]
    point: Point
    reference: StoredInterval | None = None
    results: tuple[Result, ...] = ()
    failure: str = ""


class Run(Struct, frozen=True):
    """One start or resumption of a study that had cases to compute."""

    started: str  # ISO 8601, in UTC
    versions: dict[str, str]
    missing: int


class _Line(Struct):
    crc32: str
    record: msgspec.Raw


def encode_line(record: Struct) -> bytes:
    content = msgspec.json.encode(record)
    return msgspec.json.encode(_Line(_checksum(content), msgspec.Raw(content))) + b"\n"


class Log(Generic[Record]):
    """A file of records that is only appended to. A line that is not whole counts for nothing."""

    def __init__(self, path: Path, kind: type[Record]) -> None:
        self.path = path
        self._decoder = msgspec.json.Decoder(kind)
        self._file: int | None = None
        self._synced = 0.0

    def __iter__(self) -> Iterator[Record | None]:
        """Each line's record, or None for a line that is torn or damaged."""
        if not self.path.exists():
            return
        lines = msgspec.json.Decoder(_Line)
        with open(self.path, "rb") as file:
            while text := file.readline(_LONGEST_LINE):
                try:
                    line = lines.decode(text)
                    intact = line.crc32 == _checksum(line.record)
                    yield self._decoder.decode(line.record) if intact else None
                except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
                    yield None

    def append(self, record: Record) -> None:
        """Unbuffered, so that a killed process loses nothing. A power cut may lose a second."""
        line = encode_line(record)
        if self._file is None:
            line = line if self._ends_a_line() else b"\n" + line
            flags = os.O_WRONLY | os.O_APPEND | os.O_CREAT | getattr(os, "O_BINARY", 0)
            self._file = os.open(self.path, flags, 0o666)
        while line:
            line = line[os.write(self._file, line) :]
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file)
            self._synced = time.monotonic()

    def close(self) -> None:
        if self._file is not None:
            file, self._file = self._file, None
            try:
                os.fsync(file)
            finally:
                os.close(file)

    def _ends_a_line(self) -> bool:
        if not self.path.exists() or not self.path.stat().st_size:
            return True
        with open(self.path, "rb") as file:
            file.seek(-1, os.SEEK_END)
            return file.read(1) == b"\n"


def _checksum(content: bytes | msgspec.Raw) -> str:
    return f"{zlib.crc32(content):08x}"
