"""The tutorial for a paper, run as it is printed."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/tutorials/validate-for-a-paper.md").read_text("utf-8")


@pytest.mark.survey
def test_three_commands_lead_from_a_formula_to_a_manuscript(cli):
    steps = re.findall(r"```console\n\$ coilcheck (.*?)\n(.*?)```", PAGE, re.S)
    assert len(steps) == 3
    Path("examples").symlink_to(ROOT / "examples")
    for (command, shown), status in zip(steps, (1, 0, 0), strict=True):
        if "--rerun" in command:
            Path("examples").unlink()
        found = cli(*shlex.split(command))
        assert found.status == status, found.stderr
        assert " ".join(shown.split()) in " ".join(found.stdout.split())
    names = "curves.pdf curves.svg curves.png curves.csv curves.tex methods-paragraph.tex"
    assert {*names.split(), "methods-paragraph.bib"} <= {
        file.name for file in Path("paper").iterdir()
    }
    if shutil.which("pdflatex"):
        (body,) = re.findall(r"```latex\n(.*?)```", PAGE, re.S)
        start = r"\documentclass[twocolumn]{article}\usepackage{graphicx}\begin{document}"
        Path("a.tex").write_text(start + body + r"\bibliographystyle{plain}\end{document}", "utf-8")
        pdflatex = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a"]
        subprocess.run(pdflatex, check=True, capture_output=True, timeout=120)
