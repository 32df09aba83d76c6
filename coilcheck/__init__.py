"""Cross-check formulas for coaxial coils and magnets against finite elements.

The public names of `coils`, `analytic`, `fem`, `meshes` and `compare` are all here, as are those
packages. Each is imported on first use, so that the command line starts without NumPy.

>>> import coilcheck
>>> coil = coilcheck.Coil(1, 3, 0, 2)
>>> print(f"{coilcheck.self_inductance(coil):.7e} {coilcheck.solve(coil).inductance[0, 0]:.7e}")
2.5330065e-06 2.5330065e-06
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analytic import *  # noqa: F403
    from coils import *  # noqa: F403
    from compare import *  # noqa: F403
    from fem import *  # noqa: F403
    from meshes import *  # noqa: F403

# The cheapest to import come first.
_PACKAGES = ("coils", "compare", "meshes", "fem", "analytic")


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return _package(name)
    if name == "__version__":
        return import_module("importlib.metadata").version("coilcheck")
    if name == "__all__":
        return [public for package in _PACKAGES for public in _package(package).__all__]
    # `from coilcheck import cli` asks here first, and must not load the numerics.
    if not name.startswith("_") and name != "cli":
        for package in map(_package, _PACKAGES):
            if name in package.__all__:
                return getattr(package, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _package(name: str) -> Any:
    """Refused while a user's file, such as coils.py, hides any of ours, which need each other."""
    for spec in filter(None, map(find_spec, _PACKAGES)):
        if not spec.submodule_search_locations:
            raise ImportError(
                f"{spec.origin} hides coilcheck's package {spec.name}; rename that file"
            )
    return import_module(name)


def __dir__() -> list[str]:
    return sorted({*_PACKAGES, *__getattr__("__all__")})
