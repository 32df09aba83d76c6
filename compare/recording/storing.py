"""Store a call's arguments as JSON and files, which `restoring` reads on any machine."""

import hashlib
import inspect
import json
import os
import sys
import time
import warnings
from collections.abc import Mapping
from importlib.machinery import PathFinder
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import coils
from coils import InputError, System, as_system
from coils.arithmetic.expression import Expression
from coils.files.stored import system_json
from coils.files.text.decoding import watching_reads
from coils.files.text.frames import is_frame
from compare.core.cache import OUR_PACKAGES
from compare.recording.companions import code_files, heavy_data, module_files, stays_inside
from compare.recording.restoring import ROLES, is_module, reading_only_from
from compare.recording.values import encoded, encoded_frame
from compare.reporting.document import StoredCall
from compare.usercode.methods import names_code
from compare.usercode.user_files import is_installed

MAX_STORED_BYTES = 512 * 2**20


def store(
    function: str, arguments: Mapping[str, Any], folder: str, started: float
) -> tuple[StoredCall, dict[str, bytes]]:
    """The call and its files, or else the reason why they cannot be kept.

    Args:
        folder: in which the arguments' relative paths start.
        started: when the call began. A file that has changed since then was not its input.
    """
    shelf = _Shelf(Path(folder), started)
    try:
        with warnings.catch_warnings(action="ignore"):  # the call has given them
            # Code comes first, since its files cannot be renamed.
            names = sorted(arguments, key=lambda name: ROLES.get(name) != "code")
            stored = {name: shelf.argument(name, arguments[name]) for name in names}
    except (InputError, OSError) as error:
        return StoredCall(function, obstacle=str(error).rstrip(".")), {}
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in shelf.files.items()}
    return StoredCall(function, stored, digests, shelf.has_code), shelf.files


class _Shelf:
    """Gathers files under names that stay within one folder."""

    def __init__(self, folder: Path, started: float) -> None:
        self._folder, self._started = folder, started
        self.files: dict[str, bytes] = {}
        self.has_code = False

    def argument(self, name: str, value: Any) -> Any:
        role = ROLES.get(name)
        if role == "system":
            return self._system(value)
        if is_frame(value):
            text = json.dumps(encoded_frame(value))
            return {"frame": self._keep({"frame.json": text.encode()})}
        if isinstance(value, os.PathLike | bytes):
            value = os.fsdecode(value)
        if role == "code":
            return self._code(value)
        if role == "file" and isinstance(value, str) and value not in ("grid", "triangles"):
            file = self._folder / value
            names = heavy_data(self._read(file)) if file.suffix.lower() in (".xdmf", ".xmf") else []
            if not all(map(stays_inside, names)):
                raise InputError(f"the arrays of {file.name} are outside its folder")
            return {"file": self._copy(file.parent, [file, *(file.parent / x for x in names)])}
        return encoded(value)

    def _system(self, source: Any) -> Any:
        """Exactly as it was solved. One with parameters needs its own file, to be varied again."""
        name = "system.json"
        if isinstance(source, str | os.PathLike):
            self._read(file := self._folder / source)
            source, name = coils.load(file), f"{file.stem}.json"
        system = as_system(source)
        if not (origin := system.origin):
            return {"system": self._keep({name: system_json(system).encode()})}
        options = {"length_unit": origin.length_unit, "parameters": dict(origin.given)}
        kept = self._with_curves(self._folder / origin.path, options, system)
        return {"system": kept, "options": encoded(options), "frequency": system.frequency}

    def _with_curves(self, file: Path, options: dict[str, Any], system: System) -> str:
        """A system's file and its B-H curves. Those from other folders are brought in."""
        text, read = self._read(file), list[str]()
        with watching_reads(read.append):
            coils.load(file, **options)
        curves = {}
        for number, path in enumerate(dict.fromkeys(read[1:]), 1):
            name = written = path.removeprefix(os.path.join(file.parent, ""))
            if not stays_inside(written):
                name = f"curve-{number}{Path(path).suffix}"
                for spelling in dict.fromkeys([path, written]):
                    for form in spelling, json.dumps(spelling)[1:-1]:
                        for mark in "\"'":
                            old, new = (f"{mark}{x}{mark}".encode() for x in (form, name))
                            text = text.replace(old, new)
            curves[Path(name).as_posix()] = self._read(Path(path))
        files = {file.name: text, **curves}
        with TemporaryDirectory() as scratch, reading_only_from(Path(scratch)):
            for name, content in files.items():
                Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, name).write_bytes(content)
            again = coils.load(Path(scratch, file.name), **options)
        if again.replace(frequency=system.frequency) != system:
            raise InputError(f"the system is no longer that of {file.name}")
        return self._keep(files)

    def _code(self, code: Any) -> Any:
        """A formula or a model, in any of their forms."""
        if isinstance(code, Expression):
            return encoded(code)
        if callable(code):
            code = _name_of(code)
        if not isinstance(code, str):
            return self._system(code)
        if not names_code(code):
            if not (self._folder / code).is_file():
                return code  # a name in the catalogue
            return self._system(code) | {"by_name": True}
        self.has_code = True
        place, _, function = code.rpartition(":")
        if not is_module(place):
            file = (self._folder / os.path.expanduser(place)).resolve()
            name = self._copy(file.parent, code_files(file.parent, file))
            return {"file": name, "function": function}
        spec = PathFinder.find_spec(place.partition(".")[0], [*sys.path, str(self._folder)])
        homes = [spec.origin] if spec and spec.origin else []
        homes = list(spec.submodule_search_locations or homes) if spec else []
        if homes and not is_installed(homes[0]) and not _is_ours(place):
            root = Path(homes[0]).parent
            files = [x for first in module_files(root, place) for x in code_files(root, first)]
            if files and self._copy(root, files) != files[0].relative_to(root).as_posix():
                raise InputError(f"the modules of {place} have the names of other inputs")
        return code

    def _copy(self, root: Path, files: list[Path]) -> str:
        return self._keep({x.relative_to(root).as_posix(): self._read(x) for x in files})

    def _keep(self, files: Mapping[str, bytes], folder: Path = Path()) -> str:
        """Together, in a subfolder if a name is taken. Returns the name of the first."""
        placed = {(folder / name).as_posix(): content for name, content in files.items()}
        taken = {name.lower(): content for name, content in self.files.items()}
        if any(taken.get(name.lower(), content) != content for name, content in placed.items()):
            return self._keep(files, folder / "other")
        self.files |= placed
        if sum(map(len, self.files.values())) > MAX_STORED_BYTES:
            raise InputError(f"its inputs are larger than {MAX_STORED_BYTES // 2**20} MiB")
        return next(iter(placed))

    def _read(self, file: Path) -> bytes:
        if not file.is_file():
            raise InputError(f"{file.name} was a pipe, or is gone")
        status = file.stat()
        if self._started < status.st_mtime <= time.time():
            raise InputError(f"{file.name} has changed since the computation began")
        if status.st_size > MAX_STORED_BYTES:
            raise InputError(f"{file.name} is larger than {MAX_STORED_BYTES // 2**20} MiB")
        return file.read_bytes()


def _name_of(function: Any) -> str:
    """The text that names a function, if there is any."""
    from analytic.catalogue import FORMULAS

    for formula in FORMULAS.values():
        if function is formula:
            return formula.name
    module, name = inspect.getmodule(function), getattr(function, "__qualname__", "")
    file = getattr(module, "__file__", None)
    # Loading a script would run all of it again.
    if not (module and file and module.__name__ != "__main__") or (
        getattr(module, name, None) is not function
    ):
        raise InputError(
            f"the function {name or type(function).__name__} was made in a script, a notebook or "
            'another function; put it in a file of its own, and give it as "FILE.py:FUNC"'
        )
    if is_installed(file) or _is_ours(module.__name__) or module.__package__:
        return f"{module.__name__}:{name}"
    return f"{file}:{name}"


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in OUR_PACKAGES
