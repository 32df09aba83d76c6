"""From a file of results, in any of its shapes, to claims."""

from contextlib import suppress

from coils import InputError, System
from coils.parsing import InputColumn, InputTable
from coils.parsing.formats import Document, Expected, read_content
from coils.parsing.problems import Problems, located
from coils.parsing.table import check_length_unit
from compare.against.cells import ResultCells
from compare.against.documents import tables_of
from compare.against.fields import field_claims, is_field_table
from compare.against.labels import Labels
from compare.against.result import Claim
from compare.against.tables import claims_in


def read_claims(source: str, system: System, length_unit: str | None) -> list[Claim]:
    check_length_unit(length_unit)
    labels, problems = Labels.of(system), Problems()
    content = _content(source, labels, problems)
    if isinstance(content, InputTable):
        tables = [content]
    else:
        with located(source):
            tables = tables_of(source, content.root, labels, system.frequency, problems)
    claims = []
    for table in tables:
        cells = ResultCells(table, labels.knows, system.frequency, problems)
        is_fields = is_field_table(table)
        claims += field_claims(cells, length_unit) if is_fields else claims_in(cells, labels)
    if not (claims or problems):
        problems.error(source, "there are no values to judge")
    problems.settle()
    return claims


def _content(source: str, labels: Labels, problems: Problems) -> InputTable | Document:
    """A file of nothing but numbers is a matrix, whose rows and columns are numbered here."""
    for size in labels.matrix_sizes:
        # No real header has these titles, so they show that the file has none.
        titles = tuple(f"\0{number}" for number in range(1, size + 1))
        trial = Problems()
        with suppress(InputError):
            table = read_content(source, Expected(labels.knows, titles=titles), trial)
            if not isinstance(table, InputTable) or table.columns[0].title != titles[0]:
                break
            if len(table.rows) != size:
                problems.error(source, f"a bare matrix needs {size} rows of {size} numbers")
            return _numbered(read_content(source, Expected(titles=titles), problems))
    return read_content(source, Expected(labels.knows, "part_a,part_b,inductance"), problems)


def _numbered(table: InputTable | Document) -> InputTable:
    assert isinstance(table, InputTable)
    size = len(table.columns)
    table.columns = [InputColumn(c.index, c.title[1:], c.title[1:]) for c in table.columns]
    table.columns.insert(0, InputColumn(size, "", ""))
    for number, row in enumerate(table.rows, 1):
        row.cells[size] = str(number)
    return table
