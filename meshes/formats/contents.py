"""The nodes, cells and groups of a mesh file, and helpers that all readers share."""

import re
from dataclasses import dataclass, field

import numpy as np

from coils import InputError
from coils.files.text.decoding import decode
from coils.files.text.problems import Problems
from coils.limits import check_limit
from meshes.triangles.curves import Array, Indices

MAX_MESH_BYTES = 256 * 2**20
MAX_MESH_ITEMS = 4_000_000
MAX_MESH_BLOCKS = 100_000
MAX_MESH_LINES = 3 * MAX_MESH_ITEMS

# Cells are named as in meshio. These are the plane ones, by their number of nodes.
PLANE_CELLS = {3: "triangle", 6: "triangle6", 4: "quad", 8: "quad8", 9: "quad9"}

_CHUNK, _HEAD = 2**20, 2**12
_BLANK = re.compile(r"\s|\Z")


@dataclass(frozen=True, eq=False)
class CellBlock:
    type: str
    nodes: Indices  # (cells, nodes of each)

    @property
    def is_plane(self) -> bool:
        return self.type.startswith(("triangle", "quad"))


@dataclass(eq=False)
class MeshContents:
    points: Array  # (nodes, 2 or 3)
    blocks: list[CellBlock] = field(default_factory=list)
    cell_groups: list[tuple[str, int, Indices]] = field(default_factory=list)  # block, its rows
    node_groups: list[tuple[str, Indices]] = field(default_factory=list)

    def add(self, cell_type: str, nodes: Indices) -> int:
        """Append a block, and return its number."""
        check_limit(len(self.blocks), MAX_MESH_BLOCKS, "blocks of cells in a mesh")
        self.blocks.append(CellBlock(cell_type, nodes))
        return len(self.blocks) - 1


class Numbering:
    """From a file's own numbers for nodes or cells to their positions."""

    def __init__(self, numbers: Indices, what: str) -> None:
        check_limit(len(numbers), MAX_MESH_ITEMS, f"{what}s in a mesh")
        self.order = np.argsort(numbers, kind="stable")
        self.sorted, self.what = numbers[self.order], what
        if len(twice := self.sorted[1:][np.diff(self.sorted) == 0]):
            raise InputError(f"{what} {twice[0]} is defined twice; export the mesh as one part")

    def has(self, numbers: Indices) -> np.ndarray:
        return np.searchsorted(self.sorted, numbers) < np.searchsorted(
            self.sorted, numbers, "right"
        )

    def __getitem__(self, numbers: Indices) -> Indices:
        if len(missing := numbers[~self.has(numbers)]):
            raise InputError(f"damaged: {self.what} {missing[0]} is used but is not in the file")
        return self.order[np.searchsorted(self.sorted, numbers)]


def as_text(data: bytes) -> str:
    """In any encoding and with any line ends. A misread name only leaves a part to be found by its
    shape, so a guessed code page needs no notice."""
    try:
        text = decode(data, "", Problems())
    except InputError:
        raise InputError("damaged: binary data where text belongs") from None
    check_limit(text.count("\n"), MAX_MESH_LINES, "lines in a mesh")
    return text


def numbers_in(text: str, where: str) -> Array:
    """Converted a piece at a time, as a list of all the words would take ten times the memory."""
    found, start = [np.empty(0)], 0
    while start < len(text):
        blank = _BLANK.search(text, min(start + _CHUNK, len(text)))
        end = blank.end() if blank else len(text)
        words = text[start:end].split()
        try:
            found.append(np.fromiter(map(float, words), float, len(words)))
        except ValueError as error:
            raise InputError(
                f"damaged: {where} has {str(error).partition(': ')[2][:40]} for a number"
            ) from None
        start = end
    return np.concatenate(found)


def first_numbers(text: str, where: str) -> Array:
    """Those of the first lines, which tell whether the rest is worth converting."""
    return numbers_in(text if len(text) < _HEAD else text[:_HEAD].rpartition(" ")[0], where)


def whole(values: Array, where: str) -> Indices:
    if not ((abs(values) < 2**53) & (values == np.floor(values))).all():
        raise InputError(f"damaged: {where} has a count or an index that is not a whole number")
    return values.astype(np.intp)


def solid_cells(cell_type: str) -> InputError:
    return InputError(f"this is a 3-D mesh ({cell_type} cells); mesh the (r, z) section in 2-D")


def unknown_cells(cell_type: str) -> InputError:
    return InputError(
        f"{cell_type} cells are not supported; use triangles or quadrilaterals of first or second "
        "order (in Gmsh, Mesh.ElementOrder = 1 or 2)"
    )
