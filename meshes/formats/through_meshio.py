"""The formats that meshio reads for us, with their ways of naming cells."""

import math
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from coils import InputError
from coils.files.text.decoding import check_size
from coils.limits import check_limit
from meshes.formats.contents import (
    MAX_MESH_BYTES,
    MAX_MESH_ITEMS,
    MeshContents,
    as_text,
    solid_cells,
    unknown_cells,
)
from meshes.triangles.curves import Array, Indices

FORMATS = {".vtk": "vtk", ".med": "med", ".vtu": "vtu", ".xdmf": "xdmf", ".xmf": "xdmf"}

_COUNTS = re.compile(
    rb"(?:NumberOf(?:Points|Cells|Elements)\s*=\s*[\"']|\n(?:POINTS|CELLS|CELL_TYPES) +)(\d{1,30})"
)
_SHAPES = re.compile(rb"Dimensions\s*=\s*[\"']([\d ]{1,60})")
# Raw bytes must not be recoded, and XDMF must stay beside the files that hold its arrays.
_NOT_ALL_TEXT = re.compile(rb'\nBINARY|<AppendedData|Format="(?:HDF|Binary)"')
_FAMILY = re.compile(r"FAS/[^/]+/(?:ELEME|NOEUD)/[^/]+")
# For the valid files of Gmsh that meshio fails on.
_EXPORT_OPTIONS = {
    "vtk": "; from Gmsh, save it as text (Mesh.Binary = 0)",
    "med": "; from Gmsh, save quadrilaterals with 8 nodes (Mesh.SecondOrderIncomplete = 1)",
}
_MOST_TAGS = 10_000


def read(path: Path) -> MeshContents:
    # Not meshio.read, which prints to stdout and ends the process when a file is damaged.
    import meshio

    name = FORMATS[path.suffix.lower()]
    try:
        with (_without_nameless_families if name == "med" else _in_plain_text)(path) as plain:
            _check_declared_size(plain, name)
            mesh = getattr(meshio, name).read(str(plain))
        contents = MeshContents(np.asarray(mesh.points, dtype=float))
        for block in mesh.cells:
            if block.dim == 3:
                raise solid_cells(block.type)
            if block.dim == 2 and not block.type.startswith(("triangle", "quad")):
                raise unknown_cells(block.type)
            contents.add(block.type, np.asarray(block.data, dtype=np.intp))
        contents.cell_groups += _labelled_cells(mesh)
        contents.node_groups += _labelled_nodes(mesh)
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # meshio's parsers raise whatever a damaged file leads them to
        detail = f" ({error})" if str(error) else ""
        raise InputError(
            f"damaged, or not in a form of the {name} format that is read{detail}"
            + _EXPORT_OPTIONS.get(name, "")
        ) from error
    return contents


@contextmanager
def _in_plain_text(path: Path) -> Iterator[Path]:
    """The file or, if meshio would trip over its encoding or line ends, a copy in plain UTF-8."""
    data = path.read_bytes()
    try:
        plain = as_text(data).encode()
    except InputError:  # it has binary data
        plain = data
    if plain == data or _NOT_ALL_TEXT.search(plain):
        yield path
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_bytes(re.sub(rb"\A<\?xml[^>]*>", b"", plain))
        yield copy


@contextmanager
def _without_nameless_families(path: Path) -> Iterator[Path]:
    """A copy of a MED file. Gmsh writes families that have no group, on which meshio fails."""
    import h5py

    with TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(path, Path(folder, path.name)))
        with h5py.File(copy, "r+") as file:
            names: list[str] = []
            file.visit(names.append)
            for name in filter(_FAMILY.fullmatch, names):
                if "GRO" not in file[name]:
                    del file[name]
        yield copy


def _check_declared_size(path: Path, name: str) -> None:
    """A small compressed file can unpack to any size, which meshio would allocate."""
    if name == "med":
        import h5py

        sizes: list[int] = []
        with h5py.File(path, "r") as file:
            file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
        check_size(sum(sizes), MAX_MESH_BYTES, "the unpacked file")
        return
    data = path.read_bytes()
    if b"<!ENTITY" in data:
        raise InputError("XML entities are not read; write the mesh without them")
    for count in _COUNTS.finditer(data):
        check_limit(int(count[1]), MAX_MESH_ITEMS, "nodes or cells in a mesh")
    for shape in _SHAPES.finditer(data):
        check_size(8 * math.prod(map(int, shape[1].split())), MAX_MESH_BYTES, "an unpacked array")


def _labelled_cells(mesh: Any) -> Iterator[tuple[str, int, Indices]]:
    """(name, block, rows of the block), by each of the ways in which formats name cells."""
    named = {tuple(np.ravel(key).tolist()): name for name, key in mesh.field_data.items()}
    for title, blocks in mesh.cell_data.items():
        is_mask = all(map(_is_mask, blocks))
        for number, values in enumerate(blocks):
            if np.size(values) != len(mesh.cells[number].data):
                continue
            tags = np.unique(values)
            for tag in tags.tolist() if len(tags) <= _MOST_TAGS else ():
                if name := named.get((tag, mesh.cells[number].dim)):
                    names = [name]
                elif title == "cell_tags":  # MED's families
                    names = getattr(mesh, "cell_tags", {}).get(tag, [])
                else:
                    names = _names_in_title(title, tag, is_mask)
                yield from ((name, number, np.flatnonzero(values == tag)) for name in names)


def _names_in_title(title: str, tag: float, is_mask: bool) -> list[str]:
    """An array of 0 and 1 marks the region of its own name. meshio also stores the cell sets "a"
    and "b" as an array "a-b" of their numbers."""
    names = title.split("-")
    numbered = [names[int(tag)]] if len(names) > 1 and tag in range(len(names)) else []
    return numbered + ([title] if tag == 1 and is_mask else [])


def _labelled_nodes(mesh: Any) -> Iterator[tuple[str, Indices]]:
    for name, values in mesh.point_data.items():
        if np.size(values) == len(mesh.points) and _is_mask(values):
            yield name, np.flatnonzero(values)


def _is_mask(values: Array) -> bool:
    return bool(np.isin(values, (0, 1)).all())
