"""MkDocs hooks. The site has the repository's own layout, so that links work in both."""

import importlib
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
PUBLISHED = [
    "README.md",
    "CONTRIBUTING.md",
    "CITATION.cff",
    "docs/**/*",
    "examples/**/*",
    "results/**/*",
]
DOCUMENTED = ["coils", "analytic", "analytic.catalogue", "fem", "meshes", "compare"]
# What `compare`'s functions return.
RESULT_PACKAGES = [
    "against",
    "auditing",
    "checking",
    "convergence",
    "crosscheck",
    "fitting",
    "sweeping",
]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    site = Files(file for file in files if file.src_dir != config.docs_dir)
    for path in sorted(path for pattern in PUBLISHED for path in ROOT.glob(pattern)):
        if path.is_file() and not {"site", "__pycache__"} & set(path.relative_to(ROOT).parts):
            name = path.relative_to(ROOT).as_posix()
            site.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
    for package in DOCUMENTED:
        site.append(File.generated(config, f"api/{package}.md", content=_reference(package)))
    return site


def _reference(package: str) -> str:
    """A page of mkdocstrings directives, one for each public function and class."""
    modules = [package, *(f"compare.{name}" for name in RESULT_PACKAGES if package == "compare")]
    values = (
        getattr(module, name)
        for module in map(importlib.import_module, modules)
        for name in module.__all__
    )
    paths = {
        f"{value.__module__}.{value.__name__}": None
        for value in values
        if callable(value) and hasattr(value, "__name__")
    }
    return f"# {package}\n\n" + "\n".join(f"::: {path}" for path in paths)
