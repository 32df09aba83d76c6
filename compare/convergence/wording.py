"""A convergence study's outcome in sentences."""

import math
import re

from compare.convergence.result import DEFAULT_TOL, EXPONENTIAL, Convergence
from compare.core.factors import name_of_factor

_NO_ORDER = {
    "too_few_levels": "There are fewer than three levels, so there is no order.",
    "oscillating": "The sequence oscillates, so it has no order. Refine further, and keep the "
    "meshes alike in everything but size.",
    "diverging": "The sequence moves away from the true value ever faster, so it has no order.",
    "pre_asymptotic": "The sequence has not reached the asymptotic range: no one power of h fits "
    "it yet, so no order is given. Add finer levels.",
    "stalled_on_rounding": "The sequence has stalled on rounding: its last changes are lost in the "
    "values' own digits, so no order is given. Use coarser levels, or more digits.",
    "stalled_on_truncation": "The sequence has stalled on truncation: it settles away from the "
    "true value, because of an error that this refinement does not reduce, so no order is given.",
}
_CAUSES_OF_A_STALL = {
    "table": "Suspect the outer boundary first, then the model: units, turns and currents.",
    "boundary": "What is left comes from the cells: raise the order.",
    "order": "What is left comes from the outer boundary, or from the cells at the edges.",
    **dict.fromkeys(
        ("adaptive", "graded"),
        "What is left comes from the outer boundary, or from cells that are not yet refined.",
    ),
}


def summary(study: Convergence) -> str:
    doubt = f"Undecided: {study.doubt}." if study.doubt and study.reference is not None else ""
    return " ".join(filter(None, (_behaviour(study), _accuracy(study), _sources(study), doubt)))


def _behaviour(study: Convergence) -> str:
    subject = re.sub("^the ", "The ", study.quantity)  # an expression keeps its letters
    if study.order is None or study.gci is None:
        law = "law in the degree" if study.varied == "degree" else "power of h"
        words = _NO_ORDER[study.status].replace("power of h", law)
        if study.status == "stalled_on_truncation":
            words += " " + _cause_of_a_stall(study)
        return f"{subject}: {words[0].lower()}{words[1:]}" if " part of " in subject else words
    rate = f"with order {study.order:.2f} in h = {study.h_meaning}"
    if study.h_meaning == EXPONENTIAL:
        rate = f"exponentially, each degree dividing the error by {math.exp(study.order):.3g}"
    words = f"{subject} converges {rate}, and its GCI is {study.gci:.2g}."
    if study.status == "monotone":
        words += " Three levels cannot show that this is the asymptotic range: add a fourth."
    return words


def _cause_of_a_stall(study: Convergence) -> str:
    factor = 1 + (study.levels[-1].error or 0)
    if factor and (name := name_of_factor(factor, 0.03)):
        return f"It is {factor:.3g} times the {reference_in_words(study)}, which suggests {name}."
    key = {"degree": "order", "boundary": "boundary"}.get(study.varied, study.refine)
    return _CAUSES_OF_A_STALL.get(key, "Move the outer boundary out.")


def _sources(study: Convergence) -> str:
    finest, observed, theory = study.levels[-1], study.observed_order, study.theoretical_order
    words = []
    if finest.boundary_error:
        words.append(
            f"Of that, {finest.mesh_error:.2g} is the mesh's error and "
            f"{finest.boundary_error:.2g} the outer boundary's."
        )
    if study.varied == "boundary" and study.solver is None and study.richardson and study.reference:
        left = abs(study.richardson / study.reference - 1)
        words.append(f"With no boundary {left:.2g} would be left, which comes from the mesh.")
    if study.varied == "degree" and study.order is None and observed and observed > 0:
        law = f"by {math.exp(observed):.3g} for each degree"
        law = law if study.h_meaning == EXPONENTIAL else f"as the degree to the −{observed:.2g}"
        words.append(f"Over the last step the true error fell {law}.")
    if observed is not None and theory is not None:
        whose = "boundary's" if study.varied == "boundary" else "mesh's"
        words.append(
            f"The {whose} error falls with order {observed:.2f}; theory gives {theory:.3g}."
        )
    return " ".join(words)


def _accuracy(study: Convergence) -> str:
    finest, true = study.levels[-1], reference_in_words(study)
    if finest.error is None:
        return "With no system of parts, there is no closed form to judge it against."
    if not study.bounds_hold:
        return f"The {true} lies outside the FEM's bounds, so one of the two is at fault."
    words = f"The finest value is {abs(finest.error):.2g} from the {true}"
    tol = study.tol or DEFAULT_TOL
    if abs(finest.error) <= tol:
        return f"{words}, within the tolerance of {tol:g}."
    if study.verdict == "agree":
        return f"{words}, within that GCI, and the limit is within {tol:g} of it."
    return f"{words}, beyond the tolerance of {tol:g}."


def reference_in_words(study: Convergence) -> str:
    is_closed = abs(study.reference_error or 0) <= 1e-9 * abs(study.reference or 0)
    return "closed form" if is_closed and "finite" not in (study.method or "") else "reference"
