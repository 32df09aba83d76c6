"""How the rounding of a printed value enters its verdict. See docs/reference/results.md."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

from compare.claims.claim import Claim, relative_to, size_of
from compare.core.verdicts import Assessment, Interval, Scalar, assess

# A value whose rounding exceeds this share of its size has not even two digits to go by.
_MAX_ROUNDING = 0.05


@dataclass(frozen=True)
class Precision:
    """How a file prints one quantity: the median number of digits, and the median resolution."""

    digits: float = 0
    resolution: float = math.inf

    @classmethod
    def of(cls, claims: Iterable[Claim]) -> "Precision":
        if not (printed := [claim for claim in claims if claim.printed_digits]):
            return cls()
        return cls(
            median(claim.printed_digits for claim in printed),
            median(max(claim.resolution.real, claim.resolution.imag) for claim in printed),
        )

    def rounding(self, claim: Claim) -> Scalar:
        """Half a unit of the last digit. A bare 0 has no digits, and takes those of the others."""
        if claim.value or abs(claim.resolution) < self.resolution:
            return claim.resolution / 2
        return self.resolution / 2

    def held_to(self, claim: Claim) -> Scalar:
        """The same, but a value much shorter than the others may have lost zeros and mean them."""
        own = self.rounding(claim)
        if claim.printed_digits + 2 > self.digits or abs(own) <= self.resolution:
            return own
        return self.resolution / 2


def precisions(claims: Iterable[Claim]) -> dict[str, Precision]:
    """That of each quantity among the claims."""
    alike = defaultdict(list)
    for claim in claims:
        alike[claim.quantity].append(claim)
    return {quantity: Precision.of(each) for quantity, each in alike.items()}


def finest_resolution(claims: Iterable[Claim]) -> Scalar:
    """Of a sequence of values that are printed alike, but for zeros that some have lost."""
    steps = [claim.resolution for claim in claims]
    real, imaginary = min(each.real for each in steps), min(each.imag for each in steps)
    return complex(real, imaginary) if imaginary else real


def judge_claim(
    claim: Claim, reference: Interval, tol: float, precision: Precision, *, digits_suffice: bool
) -> Assessment:
    """Judge a printed value at the relative tolerance `tol`. Its rounding never counts against it.

    If `digits_suffice`, as they do unless the user has asked for a tolerance, a value also agrees
    if it is right to the two or more digits that it prints.

    >>> claim, true = Claim("inductance", (0, 0), 3.14, 0.01, 3), Interval(math.pi, 1e-9, True)
    >>> [judge_claim(claim, true, 1e-6, Precision(), digits_suffice=x).verdict for x in (1, 0)]
    ['agree', 'inconclusive']
    """
    found = assess(claim.value, reference, tol, rounding=precision.rounding(claim))
    if found.verdict != "inconclusive" or not digits_suffice:
        return found
    rounding = precision.held_to(claim)
    both = rounding if isinstance(rounding, complex) else complex(rounding, rounding)
    share = relative_to(both, size_of(reference))
    if share is None or max(share.real, share.imag) > _MAX_ROUNDING:
        return found
    by_digits = assess(claim.value, reference, tol, rounding=rounding, digits_suffice=True)
    return found if by_digits.verdict == "disagree" else by_digits
