"""MkDocs hooks. The site has the repository's own layout, so that links work in both."""

import importlib
import re
from inspect import isfunction
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", "CONTRIBUTING.md", "docs/**/*.md", "results/**/*.md"]
DOCUMENTED = ["coils", "analytic", "analytic.catalogue", "fem", "fem.textbook", "meshes", "compare"]


def on_config(config: MkDocsConfig) -> None:
    """A tab for each row of the table in the README's section on the manual."""
    manual = (ROOT / "README.md").read_text("utf-8").partition("\n## Manual\n")[2]
    tabs = {
        title: [{label: page} for label, page in re.findall(r"\[(.+?)\]\((.+?)\)", links)]
        for title, links in re.findall(r"^\| (.+?) \| (\[.+) \|$", manual, re.MULTILINE)
    }
    tabs["API"] = [{package: f"api/{package}.md"} for package in DOCUMENTED]
    config.nav = [{"Home": "README.md"}, *({title: pages} for title, pages in tabs.items())]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    site = Files(file for file in files if file.src_dir != config.docs_dir)
    pages = {path for pattern in PAGES for path in ROOT.glob(pattern)}
    for path in sorted(pages.union(*map(_linked_files, pages))):
        name = path.relative_to(ROOT).as_posix()
        site.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
    for package in DOCUMENTED:
        site.append(File.generated(config, f"api/{package}.md", content=_reference(package)))
    return site


def _linked_files(page: Path) -> set[Path]:
    targets = re.findall(r"\]\(([^)#\s]+)", page.read_text("utf-8"))
    return {path.resolve() for target in targets if (path := page.parent / target).is_file()}


def _reference(package: str) -> str:
    """mkdocstrings directives for each public function and class, and for what those return."""
    module = importlib.import_module(package)
    values = [getattr(module, name) for name in module.__all__]
    returned = [value.__annotations__["return"] for value in values if isfunction(value)]
    paths = {
        f"{value.__module__}.{value.__name__}": None
        for value in values + returned
        if callable(value) and getattr(value, "__module__", "").startswith(package)
    }
    return f"# {package}\n\n" + "\n".join(f"::: {path}" for path in paths)
