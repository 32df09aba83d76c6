"""From a study's levels to its law, verdict and summary, for each real component."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from compare.convergence.judging import bounds_hold, judged
from compare.convergence.result import (
    ALGEBRAIC,
    EXPONENTIAL,
    Convergence,
    Level,
)
from compare.convergence.richardson import order_drift
from compare.convergence.wording import summary
from compare.core.verdicts import SEVERITY, Interval, Scalar


def by_its_law(study: Convergence) -> Convergence:
    """A study in the degree with the h of which its error is most nearly a power.

    On a fixed mesh the error falls exponentially until the corners slow it to a power of the
    degree. Three levels fit both laws, and then the slower one is the safe one.
    """
    if study.varied != "degree":
        return study
    degrees, values = [x.degree or 1 for x in study.levels], [x.value for x in study.levels]
    laws = {ALGEBRAIC: [1 / p for p in degrees], EXPONENTIAL: [math.exp(-p) for p in degrees]}
    law = min(laws, key=lambda name: order_drift(laws[name], values))
    levels = tuple(replace(x, h=h) for x, h in zip(study.levels, laws[law], strict=True))
    return replace(study, h_meaning=law, levels=levels)


def concluded(study: Convergence, reference: Interval | None, resolution: Scalar) -> Convergence:
    """The study with its errors, orders, verdict and summary. `resolution` is its last digit."""
    if reference:
        study = replace(study, reference=reference.value, reference_error=reference.error)
    if isinstance(study.levels[0].value, complex):
        return _joined(study, tuple(_components(study, reference, resolution)))
    if reference and isinstance(reference.value, complex):  # at zero frequency
        return concluded(study, reference.components[0], resolution)
    degree, is_h = study.levels[-1].degree, study.varied == "mesh"
    highest_order = 2 * degree if degree and is_h else math.inf
    is_ours = study.solver == "tuned"
    levels, found = judged(
        study.levels, reference, study.tol, resolution.real, highest_order,
        has_estimates=is_ours, keeps_its_mesh=study.varied == "boundary" and not is_ours,
    )  # fmt: skip
    study = replace(study, levels=tuple(levels), verdict=found.verdict, doubt=found.doubt)
    study = replace(study, bounds_hold=not reference or bounds_hold(levels, reference))
    return replace(study, summary=summary(study))


def _components(
    study: Convergence, reference: Interval | None, resolution: Scalar
) -> Iterator[Convergence]:
    """A component that is zero throughout, such as a resistance in air, has nothing to show."""
    references = reference.components if reference else (None, None)
    for side, words, own in zip(("real", "imag"), ("real", "imaginary"), references, strict=True):

        def taken(number: Scalar, side: str = side) -> Any:
            return getattr(number, side) if isinstance(number, complex) else number

        levels = tuple(
            replace(x, value=taken(x.value), estimate=taken(x.estimate)) for x in study.levels
        )
        if any(x.value for x in levels) or (own and own.value) or not study.levels[-1].value:
            label = f"the {words} part of {study.quantity}"
            yield concluded(replace(study, levels=levels, quantity=label), own, taken(resolution))


def _joined(study: Convergence, components: tuple[Convergence, ...]) -> Convergence:
    def badness(each: Convergence) -> tuple[int, float]:
        return SEVERITY.get(each.verdict, 0), abs(each.levels[-1].error or each.gci or 0)

    def level(index: int, worse: Level) -> Level:
        value = study.levels[index].value
        limits: list[Any] = [each.levels[index].richardson for each in components]
        if None in limits:
            return replace(worse, value=value, richardson=None)
        both = [0.0, *limits] if len(limits) == 1 and not value.real else limits
        return replace(worse, value=value, richardson=complex(*both))

    worse = max(components, key=badness)
    return replace(
        study,
        levels=tuple(level(*each) for each in enumerate(worse.levels)),
        verdict=worse.verdict,
        doubt=worse.doubt,
        components=components,
        summary=" ".join(each.summary for each in components),
    )
