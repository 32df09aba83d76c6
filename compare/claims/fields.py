"""Read a table of field values at points (r, z)."""

from coils import InputError, limits
from coils.files.text import InputColumn, InputTable
from compare.claims.cells import ResultCells
from compare.claims.claim import Claim
from compare.claims.headings import field_role_of

_UNMISTAKABLE = {"br", "bz", "hr", "hz", "cartesian"}


def is_field_table(table: InputTable) -> bool:
    """In other tables R and Z are a resistance and an impedance, and A and B are parts."""
    roles = {field_role_of(column.name) for column in table.columns}
    return bool(roles & _UNMISTAKABLE) or ({"r", "z"} < roles and bool(roles - {"r", "z", None}))


def field_claims(cells: ResultCells, length_unit: str | None) -> list[Claim]:
    table, problems = cells.table, cells.problems
    limits.check_limit(len(table.rows), limits.MAX_LINE_POINTS, f"points in {table.source}")
    columns: dict[str, InputColumn] = {}
    for column in table.columns:
        role = field_role_of(column.name)
        if role and columns.setdefault(role, column) is not column and role != "cartesian":
            problems.error(table.where(None, column), "another column means the same; keep one")
    if "cartesian" in columns or not {"r", "z"} <= set(columns):
        problems.error(
            table.where(),
            "fields need the columns r and z, and components such as Br and Bz; in the plane "
            "y = 0 with x ≥ 0, x is r and Bx is Br, and on the axis r is 0",
        )
        return []
    radial, axial = columns.pop("r"), columns.pop("z")
    cells.begin(columns.values(), (c for c in table.columns if not field_role_of(c.name)))
    if not (length_unit or radial.unit or axial.unit):
        table.refuse_unit_in_remarks(problems)
    r, z = table.gather((radial, axial), "m", length_unit, problems)
    if problems:
        return []
    claims = []
    for row, point in enumerate((a.value, b.value) for a, b in zip(r, z, strict=True)):
        with problems.at(table.where(row)):
            if point[0] < 0:
                raise InputError("r must not be negative")
            filled = (
                (name, column) for name, column in columns.items() if cells.is_filled(row, column)
            )
            claims += [cells.claim(row, column, name, point) for name, column in filled]
    cells.end()
    return list(filter(None, claims))
