"""What programs may rely on: modules, public names, their arguments, flags and JSON keys.

At a release, `python -m tests.released.surface > tests/released/VERSION.json` records it. Store
a file of each new format beside it, as that release writes it. A recorded file is never changed.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import shutil
import tempfile
from pathlib import Path

from compare.cli import main

ROOT = Path(__file__).parents[2]
TOP_PACKAGES = ("coils", "analytic", "meshes", "fem", "compare", "coilcheck")
PACKAGES = [
    *("coilcheck", "coilcheck.cli", "coils", "meshes", "fem", "fem.textbook"),
    *("analytic", "analytic.approximation", "analytic.catalogue"),
    *("analytic.catalogue.andreev", "analytic.catalogue.lundin"),
    *("compare", "compare.against", "compare.auditing", "compare.checking", "compare.cli"),
    *("compare.convergence", "compare.crosscheck", "compare.fitting", "compare.reporting"),
    "compare.sweeping",
]
INPUTS = {
    "parts.csv": "name,r_inner,r_outer,z_min,z_max,turns\nA,1,2,0,1,10\nB,1,1.5,2,3,5\n",
    "theirs.csv": "quantity,part1,part2,value\ninductance,A,A,2.8e-4\n",
    "levels.csv": "h,value\n0.4,2.70e-4\n0.2,2.82e-4\n0.1,2.85e-4\n",
    "mine.py": "def L(coil):\n    return 3.9e-6 * (coil.turns * coil.r_outer) ** 2 / coil.height\n",
    "study.toml": 'family = "sheet"\ntol = 0.01\nmethods = ["wheeler-single-layer"]\n'
    "[ranges]\nheight = { log = [0.1, 10], count = 5 }\n",
    "iron.csv": "name,r_inner,r_outer,z_min,z_max,turns,circuit,permeability,conductivity\n"
    "A,1,2,0,1,10,P,,\nrod,0,0.5,-1,2,,,100,1e3\n",
    "steel.toml": "[[coil]]\nr_inner = 1\nr_outer = 2\nz_min = 0\nz_max = 1\ncurrent = 1e5\n"
    "[[body]]\nr_inner = 0\nr_outer = 0.5\nz_min = 0\nz_max = 2\n"
    "permeability = {h = [100, 1000, 1e5], b = [0.8, 1.5, 2]}\n",
    "paper.csv": "radius,height,turns,L [uH]\n1,2,10,135.9\n1,1,10,207.5\n",
    "model.py": "from coils import Coil\n\ndef coil(length=2.0):\n"
    "    return [Coil.solenoid(1, 0, length)]\n\ndef L(length):\n"
    "    return 3.948e-6 / (length + 0.9)\n",
    "core.toml": 'family = "gapped-core"\ntol = 0.1\nmethods = ["gapped-core-mclyman"]\n'
    '[ranges]\ngap = { values = ["0.5 mm", "1 mm"] }\n',
}
COMMAND_LINES = [
    "compare parts.csv --rtol 1e-5",
    "compare parts.csv --against theirs.csv --tol 0.1",
    "converge parts.csv --levels 4",
    "converge parts.csv --table levels.csv",
    "field parts.csv --at 0.5,0.5",
    "check mine.py:L --family sheet --samples 20",
    "sweep study.toml --out study --workers 1",
    "report study",
    "mesh parts.csv --mesh grid --rtol 1e-2 --order 2 --out mesh",
    "fit disk --degree 1/1",
    "formulas",
    "audit babic-2021-addendum",
    "solve parts.csv --rtol 1e-4",
    "solve parts.csv --method formulas",
    "solve iron.csv --rtol 1e-2",
    "solve iron.csv --rtol 1e-2 --frequency 1",
    "solve iron.csv --rtol 1e-2 --frequency 1,2",
    "solve steel.toml --rtol 1e-2",
    "compare iron.csv --rtol 1e-2 --tol 0.1",
    "compare parts.csv --rtol 1e-3 --frequency 50",
    "compare solved.ans --rtol 1e-2",
    "export parts.csv exported.fem",
    "solve exported.fem --rtol 1e-2 --boundary open",
    "check --table paper.csv",
    "check --formula mu0*turns^2*pi*radius^2/height --family sheet --samples 8",
    "check model.py:L --model model.py:coil --range length=1:4 --samples 4 --tol 0.05",
    "sweep core.toml --out core --workers 1",
]


def run(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        main(arguments)
    return output.getvalue()


def arguments_of(function):
    """[name, whether it can be given by position, its default or None] for each argument."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind is not p.KEYWORD_ONLY, None if p.default is p.empty else _shown(p.default)]
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def _shown(default):
    return re.sub(r" at 0x\w+", "", repr(default))


def python_names():
    """The arguments of every public name, and of every public member of a public class."""
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            is_result = inspect.isclass(value) and value.__module__.startswith(("compare", "fem"))
            # Users read results, and do not construct them.
            found[path] = arguments_of(value) if callable(value) and not is_result else []
            if inspect.isclass(value):
                fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
                for member in {*dir(value), *(field.name for field in fields)}:
                    if not member.startswith("_"):
                        method = getattr(value, member, None)
                        arguments = arguments_of(method) if inspect.isroutine(method) else []
                        found[f"{path}.{member}"] = arguments
    return dict(sorted(found.items()))


def module_paths():
    """Every module that can be imported without running a command."""
    files = (path for package in TOP_PACKAGES for path in (ROOT / package).rglob("*.py"))
    paths = (".".join(file.relative_to(ROOT).with_suffix("").parts) for file in files)
    return sorted(path.removesuffix(".__init__") for path in paths if "__main__" not in path)


def flags():
    commands = re.findall(r"^  ([a-z]+) ", run("--help").split("Commands:")[1], re.M)
    return {
        command: sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", run(command, "--help"))))
        for command in commands
    }


def json_keys(folder):
    """For each command line, the path and the type of every value in its JSON."""
    for name, text in INPUTS.items():
        Path(folder, name).write_text(text, "utf-8")
    shutil.copy(ROOT / "examples/systems/coarse-solenoid.ans", Path(folder, "solved.ans"))
    with contextlib.chdir(folder):
        documents = {line: _document(line.split()) for line in COMMAND_LINES}
    return {line: sorted(set(_paths(document, ""))) for line, document in documents.items()}


def _document(words):
    if words[0] == "export":  # It has no JSON; a later line reads the file that it writes.
        run(*words)
        return {}
    return json.loads(run(*words, "--json"))


def _paths(value, path):
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _paths(member, f"{path}/{key}")
    elif isinstance(value, list):
        for member in value:
            yield from _paths(member, f"{path}[]")
    else:
        kinds = {bool: "flag", str: "text", int: "number", float: "number"}
        yield f"{path}: {kinds.get(type(value), 'null')}"


def as_read(path):
    """The parts of a system file, with their outlines and curves, and the file's settings."""
    system = importlib.import_module("coils").load(path)
    curves = [part.material.curve for part in system if part.material.curve]
    return [
        *map(repr, system),
        *(f"B(500 A/m) = {float(curve.flux_density(500.0)):.10g}" for curve in curves),
        f"frequency={system.frequency}, enclosure={system.enclosure}",
    ]


def catalogue_names():
    return sorted(importlib.import_module("analytic.catalogue").FORMULAS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        surface = {
            "modules": module_paths(),
            "python": python_names(),
            "flags": flags(),
            "json": json_keys(scratch),
            "catalogue": catalogue_names(),
        }
    sections = (
        f' "{name}": '
        + (
            "{\n"
            + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items())
            + "\n }"
            if isinstance(part, dict)
            else json.dumps(part)
        )
        for name, part in surface.items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
