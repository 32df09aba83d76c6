"""A formula in any language, judged by a table of its values: one shape in each row."""

from compare.table_checking import presentation as _presentation  # noqa: F401
from compare.table_checking.run import TableCheck, TableValue, check_table
from compare.table_checking.writing import write_shapes

__all__ = ["TableCheck", "TableValue", "check_table", "write_shapes"]
