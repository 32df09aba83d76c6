"""Medit's text format. Its regions have only numbers, so parts are found by their shape."""

import re

from coils import InputError
from coils.limits import check_limit
from meshes.formats.contents import (
    MAX_MESH_BLOCKS,
    MAX_MESH_ITEMS,
    PLANE_CELLS,
    MeshContents,
    as_text,
    first_numbers,
    numbers_in,
    solid_cells,
    unknown_cells,
    whole,
)
from meshes.triangles.curves import Array

_KEYWORD = re.compile(r"(?<!\S)([A-Z][A-Za-z0-9]{2,})(?!\S)")
_SOLIDS = ("Tetrahedra", "Hexahedra", "Prisms", "Pyramids")


def read(data: bytes) -> MeshContents:
    pieces = _KEYWORD.split(re.sub("#.*", "", as_text(data)), maxsplit=MAX_MESH_BLOCKS)
    sections = list(zip(pieces[1::2], pieces[2::2], strict=True))
    if "Vertices" not in pieces[1::2]:
        raise InputError("damaged, or not in Medit's format: it has no Vertices")
    vertices = _table("Vertices", dict(sections)["Vertices"])
    if vertices.shape[1] not in (3, 4):
        raise InputError("damaged: each vertex needs two or three coordinates and a region")
    contents = MeshContents(vertices[:, :-1])
    for keyword, body in sections:
        is_plane = re.fullmatch(r"(Triangles|Quadrilaterals)([PQ]\d)?", keyword)
        if not (is_plane or keyword in _SOLIDS) or not len(rows := _table(keyword, body)):
            continue
        if not is_plane:
            raise solid_cells(keyword.lower())
        # Gmsh writes second-order quadrilaterals under the first order's keyword.
        cell_type = PLANE_CELLS.get(rows.shape[1] - 1, "none")
        if not keyword.lower().startswith(cell_type[:4]):
            raise unknown_cells(f"{rows.shape[1] - 1}-node")
        contents.add(cell_type, whole(rows[:, :-1], keyword) - 1)
    return contents


def _table(keyword: str, body: str) -> Array:
    """The rows that follow their count."""
    check_limit(
        int(whole(first_numbers(body, keyword)[:1], keyword).sum()),
        MAX_MESH_ITEMS,
        f"{keyword} in a mesh",
    )
    values = numbers_in(body, keyword)
    count = int(whole(values[:1], keyword).sum())
    if count == 0:
        return values[:0, None]
    if count < 0 or (len(values) - 1) % count:
        raise InputError(f"damaged: {keyword} does not have the {count:,} rows that it counts")
    return values[1:].reshape(count, -1)
