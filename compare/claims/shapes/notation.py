"""A paper's own headings in terms of a model's parameters: α, D/l, α − 1 and L/(N²R)."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

from coils import InputError
from coils.arithmetic import Expression
from coils.files.text import InputColumn, units
from coils.files.text.titles import key_of

_SIGNS = str.maketrans({"−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "²": "^2 ", "³": "^3 "})
_WORD = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?)?([^\W\d]\w*)")


def with_whole_ratio(column: InputColumn) -> InputColumn:
    """In D/l the stroke divides, where in D/mm it gives a unit."""
    unit, title = column.title_unit, column.title.strip()
    is_after_a_stroke = unit and re.search(rf"/\s*\(?{re.escape(unit)}\)?$", title)
    if is_after_a_stroke and not _is_a_unit(str(unit)):
        return replace(column, name=title, title_unit=None)
    return column


def parameter_named(heading: str, names: Collection[str]) -> str | None:
    """The one that a heading is another spelling of. "b = l/R" is b.

    >>> [parameter_named(each, ["alpha", "D_over_l", "b"]) for each in ("α", "D/l", "b = l/R", "c")]
    ['alpha', 'D_over_l', 'b', None]
    """
    text = heading.partition("=")[0].strip()
    if text in names:
        return text
    if re.search(r"[-+*^−]", text):
        return None
    keys = {key_of(_spelled(text).replace("/", word)) for word in ("", "over", "per", "to")}
    alike = [name for name in names if key_of(_spelled(name)) in keys]
    return alike[0] if len(alike) == 1 else None


def as_arithmetic(heading: str, names: Collection[str]) -> str | None:
    """A heading with its products written out and the parameters' own spellings, if it has any.

    >>> as_arithmetic("L/(N²R₁)", ["N", "R1"]), as_arithmetic("2a/β", ["a", "beta"])
    ('L/(N^2*R1)', '2*a/beta')
    """
    text = unicodedata.normalize("NFKC", heading.translate(_SIGNS)).strip()
    if not re.search(r"[-+*/^]|^\d+[^\W\d]", text):
        return None
    spellings = {_spelled(name).replace("_", ""): name for name in names}

    def word(found: re.Match[str]) -> str:
        name = found[2] if found[2] in names else _spelled(found[2]).replace("_", "")
        return f"{found[1]}*" * bool(found[1]) + (
            name if name in names else spellings.get(name, found[2])
        )

    text = re.sub(r"(?<=[\w)])\s+(?=[\w(])", "*", _WORD.sub(word, text))
    return re.sub(r"\s+", "", text)


def solved_for(name: str, arithmetic: Expression, value: float, held: Mapping[str, float]) -> float:
    """The value of `name` at which a ratio or a difference of parameters has this `value`.

    >>> solved_for("l", Expression("D/l"), 4, {"D": 2})
    0.5
    """

    def at(x: float) -> float:
        return arithmetic(*(x if each == name else held[each] for each in arithmetic.variables))

    # It must be straight in the name, or in its inverse.
    for scaled in (lambda x: x, lambda x: 1 / x):
        try:
            slope = at(scaled(2.0)) - at(scaled(1.0))
            offset = at(scaled(1.0)) - slope
            found = scaled((value - (offset if abs(offset) > 1e-12 * abs(slope) else 0)) / slope)
            if math.isclose(at(scaled(4.0)), offset + 4 * slope, rel_tol=1e-9):
                return found
        except (ArithmeticError, ValueError, TypeError):
            continue
    raise InputError(
        f"{arithmetic.text} = {value:g} does not tell {name}; make this column a parameter of the "
        "model, and name that with --arg"
    )


def _is_a_unit(text: str) -> bool:
    """Products such as uH/m count, but not the litres, barns and years of a general list."""
    for si_unit in ("Hz", "S/m", "ohm", "ohm*m", "Wb", "W", "V"):
        with suppress(InputError):
            return bool(units.factor(text, si_unit))
    words = re.findall(r"[^\W\d_]+\d*|[%°]", text)
    return all(units.dimension(each) or units.measures(each, units.PURE) for each in words)


def _spelled(text: str) -> str:
    """With the names of its Greek letters, and μ₀ as mu0."""
    names = (unicodedata.name(c, "") for c in unicodedata.normalize("NFKC", text))
    return "".join(
        name.split()[-1].lower().replace("lamda", "lambda") if name.startswith("GREEK") else c
        for c, name in zip(unicodedata.normalize("NFKC", text), names, strict=True)
    )
