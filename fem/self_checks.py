"""Laws that a solution must obey, and the notes on forces that miss their tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from coils import System
from fem.interface import Amplitudes, Array, Estimate

_ROUNDING = 1e-12
# A force is known not to vanish once it is this many times its error.
RESOLVED = 3
# Whatever a force aims at, it is judged against no more than this many times the largest.
_LARGEST_SCALE = 10


def with_force_balance(forces: Estimate, system: System) -> Estimate:
    """The axial `forces` on all of a system, with wider errors if they do not add up to zero.

    Walls take up a force of their own, so nothing is checked in an enclosure.
    """
    if system.enclosure or not np.isfinite(forces.value).all():
        return forces
    law = "The axial forces should add up to zero, but leave {miss:.2e} N"
    return _covering(forces, abs(forces.value.sum()), 0.0, law)


def with_power_balance(
    losses: Estimate, currents: Amplitudes, resistance: Array, resistance_error: Array
) -> Estimate:
    """The `losses` of all parts, with wider errors if they differ from the power ½·Ī·R·I."""
    supplied = (currents.conj() @ resistance @ currents).real / 2
    doubt = abs(currents) @ (resistance_error + _ROUNDING * abs(resistance)) @ abs(currents) / 2
    law = "The losses should equal the power that the resistances take, but differ by {miss:.2e} W"
    return _covering(losses, abs(losses.value.sum() - supplied), doubt, law)


def _covering(terms: Estimate, miss: float, doubt: float, law: str) -> Estimate:
    """Nothing tells which of the terms is wrong, so each may be wrong by the whole `miss`."""
    allowed = terms.error.sum() + doubt + _ROUNDING * abs(terms.value).sum()
    if not miss > allowed:
        return terms
    note = (
        f"{law.format(miss=miss)}, where their errors allow {allowed:.2e}. The errors have been "
        "widened to cover that, and are no bounds. Please report this system."
    )
    return Estimate(terms.value, terms.error + miss + allowed, False, (*terms.notes, note))


def with_shortfall(
    forces: Estimate,
    scales: Array,
    rtol: float,
    what: str,
    names: Sequence[str],
    cause: Callable[[int], str],
) -> Estimate:
    """With a note if an error exceeds `rtol` of its scale. `cause` is asked about the worst."""
    finite, sizes = np.isfinite(forces.value), abs(forces.value)
    resolved = sizes[finite & (sizes > RESOLVED * forces.error)]
    judged = np.minimum(scales, _LARGEST_SCALE * resolved.max() if len(resolved) else np.inf)
    shares = np.divide(forces.error, judged, out=np.zeros(len(sizes)), where=finite & (judged > 0))
    if not (missed := int((shares > rtol).sum())):
        return forces
    worst = int(shares.argmax())
    why = "it is a small difference of much larger terms; ask for a smaller rtol"
    if forces.error[worst] > rtol * scales[worst]:
        why = cause(worst)
    others = {1: "", 2: ", and one more missed it"}.get(
        missed, f", and {missed - 1} more missed it"
    )
    note = (
        f"The {what} on {names[worst]} reached {shares[worst]:.1e} for a tolerance of {rtol:g}"
        f"{others}: {why}."
    )
    return replace(forces, notes=(*forces.notes, note))


def quoted_names(names: Sequence[str], groups: Sequence[Sequence[int]] | None = None) -> list[str]:
    """For `with_shortfall`: of each part, or of each of some groups of parts."""
    groups = groups or [[index] for index in range(len(names))]
    return [" + ".join(repr(names[index]) for index in group) for group in groups]
