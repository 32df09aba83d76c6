"""Which values of a system `solve` and `compare` list, and how such rows are shown."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from msgspec.structs import replace

from coils import System, limits
from compare.core.frequencies import CONVENTIONS
from compare.core.quantities import QUANTITIES, PhysicalQuantity, Where
from compare.core.verdicts import Scalar
from compare.reporting import Reportable
from compare.reporting.document import Axis, Cell, Column, Figure, LinePlot, Number, Series, Table

# Beyond this many parts, their own forces and couplings would be nearly all of the work and output.
_MAX_SINGLE_PARTS = 200
_MAX_PRINTED_ROWS = 300
_SHOWN_ROWS = 60
_MAX_CURVES = 6


class KeyedRow:
    """A value of some parts or circuits. `row.unit` and `row["unit"]` are the same."""

    quantity: str
    parts: tuple[str, ...]
    frequency: float | None

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]


RowType = TypeVar("RowType", bound=KeyedRow)


class RowSequence(Sequence[RowType], Reportable):
    """A result that reads as the sequence of its rows."""

    rows: tuple[RowType, ...]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def __iter__(self) -> Iterator[RowType]:
        return iter(self.rows)

    @property
    def frequencies(self) -> list[float | None]:
        """Those of its rows; None for a steady field."""
        return list(dict.fromkeys(row.frequency for row in self))


def listed_places(quantity: PhysicalQuantity, system: System) -> list[Where]:
    if quantity.owner == "parts" and _is_all_circuits(system) and quantity.name != "loss":
        return []
    count = len(system.circuits if quantity.owner == "circuits" else system)
    if quantity.rank == 2 and count > limits.MAX_FEM_PARTS:
        return [(k, k) for k in quantity.members(system)]
    return list(quantity.places(system))


def omissions(system: System) -> list[str]:
    """The sentence that says what `listed_places` leaves out, if anything."""
    if _is_all_circuits(system):
        return [
            f"With more than {_MAX_SINGLE_PARTS} parts, all of them in circuits, the parts' own "
            "inductances and forces are not listed. `fem.solve` and `analytic.evaluate` give them."
        ]
    if len(system) > limits.MAX_FEM_PARTS:
        return [
            f"With more than {limits.MAX_FEM_PARTS:,} parts, their mutual inductances are not "
            "listed. `analytic.evaluate` gives them."
        ]
    return []


def whose(row: KeyedRow) -> str:
    quantity = QUANTITIES[row.quantity]
    names = (" from " if quantity.unit == "N" else ", ").join(dict.fromkeys(row.parts))
    return "all" if quantity.owner == "system" else names


def components(row: KeyedRow, *numbers: Scalar) -> Iterator[tuple[Any, ...]]:
    """(the quantity in words, *real numbers) for each line: two if the first number is complex."""
    words = QUANTITIES[row.quantity].words
    if not isinstance(numbers[0], complex):
        yield words, *(getattr(number, "real", None) for number in numbers)
        return
    for side, label in (("real", "real"), ("imag", "imaginary")):
        parts = (getattr(n, side) if isinstance(n, complex) else n for n in numbers)
        yield f"{words}, {label}", *parts


def or_words(number: Number) -> Cell:
    value = number.value
    if value is None or math.isnan(value):
        return "undefined"
    return number if math.isfinite(value) else "infinite"


def shortened(table: Table, order: Sequence[Any], which: str) -> list[Table]:
    """A short table as it is. A long one goes to the files, and to the terminal go the rows that
    are highest in `order`, which are called the `which` ones."""
    if len(table.rows) <= _MAX_PRINTED_ROWS:
        return [table]
    ranked = sorted(range(len(table.rows)), key=order.__getitem__, reverse=True)
    shown = [table.rows[index] for index in ranked[:_SHOWN_ROWS]]
    title = f"The {which} {len(shown)} of {len(ranked):,} rows (--json and --out give all)"
    return [replace(table, key=which, title=title, rows=shown), replace(table, terminal=False)]


def row_tables(
    empty: Table,
    rows: Sequence[RowType],
    cells: Callable[[RowType], Iterable[list[Cell]]],
    rank: Callable[[RowType], Any],
    which: str = "worst",
) -> list[Table]:
    """The `empty` table with each row's lines, and their frequencies if they differ, shortened."""
    lines = [(row, line) for row in rows for line in cells(row)]
    table = replace(empty, rows=[line for _, line in lines])
    if len({row.frequency for row in rows}) > 1:
        table.columns = [Column("frequency", "Hz", 12), *table.columns]
        table.rows = [[row.frequency, *line] for row, line in lines]
    order = [rank(row) for row, _ in lines] if len(lines) > _MAX_PRINTED_ROWS else []
    return shortened(table, order, which)


def frequency_figures(rows: Iterable[KeyedRow], sources: Mapping[str, str]) -> list[Figure]:
    """`impedance_figures` for the circuits' and parts' own impedances among the rows. `sources`
    gives, for each label in the legend, the key under which a row holds that value."""
    curves: dict[str, list[Any]] = {}
    own = [row for row in rows if "impedance" in row.quantity and len(set(row.parts)) == 1]
    for row in sorted(own, key=lambda row: row.quantity == "impedance"):
        name = "circuit " * (row.quantity != "impedance") + whose(row)
        curves.setdefault(name, []).append((row.frequency, [row[key] for key in sources.values()]))
    return impedance_figures(curves, list(sources))


def impedance_figures(
    curves: Mapping[str, Sequence[tuple[float, Sequence[Any]]]], sources: Sequence[str]
) -> list[Figure]:
    """R and L against frequency, if there are several. A curve's points are (hertz, the impedance
    by each of one or two `sources`)."""
    resistances, inductances = [], []
    styles: Any = ("line", "points") if len(sources) > 1 else ("line+points",)
    for colour, name in enumerate(list(curves)[:_MAX_CURVES]):
        points = sorted((point for point in curves[name] if point[0]), key=lambda point: point[0])
        hertz = [f for f, _ in points]
        for k, (source, style) in enumerate(zip(sources, styles, strict=True)):
            label, ohms = ", ".join(filter(None, (name, source))), [z[k].real for _, z in points]
            henries = [z[k].imag / (2 * math.pi * f) for f, z in points]
            resistances.append(Series(label, hertz, ohms, style, colour))
            inductances.append(Series(label, hertz, henries, style, colour))
    if not any(len(series.x) > 1 for series in resistances):
        return []
    x = Axis("frequency", "Hz", log=True)
    panels = [
        LinePlot("Resistance", x, _spanning("R", "Ω", resistances), resistances),
        LinePlot("Inductance", x, _spanning("L", "H", inductances), inductances),
    ]
    return [Figure("frequency", panels, CONVENTIONS)]


def _spanning(label: str, unit: str, series: Sequence[Series]) -> Axis:
    values = [y for each in series for y in each.y if y and y > 0]
    return Axis(label, unit, log=bool(values) and max(values) > 10 * min(values))


def _is_all_circuits(system: System) -> bool:
    return len(system) > _MAX_SINGLE_PARTS and all(part.circuit for part in system if part.turns)
