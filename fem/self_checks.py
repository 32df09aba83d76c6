"""Self-checks of force balance and power balance, and notes on forces that miss `rtol`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from coils import Part, System, part_names
from fem.interface import Amplitudes, Array, Estimate

_ROUNDING = 1e-12
# A force is known not to vanish once it is this many times its error.
RESOLVED = 3
# A force that is far smaller than its terms aims at most this much lower on that account.
_MOST_TIGHTENING = 10


class GrowingNotes:
    """A field of notes, which those of some cached estimates, or dicts of them, join once they
    have been computed."""

    def __init__(self, *estimates: str) -> None:
        self._estimates = estimates

    def __get__(self, holder: object, _: type | None = None) -> tuple[str, ...]:
        if holder is None:
            return ()
        known = vars(holder)
        notes = list(known["notes"])
        for cached in (known[name] for name in self._estimates if name in known):
            for estimate in cached.values() if isinstance(cached, dict) else [cached]:
                notes += estimate.notes
        return tuple(dict.fromkeys(notes))

    def __set__(self, holder: object, notes: tuple[str, ...]) -> None:
        vars(holder)["notes"] = notes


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


def aimed_scales(values: Array, errors: Array, scales: Array) -> Array:
    """What forces among matter aim at, given the `scales` that the terms of each would suggest."""
    return np.maximum(_capped(values, errors, scales), scales / _MOST_TIGHTENING)


def _capped(values: Array, errors: Array, scales: Array) -> Array:
    """No force is judged against more than the largest that is known not to vanish."""
    resolved = abs(values)[np.isfinite(values) & (abs(values) > RESOLVED * errors)]
    return np.minimum(scales, resolved.max()) if len(resolved) else scales


def with_shortfall(
    forces: Estimate,
    scales: Array,
    rtol: float,
    system: System,
    what: str,
    cause: Callable[[int], str],
    groups: Sequence[Sequence[int]] = (),
) -> Estimate:
    """With a note if the force on a part, or on one of some `groups`, misses `rtol` of its scale.

    `cause` is asked about the worst. In air a scale is the sum of forces between pairs, and stands.
    """
    values, errors = forces.value, forces.error
    counts = np.isfinite(values) & (scales > 0)
    is_paired = system.is_in_air and system.frequency is None
    judged = scales if is_paired else _capped(values, errors, scales)
    shares = np.divide(errors, judged, out=np.zeros(len(values)), where=counts)
    is_lost = bool(errors[counts].any() and (abs(values) <= RESOLVED * errors)[counts].all())
    is_lost = is_lost and not (is_paired or _has_mirror_plane(system))
    if not (is_lost or (shares > rtol).any()):
        return forces
    worst = int(shares.argmax())
    why = "it is a small difference of much larger terms; ask for a smaller rtol"
    if errors[worst] > rtol * scales[worst]:
        why = cause(worst)
    reached = f"reached {shares[worst]:.1e} for a tolerance of {rtol:g}"
    if is_lost:
        reached = f"is {values[worst]:.1e} ± {errors[worst]:.1e} N, which cannot be told from zero"
    elif (missed := int((shares > rtol).sum())) > 1:
        reached += f", the worst of {missed} that miss it"
    name = group_name(part_names(system), groups[worst] if groups else [worst])
    return replace(forces, notes=(*forces.notes, f"The {what} on {name} {reached}: {why}."))


def group_name(names: Sequence[str], members: Sequence[int]) -> str:
    return " + ".join(repr(names[index]) for index in members)


def _has_mirror_plane(system: System) -> bool:
    """Whether the parts' bounds lie symmetrically, so that forces may be meant to vanish."""
    finite = [part for part in system if math.isfinite(part.height)]
    finite = [part for part in finite if part.current or part.is_matter]
    if any(math.isinf(part.z_min) != math.isinf(part.z_max) for part in system) or not finite:
        return False
    low, high = min(part.z_min for part in finite), max(part.z_max for part in finite)
    unit = 1e-9 * ((high - low) or 1)

    def layout(ends: Callable[[Part], tuple[float, float]]) -> list[tuple[float, ...]]:
        return sorted((p.r_inner, p.r_outer, *(round(z / unit) for z in ends(p))) for p in finite)

    return layout(lambda p: (p.z_min - low, p.z_max - low)) == layout(
        lambda p: (high - p.z_max, high - p.z_min)
    )
