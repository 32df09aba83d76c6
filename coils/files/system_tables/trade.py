"""Trade designations: wire gauges and magnet grades."""

import re
from fractions import Fraction

from coils.errors import InputError
from coils.files.text.problems import listing, quote

# The letters at the end give the working temperature, which hardly changes the remanence.
GRADE = re.compile(r"(?:(?:NdFeB|neo(?:dymium)?)\W*N?|N)[- ]?(\d\d)[- ]?(?:M|[SUEAT]?H)?", re.I)

GAUGE = re.compile(
    r"(?:AWG|#)?[\s#-]*(?:([1-4])/0|(0{1,4})|(\d\d?)(?:[.,]0+)?)\s*(?:AWG|ga\.?)?", re.I
)
_FINEST_GAUGE = 60
# The least and greatest remanence in mT, from the table of Magnet Expert Ltd. N30 and N55 are
# from that of Vormag Electronics.
_REMANENCES = {
    30: (1080, 1130),
    33: (1130, 1170),
    35: (1170, 1220),
    38: (1220, 1250),
    40: (1250, 1280),
    42: (1280, 1320),
    45: (1320, 1380),
    48: (1380, 1420),
    50: (1400, 1450),
    52: (1430, 1480),
    55: (1470, 1520),
}


def awg_diameter(gauge: str) -> float:
    """The bare diameter in metres: 0.005 in at 36, rising in 39 equal ratios to 0.46 in at 4/0.

    >>> print(f"{awg_diameter('24') * 1000:.4f} {awg_diameter('4/0') / 0.0254:.4f}")
    0.5106 0.4600
    """
    found = GAUGE.fullmatch(gauge)
    if not found or int(found[3] or 0) > _FINEST_GAUGE:
        raise InputError(
            f"{quote(gauge)} is no American wire gauge from 4/0 to {_FINEST_GAUGE}; "
            "give the wire_diameter instead"
        )
    number = int(found[3]) if found[3] else 1 - int(found[1] or len(found[2]))
    return 0.000127 * 92 ** ((36 - number) / 39)


def remanence_range(grade: str) -> tuple[Fraction, Fraction]:
    """In tesla, of a grade of sintered neodymium-iron-boron."""
    found = GRADE.fullmatch(grade)
    if not found or int(found[1]) not in _REMANENCES:
        known = listing((f"N{number}" for number in _REMANENCES), len(_REMANENCES))
        raise InputError(f"the grade {quote(grade)} is none of {known}; give the remanence")
    least, most = _REMANENCES[int(found[1])]
    return Fraction(least, 1000), Fraction(most, 1000)
