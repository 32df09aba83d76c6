"""Computing the atlas: a sweep for each plate, then a test of each claim."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from analytic import catalogue
from compare.atlas.claims import JudgedClaim, accuracy_claim, rival_claim
from compare.atlas.plates import AtlasDefinition, tolerances
from compare.sweeping import Region, SweepResult, load_sweep, sweep
from compare.sweeping.judging import relative_error


@dataclass(frozen=True)
class Plate:
    key: str
    result: SweepResult
    regions: Mapping[str, tuple[Region | None, ...]]  # by method, one for each of `tolerances`
    claims: tuple[JudgedClaim, ...]
    # For a device, each method's lowest and highest error: a designer must know its side.
    signed: Mapping[str, tuple[float, float]] = field(default_factory=dict)


def survey(
    definition: AtlasDefinition, executor: Executor, progress: Callable[[int, int], None]
) -> list[Plate]:
    plates: list[Plate] = []
    with TemporaryDirectory() as scratch:
        for key, study in definition.plates.items():
            folder, tols = Path(scratch, key), tolerances(study["family"])
            result = sweep({"tol": tols[0], **study}, folder, executor=executor)
            judged = [load_sweep(folder, tol=tol).methods for tol in tols]
            regions = {name: tuple(each[name].region for each in judged) for name in result.methods}
            claims = tuple(_claims(definition, result))
            plates.append(Plate(key, result, regions, claims, _signed_errors(result)))
            progress(len(plates), len(definition.plates))
    return plates


def _claims(definition: AtlasDefinition, result: SweepResult) -> Iterator[JudgedClaim]:
    for formula in map(catalogue.get, result.methods):
        accuracy = formula.claimed_accuracy or definition.readings.get(formula.name)
        if formula.name in definition.rivals:
            yield rival_claim(formula, definition.rivals[formula.name], result)
        elif accuracy or formula.claimed_range.keys() & result.study.varied:
            yield accuracy_claim(formula, result.study, accuracy)


def _signed_errors(result: SweepResult) -> dict[str, tuple[float, float]]:
    cases = [case for case in result.cases() if case.reference] if result.study.model else []
    errors = [[relative_error(each, case.reference) for each in case.results] for case in cases]
    by_method = zip(result.methods, zip(*errors, strict=True), strict=False)
    return {name: (min(found), max(found)) for name, found in by_method}
