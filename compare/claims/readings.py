"""If a table's values all disagree, test whether they are another quantity than was assumed."""

import math
import re
import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress

from coils import InputError, System
from compare.claims.claim import Claim
from compare.core.dimensions import Unit
from compare.subjects.readings import fitting_quantity, with_options
from compare.usercode.silence import silenced

# A misreading shows all over a table. A fault in less of it than this is the table's own.
_LEAST_SHARE = 0.5
_FINEST_TOL = 1e-4  # the search is coarse, and what it finds is then judged in full
_MARGIN = 3  # how many times closer than the assumed reading another must come
_OWNERS = re.compile(r"(?<=\w)\((?:[^\W\d][\w, ]*|\"[^()]*)\)")


def other_reading(
    wrong: Sequence[tuple[System, Claim, float]],
    count: int,
    tol: float | None,
    unit: Unit,
    in_a_family: bool = False,
) -> str | None:
    """A plausible quantity that has the values which disagree, as a text for `--quantity`.

    Args:
        wrong: Each such value with its system, and its relative error as it was read.
        count: How many values were judged.
        unit: Their SI unit, if the table tells it.
    """
    usable = [each for each in wrong if each[1].value and math.isfinite(each[2])]
    if not usable or len(usable) < _LEAST_SHARE * count:
        return None
    worst = sorted(usable, key=lambda each: -abs(each[2]))[:3]
    rounding = max(abs(claim.resolution / claim.value) for _, claim, _ in worst)
    allowed = max(tol or 0, rounding, _FINEST_TOL)
    if abs(worst[0][2]) < _MARGIN * allowed:
        return None
    values = [(system, claim.value) for system, claim, _ in worst]
    return fitting_quantity(values, allowed, unit, in_a_family=in_a_family)


def refuse_reading(
    source: str, quantity: str, command: str, agrees: Callable[[str], bool], drop: str = ""
) -> None:
    """Raise with the command that checks this quantity, if the table then `agrees`.

    Where the rows or an option name the parts, it is the same quantity without its own. The
    option to `drop` is one that a quantity with its own parts replaces.
    """
    for text in dict.fromkeys([quantity, _OWNERS.sub("", quantity)]):
        fits = False
        with suppress(InputError), silenced():
            fits = agrees(text)
        if fits:
            remedy = f"  {with_options(command, {'quantity': text})}"
            if not command:
                remedy = f"  --quantity {shlex.quote(text)}\nor in Python\n  quantity={text!r}"
            instead = f", in place of {drop}," if drop and text == quantity else ""
            raise InputError(
                f"{source}: the values disagree as they were read, but they fit {text}. If that is "
                f"what they are, check them{instead} with\n{remedy}"
            )
