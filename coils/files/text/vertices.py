"""Lists of points, nested in a document or written into one cell of a table."""

import re
from typing import Any

from coils import limits
from coils.errors import InputError
from coils.files.text.cells import Cell, Nested, Unreadable, text_of, trim
from coils.files.text.problems import quote
from coils.files.text.quantities import Notation, is_number
from coils.files.text.records import cell_of, is_quantity
from coils.files.text.titles import key_of

_HOW = "write points as (r, z), (r, z), … or as r z; r z; …"
_BRACKETS = str.maketrans("[]{}", "()()")
_INNERMOST = re.compile(r"\(([^()]*)\)")
# Rings are parted by a bar, or by the two brackets that end one of them.
_RING_BREAK = re.compile(r"\||(?<=\))[\s,]*+\)")
_BEFORE_A_NUMBER = re.compile(r"\s+(?=[-+−.\d])")
_NUMERAL = re.compile(r"(?<![\w.])\.?\d+")
_ONLY_POINTS = re.compile(r"""(?:[-+−.,;|()\[\]{}\d\s°"]++|(?<=[\d ])(?:[eE]|[mcµ]?m|in|deg))*+""")

Ring = list[list[Cell]]


def lists_points(cell: Cell, least: int = 5) -> bool:
    """Whether a cell is text that holds at least `least` numbers and no words."""
    if not isinstance(cell, str) or is_number(cell) or not _ONLY_POINTS.fullmatch(cell):
        return False
    return len(_NUMERAL.findall(cell[:1000])) >= least


def rings_in(cell: Cell, notation: Notation) -> list[Ring]:
    """One or several lists of points, each point as two or three cells.

    >>> rings_in("(1, 0), (2 mm, 0.5), (1, 1, 90)", Notation())
    [[['1', '0'], ['2 mm', '0.5'], ['1', '1', '90']]]
    >>> rings_in("1 0; 2 0,5; 1 1 | 3 4", Notation())
    [[['1', '0'], ['2', '0,5'], ['1', '1']], [['3', '4']]]
    """
    if isinstance(cell, Nested):
        rings = _nested_rings(cell.value)
    elif isinstance(cell, str):
        texts = _RING_BREAK.split(cell.translate(_BRACKETS))
        rings = [_ring(text, notation) for text in texts if text.strip("(),; \n")]
    else:
        raise InputError(f"{quote(text_of(cell))} is no list of points; {_HOW}")
    limits.check_limit(sum(map(len, rings)), limits.MAX_OUTLINE_POINTS, "points in an outline")
    for ring in rings:
        for number, point in enumerate(ring, 1):
            if len(point) not in (2, 3):
                raise InputError(f"point {number} has {len(point)} numbers; {_HOW}")
    return rings


def _ring(text: str, notation: Notation) -> Ring:
    if "(" not in text:
        points = re.split(r"[;\n]", text)
    elif _INNERMOST.sub("", text).strip("(),; \n\t"):
        raise InputError(f"there is text between the points; {_HOW}")
    else:
        points = _INNERMOST.findall(text)
    return [_point(trim(point), notation) for point in points if point.strip()]


def _point(text: str, notation: Notation) -> list[Cell]:
    """The commas of "0,5 1,5" are decimal marks, and that of "0,5" parts r from z."""
    for separator in (";", r",\s", _BEFORE_A_NUMBER):
        if len(cells := re.split(separator, text.rstrip(","))) > 1:
            return list(map(trim, cells))
    if text.count(",") > 1 and ("," in notation.marks or notation.semicolons):
        raise InputError(
            f"the commas of {quote(text)} may be decimal marks; separate r and z with a space"
        )
    return list(map(trim, text.split(",")))


def _nested_rings(value: Any) -> list[Ring]:
    if isinstance(value, dict):
        return [_nested_ring(value)]
    if not value:
        return []
    if not any(map(_is_compound, value)):
        return [[_nested_point(value)]]
    several = all(_holds_points(item) for item in value)
    return list(map(_nested_ring, value)) if several else [_nested_ring(value)]


def _holds_points(item: Any) -> bool:
    members = item.values() if isinstance(item, dict) else item if isinstance(item, list) else ()
    return any(map(_is_compound, members))


def _is_compound(item: Any) -> bool:
    return isinstance(item, list | dict) and not is_quantity(item)


def _nested_ring(value: Any) -> Ring:
    """From a list of points, or from the lists r and z."""
    if isinstance(value, dict):
        columns = _coordinates(value)
        if not all(isinstance(c, list) and len(c) == len(columns[0]) for c in columns):
            raise InputError("r and z must be lists of one length")
        value = list(map(list, zip(*columns, strict=True)))
    return list(map(_nested_point, value))


def _nested_point(point: Any) -> list[Cell]:
    if not _is_compound(point):
        return [Unreadable(_HOW)]
    return list(map(cell_of, _coordinates(point) if isinstance(point, dict) else point))


def _coordinates(record: dict[str, Any]) -> list[Any]:
    members = {key_of(key): value for key, value in record.items()}
    if len(members) < len(record) or members.keys() - {"arc"} != {"r", "z"}:
        raise InputError("points have the keys r and z, and may have an arc")
    return [members[key] for key in ("r", "z", "arc") if key in members]
