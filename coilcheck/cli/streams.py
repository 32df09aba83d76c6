"""Standard streams that survive a closed pipe and a terminal without Unicode."""

import codecs
import errno
import io
import os
import sys
from typing import Any, TextIO

_ASCII = {
    "±": "+/-", "−": "-", "–": "-", "—": "-", "·": "*", "×": "x", "≤": "<=", "≥": ">=", "≠": "!=",
    "≈": "~", "→": "->", "…": "...", "√": "sqrt", "∞": "inf", "μ": "u", "µ": "u", "²": "^2",
    "³": "^3", "’": "'", "‘": "'", "“": '"', "”": '"', "π": "pi", "α": "alpha", "φ": "phi",
}  # fmt: skip


class _Forgiving(io.FileIO):
    """Discards output once its reader has gone, so files and the exit status still come."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            # Windows reports a closed pipe as an invalid argument.
            if isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL:
                return len(data)
            raise


def harden_streams() -> None:
    codecs.register_error("coilcheck", _spell_out)
    sys.stdout, sys.stderr = _hardened(sys.stdout), _hardened(sys.stderr)


def _hardened(stream: TextIO | None) -> TextIO:
    if stream is None:  # the shell closed it
        return io.StringIO()
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="coilcheck")
    if stream.isatty() or stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    buffer = io.BufferedWriter(_Forgiving(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(buffer, stream.encoding, "coilcheck", line_buffering=True)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    plain = _ASCII.get(character, character)
    return plain.encode("ascii", "backslashreplace").decode(), error.start + 1
