"""A table of well-chosen shapes, with an empty column for their values."""

import csv
import io
import itertools
import os
from collections.abc import Iterator, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from coils import InputError, Part
from coils.limits import check_limit
from compare.authored.measures import Measure
from compare.authored.tables.reading import MAX_ROWS
from compare.checking.domain import Domain
from compare.families import Family, GivenRanges, get_family
from compare.subjects import FamilySubject

DEFAULT_ROWS = 64

_TITLES = {"r": "radius", "r_inner": "inner_radius", "r_outer": "outer_radius"}
_TITLES |= {"dr": "width", "dz": "height"}
# Everyday sizes, and a place that needs no column. Turns and currents still show a wrong power.
_PLACEMENT = {"size": (0.001, 1), "offset": 0, "below": 0, "turns": (1, 1000), "current": (1, 1000)}


def write_shapes(
    path: str | os.PathLike[str],
    family: str | Family | None = None,
    *,
    quantity: str | None = None,
    ranges: GivenRanges | None = None,
    samples: int | None = None,
    overlap: bool = False,
) -> int:
    """Write the corners of a family's ranges and a spread between them, and count the rows.

    The file is CSV, unless its name ends in .tsv or .xlsx. An existing one is never replaced.
    """
    count = DEFAULT_ROWS if samples is None else samples
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"samples = {count!r} must be a whole number, 1 or more")
    check_limit(count, MAX_ROWS, "rows")
    chosen = get_family(family or "thick")
    subject = FamilySubject(chosen, chosen.quantity(quantity), overlap)
    usual = {
        name: _PLACEMENT[name.removesuffix("2")]
        for name in subject.placement
        if name.removesuffix("2") in _PLACEMENT
    }
    domain = Domain(subject, {**usual, **(ranges or {})})
    rows = [_row(parts, subject) for parts in itertools.islice(_shapes(domain, count), count)]
    rows = list({tuple(row.values()): row for row in rows}.values())
    if not rows:
        raise InputError("these ranges leave no shape: the parts overlap, or their force is zero")
    header = [*rows[0], f"{subject.quantity} [{subject.unit}]"]
    _write(Path(path), [header, *([*row.values(), None] for row in rows)])
    return len(rows)


def _shapes(domain: Domain, count: int) -> Iterator[Sequence[Part]]:
    for cube in itertools.chain(domain.corners()[: count // 4], domain.spread(8 * count)):
        if parts := domain.subject.parts(domain.point(cube)):
            yield parts


def _row(parts: Sequence[Part], subject: FamilySubject) -> dict[str, Any]:
    """The numbers as printed are the shape that is judged, so rounding them does no harm."""
    row: dict[str, Any] = {}
    for index, member in enumerate(subject.members):
        suffix = str(index + 1) * (len(parts) == 2)
        for field in _fields(member, subject.quantity.endswith("force")):
            measure = Measure(field, index)
            unit = f" [{measure.si_unit}]" * (field != "turns")
            row[_TITLES.get(field, field) + suffix + unit] = float(
                f"{measure.value(parts, {}):.12g}"
            )
        if member.startswith("bitter"):
            row["density" + suffix] = "bitter"
    if len(parts) == 2:
        row["distance [m]"] = float(f"{Measure('distance').value(parts, {}):.12g}")
    return row


def _fields(member: str, is_force: bool) -> list[str]:
    if member.endswith("magnet"):
        return [*["r_inner"] * (member != "magnet"), "r_outer", "dz", "magnetization"]
    if member == "round-wire":
        return ["r", "wire_radius", "pitch", "turns", *["current"] * is_force]
    has_width, has_height = member not in ("sheet", "loop"), not member.endswith(("disk", "loop"))
    return ["r", *["dr"] * has_width, *["dz"] * has_height, "turns", *["current"] * is_force]


def _write(path: Path, rows: list[list[Any]]) -> None:
    if path.suffix.lower() == ".xlsx":
        import openpyxl

        book, binary = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(binary)
        content = binary.getvalue()
    else:
        text = io.StringIO()
        dialect = "excel-tab" if path.suffix.lower() == ".tsv" else "excel"
        csv.writer(text, dialect).writerows([_cell(x) for x in row] for row in rows)
        content = text.getvalue().encode()
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(
            f"will not overwrite {path}; move it away, or choose another name"
        ) from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _cell(value: Any) -> Any:
    return f"{value:.12g}" if isinstance(value, float) else value
