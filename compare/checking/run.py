"""A check from start to end: survey by FEM, search for the worst shape, judge it, explain it."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

from coils import InputError
from coils.limits import check_limit
from compare.checking import search
from compare.checking.cases import held_fixed, judge_cases, read_variations
from compare.checking.error_map import error_map
from compare.checking.findings import failures, likely_causes, places, problem_type
from compare.checking.result import CheckResult, ErrorMap, Finding, VariedCheck
from compare.checking.search import interpolated_search
from compare.checking.trial import Probe, Trial
from compare.core.cases import Vary
from compare.core.ratios import has_a_size
from compare.core.verdicts import Doubt, check_tolerance
from compare.recording import recorded
from compare.subjects.choosing import Interpretation, UserFormula
from compare.subjects.families import Family, GivenRanges
from compare.subjects.readings import refuse_misreading
from compare.usercode import Convention
from compare.usercode.calling import UserCode
from compare.usercode.methods import Method, NeverRanError, never_ran
from compare.usercode.silence import silenced
from compare.usercode.system_models import SystemSource
from compare.usercode.workers import check_timeout

DEFAULT_TOL = 1e-3

_FIRST_CALLS, _FIRST_SECONDS = 256, 3.0
_SURVEY_SECONDS = 15.0
_CLEARING_SECONDS = 10.0
_FEWEST_SAMPLES = 4
_MOST_PROBLEMS = 5


@recorded
def check(
    func: Callable[..., Any] | str | Method,
    family: str | Family | None = None,
    tol: float = DEFAULT_TOL,
    *,
    quantity: str | None = None,
    ranges: GivenRanges | None = None,
    samples: int | None = None,
    overlap: bool = False,
    progress: Callable[[int, int], None] | None = None,
    args: Mapping[str, str | float] | None = None,
    unit: str | None = None,
    model: Callable[..., Any] | SystemSource | None = None,
    part: Any = None,
    timeout: float | None = None,
    command: str = "",
    include: Iterable[Mapping[str, float]] = (),
    vary: Vary = None,
    workers: int | None = None,
) -> CheckResult:
    """Check a formula against the finite elements, and search for the shape where it is worst.

    Args:
        func: A function of plain numbers, such as `f(r, dr, dz, n)`; of a part, or of a pair
            `(a, b)`; or of a model's parameters. Also an `Expression`, a catalogue name, or
            "FILE.py:FUNC", which runs in a worker process.
        family: Such as "thick", "sheet", "loop-pair", "thick+loop" or "gapped-core". By default it
            follows from the function's arguments, or is "thick".
        tol: The relative error allowed.
        quantity: "self_inductance" or "radial_force"; for a pair, "mutual_inductance" or
            "axial_force" (on `a`, along +z); a field, "B", "H" or "A"; for a model, any quantity of
            `solve`. Also an expression, such as "k(a, b)" or "Bz(0, 0)", in which a family's parts
            are a and b. By default it follows from the function's name, or is the inductance; at a
            frequency, the impedance.
        ranges: (low, high) or one fixed value, for any of the family's parameters and for "size",
            "offset", "turns" and "current"; or for the model's parameters and "frequency".
        samples: How many shapes the FEM surveys before the search for the worst one.
        overlap: Whether to include pairs whose sections overlap.
        progress: Called with (done, total) during the survey.
        args: What arguments mean, as in `{"a": "radius [in]"}`, or a constant for each.
        unit: The unit of the function's result, if that is not SI.
        model: `model(**parameters)` gives the parts, or None where there is no such shape. Also a
            system or its file, whose parameters are its `[parameters]` and any `PART.KEY`.
        part: The model's part or circuit that has the quantity, or two of them, by name or by
            index. By default it is the first that has such a quantity.
        timeout: The seconds after which a call is stopped. With it, any function runs in a worker.
        command: The command line, for advice that can be copied.
        include: Points that the FEM judges besides those of the search, such as the `point` of an
            earlier result's `worst`. Each has a value for every name in the result's `ranges`.
        vary: Exact cases in place of the search, as in `{"height": "0.1:10:9:log"}`. The last name
            runs fastest. What is neither varied nor set in `ranges` keeps its usual value. The
            result is then a `VariedCheck`, whose `rows` have `parameters`.
        workers: How many processes share those cases. By default one for each core.

    Returns:
        The verdict, with the worst shape and the findings. It is true only for "agree".

    Raises:
        InputError: For bad input, and where the formula is right for another family, quantity or
            language than the one that was assumed. The message then says how to check it.

    Examples:
        >>> from coils import MU0
        >>> def long_solenoid(r, h, n):
        ...     return MU0 * n**2 * 3.14159 * r**2 / h
        >>> check(long_solenoid, tol=0.01, ranges={"height": 200}, samples=1).verdict
        'agree'
    """
    check_tolerance(tol)
    check_timeout(timeout)
    if include and vary:
        raise InputError("include adds points to a search, and vary has none; list them in vary")
    if samples is not None and vary:
        raise InputError("--vary names the cases, so there are no samples to count; drop --samples")
    if samples is not None:
        if not isinstance(samples, Integral) or samples < 1:
            raise InputError(f"samples = {samples!r} must be a whole number, 1 or more")
        check_limit(samples, search.SCREENED_POINTS, "samples")
    given, subject = Interpretation(Convention(args or {}, unit), family, quantity, part), None
    with UserCode(func, model, timeout) as code:
        start, formula = code.cpu_time, UserFormula(code, ranges or {}, overlap, command)
        if vary:
            return _check_cases(formula, given, float(tol), vary, workers, progress)
        try:
            subject = formula.subject(given)
            domain, arguments = formula.domain(given, subject)
            trial = Trial(code, domain, float(tol))
            trial, surveyed = _survey(trial, formula.name, samples, progress)
        except InputError as error:
            if not isinstance(error, NeverRanError) or error.has_returned:
                refuse_misreading(formula, given, tol, subject)
            raise
        with silenced():
            probes = surveyed + (search.screen if trial.guided else interpolated_search)(trial)
            peaks = search.peaks(trial, probes) if trial.guided else []
            for peak in peaks:
                trial.judge(peak)
            _judge_included(trial, include)
            _judge_suspects(trial)
            causes = likely_causes(trial, probes + peaks)
            where = error_map(trial, probes + peaks)
            unfinished = _judge_suspects(trial)
        findings = [*failures(trial, probes), *places(trial, probes + peaks), *causes]
        if not any(each.kind == "not_repeatable" for each in causes):
            findings += _other_readings(formula, given, trial, probes, code.cpu_time - start)
    return CheckResult(
        method=formula.name,
        family=domain.subject.name,
        quantity=domain.subject.quantity,
        tol=trial.tol,
        ranges=domain.ranges,
        overlap=overlap,
        samples=tuple(trial.samples.values()),
        screened=len(probes),
        findings=tuple(findings),
        map=where,
        subject=domain.subject,
        arguments=arguments,
        unfinished=unfinished,
    )


def assert_agrees(
    func: Callable[..., Any] | str | Method,
    family: str | Family | None = None,
    tol: float = DEFAULT_TOL,
    **options: Any,
) -> CheckResult:
    """Assert that a formula agrees with the finite elements: `check`, for a test suite.

    Args:
        func: The formula, as for `check`.
        family: The family of shapes, such as "thick" or "loop-pair".
        tol: The relative error allowed.
        **options: Any other keywords of `check`.

    Returns:
        The result of `check`, if its verdict is "agree".

    Raises:
        AssertionError: For any other verdict. The message has the findings and the worst shape.

    Examples:
        >>> from coils import MU0
        >>> def long_solenoid(r, h, n):
        ...     return MU0 * n**2 * 3.14159 * r**2 / h
        >>> assert_agrees(long_solenoid, tol=0.01, vary={"height": [200]}).verdict
        'agree'
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    result = check(func, family, tol, **options)
    if result.verdict != "agree":
        raise AssertionError(str(result))
    return result


def _check_cases(
    formula: UserFormula,
    given: Interpretation,
    tol: float,
    vary: Vary,
    workers: int | None,
    progress: Callable[[int, int], None] | None,
) -> VariedCheck:
    varied, subject = read_variations(formula, given, vary), None
    try:
        subject = formula.subject(given)
        domain, arguments = formula.domain(given, subject)
        trial = Trial(formula.code, held_fixed(domain, varied), tol, guided=False)
        rows, records, probes = judge_cases(trial, formula.name, varied, workers, progress)
    except InputError as error:
        if not isinstance(error, NeverRanError) or error.has_returned:
            refuse_misreading(formula, given, tol, subject)
        raise
    samples = tuple(trial.samples.values())  # the search for a cause may judge others
    findings = [*failures(trial, probes)]
    if any(row.verdict == "disagree" and not row.failure for row in rows):
        with silenced(), suppress(InputError):
            findings += likely_causes(trial, probes)
        if not any(each.kind == "not_repeatable" for each in findings):
            findings += _other_readings(formula, given, trial, probes, 0.0)
    unsolved = [each.problem for each in records if each.exists and each.problem]
    share = sum(probe.error <= tol for probe in probes) / len(probes)
    return VariedCheck(
        method=formula.name,
        family=subject.name,
        quantity=subject.quantity,
        tol=tol,
        ranges=trial.domain.ranges,
        overlap=formula.overlap,
        samples=samples,
        screened=len(probes),
        findings=tuple(findings),
        map=ErrorMap((), (), (), "FEM", share, None),
        subject=subject,
        arguments=arguments,
        unfinished=Doubt(unsolved[0].rstrip("."), "fix or drop that case") if unsolved else None,
        rows=tuple(rows),
        varied=tuple(varied),
        cases=tuple(records),
    )


def _other_readings(
    formula: UserFormula, given: Interpretation, trial: Trial, probes: list[Probe], spent: float
) -> list[Finding]:
    """Before a `disagree`, raise if another reading fits. It takes less time than was `spent`."""
    wrong = [s for s in trial.samples.values() if s.verdict == "disagree" and not s.problem]
    if not wrong:
        return []
    worst = max(wrong, key=lambda sample: sample.error)
    errors = [probe.error for probe in probes if not probe.problem] or [worst.error]
    judged = trial.domain.subject, errors, worst.point
    hint = refuse_misreading(formula, given, trial.tol, *judged, seconds=0.8 * spent)
    return [Finding("other_reading", hint, worst.parts)] if hint else []


def _survey(
    trial: Trial, name: str, samples: int | None, progress: Callable[[int, int], None] | None
) -> tuple[Trial, list[Probe]]:
    """The FEM's verdicts at points that do not depend on the formula, and so stay in the cache.

    They also decide whether the closed forms may guide the trial that is returned.
    """
    domain, subject = trial.domain, trial.domain.subject
    count = samples or subject.samples
    middle = [0.5] * len(domain.axes)
    rows = [middle, *domain.corners()[: count // 2], *domain.spread(search.SCREENED_POINTS)]

    def call(point: dict[str, float]) -> Probe | None:
        with silenced():
            return trial.call(point)

    calls = filter(None, map(call, search.in_time(trial, map(domain.point, rows))))
    first = _until_a_number(trial.within(_FIRST_SECONDS), calls, name)
    judged, hurried = [], trial.within(_SURVEY_SECONDS)
    for probe in itertools.chain(first[-1:], first[:-1][: count // 2], calls):
        if sample := trial.judge(probe):
            judged.append((probe, sample))
        if progress:
            progress(len(judged), count)
        is_slow = samples is None and len(judged) >= _FEWEST_SAMPLES and hurried.is_late()
        if len(judged) == count or is_slow:
            break
    if not judged:
        raise InputError(
            "these ranges leave nothing to judge: the parts overlap (allow that with --overlap or "
            f"overlap=True), their {subject.quantity.replace('_', ' ')} is zero or infinite, or "
            "the catalogue's formula is not meant for them"
        )
    for probe in first[:-1]:
        trial.rated(probe, 1.0)
    guides = [subject.guide(sample.point, sample.parts) for _, sample in judged]
    if all(s.reference_admits(x, trial.tol / 10) for (_, s), x in zip(judged, guides, strict=True)):
        pairs = zip(judged, guides, strict=True)
        kept = [(p, x) for (p, s), x in pairs if has_a_size(x) and p.point == s.point]
        return trial, [trial.rated(*each) for each in kept]
    probes = [trial.rated(probe, sample.reference) for probe, sample in judged]
    return replace(trial, guided=False), probes


def _until_a_number(trial: Trial, calls: Iterator[Probe], name: str) -> list[Probe]:
    """The first calls, up to one that gives a number. Without one, the function is bad input."""
    first = []
    for probe in itertools.islice(calls, _FIRST_CALLS):
        first.append(probe)
        if not probe.problem:
            return first
        if trial.is_late() and len(first) > 2 * _FEWEST_SAMPLES:
            break
    if first:
        raise never_ran(
            name, len(first), first[0].problem, trial.domain.subject.where(first[0].point)
        )
    return first


def _judge_included(trial: Trial, points: Iterable[Mapping[str, float]]) -> None:
    names = trial.domain.ranges
    known = [sample.point for sample in trial.samples.values()]
    for point in points:
        if point.keys() != names.keys():
            raise InputError(f"each point to include needs a value for {', '.join(names)}")
        if point not in known and (probe := trial.call({name: point[name] for name in names})):
            trial.judge(probe)


def _judge_suspects(trial: Trial) -> Doubt | None:
    """Has the FEM judge each kind of failure, and every suspicious value until one is wrong."""
    kinds = {problem_type(sample.problem) for sample in trial.samples.values()} | {""}
    for probe in trial.suspicious:
        kind = problem_type(probe.problem)
        if kind not in kinds and len(kinds) <= _MOST_PROBLEMS and trial.judge(probe):
            kinds.add(kind)
    hurried = trial.within(_CLEARING_SECONDS)
    for number, probe in enumerate(search.worst_first(trial.suspicious)):
        verdicts = {sample.verdict for sample in trial.samples.values()}
        if "disagree" in verdicts or ("inconclusive" in verdicts and number >= _FEWEST_SAMPLES):
            return None
        if hurried.is_late():
            cause = "more values differ from the closed forms than the FEM had time to judge"
            return Doubt(cause, "narrow the ranges")
        trial.judge(probe)
    cause = "the function hung or crashed too often for the search to finish"
    return Doubt(cause, "fix that first") if trial.code.is_exhausted else None
