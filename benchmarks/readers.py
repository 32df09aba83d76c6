"""`python -m benchmarks.readers`: pandas and meshio on the test files of our own readers.

The counts are the reason why those readers exist. It needs the `test` extra, and gmsh.
"""

import csv
import io
import itertools
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import meshio
import numpy as np
import pandas

import coils
from coils.files.text.decoding import decode
from coils.files.text.problems import Problems
from meshes.formats import read_contents
from tests.coils import test_tables
from tests.meshes import test_abaqus_assemblies as decks
from tests.meshes.triangles import test_files
from tests.meshes.triangles.samples import COIL, write_with_gmsh

RIGHT, RAISES, WRONG = "right", "raises", "differs without an error"
NUMBERS = [[p.r_inner, p.r_outer, p.z_min, p.z_max, p.turns, p.current] for p in test_tables.PARTS]
OPTIONS = {
    "sep": [",", ";", "\t", r"\s+", "|", "~"],
    "decimal": [".", ","],
    "thousands": [None, ".", ",", "\u202f"],
    "comment": [None, "#"],
    "skiprows": [0, 1, 2],
    "nrows": [None, 2],
}
MESHIO_READERS = {".msh": meshio.gmsh.read, ".inp": meshio.abaqus.read, ".mesh": meshio.medit.read}


def outcome(is_right: Callable[[], bool]) -> str:
    try:
        return RIGHT if is_right() else WRONG
    except Exception:
        return RAISES


def has_the_numbers(text: str, **options: Any) -> bool:
    """Whether pandas gives the twelve numbers, whatever it makes of the names and titles."""
    frame = pandas.read_csv(io.StringIO(text), **options).dropna(how="all").dropna(axis=1)
    return frame.select_dtypes("number").to_numpy().tolist() == NUMBERS


def has_them_with_some_options(text: str) -> bool:
    choices = (dict(zip(OPTIONS, x, strict=True)) for x in itertools.product(*OPTIONS.values()))
    return any(outcome(partial(has_the_numbers, text, **each)) == RIGHT for each in choices)


def loads_after_pandas(text: str) -> bool:
    """pandas only splits the text into cells, and our reader does the rest."""
    frame = pandas.read_csv(io.StringIO(text), sep=None, engine="python", comment="#", dtype=str)
    return coils.load(frame) == test_tables.PARTS


def loads_after_the_sniffer(text: str, path: Path) -> bool:
    """The same with the csv module, whose cells are passed on in a file of commas and quotes."""
    dialect = csv.Sniffer().sniff(text, delimiters=",;\t| ~")
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(csv.reader(io.StringIO(text, newline=None), dialect))
    return coils.load(path) == test_tables.PARTS


def tables(folder: Path) -> Iterator[tuple[str, str]]:
    """The variants of layout. Those of titles and units, which follow, are no library's job."""
    for name in itertools.takewhile(lambda name: name != "R1 R2", test_tables.SAME):
        content, path = test_tables.SAME[name], folder / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        text = decode(path.read_bytes(), name, Problems())  # the libraries get it decoded
        readers = {
            "coilcheck": lambda path=path: coils.load(path) == test_tables.PARTS,
            "pandas, guessing": partial(
                has_the_numbers, text, sep=None, engine="python", comment="#"
            ),
            "pandas, with the best options": partial(has_them_with_some_options, text),
            "pandas splits, we do the rest": partial(loads_after_pandas, text),
            "csv.Sniffer splits, we do the rest": partial(loads_after_the_sniffer, text, path),
        }
        yield from ((reader, outcome(read)) for reader, read in readers.items())


def has_our_cells(path: Path) -> bool:
    """Whether meshio gives the same triangles and quadrilaterals, judged by their centres."""

    def centres(points: Any, blocks: list[Any]) -> Any:
        found = np.concatenate([points[nodes[:, :3], :2].mean(axis=1) for nodes in blocks])
        return np.unique(found.round(9), axis=0)

    ours, theirs = read_contents(path), MESHIO_READERS[path.suffix](str(path))
    plane = ("triangle", "quad")
    return np.array_equal(
        centres(ours.points, [b.nodes for b in ours.blocks if b.is_plane]),
        centres(theirs.points, [b.data for b in theirs.cells if b.type.startswith(plane)]),
    )


def mesh_files(folder: Path) -> Iterator[tuple[str, Path]]:
    """Each form that the tests have Gmsh write, its default forms, and decks as Abaqus has them."""
    marks = test_files.test_every_promised_format_as_gmsh_writes_it.pytestmark
    (forms,) = (mark.args[1] for mark in marks if mark.name == "parametrize")
    plain = [(".msh", {"MshFileVersion": v, "Binary": b}) for v in (2.2, 4.1) for b in (0, 1)]
    for suffix, options in [*plain, *forms]:
        if suffix in MESHIO_READERS:
            path = write_with_gmsh(folder / f"m{suffix}", [COIL], reach=2, **options)
            yield f"{suffix} from Gmsh", path
    one = decks.part("A", 0)
    for text in (one + decks.assembly("A"), one + decks.part("B", 1) + decks.assembly("A", "B")):
        (path := folder / "cae.inp").write_text(text)
        yield ".inp as Abaqus/CAE writes it", path


def main() -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for reader, result in tables(Path(folder)):
            counts[reader][result] += 1
        for form, path in mesh_files(Path(folder)):
            read_contents(path)  # ours must read it, or the comparison means nothing
            counts[f"meshio, {form}"][outcome(partial(has_our_cells, path))] += 1
    print(f"pandas {pandas.__version__}, meshio {meshio.__version__}")
    for reader, count in counts.items():
        print(f"{reader}: " + ", ".join(f"{count[key]} {key}" for key in (RIGHT, RAISES, WRONG)))


if __name__ == "__main__":
    main()
