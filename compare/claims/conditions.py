"""Columns beside another code's results that say under which conditions they were computed."""

from collections.abc import Iterable

from coils.files.text import Glossary, InputColumn, InputTable, units
from coils.files.text.problems import Problems
from coils.files.text.quantities import is_number
from coils.files.text.titles import column_of
from coils.files.text.words import words_of, words_of_list

_FREQUENCY = Glossary({"frequency": "frequency, freq"}, fillers="operating excitation source")
# What would make a row's system another one than that of the file of parts.
_SETTINGS = frozenset(
    words_of_list(
        "x y z r xc yc zc dx dy dz offset shift position displacement distance separation gap "
        "stroke liftoff lift misalignment eccentricity radius diameter height length width "
        "thickness angle tilt yaw pitch roll theta phi phase rotation permeability mu mur μ μr "
        "conductivity sigma σ resistivity temperature frequency freq omega ω current amp turns"
    )
)


def is_frequency(name: str, unit: str | None) -> bool:
    """A bare F is a force."""
    return _FREQUENCY.knows(name) or (name.lower() == "f" and units.measures(unit, "Hz"))


def frequency_column(table: InputTable) -> InputColumn | None:
    columns = (column_of(c.index, c.title, is_frequency, c.unit_below) for c in table.columns)
    return next((column for column in columns if is_frequency(column.name, column.unit)), None)


def refuse_settings(table: InputTable, unknown: Iterable[InputColumn], problems: Problems) -> None:
    """Ignoring such a column would judge its rows against the wrong system."""
    for column in unknown:
        words = {word.rstrip("0123456789") for word in words_of(column.name)}
        is_result = words & {"error", "change", "delta", "loss", "density", "time"}
        if words & _SETTINGS and not is_result and any(map(is_number, table.texts(column))):
            problems.error(
                table.where(None, column),
                "this column could change the system, which only the file of parts describes; "
                "keep the rows that belong to that file, and remove the column",
            )
