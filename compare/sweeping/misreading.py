"""If a user's function disagrees in a sweep, test whether it was meant for something else."""

import math
import warnings
from dataclasses import replace

from coils import InputError, Notice
from compare.subjects.choosing import Interpretation, UserFormula
from compare.subjects.readings import refuse_misreading, with_options
from compare.sweeping.result import SweepResult
from compare.sweeping.study import OwnCode
from compare.usercode.calling import UserCode

_SECONDS_FOR_A_CALL = 30.0


def refuse_misread_methods(
    result: SweepResult, own: OwnCode, command: str, timeout: float | None, here: bool
) -> None:
    """Raise an InputError with the command for a new study, if a function fits another reading.

    Where another of the user's functions agrees, the study is what was meant. It then stands, and
    the other reading is only a notice.
    """
    study = result.study
    is_as_meant = any(result.methods[label].verdict == "agree" for label in own.functions)
    command = command and with_options(command, {"out": f"{result.folder}-2"})
    for spec in study.methods:
        found = result.methods[spec.label]
        errors = [float(error) for error in found.errors if not math.isnan(error)]
        if spec.label not in own.functions or found.verdict != "disagree" or not errors:
            continue
        family = None if own.model else study.family
        given = Interpretation(spec.convention, family, own.quantity, own.part)
        function = own.functions[spec.label]
        with UserCode(function, own.model, timeout or _SECONDS_FOR_A_CALL, here=here) as code:
            formula = UserFormula(code, _ranges(own), overlap=True, command=command)
            assumed = formula.subject(replace(given, quantity=own.quantity or study.quantity))
            if assumed.members:  # a study has 1 A in each part, and the same turns
                turns = own.spread[0].get("turns", 1)
                usual = {"current": 1, "current2": 1, "below": 0, "turns": turns, "turns2": turns}
                placed = {name: x for name, x in usual.items() if name in assumed.placement}
                formula.ranges = {**formula.ranges, **placed}
            worst = own.spread[0] | found.worst_point
            try:
                hint = refuse_misreading(formula, given, study.tol, assumed, errors, worst)
            except InputError as error:
                if not is_as_meant:
                    raise
                hint = str(error).replace(", so it was not judged", "")
            if hint:
                warnings.warn(f"{spec.label}: {hint}", Notice, stacklevel=3)


def _ranges(own: OwnCode) -> dict[str, tuple[float, float]]:
    columns = {name: [point[name] for point in own.spread] for name in own.spread[0]}
    return {name: (min(values), max(values)) for name, values in columns.items()}
