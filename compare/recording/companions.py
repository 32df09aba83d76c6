"""Find the files that a user's file depends on, without running it."""

import ast
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

_HEAVY_DATA = re.compile(
    rb"""Format\s*=\s*["'](?:HDF|Binary)["'][^>]*>\s*([^<]*?)(?::/[^<]*)?\s*<"""
)
_LONGEST_NAME = 200


def stays_inside(name: str) -> bool:
    """Whether a path leads only downwards from its folder, on any system.

    >>> [stays_inside(name) for name in ("a/b.csv", "../b.csv", "/b.csv", "C:b.csv", "")]
    [True, False, False, False, False]
    """
    path = PureWindowsPath(name)  # which knows both separators
    return bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name


def heavy_data(mesh: bytes) -> list[str]:
    """The files in which an XDMF mesh keeps its arrays."""
    return sorted({os.fsdecode(name) for name in _HEAVY_DATA.findall(mesh)})


def code_files(root: Path, first: Path) -> list[Path]:
    """A Python file, the modules under `root` that it imports, and the data files they name."""
    found = [first]
    for file in found:  # which grows
        if file.suffix == ".py":
            found += (each for each in dict.fromkeys(_needed(root, file)) if each not in found)
    return found


def module_files(folder: Path, dotted: str) -> list[Path]:
    """Those that `import dotted` would run from a folder."""
    found: list[Path] = []
    for name in filter(str.isidentifier, dotted.split(".")):
        found += filter(os.path.isfile, (folder / f"{name}.py", folder / name / "__init__.py"))
        folder /= name
    return found


def _needed(root: Path, file: Path) -> Iterator[Path]:
    nodes: list[ast.AST] = []
    with suppress(SyntaxError, ValueError):  # then it was never imported
        nodes += ast.walk(ast.parse(file.read_bytes()))
    for node in nodes:
        match node:
            case ast.Import(names):
                for each in names:
                    yield from module_files(root, each.name)
            case ast.ImportFrom(module, names, level):
                start = file.parents[min(level, len(file.parents)) - 1] if level else root
                for each in names if start.is_relative_to(root) else ():
                    yield from module_files(start, f"{module or ''}.{each.name}")
            case ast.Call(ast.Attribute(attr="import_module") | ast.Name("import_module"), args):
                if args and isinstance(args[0], ast.Constant):
                    yield from module_files(root, str(args[0].value))
            case ast.Constant(str(text)) if len(text) < _LONGEST_NAME and stays_inside(text):
                yield from filter(os.path.isfile, (root / text, file.parent / text))
