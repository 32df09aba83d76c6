"""The geometry that the finite elements solve to check an engineering formula."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from coils import System


@dataclass(frozen=True)
class Device:
    """`build` takes the parameters by keyword, in SI units, and gives None for no such shape.

    The formulas for a device take any of the same parameters.
    """

    name: str
    description: str
    build: Callable[..., System | None]
    ranges: Mapping[str, float | tuple[float, float]]  # the default of each parameter
    meanings: Mapping[str, str]
    quantity: str
    part: str | tuple[str, str]  # the part, the circuit or the two parts that have the quantity
