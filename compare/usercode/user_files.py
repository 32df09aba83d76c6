"""Running a user's file so that its imports find what they would under `python FILE`.

We have loaded `analytic`, `coils` and much else already, and Python keeps one module for each
name. So a neighbour whose name is taken is loaded under a private name, and the imports of the
user's modules, and only theirs, are led to it.
"""

import builtins
import hashlib
import importlib
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from coils import InputError
from compare.core.cache import OUR_PACKAGES

_STANDARD_LIBRARY = sysconfig.get_path("stdlib")
_folders: set[Path] = set()  # of the files that were run
_usual_import, _usual_import_module = builtins.__import__, importlib.import_module


def run_file(path: Path) -> ModuleType:
    """The module of a file, under a name of its own, so that a "fem.py" replaces no package."""
    module = sys.modules[_private_name(path)] = ModuleType(_private_name(path))
    module.__file__ = str(path)
    _folders.add(path.parent)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    _lead_imports()
    ours, sys.argv = sys.argv, [str(path)]  # it may parse its command line
    try:
        # Compiled afresh: cached bytecode can miss an edit made within the same second.
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    finally:
        sys.argv = ours
    return module


def import_named(name: str) -> ModuleType:
    """The module that "module:FUNC" names: an installed one, or else one in the current folder."""
    top = name.partition(".")[0]
    if top in OUR_PACKAGES and (clash := _first_file(top, _users_folders())):
        raise InputError(f"{top} is both {clash} and a package of coilcheck; name it as FILE.py")
    if top not in sys.modules and not importlib.util.find_spec(top):
        sys.path.append(os.getcwd())
    _lead_imports()
    return _usual_import_module(name)


def is_users(module_name: str | None) -> bool:
    """Whether a module is the user's own, and neither installed nor ours."""
    if (module_name or "").partition(".")[0] in (*OUR_PACKAGES, *sys.stdlib_module_names):
        return False
    file = getattr(sys.modules.get(module_name or ""), "__file__", None)
    return not (file and is_installed(file))


def _lead_imports() -> None:
    _private_package.cache_clear()
    builtins.__import__, importlib.import_module = _import, _import_module


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> ModuleType:
    home = "" if level else _home(name, globals or sys._getframe(1).f_globals)
    module = _usual_import(home + name, globals, locals, fromlist, level)
    return sys.modules[home + name.partition(".")[0]] if home and not fromlist else module


def _import_module(name: str, package: str | None = None) -> ModuleType:
    return _usual_import_module(_home(name, sys._getframe(1).f_globals) + name, package)


def _home(name: str, importer: Mapping[str, Any]) -> str:
    """What to put before `name` to get the module that the importer means."""
    top, file, module = name.partition(".")[0], importer.get("__file__"), importer.get("__name__")
    known = top and isinstance(file, str) and isinstance(module, str) and module != "__main__"
    return _private_package(top, file, module) if known else ""


@cache
def _private_package(name: str, importer: str, module: str) -> str:
    if not is_users(module):
        return ""
    importing = Path(importer).resolve()
    own = [folder for folder in importing.parents if folder in _folders][:1]
    if not own and importing.parent not in _users_folders():
        return ""
    meant = _first_file(name, [*own, *_users_folders(besides=_folders)])
    if meant is None or meant == importing:
        return ""
    try:
        usual = importlib.util.find_spec(name)
    except ValueError:  # a module that was made by hand
        return ""
    if not (usual and usual.has_location) or Path(usual.origin or "").resolve() == meant:
        return ""
    folder = meant.parents[meant.stem == "__init__"]
    package = sys.modules.setdefault(_private_name(folder), ModuleType(_private_name(folder)))
    package.__path__ = [str(folder)]
    return package.__name__ + "."


def _first_file(name: str, folders: Sequence[Path]) -> Path | None:
    spec = PathFinder.find_spec(name, list(map(str, folders)))
    return Path(spec.origin).resolve() if spec and spec.origin else None


def _users_folders(besides: Any = ()) -> list[Path]:
    """The folders on the path that hold neither libraries nor coilcheck."""
    folders = (Path(entry).resolve() for entry in sys.path)
    return [
        folder
        for folder in folders
        if not (folder in besides or is_installed(folder) or (folder / "coilcheck/cli").is_dir())
    ]


def _private_name(path: Path) -> str:
    return "coilcheck_method_" + hashlib.sha256(os.fsencode(path)).hexdigest()[:16]


def is_installed(path: str | Path) -> bool:
    """By the folder's name too, since libraries may be on the path through another environment."""
    named = {"site-packages", "dist-packages"}.intersection(Path(path).parts)
    return bool(named) or Path(path).is_relative_to(_STANDARD_LIBRARY)
