"""Public functions and classes are documented in one style: Google's, with an example that runs."""

import importlib
import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("coils", "analytic", "meshes", "fem", "compare", "coilcheck")
SUBPACKAGES = ("analytic.catalogue", "analytic.approximation", "fem.textbook")
RESULTS = ("fem:Solution", "analytic:Evaluation")
FIELDS = ("flux_density", "field_strength", "vector_potential")
# What the guides use besides the names in `__all__`.
IN_THE_GUIDES = (
    *(f"coils:Coil.{name}" for name in ("solenoid", "disk", "loop", "polygon", "moved")),
    "coils:Body.polygon",
    "coils:Body.sphere",
    "coils:Magnet.polygon",
    "coils:System.moved",
    *(f"{result}.{field}" for result in RESULTS for field in FIELDS),
    "fem:Solution.axial_force_on",
    "fem:Solution.flux",
    "fem:Solution.peak_flux_density",
    *(f"fem.textbook:TextbookSolution.{name}" for name in ("axial_forces", "flux_density", "save")),
    *(
        f"compare.reporting.reportable:Reportable.{name}"
        for name in ("report", "plot", "to_pandas")
    ),
    "compare.convergence:extrapolate",
    "compare.reporting:write_report",
    "compare.reporting.pictures:parts_picture",
    "compare.reporting.pictures:solution_picture",
    "compare.sweeping:load_sweep",
    "compare.usercode:Expression",
)
VERBS = (
    "Return",
    "Read",
    "Write",
    "Solve",
    "Check",
    "Cross-check",
    "Assert",
    "Run",
    "Fit",
    "Recompute",
    "Draw",
)


def is_documented_in_full(value):
    """Constants have no docstring, and an exception or a warning needs only its sentence."""
    is_ours = getattr(value, "__module__", "").startswith(PACKAGES)
    if inspect.isclass(value):
        return is_ours and not issubclass(value, Exception)
    return is_ours and inspect.isroutine(value)


def public():
    modules = map(importlib.import_module, PACKAGES + SUBPACKAGES)
    values = [getattr(module, name) for module in modules for name in module.__all__]
    values += map(resolve_name, IN_THE_GUIDES)
    return {f"{x.__module__}.{x.__qualname__}": x for x in values if is_documented_in_full(x)}


def section(doc, title):
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", doc, re.MULTILINE)
    return found[1] if found else ""


def faults(value):
    doc = inspect.cleandoc(value.__doc__ or "")
    summary, signature = doc.partition("\n\n")[0], inspect.signature(value)
    if "\n" in summary or not summary.endswith("."):
        yield "the summary is not one line with a full stop"
    if not inspect.isclass(value):
        if summary.partition(" ")[0] not in VERBS:
            yield "the summary does not open with a verb such as Return"
        if signature.return_annotation not in (None, "None") and not section(doc, "Returns"):
            yield "no Returns"
    # A result, which users read and do not construct, lists its attributes.
    if not (inspect.isclass(value) and section(doc, "Attributes")):
        listed = re.findall(r"^    \*{0,2}(\w+): \S", section(doc, "Args"), re.MULTILINE)
        if listed != [name for name in signature.parameters if name != "self"]:
            yield "Args are not the parameters, in their order"
    if ">>> " not in section(doc, "Examples"):
        yield "no Examples"


PUBLIC = public()


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_its_parameters_result_and_an_example(name):
    assert list(faults(PUBLIC[name])) == []


def test_a_bare_docstring_has_every_fault():
    def area(radius) -> float:
        """What a circle holds"""

    assert len(list(faults(area))) == 5


def test_no_docstring_has_numpys_underlined_sections():
    underlined = re.compile(r"^\s*(Parameters|Returns|Attributes|Examples)\n\s*-{4,}$", re.M)
    paths = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    assert [path for path in paths if underlined.search(path.read_text("utf-8"))] == []
