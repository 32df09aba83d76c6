"""Tables, documents and quantities as people save them. docs/reference/input.md gives the rules."""

from coils.parsing.documents import read_document
from coils.parsing.formats import read_table
from coils.parsing.points import read_points
from coils.parsing.problems import suggest
from coils.parsing.quantities import parse_length, parse_quantity
from coils.parsing.table import InputTable, Reading
from coils.parsing.titles import InputColumn
from coils.parsing.words import Glossary

__all__ = [
    "Glossary",
    "InputColumn",
    "InputTable",
    "Reading",
    "parse_length",
    "parse_quantity",
    "read_document",
    "read_points",
    "read_table",
    "suggest",
]
