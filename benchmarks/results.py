"""`make results`: rebuild the committed results/ folder."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

ROOT = Path(__file__).parents[1]
CLI = ("-m", "coilcheck")
# Each page's command, which is given its folder, and the data that is kept beside its figures.
PAGES = {
    "validate": ((*CLI, "validate", "--out"), ("validate.json", "validate.csv")),
    "audit": ((*CLI, "audit", "--out"), ("audit.json",)),
    "atlas": (("-m", "compare.atlas"), ("atlas.json",)),
    "peers": (("-m", "benchmarks.peer_formulas"), ()),
    "demagnetizing": (("-m", "benchmarks.demagnetizing"), ("factors.csv",)),
    "textbook": (("-m", "benchmarks.textbook"), ()),
    "gallery": (("-m", "benchmarks.gallery"), ()),
}


def rebuild(name: str) -> None:
    command, data = PAGES[name]
    with TemporaryDirectory() as scratch:
        built = Path(scratch)
        subprocess.run([sys.executable, *command, built], cwd=ROOT, check=True)
        text = (built / "report.md").read_text(encoding="utf-8")
        page = ROOT / "results" / name
        shutil.rmtree(page, ignore_errors=True)
        page.mkdir(parents=True)
        for figure in built.glob("*.png"):
            _copy_with_palette(figure, page)
        for each in data:
            shutil.copy(built / each, page)
    findings = text.partition("## To reproduce")[0]
    (page / "README.md").write_text(f"{findings}Rebuilt by `make results`.\n", encoding="utf-8")


def _copy_with_palette(figure: Path, page: Path) -> None:
    """In 256 colours, a smooth map takes a fifth of the space."""
    with Image.open(figure) as image:
        smaller = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    smaller.save(page / figure.name, optimize=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or PAGES:
        rebuild(name)
