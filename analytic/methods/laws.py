"""Self-checks of force balance and power balance. A failed check widens the error estimates."""

import numpy as np

from analytic.methods.in_air import Estimated

# Sums of many terms are no better than this share of their sizes.
_ROUNDING = 1e-14


def balanced_forces(forces: Estimated, hidden: float = 0.0) -> tuple[Estimated, tuple[str, ...]]:
    """The axial forces of an open system sum to zero. Gives them back, with a note if they do not.

    `hidden` is a net force that the method has already taken out, by making action equal reaction.
    """
    miss = abs(forces.value.sum()) + abs(hidden)
    if not _exceeds(miss, forces):
        return forces, ()
    note = (
        f"By the formulas, the axial forces sum to {miss:.2g} N and not to zero. Their errors "
        "have been widened to cover that."
    )
    return Estimated(forces.value, forces.error + miss), (note,)


def missed_power(losses: Estimated, supplied: Estimated) -> tuple[float, tuple[str, ...]]:
    """The watts by which the losses miss the power supplied, and a note; or 0 within the errors."""
    miss = abs(losses.value.sum() - supplied.value.sum())
    both = Estimated(*(np.append(*each) for each in zip(losses, supplied, strict=True)))
    if not _exceeds(miss, both):
        return 0.0, ()
    note = (
        f"By the formulas, the losses differ from the power supplied by {miss:.2g} W. The errors "
        "of the losses and the resistances have been widened to cover that."
    )
    return float(miss), (note,)


def _exceeds(miss: float, terms: Estimated) -> bool:
    """An undefined term leaves nothing to check."""
    return bool(miss > terms.error.sum() + _ROUNDING * abs(terms.value).sum())
