"""A disk cache of finite-element results. It saves time, and never changes an answer.

Each answer is a small file, named by the hash of its key and renamed into place whole, so writers
need no lock. It carries a checksum of key and answer: a damaged file counts as missing. A folder
that cannot be written costs a notice and nothing else.
"""

import contextlib
import hashlib
import json
import os
import uuid
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from platformdirs import user_cache_path

from coils import Notice

FORMAT_VERSION = 1
OUR_PACKAGES = ("coils", "analytic", "meshes", "fem", "compare", "coilcheck")

_LONGEST_ENTRY = 4096  # bytes
_unwritable: set[Path] = set()


def cache_folder() -> Path:
    """The folder named by COILCHECK_CACHE, or else coilcheck's in the user's cache folder."""
    named = os.environ.get("COILCHECK_CACHE")
    root = Path(os.path.expanduser(named)) if named else user_cache_path("coilcheck")
    return root / f"fem-v{FORMAT_VERSION}"


@contextlib.contextmanager
def empty_cache() -> Iterator[None]:
    """Compute every answer afresh and keep none, here and in workers that start meanwhile."""
    before = os.environ.get("COILCHECK_CACHE")
    with TemporaryDirectory(prefix="coilcheck-cache-", ignore_cleanup_errors=True) as folder:
        os.environ["COILCHECK_CACHE"] = folder
        try:
            yield
        finally:
            del os.environ["COILCHECK_CACHE"]
            os.environ.update({} if before is None else {"COILCHECK_CACHE": before})


def remembered(key: str, compute: Callable[[], Any], longest: int = _LONGEST_ENTRY) -> Any:
    """The answer stored under `key`, or else that of `compute`, which must suit JSON."""
    folder, name = cache_folder(), _digest(key.encode())
    path = folder / name[:2] / name[2:]
    with contextlib.suppress(OSError), path.open("rb") as file:
        checksum, _, payload = file.read(longest).partition(b"\n")
        if checksum == _checksum(key, payload):
            return json.loads(payload)
    payload = json.dumps(compute()).encode()
    try:
        _write(path, _checksum(key, payload) + b"\n" + payload)
    except OSError as error:
        if folder not in _unwritable:
            _unwritable.add(folder)
            warnings.warn(
                f"cannot keep FEM answers in {folder} ({error.strerror}), so they will be computed "
                "again next time; set COILCHECK_CACHE to a folder that can be written",
                Notice,
                stacklevel=2,
            )
    return json.loads(payload)


@cache
def source_release(root: Path = Path(__file__).parents[2]) -> str:
    """The version and a digest of the source, since two commits may share a version."""
    from importlib.metadata import version

    digest = hashlib.sha256()
    for package in OUR_PACKAGES:
        for file in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('coilcheck')} (source {digest.hexdigest()[:12]})"


def stored(number: Any) -> Any:
    """For JSON, in which a complex number is [re, im]."""
    return (number.real, number.imag) if isinstance(number, complex) else number


def restored(number: Any) -> Any:
    return complex(*number) if isinstance(number, tuple | list) else number


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _checksum(key: str, payload: bytes) -> bytes:
    return _digest(key.encode() + payload).encode()


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
