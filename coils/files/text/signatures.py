"""Recognize the files of other programs by their first bytes, in any encoding."""

import re

from coils import limits
from coils.errors import InputError
from coils.files.text.decoding import check_size, decode
from coils.files.text.problems import Problems

_HEAD_BYTES = 8192
_FEMM = re.compile(r"^[ \t]*\[format\][ \t]*=[ \t]*\d", re.I | re.M)
_SOLUTION = re.compile(r"^[ \t]*\[solution\][ \t]*$", re.I | re.M)
_AS_TABLE = "write its coils as a table of parts"
_AS_MESH = "give it as --mesh, beside a table of its parts"
_AS_JSON = "save its content as JSON"
_BINARY = {
    rb"\x80[\x02-\x05]": f"a Python pickle, which could run code; {_AS_JSON}",
    rb"\x89HDF|CDF[\x01\x02\x05]": f"an HDF5 or netCDF file; {_AS_JSON}, or {_AS_TABLE}",
    rb"MATLAB \d": f"a MATLAB file; {_AS_TABLE}",
    rb"\x93NUMPY": f"a NumPy array; {_AS_TABLE}",
    rb"%PDF-": f"a PDF document; {_AS_TABLE}",
    rb"\x1f\x8b": "a compressed file; unpack it",
    rb"(?s)PK\x03\x04.{26}(?:fileversion|modelinfo\.xml)": f"a COMSOL model; {_AS_TABLE}",
}
_TEXT = {
    r"\A[^\n]*\d +\d+ *\n(?:[ -]\d\.\d{8,9}[eE][-+]\d\d){5} *\n": (
        "a G-EQDSK equilibrium, which holds no coils; give the machine's mhdin.dat"
    ),
    r"\A *periods +\d+\s+begin +filament": "a MAKEGRID file of coils in three dimensions",
    r"^\$MeshFormat|^# vtk DataFile|^MeshVersionFormatted|^\*(?i:node)\s*[,\n]": (
        f"a mesh; {_AS_MESH}"
    ),
    r"^ *(?:Point *\(\w+\) *= *\{|SetFactory *\()": f"a geometry script of Gmsh; {_AS_TABLE}",
    r"^[ \t]*(?:femm\.)?(?:mi_\w+|newdocument) *\(": (
        "a Lua or Python script for FEMM, which is never run; give the .fem file that it saves"
    ),
    r"^\$begin '": f"an Ansys project; {_AS_TABLE}",
    r"\A(?:\s*999\s*\n[^\n]*\n)?\s*0\s*\n\s*SECTION\s*\n": f"a DXF drawing; {_AS_TABLE}",
    r"\AISO-10303-21": f"a STEP model; {_AS_TABLE}",
    r"\A\s*<(?:\?xml|!DOCTYPE|html)": f"XML or HTML; {_AS_TABLE}",
    r"\A(?:#[^\n]*\n|\s)*+(?:---\n)?[\w ]+:[^\n,;\t]*\n(?:[\w ]+:[^\n]*\n)*? *(?:- | +)\w+: ": (
        f"YAML; {_AS_JSON} or TOML"
    ),
}


def head_of(data: bytes) -> str:
    """The ASCII at the start of a file. Without its zeros, UTF-16 reads the same."""
    return re.sub("\r+\n?", "\n", data[:_HEAD_BYTES].replace(b"\0", b"").decode("ascii", "ignore"))


def refuse_foreign(data: bytes) -> None:
    """One line for a format that is known but not read."""
    head = head_of(data)
    found = [what for start, what in _BINARY.items() if re.match(start, data)]
    found += [what for sign, what in _TEXT.items() if re.search(sign, head, re.M)]
    if found:
        what, _, remedy = found[0].partition("; ")
        raise InputError(f"this is {what}, and is not read" + (f"; {remedy}" if remedy else ""))


def is_femm(data: bytes) -> bool:
    return bool(_FEMM.search(head_of(data)))


def has_femm_solution(data: bytes) -> bool:
    return is_femm(data) and b"[solution]" in data.replace(b"\0", b"").lower()


def split_solution(text: str) -> tuple[str, str | None]:
    """A FEMM model, and what follows its [Solution]."""
    found = _SOLUTION.search(text)
    return (text[: found.start()], text[found.end() :]) if found else (text, None)


def femm_model_in(start: bytes, source: str, problems: Problems) -> str:
    """Only the model need be within the limit on size, and not a solution after it."""
    model, solution = split_solution(decode(start[: limits.MAX_FILE_BYTES], source, problems))
    if solution is None:
        check_size(len(start), limits.MAX_FILE_BYTES, "the file")
    return model
