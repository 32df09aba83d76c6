"""From a STUDY.toml, or a dictionary like it, to a checked `Study`."""

import hashlib
import os
import re
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from coils import InputError
from coils.files.text import read_document
from coils.files.text.problems import located
from coils.limits import MAX_SWEEP_CASES, check_limit
from compare.core.asking import is_expression
from compare.subjects.expressions import family_subject
from compare.subjects.families import get_family
from compare.subjects.models import ModelSubject, device_named, device_subject, model_subject
from compare.subjects.subject import FamilySubject, Subject
from compare.sweeping import entries
from compare.sweeping.fingerprint import fingerprint
from compare.sweeping.ranges import parse_ranges, rough_ranges, study_parameters
from compare.sweeping.study import (
    Listed,
    ModelSpec,
    OwnCode,
    Sobol,
    Study,
    default_rtol,
)
from compare.usercode import Convention
from compare.usercode.calling import UserCode

Definition = str | os.PathLike[str] | Mapping[str, Any]

_KEYS = (
    "title", "family", "quantity", "part", "tol", "rtol", "reference", "methods", "samples",
    "ranges",
)  # fmt: skip
_SPREAD_POINTS, _POINTS_DIGESTED = 256, 16
_DEFAULT_TOL = 1e-3
_DEFAULT_SAMPLES = 64


def define(
    definition: Definition,
    extra_methods: Any = (),
    model: Any = None,
    convention: Convention | None = None,
    here: bool = True,
    quantity: str | None = None,
) -> tuple[Study, OwnCode]:
    """The study, and the user's code. Only the arguments can name a file, never the definition.

    Such a file is loaded in a worker, unless it is to run `here`.
    """
    if isinstance(definition, Mapping):
        place, document = "study", dict(definition)
        model = document.pop("model") if callable(document.get("model")) else model
    elif isinstance(definition, str | os.PathLike):
        place, document = str(definition), read_document(Path(definition))
    else:
        raise InputError(f"a study is a file or a dictionary, not {entries.shown(definition)}")
    document |= {"quantity": quantity} if quantity else {}
    with ExitStack() as stack:
        digest, own = "", None
        if model is not None:
            code = stack.enter_context(UserCode(model, model, here=here))
            method, signature = code.load()
            digest, (name, model) = code.ask(fingerprint), method.for_a_worker(model)
            own = signature and (signature._replace(name=name), code.build)
        with located(place):
            entries.table(document, _KEYS)
            subject = _subject(document, own)
            study = Study(**_settings(document, subject), methods=(), rtol=0)
            check_limit(
                study.total, MAX_SWEEP_CASES, "sweep cases (the product of the ranges' counts)"
            )
        if isinstance(subject, ModelSubject):
            study = replace(study, model=_model_spec(subject, study, digest))
    # Imported late, so that a study past the limit is refused before the solvers are loaded.
    from compare.sweeping.lineup import MethodCollector

    lineup = MethodCollector(
        subject, convention or Convention(), here, document.get("ranges") or ()
    )
    with located(place):
        lineup.add_listed(document.get("methods", ()))
    lineup.add_extra(extra_methods)
    with located(place):
        methods = lineup.specs()
        rtol = entries.field(document, "rtol", entries.tolerance, default_rtol(study.tol, methods))
        open_to_us = study.ranges.keys() - (document.get("ranges") or {}).keys()
        fixed = {
            name: Listed((float(x),)) for name, x in lineup.unseen.items() if name in open_to_us
        }
        study = replace(study, methods=methods, rtol=rtol, ranges=study.ranges | fixed)
        _check_reference(study, subject)
    stated = document.get("quantity"), document.get("part")
    return study, OwnCode(lineup.functions, model, study.spread(_SPREAD_POINTS), *stated)


def _subject(document: Mapping[str, Any], model: Any) -> Subject:
    if model and "family" in document:
        raise InputError("family: give a family or a model, not both")
    if not model and "family" not in document:
        raise InputError('family: is missing; name the shapes to sweep, as in family = "thick"')
    quantity, part = entries.field(document, "quantity", entries.text), document.get("part")
    values = rough_ranges(document.get("ranges"))
    if model:
        return model_subject(model[0], model[1], values, quantity, part)
    if device := entries.field(document, "family", lambda name: device_named(entries.text(name))):
        return device_subject(device, values, quantity, part)
    if part is not None:
        raise InputError("part: is for a model, and not for a family of shapes")
    family = get_family(document["family"]).posed(values)
    with located("quantity"):
        return family_subject(family, quantity, overlap=True)


def _model_spec(subject: ModelSubject, study: Study, digest: str) -> ModelSpec:
    """The parts count beside the code, which may take them from a file."""
    systems = repr([subject.parts(point) for point in study.spread(_POINTS_DIGESTED)])
    # Rounded, since the last digits may differ between machines.
    rounded = re.sub(r"\d+\.\d+(e[-+]\d+)?", lambda number: f"{float(number[0]):.12g}", systems)
    geometry = hashlib.sha256(rounded.encode()).hexdigest()[:16]
    whole = tuple(name for name, each in subject.parameters.items() if each.integer)
    is_complex = subject.is_complex and not study.is_complex
    asked = subject.owners, subject.of_circuits, subject.words, subject.unit, is_complex
    return ModelSpec(digest, geometry, whole, *asked)


def _settings(document: Mapping[str, Any], subject: Subject) -> dict[str, Any]:
    """Every field of a study but its methods, rtol and model."""
    quantity, is_family = subject.quantity, isinstance(subject, FamilySubject)
    parameters = study_parameters(subject.family) if is_family else subject.parameters  # type: ignore[attr-defined]
    ranges = parse_ranges(document.get("ranges"), subject.name, parameters, _KEYS)
    sampled = any(isinstance(each, Sobol) for each in ranges.values())
    if "samples" in document and not sampled:
        raise InputError("samples: counts Sobol points, but no range is { sobol = [low, high] }")
    kind = "family" if is_family else "model"
    words = quantity if is_expression(quantity) else quantity.replace("_", " ").capitalize()
    title = f"{words} over the {kind} {subject.name}"
    return {
        "title": entries.field(document, "title", entries.text, title),
        "family": subject.name,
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


def _check_reference(study: Study, subject: Subject) -> None:
    if study.reference == "fem":
        return
    if any(method.kind == "analytic" for method in study.methods):
        raise InputError('reference: "analytic" cannot judge the method "analytic"; use "fem"')
    if study.model or not subject.row:  # type: ignore[attr-defined]
        raise InputError('reference: a model or an expression is judged by "fem" alone')
    if subject.family.is_posed:  # type: ignore[attr-defined]
        raise InputError('reference: a shifted or tilted pair is judged by "fem" alone')
    if "round-wire" in subject.members:
        raise InputError('reference: only "fem" is independent of the formulas for round wire')
