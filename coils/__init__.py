"""The model: coaxial parts, their materials and circuits, and the files that describe them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coils.constants import MU0
from coils.errors import Assumption, InputError, Notice
from coils.outline import Outline
from coils.parts import AppliedField, Body, Coil, Magnet, Part, RoundWire
from coils.released import MOVES, keep_importable
from coils.system import Enclosure, System, as_system, part_names

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve
    from coils.changes import adjustable, changed
    from coils.every_turn import meshed_turns
    from coils.files.femm import save_femm
    from coils.files.loading import load, load_parameters
    from coils.files.stored import save_json
    from coils.files.system_tables.curves import load_bh_curve
    from coils.peaks import Peak

__all__ = [
    "MU0",
    "AppliedField",
    "Assumption",
    "BHCurve",
    "Body",
    "Coil",
    "Enclosure",
    "InputError",
    "Magnet",
    "Notice",
    "Outline",
    "Part",
    "Peak",
    "RoundWire",
    "System",
    "adjustable",
    "as_system",
    "changed",
    "load",
    "load_bh_curve",
    "load_parameters",
    "meshed_turns",
    "part_names",
    "save_femm",
    "save_json",
]

# The readers and NumPy would take most of the command line's start-up time.
_LAZY = {
    "BHCurve": "bh_curve",
    "load": "files.loading",
    "load_parameters": "files.loading",
    "adjustable": "changes",
    "changed": "changes",
    "save_json": "files.stored",
    "meshed_turns": "every_turn",
    "Peak": "peaks",
    "save_femm": "files.femm",
    "load_bh_curve": "files.system_tables.curves",
}

keep_importable(MOVES)


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"coils.{_LAZY[name]}"), name)
