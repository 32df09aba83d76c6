"""Units that are stated in the titles, comments and notes around a table.

A statement, such as "B in gauss" or "Length unit, mm", gives a unit. A mere mention, such as "wound
on a mm-sized former", gives none, but keeps bare numbers from being read as SI.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from coils.errors import InputError
from coils.files.text import units
from coils.files.text.titles import InputColumn, key_of
from coils.files.text.words import words_of, words_of_list

_MAX_LENGTH = 1_000
_MAX_REMARKS = 500
_UNIT = r"[^\W\d][\w/^*·²³⁻¹]*(?:[- ]turns?\b|[ ]per[ ]\w+)?|°"
_STATEMENT = re.compile(
    rf"""[\[(]\s*(?:(?:all\s+)?in\s+)?(?P<bracketed>{_UNIT})\s*[\])]
    | (?:(?<![^\W_])in\s+(?:units\s+of\s+)?|(?<![^\W_])(?:are|is)\s+(?!in\s+\w)|[:=]\s*(?!in\s+\w)
        | (?P<listed>[,;\t]\s*|(?<=unit)\s+|(?<=units)\s+|^)(?!in\s+\w))
      ["']?(?P<plain>{_UNIT})["']?""",
    re.I | re.VERBOSE,
)
_CLOSED = re.compile(r"\s*(?:$|[,;.)\t]|(?:and|&)\s.*\bin\s|unless|except|throughout)", re.I)
_CLAUSE_BREAK = re.compile(r"[;:(\t]|\.\s|\s[-–—]+\s|(?=\ball\b)", re.I)
_LIST_BREAK = re.compile(r"[,&/]|\band\b", re.I)
_UNITS_ARE = re.compile(
    r"(?P<length>lengths?[ _]?)?units?\W*[:=,;\t][\s\"']*(?P<unit>\w+)\W*", re.I
)
# A scale that is no unit: "in units of the bore radius", "scale: 0.001", "lengths × 1e-3".
_SCALED = re.compile(
    r"\bin units of\s+(?P<of>\S.*)|\bscale(?:[ _]factor)?\s*[:=,\t]\s*(?!1(?:\.0*)?$)[\d.]+\S*$"
    r"|\b(?:lengths|dimensions|values)(?: are)?\s*(?:[x×*]|multiplied by|divided by)\s*\d\S*",
    re.I,
)
_LENGTHS_IN = re.compile(r"\b(?:lengths|dimensions)(?: are)? in (\w+)\W*$", re.I)
_IDEOGRAPHS = re.compile("[\u3000-\u9fff]+")
_BY_DEFAULT = re.compile("unless|except|default|otherwise", re.I)
_MENTION = re.compile(r"(?<![\w./])(?<!\d )(?<!\d,)[^\W\d][\w/^²³]*|(?<=[\[(])in(?=[\])])")
_SI = re.compile(r"\b(?:SI|MKSA?)\b")
# Words of prose that are spelled as units are.
_NO_UNITS = frozenset(
    ("at", "in", "foot", "thou", "mat", "kat", "a", "ma", "dm", "amp", "newton", "см")
)
_FILLERS = frozenset(
    words_of_list(
        "all are is be given shown stated listed expressed measured specified value number data "
        "table unit used here below above note nb everything default coil part system point result "
        "matrix column component linear other these its their for with"
    )
)
_LENGTHS = frozenset(words_of_list("length dimension size coordinate geometry geometric distance"))
# The words that stand for every column of a dimension.
_SUBJECTS = {
    si_unit: frozenset(words_of_list(words))
    for si_unit, words in {
        "A": "current i",
        units.AMPERE_TURNS: "current excitation mmf ni",
        "T": "b field density densities induction remanence polarization",
        "A/m": "h m field strength magnetization coercivity",
        units.FIELD_STRENGTH: "h field strength coercivity",
        "H": "inductance l m",
        "N": "force f",
        "J": "energy energies",
        "A/m^2": "density densities j",
        "S/m": "conductivity conductivities sigma σ",
        "ohm*m": "resistivity resistivities",
        "Hz": "frequency frequencies f",
        "Ω": "impedance resistance reactance z r x",
        "Wb": "flux linkage",
        "W": "loss losses power",
        "T·m": "potential a",
        "degree": "angle phase",
    }.items()
}


class InlineComment(str):
    """A comment beside one row or one value, which states nothing about the others."""


@dataclass(frozen=True)
class StatedUnit:
    """A `unit` for the columns at `indices`; without any, for every column of its dimension.

    One that `yields` is only a default, so that a column's own unit is no conflict.
    """

    place: str
    unit: str
    indices: tuple[int, ...] = ()
    yields: bool = False


@dataclass(frozen=True)
class UnitsInRemarks:
    """The units that are `stated`, those only `mentioned` by place, and systems of units that
    are named but `unknown`."""

    stated: list[StatedUnit]
    mentioned: dict[str, str]
    unknown: dict[str, str]
    says_si: bool


def units_in(remarks: Iterable[tuple[str, str]], columns: list[InputColumn]) -> UnitsInRemarks:
    """Read the remarks of a table with these columns.

    >>> found = units_in([("row 1", "Steel: H in kA/m and B in tesla")], [InputColumn(0, "H", "H")])
    >>> [(each.unit, each.indices) for each in found.stated]
    [('kA/m', (0,)), ('tesla', ())]
    """
    stated: list[StatedUnit] = []
    mentioned: dict[str, str] = {}
    unknown: dict[str, str] = {}
    says_si, looked_at = False, 0
    for place, remark in remarks:
        text = _IDEOGRAPHS.sub(r" \g<0> ", remark[:_MAX_LENGTH].replace("㎜", "mm"))
        text = text.lstrip("#%!/* \t\"'").rstrip(",;\t \"'")
        says_si |= bool(_SI.search(text))
        if not (isinstance(remark, InlineComment) or looked_at > _MAX_REMARKS):
            looked_at += 1
            found, text = _statements(place, text, columns)
            stated += found
            if not found and (named := _UNITS_ARE.fullmatch(text)) and not _SI.search(text.upper()):
                if named["length"] or _is_length(named["unit"]):
                    stated.append(StatedUnit(place, named["unit"]))
                elif named["unit"].isalpha() and "units" in text.lower():
                    unknown.setdefault(named["unit"], place)
            elif not found and (scaled := _SCALED.search(text)):
                unknown.setdefault(scaled["of"] or scaled[0], place)
            elif not found and (named := _LENGTHS_IN.search(text)) and _is_length(named[1]):
                stated.append(StatedUnit(place, named[1]))
        for word in _MENTION.finditer(text):
            bracketed = text[word.start() - 1 : word.end() + 1] in (f"[{word[0]}]", f"({word[0]})")
            alone = isinstance(remark, InlineComment) and text.removeprefix("in ") == word[0]
            if _is_unit(word[0], closed=bracketed or alone):
                mentioned.setdefault(word[0], place)
    return UnitsInRemarks(stated, mentioned, unknown, says_si)


def _statements(place: str, text: str, columns: list[InputColumn]) -> tuple[list[StatedUnit], str]:
    """The statements in one remark, and its text without their units."""
    stated: list[StatedUnit] = []
    rest, start, position, in_list = text, 0, 0, False
    yields = bool(_BY_DEFAULT.search(text))
    while found := _STATEMENT.search(text, position):
        group = "bracketed" if found["bracketed"] else "plain"
        unit, position = found[group], found.start(group) + 1
        closed = group == "bracketed" or bool(_CLOSED.match(text, found.end()))
        subject = _CLAUSE_BREAK.split(text[start : found.start()].rstrip(":=\t "))[-1]
        words = words_of(subject)
        if found["listed"] is not None:
            # In "r,z,H" the H is no unit, as it is in "Units,mm,H".
            in_list = "unit" in words or (in_list and not words)
            if not (closed and (in_list or len(unit) > 2 or unit in ("mm", "cm"))):
                continue
        if not _is_unit(unit, closed):
            continue
        new = [StatedUnit(place, unit, scope, yields) for scope in _scopes(subject, unit, columns)]
        if new:
            low, high = found.span(group)
            rest = rest[:low] + " " * (high - low) + rest[high:]
        stated += new
        start = position = found.end()
    return stated, rest


def _scopes(subject: str, unit: str, columns: list[InputColumn]) -> Iterator[tuple[int, ...]]:
    """The columns that each item of a subject names, or () for all of the unit's dimension."""
    si_unit = units.dimension(unit) or ""
    pieces = [piece.strip(" \"'|") for piece in _LIST_BREAK.split(subject)]
    for piece in reversed([piece for piece in pieces if piece] or [""]):
        words = [word for word in words_of(piece) if word not in _FILLERS]
        plural = re.search(r"\b(?:lengths|sizes|all|units?)\b", piece.replace("_", " "), re.I)
        named = [c.index for c in columns if piece and key_of(piece) == c.key]
        named = named or [c.index for c in columns if words and _is_among(words, c.name)]
        if si_unit == "m" and {*words} <= _LENGTHS and (plural or not named):
            yield ()
        elif named:
            yield tuple(named)
        elif si_unit != "m" and (not words or _SUBJECTS.get(si_unit, frozenset()) & {*words}):
            yield ()
        else:
            return  # what goes before it is no part of this list


def _is_among(words: list[str], name: str) -> bool:
    """As "r" and "radii" are in r_inner and R1, but not in the force F_r."""
    own = words_of(re.sub(r"(?=\d)", " ", name))
    if words in (["r"], ["radius"], ["radii"]):
        return own[:1] == ("r",) or "radius" in own
    return own[:1] == tuple(words) if len("".join(words)) == 1 else {*words} <= {*own}


def _is_unit(word: str, closed: bool) -> bool:
    """A letter or a word of prose is a unit only where its clause is `closed` after it."""
    if not units.dimension(word):
        return False
    if len(word) == 1 or word.lower() in _NO_UNITS:
        return closed and units.is_exact(word)
    return units.is_exact(word) or len(word) > 3 or word.lower() in ("mm", "cm", "ka", "oe")


def _is_length(word: str) -> bool:
    with suppress(InputError):
        return bool(units.factor(word, "m"))
    return False
