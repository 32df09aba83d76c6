"""What is modelled: coaxial coils, magnets and round wire, and the files that describe them."""

from typing import TYPE_CHECKING, Any

from coils.constants import MU0
from coils.errors import InputError, Notice
from coils.parts import Coil, Magnet, Part, RoundWire, as_system, part_names

if TYPE_CHECKING:
    from coils.system_files import load

__all__ = [
    "MU0",
    "Coil",
    "InputError",
    "Magnet",
    "Notice",
    "Part",
    "RoundWire",
    "as_system",
    "load",
    "part_names",
]


def __getattr__(name: str) -> Any:
    # The readers would take half of the command line's start-up time.
    if name != "load":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from coils.system_files import load

    return load
