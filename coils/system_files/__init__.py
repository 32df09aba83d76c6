"""Read a system of parts from a file. docs/reference/input.md gives the rules."""

import os

from coils import limits
from coils.errors import InputError
from coils.parsing.formats import Expected, read_content
from coils.parsing.problems import Problems, located, quote
from coils.parsing.table import Table, check_length_unit
from coils.system import System
from coils.system_files.assembly import assemble
from coils.system_files.documents import check_version_in_remarks, parts_table
from coils.system_files.entries import read_entries
from coils.system_files.joining import join
from coils.system_files.roles import assign_roles
from coils.system_files.vocabulary import is_known

__all__ = ["load"]

_EXPECTED = Expected(is_known, "name,r_inner,r_outer,z_min,z_max,turns,current", limits.MAX_PARTS)


def load(
    path: str | os.PathLike[str],
    *,
    length_unit: str | None = None,
    max_parts: int = limits.MAX_PARTS,
) -> System:
    """The parts in a CSV, TSV, aligned text, xlsx, TOML or JSON file, in SI units.

    `length_unit` is the unit of the lengths that have none in the file. Whatever is wrong or
    ambiguous is listed in one `InputError`; whatever is merely notable is a `Notice`. A job
    with a lower limit gives `max_parts`, to have a larger file refused before it is converted.
    """
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"load needs the path of a file, not {quote(path)}")
    check_length_unit(length_unit)
    source = os.fsdecode(path)
    problems = Problems()
    content = read_content(source, _EXPECTED, problems)
    with located(source):
        if isinstance(content, Table):
            table, file_unit = content, None
            check_version_in_remarks(table)
        else:
            table, file_unit = parts_table(source, content.root, problems)
            table.remarks += content.remarks
        limits.check_limit(len(table.rows), min(max_parts, limits.MAX_PARTS), "parts")
    roles = assign_roles(table, problems)
    rows = read_entries(source, table, roles, file_unit, length_unit, problems)
    parts = assemble(table, roles, rows, problems)
    if problems:
        problems.settle()
    places = [table.rows[row].place for row in parts]
    system = join(table.source, list(parts.values()), places, problems)
    problems.settle()
    return system
