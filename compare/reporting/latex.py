"""Tables as LaTeX. They need no package, so they drop into any paper."""

import re
import unicodedata

from compare.reporting.document import Table
from compare.reporting.text import heading, numeric_columns, text_rows

_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}", "[": "{[}", "]": "{]}", "*": "{*}", "-": "-{}",
    "±": r"$\pm$", "−": "$-$", "–": "--", "·": r"$\cdot$", "×": r"$\times$", "≤": r"$\le$",
    "≥": r"$\ge$", "≠": r"$\ne$", "≈": r"$\approx$", "→": r"$\to$", "√": r"$\surd$",
    "∞": r"$\infty$", "∫": r"$\int$", "∂": r"$\partial$", "∝": r"$\propto$", "′": "$'$",
    "≪": r"$\ll$", "≫": r"$\gg$", "µ": r"$\mu$", "λ": r"$\lambda$",
}  # fmt: skip
_ESCAPES |= {c: f"$\\{unicodedata.name(c).split()[-1].lower()}$" for c in "αβγδεζηθικμνξπρστυφχψω"}
_ESCAPES |= {c: f"$\\{unicodedata.name(c).split()[-1].title()}$" for c in "ΓΔΘΞΠΣΦΨΩ"}
_ESCAPES |= {c: f"$^{{{digit}}}$" for c, digit in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True)}
_ESCAPES |= {c: f"$_{digit}$" for digit, c in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_ESCAPES |= {
    "°": r"$^\circ$", "—": "---", "…": r"\dots{}", "’": "'", "‘": "`", "“": "``", "”": "''",
    "\u2126": r"$\Omega$", "Λ": r"$\Lambda$", "½": "1/2", "\u00a0": "~", "ß": r"\ss{}",
    "æ": r"\ae{}", "Æ": r"\AE{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}",
}  # fmt: skip
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)"
_NUMBER = re.compile(
    rf"[+-]?{_DECIMAL}(?:[eE][+-]?\d+)?(?:[+-]{_DECIMAL}(?:[eE][+-]?\d+)?j|j)?", re.ASCII
)
# Among words, only what no name is likely to hold: a signed exponent, or a power of ten in full.
_SPECIAL = re.compile(rf"(?<![\w.])(-?{_DECIMAL}e[+-]\d+)(?!\w)|([⁰¹²³⁴⁵⁶⁷⁸⁹⁻]{{2,}})", re.ASCII)
_INFINITIES = {"inf": r"$\infty$", "-inf": r"$-\infty$"}


def escape(text: str) -> str:
    r"""Text that LaTeX prints as it stands.

    >>> print(escape("a_b%$ é"))
    a\_b\%\$ \'{e}
    """
    return "".join(map(_character, text))


def prose(text: str) -> str:
    r"""`escape`, with the numbers that have an exponent set as mathematics.

    >>> print(prose("two-sided, within 2e-07"))
    two-sided, within $2\times10^{-7}$
    """
    pieces = _SPECIAL.split(text)
    setters = _words, _number, _raised
    return "".join(setters[k % 3](piece) for k, piece in enumerate(pieces) if piece)


def to_latex(table: Table) -> str:
    alignment = "".join("r" if numeric else "l" for numeric in numeric_columns(table))
    rows = [
        [_cell(text, isinstance(cell, str)) for cell, text in zip(cells, texts, strict=True)]
        for cells, texts in zip(table.rows, text_rows(table), strict=True)
    ]
    header = [prose(heading(column)) for column in table.columns]
    lines = [" & ".join(row) + r" \\" for row in (header, *rows)]
    body = [r"\hline", lines[0], r"\hline", *lines[1:], r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *body, r"\end{tabular}", ""])


def _cell(text: str, is_text: bool) -> str:
    """A number may come as text too: one that somebody printed, or a complex one."""
    if _NUMBER.fullmatch(text):
        return _number(text)
    return prose(text) if is_text else _INFINITIES.get(text) or escape(text)


def _number(text: str) -> str:
    powers = re.sub(r"\.?[eE]([+-]?)0*(\d+)", r"\\times10^{\1\2}", text).replace("{+", "{")
    return "$" + powers.replace("j", r"\,\mathrm{j}") + "$"


def _raised(text: str) -> str:
    return "$^{" + unicodedata.normalize("NFKC", text).replace("−", "-") + "}$"


def _words(text: str) -> str:
    """A hyphen needs its guard only where the next one would join it into a dash."""
    return re.sub(r"-\{\}(?!-)", "-", escape(text))


def _character(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    # pdfLaTeX stops at a character that it does not know. XeLaTeX and LuaLaTeX have \Umathchar.
    return rf"\ifdefined\Umathchar {character}\else{{[}}U+{ord(character):04X}{{]}}\fi{{}}"
