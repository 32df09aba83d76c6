"""A solution with wound sections, with the error of their model added to each estimate.

`fem.harmonic.wound` gives that error for the impedances. Losses, forces and fields get theirs from
it here. docs/methods/windings.md has the survey against meshed turns that gave the margins.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from coils import MU0, Part, System, part_names
from fem.harmonic.excitation import Excitation
from fem.interface import Amplitudes, Array, Estimate
from fem.part_values import source_moments
from fem.solution import Solution
from fem.strands import homogenized

# What the survey covers: a strand's radius in skin depths, for solid wire and for litz; the fill;
# the strands in a row; and the inner radius in pitches.
_DEPTHS, _LITZ_DEPTHS, _FILL, _IN_A_ROW, _BORE = 8.0, 2.0, 0.05, 3.0, 4.0
# Whatever a winding's field does errs by this many times the share by which its inductance does.
_FIELD_ERROR_FACTOR = 4.0
# Beside a winding, a force errs by these shares of two energies over a pitch: the error in the
# whole, and the correction for a field that varies within a cell.
_NEAR_FORCE, _STEEP_FORCE = 0.5, 6.0


def with_model_error(solution: Solution, answer: Excitation) -> Solution:
    """`answer` is the field of the `solution`, whose errors are so far those of the mesh."""
    omega, sizes = answer.omega, abs(answer.currents)
    real, imaginary = np.sum([each.error for each in answer.wound.values()], axis=0)
    inductance_error = solution.inductance_error + real
    resistance_error = solution.resistance_error + omega * imaginary
    linkage_errors = solution.flux_linkage_errors + np.hypot(real, imaginary) @ sizes
    return replace(
        solution,
        inductance_error=inductance_error,
        energy_error=solution.energy_error + float(sizes @ real @ sizes) / 4,
        discrete_field=WoundField(solution.discrete_field, solution.parts, answer),  # type: ignore[arg-type]
        notes=(*solution.notes, *_beyond_the_survey(solution.parts)),
        known_flux_linkage=Estimate(solution.flux_linkage, linkage_errors),
        known_impedance=Estimate(
            solution.impedance, np.hypot(resistance_error, omega * inductance_error)
        ),
        known_resistance_error=resistance_error,
        known_without_model_error=solution,
    )


def _beyond_the_survey(system: System) -> list[str]:
    notes = []
    for name, part in zip(part_names(system), system, strict=True):
        if not (strands := part.material.strands):
            continue
        depths = strands.skin_depths(system.frequency or 0.0)
        pitch = math.sqrt(math.prod(strands.pitches))
        in_a_row = max(part.width / strands.pitches[0], part.height / strands.pitches[1])
        causes = {
            f"its strands are {depths:.3g} skin depths in radius": depths
            > (_DEPTHS if strands.per_turn == 1 else _LITZ_DEPTHS),
            f"its wire fills only {strands.fill:.1%} of it": strands.fill < _FILL,
            f"its rows have fewer than {_IN_A_ROW:g} turns": round(in_a_row, 9) < _IN_A_ROW,
            f"its inner radius is below {_BORE:g} pitches": part.r_inner < _BORE * pitch,
            "its section is no rectangle": not part.is_rectangle,
        }
        if found := [cause for cause, holds in causes.items() if holds]:
            notes.append(
                f"The model of the wound section {name!r} was not measured for a case like this: "
                f"{', and '.join(found)}. Its stated error may be too small; mesh its turns to be "
                "sure."
            )
    return notes


@dataclass(frozen=True, eq=False)
class WoundField:
    """The `homogenized` field, with wider errors. Within a section it is the mean over strands."""

    homogenized: Any
    parts: System
    answer: Excitation

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "homogenized":  # as while it is being unpickled
            raise AttributeError(name)
        return getattr(self.homogenized, name)

    def losses(self) -> Estimate:
        found = self.homogenized.losses()
        return _widened(found, self._loss_errors(self.answer.losses))

    def losses_by_cause(self) -> Estimate:
        found = self.homogenized.losses_by_cause()
        return _widened(found, (found.value != 0) * self._loss_errors(found.value))

    def moments(self) -> Estimate:
        found = self.homogenized.moments()
        errors = self._share * abs(found.value)
        for index in self.answer.wound:
            part = self.parts[index]
            ampere_turns = abs(self.answer.currents[index] * part.turns)
            # Currents in the strands may cancel a part of the moment of those through them.
            errors[index] += self._share * ampere_turns * math.pi * part.r_outer**2
            # Theirs is as uncertain as the loss, which comes from the same answer to the field.
            driven = source_moments([part])[0] * self.answer.currents[index]
            lost = self.answer.omega * self._errors[index][1] / (self.answer.losses[index] or 1)
            errors[index] += 2 * lost * abs(found.value[index] - driven)
        return _widened(found, errors + self._beside * abs(found.value))

    def axial_forces(self) -> Estimate:
        found = self.homogenized.axial_forces()
        return _widened(found, self._force_errors(found.value))

    def group_forces(self, moved: tuple[int, ...], rest: tuple[int, ...]) -> Estimate:
        errors = self._force_errors(self.homogenized.axial_forces().value)
        added = np.array([errors[list(group)].sum() for group in (moved, rest)])
        return _widened(self.homogenized.group_forces(moved, rest), added)

    def radial_forces(self) -> Estimate:
        found = self.homogenized.radial_forces()
        return _widened(found, self._force_errors(found.value))

    def field_errors(self, r: Array, z: Array) -> Array:
        of_b, of_a = self._field_errors(r, z)
        return np.asarray(self.homogenized.field_errors(r, z) + np.array([of_a, of_b, of_b]))

    def field_strength(self, r: Array, z: Array) -> Estimate:
        found = self.homogenized.field_strength(r, z)
        sizes = (np.hypot(*abs(np.array(each))) for each in (found.value, self.flux_density(r, z)))
        strength, density = sizes
        reluctivity = np.divide(strength, density, out=np.full(len(r), 1 / MU0), where=density > 0)
        return _widened(found, np.nan_to_num(self._field_errors(r, z)[0] * reluctivity, nan=np.inf))

    @cached_property
    def _errors(self) -> dict[int, Array]:
        """For each section: the errors of the mean energy, and of the mean loss over ω."""
        sizes = abs(self.answer.currents)
        return {k: each.error @ sizes @ sizes / [4, 2] for k, each in self.answer.wound.items()}

    @cached_property
    def _share(self) -> float:
        """The relative error of the field away from the strands."""
        inductances, errors = abs(self.answer.inductance.diagonal()), self.answer.wound
        shares = (np.hypot(*each.error[:, k, k]) / inductances[k] for k, each in errors.items())
        return _FIELD_ERROR_FACTOR * float(sum(shares))

    @cached_property
    def _beside(self) -> Array:
        """(parts,): the relative error that the ripple of the nearest turns adds in a part."""
        ripples = [
            [self._ripple(k, part) ** 2 * (part is not self.parts[k]) for part in self.parts]
            for k in self.answer.wound
        ]
        return np.asarray(0.05 * np.max(ripples, axis=0))

    def _ripple(self, index: int, part: Part) -> float:
        wound = self.parts[index]
        radial = max(wound.r_inner - part.r_outer, part.r_inner - wound.r_outer, 0)
        axial = max(wound.z_min - part.z_max, part.z_min - wound.z_max, 0)
        return 1 / (1 + math.hypot(radial, axial) / _pitch(wound))

    def _loss_errors(self, losses: Array) -> Array:
        errors = (self._share + self._beside) * abs(losses)
        for index, (_, lost) in self._errors.items():
            errors[..., index] = self.answer.omega * lost
        return errors

    def _force_errors(self, forces: Array) -> Array:
        sizes = np.nan_to_num(abs(forces), posinf=0)
        errors = self._share * sizes
        for index, (stored, _) in self._errors.items():
            near = [self._ripple(index, part) ** 3 for part in self.parts]
            steep = (np.sqrt(self.answer.wound[index].steep) @ abs(self.answer.currents)) ** 2 / 4
            energy = _NEAR_FORCE * stored + _STEEP_FORCE * steep
            errors += energy / _pitch(self.parts[index]) * np.array(near)
            errors[index] += self._share * sizes.max()
        return errors

    def _field_errors(self, r: Array, z: Array) -> tuple[Array, Array]:
        """Of B and of A. Each turn has a field of its own, which dies out within a pitch."""
        size = np.hypot(*abs(np.array(self.homogenized.flux_density(r, z))))
        of_b, of_a = self._share * size, self._share * abs(self.homogenized.potential(r, z))
        for index in self.answer.wound:
            part = self.parts[index]
            strands, pitch = part.material.strands, _pitch(part)
            assert strands
            radial = np.maximum(part.r_inner - r, r - part.r_outer).clip(min=0)
            distance = np.hypot(radial, np.maximum(part.z_min - z, z - part.z_max).clip(min=0))
            nu = np.array(homogenized(strands, self.parts.frequency).reluctivity)
            own = MU0 * abs(self.answer.currents[index]) / (2 * math.pi * strands.radius)
            ripple = own / math.sqrt(strands.per_turn)
            ripple = ripple + 2 * abs(MU0 * nu - 1).max() / strands.fill * size
            # Ragged ends and oblong cells leave a field that falls off more slowly.
            ripple *= np.exp(-math.pi * distance / pitch) + 0.1 * (1 + distance / pitch) ** -3
            of_b, of_a = of_b + ripple, of_a + ripple * pitch
        return np.nan_to_num(of_b, nan=np.inf), np.nan_to_num(of_a, nan=np.inf)


def _pitch(part: Part) -> float:
    """From turn to turn."""
    strands = part.material.strands
    assert strands
    return max(strands.pitches) * math.sqrt(strands.per_turn)


def _widened(found: Estimate, errors: Amplitudes) -> Estimate:
    return replace(found, error=found.error + errors, is_bound=False)
