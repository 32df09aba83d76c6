"""Which language a formula is written in, and the points on which languages differ."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum


class Variant(Enum):
    """A way in which some language departs from the usual reading."""

    SIGN_FIRST = "-a^2 as (-a)^2, like Excel"
    POWERS_FROM_THE_LEFT = "a^b^c as (a^b)^c, like MATLAB and Excel"
    X_BEFORE_Y = "atan2(x, y), like Excel and Mathematica"
    DECIMAL_LOG = "log as the decimal logarithm, like Excel"
    BASE_FIRST = "log(base, x), like Mathematica and Julia"
    ORDER_LAST = "besselj(x, n), like Excel"
    K_OF_THE_PARAMETER = "K(m) and E(m) of the parameter m = k²"
    ELLIPTIC_OF_THE_MODULUS = "EllipticK(k) and its kin of the modulus k, like Maple"


@dataclass(frozen=True)
class Language:
    name: str
    marks: str = ""  # a pattern that text in no other language matches
    variants: frozenset[Variant] = frozenset()
    note: str = ""  # what a report says of it
    has_complex_roots: bool = False  # whether sqrt(-1) is a number and no error


MODULES = r"(?:(?:np|numpy|c?math|scipy|sp|special|sc|sps|mp|mpmath|sympy|const(?:ants)?)\.)+"

PLAIN = Language("")
EXCEL = Language(
    "Excel",
    r"^=|\bPI\(\s*\)|\b(POWER|SQRTPI|SUMSQ|BESSEL[JYIK])\(|\$[A-Z]+\$?\d",
    frozenset(
        {
            Variant.SIGN_FIRST,
            Variant.POWERS_FROM_THE_LEFT,
            Variant.X_BEFORE_Y,
            Variant.DECIMAL_LOG,
            Variant.ORDER_LAST,
        }
    ),
    "-a^2 is (-a)^2, a^b^c is (a^b)^c, LOG is decimal, and it is ATAN2(x, y) and BESSELJ(x, n)",
)
MATLAB = Language(
    "MATLAB",
    # 2.*a is Python too, but r2.*a and 2.5.*a are not.
    r"(?:[^\W\d]\w*|[)\]]|\.\d+|\s)\.[*/](?!\*)|\.\^|\b(elliptic(K|E|F|Pi)|symsum)\(|\b1i\b",
    frozenset({Variant.POWERS_FROM_THE_LEFT}),
    "a^b^c is (a^b)^c",
    has_complex_roots=True,
)
MATHEMATICA = Language(
    "Mathematica",
    r"\b[A-Z][a-z]\w+\[|\\\[\w+\]|[\d.]\*\^",
    frozenset({Variant.X_BEFORE_Y, Variant.BASE_FIRST}),
    "a space multiplies, E is Euler's number, and it is ArcTan[x, y] and Log[base, x]",
    has_complex_roots=True,
)
PYTHON = Language("Python", rf"\b{MODULES}[a-zA-Z]|\bfor\b.*\bin\b")

# Mathematica's names of letters, as it copies them: \[Mu].
LETTERS: Mapping[str, str] = {
    unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda"): letter
    for letter in "αβγδεζηθκλμνξπρστφχψω"
}


def language_of(text: str) -> Language:
    """The one language that the text shows. With marks of none or of several it is `PLAIN`.

    >>> [language_of(text).name for text in ("=PI()*a^2", "a.^2", "Sqrt[a]", "np.pi", "a^2")]
    ['Excel', 'MATLAB', 'Mathematica', 'Python', '']
    """
    shown = [each for each in (EXCEL, MATLAB, MATHEMATICA, PYTHON) if re.search(each.marks, text)]
    if "**" in text and shown != [PYTHON]:  # none of the others has it
        return PLAIN
    return shown[0] if len(shown) == 1 else PLAIN
