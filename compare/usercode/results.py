"""Pick a field's component from what a function returns, and scale it to SI units."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from compare.core.quantities import get_quantity

# The names by which a field is asked for, each with its components in `compare.core.quantities`.
FIELDS: Mapping[str, tuple[str, ...]] = {
    "B": ("br", "bz"),
    "H": ("hr", "hz"),
    "A": ("vector_potential",),
    "Br": ("br",),
    "Bz": ("bz",),
    "Hr": ("hr",),
    "Hz": ("hz",),
    "flux": ("flux",),
}
_SPELLED_OUT = {"flux_density": "B", "field": "B", "field_strength": "H", "vector_potential": "A"}


def field_named(quantity: str | None) -> str | None:
    """The key in `FIELDS` that `quantity` means, if it is a field.

    >>> field_named("flux density"), field_named("bz"), field_named("inductance")
    ('B', 'Bz', None)
    """
    key = str(quantity).strip().lower().replace("-", "_").replace(" ", "_")
    return _SPELLED_OUT.get(key) or next((name for name in FIELDS if name.lower() == key), None)


def component_of(returned: Any, field: str, component: int, on_axis: bool = False) -> Any:
    """The radial (0) or the axial (1) one of (r, z), (r, φ, z), or (x, y, z) in the plane y = 0."""
    if hasattr(returned, "to_base_units"):  # a Pint quantity
        returned = returned.to_base_units().magnitude
    if isinstance(returned, tuple | list):
        values = [each for piece in returned for each in _flat(piece)]
    else:
        values = _flat(returned)
    is_azimuthal = not get_quantity(FIELDS[field][0]).direction
    if len(values) == 1 and len(FIELDS[field]) == 2:
        if on_axis:  # where the field is axial
            return returned if component else 0.0
        raise TypeError(
            f"it returned one value, but {field} has two components; return ({field}r, {field}z), "
            f"or name one, as in --quantity {field}z"
        )
    if len(values) == 3 and is_azimuthal:
        return values[1]
    return values[-component] if len(values) in (2, 3) and not is_azimuthal else returned


def _flat(value: Any) -> list[Any]:
    return list(value.flat) if isinstance(value, np.ndarray) else [value]


def scaled(returned: Any, factor: float) -> Any:
    """Whatever is no plain number stays as it is, for the caller to say what is wrong with it."""
    if factor == 1 or isinstance(returned, str | bytes | bool | np.bool_):
        return returned
    if hasattr(returned, "to_base_units"):  # a Pint quantity has a unit of its own
        return returned
    if isinstance(returned, tuple | list):
        return [scaled(each, factor) for each in returned]
    try:
        return (float(returned) if isinstance(returned, Decimal) else returned) * factor
    except TypeError:
        return returned
