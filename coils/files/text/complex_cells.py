"""Complex numbers as Python, MATLAB, engineers and FEMM print them."""

import re

from coils import limits

_SIZE = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
# A capital J or a space would make it joules.
_COMPLEX = re.compile(
    rf"""(?P<open>\()?\s*
    (?:(?P<real>[-+]?{_SIZE})\s*(?=[-+]))?
    (?P<sign>[-+]?)\s*
    (?:(?P<before>{_SIZE})(?:\s*\*\s*[ijI]|[ij]|(?(real)\s[ij]|(?!)))(?![a-z])
      | (?:[ijI]\s*\*\s*|(?(real)[ij]\s*|j))(?P<after>{_SIZE}))
    \s*(?(open)\))\s*(?P<unit>[^\W\d_].*)?""",
    re.VERBOSE,
)


def split_complex(text: str) -> tuple[str, str, str | None] | None:
    """The real part, the imaginary part and the unit as written; None for anything else.

    >>> split_complex("1.2 - j3.4 mΩ"), split_complex("1e-3+I*2"), split_complex("(3.4j)")
    (('1.2', '-3.4', 'mΩ'), ('1e-3', '2', None), ('0', '3.4', None))
    >>> split_complex("3 J"), split_complex("2in"), split_complex("I2")
    (None, None, None)
    """
    if len(text) > 2 * limits.MAX_NUMBER_LENGTH:
        return None
    found = _COMPLEX.fullmatch(text.replace("−", "-"))
    if not found:
        return None
    imaginary = found["sign"].strip("+") + (found["before"] or found["after"])
    return found["real"] or "0", imaginary, found["unit"]
