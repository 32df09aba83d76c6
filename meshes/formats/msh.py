"""Gmsh's own format: versions 2, 4.0 and 4.1, with parametric nodes and partitions.

The layout is that of "MSH file format" in Gmsh's reference manual.
"""

import re
from collections import defaultdict
from functools import cached_property

import numpy as np

from coils import InputError
from coils.limits import check_limit
from meshes.formats.contents import (
    MAX_MESH_BLOCKS,
    MAX_MESH_ITEMS,
    MeshContents,
    Numbering,
    as_text,
    first_numbers,
    numbers_in,
    solid_cells,
    unknown_cells,
    whole,
)
from meshes.triangles.curves import Array, Indices

# Gmsh's element types: the name, the dimension and the number of nodes.
_CELLS = {
    15: ("vertex", 0, 1), 1: ("line", 1, 2), 8: ("line3", 1, 3), 26: ("line4", 1, 4),
    27: ("line5", 1, 5), 28: ("line6", 1, 6), 2: ("triangle", 2, 3), 9: ("triangle6", 2, 6),
    3: ("quad", 2, 4), 16: ("quad8", 2, 8), 10: ("quad9", 2, 9),
}  # fmt: skip
_SOLIDS = {4: "tetra", 5: "hexahedron", 6: "wedge", 7: "pyramid", 11: "tetra10", 12: "hexahedron27"}
_HIGHER = {20: "triangle9", 21: "triangle10", 23: "triangle15", 36: "quad16", 37: "quad25"}
_HEADER = re.compile(rb"\$MeshFormat\s+(\d+\.?\d*) +([01]) +([48])[ \r]*\n")
_NAME = re.compile(r'^[ \t]*+(\d)[ \t]++(-?\d{1,18})[ \t]++"(.*)"[ \t]*+$', re.M)
_SAVE_AS = "save it as version 4.1 or 2.2 (Mesh.MshFileVersion)"

# The physical groups of each entity, which is a dimension and a tag.
Groups = dict[tuple[int, int], list[int]]


class _Stream:
    """The numbers of one section, in text or binary. No count is trusted before it is checked."""

    def __init__(self, name: str, body: bytes, binary: tuple[str, int] | None) -> None:
        self.name, self.binary, self.at = f"${name}", binary, 0
        self.data = body
        self.head = np.empty(0) if binary else first_numbers(body.decode("latin-1"), self.name)

    @cached_property
    def values(self) -> Array:
        return numbers_in(self.data.decode("latin-1"), self.name)

    def floats(self, count: int) -> Array:
        return self._take(count, "f8")

    def ints(self, count: int) -> Indices:
        return whole(self._take(count, "i4"), self.name)

    def sizes(self, count: int) -> Indices:
        return whole(self._take(count, f"u{self.binary[1] if self.binary else 8}"), self.name)

    def count(self, limit: int = MAX_MESH_ITEMS, *, in_text: bool = False) -> int:
        if in_text and self.binary:
            self.at = self.data.find(b"\n") + 1
            found = whole(numbers_in(self.data[: self.at].decode("latin-1"), self.name), self.name)
        else:
            found = self.sizes(1)
        if len(found) != 1 or found[0] < 0:
            raise InputError(f"damaged: {self.name} has no valid count")
        check_limit(int(found[0]), limit, f"entries in {self.name}")
        return int(found[0])

    def rest(self) -> Indices:
        return self.ints(
            (len(self.data) - self.at) // 4 if self.binary else len(self.values) - self.at
        )

    def _take(self, count: int, kind: str) -> Array:
        width = int(kind[1]) if self.binary else 1
        start, self.at = self.at, self.at + count * width
        if count >= 0 and self.at <= len(self.head):
            return self.head[start : self.at]
        if count < 0 or self.at > len(self.data if self.binary else self.values):
            raise InputError(f"damaged: {self.name} is shorter than its counts say")
        if not self.binary:
            return self.values[start : self.at]
        return np.frombuffer(self.data, self.binary[0] + kind, count, start).astype(float)


def read(data: bytes) -> MeshContents:
    header = _HEADER.search(data, 0, 100_000)
    if not header or header[2] == b"0":
        data = as_text(data).encode()
        header = _HEADER.search(data, 0, 100_000)
    if not header:
        if data.lstrip().startswith(b"$NOD"):
            raise InputError(f"version 1 of Gmsh's format is not read; {_SAVE_AS}")
        raise InputError(
            "damaged, or not in Gmsh's format: it has no $MeshFormat (Fluent's .msh is not read)"
        )
    version, binary = float(header[1]), None
    if header[2] == b"1":
        binary = "<" if data[header.end() :][:1] == b"\x01" else ">", int(header[3])
    if not (2 <= version < 3 or version == 4.1 or (version == 4 and not binary)):
        raise InputError(f"version {version:g} of Gmsh's format is not read like this; {_SAVE_AS}")

    def stream(*names: str) -> _Stream:
        for name in names:
            if (body := _section(data, name)) is not None:
                return _Stream(name, body, binary)
        raise InputError(f"damaged: the file has no ${names[0]}")

    titles = _section(data, "PhysicalNames") or b""
    check_limit(titles.count(b"\n"), MAX_MESH_BLOCKS, "physical names")
    listed = _NAME.findall(as_text(titles))
    names = {(int(dimension), int(tag)): name for dimension, tag, name in listed}
    if version < 3:
        numbering, points = _nodes_2(stream("Nodes", "ParametricNodes"))
        return _elements_2(stream("Elements"), MeshContents(points), numbering, names)
    groups: Groups = {}
    for name in "Entities", "PartitionedEntities":
        if _section(data, name) is not None:
            groups |= _entities(stream(name), version)
    numbering, points = _nodes_4(stream("Nodes"), version)
    contents, elements = MeshContents(points), stream("Elements")
    for _ in range(_block_count(elements, version)):
        dimension, tag, kind, count = _block_header(elements, version)
        cell_type, _, size = _cell(kind)
        rows = elements.sizes(count * (size + 1)).reshape(count, size + 1)
        block, members = contents.add(cell_type, numbering[rows[:, 1:]]), np.arange(count)
        for group in groups.get((dimension, tag), ()):
            if name := names.get((dimension, abs(group)), ""):
                contents.cell_groups.append((name, block, members))
    return contents


def _section(data: bytes, name: str) -> bytes | None:
    start = re.search(rb"\n[ \t]*\$%b[ \t\r]*\n" % name.encode(), data)
    if not start:
        return None
    end = data.find(b"$End" + name.encode(), start.end())
    if end < 0:
        raise InputError(f"damaged: the file ends within ${name}")
    return data[start.end() : end]


def _cell(kind: int) -> tuple[str, int, int]:
    if kind in _SOLIDS:
        raise solid_cells(_SOLIDS[kind])
    if kind not in _CELLS:
        raise unknown_cells(_HIGHER.get(kind, f"type {kind}"))
    return _CELLS[kind]


def _nodes_2(nodes: _Stream) -> tuple[Numbering, Array]:
    count = nodes.count(in_text=True)
    if nodes.name == "$Nodes" and not nodes.binary:
        rows = nodes.floats(4 * count).reshape(count, 4)
    elif nodes.name == "$Nodes":
        order = nodes.binary[0] if nodes.binary else "="
        nodes.at, start = nodes.at + 28 * count, nodes.at
        nodes.floats(0)
        table = np.frombuffer(nodes.data, f"{order}i4,(3,){order}f8", count, start)
        rows = np.column_stack([table["f0"], table["f1"]])
    else:
        rows = np.empty((count, 4))
        for row in rows:
            row[:1], row[1:] = nodes.ints(1), nodes.floats(3)
            nodes.floats(int(nodes.ints(2)[0]) % 3)  # a parameter for each dimension of its entity
    return Numbering(whole(rows[:, 0], nodes.name), "node"), rows[:, 1:]


def _elements_2(
    elements: _Stream,
    contents: MeshContents,
    numbering: Numbering,
    names: dict[tuple[int, int], str],
) -> MeshContents:
    """Rows differ in length, so they are walked once to find where each one's nodes begin."""
    left = elements.count(in_text=True)
    values = elements.rest()
    view, at = values.data, 0
    starts: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    while left > 0:
        if at + 3 > len(view):
            raise InputError("damaged: $Elements is shorter than its counts say")
        if elements.binary:
            (kind, count, tags), at = view[at : at + 3], at + 4
        else:
            (kind, tags), count, at = view[at + 1 : at + 3], 1, at + 3
        width = tags + _cell(kind)[2] + 1
        if tags < 0 or count < 1 or at + count * width - 1 > len(view):
            raise InputError("damaged: $Elements is shorter than its counts say")
        for first in range(at, at + count * width, width):
            starts[kind, view[first] if tags else 0].append(first + tags)
        at, left = at + count * width - 1, left - count
    for (kind, group), firsts in starts.items():
        cell_type, dimension, size = _cell(kind)
        block = contents.add(cell_type, numbering[values[np.add.outer(firsts, range(size))]])
        if name := names.get((dimension, abs(group))):
            contents.cell_groups.append((name, block, np.arange(len(firsts))))
    return contents


def _entities(entities: _Stream, version: float) -> Groups:
    partitioned, groups = entities.name == "$PartitionedEntities", {}
    if partitioned:
        entities.count()
        entities.ints(2 * entities.count())
    for dimension, count in enumerate([entities.count(MAX_MESH_BLOCKS) for _ in range(4)]):
        for _ in range(count):
            tag, parent_dimension = int(entities.ints(1)[0]), dimension
            if partitioned:
                parent_dimension = int(entities.ints(2)[0])
                entities.ints(entities.count())
            entities.floats(6 if dimension or version == 4 else 3)
            physical = entities.ints(entities.count(MAX_MESH_BLOCKS)).tolist()
            if dimension:
                entities.ints(entities.count())
            # The seam between two partitions of a surface inherits its groups.
            groups[dimension, tag] = physical if parent_dimension == dimension else []
    return groups


def _nodes_4(nodes: _Stream, version: float) -> tuple[Numbering, Array]:
    numbers, points = [np.empty(0, np.intp)], [np.empty((0, 3))]
    for _ in range(_block_count(nodes, version)):
        dimension, _, parametric, count = _block_header(nodes, version)
        width = 3 + (dimension if parametric else 0)
        if version == 4:
            rows = nodes.floats(count * (width + 1)).reshape(count, width + 1)
            numbers.append(whole(rows[:, 0], nodes.name))
            points.append(rows[:, 1:4])
        else:
            numbers.append(nodes.sizes(count))
            points.append(nodes.floats(count * width).reshape(count, width)[:, :3])
    return Numbering(np.concatenate(numbers), "node"), np.vstack(points)


def _block_count(stream: _Stream, version: float) -> int:
    blocks = stream.count(MAX_MESH_BLOCKS)
    stream.count()
    stream.sizes(0 if version == 4 else 2)
    return blocks


def _block_header(stream: _Stream, version: float) -> tuple[int, int, int, int]:
    """The entity's dimension and tag, the type or a flag, and the number of rows."""
    dimension, tag, kind = stream.ints(3).tolist()
    if version == 4:
        dimension, tag = tag, dimension
    if not 0 <= dimension <= 3:
        raise InputError(f"damaged: {stream.name} has a block of dimension {dimension}")
    return dimension, tag, kind, stream.count()
