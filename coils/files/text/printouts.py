"""Matrices as NumPy, Python and MATLAB print them, turned into plain rows of numbers."""

import json
import re

from coils.errors import InputError

_PRINTOUT = re.compile(
    r"^[ \t]*+(?P<name>(?:[^\n\[\]=:,]{1,80}[=:][ \t]*+)?)(?P<call>(?:\w+\.)?(?:array|matrix)\()?"
    r"\[(?P<rows>[-+\d\s.,;eEjinaf\[\]()]++)",
    re.M,
)
_END = re.compile(r"\](?:,\s*)?\)?;?\s*\Z")
_ROW = re.compile(r"\[([^\[\]]*)\]")
# NumPy pads the real parts, as in "1.  +2.5j".
_PADDING = re.compile(r"\s+(?=[-+][\d.]+(?:[eE][-+]?\d+)?\s*j)|(?<=[\d.])\s+(?=j)")
_MAX_LINES_BEFORE = 20


def without_brackets(text: str) -> str:
    """The text with a bracketed matrix as rows of numbers. Any other text is left as it is.

    >>> without_brackets("[[1.5 2. ] [3.  4. ]]").split()
    ['1.5', '2.', '3.', '4.']
    """
    found = _PRINTOUT.search(text, 0, len(text)) if "[" in text[:5_000] else None
    if not found or not (end := _END.search(found["rows"])):
        return text
    before, after, inside = text[: found.start()], text[found.end() :], found["rows"][: end.start()]
    if not re.fullmatch(r"(?:dtype=\w+\))?\s*(?:#[^\n]*\s*)*", after) or _is_json(text):
        return text
    if before.count("\n") > _MAX_LINES_BEFORE or re.search(r"^\s*[\[{\d]|^[^#%\n]*=", before, re.M):
        return text
    rows = _ROW.findall(inside) if "[" in inside else re.split(r"[;\n]", inside)
    if "[" in inside and _ROW.sub("", inside).strip(", \n\t"):
        if "..." not in inside:
            return text
    elif "[" not in inside and ";" not in inside:
        return text
    if "..." in inside:
        raise InputError("NumPy has left out numbers at '...'; write the matrix with numpy.savetxt")
    cells = (re.split(r"[\s,]+", _PADDING.sub("", row).strip(", \n\t")) for row in rows)
    caption = found["name"].strip(" \t=:")
    lines = [*([f"# {caption}"] if caption else []), *filter(None, map("\t".join, cells))]
    return before + "\n".join([*lines, *re.findall("#.*", after)])


def _is_json(text: str) -> bool:
    if not text.lstrip().startswith("[") or not re.search(r"\]\s*,\s*\[|\d\s*,", text[:100_000]):
        return False
    # Its shape is measured before it is parsed in earnest; here the first row decides.
    first = _ROW.search(text)
    try:
        return bool(first and json.loads(first[0][:100_000])) and ";" not in text
    except ValueError:
        return False
