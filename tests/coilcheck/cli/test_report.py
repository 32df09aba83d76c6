import json
import os
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

import fem
from compare.reporting.files import LEDGER
from tests.conftest import chromium

NAMES = ["<script>document.title='run'</script>", "=1+1", "a_b%$"]

# Loads the report as a reader's browser would, and writes down what became of it.
OBSERVER = """<iframe src="out/report.html" width="1000" onload="
  const page = this.contentDocument;
  document.body.textContent = JSON.stringify({
    title: page.title,
    scripts: page.scripts.length,
    fetched: this.contentWindow.performance.getEntriesByType('resource').length,
    images: [...page.images].map(image => image.naturalWidth),
    cells: [...page.querySelectorAll('td')].map(cell => cell.innerText),
    opening: page.body.innerText.slice(0, 80),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  })"></iframe>"""


@pytest.fixture
def out(cli, tmp_path):
    rows = "".join(f"{name},1,2,{2 * k},{2 * k + 1}\n" for k, name in enumerate(NAMES))
    (tmp_path / "system.csv").write_text("name,r_inner,r_outer,z_min,z_max\n" + rows)
    assert cli("compare", "system.csv", "--rtol", 1e-4, "--out", "out").status == 0
    return tmp_path / "out"


def test_report_rebuilds_every_file_without_solving(cli, out, monkeypatch):
    def files():
        found = filter(Path.is_file, out.rglob("[!.]*"))
        return {file.relative_to(out).as_posix(): file.read_bytes() for file in found}

    before = files()
    inputs = {name for name in before if name.startswith("inputs/")}
    for name in before.keys() - {"report.json"} - inputs:
        (out / name).unlink()
    monkeypatch.delattr(fem, "solve")
    assert cli("report", out).status == 0
    assert files() == before
    assert cli("report", out, "--json").json == json.loads(before["compare.json"])


def test_a_folder_copied_without_hidden_files_is_rebuilt(cli, out):
    (out / LEDGER).unlink()
    (out / "report.html").unlink()
    assert cli("report", out).status == 0
    assert (out / "report.html").exists()


def test_names_stay_text_in_csv_and_latex(out):
    assert "inductance,'=1+1,H" in (out / "compare.csv").read_text(encoding="utf-8")
    assert r"inductance & a\_b\%\$ & H" in (out / "compare.tex").read_text(encoding="utf-8")


@pytest.mark.browser
def test_the_page_opens_alone_in_a_browser(out, tmp_path):
    alone = tmp_path / "alone"
    (alone / "out").mkdir(parents=True)
    shutil.copy(out / "report.html", alone / "out")
    (alone / "observer.html").write_text(OBSERVER)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--allow-file-access-from-files",
        "--dump-dom",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    profile = f"--user-data-dir={tmp_path / 'profile'}"
    command = [chromium(), *flags, profile, (alone / "observer.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=300).stdout.decode()

    text = []
    parser = HTMLParser()
    parser.handle_data = text.append
    parser.feed(dom)
    seen = json.loads("".join(text))
    assert seen["title"] == "Cross-check of system.csv"
    assert (seen["scripts"], seen["fetched"], seen["overflow"]) == (0, 0, 0)
    assert "Verdict: agree" in seen["opening"]
    assert len(seen["images"]) == 2
    assert min(seen["images"]) > 100
    assert set(NAMES) <= set(seen["cells"])
