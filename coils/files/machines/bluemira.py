"""The coil sets of bluemira, alone or within an equilibrium: lists of centres and half sizes."""

from fractions import Fraction
from typing import Any

from coils.errors import InputError
from coils.files.machines.pieces import Assume, Circuits, numbers, rectangle, refuse_strangers
from coils.files.text.problems import located, quote

_SIZES = ("xc", "zc", "dxc", "dzc")
# An equilibrium has its grid and its plasma beside the coils.
_KEYS = (*_SIZES, "x", "z", "psi", "psinorm", "xbdry", "zbdry", "xlim", "zlim")


def recognises(root: dict[str, Any]) -> bool:
    return root.keys() >= {*_SIZES}


def circuits(root: dict[str, Any], assume: Assume) -> Circuits:
    assume(
        "read as a coil set of bluemira: dxc and dzc are half sizes, and each coil is one turn "
        "that carries Ic"
    )
    for key in (key for key in root if "turn" in key.lower()):
        raise InputError(
            f"{quote(key)} is not read, as Ic may be that of one turn or of all; give the "
            "coils as a table, with their turns and current"
        )
    count = len(numbers(root, "xc"))
    refuse_strangers({k: v for k, v in root.items() if _is_per_coil(v, count)}, _KEYS)
    columns = [numbers(root, key, count) for key in _SIZES]
    fed = next((key for key in ("Ic", "current") if key in root), None)
    currents = numbers(root, fed, count) if fed else [Fraction(1)] * count
    names = root.get("coil_names") or [f"coil {k}" for k in range(1, count + 1)]
    if not isinstance(names, list) or len(names) != count:
        raise InputError(f"'coil_names' must list {count} names")
    for name, r, z, dr, dz, current in zip(map(str, names), *columns, currents, strict=True):
        with located(f"coil {quote(name)}"):
            coil = rectangle((r, z, 2 * dr, 2 * dz), Fraction(1), current)
        yield name, [coil]


def _is_per_coil(value: Any, count: int) -> bool:
    return isinstance(value, list) and len(value) == count
