"""Points of the (r, z) plane from a file."""

from coils.errors import InputError
from coils.files.text.formats import Expected, read_expected_table
from coils.files.text.frames import TableSource
from coils.files.text.problems import Problems
from coils.files.text.table import check_length_unit
from coils.files.text.titles import key_of

_RADIAL = ("r", "rho", "ρ", "radius")
_AXIAL = ("z", "height")


def read_points(
    path: TableSource, length_unit: str | None = None
) -> tuple[list[float], list[float]]:
    """The columns r and z in metres. Two columns of numbers need no header."""
    check_length_unit(length_unit)
    problems = Problems()
    expected = Expected(lambda name, _: key_of(name) in _RADIAL + _AXIAL, "r,z", titles=("r", "z"))
    table = read_expected_table(path, expected, problems)
    radial, axial = table.find(*_RADIAL), table.find(*_AXIAL)
    if radial is None or axial is None:
        raise InputError(f"{table.where()}: points need the columns 'r' and 'z'")
    columns = table.gather((radial, axial), "m", length_unit, problems)
    r, z = ([reading.value for reading in column] for column in columns)
    if len(r) == len(table.rows):
        for row in (row for row, radius in enumerate(r) if radius < 0):
            problems.error(table.where(row, radial), "r must not be negative")
    problems.settle()
    return r, z
