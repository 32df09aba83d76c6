"""The methods paragraph of a convergence study."""

from collections.abc import Sequence
from pathlib import PurePath

from coils import as_system
from compare.convergence.result import Convergence
from compare.reporting import methods
from compare.reporting.document import Statement

_UNKNOWNS = {"A": "Aφ", "rA": "r·Aφ", "A/r": "Aφ/r"}
_BOUNDARIES = {
    "dirichlet": "a Dirichlet condition",
    "neumann": "a Neumann condition",
    "robin": "the Robin condition of a dipole",
    "kelvin": "Kelvin's inversion",
}
_REFINEMENTS = {"order": "raising the degree", "boundary": "moving the outer boundary away"}


def study_methods(studies: Sequence[Convergence]) -> list[Statement]:
    first, levels = studies[0], [level for study in studies for level in study.levels]
    found = methods.physics(first.parts, [x.frequency for x in studies]) if first.parts else []
    counts = methods.span((len(study.levels) for study in studies), "d")
    if first.refine == "table":
        name = PurePath(first.source).name
        found.append(Statement(f"The values on {counts} meshes are those given in {name}"))
    else:
        found += _textbook(studies) if first.solver == "textbook" else _tuned(studies)
        how = _REFINEMENTS.get(first.refine, f"{first.refine} refinement")
        degrees = methods.span((level.degree or 0 for level in levels), "d")
        dofs = methods.span((level.dofs or 0 for level in levels), ",")
        text = f"There were {counts} levels, by {how}, of degree {degrees} and with {dofs} unknowns"
        found.append(Statement(text))
        if any(level.estimate is not None for level in levels):
            own = "a two-sided bound" if all(x.bounds for x in levels) else "an estimate"
            found.append(Statement(f"The solver's own error at each level is {own}"))
    if any(level.gci is not None for level in levels) and first.varied == "mesh":
        text = (
            "The observed order, Richardson's extrapolation and the grid convergence index, with a "
            "safety factor of 1.25, are each from three levels"
        )
        found.append(Statement(text, ["celik2008"]))
    if first.reference is not None:
        role = "The errors are relative to a reference by"
        found += methods.second_method(first.method or "formulas", role)
    if first.tol and first.reference is not None:
        found.append(Statement(f"The relative tolerance of the verdict was {first.tol:.3g}"))
    return found


def _tuned(studies: Sequence[Convergence]) -> list[Statement]:
    walls = "The field is confined by the model's own walls"
    cut = "Open space was cut off at an outer boundary"
    return [
        methods.discretization(list(dict.fromkeys(study.source for study in studies))),
        Statement(walls if as_system(studies[0].parts).enclosure else cut),
    ]


def _textbook(studies: Sequence[Convergence]) -> list[Statement]:
    def listed(key: str, words: dict[str, str]) -> str:
        given = dict.fromkeys(study.settings[key] for study in studies if key in study.settings)
        return " or ".join(words.get(each) or str(each) for each in given)

    source = studies[0].source
    elements = (
        f"The finite element solution has {listed('unknown', _UNKNOWNS)} as the unknown and "
        "Lagrange elements on triangles, assembled and solved by scikit-fem"
    )
    mesh = Statement(f"The first mesh was read from {PurePath(source).name}")
    if source == "pygmsh":
        mesh = Statement("The first mesh was made by Gmsh, through pygmsh", ["geuzaine2009"])
    boundary = f"The outer boundary had {listed('outer', _BOUNDARIES)}"
    if distances := listed("distance", {}):
        boundary += f", at {distances} times the size of the system"
    found = [Statement(elements, ["gustafsson2020"]), mesh, Statement(boundary)]
    routes = listed("force_route", {})
    return found + [Statement(f"The route to the forces was {routes}")] * bool(routes)
