"""All formulas by name."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

from analytic.catalogue import (
    andreev,
    babic_disks,
    babic_limits,
    babic_thick,
    devices,
    filaments,
    lundin,
    misaligned,
    wheeler,
)
from analytic.catalogue.formula import Formula
from coils import InputError

_MODULES = (
    babic_thick,
    babic_disks,
    babic_limits,
    andreev,
    lundin,
    wheeler,
    filaments,
    misaligned,
    devices,
)

FORMULAS: Mapping[str, Formula] = MappingProxyType(
    {formula.name: formula for module in _MODULES for formula in module.FORMULAS}
)


def get(name: str) -> Formula:
    """Return a published formula from the catalogue.

    Args:
        name: A key of `FORMULAS`. The filament method also takes its subdivision, as in
            "filaments-30x5".

    Returns:
        The `Formula`, which is called like a function.

    Raises:
        InputError: If there is no such formula.

    Examples:
        >>> get("wheeler-single-layer").quantity
        'self_inductance'
    """
    if formula := _named(name):
        return formula
    raise _unknown(f"no formula is called {name!r}", name)


def search(words: Sequence[str]) -> tuple[Formula, ...]:
    """The formula that one word names, or else all that every word describes.

    >>> [formula.name for formula in search(["Wheeler", "disk"])]
    ['wheeler-spiral']
    """
    if len(words) == 1 and (formula := _named(words[0])):
        return (formula,)
    found = tuple(f for f in FORMULAS.values() if all(_describes(word, f) for word in words))
    if not found:
        raise _unknown(f"no formula matches {' '.join(words)!r}", "-".join(words))
    return found


def _named(name: str) -> Formula | None:
    return FORMULAS.get(name) or filaments.subdivided(name)


def _describes(word: str, formula: Formula) -> bool:
    accuracy = "exact" if formula.exact else "approximate"
    facts = (formula.name, formula.source, formula.quantity, *formula.applies_to)
    facts += (formula.device, accuracy)
    return any(word.casefold() in fact.casefold() for fact in facts)


def _unknown(problem: str, name: str) -> InputError:
    from coils.files.text import suggest  # the readers are slow to import

    return InputError(f"{problem}{suggest(name, FORMULAS) or '.'} `coilcheck formulas` lists them")
