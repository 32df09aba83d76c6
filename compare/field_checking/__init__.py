"""Subjects for `check` beyond inductance and force: fields, and the catalogue's other values."""

from compare.field_checking.entries import entry_subject
from compare.field_checking.fields import is_field, subject

__all__ = ["entry_subject", "is_field", "subject"]
