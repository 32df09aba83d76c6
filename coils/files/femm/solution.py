"""The mesh and the values that FEMM stores after a model, in a .ans file."""

import os
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coils import limits
from coils.arguments import Array
from coils.errors import InputError
from coils.files.femm.reading import FemmModel, read_model
from coils.files.femm.regions import BlockLabel
from coils.files.femm.surroundings import Device
from coils.files.text.decoding import decode, read_bytes, read_start
from coils.files.text.problems import Problems, located
from coils.files.text.signatures import has_femm_solution, is_femm, split_solution
from coils.system import System

_COUNT = re.compile(r"\s*+([0-9]{1,12})[ \t]*\n")


@dataclass(frozen=True)
class StoredSolution:
    """A model's `system`, and what FEMM found for it, in SI units.

    `flux` is 2π·r·A at the `nodes` (r, z), and complex at a frequency. Each of the `triangles` has
    three nodes, and in `labels` its position among the `regions`. `circuits` gives their currents,
    and `boundary` tells walls as "drawn" from the devices that stand for open space.
    """

    system: System
    nodes: Array
    flux: NDArray[Any]
    triangles: NDArray[np.int64]
    labels: NDArray[np.int64]
    regions: tuple[BlockLabel, ...]
    circuits: dict[str, complex]
    boundary: Device
    mixed: float | None  # the c0 of a mixed condition, if all edges have the same
    kelvin: tuple[float, ...]  # the height of the Kelvin region, the inner radius and its own


def is_solution(path: str | os.PathLike[str]) -> bool:
    """Whether a file is a solved FEMM model, whatever its name. A pipe is left unread."""
    source = os.fsdecode(path)
    if not os.path.isfile(source):
        return False
    with located(source):
        data = read_start(source)
    return has_femm_solution(data)


def read_solution(path: str | os.PathLike[str]) -> StoredSolution:
    """The model in a .ans file, with the mesh and the values that FEMM stored."""
    source, problems = os.fsdecode(path), Problems()
    with located(source):
        data = read_bytes(source, limits.MAX_SOLUTION_BYTES)
        model, stored = (
            split_solution(decode(data, source, problems)) if is_femm(data) else ("", None)
        )
        if stored is None:
            raise InputError("there is no [Solution] of FEMM in it; give the model's .ans file")
        drawn = read_model(source, model, problems, limits.MAX_PARTS, is_solved=True)
        solution = _solution(drawn, stored)
    problems.settle()
    return solution


def _solution(model: FemmModel, text: str) -> StoredSolution:
    columns = 2 if model.system.frequency else 1
    nodes, at = _block(text, 0, "nodes", 2 + columns, limits.MAX_SOLUTION_NODES)
    cells, at = _block(text, at, "triangles", 4, 2 * limits.MAX_SOLUTION_NODES)
    drives, _ = _block(text, at, "block labels", 1 + columns, limits.MAX_FEMM_ENTRIES)
    if len(drives) != len(model.regions):
        raise InputError(
            f"the solution has {len(drives)} block labels, and the model {len(model.regions)}"
        )
    sizes = [len(nodes)] * 3 + [len(drives)]
    for k in np.flatnonzero(((cells < 0) | (cells >= sizes) | (cells % 1 != 0)).any(axis=1))[:1]:
        raise InputError(f"triangle {k} of the solution has a node or a label that does not exist")
    for region, (case, *value) in zip(model.regions, drives.tolist(), strict=True):
        if case:
            region.added_density = 1e6 * complex(*value)
        else:
            region.voltage_gradient = complex(*value)
    return StoredSolution(
        model.system,
        nodes[:, :2] * model.unit,
        nodes[:, 2] + 1j * nodes[:, 3] if columns == 2 else nodes[:, 2].copy(),
        cells[:, :3].astype(np.int64),
        cells[:, 3].astype(np.int64),
        model.regions,
        {r.supply.name: r.supply.current for r in model.regions if r.supply},
        model.boundary,
        model.mixed,
        model.kelvin,
    )


def _block(text: str, start: int, what: str, columns: int, limit: int) -> tuple[Array, int]:
    """The first `columns` of a counted list, and where it ends."""
    found = _COUNT.match(text, start)
    if not found or not int(found[1]):
        raise InputError(f"the solution has no count of its {what}; it may have been cut short")
    count = int(found[1])
    limits.check_limit(count, limit, f"{what} in a solution")
    rows = re.compile(rf"(?:\s*+[^\n]{{1,500}}+\n){{{count}}}+").match(text, found.end())
    if not rows:
        raise InputError(
            f"the solution lacks some of its {count:,} {what}; it may have been cut short"
        )
    try:
        values = np.loadtxt(rows[0].split("\n"), usecols=range(columns), ndmin=2, comments=None)
    except ValueError as error:
        raise InputError(f"the {what} of the solution cannot be read: {error}") from None
    if not (abs(values) <= limits.MAX_EXCITATION).all():
        raise InputError(f"the {what} of the solution have values that are not finite")
    return values, rows.end()
