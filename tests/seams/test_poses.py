"""Every kind of part meets a pose: off the axis itself, and beside a coil that is.

A tilt of a millionth of a degree takes the whole way of misaligned parts, and the coaxial solvers
judge it: on a coil with next to no current, they give the force of the other currents alone.
"""

import dataclasses
import itertools
import os

import numpy as np
import pytest

import analytic
import fem
from coils import MU0, InputError
from coils.misalignment import carrying
from tests.seams.combinations import every_combination

RTOL, TILT, FAINT = 1e-3, 1e-6, 1e-7


def cases():
    """By default every third part comes once; neighbours, modes and what is moved take turns."""
    by_part = {}
    for each, moved in itertools.product(every_combination(), ("part", "driver")):
        if each.contact == "apart" and each.mode != "saturated":
            by_part.setdefault(each.label, []).append((each, moved))
    if os.environ.get("COILCHECK_SEAMS") == "all":
        return [case for some in by_part.values() for case in some]
    return [some[k % len(some)] for k, some in enumerate([*by_part.values()][::3])]


@pytest.mark.survey
@pytest.mark.parametrize(("combination", "moved"), cases(), ids=str)
def test_mutual_values_are_right_or_refused_by_name(combination, moved):
    system = combination.system()
    k = [part.name for part in system].index(moved)
    try:
        posed = system.replace(
            dataclasses.replace(p, tilt=TILT) if p.name == moved else p for p in system
        )
        results = [fem.solve(posed, RTOL)]
    except InputError as refusal:
        assert any(repr(part.name) in str(refusal) for part in system)  # noqa: PT017
        return
    if not system[k].turns or system[k].material.is_magnetic_at(system.frequency):
        return  # matter that is alone on its axis: the other parts are then the ones that moved
    if system[k].material.is_lossy_at(system.frequency):
        return
    try:
        results.append(analytic.evaluate(posed))
    except analytic.NoFormulaError:
        assert not system.is_in_air or system.frequency
    faint = system.replace(carrying(p, FAINT * p.current) if p.name == moved else p for p in system)
    coaxial = fem.solve(faint, RTOL / 10)
    force, error = coaxial.axial_forces[k] / FAINT, coaxial.axial_force_errors[k] / FAINT
    error += FAINT * MU0 * (system[k].turns * system[k].current) ** 2  # its own pull on the matter
    for result in results:
        known = np.isfinite(result.inductance[k]) & np.isfinite(coaxial.inductance[k])
        assert known[2 if moved == "part" else 0] or system.frequency
        missed = abs(result.inductance[k, known] - coaxial.inductance[k, known])
        allowed = result.inductance_error[k, known] + coaxial.inductance_error[k, known]
        assert (missed <= allowed).all()
        allowed = result.mutual_force_errors[k, 2] + error + RTOL * abs(force)
        assert abs(result.mutual_forces[k, 2] - force) <= allowed
