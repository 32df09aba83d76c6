"""From a STUDY.toml, or a dictionary like it, to a checked `Study`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from coils import InputError
from coils.limits import MAX_SWEEP_CASES, check_limit
from coils.parsing import read_document
from compare.families import Family, get_family
from compare.sweeping import entries
from compare.sweeping.ranges import parse_ranges
from compare.sweeping.study import MethodSpec, OwnFunction, Sobol, Study

Definition = str | os.PathLike[str] | Mapping[str, Any]

_KEYS = ("title", "family", "quantity", "tol", "rtol", "reference", "methods", "samples", "ranges")
_DEFAULT_TOL = 1e-3
_DEFAULT_SAMPLES = 64
# The reference is this much finer than what it has to judge.
_MARGIN = 100


def define(definition: Definition, extra_methods: Any = ()) -> tuple[Study, dict[str, OwnFunction]]:
    """The study, and the user's own functions by label. Only `extra_methods` can name a file."""
    if isinstance(definition, Mapping):
        place, document = "study", definition
    elif isinstance(definition, str | os.PathLike):
        place, document = str(definition), read_document(Path(definition))
    else:
        raise InputError(f"a study is a file or a dictionary, not {entries.shown(definition)}")
    with entries.at(place):
        settings, family = _settings(entries.table(document, _KEYS))
        cases = Study(**settings, methods=(), rtol=0).total
        check_limit(cases, MAX_SWEEP_CASES, "sweep cases (the product of the ranges' counts)")
    # Imported late, so that a study past the limit is refused before the solvers are loaded.
    from compare.sweeping.lineup import Lineup

    lineup = Lineup(family, settings["quantity"])
    with entries.at(place):
        lineup.add_listed(document.get("methods", ()))
    lineup.add_extra(extra_methods)
    with entries.at(place):
        methods = lineup.specs()
        rtol = entries.field(
            document, "rtol", entries.tolerance, _default_rtol(settings["tol"], methods)
        )
        study = Study(**settings, methods=methods, rtol=rtol)
        _check_reference(study, family)
    return study, lineup.functions


def _settings(document: Mapping[str, Any]) -> tuple[dict[str, Any], Family]:
    """Every field of a study but its methods and rtol."""
    if "family" not in document:
        raise InputError('family: is missing; name the shapes to sweep, as in family = "thick"')
    family = entries.field(document, "family", lambda name: get_family(entries.text(name)))
    quantity = entries.field(
        document, "quantity", lambda name: family.quantity(entries.text(name)), family.quantities[0]
    )
    ranges = parse_ranges(document.get("ranges"), family, _KEYS)
    sampled = any(isinstance(each, Sobol) for each in ranges.values())
    if "samples" in document and not sampled:
        raise InputError("samples: counts Sobol points, but no range is { sobol = [low, high] }")
    title = f"{quantity.replace('_', ' ').capitalize()} over the family {family.name}"
    settings = {
        "title": entries.field(document, "title", entries.text, title),
        "family": family.name,
        "quantity": quantity,
        "tol": entries.field(document, "tol", entries.tolerance, _DEFAULT_TOL),
        "reference": entries.field(
            document, "reference", lambda word: entries.choice(word, ("fem", "analytic")), "fem"
        ),
        "ranges": ranges,
        "samples": entries.field(
            document, "samples", entries.whole, _DEFAULT_SAMPLES if sampled else 1
        ),
    }
    return settings, family


def _default_rtol(tol: float, methods: tuple[MethodSpec, ...]) -> float:
    asked = [float(each.options.get("rtol", tol)) for each in methods if each.kind == "fem"]
    return float(f"{min([tol, *asked]) / _MARGIN:.6g}")


def _check_reference(study: Study, family: Family) -> None:
    if study.reference == "fem":
        return
    if any(method.kind == "analytic" for method in study.methods):
        raise InputError('reference: "analytic" cannot judge the method "analytic"; use "fem"')
    if "round-wire" in family.members:
        raise InputError('reference: only "fem" is independent of the formulas for round wire')
