"""B-H curves, in a table of their own or written into a part."""

import os
import re
import unicodedata
from typing import TYPE_CHECKING, Any

from coils import limits
from coils.constants import MU0
from coils.errors import InputError
from coils.files.text import units
from coils.files.text.cells import Cell, Nested, text_of
from coils.files.text.formats import Expected, read_expected_table
from coils.files.text.frames import TableSource, is_frame
from coils.files.text.problems import Problems, listing, located, quote
from coils.files.text.quantities import infinity_in, scan
from coils.files.text.records import records_in, tabulate
from coils.files.text.table import InputTable
from coils.files.text.titles import InputColumn, column_of
from coils.files.text.vertices import lists_points
from coils.files.text.words import Glossary

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve

_UNTITLED = ("column 1", "column 2")
_GLOSSARY = Glossary(
    {
        "H": "h, field strength, field intensity, magnetizing force, magnetizing field, "
        "field strength h, field intensity h, field h, magnetizing force h",
        "B": "b, flux density, induction, flux density b, induction b",
        "J": "j, polarization, polarization j",
        "M": "m, magnetization, magnetization m",
        "μr": "mu r, mur, μr, μ r, permeability, permeability mu r, permeability μr",
    },
    synonyms={
        "polarization": "polarisation",
        "magnetization": "magnetisation",
        "magnetizing": "magnetising",
    },
    fillers="magnetic field relative peak value data norm",
)
_SI_UNITS = {"H": units.FIELD_STRENGTH, "B": "T", "J": "T", "M": "A/m", "μr": units.PURE}
# No material's B − μ0·H comes near, so a larger bare number is not in tesla.
_MAX_POLARIZATION = 5.0
_EXAMPLE = "H [A/m],B [T]"


def load_bh_curve(path: TableSource) -> "BHCurve":
    """Read a B-H curve from a table.

    H may be in A/m, kA/m, A/cm or Oe, and B in T, mT, G or kG. The polarization J, the
    magnetization M or the relative permeability may stand in for B.

    Args:
        path: A table of H and B, in any format that `load` reads tables from.

    Returns:
        The `BHCurve`, in A/m and tesla.

    Examples:
        >>> steel = load_bh_curve("examples/systems/curves/soft-steel.csv")
        >>> f"{steel.flux_density(1000):.2f} T"
        '1.49 T'
    """
    if not (isinstance(path, str | bytes | os.PathLike) or is_frame(path)):
        raise InputError(f"load_bh_curve needs the path of a file, not {quote(path)}")
    problems = Problems()
    curve = _read(path, problems)
    problems.settle()
    return curve


class CurveFiles:
    """The curves of one system file. Files are found from its `folder`, and read once."""

    def __init__(self, folder: str, problems: Problems) -> None:
        self._folder, self._problems = folder, problems
        self._files: dict[str, BHCurve | str] = {}

    def curve_in(self, cell: Cell) -> "BHCurve | None":
        """The curve that a cell holds or names; None if it is meant as a number."""
        if isinstance(cell, Nested):
            return _curve_of(_inline_table(cell.value), self._problems)
        if not isinstance(cell, str) or infinity_in(cell):
            return None
        path = os.path.join(self._folder, cell)
        if not os.path.isfile(path):  # macOS writes the accents of a file's name apart
            path = os.path.join(self._folder, unicodedata.normalize("NFD", cell))
        if not os.path.isfile(path):
            if scan(cell) and not os.path.splitext(cell)[1][1:].isalpha():
                return None
            inline = "; in a table, a curve needs a file" if lists_points(cell, least=2) else ""
            raise InputError(
                f"{quote(text_of(cell))} is neither a number nor the file of a B-H curve, which "
                f"is looked for beside this one{inline}"
            )
        if path not in self._files:
            limits.check_limit(len(self._files) + 1, limits.MAX_CURVE_FILES, "files of B-H curves")
            try:
                self._files[path] = _read(path, self._problems)
            except InputError as error:
                self._files[path] = str(error)
        if isinstance(found := self._files[path], str):
            raise InputError(found)
        return found


def _read(source: TableSource, problems: Problems) -> "BHCurve":
    expected = Expected(_GLOSSARY.knows, _EXAMPLE, limits.MAX_CURVE_POINTS, _UNTITLED)
    own = Problems()
    table = read_expected_table(source, expected, own)
    problems.take_notices(own)
    own.settle()
    return _curve_of(table, problems)


def _inline_table(value: Any) -> InputTable:
    """From {h = […], b = […]}, a list of such objects, or a list of pairs."""
    pairs = isinstance(value, list) and all(isinstance(p, list) and len(p) == 2 for p in value)
    records = records_in(value, limits.MAX_CURVE_POINTS)
    if pairs and not (records and all(map(_GLOSSARY.knows, map(_name, records[0])))):
        records = [dict(zip(_UNTITLED, pair, strict=True)) for pair in value]
    if not records:
        raise InputError("a B-H curve is two lists of one length, as in {h = […], b = […]}")
    limits.check_limit(len(records), limits.MAX_CURVE_POINTS, "points on a B-H curve")
    places = (f"point {number}" for number in range(1, len(records) + 1))
    return tabulate("B-H curve", zip(places, records, strict=True), _GLOSSARY.knows)


def _name(title: str) -> str:
    return column_of(0, title, _GLOSSARY.knows).name


def _curve_of(table: InputTable, problems: Problems) -> "BHCurve":
    from coils.bh_curve import BHCurve

    untitled = tuple(column.title for column in table.columns) == _UNTITLED
    h, b = _untitled_points(table, problems) if untitled else _titled_points(table, problems)
    previous = 0.0, 0.0
    for row, point in enumerate(zip(h, b, strict=True)):
        if not (point[0] > previous[0] and point[1] > previous[1]) and (row or any(point)):
            raise InputError(
                f"{table.where(row)}: H = {point[0]:g} A/m and B = {point[1]:g} T do not lie above "
                f"H = {previous[0]:g} A/m and B = {previous[1]:g} T; both must rise from (0, 0)"
            )
        previous = point
    with located(table.source):
        return BHCurve(h, b)


def _titled_points(table: InputTable, problems: Problems) -> tuple[list[float], list[float]]:
    columns: dict[str, InputColumn] = {}
    for column in table.columns:
        symbol = _GLOSSARY.meaning(column.name)
        if symbol == "M" and units.measures(column.unit, "T"):
            symbol = "J"
        if symbol and columns.setdefault(symbol, column) is not column:
            titles = f"{quote(columns[symbol].title)} and {quote(column.title)}"
            raise InputError(f"{table.where()}: {titles} both give {symbol}; keep one curve")
    pair = [symbol for symbol in _SI_UNITS if symbol in columns][:2]
    if len(pair) < 2 or (pair[0] != "H" and pair != ["B", "μr"]):
        titles = listing(quote(column.title) for column in table.columns)
        raise InputError(f"{table.where()}: a curve needs the columns '{_EXAMPLE}', not {titles}")
    _check_clear(table, columns[pair[1]], pair[1])
    first, second = (_numbers(table, columns[symbol], symbol, problems) for symbol in pair)
    points = list(zip(first, second, strict=True))
    if pair[0] == "B":
        h, b = [x / (MU0 * mu) if mu else 0.0 for x, mu in points], first
    elif pair[1] == "μr":
        h, b = first, [MU0 * mu * x for x, mu in points]
    else:
        scale = MU0 if pair[1] == "M" else 1.0
        h, b = first, second if pair[1] == "B" else [MU0 * x + scale * y for x, y in points]
    bare = [columns[s] for s in pair if s != "μr" and _is_bare(table, columns[s], _SI_UNITS[s])]
    for column in bare if not table.is_document else ():
        if _GLOSSARY.meaning(column.name) != "H" and not _is_plausible(h, b):
            raise InputError(f"{table.where(None, column)}: too large for SI; give its unit")
        unit = "T" if _GLOSSARY.meaning(column.name) in ("B", "J") else "A/m"
        problems.assume(table.source, f"{quote(column.title)} has no unit, and is read in {unit}")
    if bare and table.is_document and not _is_plausible(h, b):
        problems.assume(table.source, f"B reaches {max(b):g} T, as plain numbers are A/m and T")
    return h, b


def _check_clear(table: InputTable, column: InputColumn, symbol: str) -> None:
    unit = (column.unit or "").lower()
    in_gauss = units.measures(column.unit, "T") and "g" in unit
    if _GLOSSARY.meaning(column.name) == "M" and (in_gauss or "oe" in unit):
        raise InputError(
            f"{table.where(None, column)}: in {column.unit} this may be M or 4πM; title it 'J [G]' "
            "if it is 4πM, or 'M [emu/cm3]'"
        )
    if symbol == "μr" and not column.unit and max(table.numbers(column)) < 1:
        raise InputError(
            f"{table.where(None, column)}: a relative permeability below 1 throughout is no iron; "
            "if it is absolute, title it 'permeability [H/m]'"
        )


def _numbers(
    table: InputTable, column: InputColumn, symbol: str, problems: Problems
) -> list[float]:
    """In SI units, and a permeability as a relative one."""
    is_absolute = symbol == "μr" and (column.unit or "").endswith(("H/m", "N/A^2"))
    own = Problems()
    (readings,) = table.gather([column], "H/m" if is_absolute else _SI_UNITS[symbol], None, own)
    problems.take_notices(own)
    own.settle()
    return [reading.value / (MU0 if is_absolute else 1) for reading in readings]


def _untitled_points(table: InputTable, problems: Problems) -> tuple[list[float], list[float]]:
    """FEMM writes B first and most others H, but only one order makes a material."""
    unclear = InputError(f"{table.source}: H and B cannot be told apart; title them '{_EXAMPLE}'")
    if not all(_is_bare(table, column) for column in table.columns):
        raise unclear
    if any(
        re.search(r"\b[JM]\b(?![-\d])|(?i:polari[sz]|permeab)", text) for _, text in table.remarks
    ):
        raise InputError(f"{table.source}: the text suggests other values than H and B; title them")
    h_unit, b_unit = (
        table.unit_of(table.columns[0], _SI_UNITS[symbol], Problems()) or usual
        for symbol, usual in (("H", "A/m"), ("B", "T"))
    )
    orders = {
        words: (_numbers(table, h, "H", problems), _numbers(table, b, "B", problems))
        for words, (h, b) in {
            f"H in {h_unit} and B in {b_unit}": table.columns,
            f"B in {b_unit} and H in {h_unit}": table.columns[::-1],
        }.items()
    }
    plausible = [words for words, order in orders.items() if _is_plausible(*order)]
    if len(plausible) > 1 and b_unit != "T":  # with small units, the wrong order is only too weak
        plausible = [
            w for w in plausible if all(b >= MU0 * h for h, b in zip(*orders[w], strict=True))
        ]
    if len(plausible) != 1:
        raise unclear
    problems.assume(table.source, f"the numbers have no titles, and are read as {plausible[0]}")
    return orders[plausible[0]]


def _is_bare(table: InputTable, column: InputColumn, si_unit: str | None = None) -> bool:
    """Whether neither its title nor its cells have a unit; nor, given its dimension, a remark."""
    found = (table.quantity(k, column, table.notation, Problems()) for k in range(len(table.rows)))
    if si_unit and table.unit_of(column, si_unit, Problems()):
        return False
    return not any(quantity and quantity.unit for quantity in found)


def _is_plausible(h: list[float], b: list[float]) -> bool:
    return all(y - MU0 * x <= _MAX_POLARIZATION for x, y in zip(h, b, strict=True))
