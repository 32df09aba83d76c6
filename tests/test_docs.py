"""The manual says what the product does."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = MANUAL + sorted((ROOT / "results").rglob("*.md"))


def label(page):
    return page.relative_to(ROOT).as_posix()


def transcripts(page):
    blocks = re.findall(
        r"^```(?:python|pycon)\n(>>> .*?)^```", page.read_text("utf-8"), re.S | re.M
    )
    return "\n".join(blocks)


def with_its_needs(page):
    return pytest.param(page, marks=[pytest.mark.gmsh] * ("textbook" in transcripts(page)))


@pytest.mark.parametrize("page", list(map(with_its_needs, filter(transcripts, MANUAL))), ids=label)
def test_the_python_shown_gives_the_output_shown(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(transcripts(page), {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_links_lead_somewhere(page):
    targets = re.findall(r"(?<!\\)\]\((?!https?:)([^)#\s]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [label(page) for page in PAGES[1:] if f"({label(page)})" not in readme] == []


@pytest.mark.parametrize(
    "package",
    ["coils", "analytic", "analytic.catalogue", "meshes", "fem", "fem.textbook", "compare"],
)
def test_the_reference_has_every_public_name(package):
    reference = (ROOT / "docs/reference/api.md").read_text("utf-8")
    section = reference.split(f"\n## {package}\n")[1].split("\n## ")[0]
    module = importlib.import_module(package)
    assert all(hasattr(module, name) for name in module.__all__)
    assert [name for name in module.__all__ if not re.search(rf"`{name}\b", section)] == []
