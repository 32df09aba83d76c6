"""Read a system from a table of parts, or from TOML or JSON with the same names."""

from collections.abc import Mapping
from typing import Any

from coils import limits
from coils.files.system_tables.assembly import assemble
from coils.files.system_tables.documents import (
    Described,
    check_version_in_remarks,
    parameter_table,
    parts_table,
)
from coils.files.system_tables.entries import read_entries
from coils.files.system_tables.joining import join
from coils.files.system_tables.roles import assign_roles
from coils.files.system_tables.unmodelled import mind_frequency_in_remarks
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
    given: Mapping[str, Any],
) -> System:
    """`given` are values for a document's parameters."""
    parameters = parameter_table(source, getattr(content, "root", None), given)
    with located(source):
        if isinstance(content, InputTable):
            described = Described(content)
            check_version_in_remarks(content)
        else:
            described = parts_table(source, content.root, problems, parameters)
            described.table.remarks += content.remarks
            described.table.take_named_units(problems)
        table = described.table
        limits.check_limit(len(table.rows), max_parts, "parts")
    if parameters and problems:  # arithmetic that has failed would fail again as a number
        problems.settle()
    if not described.frequency:
        mind_frequency_in_remarks(table, problems)
    roles = assign_roles(table, problems)
    rows, own_unit = read_entries(
        source, table, roles, described.length_unit, length_unit, problems
    )
    parts = assemble(table, roles, rows, problems)
    if problems:
        problems.settle()
    places = [table.rows[row].place for row in parts]
    settings = {"frequency": described.frequency, "length_unit": own_unit}
    return join(table.source, list(parts.values()), places, problems, **settings)
