"""Writing files atomically, and never over a file that is not ours."""

import hashlib
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from coils import InputError

# A header line, then the SHA-256 and name of each file written. It is only appended to, before
# the file is put in place, so neither a crash nor a second writer can disown a file.
LEDGER = ".coilcheck-written"
_LEDGER_HEADER = b"coilcheck output, format 1\n"


class OutputFolder:
    """A folder in which we replace only files that we wrote and nobody has changed since."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        with _explained(self.path):
            if self.path.exists() and not self.path.is_dir():
                raise InputError(f"cannot write to {self.path}: it is a file, not a folder")
            self.path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()

    def check(self, names: Iterable[str]) -> None:
        """Refuse if writing any of `names` would destroy somebody else's file."""
        with _explained(self.path):
            ours = self._ledger()
            foreign = [name for name in names if _is_foreign(self.path, name, ours)]
        if foreign:
            raise InputError(
                f"will not overwrite {', '.join(foreign)} in {self.path}: not written by coilcheck,"
                " or changed since. Move it away, or choose another folder"
            )

    def write(self, name: str, content: str | bytes) -> Path:
        self.write_all({name: content})
        return self.path / name

    def write_all(self, files: Mapping[str, str | bytes]) -> None:
        """Write every file or, if one is refused, none."""
        with self.staging() as stage:
            for name, content in files.items():
                data = content if isinstance(content, bytes) else content.encode(errors="replace")
                (stage / name).parent.mkdir(parents=True, exist_ok=True)
                (stage / name).write_bytes(data)

    @contextmanager
    def staging(self) -> Iterator[Path]:
        """A scratch folder whose files are moved into this one if the block succeeds."""
        with (
            _explained(self.path),
            tempfile.TemporaryDirectory(prefix=".coilcheck-", dir=self.path) as scratch,
        ):
            yield Path(scratch)
            stage = Path(scratch)
            found = (file.relative_to(stage) for file in stage.rglob("*") if file.is_file())
            names = sorted(file.as_posix() for file in found)
            # Nothing is lost by writing the same bytes again, whoever wrote them first.
            self.check(name for name in names if not _is_same(stage, self.path, name))
            self._record(_entry(stage, name) for name in names)
            for name in names:
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                os.replace(stage / name, self.path / name)

    def _ledger(self) -> set[bytes]:
        ledger = self.path / LEDGER
        if not os.path.lexists(ledger):
            return set()
        content = b"?" if ledger.is_symlink() else ledger.read_bytes()
        if not _LEDGER_HEADER.startswith(content[: len(_LEDGER_HEADER)]):
            raise InputError(f"{ledger} is not a list of files that this coilcheck can read")
        return set(content.splitlines())

    def _record(self, entries: Iterable[bytes]) -> None:
        new = sorted(set(entries) - self._ledger())
        with open(self.path / LEDGER, "ab") as ledger:
            # Each entry starts a line, in case a full disk cut the last one short.
            opening = _LEDGER_HEADER[ledger.tell() :]
            ledger.write(opening + b"".join(b"\n" + entry for entry in new))


def _entry(folder: Path, name: str) -> bytes:
    with open(folder / name, "rb") as stream:
        return os.fsencode(f"{hashlib.file_digest(stream, 'sha256').hexdigest()}  {name}")


def is_linked(folder: Path, name: str) -> bool:
    """Whether a file, or a subfolder on the way to it, is a link that may lead anywhere."""
    steps = [Path(name), *Path(name).parents[:-1]]
    return any((folder / step).is_symlink() for step in steps)


def _is_same(new: Path, old: Path, name: str) -> bool:
    is_there = (old / name).is_file() and not is_linked(old, name)
    return is_there and _entry(new, name) == _entry(old, name)


def _is_foreign(folder: Path, name: str, ours: set[bytes]) -> bool:
    if is_linked(folder, name) or any((folder / x).is_file() for x in Path(name).parents):
        return True
    file = folder / name
    return file.exists() and (not file.is_file() or _entry(folder, name) not in ours)


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from error
