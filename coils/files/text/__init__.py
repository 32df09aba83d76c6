"""Tables, documents and quantities as people save them. docs/reference/input.md gives the rules."""

from coils.files.text.documents import read_document
from coils.files.text.formats import read_table
from coils.files.text.frames import TableSource, is_frame, source_name
from coils.files.text.points import read_points
from coils.files.text.problems import suggest
from coils.files.text.quantities import parse_length, parse_quantity
from coils.files.text.table import InputTable, Reading
from coils.files.text.titles import InputColumn
from coils.files.text.words import Glossary

__all__ = [
    "Glossary",
    "InputColumn",
    "InputTable",
    "Reading",
    "TableSource",
    "is_frame",
    "parse_length",
    "parse_quantity",
    "read_document",
    "read_points",
    "read_table",
    "source_name",
    "suggest",
]
