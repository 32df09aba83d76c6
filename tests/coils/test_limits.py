"""Past a limit, a file is refused before it can take much memory or processor time."""

import io
import json
import subprocess
import sys
import zipfile

import pytest

from coils import limits
from tests.coils import test_machines
from tests.coils.femm.sketch import coil_in
from tests.coils.femm.test_models import SOLVED
from tests.coils.test_workbooks import patched, workbook

MEMORY_CAP = 500 * 2**20
# The cap makes a regression fail fast, in a process of its own, instead of exhausting the machine.
CAPPED = f"""
import json, resource, sys
import coils, coils.files.femm, scipy.interpolate
from pathlib import Path
READERS = {{".ans": coils.files.femm.read_solution, ".bh": coils.load_bh_curve}}
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_CAP}, {MEMORY_CAP}))
for path in sys.argv[1:]:
    try:
        READERS.get(Path(path).suffix, coils.load)(path)
    except coils.InputError as error:
        print(json.dumps(str(error)))
"""
HEADER, ROW = "r,z,dr,dz\n", "1,0,0.1,0.1\n"
TOML_PART = "[[coil]]\nr=1\nz=0\ndr=0.1\ndz=0.1\n"


def zip_bomb():
    stream = io.BytesIO(workbook())
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(limits.MAX_UNPACKED_BYTES))
    return stream.getvalue()


def with_xml(xml):
    return patched(workbook(), b"</sheetData>", xml)


def oversized():
    """File name -> (content, words of the refusal)."""
    count = limits.MAX_PARTS
    return {
        "bytes.csv": (b"\n" * (limits.MAX_FILE_BYTES + 1), "16 MiB"),
        "bytes.toml": ("#" * (limits.MAX_TOML_BYTES + 1), "4 MiB"),
        "one-too-many.csv": (HEADER + ROW * (count + 1), "10,000"),
        "rows.csv": (HEADER + ROW * 1_000_000, "10,000"),
        "comments.csv": ("#a\n" * 5_000_000, "too many rows"),
        "line.csv": (HEADER + "1," * 5_000_000, "line is too long"),
        "cells.csv": (HEADER + ("1," * 10_000 + "\n") * 500, "too many cells"),
        "number.csv": (HEADER + "1" * 90_000 + ",0,0,0", "too long"),
        "exponent.csv": (HEADER + "1e999999999999,0,0,0", "range"),
        "current.csv": ("r,z,I\n1,0,1e200", "too large"),
        "unit.csv": (HEADER + "1 " + "m*" * 30 + "m,0,0,0", "too long"),
        "powers.csv": (HEADER + "1 m**9**9**9**9,0,0,0", "not a unit"),
        "turns.csv": ("r,wire_radius,pitch,turns\n1,1e-9,1e-8,1e12", "turns of round wire"),
        "parts.toml": (TOML_PART * 100_000, "10,000"),
        "parts.json": (json.dumps([{"r": 1, "z": 0}] * 300_000), "10,000"),
        "columns.json": (json.dumps({"r": [1.5] * 250_000, "z": [0.5] * 250_000}), "10,000"),
        "values.json": ("[" + "1.5," * 4_000_000 + "1]", "too many values"),
        "values.toml": ("a = [" + "1," * 1_900_000 + "1]", "too many values"),
        "nesting.json": ("[" * 1_000_000, "nested too deeply"),
        "nesting.toml": ("a = " + "{b = " * 100_000, "nested too deeply"),
        "dotted.toml": ("a." * 1_000_000 + "b = 1", "nested too deeply"),
        "bomb.xlsx": (zip_bomb(), "unpacked"),
        "rows.xlsx": (
            with_xml(b"<row><c><v>1</v></c></row>" * 500_000 + b"</sheetData>"),
            "10,000",
        ),
        "cells.xlsx": (
            with_xml(b"<row>" + b"<c/>" * 5_000_000 + b"</row></sheetData>"),
            "elements",
        ),
        "merged.xlsx": (
            with_xml(b'</sheetData><mergeCells><mergeCell ref="A9:XFD1048576"/></mergeCells>'),
            "too large",
        ),
    }


def drawn(*paths):
    sketch = coil_in()
    for path in paths:
        first = len(sketch.points)
        sketch.points += [(*point, 0, 0) for point in path]
        sketch.segments += [(first + k, first + k + 1, -1, 0) * 2 for k in range(len(path) - 1)]
    return str(sketch)


def oversized_models():
    """The same for FEMM's models, machine files, outlines and curves."""
    model, many = str(coil_in()), limits.MAX_PARTS + 1
    steps = [k / 1000 for k in range(1000)]
    turn = test_machines.TURN | {"R": [1] * 5000, "Z": [0] * 5000, "polarity": 1}
    return {
        "bytes.fem": (model + " " * limits.MAX_FILE_BYTES, "16 MiB"),
        "lines.fem": (model + "\n" * 10**6, "too many lines"),
        "count.fem": (model.replace("[NumPoints] = ", "[NumPoints] = 1000000"), "20,000"),
        "curve.fem": (model.replace("<Mu_x> = 1", "<BHPoints> = 999999999"), "2,000"),
        "close.fem": (drawn(*([(3, z), (4, 1 + z)] for z in steps)), "come close"),
        "star.fem": (drawn(*([(3, 0), (4, z)] for z in steps[:200])), "at one point"),
        "crossings.fem": (
            drawn(*(p for x in steps[:300] for p in ([(3, x), (5, x)], [(4 + x, -1), (4 + x, 1)]))),
            "crossings",
        ),
        "bytes.ans": (SOLVED + " " * limits.MAX_SOLUTION_BYTES, "64 MiB"),
        "nodes.ans": (SOLVED.replace("[Solution]\n3", "[Solution]\n3000000"), "too many nodes"),
        "repeat.dat": ("&IN3 RF = 999999999999*1.0 /", "10,000"),
        "values.dat": ("&IN3 RSI = " + "1 " * 10**6 + "/", "values in a namelist"),
        "count.dat": ("&IN3 NFCOIL = 999999999999 RF = 1 AF = 1 /", "RF needs"),
        "turns.json": (json.dumps(dict.fromkeys("ABC", turn)), "10,000"),
        "bluemira.json": (
            json.dumps(dict.fromkeys(("xc", "zc", "dxc", "dzc"), [1] * many)),
            "10,000",
        ),
        "points.json": (json.dumps([{"points": [[1, 1]] * many, "mu": 5}]), "10,000"),
        "points.bh": ("H,B\n" + "1,1\n" * 200_000, "100,000"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize(
    "make", [oversized, pytest.param(oversized_models, marks=pytest.mark.survey)]
)
def test_each_limit_is_refused_under_a_memory_cap(save, make):
    files = make()
    paths = [save(content, name) for name, (content, _) in files.items()]
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *paths, "/dev/zero"],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.stderr == ""
    expected = [words for _, words in files.values()] + ["16 MiB"]
    for words, message in zip(expected, run.stdout.splitlines(), strict=True):
        assert words in message


def test_a_job_may_set_a_lower_limit(refusal):
    assert "too many parts: 3; the limit is 2" in refusal(HEADER + ROW * 3, max_parts=2)


def test_the_largest_system_is_read(read):
    rows = "".join(f"1,{z},0.1,0.1\n" for z in range(limits.MAX_PARTS))
    parts, notices = read(HEADER + rows)
    assert (len(parts), notices) == (limits.MAX_PARTS, [])
