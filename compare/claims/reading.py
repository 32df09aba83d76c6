"""From a file of results, in any of its shapes, to claims."""

from coils import System, limits
from coils.files.text import InputTable
from coils.files.text.cells import text_of
from coils.files.text.decoding import read_bytes
from coils.files.text.delimited import split_text
from coils.files.text.documents import document_format
from coils.files.text.formats import Document, Expected, parse_content, unpack
from coils.files.text.problems import Problems, located
from coils.files.text.table import check_length_unit
from coils.files.text.titles import column_of
from compare.claims.cells import ResultCells
from compare.claims.claim import Claim
from compare.claims.documents import tables_of
from compare.claims.fields import field_claims, is_field_table
from compare.claims.labels import Labels
from compare.claims.matrices import bare_matrix, starts_with_a_number, with_row_labels
from compare.claims.tables import claims_in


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
        known = len(problems)
        cells = ResultCells(table, labels.knows, system.frequency, problems)
        if len(problems) > known:  # its columns could not be paired, and all else would follow
            continue
        is_fields = is_field_table(table)
        claims += field_claims(cells, length_unit) if is_fields else claims_in(cells, labels)
    if not (claims or problems):
        problems.error(source, "there are no values to judge")
    problems.settle()
    return claims


def _content(source: str, labels: Labels, problems: Problems) -> InputTable | Document:
    """A file of numbers under no title that is known is a bare matrix."""
    with located(source):
        text = unpack(read_bytes(source), source, problems)
        is_text = isinstance(text, str) and not document_format(source, text)
        is_bare = is_text and not _has_a_header(str(text), labels)
    if is_bare and (table := bare_matrix(source, str(text), labels)):
        return table
    with located(source):
        expected = Expected(labels.knows, "part_a,part_b,inductance")
        content = parse_content(source, text, expected, problems)
    return with_row_labels(content, labels) if isinstance(content, InputTable) else content


def _has_a_header(text: str, labels: Labels) -> bool:
    """With a title over each cell, unlike a caption such as "Inductance matrix in mH"."""
    found = split_text(text, labels.knows, limits.MAX_TABLE_ROWS)
    if found is None:
        return False
    lines, at, _ = found
    if all(starts_with_a_number(str(text_of(cell))) for cell in lines[at].cells):
        return False
    below = [line.cells for line in lines[at + 1 :] if not line.commented][:2]
    if any(
        cell and not starts_with_a_number(str(text_of(cell))) for cell, *_ in filter(None, below)
    ):
        return True  # rows that begin with a name are no bare matrix
    titles = [column_of(0, str(text_of(cell)), labels.knows) for cell in lines[at].cells]
    known = [title for title in titles if labels.knows(title.name, title.unit)]
    return len(known) > 1 or (bool(known) and [len(titles)] == [len(c) for c in below[:1]])
