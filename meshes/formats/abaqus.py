"""Abaqus input decks: nodes, plane and axisymmetric elements, and their sets."""

import re
from collections.abc import Iterator

import numpy as np

from coils import InputError
from coils.limits import MAX_LINE_LENGTH, check_limit
from meshes.formats.contents import (
    MAX_MESH_BLOCKS,
    MAX_MESH_ITEMS,
    PLANE_CELLS,
    MeshContents,
    Numbering,
    as_text,
    numbers_in,
    solid_cells,
    unknown_cells,
    whole,
)
from meshes.triangles.curves import Indices

_KEYWORD = re.compile(r"^[ \t]*+\*(.*)$", re.M)
_COMMENT = re.compile(r"^[ \t]*\*\*.*$", re.M)
# The family, and then the number of nodes.
_PLANE = re.compile(r"(?:[AD]?CAX|CGAX|DCCAX|CPS|CPEG?|DC2D|EMC2D|AC2D|M3D|R3D|D?S|STRI)(\d)")
_LINE = re.compile(r"T[23]D|B[23]|D?SAX|MAX|RAX|R2D|DC1D|MASS")
_SOLID = re.compile(r"(?:A|D|EM)?C3D")

Card = tuple[str, dict[str, str], str]


def read(data: bytes) -> MeshContents:
    pieces = [
        (cards, np.vstack(tables))
        for cards in _pieces(list(_cards(as_text(data))))
        if (
            tables := [_node_table(b) for keyword, _, b in cards if keyword == "NODE" and b.strip()]
        )
    ]
    if not pieces:
        raise InputError("damaged, or not an Abaqus input file: it has no *NODE")
    check_limit(sum(len(table) for _, table in pieces), MAX_MESH_ITEMS, "nodes in a mesh")
    contents, first = MeshContents(np.vstack([table[:, 1:] for _, table in pieces])), 0
    for cards, table in pieces:
        _add_cells(
            contents,
            cards,
            Numbering(whole(table[:, 0], "*NODE"), "node"),
            first,
            4 * MAX_MESH_ITEMS // len(pieces),
        )
        first += len(table)
    return contents


def _pieces(cards: list[Card]) -> list[list[Card]]:
    """The cards of each instance of a part, which numbers its nodes and elements by itself.

    An assembly's own nodes are reference points, and are left out unless it has plane elements.
    """
    parts: dict[str, list[Card]] = {}
    instances: dict[str, list[Card]] = {}
    outside: list[Card] = []
    within = outside
    placed: set[str] = set()
    for card in cards:
        keyword, options, _ = card
        name, of_part = options.get("NAME", "").upper(), options.get("PART", "").upper()
        if keyword == "PART":
            within = parts.setdefault(name, [])
        elif keyword == "INSTANCE":
            if of_part in placed and parts.get(of_part):
                raise InputError("two instances of one part lie on each other; keep one")
            placed.add(of_part)
            within = instances[name] = list(parts.get(of_part, ()))
        elif keyword in ("END PART", "END INSTANCE"):
            within = outside
        else:
            instances.get(options.get("INSTANCE", "").upper(), within).append(card)
    pieces = list((instances or parts).values())
    is_meshed = any(
        k == "ELEMENT" and _PLANE.match(o.get("TYPE", "").upper()) for k, o, _ in outside
    )
    return [*pieces, outside] if is_meshed or not pieces else pieces


def _add_cells(
    contents: MeshContents, cards: list[Card], nodes: Numbering, first: int, room: int
) -> None:
    """The elements and sets of one piece, whose nodes begin at the position `first`.

    Its sets have `room` for that many members.
    """
    numbers, first_block = [np.empty(0, np.intp)], len(contents.blocks)
    for keyword, options, body in cards:
        if keyword == "ELEMENT" and body.strip():
            cell_type, rows = _elements(options.get("TYPE", "").upper(), body)
            block = contents.add(cell_type, first + nodes[rows[:, 1:]])
            numbers.append(rows[:, 0])
            if name := options.get("ELSET"):
                contents.cell_groups.append((name, block, np.arange(len(rows))))
    cells, starts = Numbering(np.concatenate(numbers), "element"), np.cumsum([*map(len, numbers)])
    listed = 0
    for keyword, options, body in cards:
        # A set made of other sets is left out: its part is found by its shape.
        if keyword not in ("ELSET", "NSET") or re.search("[A-Za-z]", body):
            continue
        members, name = _members(body, "GENERATE" in options), options.get(keyword, "")
        check_limit(listed := listed + len(members), room, "members of sets")
        if keyword == "NSET":
            contents.node_groups.append((name, first + nodes[members[nodes.has(members)]]))
            continue
        positions = np.sort(cells[members[cells.has(members)]])
        blocks, firsts = np.unique(
            np.searchsorted(starts, positions, "right") - 1, return_index=True
        )
        for block, rows in zip(blocks.tolist(), np.split(positions, firsts[1:]), strict=False):
            contents.cell_groups.append((name, first_block + block, rows - starts[block]))


def _cards(text: str) -> Iterator[Card]:
    """Each keyword with its options, and the lines of data that follow it."""
    pieces = _KEYWORD.split(_COMMENT.sub("", text), maxsplit=MAX_MESH_BLOCKS + 1)
    check_limit(len(pieces) // 2, MAX_MESH_BLOCKS, "keywords in a mesh")
    for line, body in zip(pieces[1::2], pieces[2::2], strict=True):
        check_limit(len(line), MAX_LINE_LENGTH, "characters in a keyword's line")
        check_limit(body.count("\n") - 1, MAX_MESH_ITEMS, "lines under one keyword")
        keyword, *settings = line.split(",")
        pairs = (setting.partition("=") for setting in settings)
        options = {key.strip().upper(): value.strip(' \t"') for key, _, value in pairs}
        keyword = keyword.strip().upper()
        if keyword == "INCLUDE" or (keyword in ("NODE", "ELEMENT") and "INPUT" in options):
            raise InputError(f"*{keyword} refers to another file; export the mesh as one file")
        if (
            keyword in ("INSTANCE", "SYSTEM")
            and numbers_in(body.replace(",", " "), f"*{keyword}").any()
        ):
            raise InputError(
                f"*{keyword} moves the nodes; export the input file without parts and assemblies"
            )
        yield keyword, options, body


def _width(body: str) -> int:
    """The numbers in its first line."""
    return len(body.lstrip()[:MAX_LINE_LENGTH].partition("\n")[0].replace(",", " ").split())


def _node_table(body: str) -> np.ndarray:
    """Rows of a number and three coordinates, of which the file may leave out the last."""
    width = _width(body)
    if width not in (3, 4) or len(values := numbers_in(body.replace(",", " "), "*NODE")) % width:
        raise InputError("damaged: each line of *NODE needs a number and two or three coordinates")
    return np.pad(values.reshape(-1, width), ((0, 0), (0, 4 - width)))


def _elements(name: str, body: str) -> tuple[str, Indices]:
    if _SOLID.match(name):
        raise solid_cells(name)
    if (plane := _PLANE.match(name)) and int(plane[1]) in PLANE_CELLS:
        cell_type, width = PLANE_CELLS[int(plane[1])], int(plane[1]) + 1
    elif _LINE.match(name):
        cell_type, width = "line", _width(body)
    else:
        raise unknown_cells(name[:20] or "untyped")
    values = whole(numbers_in(body.replace(",", " "), "*ELEMENT"), "*ELEMENT")
    if width < 2 or len(values) % width:
        raise InputError(f"damaged: an element of type {name[:20]} lacks some of its nodes")
    return cell_type, values.reshape(-1, width)


def _members(body: str, generated: bool) -> Indices:
    if not generated:
        return whole(numbers_in(body.replace(",", " "), "a set"), "a set")
    check_limit(body.count("\n"), MAX_MESH_BLOCKS, "ranges in a generated set")
    spans, count = [np.empty(0, np.intp)], 0
    for line in filter(str.strip, body.splitlines()):
        given = _members(line, generated=False).tolist()
        if len(given) not in (2, 3) or min(given) < 1:
            raise InputError("damaged: a generated set needs a first and a last number, and a step")
        span = range(given[0], given[1] + 1, *given[2:])
        check_limit(count := count + len(span), MAX_MESH_ITEMS, "members of a set")
        spans.append(np.arange(span.start, span.stop, span.step))
    return np.concatenate(spans)
