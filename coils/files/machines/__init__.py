"""The machine descriptions of plasma codes. docs/how-to/machine-files.md gives the rules.

Each format is a module with `recognises(root)` and `circuits(root, assume)`.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from coils import limits
from coils.files.machines import bluemira, efit, freegsnke, fusion_toolkit, imas
from coils.files.machines.namelists import is_namelist, read_namelists
from coils.files.machines.pieces import Assume, Circuits
from coils.files.text.cells import trim
from coils.files.text.problems import Problems
from coils.parts import Coil

Reader = Callable[[Assume], Circuits]

_JSON_FORMATS = (imas, fusion_toolkit, freegsnke, bluemira)


def text_reader(text: str) -> Reader | None:
    return partial(efit.circuits, read_namelists(text, efit.KEYS)) if is_namelist(text) else None


def document_reader(root: Any) -> Reader | None:
    known = (form for form in _JSON_FORMATS if isinstance(root, dict) and form.recognises(root))
    return next((partial(form.circuits, root) for form in known), None)


def read_machine(source: str, reader: Reader, max_parts: int, problems: Problems) -> list[Coil]:
    """The coils, each named after its circuit, and numbered if that has several."""
    parts: list[Coil] = []
    taken: set[str] = set()
    for name, coils in reader(partial(problems.assume, source)):
        circuit = trim("".join(c if c.isprintable() else " " for c in name)) or "circuit"
        while circuit in taken:
            circuit += f"#{len(taken) + 1}"
        taken.add(circuit)
        members = _at_most(coils, max_parts, len(parts))
        for number, coil in enumerate(members, 1):
            label = circuit if len(members) == 1 else f"{circuit} {number}"
            parts.append(replace(coil, name=label, circuit=circuit))
    return parts


def _at_most(coils: Iterable[Coil], limit: int, before: int) -> list[Coil]:
    members: list[Coil] = []
    for coil in coils:
        members.append(coil)
        limits.check_limit(before + len(members), limit, "parts")
    return members
