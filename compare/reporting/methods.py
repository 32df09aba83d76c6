"""The sentences of a methods paragraph. Each says only what the result shows to have run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from coils import Part, as_system
from compare.core.frequencies import in_words
from compare.core.rows import CrossCheck, Row
from compare.core.verdicts import ESTIMATE_MARGIN, Interval
from compare.reporting.bibliography import SOURCES
from compare.reporting.document import Statement
from compare.reporting.rows import solution_data

if TYPE_CHECKING:
    from fem import Solution

Mesh = Mapping[str, Any]  # "mesh", and if they are known "order", "dofs", "boundary" and "rtol"

_GRID = "r·Aφ as the unknown and continuous tensor-product elements on a graded rectangular grid"
_TRIANGLES = "Aφ/r as the unknown and continuous elements on triangles"
_MESHES = {
    "grid": _GRID,
    "triangles": _TRIANGLES,
    "grid and triangles": f"{_GRID} for rectangular windings, and {_TRIANGLES} for the others",
    "either": f"{_TRIANGLES} or, where the parts allowed it, {_GRID}",
}
# By a word of the method's name.
_SECOND_METHODS = {
    "in air": ("closed forms and quadrature of Maxwell's formula for two loops", ()),
    "Hankel": ("images and Hankel integrals for endless plates", ("dodd1968",)),
    "Fourier": ("Fourier integrals for endless rods and tubes", ("dodd1968",)),
    "multipole": ("the multipole series of a sphere", ()),
    "surface currents": ("a boundary integral equation for the matter's surface currents", ()),
}


def span(values: Iterable[float], form: str = ".2g") -> str:
    """
    >>> span([3, 5, 4], "d"), span([1e-8, 1e-8])
    ('3 to 5', '1e-08')
    """
    found = list(values)
    return " to ".join(dict.fromkeys(format(pick(found), form) for pick in (min, max)))


def physics(parts: Iterable[Part], frequencies: Iterable[float | None] = ()) -> list[Statement]:
    """The problem that was posed."""
    system = as_system(parts)
    hertz = sorted({each for each in [*frequencies, system.frequency] if each is not None})
    field = "magnetostatic field"
    if hertz:
        ends = " to ".join(dict.fromkeys(map(in_words, (hertz[0], hertz[-1]))))
        field = (
            f"time-harmonic magnetic field at {ends}, without displacement currents and in peak "
            "amplitudes of exp(+jωt)"
        )
    found = [f"The model is that of an axisymmetric {field}, with μ0 = 4π×10⁻⁷ H/m"]
    if system.is_posed:
        found.append(
            "Parts that are shifted or tilted were solved about their own axes, and their "
            "interactions integrated over the receiving part"
        )
    if not system.is_linear:
        found.append("The iron follows its B-H curve, without hysteresis")
    return list(map(Statement, found))


def discretization(kinds: Sequence[str]) -> Statement:
    """The unknown and the elements, on these kinds of mesh or on a mesh file."""
    how = _MESHES["either"] if len(kinds) > 1 else _MESHES.get(kinds[0], _TRIANGLES)
    how += "".join(f" read from {PurePath(name).name}" for name in kinds if name not in _MESHES)
    return Statement(f"The finite element solution has {how}", ["gustafsson2020"])


def finite_elements(parts: Iterable[Part], meshes: Sequence[Mesh]) -> list[Statement]:
    """The unknown, the elements, the boundary and the tolerance of the tuned solvers."""
    system = as_system(parts)
    kinds = list(dict.fromkeys(each["mesh"] for each in meshes))
    own, found = [kind for kind in kinds if kind not in _MESHES], [discretization(kinds)]

    def known(key: str) -> list[Any]:
        return [each[key] for each in meshes if each.get(key) and math.isfinite(each[key])]

    text = []
    if known("order") and known("dofs"):
        text.append(
            f"The elements were of degree up to {max(known('order'))}, with "
            f"{span(known('dofs'), ',')} unknowns"
        )
        if known("rtol"):
            missed = sum(each.get("converged") is False for each in meshes)
            cases = f" in {missed} of {len(meshes)} cases" * (len(meshes) > 1)
            text[-1] += f", for a relative tolerance of {span(known('rtol'))}"
            text[-1] += f", which was not reached{cases}" * bool(missed)
            text += ["Any forces and point values come from meshes refined for them"] * (not own)
    else:
        text.append("The mesh and the degree were refined for each case, as its verdict needed")
    if not system.is_linear:
        text.append("The nonlinear equations were solved by Newton's method")
    if system.frequency and any(part.material.strands for part in system):
        text.append("Windings of wire were homogenized, and the errors include that of this model")
    if system.enclosure:
        text.append("The field is confined by the model's own walls")
    else:
        reach = f", {span(known('boundary'))} m from the centre" if known("boundary") else ""
        text.append(f"Open space was cut off at an outer boundary{reach}")
    return found + list(map(Statement, text))


def usual_meshes(systems: Iterable[Iterable[Part]]) -> list[Mesh]:
    """What is certain of the meshes, where only the answers were kept."""
    from compare.core.ladder import suits_the_grid

    def kind(parts: Iterable[Part]) -> str:
        system = as_system(parts)
        if system.is_posed or system.frequency is not None:
            return "either"
        if suits_the_grid(system):
            return "grid"
        return "either" if system.is_in_air and len(system) > 2 else "triangles"

    return [{"mesh": each} for each in dict.fromkeys(map(kind, systems))]


def intervals(found: Iterable[tuple[str, Any, Any]], margin: bool = True) -> list[Statement]:
    """Of each value's (kind, value, half-width). `margin` says if estimates have been widened."""
    known = [each for each in found if math.isfinite(abs(each[1]))]
    if not known:
        return []
    bounds = sum(kind == "bound" for kind, *_ in known)
    bounded = (
        "two-sided bounds from complementary energy principles, which include the outer "
        "boundary's error and hold up to rounding and quadrature"
    )
    estimated = "error estimates, which are no bounds"
    estimated += f" and were widened {ESTIMATE_MARGIN:g} times" * margin
    if 0 < bounds < len(known):
        text = f"For {bounds:,} of the {len(known):,} values there are {bounded}; for the rest, "
        text += estimated
    else:
        text = f"The values have {bounded if bounds else estimated}"
    shares = [abs(width) / abs(value) for _, value, width in known if abs(value) > abs(width)]
    rest = sum(not abs(value) > abs(width) and width != 0 for _, value, width in known)
    if not shares:
        return [Statement(text)]
    largest = f"The largest half-width is {max(shares):.2g} of its value"
    largest += f", apart from {rest:,} that cannot be told from zero" * bool(rest)
    return [Statement(text), Statement(largest)]


def second_method(method: str, role: str = "The second method was") -> list[Statement]:
    """Of the formulas, by the name that they give themselves."""
    known = [each for word, each in _SECOND_METHODS.items() if word in method]
    if not known:
        return [Statement(f"{role} {method}")] if method else []
    cites = list(dict.fromkeys(key for _, keys in known for key in keys))
    return [Statement(f"{role} {', and '.join(words for words, _ in known)}", cites)]


def verdict_rule(tolerance: str) -> list[Statement]:
    return [
        Statement(
            f"A value agrees if it is within {tolerance} of every point of the reference's "
            "interval, and disagrees if it is within that of none"
        )
    ]


def cross_check_methods(result: CrossCheck) -> list[Statement]:
    solution = result.solution
    meshes = [each.fem for each in result.cases if each.fem] or [solution_data(solution)]
    return [
        *physics(solution.parts, result.frequencies),
        *finite_elements(solution.parts, meshes),
        *intervals((row.interval, row.fem, (row.upper - row.lower) / 2) for row in result),
        *second_method(result.method),
        *verdict_rule(_tolerances(result.tol, result.force_tol)),
    ]


def claim_methods(
    rows: Sequence[Row], solution: "Solution", method: str, tol: float, force_tol: float
) -> list[Statement]:
    """Of another code's values for one system."""
    return [
        *physics(solution.parts, [row.frequency for row in rows]),
        *finite_elements(solution.parts, [solution_data(solution)]),
        *intervals((row.interval, row.fem, (row.upper - row.lower) / 2) for row in rows),
        *second_method(method),
        *verdict_rule(_tolerances(tol, force_tol)),
        Statement("The rounding of a printed value was never counted against it"),
    ]


def _tolerances(tol: float, force_tol: float) -> str:
    if not tol:
        return "its tolerance"
    return f"a relative {tol:.3g}" + f" ({force_tol:.3g} for forces)" * (force_tol != tol)


def judged_methods(
    judged: Sequence[tuple[Iterable[Part], Interval]], tol: float | None
) -> list[Statement]:
    """Of somebody's values, each with its parts and its reference by finite elements."""
    systems = [as_system(parts) for parts, _ in judged]
    # The least ordinary, so that nothing that ran is left out.
    system = max(systems, key=lambda x: (not x.is_linear, x.is_posed, bool(x.frequency)))
    return [
        *physics(system, [each.frequency for each in systems]),
        *finite_elements(system, usual_meshes(systems)),
        *intervals((each.kind, each.value, each.half_width) for _, each in judged),
        *verdict_rule(f"a relative {tol:.3g}" if tol else "the rounding of its printed digits"),
    ]


def formula_source(name: str) -> list[Statement]:
    """Where a formula of the catalogue is from; nothing for the user's own."""
    from analytic.catalogue import FORMULAS

    if not (formula := FORMULAS.get(name)):
        return []
    keys = [key for key, source in SOURCES.items() if source.short == formula.source]
    text = f"The formula {name} is " + (
        "as commonly quoted" if formula.quoted else "coilcheck's implementation"
    )
    return [Statement(text if keys else f"{text} ({formula.source})", keys)]
