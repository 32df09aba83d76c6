"""`write_shapes`: a table of sample shapes, with an empty column for their values."""

import csv
import io
import itertools
import os
from collections.abc import Callable, Iterator
from numbers import Integral
from pathlib import Path
from typing import Any

from coils import InputError
from coils.limits import check_limit
from compare.claims.shapes.cells import MAX_ROWS
from compare.subjects.domain import Domain
from compare.subjects.expressions import family_subject
from compare.subjects.families import Family, GivenRanges, get_family
from compare.subjects.fields import field_subject, is_field
from compare.subjects.models import device_named, device_subject, model_subject
from compare.subjects.subject import Point, Subject
from compare.usercode.calling import UserCode
from compare.usercode.meanings import PartMeasure
from compare.usercode.results import FIELDS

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
    model: Callable[..., Any] | str | None = None,
    part: Any = None,
) -> int:
    """Write a table of shapes, with an empty column to fill in and give to `check_table`.

    The shapes are the corners of the ranges, and then a Sobol sequence between them.

    Args:
        path: The file to write: CSV, unless its name ends in .tsv or .xlsx. An existing one is
            never replaced.
        family: The family of shapes, such as "thick" or "loop-pair".
        quantity: The quantity of the empty column, as for `check`.
        ranges: (low, high) or one fixed value for any parameter, as for `check`.
        samples: The number of rows; by default 64.
        overlap: Whether to include pairs whose sections overlap.
        model: A function from parameters to parts, in place of a family.
        part: In a model, the part or circuit whose quantity it is.

    Returns:
        The number of rows written.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_shapes(f"{folder}/shapes.csv", "sheet", samples=4)
        4
    """
    count = DEFAULT_ROWS if samples is None else samples
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"samples = {count!r} must be a whole number, 1 or more")
    check_limit(count, MAX_ROWS, "rows")
    if model is not None and family is not None:
        raise InputError("give a family or a model, not both")
    with UserCode(model, model) as code:
        if signature := model is not None and code.load()[1]:
            domain = Domain(model_subject(signature, code.build, ranges or {}, quantity, part), {})
        else:
            domain = _domain(family or "thick", quantity, ranges or {}, part, overlap)
        rows = list(itertools.islice(_rows(domain, count), count))
    if not rows:
        raise InputError("these ranges leave no shape: the parts overlap, or their force is zero")
    titles = _value_titles(domain.subject)
    _write(Path(path), [[*rows[0], *titles], *([*r.values(), *[None] * len(titles)] for r in rows)])
    return len(rows)


def _domain(
    family: Any, quantity: str | None, ranges: GivenRanges, part: Any, overlap: bool
) -> Domain:
    subject: Subject
    if is_field(quantity):
        subject = field_subject(family, quantity)
    elif device := device_named(family):
        return Domain(device_subject(device, ranges, quantity, part), {})
    else:
        subject = family_subject(get_family(family).posed(ranges), quantity, overlap)
    usual = {
        name: _PLACEMENT[name.removesuffix("2")]
        for name in subject.placement
        if name.removesuffix("2") in _PLACEMENT
    }
    return Domain(subject, {**usual, **ranges})


def _value_titles(subject: Subject) -> list[str]:
    names = FIELDS.get(subject.quantity, [subject.quantity])
    unit = f" [{subject.unit}]" * bool(subject.unit)
    return [(name.title() if len(name) == 2 and name.islower() else name) + unit for name in names]


def _rows(domain: Domain, count: int) -> Iterator[dict[str, Any]]:
    subject, seen = domain.subject, set()
    for cube in itertools.chain(domain.corners()[: count // 4], domain.spread(8 * count)):
        point = domain.point(cube)
        components = range(len(FIELDS.get(subject.quantity, "1")))
        if all(subject.parts(point | {"component": k}) for k in components):
            row = _row(subject, point) if subject.members else dict(subject.extras(point))
            if tuple(row.values()) not in seen:
                seen.add(tuple(row.values()))
                yield row


def _row(subject: Subject, point: Point) -> dict[str, Any]:
    """The numbers as printed are the shape that is judged, so rounding them does no harm."""
    parts, extras = subject.parts(point), subject.extras(point)
    needs_currents = bool(extras) or subject.question(point, parts).needs_currents
    measures = [
        PartMeasure(field, index)
        for index, member in enumerate(subject.members)
        for field in _fields(member, needs_currents, bool(extras))
    ]
    measures += [PartMeasure("distance")] * (len(parts) == 2)
    measures += [PartMeasure("shift")] * ("shift" in point)
    measures += [PartMeasure("point_r"), PartMeasure("point_z")] * bool(extras)
    suffixes: dict[int | None, str] = {0: "1", 1: "2"} if len(parts) == 2 else {}
    row: dict[str, Any] = {}
    for each in measures:
        title = _TITLES.get(each.field, each.field) + suffixes.get(each.part, "")
        value = each.value(parts, extras)
        # A point on a face must stay on it.
        rounded = value if extras else float(f"{value:.12g}")
        row[title + f" [{each.si_unit}]" * (each.field != "turns")] = rounded
    row |= {f"{name} [deg]": point[name] for name in ("tilt", "tilt_towards") if name in point}
    for index, member in enumerate(subject.members):
        if member.startswith("bitter"):
            row["density" + suffixes.get(index, "")] = "bitter"
    return row


def _fields(member: str, has_current: bool, by_edges: bool) -> list[str]:
    if member.endswith("magnet"):
        return [*["r_inner"] * (member != "magnet"), "r_outer", "dz", "magnetization"]
    winding = ["turns", *["current"] * has_current]
    if member == "round-wire":
        return ["r", "wire_radius", "pitch", *winding]
    wide = ["r_inner", "r_outer"] if by_edges else ["r", "dr"]
    radial = ["r"] if member in ("sheet", "loop") else wide
    return [*radial, *["dz"] * (not member.endswith(("disk", "loop"))), *winding]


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
    return repr(value).removesuffix(".0") if isinstance(value, float) else value
