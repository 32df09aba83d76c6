"""Name the likely cause of a formula's error: a constant factor, a wrong power, cancellation."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from compare.checking.result import Finding, Sample
from compare.checking.search import worst_first
from compare.checking.trial import Probe, Trial
from compare.core.factors import name_of_factor
from compare.core.ratios import worse_ratio
from compare.subjects.subject import Point
from compare.usercode.methods import Outcome

_SHAPES_FOR_A_FACTOR = 24
_FEWEST_SHAPES = 6
_SECONDS = 2.0
_NOISE_STEPS = (1e-12, 1e-9, 1e-6, 1e-3)
_WIDEST_STEP = 0.02


def problem_type(problem: str) -> str:
    """A problem without the details that change from shape to shape."""
    return problem.partition(":")[0]


def failures(trial: Trial, probes: Sequence[Probe]) -> Iterator[Finding]:
    """One finding for each way in which the formula gave no number."""
    counts = Counter(problem_type(probe.problem) for probe in probes)
    examples = {problem_type(s.problem): s for s in reversed(trial.samples.values()) if s.problem}
    for kind, sample in examples.items():
        share = f"at {counts[kind] or 1:,} of the {len(probes):,} points tried"
        yield Finding("failure", f"It {sample.problem} ({share}).", sample.parts)


def places(trial: Trial, probes: Sequence[Probe]) -> Iterator[Finding]:
    """For a field that is wrong: the largest error at each kind of place."""
    wrong = [sample for sample in trial.samples.values() if sample.verdict == "disagree"]
    if not (wrong and "place" in trial.domain.shape_axes):
        return
    worst: dict[str, float] = {}
    labels = trial.domain.subject.parameters["place"].labels
    seen: list[Probe | Sample] = [*probes, *wrong]
    for each in sorted(seen, key=lambda each: each.point["place"]) if labels else ():
        label = labels[int(each.point["place"])]
        worst[label] = max(worst.get(label, 0), each.error)
    fails = [
        f"{label} ({'no number' if math.isinf(error) else f'{error:.2g}'})"
        for label, error in worst.items()
        if error > trial.tol
    ]
    holds = ", ".join(label for label, error in worst.items() if error <= trial.tol)
    if fails:
        message = f"It fails {', '.join(fails)}." + f" It holds {holds}." * bool(holds)
        yield Finding("dependence", message, wrong[0].parts)


def likely_causes(trial: Trial, probes: Sequence[Probe]) -> list[Finding]:
    """The likely causes of the formula's error. Call it within `silenced()`."""
    if not trial.guided:  # interpolated ratios would mislead, and new points would cost solves
        probes = [
            Probe(s.point, Outcome(s.value, s.problem), worse_ratio(s.value, s.reference), s.parts)
            for s in trial.samples.values()
        ]
    ranked = worst_first([*probes, *trial.suspicious])
    if ranked and (finding := _beside_a_zero(trial.within(_SECONDS / 2), ranked[0])):
        return [finding]
    # Where every digit is lost the value may be a steady zero, so a milder case is tried too.
    mild = [probe for probe in ranked if probe.error < _WIDEST_STEP / 2]
    for probe in ranked[:1] + mild[:1]:
        if probe.error > trial.tol / 100 and (finding := _noise(trial.within(_SECONDS / 2), probe)):
            return [finding]
    wrong = [s for s in trial.samples.values() if s.verdict == "disagree" and not s.problem]
    if not wrong:
        return []
    worst = max(wrong, key=lambda sample: sample.error)
    hurried = trial.within(2 * _SECONDS)
    findings = [_dependence(hurried, worst.point, name) for name in trial.domain.placement_axes]
    factor = _complex_slip(worst, trial.tol) or _constant_factor(trial.within(_SECONDS), probes)
    return list(filter(None, [*findings, factor]))


def _beside_a_zero(trial: Trial, probe: Probe) -> Finding | None:
    """A misaligned pair's values change sign, and there any error is large beside them."""
    domain = trial.domain
    if not (
        trial.guided and "tilt_towards" in domain.ranges and trial.tol < probe.error < math.inf
    ):
        return None
    for name in domain.shape_axes:
        axis = domain.axes[name]
        places = (axis.value(axis.fraction(probe.point[name]) + step) for step in (-0.05, 0.05))
        sides = [trial.probe(probe.point | {name: place}) for place in places]
        good = [each for each in sides if each and each.error < min(probe.error / 5, 0.5)]
        if len(good) == 2 and (good[0].outcome.value * good[1].outcome.value).real < 0:
            low, high = (each.point[name] for each in good)
            message = (
                f"Its worst error is where the true value passes through zero, between {name} = "
                f"{low:g} and {high:g}, at which it errs by {max(x.error for x in good):.2g} at "
                "most. No approximation is relatively close there; choose ranges on one side."
            )
            return Finding("dependence", message, tuple(probe.parts))
    return None


def _complex_slip(sample: Sample, tol: float) -> Finding | None:
    value, true = sample.value, sample.reference.value
    if not isinstance(true, complex) or not true.imag:
        return None
    if not value.imag:
        message = "It gives a real number for the impedance; is it the --quantity resistance?"
    elif abs(value.imag / true.imag + 1) < max(tol, 0.1):
        message = "Its reactance has the wrong sign, which suggests exp(−jωt) for exp(+jωt)."
    else:
        return None
    return Finding("constant_factor", message, sample.parts)


def _ratios(trial: Trial, point: Point, name: str, values: Sequence[float]) -> dict[float, float]:
    probes = {value: trial.probe(point | {name: value}) for value in values}
    return {value: probe.ratio for value, probe in probes.items() if probe and not probe.problem}


def _dependence(trial: Trial, point: Point, name: str) -> Finding | None:
    """An error that changes with size, turns, current or position, which only scale the truth."""
    axis, parts = trial.domain.axes[name], tuple(trial.domain.subject.parts(point))
    values = {point[name], *(axis.value(fraction) for fraction in (0, 0.3, 0.7, 1))}
    ratios = _ratios(trial, point, name, sorted(values))
    if len(ratios) < 2:
        return None
    spread = max(ratios.values()) - min(ratios.values())
    if spread <= max(trial.tol / 2, 1e-6 * max(map(abs, ratios.values()))):
        return None
    excess, right = _power(ratios), trial.domain.subject.power(name.removesuffix("2"))
    if excess and right is not None:
        message = f"A wrong power: it goes as {name}^{right + excess:g}, not {name}^{right}."
        return Finding("wrong_power", message, parts)
    best, worst = (pick(ratios, key=lambda value: abs(ratios[value] - 1)) for pick in (min, max))
    message = (
        f"Its error depends on {name} ({axis.parameter.meaning}): for one shape it gives "
        f"{_times(ratios[best])} at {name} = {best:g}, and {_times(ratios[worst])} at {worst:g}."
    )
    return Finding("dependence", message, parts)


def _times(ratio: float) -> str:
    if 0 < abs(ratio - 1) < 1e-2:
        return f"an error of {ratio - 1:.2g}" if abs(ratio - 1) > 1e-11 else "the true value"
    return "the true value" if ratio == 1 else f"{ratio:.4g} times the true value"


def _power(ratios: dict[float, float]) -> float | None:
    """k, if the ratios go as |value|^k with k a multiple of a half."""
    if len(ratios) < 3 or 0 in ratios or 0 in ratios.values():
        return None
    x, y = np.log(np.abs(list(ratios))), np.log(np.abs(list(ratios.values())))
    if np.ptp(x) == 0:
        return None
    power = round(2 * np.polyfit(x, y, 1)[0]) / 2
    return power if np.ptp(y - power * x) < 1e-3 * np.ptp(x) else None


def _constant_factor(trial: Trial, tried: Sequence[Probe]) -> Finding | None:
    """A ratio to the truth that hardly changes with the shape, once the placement is plain."""
    domain = trial.domain
    shapes = {tuple(domain.shape(p.point).values()): p.point for p in tried if not p.problem}
    chosen = list(shapes.values())[:: max(1, len(shapes) // _SHAPES_FOR_A_FACTOR)]
    points = [domain.plainly_placed(point) for point in chosen]
    probes = [probe for probe in map(trial.probe, points) if probe and not probe.problem]
    if len(probes) < _FEWEST_SHAPES:
        return None
    ratios = np.array([probe.ratio for probe in probes])
    factor = float(np.quantile(ratios, 0.5, method="nearest"))
    if abs(factor - 1) <= trial.tol or not 0 < abs(factor) < math.inf:
        return None
    deviations = np.abs(ratios / factor - 1)
    scatter = float(np.quantile(deviations, 0.6))
    # An approximation in the wrong unit scatters, but by little beside so large a factor.
    if scatter > min(0.3, abs(np.log(complex(factor))) / 20):
        return None
    # An approximation has a bias besides its scatter, so its factor is known only roughly.
    bias = min(0.03, 30 * scatter)
    name = name_of_factor(factor, max(3 * scatter, bias, 1e-9 if trial.guided else trial.tol / 10))
    partly = bool(deviations.max() > abs(1 - 1 / factor) / 4)
    digits = min(12, max(3, 3 - int(math.log10(abs(factor - 1)))))
    message = (
        f"A constant factor: it gives {'about ' * (scatter > 1e-3)}{factor:.{digits + 1}g} times "
        f"the true value{' for most shapes' * partly}{f', which suggests {name}' if name else ''}."
    )
    return Finding("constant_factor", message, tuple(probes[0].parts))


def _noise(trial: Trial, probe: Probe) -> Finding | None:
    """An error that jumps between all but equal shapes is rounding, not a wrong expression."""
    point, first = probe.point, probe.outcome.value
    parts, again = tuple(probe.parts), trial.probe(point)
    second = again.outcome.value if again else first
    if abs(first - second) > min(abs(first), abs(second)) * trial.tol / 100:
        message = f"It is not repeatable: the same parts gave {first:.9g} and then {second:.9g}."
        return Finding("not_repeatable", message, parts)
    if not trial.guided or probe.error < 1e-11:
        return None
    # An intermediate that has lost its digits moves in stairs, about as wide as the error is large.
    steps = (*_NOISE_STEPS, min(2 * probe.error, _WIDEST_STEP))
    noise = max(_roughness(trial, point, step) for step in steps)
    if noise < probe.error / 30:
        return None
    lost = min(16, round(16 + math.log10(probe.error)))
    message = (
        f"Digits are lost to {_cause_of_noise(trial, probe)}: an error of {probe.error:.2g} is "
        f"noise, about {lost} of a double's 16 digits."
    )
    return Finding("cancellation", message, parts)


def _roughness(trial: Trial, point: Point, step: float) -> float:
    """The typical third difference of the error along a short line, which a smooth error lacks."""
    # Each parameter shrinks at its own rate, so that no ratio of two of them stays fixed.
    rates = {
        name: step / math.sqrt(number)
        for number, (name, parameter) in enumerate(trial.domain.subject.parameters.items(), 1)
        if not parameter.integer
        and name in trial.domain.axes
        and point[name] * 0.7 > parameter.limits[0]
    }
    line = [{name: point[name] * (1 - k * rates[name]) for name in rates} for k in range(12)]
    probes = [trial.probe(point | moved) for moved in line]
    ratios = [probe.ratio for probe in probes if probe and not probe.problem]
    return float(np.median(np.abs(np.diff(ratios, 3)))) if len(ratios) == len(line) else 0.0


def _cause_of_noise(trial: Trial, probe: Probe) -> str:
    """Cancellation, if the error grows towards the ends of some ranges, with those ends."""
    limits = []
    for name in trial.domain.shape_axes:
        if (axis := trial.domain.axes[name]).parameter.integer:
            continue
        fraction = axis.fraction(probe.point[name])
        inward = 0.3 if fraction < 0.5 else -0.3
        values = [axis.value(fraction + inward * k) for k in (1, 1.1, 1.2)]
        errors = [abs(ratio - 1) for ratio in _ratios(trial, probe.point, name, values).values()]
        if errors and max(errors) < probe.error / 10:
            limits.append(f"{'small' if fraction < 0.5 else 'large'} {name}")
    return f"cancellation at {' and '.join(limits)}" if limits else "rounding or cancellation"
