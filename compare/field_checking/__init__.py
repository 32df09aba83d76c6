"""Subjects for `check` beyond inductance and force: fields, and the catalogue's other values."""

from compare.field_checking.entries import entry_subject
from compare.field_checking.fields import field_subject, is_field

__all__ = ["entry_subject", "field_subject", "is_field"]
