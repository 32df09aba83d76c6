"""Rows as a pandas DataFrame. pandas is optional, and is imported nowhere else for output."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from compare.reporting.document import Number, Report
from compare.reporting.text import heading

if TYPE_CHECKING:
    from pandas import DataFrame

Record = Mapping[str, Any]

# Their keys are the user's own names for a case, and so head their columns alone.
_CASE_KEYS = ("parameters", "shape", "placement", "point", "at")


def data_frame(records: Iterable[Record]) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise ImportError(
            "to_pandas() needs pandas, which is optional; install it with `pip install pandas`"
        ) from None
    return pandas.DataFrame([flattened(record) for record in records])


def records_of(report: Report) -> Iterable[Record]:
    """The rows of its JSON document, or else those of its longest table."""
    if report.data.get("rows") or not report.tables:
        return report.data.get("rows", ())
    table = max(report.tables, key=lambda each: len(each.rows))
    names = [heading(column) for column in table.columns]
    return [
        {name: x.value if isinstance(x, Number) else x for name, x in zip(names, row, strict=True)}
        for row in table.rows
    ]


def flattened(record: Record) -> dict[str, Any]:
    """With the case's parameters first, and a column for each key of a nested record.

    >>> flattened({"value": 1, "parts": ("a", "b"), "parameters": {"gap": 2, "value": 3}})
    {'gap': 2, 'parameters.value': 3, 'value': 1, 'parts': 'a, b'}
    """
    case, rest = {}, {}
    for key, item in record.items():
        if not isinstance(item, Mapping):
            are_names = isinstance(item, tuple | list) and all(isinstance(x, str) for x in item)
            rest[key] = ", ".join(item) if are_names else item
        elif key in _CASE_KEYS:
            for name, x in item.items():
                case[f"{key}.{name}" if name in record and name != "frequency" else name] = x
        else:
            rest |= {f"{key}.{name}": x for name, x in flattened(item).items()}
    return case | {key: item for key, item in rest.items() if key not in case}
