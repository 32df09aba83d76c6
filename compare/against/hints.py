"""Hints for results that are all off by one factor, such as a sign or a unit prefix."""

import math
from collections.abc import Callable, Iterator, Sequence

from coils import Part, part_names
from compare.claims.claim import Entry
from compare.core.quantities import QUANTITIES
from compare.core.verdicts import Scalar
from compare.reporting.rows import what

Slip = tuple[Callable[[Entry], Scalar], str]  # the value that it would give, and its description

# Another code's own error must not hide a slip, and no slip is as small as this.
_CLOSE = 0.05
_PREFIXES = {-6: "M", -3: "k", 3: "m", 6: "µ", 9: "n", 12: "p"}


def likely_causes(entries: Sequence[Entry], parts: Sequence[Part]) -> Iterator[str]:
    by_name = dict(zip(part_names(parts), parts, strict=True))
    for name in dict.fromkeys(entry.quantity for entry in entries):
        own = [each for each in entries if each.quantity == name and each.difference is not None]
        if any(each.verdict == "disagree" and not _gives(each, each.reference, 2) for each in own):
            for slipped, cause in _slips(own[0], by_name):
                if all(_gives(entry, slipped(entry)) for entry in own):
                    yield f"Every {what(name)} {cause}"
                    break


def _slips(sample: Entry, parts: dict[str, Part]) -> Iterator[Slip]:
    def times(factor: float) -> Callable[[Entry], Scalar]:
        return lambda entry: factor * entry.reference

    unit, row = sample.unit, QUANTITIES.get(sample.quantity)
    is_force = bool(row and row.is_force)
    sense = " Ours are positive along +z and outwards, on the first part named."
    yield times(-1), "has the opposite sign." + (sense if is_force else "")
    for power, prefix in _PREFIXES.items() if unit else ():
        cause = f"is 1e{power} times ours. Is the file in {prefix}{unit}"
        lengths = ", or is one of the two geometries in mm" * (not is_force)
        yield times(10.0**power), cause + (lengths if abs(power) == 3 else "") + "?"
    yield times(1 / (2 * math.pi)), "is ours over 2π. Is the file per radian?"
    if sample.frequency:
        yield lambda e: e.reference.conjugate(), "is ours conjugated. Does it use exp(−jωt)?"
        for factor in (2, 0.5, 2**0.5, 0.5**0.5):
            yield (
                times(factor),
                f"is {factor:.3g} times ours. Is one of the currents RMS, not peak?",
            )
    yield times(0.5), "is half of ours. Does the other model cover half of the system?"
    if row and row.is_pairwise and set(sample.parts) <= parts.keys():
        yield (
            lambda entry: entry.reference / math.prod(parts[name].turns for name in entry.parts),
            "is ours over the product of the turns. Is the file for one turn in each part?",
        )


def _gives(entry: Entry, expected: Scalar, times: float = 1) -> bool:
    return abs(entry.value - expected) <= times * _CLOSE * abs(expected) + abs(entry.rounding)
