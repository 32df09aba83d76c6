"""Keeps a user's `analytic.py` or `random.py` from standing in for a module that we import."""

import os
import sys
from contextlib import suppress

_OUR_PACKAGES = {"coils", "analytic", "meshes", "fem", "compare"}
_OUR_FOLDER = os.path.realpath(os.path.join(__file__, "..", "..", ".."))


def prefer_our_modules() -> None:
    """Move each folder with such a file to the end of the path. The user's code still finds it."""
    sys.path.sort(key=_holds_a_namesake)


def _holds_a_namesake(entry: str) -> bool:
    folder = os.path.realpath(entry)
    prefixes = tuple(os.path.realpath(prefix) + os.sep for prefix in (sys.prefix, sys.base_prefix))
    is_pythons = folder.startswith(prefixes) and folder != os.getcwd()
    if folder == _OUR_FOLDER:
        return False
    taken = _OUR_PACKAGES if is_pythons else _OUR_PACKAGES | sys.stdlib_module_names
    with suppress(OSError):
        return any(name.removesuffix(".py") in taken for name in os.listdir(folder))
    return False
