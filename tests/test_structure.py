"""Rules of the layout that import-linter's contracts cannot state."""

import ast
import graphlib
import re
from collections import defaultdict
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("coils", "analytic", "meshes", "fem", "compare", "coilcheck")
PART_CLASSES = {"Coil", "Magnet", "RoundWire", "Body"}
# They make parts from files, or files from parts.
MAY_ASK_FOR_A_CLASS = ("coils/",)


@pytest.fixture(scope="module")
def nodes():
    return [
        (path.relative_to(ROOT).as_posix(), node)
        for package in PACKAGES
        for path in sorted((ROOT / package).rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
    ]


def test_no_modules_import_each_other():
    """Imports inside functions and for type checking count too."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


def test_coils_names_no_package_above_it_even_in_a_string(nodes):
    above = re.compile(rf"({'|'.join(PACKAGES[1:])})\.[a-z_.]+")
    named = {
        (path, node.value)
        for path, node in nodes
        if path.startswith("coils/") and isinstance(node, ast.Constant)
        if above.fullmatch(str(node.value))
    }
    assert named == set()


def test_a_class_name_has_one_meaning(nodes):
    homes = defaultdict(list)
    for path, node in nodes:
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            homes[node.name].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_nobody_asks_for_the_class_of_a_part(nodes):
    askers = {
        path
        for path, node in nodes
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", None) == "isinstance"
        and PART_CLASSES & {getattr(name, "id", None) for name in ast.walk(node.args[1])}
    }
    assert {path for path in askers if not path.startswith(MAY_ASK_FOR_A_CLASS)} == set()
