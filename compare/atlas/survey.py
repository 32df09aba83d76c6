"""Computing the atlas: a sweep for each plate, then a test of each claim."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from analytic import catalogue
from compare.atlas.claims import JudgedClaim, accuracy_claim, rival_claim
from compare.atlas.plates import AtlasDefinition, tolerances
from compare.sweeping import Region, SweepResult, load_sweep, sweep


@dataclass(frozen=True)
class Plate:
    key: str
    result: SweepResult
    regions: Mapping[str, tuple[Region | None, ...]]  # by method, one for each of `tolerances`
    claims: tuple[JudgedClaim, ...]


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
            plates.append(Plate(key, result, regions, tuple(_claims(definition, result))))
            progress(len(plates), len(definition.plates))
    return plates


def _claims(definition: AtlasDefinition, result: SweepResult) -> Iterator[JudgedClaim]:
    for formula in map(catalogue.get, result.methods):
        accuracy = formula.claimed_accuracy or definition.readings.get(formula.name)
        if formula.name in definition.rivals:
            yield rival_claim(formula, definition.rivals[formula.name], result)
        elif accuracy or formula.claimed_range.keys() & result.study.varied:
            yield accuracy_claim(formula, result.study, accuracy)
