"""Read the values in a matrix or a long table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from coils import InputError, limits
from coils.files.text import InputColumn, InputTable, suggest, units
from coils.files.text.cells import is_blank
from coils.files.text.problems import listing, located, quote
from coils.files.text.quantities import is_number
from compare.claims.cells import ResultCells
from compare.claims.claim import Claim
from compare.claims.headings import RESULTS, role_of
from compare.claims.labels import Labels, indexed
from compare.core.quantities import QUANTITIES
from compare.core.values import Where

# The likeliest quantity in each unit is the first in the table.
_BY_UNIT = {QUANTITIES[name].unit: name for name in reversed(RESULTS)}


@dataclass
class _Layout:
    """What each column is for. A matrix has a column for each part."""

    parts: list[InputColumn] = field(default_factory=list)
    matrix: list[InputColumn] = field(default_factory=list)
    values: list[InputColumn] = field(default_factory=list)
    unknown: list[InputColumn] = field(default_factory=list)
    quantity: InputColumn | None = None
    unit: InputColumn | None = None


def claims_in(cells: ResultCells, labels: Labels) -> list[Claim]:
    table, problems = cells.table, cells.problems
    layout = _lay_out(table, labels)
    if len(layout.parts) > (1 if layout.matrix else 2):
        titles = listing(quote(column.title) for column in layout.parts)
        problems.error(table.where(), f"too many columns name parts: {titles}")
    if not (layout.matrix or layout.values):
        problems.error(
            table.where(),
            "no results found; give a matrix with the parts' names along both sides, or columns "
            "such as 'part_a,part_b,inductance [mH]', 'name,axial_force [N]' or 'r,z,Br,Bz'",
        )
        return []
    count = len(table.rows) * len(layout.matrix + layout.values)
    limits.check_limit(count, limits.MAX_FEM_PARTS**2, f"values in {table.source}")
    cells.begin(layout.matrix + layout.values, layout.unknown)
    used = [text for column in layout.parts for text in table.texts(column) if not is_blank(text)]
    with located(table.where()):
        numbered = labels.by_position(used + list(map(_label, layout.matrix))) if used else None
    if numbered:
        what = "circuits" if numbered.index(numbered.names[0]) >= len(labels.system) else "parts"
        problems.assume(table.source, f"{what} are matched by position, from {numbered.names[0]}")
    return _Reader(cells, layout, numbered or labels).claims()


def _label(column: InputColumn) -> str:
    """Of a column of a matrix."""
    return (indexed(column.name) or (column.name,))[-1]


def _role(column: InputColumn) -> str | None:
    """X is a position, unless it is in ohms."""
    is_reactance = column.key == "x" and units.measures(column.unit, "Ω")
    return "reactance" if is_reactance else role_of(column.name)


def _lay_out(table: InputTable, labels: Labels) -> _Layout:
    layout = _Layout()
    if not table.columns:
        return layout
    numeric = {column for column in table.columns if any(map(is_number, table.texts(column)))}
    worded = [
        column
        for column in table.columns
        if column not in numeric and any(labels.find(t) is not None for t in table.texts(column))
    ]
    first = (worded or table.columns)[0]
    named = [
        column
        for column in table.columns
        if column in numeric
        and column is not first
        and (labels.find(column.name) is not None or labels.is_position(_label(column)))
    ]
    # A part may be called L or M, so one such title does not make a matrix.
    if all(map(_role, named)) and len(named) not in labels.matrix_sizes:
        named = []
    has_resistance = any(_role(column) == "resistance" for column in table.columns)
    for column in table.columns:
        role = _role(column)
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
        if not layout.matrix and len(meant) == 1 and units.measures(meant[0].unit, "H"):
            layout.values += meant
        elif len(layout.parts) == 1:
            layout.matrix += meant
    taken = layout.parts + layout.matrix + layout.values
    layout.unknown = [column for column in layout.unknown if column not in taken]
    layout.parts.sort(key=lambda column: _role(column) == "source")
    return layout


class _Reader:
    def __init__(self, cells: ResultCells, layout: _Layout, labels: Labels) -> None:
        self.cells, self.layout, self.labels = cells, layout, labels
        self.circuits = Labels.of(labels.system, circuits_only=True)
        self.names_circuits = any(_role(column) == "circuit" for column in layout.parts)
        # The corner of a matrix may hold its quantity, its unit or both.
        corner = layout.parts[0] if layout.matrix and layout.parts else None
        self.corner_role = role_of(corner.name) if corner else None
        words = (corner.unit, corner.title.strip("[]()")) if corner else ()
        self.corner_unit = next((word for word in words if units.dimension(word) in _BY_UNIT), None)
        if corner and corner.unit and not self.corner_unit and self.corner_role in RESULTS:
            self.corner_unit = corner.unit

    def claims(self) -> list[Claim]:
        table, problems = self.cells.table, self.cells.problems
        targets: dict[InputColumn, tuple[str, ...]] = dict.fromkeys(self.layout.values, ())
        for column in self.layout.matrix:
            with problems.at(table.where(None, column)):
                label = column.name if self.labels.find(column.name) is not None else _label(column)
                self.labels.index(label)
                targets[column] = (label,)
        claims = []
        for index, row in enumerate(table.rows):
            with problems.at(table.where(index)):
                if row.fault:
                    raise InputError(row.fault)
                own = tuple(self._labels(index))
                filled = (each for each in targets.items() if self.cells.is_filled(index, each[0]))
                claims += [self._claim(index, column, own, second) for column, second in filled]
        self.cells.end()
        return list(filter(None, claims))

    def _labels(self, row: int) -> Iterator[str]:
        if role_of(self.cells.text(row, self.layout.quantity)) in ("energy", "coenergy"):
            return
        for text in filter(None, (self.cells.text(row, column) for column in self.layout.parts)):
            pair = re.split(r"\s*[,;/–-]\s*|\s+", text)
            is_pair = len(pair) == 2 and None not in map(self.labels.find, pair)
            for label in pair if is_pair and self.labels.find(text) is None else [text]:
                self.labels.index(label)
                yield label

    def _claim(
        self, row: int, column: InputColumn, own: tuple[str, ...], second: tuple[str, ...]
    ) -> Claim | None:
        unit = self.cells.own_unit(row, column) or self.cells.text(row, self.layout.unit) or None
        role = _role(column) or ("reactance" if column.title == "X" else None)
        if second:
            unit, role = unit or self.corner_unit, (indexed(column.name) or (self.corner_role,))[0]
        quantity = self._quantity(row, role, unit, len(own + second))
        of_circuits = self.names_circuits or QUANTITIES[quantity].owner == "circuits"
        found = (self.circuits.find(label) if of_circuits else None for label in own + second)
        indices = [
            self.labels.index(label) if index is None else index
            for label, index in zip(own + second, found, strict=True)
        ]
        if second and not own:
            raise InputError("name the part that this row belongs to")
        return self.cells.claim(row, column, *self._placed(quantity, indices), unit)

    def _quantity(self, row: int, role: str | None, unit: str | None, count: int) -> str:
        stated = self.cells.text(row, self.layout.quantity)
        if stated and (role := role_of(stated)) not in RESULTS:
            hint = suggest(stated, RESULTS) or f"; use {listing(RESULTS)}"
            raise InputError(f"{quote(stated)} is not a quantity that can be judged{hint}")
        if role is not None and role in RESULTS:
            return role
        units_seen = [unit] if unit else self.cells.prose_units
        kinds = {_BY_UNIT.get(units.dimension(each) or "") for each in units_seen}
        if len(kinds) == 1 and (kind := kinds.pop()):
            return kind
        if count == 2:
            return self.cells.usual_matrix
        raise InputError(
            "the quantity is not named; title the column 'inductance' or 'axial_force'"
        )

    def _placed(self, name: str, indices: list[int]) -> tuple[str, Where]:
        """The quantity that `name` is for these parts or circuits, and their own positions."""
        system, words = self.labels.system, QUANTITIES[name].words
        if QUANTITIES[name].owner == "system":
            if indices:
                raise InputError(f"only the {words} of the whole system can be judged; remove it")
            return name, ()
        if not indices and QUANTITIES[name].unit not in ("N", "W"):
            indices = next((order for order in self.labels.orders if len(order) == 1), [])
        if not 1 <= len(indices) <= 2:
            raise InputError("name the one or two parts that this value belongs to")
        if max(indices) >= len(system):
            name, indices = (
                "circuit_" + name.removeprefix("circuit_"),
                [index - len(system) for index in indices],
            )
            if name not in QUANTITIES or min(indices) < 0:
                raise InputError(
                    f"a circuit has no such {words}; name parts only, or circuits only"
                )
        elif QUANTITIES[name].owner == "circuits":
            raise InputError(f"the {words} needs the name of a circuit, not of a part")
        if name == "axial_force" and len(indices) == 2:
            name = "pair_axial_force"
        if len(indices) > QUANTITIES[name].rank:
            raise InputError(f"the {words} can be judged only as the total on one part")
        return name, (indices[0], indices[-1])[: QUANTITIES[name].rank]
