"""A number that somebody else gives for a quantity."""

from dataclasses import dataclass

from compare.core.values import Where
from compare.core.verdicts import Scalar


@dataclass(frozen=True)
class Claim:
    """One value of the file, in SI. A force on two parts is that on the first from the second."""

    quantity: str
    where: Where
    value: Scalar
    resolution: Scalar = 0.0  # one unit of the last printed digit
    printed_digits: int = 0
    place: str = ""
    frequency: float | None = None  # if the file states it
