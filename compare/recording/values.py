"""Plain arguments as JSON, and back. Whatever is no list or scalar is an object with one key."""

import math
from collections.abc import Mapping
from numbers import Complex, Integral, Real
from typing import Any

from coils import InputError
from coils.arithmetic.expression import Expression


def encoded(item: Any) -> Any:
    """
    >>> encoded({"gap": (0, math.inf)})
    {'dict': [['gap', {'tuple': [0, {'float': 'inf'}]}]]}
    """
    if item is None or isinstance(item, str | bool):
        return item
    if hasattr(item, "tolist") and not hasattr(item, "units"):  # NumPy's and pandas' own
        return encoded(item.tolist())
    if isinstance(item, Integral):
        return int(item)
    if isinstance(item, Real):
        return float(item) if math.isfinite(item) else {"float": str(float(item))}
    if isinstance(item, Complex):
        return {"complex": [encoded(item.real), encoded(item.imag)]}
    if isinstance(item, Expression):
        return {"expression": item.text}
    if isinstance(item, Mapping):
        return {"dict": [[encoded(key), encoded(value)] for key, value in item.items()]}
    if isinstance(item, list | range):
        return list(map(encoded, item))
    if isinstance(item, tuple):
        return {"tuple": list(map(encoded, item))}
    raise InputError(f"an argument of the type {type(item).__name__} cannot be stored")


def decoded(item: Any) -> Any:
    """
    >>> decoded(encoded({"gap": (0, math.inf), "z": [1j]}))
    {'gap': (0, inf), 'z': [1j]}
    """
    match item:
        case list():
            return list(map(decoded, item))
        case {"float": str(text)}:
            return float(text)
        case {"complex": [real, imaginary]}:
            return complex(decoded(real), decoded(imaginary))
        case {"expression": str(text)}:
            return Expression(text)
        case {"dict": list(pairs)}:
            return dict(map(decoded, pairs))
        case {"tuple": list(items)}:
            return tuple(map(decoded, items))
        case dict():
            raise ValueError(f"an argument has the unknown keys {list(item)}")
    return item


def encoded_frame(frame: Any) -> Any:
    """A DataFrame, with its titles, index and remarks."""
    rows = frame.astype(object).where(frame.notna(), math.nan).to_numpy().tolist()
    index = list(frame.index), list(frame.index.names)
    return encoded([rows, list(frame.columns), *index, dict(frame.attrs)])


def decoded_frame(item: Any) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("one of its inputs is a DataFrame, so install pandas") from None
    rows, columns, index, names, remarks = decoded(item)
    frame = pandas.DataFrame(rows, pandas.Index(index).set_names(names), pandas.Index(columns))
    frame.attrs = remarks
    return frame
