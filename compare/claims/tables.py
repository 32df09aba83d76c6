"""Read the values in a matrix, a long table, or a table of fields at points (r, z)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from coils import InputError, limits
from coils.files.text import InputColumn, suggest, units
from coils.files.text.cells import is_blank
from coils.files.text.problems import listing, located, quote
from coils.files.text.quantities import is_number
from compare.claims.cells import ResultCells
from compare.claims.claim import Claim
from compare.claims.headings import (
    BY_UNIT,
    RESULTS,
    UNMISTAKABLE_FIELDS,
    defined_by,
    field_role_of,
    indexed,
    role_of,
)
from compare.claims.labels import Labels
from compare.core.asking import is_expression
from compare.core.quantities import QUANTITIES, find_definition, find_quantity

_BETWEEN_NAMES = re.compile(r"\s+from\s+|\s*[,;/–-]\s*|\s+")


@dataclass
class _Layout:
    """What each column is for. A matrix has a column for each part."""

    parts: list[InputColumn] = field(default_factory=list)
    matrix: list[InputColumn] = field(default_factory=list)
    values: list[InputColumn] = field(default_factory=list)
    unknown: list[InputColumn] = field(default_factory=list)
    quantity: InputColumn | None = None
    unit: InputColumn | None = None


def is_field_table(cells: ResultCells, quantity: str | None) -> bool:
    """In other tables R and Z are a resistance and an impedance, and A and B are parts."""
    columns = cells.table.columns
    roles = {field_role_of(column.name) for column in columns if not cells.expression(column)}
    is_named = quantity or any(map(cells.expression, columns))
    has_values = bool(roles - {"r", "z", None}) or (is_named and len(columns) > 2)
    return bool(roles & UNMISTAKABLE_FIELDS or ({"r", "z"} <= roles and has_values))


def field_claims(
    cells: ResultCells, labels: Labels, length_unit: str | None, quantity: str | None
) -> list[Claim]:
    table, problems = cells.table, cells.problems
    limits.check_limit(len(table.rows), limits.MAX_LINE_POINTS, f"points in {table.source}")
    roles = {c: cells.expression(c) or field_role_of(c.name, c.unit) for c in table.columns}
    places = {role: column for column, role in roles.items() if role in ("r", "z")}
    if "cartesian" in roles.values() or len(places) < 2:
        problems.error(
            table.where(),
            "fields need the columns r and z, and components such as Br and Bz; in the plane "
            "y = 0 with x ≥ 0, x is r and Bx is Br, and on the axis r is 0",
        )
        return []
    seen: dict[object, InputColumn] = {}
    for column, role in roles.items():
        if role and seen.setdefault((role, cells.frequency(0, column)), column) is not column:
            problems.error(table.where(None, column), "another column means the same; keep one")
    values = {column: role for column, role in roles.items() if role and role not in places}
    if quantity:
        unknown = [column for column, role in roles.items() if not role]
        values = dict.fromkeys(_the_one(cells, list(values) or unknown), _proper(quantity))
    cells.begin(values, (c for c, role in roles.items() if not role and c not in values))
    r, z = table.gather((places["r"], places["z"]), "m", length_unit, problems)
    if problems:
        return []
    claims = []
    for row, point in enumerate((a.value, b.value) for a, b in zip(r, z, strict=True)):
        with problems.at(table.where(row)):
            if point[0] < 0:
                raise InputError("r must not be negative")
            for column in (each for each in values if cells.is_filled(row, each)):
                asked = labels.question(values[column], (), cells.frequency(row, column), point)
                claims.append(cells.claim(row, column, asked))
    cells.end()
    return list(filter(None, claims))


def claims_in(cells: ResultCells, labels: Labels, quantity: str | None) -> list[Claim]:
    """Of a matrix or a long table. A `quantity` says what the values are."""
    table, problems = cells.table, cells.problems
    layout = _lay_out(cells, labels, bool(quantity))
    if len(layout.parts) > (1 if layout.matrix else 2):
        titles = listing(quote(column.title) for column in layout.parts)
        problems.error(table.where(), f"too many columns name parts: {titles}")
    if not (layout.matrix or layout.values):
        problems.error(
            table.where(),
            "no results found; give a matrix with the parts' names along both sides, or columns "
            "such as 'part_a,part_b,inductance [mH]', 'name,axial_force [N]' or 'r,z,Br,Bz'; "
            "or say what the values are with --quantity",
        )
        return []
    if quantity and not layout.matrix:
        _the_one(cells, layout.values)
        if layout.quantity and len(set(table.texts(layout.quantity))) > 1:
            problems.error(table.where(None, layout.quantity), "they differ; drop --quantity")
    count = len(table.rows) * len(layout.matrix + layout.values)
    limits.check_limit(count, limits.MAX_FEM_PARTS**2, f"values in {table.source}")
    cells.begin(layout.matrix + layout.values, layout.unknown)
    used = [text for column in layout.parts for text in table.texts(column) if not is_blank(text)]
    with located(table.where()):
        numbered = labels.by_position(used + list(map(_label, layout.matrix))) if used else None
    if numbered:
        what = "circuits" if numbered.index(numbered.names[0]) >= len(labels.system) else "parts"
        problems.assume(table.source, f"{what} are matched by position, from {numbered.names[0]}")
    return _Reader(cells, layout, numbered or labels, quantity).claims()


def _the_one(cells: ResultCells, columns: Sequence[InputColumn]) -> Sequence[InputColumn]:
    if len(columns) > 1:
        cells.problems.error(
            cells.table.where(),
            f"--quantity says what one column holds, but there are "
            f"{listing(quote(each.title) for each in columns)}; head each with its quantity",
        )
    return columns


def _proper(quantity: str) -> str:
    """Its name in `QUANTITIES`, if it has one."""
    return row.name if (row := find_quantity(quantity)) else quantity


def _label(column: InputColumn) -> str:
    """Of a column of a matrix."""
    return (indexed(column.name) or (column.name,))[-1]


def _role(cells: ResultCells, column: InputColumn) -> str | None:
    """Its purpose, its quantity or its expression. X is a position, unless it is in ohms."""
    if column.key == "x" and units.measures(column.unit, "Ω"):
        return "reactance"
    return cells.expression(column) or role_of(column.name) or defined_by(column.name)


def _lay_out(cells: ResultCells, labels: Labels, is_named: bool) -> _Layout:
    table, layout = cells.table, _Layout()
    if not table.columns:
        return layout
    numeric = {column for column in table.columns if any(map(is_number, table.texts(column)))}
    worded = [
        column
        for column in table.columns
        if column not in numeric and any(map(labels.is_name, table.texts(column)))
    ]
    first = (worded or table.columns)[0]
    named = [
        column
        for column in table.columns
        if column in numeric
        and column is not first
        and not cells.expression(column)
        and (labels.is_name(column.name) or labels.is_position(_label(column)))
    ]
    # A part may be called L or M, so one such title does not make a matrix.
    if all(_role(cells, each) for each in named) and len(named) not in labels.matrix_sizes:
        named = []
    has_resistance = any(_role(cells, column) == "resistance" for column in table.columns)
    for column in table.columns:
        role = _role(cells, column)
        if column in named:
            layout.matrix.append(column)
        elif (column is first and named) or role in ("part", "circuit", "source"):
            layout.parts.append(column)
        elif role in ("quantity", "unit"):
            setattr(layout, role, column)
        elif column in worded:
            layout.parts.append(column)
        elif role or (column.title == "X" and has_resistance):
            layout.values.append(column)
        else:
            layout.unknown.append(column)
    if first in layout.unknown and first not in numeric and not layout.parts:
        layout.parts.append(first)
    # Beside a matrix, or where nothing else is, a column of numbers must be meant as results.
    if layout.matrix or not layout.values:
        meant = [column for column in layout.unknown if column in numeric and column.title]
        defined = [column for column in meant if defined_by(column.name, by_symbol=True)]
        is_one = len(meant) == 1 and (is_named or units.measures(meant[0].unit, "H"))
        if not layout.matrix and (is_one or defined):
            layout.values += defined or meant
        elif len(layout.parts) == 1:
            layout.matrix += meant
    taken = layout.parts + layout.matrix + layout.values
    layout.unknown = [column for column in layout.unknown if column not in taken]
    layout.parts.sort(key=lambda column: _role(cells, column) == "source")
    return layout


class _Reader:
    def __init__(
        self, cells: ResultCells, layout: _Layout, labels: Labels, quantity: str | None
    ) -> None:
        self.cells, self.layout, self.labels, self.quantity = cells, layout, labels, quantity
        self.names_circuits = any(_role(cells, column) == "circuit" for column in layout.parts)
        self.roles = {
            column: _role(cells, column)
            or defined_by(column.name, by_symbol=True)
            or ("reactance" if column.title == "X" else None)
            for column in layout.values
        }
        # The corner of a matrix may hold its quantity, its unit or both.
        corner = layout.parts[0] if layout.matrix and layout.parts else None
        title = corner.name if corner else ""
        self.corner_role = defined_by(title, by_symbol=True) or role_of(title)
        words = (corner.unit, corner.title.strip("[]()")) if corner else ()
        self.corner_unit = next((word for word in words if units.dimension(word) in BY_UNIT), None)
        if corner and corner.unit and not self.corner_unit and self.corner_role in RESULTS:
            self.corner_unit = corner.unit

    def claims(self) -> list[Claim]:
        table, problems = self.cells.table, self.cells.problems
        targets: dict[InputColumn, tuple[str, ...]] = dict.fromkeys(self.layout.values, ())
        for column in self.layout.matrix:
            with problems.at(table.where(None, column)):
                label = column.name if self.labels.is_name(column.name) else _label(column)
                self.labels.index(label)
                targets[column] = (label,)
        claims = []
        for index, row in enumerate(table.rows):
            with problems.at(table.where(index)):
                if row.fault:
                    raise InputError(row.fault)
                own = self._labels(index)
                filled = (each for each in targets.items() if self.cells.is_filled(index, each[0]))
                claims += [self._claim(index, column, own, second) for column, second in filled]
        self.cells.end()
        return list(filter(None, claims))

    def _labels(self, row: int) -> tuple[str, ...]:
        """Our own tables list all that a value rests on, which for some is no part to name."""
        stated, found = self.cells.text(row, self.layout.quantity), list[str]()
        for text in filter(None, (self.cells.text(row, column) for column in self.layout.parts)):
            pair = text.split(", ") if ", " in text else _BETWEEN_NAMES.split(text)
            pair = text.split(" from ") if " from " in text else pair
            is_pair = len(pair) == 2 and all(map(self.labels.is_name, pair))
            found += pair if is_pair and not self.labels.is_name(text) else [text]
        if stated and (each := QUANTITIES.get(role_of(stated) or "")):
            return tuple(found) if each.rank else ()
        is_its_own = stated and is_expression(stated) and not all(map(self.labels.is_name, found))
        return () if is_its_own else tuple(found)

    def _claim(
        self, row: int, column: InputColumn, own: tuple[str, ...], second: tuple[str, ...]
    ) -> Claim | None:
        unit = self.cells.own_unit(row, column) or self.cells.text(row, self.layout.unit) or None
        role = self.roles.get(column)
        if second:
            unit, role = unit or self.corner_unit, (indexed(column.name) or (self.corner_role,))[0]
        for label in own:
            self.labels.index(label)
        if second and not own:
            raise InputError("name the part that this row belongs to")
        quantity = self._quantity(row, role, unit, len(own + second))
        known = QUANTITIES.get(quantity)
        of_circuits = self.names_circuits or bool(known and known.owner == "circuits")
        owners = [self.labels.index(label, of_circuits) for label in own + second]
        asked = self.labels.question(quantity, owners, self.cells.frequency(row, column))
        return self.cells.claim(row, column, asked, unit)

    def _quantity(self, row: int, role: str | None, unit: str | None, count: int) -> str:
        if self.quantity:
            return _proper(self.quantity)
        if stated := self.cells.text(row, self.layout.quantity):
            if is_expression(stated) or find_definition(stated):
                return stated
            if (role := role_of(stated) or _proper(stated)) not in QUANTITIES:
                hint = suggest(stated, RESULTS) or f"; use {listing(RESULTS)}"
                raise InputError(f"{quote(stated)} is not a quantity that can be judged{hint}")
        if role and (role in QUANTITIES or find_definition(role) or is_expression(role)):
            return role
        remarked = self.cells.table.remarked
        seen = [unit] if unit else [*remarked.mentioned, *(each.unit for each in remarked.stated)]
        kinds = {BY_UNIT.get(units.dimension(each) or "") for each in seen} - {None}
        if len(kinds) == 1 and (kind := kinds.pop()):
            return kind
        if count == 2:
            return "impedance" if self.cells.has_complex_values else "inductance"
        raise InputError(
            "the quantity is not named; title the column 'inductance', 'axial_force' or "
            "'k(a, b)', or give --quantity"
        )
