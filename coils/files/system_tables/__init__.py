"""Read a system from a table of parts, or from TOML or JSON with the same names."""

from coils import limits
from coils.files.system_tables.assembly import assemble
from coils.files.system_tables.documents import check_version_in_remarks, parts_table
from coils.files.system_tables.entries import read_entries
from coils.files.system_tables.joining import join
from coils.files.system_tables.roles import assign_roles
from coils.files.system_tables.vocabulary import is_known
from coils.files.text.formats import Document, Expected
from coils.files.text.problems import Problems, located
from coils.files.text.table import InputTable
from coils.system import System

EXPECTED = Expected(
    is_known, "name,r_inner,r_outer,z_min,z_max,turns,current", limits.MAX_PARTS, nan_is_blank=True
)


def read_system(
    source: str,
    content: InputTable | Document,
    length_unit: str | None,
    max_parts: int,
    problems: Problems,
) -> System:
    with located(source):
        if isinstance(content, InputTable):
            table, file_unit = content, None
            check_version_in_remarks(table)
        else:
            table, file_unit = parts_table(source, content.root, problems)
            table.remarks += content.remarks
            table.take_named_units(problems)
        limits.check_limit(len(table.rows), max_parts, "parts")
    roles = assign_roles(table, problems)
    rows = read_entries(source, table, roles, file_unit, length_unit, problems)
    parts = assemble(table, roles, rows, problems)
    if problems:
        problems.settle()
    places = [table.rows[row].place for row in parts]
    return join(table.source, list(parts.values()), places, problems)
