"""`python -m benchmarks.gallery FOLDER`: run the gallery's examples, and write its page there."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

EXAMPLES = Path(__file__).parents[1] / "examples/gallery"
# Each example's heading, and the figure of its report that is shown.
SHOWN = {
    "tokamak": ("A tokamak", "flux-lines"),
    "pot_core": ("A pot core", "flux-lines"),
    "litz": ("Solid wire or litz", "flux-lines"),
    "plunger": ("A plunger", "flux-lines"),
    "levitated_disk": ("A levitated disk", "flux-lines"),
    "charging_pads": ("Two charging pads", "curves"),
    "femm_model": ("A FEMM model, judged", "femm-mesh"),
}


def section(name: str, folder: Path) -> str:
    script, (heading, figure) = EXAMPLES / f"{name}.py", SHOWN[name]
    source = script.read_text("utf-8")
    with TemporaryDirectory() as scratch:
        printed = subprocess.check_output([sys.executable, script], cwd=scratch, encoding="utf-8")
        *lines, report = printed.splitlines()
        shutil.copy(Path(scratch, report).with_name(f"{figure}.png"), folder / f"{name}.png")
    return "\n\n".join(
        [
            f"## {heading}",
            str(ast.get_docstring(ast.parse(source))),
            f"Run [examples/gallery/{name}.py](../../examples/gallery/{name}.py):",
            "\n".join(["```text", *lines, "```"]),
            f"![{heading}]({name}.png)\n\n",
        ]
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    sections = "".join(section(name, folder) for name in SHOWN)
    opening = "# Gallery\n\nEach example is a short script, which also writes a full report.\n\n"
    (folder / "report.md").write_text(opening + sections, encoding="utf-8")
